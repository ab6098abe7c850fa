"""The result of a solve."""

from dataclasses import dataclass
from typing import Literal

from ssdo.arrays import FloatArray
from ssdo.network import Node
from ssdo.objectives.base import relative_gap
from ssdo.objectives.catalogue import DEFAULT
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, Routing

Status = Literal["proven", "time-limit", "stalled", "unseen"]


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A routing, its MLU, and a proof that no routing on the same paths is below `lower_bound`.

    `status` is "proven" if the `requested_gap` was reached, "time-limit" if time ran out first,
    and "stalled" if the method could get no further, for the `reason` given. `utilization` and
    `link_prices`, the weights that prove the bound, hold one value a link. `history` lists
    (seconds, MLU) as the solve went.

    After a solve on `all_paths`, the bound holds for all of those `routes`, and `paths` lists the
    few that are in use. `ssdo solve --window` stores the status "unseen" for a routing that was
    proven on earlier matrices, and only scored on this one.

    With `objective="throughput"`, the routing splits `admitted`, the n×n part of the demand that
    is carried. That comes to `throughput`, and no routing carries more than `upper_bound`; for the
    MLU these three are None. `lower_bound` is then the throughput itself, `mlu` and `utilization`
    are those of the admitted traffic, and `history` lists throughputs.
    """

    routing: Routing
    mlu: float
    lower_bound: float
    status: Status
    seconds: float
    method: str
    utilization: FloatArray
    link_prices: FloatArray
    history: list[tuple[float, float]]
    routes: AllPaths | None = None
    requested_gap: float | None = None  # unknown in older files
    reason: str = ""
    objective: str = DEFAULT.name
    objective_value: float | None = None  # if it is not the MLU
    throughput: float | None = None
    upper_bound: float | None = None
    admitted: FloatArray | None = None

    def __repr__(self) -> str:
        is_mlu = self.upper_bound is None
        figures = ("mlu", "lower_bound") if is_mlu else ("throughput", "upper_bound")
        names = (*figures, "status", "seconds", "method")
        return f"Solution({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    @property
    def score(self) -> float:
        """The value of the `objective`, which the bounds and `gap` speak of."""
        return self.mlu if self.objective_value is None else self.objective_value

    @property
    def gap(self) -> float:
        """How far from the optimum it can be: `mlu / lower_bound - 1`, or the like."""
        if self.upper_bound is None:
            return relative_gap(self.score, self.lower_bound)
        return relative_gap(self.upper_bound, self.score)

    @property
    def paths(self) -> PathSet:
        return self.routing.paths

    @property
    def covers(self) -> str:
        """What the bound holds for, in words."""
        return (self.routes or self.paths).covers

    def splits(self, source: Node, target: Node) -> dict[tuple[Node, ...], float]:
        """Return the ratio of each path that the pair uses, keyed by the path's nodes."""
        return self.routing.splits(source, target)


def status_of(is_proven: bool, ran_out: bool) -> Status:
    return "proven" if is_proven else "time-limit" if ran_out else "stalled"
