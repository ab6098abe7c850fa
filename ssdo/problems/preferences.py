"""A second aim: the least cost of any routing whose MLU is at most a limit.

Take link prices λ ≥ 0. The traffic pays at most Σ λ × capacity × limit for the links. So its cost
is at least what it would pay, in costs and prices together, on its cheapest paths, less that sum.
"""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.model.demand_list import Demand, DemandList, as_matrix
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.sequences import along
from ssdo.problems.base import Objective
from ssdo.problems.cheapest import volumes_and_costs


@dataclass(frozen=True, eq=False)
class Preference(Objective):
    """A link's price is the cost that a further unit of room on it would save."""

    limit: float

    @abstractmethod
    def least_paid(self, paths: PathSet, demand: Demand, prices: FloatArray) -> float:
        """Return the least that the demand could pay in costs and `prices`, with no limit."""

    def bound(self, paths: PathSet, demand: Demand, prices: FloatArray) -> float:
        capacity = paths.network.capacity
        is_finite = np.isfinite(capacity)
        with np.errstate(all="ignore"):
            rent = self.limit * (prices[is_finite] * capacity[is_finite]).sum()
            bound = float(self.least_paid(paths, demand, prices * is_finite) - rent)
        return bound if 0 < bound < np.inf else 0.0


@dataclass(frozen=True, eq=False)
class Short(Preference):
    """The cost is Σ flow × length."""

    lengths: FloatArray  # one a link
    name, label = "short", "total length"

    def score(self, routing: Routing, demand: Demand, utilization: FloatArray) -> float:
        listed = DemandList.of(demand)
        some = routing.in_use(listed.pairs)
        return float(
            (listed.at(some.pair_of) * some.ratios * along(some.paths, self.lengths)).sum()
        )

    def least_paid(self, paths: PathSet, demand: Demand, prices: FloatArray) -> float:
        volumes, costs = volumes_and_costs(paths, demand, self.lengths + prices)
        return float((volumes * costs).sum())


@dataclass(frozen=True, eq=False)
class Steady(Preference):
    """The cost is the traffic that leaves the path on which it was `before`."""

    before: Routing
    name, label = "steady", "traffic moved"

    def score(self, routing: Routing, demand: Demand, utilization: FloatArray) -> float:
        if routing is self.before:
            return 0.0
        if isinstance(routing, ExplicitRouting) and routing.paths is self.before.paths:
            more = np.flatnonzero(routing.ratios > self.before.ratios)
            volumes = as_matrix(demand).ravel()[routing.paths.pair_of[more]]
            return float((volumes * (routing.ratios[more] - self.before.ratios[more])).sum())
        listed = DemandList.of(demand)
        old, new = self.before.in_use(listed.pairs), routing.in_use(listed.pairs)
        gained = np.maximum(new.ratios - old.ratios_of(new), 0.0)
        return float((listed.at(new.pair_of) * gained).sum())

    def least_paid(self, paths: PathSet, demand: Demand, prices: FloatArray) -> float:
        listed = DemandList.of(demand)
        old = self.before.in_use(listed.pairs)
        (volumes, least) = volumes_and_costs(paths, demand, prices)
        pair = np.searchsorted(listed.pairs, old.pair_of)
        paid = np.minimum(along(old.paths, prices), 1 + least[pair])
        return float((volumes[pair] * old.ratios * paid).sum())
