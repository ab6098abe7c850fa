"""Solve Kdl over every route, and fail one and two cables of UsCarrier, beside LPs on a sample.

The traffic is synthetic: gravity on Kdl, and REPETITA's matrix on UsCarrier.
"""

import os
import resource
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np

import ssdo
from baselines.lp.all_routes import EdgeLp, TreeLp
from baselines.lp.backends import highs
from baselines.lp.backends.options import Options
from baselines.lp.forms.edges import build_edge_model
from experiments.instances.public_data import fetch
from experiments.instances.traffic import family_matrix
from experiments.views.display import errors_reported
from experiments.views.estimates import duration
from ssdo.arrays import FloatArray
from ssdo.runtime.threads import thread_count
from ssdo.warmup import warm_up, warm_up_failures

_GAP, _REPEATS, _SAMPLE = 1e-4, 3, 30
_MOST_COLD = 1_000  # Of more cases than this, a sample is solved from cold.
_UNSCALED = {"simplex_scale_strategy": 0}
_PRIMAL = _UNSCALED | {"simplex_strategy": 4}
_DUAL = _UNSCALED | {"simplex_dual_edge_weight_strategy": 1}  # Devex


def _median_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(_REPEATS):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def _peak() -> str:
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6:,.0f} MB"


def _apart(work: Callable[..., None], *arguments: Any) -> None:
    """Run `work` in a new process, so that the peak of memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        pool.submit(work, *arguments).result()


def _solve(
    network: ssdo.Network, demand: FloatArray, extra_hops: int | None = None
) -> ssdo.Solution:
    routes = ssdo.all_paths(network, extra_hops)
    return ssdo.solve(routes, ssdo.split_unroutable(routes, demand)[0], gap=_GAP)


def _kdl() -> None:
    (file,) = fetch("teal/Kdl.json").values()
    network = ssdo.read_network(file)
    demand = family_matrix("gravity", network, 0)
    warm_up(ssdo.all_paths(network))
    print("| Kdl | MLU | verified gap | time | peak memory |\n|---|--:|--:|--:|--:|")
    for extra_hops in None, 2:
        solution = _solve(network, demand, extra_hops)
        found = ssdo.verify(ssdo.all_paths(network, extra_hops), demand, solution)
        covers = solution.covers
        del solution
        seconds = duration(_median_seconds(partial(_solve, network, demand, extra_hops)))
        print(f"| {covers} | {found.mlu:.4f} | {found.gap:.4%} | {seconds} | {_peak()} |")


class _EdgeLps:
    """The edge LP of a failure, solved in each way that wins on some."""

    def __init__(self, network: ssdo.Network, demand: FloatArray) -> None:
        self._network, self._demand = network, demand
        self._model = model = build_edge_model(ssdo.all_paths(network), demand)
        self._cold = EdgeLp(
            {"backend": "highs", "algorithm": "simplex", "highs": _PRIMAL}, "capacity"
        )
        start = model.tree_basis("capacity")
        self._basis = highs.solve(model.program, self._cold.options, None, start).basis

    def seconds(self, failure: ssdo.Failure) -> dict[str, float]:
        """Return each one's time inside the solver. Its optimum must agree with `failure`."""
        network, model = self._network, self._model
        rest = ssdo.all_paths(network.without(failure.failed))
        demand = ssdo.split_unroutable(rest, self._demand)[0]
        cold = self._cold.route(rest, demand)
        assert isinstance(cold.splits, ssdo.Routing) and cold.solver_seconds
        times, mlus = {"primal simplex from trees": cold.solver_seconds}, [cold.splits.mlu(demand)]
        dead = np.isin(model.links, [network.links.index(link) for link in failure.failed])
        wanted = demand[(model.routes.counts > 0) & self._demand.any(axis=1, keepdims=True)]
        program = replace(
            model.program, ceiling=np.where(dead, 0, np.inf), equal=wanted / model.unit
        )
        for name, settings in ("primal", _PRIMAL), ("dual", _DUAL):
            solved = highs.solve(
                program, Options("highs", "simplex", None, settings), None, self._basis
            )
            times[f"{name} simplex from the intact basis"] = solved.seconds
            mlus.append((model.flows(solved.values).sum(axis=0) / network.capacity).max())
        if not all(failure.lower_bound * (1 - 1e-6) <= x <= failure.mlu * (1 + 1e-6) for x in mlus):
            raise ssdo.VerificationError(f"the edge LP gives {mlus} for {failure}")
        return times


def _tree_lp(
    network: ssdo.Network, demand: FloatArray, failure: ssdo.Failure
) -> tuple[float, float]:
    """Return its solver's time and its whole call's. Its MLU must agree with `failure`."""
    began = time.perf_counter()
    rest = ssdo.all_paths(network.without(failure.failed))
    demand = ssdo.split_unroutable(rest, demand)[0]
    answer = TreeLp(gap=_GAP).route(rest, demand)
    seconds = time.perf_counter() - began
    assert isinstance(answer.splits, ssdo.Routing) and answer.solver_seconds
    mlu = answer.splits.mlu(demand)
    if not failure.lower_bound <= mlu <= failure.mlu * (1 + _GAP):
        raise ssdo.VerificationError(f"the tree LP gives {mlu} for {failure}")
    return answer.solver_seconds, seconds


def _us_carrier() -> tuple[ssdo.Network, FloatArray]:
    files = {file.suffix: file for file in fetch("repetita/UsCarrier").values()}
    network = ssdo.read_network(files[".graph"])
    (demand,) = ssdo.read_demands(files[".demands"], network)
    return network, demand


def _sweep(fail: str, count: int | None, threads: int, react: tuple[str, ...] = ()) -> None:
    """Print a row for one sweep, on `count` paths a pair or else on all routes."""
    os.environ["SSDO_THREADS"] = str(threads)
    network, demand = _us_carrier()
    paths = ssdo.k_shortest_paths(network, count) if count else ssdo.all_paths(network)
    warm_up(paths)
    warm_up_failures()
    times: list[float] = []
    while len(times) < (1 if fail == "pairs" else _REPEATS):
        began = time.perf_counter()
        found = ssdo.sweep_failures(paths, demand, gap=_GAP, fail=fail, react=react)
        times.append(time.perf_counter() - began)
    cells = [
        fail + ", with both reactions" * bool(react),
        count or "all",
        threads,
        f"{sum(each.status == 'proven' for each in found):,} of {len(found):,}",
        f"{sum(each.settled for each in found):,}",
        duration(statistics.median(times)),
        _peak(),
        "" if react or threads > 1 else duration(_from_cold(paths, demand, found)),
    ]
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def _from_cold(paths: ssdo.PathSet, demand: FloatArray, failures: list[ssdo.Failure]) -> float:
    """Return the time of a plain loop, which drops the demand that has lost its paths."""
    sample = np.random.default_rng(0).permutation(len(failures))[:_MOST_COLD]

    def loop() -> None:
        for place in sample:
            rest = paths.surviving(paths.network.without(failures[place].failed))
            ssdo.solve(rest, ssdo.split_unroutable(rest, demand)[0], gap=_GAP)

    return _median_seconds(loop) * len(failures) / len(sample)


def _sweeps() -> None:
    print("\n| failing | paths | threads | proven | settled | time | peak memory | from cold |")
    print("|---|---|--:|--:|--:|--:|--:|--:|", flush=True)
    for fail, count in ("cables", None), ("cables", 4), ("pairs", None):
        for threads in sorted({1, thread_count()}):
            _apart(_sweep, fail, count, threads)
    _apart(_sweep, "cables", None, thread_count(), ("local", "igp"))


def _against_lps() -> None:
    """Each LP solves one case at a time, so the sweep gets one thread."""
    os.environ["SSDO_THREADS"] = "1"
    network, demand = _us_carrier()
    failures = ssdo.sweep_failures(ssdo.all_paths(network), demand, gap=_GAP)
    hot = _median_seconds(lambda: ssdo.sweep_failures(ssdo.all_paths(network), demand, gap=_GAP))
    count = len(failures)
    print("\n| method | failures | time | a failure |\n|---|--:|--:|--:|")
    _print_row("The sweep", count, hot)
    lps = _EdgeLps(network, demand)
    sample = np.random.default_rng(0).choice(count, _SAMPLE, replace=False)
    rows = [lps.seconds(failures[place]) for place in sample]
    for name in rows[0]:
        _print_row(f"Edge LP, {name}", _SAMPLE, sum(row[name] for row in rows))
    best = [min(row.values()) for row in rows]
    _print_row("Edge LP, the fastest on each", _SAMPLE, sum(best))
    solver, whole = np.sum([_tree_lp(network, demand, failures[place]) for place in sample], axis=0)
    _print_row("Tree LP, its solver alone", _SAMPLE, solver)
    _print_row("Tree LP, its whole call", _SAMPLE, whole)
    lead, floor, edges = (seconds / _SAMPLE * count / hot for seconds in (whole, solver, sum(best)))
    print(
        f"\nThe optima agree. The sweep's speed-up is {lead:.1f}× over the tree LP's whole call. "
        f"Over the solvers' times alone it is {floor:.2f}× for the tree LP and {edges:.1f}× for "
        "the edge LP."
    )


def _print_row(name: str, count: int, seconds: float) -> None:
    print(f"| {name} | {count} | {duration(seconds)} | {duration(seconds / count)} |", flush=True)


if __name__ == "__main__":
    with errors_reported():
        _apart(_kdl)
        _sweeps()
        _against_lps()
