"""What a caller asks of a routing beyond its objective, once that has been checked."""

import math
from dataclasses import dataclass, field
from numbers import Real

from numpy.typing import ArrayLike

from ssdo.errors import InputError
from ssdo.paths.base import Routing
from ssdo.paths.shortest import checked_lengths
from ssdo.paths.weights import Switch
from ssdo.problems.base import Objective
from ssdo.problems.mlu import Mlu
from ssdo.problems.preferences import Preference, Short, Steady
from ssdo.problems.throughput import Throughput
from ssdo.tasks.task import Task

DEFAULT_SLACK = 0.01


@dataclass(frozen=True, eq=False)
class Options:
    """The fields are arguments of `ssdo.solve`. It is false if none of them asks for anything."""

    prefer: str | None = None
    weight: str | ArrayLike | None = None
    slack: float = DEFAULT_SLACK
    max_utilization: float | None = None
    switch: Switch = field(default_factory=Switch)
    shorten: bool = False

    def __post_init__(self) -> None:
        prefer, slack, most = self.prefer, self.slack, self.max_utilization
        if not (
            prefer is None or (isinstance(prefer, str) and prefer in (Short.name, Steady.name))
        ):
            raise InputError(f"prefer is {prefer!r:.60}; choose 'short' or 'steady'")
        if not (isinstance(slack, Real) and 0 <= slack < math.inf):
            raise InputError(f"slack is {slack!r:.60}; give a share, zero or more, such as 0.01")
        if not (most is None or (isinstance(most, Real) and 0 < most < math.inf)):
            raise InputError(
                f"max_utilization is {most!r:.60}; give a number above zero, such as 0.9"
            )
        if prefer is None and slack != DEFAULT_SLACK:
            raise InputError(
                "slack says what a preference may cost; prefer 'short' or 'steady', or leave it out"
            )
        if self.shorten and prefer:
            raise InputError("shorten takes the place of a preference; leave out one of them")
        if self.weight is not None and not (prefer == Short.name or self.shorten):
            raise InputError(
                "weight gives the lengths for prefer='short'; add that, or leave it out"
            )

    def __bool__(self) -> bool:
        return bool(self.prefer or self.switch or self.max_utilization or self.shorten)

    def require_served(self, objective: Objective) -> None:
        """Raise InputError for what has no meaning under the `objective`."""
        if objective.name != Mlu.name and (self.max_utilization or self.shorten):
            raise InputError(
                f"max_utilization and shorten serve the objective {Mlu.name!r}; choose that, or "
                "leave them out"
            )
        if self and objective.name not in (Mlu.name, Throughput.name):
            raise InputError(f"a preference and a switch's limits do not serve {objective.name!r}")

    def preference(self, task: Task, start: Routing | None) -> Preference | None:
        """Return the second aim, whose limit is yet to be set."""
        if self.prefer != Steady.name:
            return self.short(task) if self.prefer else None
        before = start or task.paths.shortest_routing()
        return Steady(math.inf, before, task.demand, window=task.objective.window)

    def short(self, task: Task) -> Short:
        lengths = checked_lengths(task.paths.network, self.weight)
        return Short(math.inf, lengths, window=task.objective.window)
