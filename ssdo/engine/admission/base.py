"""What the engines for throughput share: an allocation, from a turn's start to its result."""

import math
from abc import abstractmethod

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.admission import repair
from ssdo.engine.admission.quotes import AdmissionMarket, Quote
from ssdo.engine.base import Engine, Patience, Stuck
from ssdo.engine.market.allocation import Allocation, AlongPaths
from ssdo.model.demand_list import Demand
from ssdo.paths.base import Routing
from ssdo.paths.explicit_layout import PathArrays
from ssdo.runtime.floats import rounded
from ssdo.tasks.outcome import Outcome, Start, out_of_range
from ssdo.tasks.task import Task

_SAFETY = 1 + 1e-11  # A bound is raised by this factor, to cover rounding.
_OVERLOADED = 4.0  # A start with a higher utilisation is cut first, or its loads would lose digits.
# While no loss has been proven, a solve that has reached its gap gets so many more rounds to carry
# everything, so that it seldom reports a loss that need not be.
_LAST_ROUNDS = 10
# Where a fabric's links are all full, each detour takes two, and a price of a half on each proves
# it. The iteration takes very long to find such level prices, so they are tried in this round.
_LEVEL_ROUND = 12


class AdmissionEngine(Engine):
    """A round is a pricing pass and the sweeps that follow it."""

    patience, comes_back = Patience(100, share_of_past=0.5), True

    def _begin(
        self,
        task: Task,
        start: Start,
        paths: PathArrays,
        volumes: FloatArray,
        routed: tuple[FloatArray, FloatArray] | None,
    ) -> None:
        """Take the pairs' `volumes` and, from a start, what they send and their split ratios."""
        self._task, self._volumes, network = task, volumes, task.paths.network
        self._unit, self.market = network.capacity_unit, AdmissionMarket(network)
        with np.errstate(all="ignore"):
            rounded(volumes, 1 / self._unit, volume := np.empty(len(volumes)))
            if not (0 < volume.sum() < math.inf and volumes.sum() < math.inf):
                raise out_of_range(network, task.demand)
        self.bound, self._prices = task.objective.quick_bound(network, task.demand)
        self.allocation, self._is_cold = Allocation.idle(paths, volume), routed is None
        if routed:
            sent = np.where(routed[0] < volumes, np.minimum(routed[0] / self._unit, volume), volume)
            self.allocation = Allocation.split(paths, volume, sent, routed[1])
            self._sum_loads(self._prices if start.prices is None else start.prices)
        self.score = -math.inf
        self._score_flows()

    @abstractmethod
    def along(self, allocation: Allocation) -> AlongPaths:
        """Return the quickest way to sum the links' values along the allocation's paths."""

    @abstractmethod
    def price(self, prices: FloatArray, is_trial: bool = False) -> Quote:
        """Make a pricing pass, and `offer` a bound if one comes of it. A trial does no more."""

    @abstractmethod
    def result(self, own: Allocation) -> tuple[Routing, Demand]:
        """Return the routing of an allocation in the caller's units, and the traffic admitted."""

    @property
    def is_proven(self) -> bool:
        return self.bound <= self.score * self._task.factor

    def offer(self, bound: float, prices: FloatArray) -> None:
        """Keep a `bound`, in the market's units, if it is the best. NaN is not."""
        if (bound := bound * self._unit * _SAFETY) < self.bound:
            self.bound, self._prices = bound, prices

    def advance(self) -> None:
        with np.errstate(all="ignore"):  # Each score and bound is checked.
            self._round(self._task.factor)

    def _round(self, factor: float) -> None:
        market, is_first = self.market, not self.rounds
        self.rounds += 1
        along = self.along(self.allocation)
        if is_first and self._is_cold and market.open_with_sample(self.allocation, along):
            if market.utilization.max() > _OVERLOADED:
                self._sum_loads(market.prices)
        else:
            if self.rounds == _LEVEL_ROUND and market.has_few_pairs:
                self.price(np.where(market.capacity > 0, 0.5, 0.0), is_trial=True)
            quote = self.price(market.prices)
            if self.bound <= self.score * factor or self._task.progress.expired:
                return
            if self.rounds > 2:
                market.steer_by(self.allocation, quote)
            market.trade(self.allocation, quote.regrets, is_whole=is_first)
        self._score_flows()

    def _sum_loads(self, prices: FloatArray) -> None:
        market, allocation = self.market, self.allocation
        load = allocation.load(len(prices))
        if not (load * market.links.inverse_capacity <= _OVERLOADED).all():
            capacity = np.where(market.capacity > 0, market.capacity, np.inf)
            load = repair.cut(allocation, capacity, self.along(allocation), load)
        market.set_state(load, prices)

    def _score_flows(self) -> None:
        """Keep the allocation if it is the best, and tell the market how far there is to go."""
        market = self.market
        if not math.isfinite(score := market.assured(self.allocation) * self._unit):
            raise Stuck("a load is no longer finite")
        if (score := max(score, 0.0)) > self.score or not self.score:
            self.score, self._best = score, self.allocation.copy()
        market.set_gap(self.bound / self.score - 1 if self.score else math.inf, self.rounds)

    def finish(self) -> Outcome:
        capacity, progress = self._task.paths.network.capacity, self._task.progress
        with np.errstate(all="ignore"):
            for _ in range(_LAST_ROUNDS * self.is_proven):
                may_all_fit = self.bound >= self._task.demand.sum() > self.score * _SAFETY
                if not may_all_fit or progress.expired:
                    break
                self._round(1.0)
        own = self._best.in_units(self._volumes)
        load = repair.cut(own, capacity, along := self.along(own), own.load(len(capacity)))
        repair.fill(own, capacity, along, load)
        routing, admitted = self.result(own)
        util = np.maximum(load, 0.0) / capacity
        return Outcome(routing, util, self.bound, self._prices, admitted=admitted)
