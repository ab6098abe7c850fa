"""Time what comes before a first solve: compiling, finding and indexing paths, and starting up.

Compiling is timed in new processes, on a complete graph of 30 nodes with synthetic traffic; the
search for k paths compiles apart. ASN2k has synthetic gravity traffic, and PoD WEB measured
traffic. All but the steps that prepare ASN2k are medians.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from functools import partial

import ssdo
from experiments.instances.public_data import fetch
from experiments.instances.traffic import family_matrix
from experiments.views.display import errors_reported
from experiments.views.estimates import duration
from ssdo.warmup import index_paths, warm_up

_REPEATS, _STARTS = 3, 9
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


def _compiling() -> None:
    print("| solve | with an empty cache | in a later run |\n|---|--:|--:|")
    for name, (paths, traffic) in _CASES.items():
        script, times = _SCRIPT.format(paths=paths, traffic=traffic), []
        for _ in range(_REPEATS):
            with tempfile.TemporaryDirectory() as cache:
                times.append((_seconds(script, cache), _seconds(script, cache)))
        first, later = map(statistics.median, zip(*times, strict=True))
        print(f"| {name} | {first:.1f} s | {later:.2f} s |", flush=True)


def _large_network() -> None:
    (file,) = fetch("teal/ASN2k.json").values()
    network = ssdo.read_network(file)
    warm_up(ssdo.k_shortest_paths(network.without(network.links[9:]), 2, cache=False))
    began = time.perf_counter()
    paths = ssdo.k_shortest_paths(network, 2, cache=False)
    found = time.perf_counter()
    index_paths(paths)
    indexed = time.perf_counter()
    demands = (family_matrix("gravity", network, seed) for seed in range(_REPEATS))
    solves = [timeit.timeit(partial(ssdo.solve, paths, each), number=1) for each in demands]
    print(f"| ASN2k: finding its {paths.n_paths:,} paths | {duration(found - began)} |")
    print(f"| ASN2k: indexing them | {duration(indexed - found)} |")
    print(f"| ASN2k: a solve | {duration(statistics.median(solves))} |", flush=True)


def _starting() -> None:
    files = {file.name: file for file in fetch("figret/Facebook_pod_b").values()}
    inputs = files["Facebook_pod_b.json"], files["5.hist"]
    commands = {
        "`ssdo solve` on a snapshot of PoD WEB": ["-m", "ssdo", "solve", *inputs, "--snapshot=0"],
        "Python, importing only Numba and NumPy": ["-c", "import numba, numpy"],
    }
    for title, arguments in commands.items():
        run = partial(subprocess.run, [sys.executable, *arguments], capture_output=True, check=True)
        times = timeit.repeat(run, number=1, repeat=_STARTS)
        print(f"| {title} | {duration(statistics.median(times))} |", flush=True)


def main() -> None:
    with errors_reported():
        _compiling()
        print("\n| step, with the kernels compiled | time |\n|---|--:|")
        _large_network()
        _starting()


if __name__ == "__main__":
    main()
