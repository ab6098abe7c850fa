"""Time both preferences beside the best LP, whole call against whole call.

The LP's call is the quickest of several ways to the least MLU, and then of several to the least
cost within 1% of it. A way counts if it ends within 0.1% of the limit, and of SSDO+'s cost.
"steady" starts from the optimum for the same matrix under synthetic noise, a lognormal factor on
each demand and on each node's. The racks' matrices are measured, and the WANs' are synthetic.
"""

import math
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import ssdo
from baselines.lp.backends.options import Options
from baselines.lp.exact import LpAll
from baselines.lp.forms.preferences import least_cost
from baselines.method import OutOfTime, Setting, Unavailable
from experiments.instances.loading import load_instance
from experiments.plan import Topology
from experiments.views.display import errors_reported
from experiments.views.estimates import digits, duration
from ssdo.arrays import FloatArray
from ssdo.objectives.preferences import Preference
from ssdo.warmup import index_paths, warm_up, warm_up_wishes
from ssdo.wishes import DEFAULT_SLACK, Wishes

_GAP, _NOISE, _SEEDS, _REPEATS = 1e-3, 0.25, 3, 3
_ROUNDING = 1e-12
_LIMIT, _LOST = 60.0, 1.5  # A solver has lost at this multiple of the best whole call so far.
_NETWORKS = {
    "155 racks": Topology("", public="parsimon/cluster_a.json", paths=4),
    "324 racks": Topology("", public="parsimon/cluster_b.json", paths=4),
    "365 racks": Topology("", public="parsimon/cluster_c.json", paths=4),
    "UsCarrier": Topology("", public="teal/UsCarrier.json", paths=4, traffic="gravity", draws=True),
    "Kdl, 2 paths": Topology("", public="teal/Kdl.json", paths=2, traffic="gravity", draws=True),
    "Kdl, 4 paths": Topology("", public="teal/Kdl.json", paths=4, traffic="gravity", draws=True),
}
_FIRST_WAYS: dict[str, tuple[dict[str, Any], str]] = {
    "lazy": ({"backend": "highs"}, "lazy"),
    "lazy, to the gap": ({"backend": "highs", "tolerance": _GAP}, "lazy"),
    "lazy PDLP": ({"backend": "pdlp", "tolerance": _GAP / 10}, "lazy"),
    "interior point": (
        {"backend": "highs", "tolerance": _GAP, "highs": {"presolve": "off"}},
        "detours",
    ),
}
_ALL = 10**9
_WAYS = {
    "simplex, few links first": (Options("highs", "simplex"), 8),
    "simplex, all overloads first": (Options("highs", "simplex"), _ALL),
    "interior point, few links first": (Options("highs", "ipm", _GAP), 8),
    "interior point, all overloads first": (Options("highs", "ipm", _GAP), _ALL),
    "PDLP, all overloads first": (Options("pdlp", "ipm", _GAP / 10), _ALL),
}


def _timed(call: Callable[[], Any]) -> tuple[Any, float]:
    """Return the result, and the median time. A call that takes a second is not repeated."""
    times: list[float] = []
    while len(times) < _REPEATS and max(times, default=0.0) < 1:
        began = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - began)
    return result, statistics.median(times)


class _Time(NamedTuple):
    whole: float
    solver: float
    way: str


def _least_mlu(
    paths: ssdo.ExplicitPaths, demand: FloatArray, lps: dict[str, LpAll]
) -> tuple[float, _Time]:
    """Return the least MLU, and the quickest way to it. The `lps` that lose are removed."""
    least, times = 0.0, list[_Time]()
    for name, lp in lps.items():
        lp.limit_solver(min([_LIMIT, *(_LOST * each.whole for each in times)]))
        try:
            answer, seconds = _timed(partial(lp.route, paths, demand))
        except (OutOfTime, Unavailable):
            continue
        mlu = paths.routing(answer.splits).mlu(demand)
        least = least or mlu
        if mlu <= least * (1 + _GAP):
            times.append(_Time(seconds, answer.solver_seconds, name))
    for name in lps.keys() - {each.way for each in times if each.whole <= _LOST * min(times).whole}:
        del lps[name]
    return least, min(times)


def _least_cost(
    paths: ssdo.ExplicitPaths,
    demand: FloatArray,
    wanted: Preference,
    limit: float,
    ours: ssdo.Solution,
) -> _Time:
    wanted, best, stated = (
        replace(wanted, limit=limit),
        _Time(math.inf, math.inf, ""),
        ours.preference,
    )
    assert stated
    most = stated.cost * (1 + _GAP) + _ROUNDING * demand.sum()
    for name, (options, links) in _WAYS.items():
        allowed = min(_LIMIT, _LOST * best.whole)
        try:
            (ratios, inside), seconds = _timed(
                partial(least_cost, paths, demand, wanted, options, allowed, links)
            )
        except (OutOfTime, Unavailable):
            continue
        routing = paths.routing(ratios)
        cost = wanted.score(routing, demand, utilization := routing.utilization(demand))
        if utilization.max() <= limit * (1 + _GAP) and cost <= most:
            best = min(best, _Time(seconds, inside, name))
    if best.whole == math.inf:
        raise ssdo.SsdoError("no LP has reached the accuracy")
    return best


def _compare(title: str) -> None:
    instance, firsts = load_instance(_NETWORKS[title], 0), dict[int, tuple[float, _Time]]()
    lps = {name: LpAll(*settings) for name, settings in _FIRST_WAYS.items()}
    paths, trace = instance.paths.explicit(), instance.traffic.test
    for name, lp in list(lps.items()):
        try:
            lp.prepare(Setting(paths))
            lp.adapt(paths)
        except Unavailable:
            del lps[name]
    warm_up(paths)
    index_paths(paths)
    for prefer in "short", "steady":
        warm_up_wishes(paths, prefer, False)
        results = []
        for seed in range(_SEEDS if prefer == "steady" else min(_SEEDS, len(trace))):
            demand, random = paths.split(trace[seed % len(trace)])[0], np.random.default_rng(seed)
            assert isinstance(demand, np.ndarray)
            noise = random.lognormal(0, _NOISE, demand.shape)
            noise *= random.lognormal(0, _NOISE, (len(demand), 1))
            init = ssdo.solve(paths, demand * noise) if prefer == "steady" else None
            ours, seconds = _timed(partial(ssdo.solve, paths, demand, prefer=prefer, init=init))
            ssdo.verify(paths, demand, ours)
            if ours.status != "proven":
                raise ssdo.SsdoError(f"{title}, {prefer}: the solve ended as {ours.status}")
            wanted = Wishes(prefer).preference(paths, init.routing if init else None)
            assert wanted
            if (at := seed % len(trace)) not in firsts:
                firsts[at] = _least_mlu(paths, demand, lps)
            least, first = firsts[at]
            second = _least_cost(paths, demand, wanted, least * (1 + DEFAULT_SLACK), ours)
            results.append((seconds, first.whole + second.whole, first.solver + second.solver))
        own, whole, inside = np.exp(np.log(results).mean(axis=0))
        ratios = whole / own, min(theirs / mine for mine, theirs, _ in results), inside / own
        cells = duration(own), duration(whole), *(f"{digits(each, 2)}×" for each in ratios)
        print(f"| {title} | {prefer} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    print("| network | prefer | SSDO+ | best LP | speed-up | least | over its solver alone |")
    print("|---|---|--:|--:|--:|--:|--:|")
    with errors_reported():
        for title in sys.argv[1:] or _NETWORKS:
            if title not in _NETWORKS:
                raise ssdo.InputError(
                    f"there is no network {title!r}; choose from {list(_NETWORKS)}"
                )
            _compare(title)


if __name__ == "__main__":
    main()
