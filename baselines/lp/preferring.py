"""The LPs for a preference."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from baselines.lp.exact import LpAll
from baselines.lp.forms.preferences import least_cost
from baselines.method import Answer, Method, as_routing
from ssdo import PathSet, Routing
from ssdo.arrays import FloatArray
from ssdo.problems.catalogue import DEFAULT
from ssdo.solving.options import DEFAULT_SLACK, Options
from ssdo.tasks.progress import Progress
from ssdo.tasks.task import Task


class PreferringLp(LpAll):
    """The least MLU, and then the least cost within `slack` of it, as `ssdo.solve` has them."""

    objectives = Method.objectives

    def __init__(
        self,
        prefer: str = "short",
        slack: float = DEFAULT_SLACK,
        follows: bool = False,
        lp: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(lp, "lazy")
        self.asked, self.follows = Options(prefer, slack=slack), follows

    def adapt(self, paths: PathSet) -> None:
        super().adapt(paths)
        self._last: Routing | None = None

    def _route(self, paths: PathSet, demand: FloatArray) -> Answer:
        first, listed = super()._route(paths, demand), paths.explicit()
        task = Task(listed, demand, DEFAULT, 1.0, Progress())
        if not (wanted := self.asked.preference(task, self._last)):
            return first
        limit = as_routing(first, listed).mlu(demand) * (1 + self.asked.slack)
        ratios, seconds = least_cost(
            listed,
            demand,
            replace(wanted, limit=limit),
            self.router.options,
            self.router.time_limit,
        )
        self._last = listed.routing(ratios) if self.follows else None
        return replace(first, splits=ratios, solver_seconds=seconds + (first.solver_seconds or 0.0))
