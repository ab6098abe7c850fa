"""What the two engines of column generation share: a pool, from a turn's start to its result."""

import math
from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray, places_in
from ssdo.engine.base import Engine, Patience, Stuck
from ssdo.engine.columns.offers import Prices
from ssdo.engine.columns.pool import Pool
from ssdo.engine.columns.pricing import Priced, Pricer
from ssdo.errors import TooLargeError
from ssdo.model.demand_list import Demand, DemandList
from ssdo.model.limits import MAX_HOPS
from ssdo.model.network import Network
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.graph import mean_hops
from ssdo.paths.partial import PartialRouting, completed
from ssdo.paths.some_pairs import NO_PAIRS, SomePairs
from ssdo.problems.mlu import Mlu
from ssdo.runtime.floats import round_off
from ssdo.runtime.memory import ALWAYS_FITS, require_memory
from ssdo.tasks.outcome import SAFETY, Outcome, Start, out_of_range
from ssdo.tasks.task import Task

# Most links are free, so the search adds a nudge to each: a weight that grows with its utilisation,
# from the share `_EMPTY` of a full link's. Ties thus go to few hops, wide links and spare room. All
# the nudges come to this share of the gap that is left, which the bound may lose.
_NUDGES, _EMPTY = 0.1, 0.1
_BYTES_PER_DEMAND, _BYTES_PER_HOP = 200, 20  # at the peak, which is when the result is written
_DRIFTED = 0.01  # Loads are summed afresh once the MLU has fallen to this share of what it was.


class Links(NamedTuple):
    """One entry a link. The unit of utilisation is about the MLU when loads were last summed."""

    priced: IntArray  # a list of them all, since any may take on a multiplier
    side: IntArray  # a mark that is zero between moves
    capacity: FloatArray
    inverse_capacity: FloatArray
    shifted_util: FloatArray  # utilisation plus multiplier
    multiplier: FloatArray
    price: FloatArray  # of a unit of flow


class ColumnEngine(Engine):
    """A routing under change, as a pool of paths. A round is one pricing pass."""

    patience, comes_back = Patience(40, share_of_past=0.5), True

    @staticmethod
    def suits(task: Task) -> bool:
        return type(task.objective) is Mlu and isinstance(task.paths, AllPaths)

    def __init__(self, task: Task, start: "Start | ColumnEngine") -> None:
        if isinstance(start, ColumnEngine):
            vars(self).update(vars(start), rounds=0.0, is_slow=False)
            return
        assert isinstance(task.paths, AllPaths) and isinstance(
            start.routing, ExplicitRouting | None
        )
        self._task, self._network = task, (network := task.paths.network)
        began = task.progress.seconds
        require_room(network, task.demand)
        self._demand = demand = DemandList.of(task.demand)
        some = (start.routing.stated() if start.routing else NO_PAIRS).including(
            network, demand.pairs
        )
        some = _on_free_routes(task.paths, some, demand) if network.has_infinite_links else some
        self.pool = Pool(network, some, demand)
        self._pricer = Pricer(task.paths, self.pool.pairs, task.progress)
        self.status = self.pool.status
        self.status.factor, self.status.n_priced = task.factor, network.n_links
        self._own_bound, self._weights = task.objective.quick_bound(network, demand)
        self.bound, self._untried = max(start.bound, self._own_bound), start.prices
        self.score = self._sum_loads()
        task.progress.reserve(task.progress.seconds - began)  # Finishing takes about as long.

    def _sum_loads(self) -> float:
        """Sum the loads afresh, with no multipliers, and return the MLU in the caller's units."""
        network, status = self._network, self.status
        with np.errstate(all="ignore"):
            util = self.pool.load() * network.inverse_capacity
            peak = float(util.max())
            scale = round_off(peak) or 1.0
            self._unit = scale * self._demand.max() / network.capacity_unit
            if not 0 < self._unit < math.inf:
                raise out_of_range(network, self._demand)
            inverse, count = network.inverse_capacity / scale, network.n_links
            numbers = np.arange(count, dtype=np.uint32), np.zeros(count, np.uint8)
            self.links = Links(*numbers, 1 / inverse, inverse, util / scale, *np.zeros((2, count)))
        status.current_mlu = status.target_util = peak / scale
        status.multiplier_sum = status.mean_util = status.descent = 0.0
        status.bound, status.tries = self.bound / self._unit, 0
        return float(status.current_mlu * self._unit)

    @property
    def is_proven(self) -> bool:
        return self.score <= self.bound * self._task.factor

    @property
    def mean_price(self) -> float:
        """Of the links that have one."""
        return float(self.links.price.sum() / np.count_nonzero(self.links.price))

    def score_flows(self) -> None:
        """Find the MLU, and keep the routing if it is the best. It may raise Stuck."""
        mlu = self.status.current_mlu = (self.links.shifted_util - self.links.multiplier).max()
        if not math.isfinite(mlu):
            raise Stuck("a utilisation is no longer finite")
        if (score := float(mlu * self._unit) if mlu > _DRIFTED else self._sum_loads()) < self.score:
            self.score = score
            self.pool.keep()

    def offer(self, bound: float, weights: FloatArray) -> None:
        """Keep a `bound`, less a margin for rounding, if it is the best. NaN is not."""
        if self._own_bound < (bound := (1 - SAFETY) * bound) <= self.score:
            self._own_bound, self._weights = bound, weights / weights.sum()
            self.bound = max(self.bound, bound)
            self.status.bound = self.bound / self._unit

    def try_start_prices(self) -> bool:
        """Take the bound of the link weights that came with the start, if there are any left."""
        weights, self._untried = self._untried, None
        if weights is None or not (price := weights * self.links.inverse_capacity).any():
            return False
        self.links.price[:] = price
        self.pricing_pass(nudges=0.0)
        return True

    def pricing_pass(self, nudges: float | None = None) -> Priced:
        """Search for cheaper routes under `links.price`, and take the bound that comes of it."""
        links, status, priced = self.links, self.status, np.flatnonzero(self.links.price)
        util, weights = links.shifted_util - links.multiplier, np.zeros(len(links.price))
        weights[priced] = links.price[priced] * links.capacity[priced]
        price_sum = weights.sum()
        if not 0 < price_sum < math.inf:
            raise Stuck("its prices have left the finite numbers")
        status.mean_util = (weights * util).sum() / price_sum
        share = _NUDGES * (1 - self.bound / self.score) if nudges is None else nudges
        fullness = links.shifted_util / status.target_util
        weights += nudges_for(fullness, links.inverse_capacity, share * price_sum)
        prices = Prices(
            links.price, weights * links.inverse_capacity, links.capacity * status.target_util
        )
        found = self._pricer.search(prices, self.pool.handles[1], self.pool.mean_hops)
        status.regret, self.rounds = status.mean_util - found.bill / price_sum, self.rounds + 1
        self.offer(float(found.bill / weights.sum() * self._unit), weights)
        return found._replace(savings=found.savings / price_sum)

    def finish(self) -> Outcome:
        network, some = self._network, self.pool.best()
        is_sparse = isinstance(self._task.demand, DemandList)
        routing = PartialRouting.of(network, some) if is_sparse else completed(network, some)
        util = some.load(self._demand, network.n_links) / network.capacity
        return Outcome(routing, util, self._own_bound, self._weights)


def nudges_for(fullness: FloatArray, inverse_capacity: FloatArray, total: float) -> FloatArray:
    """Return a weight for each link, which grows with its `fullness`. They come to `total`."""
    squares = np.minimum(fullness, 1.0) ** 2
    extra = (_EMPTY + squares * squares) * (inverse_capacity > 0)
    return extra * (total / extra.sum())


def _on_free_routes(routes: AllPaths, some: SomePairs, demand: DemandList) -> SomePairs:
    """Put each pair that has a route of infinite capacity on it, since that loads no other link."""
    network, links = routes.network, np.flatnonzero(np.isinf(routes.network.capacity))
    ends = network.tails[links], network.heads[links]
    unlimited = Network(
        network.nodes, *ends, network.capacity[links], no_transit=network.no_transit
    )
    free = NO_PAIRS.including(unlimited, demand.pairs)
    free.paths.hops[:] = links[free.paths.hops]
    free = free.within(network, routes.slack)
    return free.merged(some.only(np.flatnonzero(places_in(free.pair_of, some.pair_of) < 0)))


def require_room(network: Network, demand: Demand) -> None:
    """Raise TooLargeError, before any search, unless a path for each demand will fit."""
    count = len(demand.pairs) if isinstance(demand, DemandList) else np.count_nonzero(demand)
    if count * network.n_nodes > ALWAYS_FITS:
        hops = count * mean_hops(network)
        if hops > MAX_HOPS:
            raise TooLargeError(f"the paths would have over {MAX_HOPS:,} hops; use fewer demands")
        need = _BYTES_PER_DEMAND * count + _BYTES_PER_HOP * hops
        require_memory(need, f"a solve over all routes with {count:,} demands")
