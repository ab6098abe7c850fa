"""The least MLU on a road-like network, by the exponential method of multipliers (Bertsekas).

After each sweep, a link's price is multiplied by a power of its utilisation above the mean. Prices
thus gather on the bottleneck, while a floor that falls with the gap keeps routes short.
"""

import numpy as np

from ssdo.engine.oracles.search import Asked
from ssdo.engine.pool.levelling import floor_prices, level
from ssdo.engine.pool.pricing import price_pool, queue_all
from ssdo.engine.rules.least_mlu import SearchedMlu
from ssdo.problems.cuts import cut_by_prices
from ssdo.model.demand_list import DemandList
from ssdo.tasks.outcome import Start
from ssdo.tasks.task import Task

# Sharpness × MLU begins at the first figure, and each round multiplies it by the second, up to the
# third. Sharper prices level the loads sooner, but dwell on fewer links at a time.
_SOFTEST, _GROWTH, _SHARPEST = 2.0, 1.25, 50.0
_FLOOR = 2.0  # The floor comes to at most this many times the gap, where all prices come to one.
_SWEEPS = 3  # in a round. All but the first take only the pairs that have just moved.
_WORTH_MOVING = 0.1  # A move must save this share of the gap,
_WIDEST_GAP = 0.01  # or of this.
_KEPT = 0.2  # An unused path stays if it costs under this many gaps more than the mean route.
_HALVING_ROUNDS = 25  # Sweeps are slow once the gap has taken so many rounds to halve.
_BU=5.0
_ETA=1.0
_CUT=1
_OWN=1
_FP=1
_TAIL=2


class RoadMlu(SearchedMlu):
    """The pool's links have no multipliers: the prices carry all that is remembered."""

    def __init__(self, task: Task, start: Start) -> None:
        super().__init__(task, start)
        self._random, self._demand = np.random.default_rng(0), DemandList.of(task.demand)
        self._sharpness = self._priced_bound = 0.0

    def _settle_prices(self, power: float, sharpness: float) -> None:
        """Raise the prices of busy links by a `power` of e, scale them all, and apply the floor."""
        pool, util = self.pool, self.pool.utilization
        pool.price[:] *= np.exp(power * (util - util.max()))
        pool.price[:] /= (pool.price * pool.capacity).sum()
        total = _FLOOR * (1 - (self._priced_bound if _OWN else self.bound) / self.score)**_FP
        np.maximum(pool.price, floor_prices(pool, sharpness, self.score / self._unit, total), out=pool.price)

    def sweep(self) -> None:
        pool, search = self.pool, self.oracle.search
        assert search
        if self._tries_start_prices():
            return
        gap, mlu = 1 - self.bound / self.score, self.score / self._unit
        if not pool.price.any():
            pool.price[:] = pool.inverse_capacity
        sharpness = min(max(_SOFTEST * _GROWTH**self.rounds, 0), max(_SHARPEST,_TAIL/gap)) / mlu
        self._settle_prices(sharpness - self._sharpness, sharpness)
        self._sharpness = sharpness
        payment, known = price_pool(pool, pool.price)[0], pool.flows.least[: len(pool.volume)]
        rise = _BU * sharpness * pool.price * pool.inverse_capacity
        found = search(Asked(pool.price, known, pool.volume, pool.capacity * mlu, pool.mean_hops, rise=rise))
        self.rounds += 1
        if self.task.progress.expired:
            return
        bound = (payment - found.savings) / (pool.price * pool.capacity).sum() * self._unit
        self._priced_bound = max(self._priced_bound, bound)
        self._offer(bound, pool.price)
        if _CUT:
            source = self._random.choice(self._demand.pairs, p=known * pool.volume / (known * pool.volume).sum()) // self._demand.n_nodes
            self._offer(*cut_by_prices(self.task.paths.network, self._demand, pool.price, source))
        if self.is_proven:
            return
        pool.add(found.offers, _KEPT * min(gap, 0.1) * payment / pool.volume.sum(), price=-np.inf)
        pool.status.margin = np.inf
        queue_all(pool)
        turns = np.arange(pool.status.n_queued)
        for _ in range(_SWEEPS):
            turns = level(pool, self._random.permutation(turns), sharpness, _WORTH_MOVING * min(gap, _WIDEST_GAP))
            self._score_flows()
            self._settle_prices(_ETA * sharpness / _SWEEPS, sharpness)
        if self.score - self.bound < self._mark / 2:
            self._mark, self._marked_at = self.score - self.bound, self.rounds
        self.is_slow = self.rounds > self._marked_at + _HALVING_ROUNDS
