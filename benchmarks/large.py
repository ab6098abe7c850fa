"""Time the largest solves: a sparse network of 10,000 nodes, and the steps on a large fabric."""

import resource
import statistics
import sys
import time
import timeit
from collections.abc import Callable

import numpy as np

import ssdo
from experiments.instances.networks import complete_graph, ring_with_chords, with_speeds
from experiments.instances.traffic import family_matrix
from experiments.views.estimates import duration
from ssdo.algorithms.plus.engine import Task
from ssdo.algorithms.plus.two_hop.products import Products
from ssdo.algorithms.shared.outcome import Start
from ssdo.algorithms.shared.progress import Progress
from ssdo.objectives.mlu import Mlu
from ssdo.warmup import warm_up

_NODES, _DEMANDS, _SEEDS = 10_000, 3_000, 3
_TIME_LIMITS = 0.0, 0.5, 1.0
_FABRICS, _TIMINGS = (155, 367), 9


def _sparse_network() -> None:
    print(f"A ring of {_NODES:,} nodes with chords, and {_DEMANDS:,} synthetic demands\n")
    print("| seed | time limit | time | status | checked gap |\n|---|--:|--:|---|--:|")
    for seed in range(_SEEDS):
        ring = ring_with_chords(_NODES, _NODES // 2, 1.0, seed)
        network, random = with_speeds(ring, [10, 40, 100], seed), np.random.default_rng(seed)
        ends = random.integers(_NODES, size=(2, _DEMANDS)).tolist()
        demand = list(zip(*ends, random.random(_DEMANDS).tolist(), strict=True))
        warm_up(ssdo.all_paths(network))
        for limit in (None, *_TIME_LIMITS[: 0 if seed else None]):
            routes, began = ssdo.all_paths(network), time.perf_counter()
            solution = ssdo.solve(routes, demand, time_limit=limit)
            seconds, gap = time.perf_counter() - began, ssdo.verify(routes, demand, solution).gap
            shown = "none" if limit is None else f"{limit:g} s"
            print(f"| {seed} | {shown} | {duration(seconds)} | {solution.status} | {gap:.3%} |")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"\nThe process took at most {peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB.")


def _median(work: Callable[[], object]) -> float:
    return statistics.median(timeit.repeat(work, number=1, repeat=_TIMINGS))


def _fabric_steps(size: int) -> None:
    paths = ssdo.two_hop_paths(complete_graph(size, 1.0))
    warm_up(paths)
    demand = family_matrix("uniform", paths.network, 0)
    engine = Products(Task(paths, demand, Mlu(), 1.0, Progress()), Start())
    step = _median(engine.advance) * _TIMINGS / engine.rounds
    first, second, out = np.random.default_rng(0).random((3, size, size))
    pairs = (first, first), (second, first.T), (first.T, second)
    products = _median(lambda: [np.matmul(*pair, out=out) for pair in pairs])
    print(f"| K{size} | {duration(step)} | {duration(products)} | {step / products:.2f} |")


def main() -> None:
    _sparse_network()
    print("\nSynthetic uniform traffic over two-hop paths. A step has its share of the bounds.\n")
    print("| fabric | a step | its three matrix products | ratio |\n|---|--:|--:|--:|")
    for size in _FABRICS:
        _fabric_steps(size)


if __name__ == "__main__":
    main()
