"""What a caller asks of a routing beyond its MLU, once that has been checked."""

import math
from dataclasses import dataclass, field
from numbers import Real

from numpy.typing import ArrayLike

from ssdo.errors import InputError
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.shortest import checked_lengths
from ssdo.paths.weights import Switch
from ssdo.problems.preferences import Preference, Short, Steady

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

    def preference(self, paths: PathSet, start: Routing | None) -> Preference | None:
        """Return the second aim, whose limit is yet to be set."""
        if self.prefer == Short.name:
            return self.short(paths)
        return Steady(math.inf, start or paths.shortest_routing()) if self.prefer else None

    def short(self, paths: PathSet) -> Short:
        return Short(math.inf, checked_lengths(paths.network, self.weight))
