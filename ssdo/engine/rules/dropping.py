"""Limits on the links where traffic may be dropped, as for the most throughput.

Taking each link's excess off the paths that cross it loses no more than the sum of the excesses, so
the score that is left after that repair is known beforehand.
"""

import math

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.base import Stuck
from ssdo.engine.oracles.choice import cheapest_routing, oracle_for
from ssdo.engine.pool.pricing import drawn, fill_queue
from ssdo.engine.rules import repair
from ssdo.engine.rules.base import Pacing
from ssdo.engine.rules.lifting import lifted
from ssdo.engine.rules.limits import Limits
from ssdo.tasks.outcome import SAFETY, Outcome, Start
from ssdo.tasks.task import Task

_OVERLOADED = 4.0  # A start with a higher utilisation is cut first, or its loads would lose digits.
# A sample has so many pairs for each link, but at most this share of all, and gets so many rounds.
# With under the fourth figure for each link, it would tell too little to be worth taking.
_SAMPLED_PER_LINK, _SAMPLED_SHARE, _SAMPLE_ROUNDS, _FEWEST_SAMPLED = 8, 0.06, 3, 2
# Prices are also tried at markups of these shares of the gap. Where a pair drops far more than the
# links hold, a price just under its cost of dropping would otherwise promise all of that.
_MARKUPS, _LEAST_MARKUP = (0.0, 1 / 16, 1 / 2), 1 + 1e-10
# Where a fabric's links are all full, each detour takes two, and a price of a half on each proves
# it. The iteration takes very long to find such level prices, so they are tried in this round.
_LEVEL_ROUND = 12
# While no loss has been proven, a solve that has reached its gap gets so many more rounds to carry
# everything, so that it seldom reports a loss that need not be.
_LAST_ROUNDS = 10


class Dropping(Limits):
    """Its score is what the traffic carried is worth, less its costs."""

    n_sweeps, least_weight, highest_price = 4, 1e-3, 1.0
    pacing = Pacing(48, 0.3, 300, 0.6, 30.0)

    def __init__(self, task: Task, start: Start) -> None:
        is_hot = start.routing is not None and not task.form.previous
        routing = start.routing if start.routing and is_hot else cheapest_routing(task)
        super().__init__(task, oracle_for(task, routing))
        pool, self._only_drops = self.pool, task.form.only_drops
        self._is_cold = self.oracle.is_complete and not is_hot
        self.bound, self.prices = task.objective.quick_bound(task.paths.network, task.demand)
        self._all = self.bound  # the score with nothing dropped, if that is known
        weight, self.least = self.status.cost_weight, -self.bound / self.unit
        if start.prices is not None:
            pool.price[:] = self.in_pool(start.prices) * (weight / self.costs.unit)
            pool.price[pool.capacity == 0], self.has_start_prices = 0.0, True
        if not self.oracle.is_complete:
            self.outside_cost = -task.demand.sum() / self.oracle.flow_unit
            np.maximum(pool.price, np.minimum(pool.utilization - 1, weight), out=pool.price)
            self.oracle.open_priced()
        carried = 0.0 if self._is_cold else start.admitted
        self.outside_cost -= self.costs.apply(carried) * (not self.oracle.is_complete)
        self._sum_loads()
        self.score = -math.inf
        self.score_flows()

    def _sum_loads(self) -> None:
        util = self.pool.summed_utilization()
        if util.max(initial=0.0) > _OVERLOADED:
            util = repair.cut(self.pool, util)
        self.pool.set_links(util, self.pool.price)

    def score_flows(self) -> None:
        self.total = self.costs.total() + self.outside_cost
        self._excess = float((np.maximum(self.pool.utilization - 1, 0) * self.pool.capacity).sum())
        if not math.isfinite(score := -(self.total + self._excess) * self.unit):
            raise Stuck("a load is no longer finite")
        if (score := max(score, 0.0)) > self.score or not self.score:
            self.score = score
            self.pool.keep()
        self.gap = self.task.objective.gap(self.score, self.bound)

    def take_bound(self) -> None:
        self.bound = -self.least * self.unit

    def unserved(self) -> FloatArray:
        return repair.dropped(self.pool)

    def price_paths(self, price: FloatArray) -> FloatArray:
        super().price_paths(price)
        higher = lifted(self.pool, price) if self._only_drops else None
        return price if higher is None else super().price_paths(higher)

    def bound_of(self, price: FloatArray, markup: float = 1.0) -> tuple[float, FloatArray]:
        shares = _MARKUPS if self._only_drops else ()
        markups = [_LEAST_MARKUP + min(self.gap, 1.0) * share for share in shares] or [markup]
        return max((Limits.bound_of(self, price, each) for each in markups), key=lambda own: own[0])

    def price(self, is_urgent: bool = False) -> float:
        if self.rounds == _LEVEL_ROUND and self._has_few and self.oracle.is_complete:
            level = self.price_paths((self.pool.capacity > 0) * self.status.cost_weight / 2)
            if self.oracle.search:
                self.search(level, 0.0)
            else:
                self.offer(*self.bound_of(level))
        return super().price(is_urgent)

    def steer(self, regret: float) -> None:
        pool = self.pool
        spare = (
            pool.price * (1 - pool.utilization) * pool.capacity
        ).sum() / self.status.cost_weight
        if self.rounds > 2:
            self.steer_weight(regret, self._excess + float(spare))

    def sweep(self) -> None:
        is_cold, self._is_cold, n_links = self._is_cold, False, self.status.n_links
        size = min(_SAMPLED_PER_LINK * n_links, _SAMPLED_SHARE * len(self.pool.volume))
        if is_cold and self._only_drops and size >= max(_FEWEST_SAMPLED * n_links, 1):
            self._begin_with_sample(float(size))
        else:
            super().sweep()

    def _begin_with_sample(self, size: float) -> None:
        """Where pairs far outnumber links, find the prices on a sample of them.

        A sampled pair stands in for its neighbours in the list, with the volume of them all.
        """
        pool, status, self.rounds = self.pool, self.status, 1
        dropped = pool.flows.flow[status.n_paths - len(pool.volume) : status.n_paths]
        chosen, sure = drawn(pool.volume, size, self.random)
        dropped[:], pool.flows.price[: status.n_paths] = 0.0, 0.0
        dropped[chosen], pool.flows.dearest[chosen] = np.maximum(pool.volume[chosen], sure), 1.0
        for _ in range(_SAMPLE_ROUNDS):
            fill_queue(pool.handle, status, self.random.permutation(chosen))
            self.move()
        super().price_paths(np.minimum(pool.price, self.status.cost_weight))
        repair.replace_stand_ins(pool.handle, pool.link_handle, self.status)
        if pool.utilization.max() > _OVERLOADED:
            self._sum_loads()
        self.score_flows()

    def outcome(self) -> Outcome:
        pool, task = self.pool, self.task
        self.task = task._replace(factor=1.0)
        for _ in range(_LAST_ROUNDS * (self.bound <= self.score * task.factor)):
            if not self.bound >= self._all > self.score * (1 + SAFETY) or task.progress.expired:
                break
            self.sweep()
        pool.flows.flow[: self.status.n_paths] = pool.flows.best_flow[: self.status.n_paths]
        util = repair.fill(pool, repair.cut(pool, pool.summed_utilization()))
        pool.keep()
        utilization = self.oracle.utilization(util)
        routing, carried = self.oracle.result()
        return Outcome(routing, utilization, self.bound, self.prices, admitted=carried)
