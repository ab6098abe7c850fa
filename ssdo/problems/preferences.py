"""A second aim: the least cost of any routing that keeps to a limit on the first.

Take link prices λ ≥ 0. The traffic pays at most Σ λ × capacity × limit for the links. So its cost
is at least what it would pay, in costs and prices together, on its cheapest paths, less that sum.

Where only so much must be carried, one more price μ is paid for each unit of that. A pair then
carries its traffic only if that costs it less than μ.
"""

from abc import abstractmethod
from dataclasses import KW_ONLY, dataclass

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.model.demand_list import Demand, DemandList, as_matrix
from ssdo.model.network import Network
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.sequences import along
from ssdo.problems.base import Form, Objective
from ssdo.problems.cheapest import Charges

_ROUNDING = 1e-11  # A flow that rises by this share has not moved.


@dataclass(frozen=True, eq=False)
class Preference(Objective):
    """A link's price is the cost that a further unit of room on it would save.

    `limit` is on the MLU, or on the mean of a window's. With `least_carried`, the prices end in μ.
    """

    limit: float
    _: KW_ONLY
    least_carried: float | None = None
    window: FloatArray | None = None

    @property
    def may_drop(self) -> bool:  # type: ignore[override]
        return self.least_carried is not None

    @abstractmethod
    def least_paid(self, paths: PathSet, charges: Charges) -> tuple[FloatArray, FloatArray]:
        """Return parts of the demand, and the least that a unit of each could pay with no limit."""

    def revenue(self, network: Network, prices: FloatArray) -> float:
        """Return the most that the traffic can pay for the links."""
        own = prices[..., : network.n_links] * np.where(
            np.isfinite(network.capacity), network.capacity, 0
        )
        revenues = np.atleast_1d(own.sum(axis=-1))
        return float(self.limit * len(revenues) * revenues.max())

    def bound(self, paths: PathSet, demand: Demand, prices: FloatArray) -> float:
        network = paths.network
        with np.errstate(all="ignore"):
            own = prices[..., : network.n_links] * np.isfinite(network.capacity)
            volumes, costs = self.least_paid(paths, Charges(demand, own, self.window))
            if self.least_carried is None:
                paid = (volumes * costs).sum()
            else:
                gains = volumes * np.maximum(prices[-1] - costs, 0.0)
                paid = prices[-1] * self.least_carried - gains.sum()
            bound = float(paid - self.revenue(network, prices))
        return bound if 0 < bound < np.inf else 0.0


@dataclass(frozen=True, eq=False)
class Short(Preference):
    """The cost is Σ flow × length."""

    lengths: FloatArray  # one a link
    name, label = "short", "total length"

    def form(self, network: Network) -> Form:
        return Form(self.limit, lengths=self.lengths, least_carried=self.least_carried)

    def score(self, routing: Routing, demand: Demand, utilization: FloatArray) -> float:
        network = routing.paths.network
        if self.window is None and not network.has_infinite_links:
            return float((utilization * network.capacity * self.lengths).sum())
        some = routing.in_use((listed := DemandList.of(demand)).pairs)
        flows = listed.at(some.pair_of) * some.ratios
        return float((flows * along(some.paths, self.lengths)).sum())

    def least_paid(self, paths: PathSet, charges: Charges) -> tuple[FloatArray, FloatArray]:
        return charges.cheapest(paths, self.lengths)


@dataclass(frozen=True, eq=False)
class Steady(Preference):
    """The cost is the traffic that a path carries beyond its share of the demand `before`.

    Where some may be dropped, that is a share of all that is `offered`.
    """

    before: Routing
    offered: Demand | None = None
    name, label = "steady", "traffic moved"

    def form(self, network: Network) -> Form:
        return Form(self.limit, previous=self.before, least_carried=self.least_carried)

    def score(self, routing: Routing, demand: Demand, utilization: FloatArray) -> float:
        if routing is self.before:
            return 0.0
        if routing.paths.is_listed and routing.paths is self.before.paths and not self.may_drop:
            more = np.flatnonzero(routing.ratios > self.before.ratios)
            volumes = as_matrix(demand).ravel()[routing.paths.explicit().pair_of[more]]
            return float((volumes * (routing.ratios[more] - self.before.ratios[more])).sum())
        carried = DemandList.of(demand)
        offered = carried if self.offered is None else DemandList.of(self.offered)
        old, new = self.before.in_use(carried.pairs), routing.in_use(carried.pairs)
        flows = carried.at(new.pair_of) * new.ratios
        gained = flows - offered.at(new.pair_of) * old.ratios_of(new)
        return float(gained[gained > _ROUNDING * flows].sum())

    def least_paid(self, paths: PathSet, charges: Charges) -> tuple[FloatArray, FloatArray]:
        pairs, (volumes, least) = DemandList.of(charges.demand).pairs, charges.cheapest(paths)
        old = self.before.in_use(pairs)
        pair = np.searchsorted(pairs, old.pair_of)
        return volumes[pair] * old.ratios, np.minimum(charges.along(old), 1 + least[pair])
