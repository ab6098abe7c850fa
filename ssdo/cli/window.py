"""`ssdo solve --window`: route each snapshot from those before it, and then score it."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import ssdo
from ssdo.arrays import FloatArray
from ssdo.cli import preferences
from ssdo.cli.stepper import Start
from ssdo.errors import InputError
from ssdo.installing.admitting import admitted_by
from ssdo.model.demand_list import DemandList
from ssdo.problems.catalogue import objective_named
from ssdo.problems.preferences import Short
from ssdo.tasks.progress import Progress, quiet
from ssdo.tasks.task import Task
from ssdo.warmup import warm_up_window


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
        given = preferences.options(arguments, paths)
        is_short = given.get("prefer") == Short.name
        names = "prefer", "slack", "group_size", "max_paths", *["weight"] * is_short
        self._options = {name: given[name] for name in names if name in given}
        if arguments.time_limit is not None:
            warm_up_window(paths)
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
        own = {name: getattr(arguments, name) for name in ("gap", "time_limit", "objective")}
        self._last = found = ssdo.solve_window(
            self._paths, self._past.values(), init=self._last or start, **own, **self._options
        )
        self._past[time] = sent = self._demand_at(time)
        with quiet():
            best = ssdo.solve(self._paths, sent, **own)
        if (
            found.shares is not None
        ):  # Each pair sends its share as far as that fits, then any more.
            task = Task(self._paths, sent, objective_named(best.objective), 1.0, Progress())
            aim = DemandList.of(sent * found.shares).at(DemandList.of(sent).pairs)
            prices = found.link_prices.sum(axis=0)
            sent = np.asarray(admitted_by(task, found.routing, aim, prices).admitted)
            total = float(sent.sum())
            best = replace(best, carried=sent, throughput=total, objective_value=total)
            best = replace(best, lower_bound=total, upper_bound=max(best.upper_bound or 0.0, total))
        utilization, switch = found.routing.utilization(sent), found.whole.switch
        mlu = float(utilization.max(initial=0.0))
        bound = min(best.lower_bound, mlu) if found.shares is None else best.lower_bound
        return replace(
            best,
            routing=found.routing,
            mlu=mlu,
            lower_bound=bound,
            status="unseen" if found.status == "proven" else found.status,
            reason=found.reason,
            seconds=found.seconds,
            utilization=utilization,
            history=[(found.seconds, mlu if found.shares is None else bound)],
            fractional_bound=bound if switch else None,
            **vars(switch),
        )

    def facts(self) -> dict[str, Any]:
        """Return what is known of the last window itself."""
        assert self._last
        found = self._last
        facts = {"window": len(found.mlus), "window_mean": found.objective, "window_gap": found.gap}
        if stated := found.preference:
            facts |= {"window_cost": stated.cost, "window_cost_gap": stated.gap}
        return facts
