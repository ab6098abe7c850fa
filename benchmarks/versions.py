"""Time SSDO+ beside another version of ssdo, on the instances of some experiments.

    python -m benchmarks.versions OTHER_CHECKOUT speed_short speed_routes

Each version has a process of its own, and the two take turns, so that both meet the same noise.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from hydra import compose, initialize_config_module

import ssdo
from experiments.config.catalogue import register_methods
from experiments.config.planning import make_plan
from experiments.instances.loading import Instance, load_instance
from experiments.views.display import errors_reported
from experiments.views.estimates import duration

_ROUNDS = 7  # each solves every matrix once, so that the processor has not learned its branches
_MATRICES = 3
_GAP = 1e-4
# It uses only public names. Each line of input names a file, and gets one round of solves.
_WORKER = """
import sys, time, numpy as np, ssdo
from ssdo.warmup import index_paths, warm_up
last = None
for line in sys.stdin:
    if line != last:
        last, given = line, dict(np.load(line.strip()))
        network = ssdo.Network(range(len(given["demands"][0])), *given["ends"], given["capacity"])
        paths = ssdo.all_paths(network) if given["kind"] == "AllPaths" else None
        if given["kind"] == "ExplicitPaths":
            paths = ssdo.ExplicitPaths(network, given["counts"], given["first_hop"], given["hops"])
        paths = paths or ssdo.two_hop_paths(network)
        warm_up(paths)
        index_paths(paths)
    seconds, proven = 0.0, True
    for demand in given["demands"]:
        paths = ssdo.all_paths(network) if given["kind"] == "AllPaths" else paths
        began = time.perf_counter()
        solution = ssdo.solve(paths, demand, gap=float(given["gap"]), time_limit=30)
        seconds += time.perf_counter() - began
        proven &= solution.status == "proven"
        if given["check"]:
            proven &= ssdo.verify(paths, demand, solution).gap <= given["gap"]
    given["check"] = False
    print(seconds / len(given["demands"]), int(proven), flush=True)
"""


def _instances(experiments: list[str]) -> Iterator[Instance]:
    register_methods()
    for name in experiments:
        with initialize_config_module("conf", version_base="1.3"):
            config = compose("config", [f"+exp={name}"])
        for study in make_plan(config, name, (), (), job=False).studies:
            for topology in study.topologies:
                yield load_instance(topology, 0)


def _write(file: Path, instance: Instance, gap: float) -> None:
    paths, network = instance.paths, instance.network
    demands = [ssdo.split_unroutable(paths, each)[0] for each in instance.traffic.test[:_MATRICES]]
    arrays: dict = {"ends": [network.tails, network.heads], "capacity": network.capacity}
    if isinstance(paths, ssdo.ExplicitPaths):
        arrays |= {"counts": paths.counts, "first_hop": paths.first_hop, "hops": paths.hops}
    np.savez(file, kind=type(paths).__name__, demands=demands, gap=gap, check=True, **arrays)


def _start(checkout: Path) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-c", _WORKER],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def _round(worker: subprocess.Popen[str], file: Path) -> tuple[float, bool]:
    assert worker.stdin and worker.stdout
    print(file, file=worker.stdin, flush=True)
    if not (answer := worker.stdout.readline().split()):
        raise ssdo.SsdoError("one of the versions failed; its error is above")
    return float(answer[0]), answer[1] == "1"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path, help="a checkout of the other version")
    parser.add_argument("experiments", nargs="+", help="names from conf/exp")
    parser.add_argument("--gap", type=float, default=_GAP)
    arguments = parser.parse_args()
    with errors_reported(), ExitStack() as stack:
        if not (arguments.other / "ssdo" / "solver.py").is_file():
            raise ssdo.InputError(f"{arguments.other} is not a checkout of ssdo")
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        checkouts = arguments.other.resolve(), Path(ssdo.__file__).parents[1]
        workers = [stack.enter_context(_start(checkout)) for checkout in checkouts]
        print("| instance | paths | other | this | ratio | proven |\n|---|---|--:|--:|--:|---|")
        for place, instance in enumerate(_instances(arguments.experiments)):
            _write(file := folder / f"{place}.npz", instance, arguments.gap)
            rounds = [[_round(worker, file) for worker in workers] for _ in range(_ROUNDS)]
            other, this = (statistics.median(each[side][0] for each in rounds) for side in (0, 1))
            proven = ["yes" if all(each[side][1] for each in rounds) else "no" for side in (0, 1)]
            cells = instance.name, instance.paths.covers, duration(other), duration(this)
            print(f"| {' | '.join(cells)} | {this / other:.2f} | {', '.join(proven)} |", flush=True)
            file.unlink()


if __name__ == "__main__":
    main()
