"""The result of a solve."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from ssdo.arrays import FloatArray
from ssdo.model.demand_list import Demand, as_matrix
from ssdo.model.network import Node
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.weights import Entries, Switch, entries_of, split_weights
from ssdo.problems.base import relative_gap
from ssdo.problems.catalogue import DEFAULT

Status = Literal["proven", "time-limit", "stalled", "unseen", "infeasible"]


@dataclass(frozen=True, eq=False)
class Preferred:
    """The second aim of a solve: no routing with an MLU up to `limit` costs under `lower_bound`.

    For "short", the `cost` is Σ flow × length, by the links' `lengths`, which are those of the
    attribute `weight` if one was named, and all one if it goes `by_hops`. For "steady", it is the
    traffic that has left its path in `before`. `link_prices` prove the bound. `max_utilization` or
    else `slack` sets the limit. Under throughput, that is the least that must be carried, and the
    bound also rests on a `throughput_price`: what a further unit of it would cost.
    """

    name: str
    limit: float
    cost: float
    lower_bound: float
    link_prices: FloatArray = field(repr=False)
    slack: float
    max_utilization: float | None = None
    weight: str | None = None
    lengths: FloatArray | None = field(default=None, repr=False)
    before: Routing | None = field(default=None, repr=False)
    by_hops: bool = False
    throughput_price: float | None = None

    @property
    def gap(self) -> float:
        """How far above the least the cost can be."""
        return relative_gap(self.cost, self.lower_bound)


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

    With `prefer`, the `preference` has the second aim. "proven" then says that the score is within
    its limit and that the cost is within the gap. "infeasible" says that no routing which the bound
    `covers` is under the `max_utilization` asked for, and that this one has the least MLU.

    With a `group_size` or `max_paths`, `lower_bound` holds for the routings that fit them, and
    `fractional_bound` for any. The first is higher if the pair `forced_by` alone makes it so.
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
    carried: Demand | None = None  # `admitted`, which on a large network may be a list
    preference: Preferred | None = None
    group_size: int | None = None
    max_paths: int | None = None
    fractional_bound: float | None = None
    forced_by: tuple[Node, Node] | None = None
    max_utilization: float | None = None
    subproblems: int | None = None  # how often the paper's SSDO balanced a pair; files lack it

    def __repr__(self) -> str:
        is_mlu = self.upper_bound is None
        figures = ("mlu", "lower_bound") if is_mlu else ("throughput", "upper_bound")
        names = (*figures, "status", "seconds", "method")
        return f"Solution({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    @cached_property
    def admitted(self) -> FloatArray | None:
        return None if self.carried is None else as_matrix(self.carried)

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
        return (self.routes or self.paths).covers + self.switch.covers

    @property
    def switch(self) -> Switch:
        return Switch(self.group_size, self.max_paths)

    def splits(self, source: Node, target: Node) -> dict[tuple[Node, ...], float]:
        """Return the ratio of each path that the pair uses, keyed by the path's nodes."""
        return self.routing.splits(source, target)

    def weights(self, source: Node, target: Node) -> dict[tuple[Node, ...], int]:
        """Return the `splits` as whole weights in lowest terms. This needs a `group_size`."""
        return split_weights(self.splits(source, target))

    @property
    def entries(self) -> Entries:
        """The table entries that the weights take or, with no `group_size`, the paths in use."""
        return entries_of(self.routing, self.routes or self.paths, bool(self.group_size))


@dataclass(frozen=True, eq=False)
class WindowSolution:
    """One routing for all the matrices of a window, and a proof of how good it is on them.

    `objective` is the mean of `mlus / optima` over the matrices that load any link, or one if none
    does. `optima` are lower bounds on the matrices' own optima, which `optima_prices` prove, so the
    true mean is no higher. No routing on the same paths has a mean below `lower_bound`, which is
    one or what `link_prices`, a row for each matrix, prove.

    Under throughput, each pair sends its one share in `shares` of every matrix, and no link is ever
    over its capacity. `objective` is the mean of what is carried over `optima`, which are then
    upper bounds, and no routing has a mean above `upper_bound`.

    `whole` is the same as a Solution, for the mean demand and with a row for each matrix that
    counts. Its `status`, `reason` and `preference` are also found here.
    """

    routing: Routing = field(repr=False)
    objective: float
    lower_bound: float
    status: Status
    seconds: float
    mlus: FloatArray = field(repr=False)
    optima: FloatArray = field(repr=False)
    link_prices: FloatArray = field(repr=False)
    optima_prices: FloatArray = field(repr=False)
    whole: Solution = field(repr=False)
    upper_bound: float | None = None
    shares: FloatArray | None = field(default=None, repr=False)
    reason: str = field(default="", repr=False)
    memory: Any = field(default=None, repr=False)  # what the next window can use; files lack it

    @property
    def gap(self) -> float:
        """How far from the best mean `objective` can be at most."""
        return relative_gap(self.upper_bound or self.objective, self.lower_bound)

    @property
    def preference(self) -> Preferred | None:
        return self.whole.preference

    @property
    def paths(self) -> PathSet:
        return self.routing.paths

    def splits(self, source: Node, target: Node) -> dict[tuple[Node, ...], float]:
        """Return the ratio of each path that the pair uses, keyed by the path's nodes."""
        return self.routing.splits(source, target)

    def weights(self, source: Node, target: Node) -> dict[tuple[Node, ...], int]:
        """Return the `splits` as whole weights in lowest terms. This needs a `group_size`."""
        return split_weights(self.splits(source, target))


def no_routing(paths: PathSet, switch: Switch) -> str:
    """Return the subject of a sentence about a bound, which says whom the bound holds for.

    >>> import ssdo
    >>> no_routing(ssdo.all_paths(ssdo.Network("ab", [0], [1], [1]), 0), Switch(max_paths=2))
    'no routing over every shortest route with at most 2 paths a pair'
    """
    where = f"over {paths.covers}" if paths.routes else f"on {paths.covers}"
    return f"no routing {where}{switch.covers}"


def status_of(is_proven: bool, ran_out: bool) -> Status:
    return "proven" if is_proven else "time-limit" if ran_out else "stalled"
