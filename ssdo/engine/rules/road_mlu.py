"""The least MLU on a road-like network, by the exponential method of multipliers (Bertsekas).

After each sweep, a link's price grows exponentially with its utilisation, and all are scaled back.
Prices thus gather on the bottleneck, while a floor that falls as they settle keeps routes short.
"""

import numpy as np

from ssdo.arrays import IntArray
from ssdo.engine.oracles.search import Asked, Searched
from ssdo.engine.pool.levelling import level
from ssdo.engine.pool.pricing import price_pool, queue_all
from ssdo.engine.rules.least_mlu import SearchedMlu
from ssdo.model.demand_list import DemandList
from ssdo.problems.cuts import cut_by_prices
from ssdo.tasks.outcome import Start
from ssdo.tasks.task import Task

# Sharpness × MLU begins at the first figure, and each round multiplies it by the second. It stops
# at the third, or at the fourth over the gap. Sharper prices dwell on fewer links at a time.
_SOFTEST, _GROWTH, _SHARP, _PER_GAP, _SHARPEST = 2.0, 1.25, 50.0, 2.0, 2000.0
# If all links were full, the floor would be this many times the gap that the prices leave. It falls
# with a link's room at the second share of the sharpness, to the third share of a full link's.
# A lower floor leaves cheap corridors that all pairs want and few can use.
_FLOOR, _FLOOR_SHARPNESS, _EMPTY = 2.0, 0.2, 0.1
_SPREAD = 5.0  # An offer raises its links' prices, for later ones, as if it had so many volumes.
_SWEEPS = 3  # in a round. All but the first take only the pairs that have just moved.
_WORTH_MOVING, _WIDEST_GAP = 0.1, 0.01  # A move must save this share of the gap, up to the second.
_KEPT = (
    15.0  # An unused path stays if it is within this many times that saving of the dearest used.
)
_HALVING_ROUNDS = 25  # Sweeps are slow once the gap has taken so many rounds to halve.


class RoadMlu(SearchedMlu):
    """The pool's links have no multipliers: the prices hold all that is remembered."""

    def __init__(self, task: Task, start: Start) -> None:
        super().__init__(task, start)
        self._random, self._demand = np.random.default_rng(0), DemandList.of(task.demand)
        self._sharpness = self._bound_of_prices = 0.0
        self._sharpness_limit = _SOFTEST

    def _raise_prices(self, power: float) -> None:
        """Multiply them by exp(`power` × utilisation), scale them back, and apply the floor."""
        pool, util = self.pool, self.pool.utilization
        pool.price[:] *= np.exp(power * (util - util.max()))
        pool.price[:] /= (pool.price * pool.capacity).sum()
        room = np.maximum(self.score / self._unit - util, 0.0)
        full = _FLOOR * (1 - self._bound_of_prices / self.score) / len(util) * pool.inverse_capacity
        floor = full * (np.exp(-_FLOOR_SHARPNESS * self._sharpness * room) + _EMPTY)
        np.maximum(pool.price, floor, out=pool.price)

    def _search_and_bound(self) -> tuple[Searched, float]:
        """Return the offers, and what a unit of traffic pays. A cut often proves the most."""
        pool, price, demand = self.pool, self.pool.price, self._demand
        assert self.oracle.search
        payment, known = price_pool(pool, price)[0], pool.flows.least[: len(pool.volume)]
        rise = _SPREAD * self._sharpness * price * pool.inverse_capacity
        room = self.score / self._unit / pool.inverse_capacity
        found = self.oracle.search(
            Asked(price, known, pool.volume, room, pool.mean_hops, rise=rise)
        )
        if not self.task.progress.expired:
            bound = (payment - found.savings) / (price * pool.capacity).sum() * self._unit
            self._bound_of_prices = max(self._bound_of_prices, bound)
            self._offer(bound, price)
            paid = np.cumsum(known * pool.volume)
            pair = demand.pairs[paid.searchsorted(self._random.random() * paid[-1])]
            network = self.task.paths.network
            self._offer(*cut_by_prices(network, demand, price, pair // network.n_nodes))
        return found, payment / pool.volume.sum()

    def sweep(self) -> None:
        if self._tries_start_prices():
            return
        pool, gap, last = self.pool, 1 - self.bound / self.score, self._sharpness
        if not pool.price.any():
            pool.price[:] = pool.inverse_capacity
        sharpness = min(self._sharpness_limit, max(_SHARP, _PER_GAP / gap))
        self._sharpness_limit = min(_GROWTH * sharpness, _SHARPEST)
        self._sharpness, self.rounds = sharpness * self._unit / self.score, self.rounds + 1
        self._raise_prices(self._sharpness - last)
        found, mean_price = self._search_and_bound()
        if self.is_proven or self.task.progress.expired:
            return
        tolerance = _WORTH_MOVING * min(gap, _WIDEST_GAP)
        pool.add(found.offers, _KEPT * tolerance * mean_price, price=-np.inf)
        pool.status.margin = np.inf
        queue_all(pool)
        turns: IntArray = np.arange(pool.status.n_queued)
        for _ in range(_SWEEPS):
            turns = level(pool, self._random.permutation(turns), self._sharpness, tolerance)
            self._score_flows()
            self._raise_prices(self._sharpness / _SWEEPS)
        self.is_slow = self._rounds_since_halving(self.score - self.bound) > _HALVING_ROUNDS
