"""The rule for the least MLU: link prices may have any scale, and bound it as in `problems.mlu`.

A link's weight is its capacity times its price.
"""

import math

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.base import Patience, Stuck
from ssdo.engine.multipliers import Tuning, steer
from ssdo.engine.oracles.complete import Searching, require_room
from ssdo.engine.oracles.search import Asked, Searched
from ssdo.engine.pool.arrays import Links, Status
from ssdo.engine.pool.pricing import price_pool, queue_all
from ssdo.engine.pool.sweeps import sweep_pool
from ssdo.engine.primal_dual.in_play import InPlay, under_mlu
from ssdo.engine.rules.base import NUDGES, Pacing, Rule, nudges_for
from ssdo.engine.special.flows.bottleneck import Bottlenecks
from ssdo.model.demand_list import DemandList
from ssdo.model.network import Network
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import Routing
from ssdo.paths.some_pairs import NO_PAIRS
from ssdo.runtime.compiler import lean_kernel
from ssdo.tasks.outcome import SAFETY, Outcome, Start
from ssdo.tasks.task import Task

DRIFTED = 1e-4  # An MLU below this share of the pool's unit has too few digits left to go on with.
# An unused path stays in play if it costs this share of a link's mean price extra, in sweeps and in
# primal-dual steps. More keeps idle paths in play, and less misses some until later.
MARGIN, WIDE_MARGIN = 0.03, 0.15
_CROWD = 10  # None stays once the queue has this many pairs for each priced link.
_OFFERS_PER_PAIR = 0.005  # A search aims to offer paths to this share of the pairs.
# A lower target takes fewer pricing passes, and moves more pairs than need move.
_TUNING = Tuning(descent=0.5, reached=0.03, tries=3, regret_ratio=12.0)
# While the cheapest routes cost under this share of what pairs pay, there is capacity yet to find.
# The target then falls once the mean utilisation is within the second share of the last descent,
# and no try is counted unless that mean has changed by under the third.
_FREE, _NEAR, _STILL = 0.2, 0.2, 0.002
# The sweeps after a pass do this multiple of its work, with no multipliers and with them.
_SWEEPING, _SWEEPING_LATER = 0.6, 1.5
# Paths are lacking while new routes save this share of what else is left of the gap. There are then
# only a few sweeps, and primal-dual steps restart.
_LACKING, _FEW_SWEEPS, _MANY_SWEEPS = 0.3, 6, 100
# Under multipliers, sweeps are slow after so many rounds if fewer pairs than the second figure pay
# for each priced link, and otherwise once the gap has taken the third to halve.
_TRIAL_ROUNDS, _FEW_PAIRS, _HALVING_ROUNDS = 8, 2.0, 12
_FIRST_TARGET = 0.8  # With no prices to start from, steps price the links above this share of MLU.


class LeastMlu(Rule):
    """What the rule needs on any kind of route."""

    def hand_over(self) -> None:
        status = self.pool.status
        self.pool.set_links(self.pool.utilization)
        status.target_util, status.n_queued, status.tries = status.current_mlu, 0, 0
        status.multiplier_sum = status.mean_util = status.descent = 0.0

    def _require_digits(self, mlu: float, bound: float) -> None:
        if not math.isfinite(self.pool.status.current_mlu):
            raise Stuck("a utilisation is no longer finite")
        if mlu <= DRIFTED or mlu - bound < 2 * SAFETY:
            raise Stuck("its sums have no more digits")

    def _set_prices(self, weights: FloatArray) -> None:
        self.pool.price[:] = self.in_pool(weights) * self.pool.inverse_capacity

    def _weights_of(self, price: FloatArray) -> FloatArray:
        """Return the network's link weights, which sum to one, or none if `price` is unsound."""
        links, weights = self.pool.links, np.zeros(self.task.paths.network.n_links)
        own = price * links.capacity[: len(price)]
        if 0 < (total := np.add.reduce(own)) < math.inf:
            weights.put(links.number[: len(price)], own / total)
        return weights


class SearchedMlu(LeastMlu):
    """Over all routes, which is column generation. A round is one search."""

    patience, pacing = Patience(40, share_of_past=0.5), Pacing(32, 0.1, 200, 30.0, 30.0)

    def __init__(self, task: Task, start: Start) -> None:
        assert isinstance(task.paths, AllPaths)
        require_room(task.paths, task.demand)
        network, routing = task.paths.network, start.routing or task.paths.first_routing()
        if network.has_infinite_links:
            routing = _on_free_routes(task.paths, routing, DemandList.of(task.demand))
        super().__init__(task, Searching(task, routing, _OFFERS_PER_PAIR, network.n_nodes))
        status, self._unit = self.pool.status, self.oracle.util_unit
        self._own_bound, self._weights = task.objective.quick_bound(network, task.demand)
        self.bound, self._untried = max(start.bound, self._own_bound), start.prices
        status.factor, status.n_priced = task.factor, network.n_links
        status.current_mlu = status.target_util = self.pool.utilization.max()
        status.bound, self.score = self.bound / self._unit, float(status.current_mlu * self._unit)
        self.pool.keep()
        self._last_mean, self._bottlenecks = 0.0, None
        if isinstance(task.demand, np.ndarray) and not self.oracle.is_on_roads:
            self._bottlenecks = Bottlenecks(task.paths, task.demand)

    def _score_flows(self) -> None:
        mlu = self.pool.status.current_mlu = self.pool.utilization.max()
        if 0 <= (score := float(mlu * self._unit)) < self.score or mlu < 0:
            self.score = max(score, 0.0)
            self.pool.keep()
        self._require_digits(self.score / self._unit, self.bound / self._unit)

    def _offer(self, bound: float, price: FloatArray) -> None:
        """Keep a `bound`, less a margin for rounding, if it is the best. NaN is not."""
        if self._own_bound < (bound := bound - SAFETY * self._unit) <= self.score:
            self._own_bound, self._weights = bound, self._weights_of(price)
            self.bound = max(self.bound, bound)
            self.pool.status.bound = self.bound / self._unit

    def _search(self, nudges: float) -> Searched:
        """Search for cheaper routes under the pool's prices, and take the bound."""
        pool, status, price = self.pool, self.pool.status, self.pool.price
        capacity = pool.capacity
        assert self.oracle.search
        if not 0 < (price_sum := (price * capacity).sum()) < math.inf:
            raise Stuck("its prices have left the finite numbers")
        status.mean_util = (price * capacity * pool.utilization).sum() / price_sum
        inverse, target = pool.links.inverse_capacity[:-1], status.target_util
        share = nudges * (1 - self.bound / self.score)
        cost = price + nudges_for(pool.links.shifted_util[:-1] / target, inverse, share * price_sum)
        payment, self._n_paying = price_pool(pool, price)
        known = pool.flows.least[: status.n_commodities]
        asked = Asked(cost, known, pool.volume, target / inverse, pool.mean_hops)
        found, self.rounds = self.oracle.search(asked), self.rounds + 1
        least = payment - found.savings
        status.regret, self.pass_work = status.mean_util - least / price_sum, found.work
        if not self.task.progress.expired:
            self._offer(float(least / (price_sum * (1 + share)) * self._unit), cost)
        return found._replace(savings=found.savings / price_sum)

    def _tries_start_prices(self) -> bool:
        weights, self._untried = self._untried, None
        if weights is not None:
            self._set_prices(weights)
        return weights is not None and bool(self.pool.price.any()) and bool(self._search(0.0))

    def _take(self, found: Searched, margin: float) -> None:
        """Take the offers into the pool, and queue its paths. The new ones are all in play."""
        pool = self.pool
        pool.status.margin = margin * pool.price.sum() / np.count_nonzero(pool.price)
        pool.add(found.offers, pool.status.margin, price=-np.inf)
        pool.status.margin = max(pool.status.margin, 0.0)
        queue_all(pool)

    def sweep(self) -> None:
        pool, status = self.pool, self.pool.status
        if self._tries_start_prices():
            return
        if self._bottlenecks and status.multiplier_sum == 0:
            self._offer(*self._bottlenecks.tightest(pool.links.shifted_util[:-1]))
        if self.is_proven:
            return
        self._steer()
        found = self._search(NUDGES)
        if self.is_proven or self.task.progress.expired:
            return
        n_priced = np.count_nonzero(pool.price)
        self._take(found, -np.inf if status.n_queued >= _CROWD * n_priced else MARGIN)
        work = (found.work + pool.n_hops) * (
            _SWEEPING_LATER if status.multiplier_sum else _SWEEPING
        )
        is_lacking = found.savings > _LACKING * (status.current_mlu - status.mean_util)
        sweep_pool(pool, _FEW_SWEEPS if is_lacking else _MANY_SWEEPS, work)
        self._score_flows()
        if not status.multiplier_sum:
            self._mark = np.inf
        are_few = status.multiplier_sum > 0 and self._n_paying < _FEW_PAIRS * n_priced
        is_late = self._rounds_since_halving(self.score - self.bound) > _HALVING_ROUNDS
        self.is_slow = bool(is_late or (are_few and self.rounds > _TRIAL_ROUNDS))

    def _steer(self) -> None:
        pool, status = self.pool, self.pool.status
        if status.multiplier_sum == 0 and status.regret > (1 - _FREE) * status.mean_util > 0:
            status.tries -= abs(status.mean_util - self._last_mean) > _STILL * status.mean_util
            self._last_mean = status.mean_util
            if status.mean_util - status.target_util < _NEAR * status.descent:
                status.current_mlu = min(status.current_mlu, status.target_util)
        _steer(pool.link_handle, status, _TUNING)
        np.maximum(pool.links.shifted_util[:-1] - status.target_util, 0.0, out=pool.price)

    def review(self, work: int) -> bool:
        pool, status = self.pool, self.pool.status
        self._score_flows()
        self._tries_start_prices()
        if not pool.price.any():
            np.maximum(pool.utilization - _FIRST_TARGET * status.current_mlu, 0.0, out=pool.price)
        status.target_util = status.current_mlu
        found = self._found = self._search(NUDGES)
        rest = status.current_mlu - status.mean_util + status.regret - found.savings
        return bool(found.savings > _LACKING * rest)

    def in_play(self) -> InPlay | None:
        pool, status = self.pool, self.pool.status
        self._take(self._found, WIDE_MARGIN)
        if status.n_queued:
            return under_mlu(pool, self.score / self._unit)
        pool.price[:] = pool.utilization == status.current_mlu  # No pair can pay less.
        return None

    def outcome(self) -> Outcome:
        found = Outcome.of(self.oracle.result()[0], self.task.demand)
        return found._replace(bound=self._own_bound, prices=self._weights)


@lean_kernel
def _steer(links: Links, status: Status, tuning: Tuning) -> None:
    if status.multiplier_sum == 0:
        status.mean_util = 0.0  # The first multipliers are not scaled by a pass that had none.
    steer(links, status, tuning)


def _on_free_routes(routes: AllPaths, start: Routing, demand: DemandList) -> Routing:
    """Put each pair that has a route of infinite capacity on it, since that loads no other link."""
    network, links = routes.network, np.flatnonzero(np.isinf(routes.network.capacity))
    ends = network.tails[links], network.heads[links]
    unlimited = Network(
        network.nodes, *ends, network.capacity[links], no_transit=network.no_transit
    )
    free = NO_PAIRS.including(unlimited, demand.pairs)
    free.paths.hops[:] = links[free.paths.hops]
    free = free.within(network, routes.slack)
    others = start.in_use(np.setdiff1d(start.stated_pairs, free.pair_of))
    return routes.routing_of(free.merged(others), is_sparse=True)
