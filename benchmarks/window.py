"""Route the next matrix from a window of 100, by `ssdo.solve_window` and by the window LP.

The traffic is measured. PoD WEB and PoD DB have FIGRET's tunnels, and their test snapshots 100 to
499 are routed. The LPs are given each matrix's optimum, which SSDO+ has to find on the clock.
"""

import statistics
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

import ssdo
from baselines.lp.backends import highs
from baselines.lp.backends.options import Options
from baselines.lp.exact import LpAll
from baselines.lp.forms.window import RollingLp, build_window_model
from experiments.instances.loading import load_instance
from experiments.plan import Topology
from experiments.views.display import errors_reported
from experiments.views.estimates import digits, duration
from ssdo.arrays import FloatArray
from ssdo.warmup import warm_up_window

_WINDOW, _END, _GAP = 100, 500, 1e-3
_HEATS = 12  # decisions on which the window LP's settings race; only the winner makes them all
_TRACES = {
    "PoD WEB": Topology("", public="figret/Facebook_pod_b", paths="tunnels"),
    "PoD DB": Topology("", public="figret/Facebook_pod_a", paths="tunnels"),
    "Abilene": Topology("", public="abilene", paths=4),
}
_UNSCALED = {"simplex_scale_strategy": 0}
_DEVEX = _UNSCALED | {"simplex_dual_edge_weight_strategy": 1}
_BARE = {"presolve": "off"}
_WHOLE = {
    "default simplex": Options("highs", "simplex"),
    "tuned simplex": Options("highs", "simplex", highs=_BARE | _DEVEX),
    "primal simplex": Options(
        "highs", "simplex", highs=_BARE | _UNSCALED | {"simplex_strategy": 4}
    ),
    "interior point to the gap": Options("highs", "ipm", _GAP, _BARE),
}
_ROLLING = {
    f"{name}, margin {margin:g}": {"margin": margin, **options}
    for name, options in (("dual simplex", _DEVEX), ("simplex", _DEVEX | {"simplex_strategy": 0}))
    for margin in (0.0, 0.01, 0.03, 0.1, 0.3)
}

Decision = tuple[FloatArray, float, float]  # ratios, the solver's seconds and the whole call's
Run = Callable[[range], list[Decision]]


def _whole(
    paths: ssdo.ExplicitPaths, scaled: Sequence[FloatArray], options: Options, times: range
) -> list[Decision]:
    decisions = []
    for now in times:
        began = time.perf_counter()
        model = build_window_model(paths, scaled[now - _WINDOW : now])
        solved = highs.solve(model.program, options, None)
        ratios = model.ratios(solved.values[: paths.n_paths + 1])
        decisions.append((ratios, solved.seconds, time.perf_counter() - began))
    return decisions


def _rolling(
    paths: ssdo.ExplicitPaths, scaled: Sequence[FloatArray], options: dict, times: range
) -> list[Decision]:
    lp, decisions = RollingLp(paths, _WINDOW, **options), []
    for matrix in scaled[times[0] - _WINDOW : times[0] - 1]:
        lp.add(matrix)
    for now in times:
        began = time.perf_counter()
        lp.add(scaled[now - 1])
        decisions.append((*lp.solve(), time.perf_counter() - began))
    return decisions


def _ssdo(
    paths: ssdo.ExplicitPaths, trace: Sequence[FloatArray], is_hot: bool, times: range
) -> list[Decision]:
    last, decisions = None, []
    for now in times:
        began = time.perf_counter()
        found = ssdo.solve_window(paths, trace[now - _WINDOW : now], _GAP, init=last)
        seconds = time.perf_counter() - began
        if found.status != "proven":
            raise ssdo.SsdoError(f"the window before snapshot {now} ended as {found.status}")
        last = found if is_hot else None
        decisions.append((found.routing.ratios, seconds, seconds))
    return decisions


def _median(decisions: list[Decision], place: int = 2) -> float:
    return statistics.median(float(each[place]) for each in decisions)


def _fastest(kind: str, runs: dict[str, Run], heats: range) -> tuple[str, Run]:
    name = min(runs, key=lambda each: _median(runs[each](heats)))
    return f"{kind} ({name})", runs[name]


def _compare(title: str) -> None:
    instance, times = load_instance(_TRACES[title], 0), range(_WINDOW, _END)
    paths, lp = instance.paths.explicit(), LpAll({"backend": "highs", "algorithm": "simplex"})
    trace = [ssdo.split_unroutable(paths, each)[0] for each in instance.traffic.test[:_END]]
    scaled = [each / paths.routing(lp.route(paths, each).splits).mlu(each) for each in trace]
    warm_up_window(paths)
    whole = {name: partial(_whole, paths, scaled, each) for name, each in _WHOLE.items()}
    rolling = {name: partial(_rolling, paths, scaled, each) for name, each in _ROLLING.items()}
    runs = [
        ("SSDO+", partial(_ssdo, paths, trace, True)),
        ("SSDO+, cold", partial(_ssdo, paths, trace, False)),
        _fastest("window LP", dict(whole), times[:_HEATS]),
        # Its first decisions are still gathering rows, and do not tell the settings apart.
        _fastest("rolling LP", dict(rolling), times),
    ]
    ours = None
    for name, run in runs:
        decisions = run(times)
        ours = ours or _median(decisions)
        unseen = [
            paths.routing(each[0]).mlu(scaled[now])
            for now, each in zip(times, decisions, strict=True)
        ]
        print(
            f"| {title} | {name} | {np.mean(unseen):.4f} | {duration(_median(decisions))} | "
            f"{digits(_median(decisions) / ours, 2)}× | {duration(_median(decisions, 1))} |",
            flush=True,
        )


def main() -> None:
    print("| trace | method | mean, unseen | whole call | SSDO+'s speed-up | solver alone |")
    print("|---|---|--:|--:|--:|--:|")
    with errors_reported():
        for title in sys.argv[1:] or _TRACES:
            if title not in _TRACES:
                raise ssdo.InputError(f"there is no trace {title!r}; choose from {list(_TRACES)}")
            _compare(title)


if __name__ == "__main__":
    main()
