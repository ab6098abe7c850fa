"""Solve Kdl over every route, and fail each cable of UsCarrier, beside LPs on a sample.

The traffic is synthetic: gravity on Kdl, and REPETITA's matrix on UsCarrier.
"""

import resource
import statistics
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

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
from ssdo.warmup import warm_up

_GAP, _REPEATS, _SAMPLE = 1e-4, 3, 30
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


def _solve(
    network: ssdo.Network, demand: FloatArray, extra_hops: int | None = None
) -> ssdo.Solution:
    routes = ssdo.all_paths(network, extra_hops)
    return ssdo.solve(routes, ssdo.split_unroutable(routes, demand)[0], gap=_GAP)


def _kdl() -> None:
    """It runs first, since the peak of memory is the whole process's so far."""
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
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
        print(f"| {covers} | {found.mlu:.4f} | {found.gap:.4%} | {seconds} | {peak:,.0f} MB |")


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


def _us_carrier() -> None:
    files = {file.suffix: file for file in fetch("repetita/UsCarrier").values()}
    network = ssdo.read_network(files[".graph"])
    (demand,) = ssdo.read_demands(files[".demands"], network)
    failures = ssdo.sweep_failures(ssdo.all_paths(network), demand, gap=_GAP)
    proven = sum(each.status == "proven" for each in failures)
    hot = _median_seconds(lambda: ssdo.sweep_failures(ssdo.all_paths(network), demand, gap=_GAP))
    cold = _median_seconds(
        lambda: [_solve(network.without(each.failed), demand).mlu for each in failures]
    )
    count = len(failures)
    print(f"\nUsCarrier: {proven} of {count} proven; the worst MLU is {failures[0].mlu:.4f}")
    print("\n| method | failures | time | a failure |\n|---|--:|--:|--:|")
    _print_row("The sweep", count, hot)
    _print_row("SSDO+, each from cold", count, cold)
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
        _kdl()
        _us_carrier()
