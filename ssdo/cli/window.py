"""`ssdo solve --window`: route each snapshot from those before it, and then score it."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import ssdo
from ssdo.arrays import FloatArray
from ssdo.cli.preferences import preference
from ssdo.cli.stepper import Start
from ssdo.errors import InputError
from ssdo.problems.catalogue import DEFAULT
from ssdo.tasks.progress import quiet
from ssdo.warmup import warm_up_window, warm_up_wishes


class Controller:
    """It reads a snapshot only once that snapshot's routing is fixed."""

    def __init__(
        self, arguments: Namespace, paths: ssdo.PathSet, demand_at: Callable[[int], FloatArray]
    ) -> None:
        if arguments.window < 1:
            raise InputError(
                f"--window is {arguments.window}; give a number of snapshots, 1 or more"
            )
        if arguments.method != "ssdo-plus":
            raise InputError("the paper's SSDO routes one matrix; leave out --method or --window")
        if arguments.objective != DEFAULT.name:
            raise InputError("a window is routed for the MLU; leave out --objective or --window")
        if preference(arguments) or arguments.slack is not None:
            raise InputError("a window has no second aim; leave out --prefer or --window")
        if isinstance(paths, ssdo.AllPaths):
            raise InputError(
                "--window needs listed paths; give --paths a number, two-hop or a file"
            )
        if arguments.time_limit is not None:
            warm_up_window(paths)
            warm_up_wishes(
                paths.explicit(), None, bool(arguments.group_size or arguments.max_paths)
            )
        self._arguments, self._paths, self._demand_at = arguments, paths, demand_at
        self._past: dict[int, FloatArray] = {}
        self._last: ssdo.WindowSolution | None = None

    def solve(self, time: int, start: Start) -> ssdo.Solution:
        """Return the routing for snapshot `time`, scored on it.

        The bound is the snapshot's own, so the gap is the cost of not seeing it.
        """
        arguments, known = self._arguments, self._past
        times = range(max(time - arguments.window, 0), time)
        self._past = {at: known[at] if at in known else self._demand_at(at) for at in times}
        limits = {"gap": arguments.gap, "time_limit": arguments.time_limit}
        switch = {"group_size": arguments.group_size, "max_paths": arguments.max_paths}
        self._last = found = ssdo.solve_window(
            self._paths, self._past.values(), init=self._last or start, **limits, **switch
        )
        self._past[time] = demand = self._demand_at(time)
        with quiet():
            best = ssdo.solve(self._paths, demand, **limits)
        utilization = found.routing.utilization(demand)
        mlu = float(utilization.max(initial=0.0))
        return replace(
            best,
            routing=found.routing,
            mlu=mlu,
            lower_bound=min(best.lower_bound, mlu),
            status="unseen" if found.status == "proven" else found.status,
            reason=found.reason,
            seconds=found.seconds,
            utilization=utilization,
            history=[(found.seconds, mlu)],
            fractional_bound=min(best.lower_bound, mlu) if any(switch.values()) else None,
            **switch,
        )

    def facts(self) -> dict[str, Any]:
        """Return what is known of the last window itself."""
        assert self._last
        found = self._last
        return {"window": len(found.mlus), "window_mean": found.objective, "window_gap": found.gap}
