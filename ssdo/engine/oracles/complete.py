"""The oracles whose pool has every demand from the start, and the links in the network's order."""

import math

import numpy as np

from ssdo.arrays import FloatArray, IntArray, places_in
from ssdo.engine.oracles.base import Oracle
from ssdo.engine.oracles.search import OFFERS_PER_LINK, search_for
from ssdo.engine.oracles.shortcuts import is_road_like
from ssdo.engine.pool.pool import Pool
from ssdo.errors import TooLargeError
from ssdo.model.demand_list import Demand, DemandList
from ssdo.model.limits import MAX_HOPS
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import Routing
from ssdo.paths.explicit_layout import ranges, sum_by_link
from ssdo.paths.sequences import Sequences, taken
from ssdo.paths.some_pairs import SomePairs, summed
from ssdo.runtime.floats import round_off, rounded
from ssdo.runtime.memory import ALWAYS_FITS, require_memory
from ssdo.tasks.outcome import out_of_range
from ssdo.tasks.task import Task

_SHARE_ON_ROADS = 0.15  # On roads, a search aims to offer paths to this share of the pairs.
# With fewer demands for each link, each has to split. With more, their first routes spread them.
_FEWEST, _MOST = 0.3, 100
_BYTES_PER_DEMAND, _BYTES_PER_HOP = 250, 20  # at the peak, which is when the result is written


class Complete(Oracle):
    """Its unit of utilisation is the form's limit, and the rule sums the first loads.

    With no limit, that unit is the MLU of the start.
    """

    def __init__(self, task: Task, start: Routing) -> None:
        super().__init__(task, start)
        self._demand = DemandList.of(task.demand)

    def _fill(self, first_member: IntArray, members: IntArray | slice, ratios: FloatArray) -> None:
        """Give the pool its commodities and links. Their paths are there, and have these ratios."""
        network, demand, limit = self.task.paths.network, self._demand, self.task.form.limit
        pool, flows, links, count = self.pool, self.pool.flows, self.pool.links, len(demand.pairs)
        pool.status.n_commodities, pool.status.n_links = count, network.n_links
        flows.number[:count], flows.first_member[: count + 1] = demand.pairs, first_member
        self.flow_unit = network.capacity_unit * limit if limit else demand.max()
        rounded(demand.volumes, 1 / self.flow_unit, pool.volume)
        flows.flow[members] = np.repeat(pool.volume, np.diff(first_member)) * ratios
        inverse = links.inverse_capacity[:-1]
        inverse[:] = network.inverse_capacity
        util = np.zeros(network.n_links) if limit else pool.summed_utilization()
        scale = round_off(float(util.max(initial=0.0))) or 1.0
        self.util_unit = scale * self.flow_unit / network.capacity_unit
        if not (0 < self.util_unit < math.inf and 0 < pool.volume.sum() < math.inf):
            raise out_of_range(network, demand)
        inverse /= scale
        np.divide(1, inverse, out=pool.capacity, where=inverse > 0)
        links.number[:], links.priced[:], links.is_open[:] = *[np.arange(len(links.number))] * 2, 1
        pool.set_links(util / scale)

    def _lay_out(self, paths: Sequences, n_hops: int) -> None:
        """Make a pool with these paths, and with room for a link beyond the network's."""
        count, n_paths = len(self._demand.pairs), len(paths.first_hop) - 1
        self.pool = Pool(count, n_paths + count, n_hops, self.task.paths.network.n_links + 1)
        self.pool.flows.first_hop[: n_paths + 1], self.pool.status.n_paths = paths[0], n_paths


class Listed(Complete):
    """Listed paths, where much of the traffic may have to move. Their hops are not copied."""

    def __init__(self, task: Task, start: Routing) -> None:
        super().__init__(task, start)
        paths, pairs = task.paths.explicit(), self._demand.pairs
        self._lay_out(Sequences(paths.first_hop, paths.hops), 0)
        self.pool.take(self.pool.flows._replace(hops=paths.arrays.hops))
        low, high, flows = paths.first_path[pairs], paths.first_path[pairs + 1], self.pool.flows
        first_member, count = np.append(0, np.cumsum(high - low)), paths.n_paths
        members = slice(count) if first_member[-1] == count else ranges(low, high)[0]
        flows.origin[:count] = np.arange(count, dtype=np.uint32)
        flows.members[: first_member[-1]] = flows.origin[members]
        self._fill(first_member, members, start.ratios[members])

    def charge(self, link_price: FloatArray) -> None:
        """Only the links that have a price are read."""
        paths, totals = self.task.paths.explicit(), self.pool.flows.price
        if self.pool.flows.hops is not paths.arrays.hops:
            super().charge(link_price)
            return
        totals[paths.n_paths : self.pool.status.n_paths] = 0.0  # These only drop traffic.
        sum_by_link(paths.link_index, link_price, totals[: paths.n_paths])

    def result(self) -> tuple[Routing, Demand]:
        return self._listed_result(self.pool.splits())


class Searching(Complete):
    """Two-hop paths or all routes: the pool has the paths in use, and those that a search offers.

    Its `Search` offers paths to this `share` of the pairs besides the usual, and takes `others`.
    """

    def __init__(self, task: Task, start: Routing, share: float, others: int) -> None:
        began = task.progress.seconds
        super().__init__(task, start)
        some = start.in_use(pairs := self._demand.pairs)
        self._lay_out(some.paths, len(some.paths.hops))
        flows, count = self.pool.flows, len(some.ratios)
        flows.hops[: len(some.paths.hops)] = some.paths.hops
        flows.members[:count] = np.arange(count)
        self._fill(some.grouped()[1], slice(count), some.ratios)
        aim, self.is_on_roads = OFFERS_PER_LINK * task.paths.network.n_links, is_on_roads(task)
        aim = _SHARE_ON_ROADS * len(pairs) if self.is_on_roads else aim + share * len(pairs)
        self.search = search_for(task.paths, pairs, task.progress, aim, others)
        task.progress.reserve(task.progress.seconds - began)  # Finishing takes about as long.

    def limit_flows(self, paths: IntArray, owner: IntArray, cost: float) -> None:
        """A search offers such a path again, at the cost of a new one, if it should take more."""
        self.pool.flows.most[paths] = self.pool.flows.flow[paths]

    def result(self) -> tuple[Routing, Demand]:
        task, pairs, found = self.task, self._demand.pairs, self.pool.splits()
        some = SomePairs(pairs[found.owner], taken(self.pool.paths, found.paths), found.ratios)
        some, stated = summed(some) if task.form.previous else some, self.start.stated_pairs
        if len(idle := stated[places_in(pairs[found.sent > 0], stated) < 0]):
            some = some.merged(self.start.in_use(idle))
        routing = task.paths.routing_of(some, isinstance(task.demand, DemandList))
        return routing, self._carried(pairs, found.sent)


def require_room(routes: AllPaths, demand: Demand) -> None:
    """Raise TooLargeError, before any search, unless a path for each demand will fit."""
    count = len(demand.pairs) if isinstance(demand, DemandList) else np.count_nonzero(demand)
    if count * routes.network.n_nodes > ALWAYS_FITS:
        hops = count * routes.mean_hops
        if hops > MAX_HOPS:
            raise TooLargeError(f"the paths would have over {MAX_HOPS:,} hops; use fewer demands")
        need = _BYTES_PER_DEMAND * count + _BYTES_PER_HOP * hops
        require_memory(need, f"a solve over all routes with {count:,} demands")


def is_on_roads(task: Task) -> bool:
    """Say whether the task has many demands, but far from all pairs, on a road-like network."""
    routes, demand, n_links = task.paths.routes, task.demand, task.paths.network.n_links
    if not (routes and is_road_like(routes, routes.network.n_nodes)):
        return False
    count = len(demand.pairs) if isinstance(demand, DemandList) else int(np.count_nonzero(demand))
    n_sources = int(np.count_nonzero(demand.sum(axis=1)))
    return _FEWEST * n_links < count < _MOST * n_links and is_road_like(routes, n_sources)
