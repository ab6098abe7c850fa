"""Time the solves that are slow for their size, and that no speed experiment has.

Each row is five snapshots of a trace, which is synthetic, with its noise, but for the PoD's. A
solve aims at a proven 0.1%, and has 15 s. Throughput is solved for twice the traffic that fits,
and "steady" starts from the optimum for another seed's matrix.
"""

import statistics
import time
from typing import Any

import experiments
import ssdo
from experiments.instances.scaling import load_factor
from experiments.views.display import errors_reported
from experiments.views.estimates import duration
from ssdo.warmup import index_paths, warm_up, warm_up_wishes

_TIME_LIMIT, _SNAPSHOTS, _LOAD = 15.0, 5, 2.0
_THROUGHPUT, _SHORT, _STEADY = (
    {"objective": "throughput"},
    {"prefer": "short"},
    {"prefer": "steady"},
)
# A title, the topology with its settings, and the arguments of the solve.
_CASES: list[tuple[str, str, dict[str, Any], dict[str, Any]]] = [
    ("PoD WEB", "meta_pod_web", {}, {}),
    ("K367, jobs", "k367_all_jobs", {}, {}),
    ("K367 of unequal speeds, jobs", "unequal_155_jobs", {"nodes": 367}, {}),
    ("K155, permutation", "k155_all_permutation", {"paths": "all"}, {}),
    ("K155 of unequal speeds, jobs", "unequal_155_jobs", {"paths": "all"}, {}),
    *(
        (f"K155, {traffic}", f"k155_all_{traffic}", {}, wanted)
        for wanted in (_THROUGHPUT, _SHORT, _STEADY)
        for traffic in ("permutation", "jobs")
    ),
]


def _time(title: str, topology: str, settings: dict[str, Any], wanted: dict[str, Any]) -> None:
    instance = experiments.load(topology, **settings)
    paths, init = instance.paths, None
    objective = wanted.get("objective", "mlu")
    warm_up(paths, objective=objective)
    index_paths(paths, objective=objective)
    if "prefer" in wanted:
        warm_up_wishes(paths, wanted["prefer"], False)
    if wanted == _STEADY:
        init = ssdo.solve(paths, experiments.load(topology, seed=1, **settings).traffic.test[0])
    times, proven = [], 0
    for snapshot in range(_SNAPSHOTS):
        demand = instance.traffic.test[snapshot]
        if wanted == _THROUGHPUT:
            demand = demand * load_factor(paths, demand, _LOAD)
        began = time.perf_counter()
        solution = ssdo.solve(paths, demand, time_limit=_TIME_LIMIT, init=init, **wanted)
        times.append(time.perf_counter() - began)
        ssdo.verify(paths, demand, solution)
        proven += solution.status == "proven"
    routes = "all routes" if settings.get("paths") == "all" else "two-hop"
    seconds = duration(statistics.median(times)), duration(max(times))
    cells = title, routes, wanted.get("prefer", objective), *seconds, f"{proven} of {_SNAPSHOTS}"
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    print("| instance | paths | aim | median | slowest | proven |\n|---|---|---|--:|--:|--:|")
    with errors_reported():
        for case in _CASES:
            _time(*case)


if __name__ == "__main__":
    main()
