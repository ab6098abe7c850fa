"""Time the first solve after installing, which compiles its kernels, and the first of a later run.

Each runs in a new process, on a complete graph of 30 nodes with synthetic traffic.
"""

import os
import statistics
import subprocess
import sys
import tempfile

_REPEATS = 3
_SCRIPT = """
import numpy as np, ssdo
network = ssdo.Network.from_matrix(np.ones((30, 30)))
paths = ssdo.{paths}
print(ssdo.solve(paths, np.random.default_rng(0).{traffic}, gap=1e-4).seconds)
"""
_LISTED, _TWO_HOP = "k_shortest_paths(network, 4)", "two_hop_paths(network)"
_SKEWED, _UNIFORM = "lognormal(0, 1.5, (30, 30))", "random((30, 30))"
_CASES = {
    "listed paths, skewed": (_LISTED, _SKEWED),
    "listed paths, uniform": (_LISTED, _UNIFORM),
    "two-hop paths, skewed": (_TWO_HOP, _SKEWED),
    "all routes, skewed": ("all_paths(network)", _SKEWED),
}


def _seconds(script: str, cache: str) -> float:
    environment = os.environ | {"SSDO_CACHE": cache, "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-c", script]
    return float(subprocess.run(command, env=environment, capture_output=True, check=True).stdout)


def main() -> None:
    print("| solve | with an empty cache | in a later run |\n|---|--:|--:|")
    for name, (paths, traffic) in _CASES.items():
        script, times = _SCRIPT.format(paths=paths, traffic=traffic), []
        for _ in range(_REPEATS):
            with tempfile.TemporaryDirectory() as cache:
                times.append((_seconds(script, cache), _seconds(script, cache)))
        first, later = map(statistics.median, zip(*times, strict=True))
        print(f"| {name} | {first:.1f} s | {later:.2f} s |", flush=True)


if __name__ == "__main__":
    main()
