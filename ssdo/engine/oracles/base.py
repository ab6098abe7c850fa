"""What a rule for link prices asks of the routes that are allowed."""

from abc import ABC, abstractmethod

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.engine.oracles.search import Search
from ssdo.engine.pool.pool import Offers, Pool, Splits
from ssdo.model.demand_list import Demand, DemandList, as_matrix
from ssdo.paths.base import Routing
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.sequences import taken
from ssdo.tasks.task import Task


class Oracle(ABC):
    """It fills a `pool` from a routing, and makes a routing of the pool's best flows.

    Unless it has a `search`, each commodity in the pool has all of its paths there.
    """

    pool: Pool
    flow_unit: float  # These two are one in the pool, in the caller's units.
    util_unit: float
    search: Search | None = None
    is_complete = True  # whether all the demand is in the pool
    is_on_roads = False  # whether there are many demands with long routes, on a road-like network
    first_peak = 1.0  # the highest utilisation that the pool's fixed loads are reckoned from

    def __init__(self, task: Task, start: Routing) -> None:
        self.task, self.start = task, start

    def open_priced(self) -> None:  # noqa: B027
        """Take in the demand that could leave a link which has a price."""

    def charge(self, link_price: FloatArray) -> None:
        """Set each path's `price` to the sum of its links'."""
        self.pool.sum_along(link_price, self.pool.flows.price)

    def start_cost(self, lengths: FloatArray) -> float:
        """Return Σ flow × length for all the start's traffic. Only an incomplete pool needs it."""
        raise NotImplementedError

    def utilization(self, own: FloatArray) -> FloatArray:
        """Return the utilisations of the network's links, given those of the pool's."""
        return own * self.util_unit

    def limit_flows(self, paths: IntArray, owner: IntArray, cost: float) -> None:
        """Let `paths` hold their present flows for nothing, and any more at a `cost`."""
        pool, flow = self.pool, self.pool.flows.flow[paths]
        used = np.flatnonzero(flow)
        pool.flows.cost[paths], pool.flows.flow[paths] = cost, 0.0
        copies, origin = Offers(owner[used], taken(pool.paths, paths[used])), pool.flows.origin
        pool.add(copies, flow=flow[used], most=flow[used], origin=origin[paths[used]])

    @abstractmethod
    def result(self) -> tuple[Routing, Demand]:
        """Return the routing of the best flows, and the traffic that it carries.

        The pool is of no use afterwards. A pair that sends nothing keeps its split.
        """

    def _carried(self, pairs: IntArray, sent: FloatArray) -> Demand:
        """Return the demand, of which some `pairs` send only a share."""
        demand = self.task.demand
        if sent.min(initial=1.0) == 1:
            return demand
        if isinstance(demand, DemandList):
            volumes = demand.volumes * sent
            return DemandList(demand.n_nodes, demand.pairs, volumes).where(volumes > 0)
        carried = as_matrix(demand).copy()
        carried.ravel()[pairs] *= sent
        return carried

    def _listed_result(self, found: Splits) -> tuple[Routing, Demand]:
        """Return the `result` where commodities are pairs, and their paths are listed."""
        paths, flows = self.task.paths.explicit(), self.pool.flows
        pairs, is_idle = flows.number[: len(found.sent)], np.ones(paths.counts.size, bool)
        is_idle[pairs] = found.sent == 0
        ratios = self.start.ratios * is_idle.repeat(paths.counts.ravel())
        np.add.at(ratios, flows.origin[found.paths], found.ratios)
        is_own = paths is self.task.paths
        routing = ExplicitRouting(paths, ratios) if is_own else self.task.paths.routing(ratios)
        return routing, self._carried(pairs, found.sent)
