"""The result of a solve."""

import math
from dataclasses import dataclass, field
from typing import Literal

from ssdo.arrays import FloatArray
from ssdo.network import Node
from ssdo.objectives.catalogue import DEFAULT
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, Routing

Status = Literal["proven", "time-limit", "stalled", "unseen"]


@dataclass(frozen=True, eq=False)
class Solution:
    """A routing, its MLU, and a proof that no routing on the same paths is below `lower_bound`.

    `status` is "proven" if the `requested_gap` was reached, "time-limit" if time ran out first,
    and "stalled" if the method could get no further, for the `reason` given. `utilization` and
    `link_prices`, the weights that prove the bound, hold one value a link. `history` lists
    (seconds, MLU) as the solve went.

    After a solve on `all_paths`, the bound holds for all of those `routes`, and `paths` lists the
    few that are in use. `ssdo solve --window` stores the status "unseen" for a routing that was
    proven on earlier matrices, and only scored on this one.
    """

    routing: Routing = field(repr=False)
    mlu: float
    lower_bound: float
    status: Status
    seconds: float
    method: str
    utilization: FloatArray = field(repr=False)
    link_prices: FloatArray = field(repr=False)
    history: list[tuple[float, float]] = field(repr=False)
    routes: AllPaths | None = field(default=None, repr=False)
    requested_gap: float | None = field(default=None, repr=False)  # unknown in older files
    reason: str = field(default="", repr=False)
    objective: str = field(default=DEFAULT.name, repr=False)
    objective_value: float | None = field(default=None, repr=False)  # if it is not the MLU

    @property
    def score(self) -> float:
        """The value of the `objective`, which `lower_bound` and `gap` speak of."""
        return self.mlu if self.objective_value is None else self.objective_value

    @property
    def gap(self) -> float:
        """How far above the optimum `mlu` can be at most: `mlu / lower_bound - 1`."""
        return relative_gap(self.score, self.lower_bound)

    @property
    def paths(self) -> PathSet:
        return self.routing.paths

    @property
    def covers(self) -> str:
        """What `lower_bound` holds for, in words."""
        return (self.routes or self.paths).covers

    def splits(self, source: Node, target: Node) -> dict[tuple[Node, ...], float]:
        """Return the ratio of each path that the pair uses, keyed by the path's nodes."""
        return self.routing.splits(source, target)


def status_of(is_proven: bool, ran_out: bool) -> Status:
    return "proven" if is_proven else "time-limit" if ran_out else "stalled"


def relative_gap(mlu: float, bound: float) -> float:
    """Return `mlu / bound - 1`, which is zero for a network with no load."""
    if mlu <= bound:
        return 0.0
    return mlu / bound - 1 if bound > 0 else math.inf
