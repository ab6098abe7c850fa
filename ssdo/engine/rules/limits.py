"""The rule for the least cost under a limit on each link, whose prices are free.

This is the method of multipliers (Hestenes, Powell). Sweeps count costs under a weight. A low one
keeps the links near their limits, and a high one lets prices settle, so it is steered until neither
lags. Flows under multipliers swing about the limits, and a subclass brings them within.
"""

import math
from abc import abstractmethod

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.base import Patience
from ssdo.engine.oracles.base import Oracle
from ssdo.engine.oracles.search import Asked
from ssdo.engine.pool.pool import Offers
from ssdo.engine.pool.pricing import add_costs, drawn, fill_queue
from ssdo.engine.pool.sweeps import sweep_pool
from ssdo.engine.primal_dual.in_play import InPlay, under_limits
from ssdo.engine.rules.base import NUDGES, Pacing, Rule, nudges_for
from ssdo.engine.rules.costs import Costs
from ssdo.tasks.outcome import SAFETY
from ssdo.tasks.task import Task

FIRST_WEIGHT, _MOST_WEIGHT = 0.33, 4.0  # of the costs. Above that, prices hardly move.
# The weight moves by this power of at most 4, until the regret is so many times what the links'
# excess and spare room add to the gap. A higher power sets it swinging.
_STEERING, _REGRET_RATIO = 0.2, 2.5
# The queue has so many commodities for each priced link, or this share of all if that is more. At
# least the third share of the links count as priced. Longer queues take fewer rounds, and dearer.
_PER_LINK, _QUEUED_SHARE, _LINKS_SHARE = 16, 0.06, 0.25
# The least saving that is worth a move is this share of the gap, capped at the second figure.
_WORTH_MOVING, _WIDEST_GAP = 0.3, 0.01
# An unused path is in play if it costs at most this extra, or the second figure while the gap is
# over the third. A narrower margin makes sweeps cheaper, but prices then swing past it.
_MARGIN, _WIDE_MARGIN, _FAR = 0.1, 0.4, 0.3
_KEPT = 0.3  # One that a search has offered stays in the pool if it costs at most this extra.
# Sweeps are slow where fewer commodities than this are in play for each priced link, once the gap
# is under the second figure. Sooner, steps would use every path. They are also slow once the gap
# has taken so many rounds to halve.
_FEW, _NEAR, _HALVING_ROUNDS = 1.0, 0.1, 12
# A search is due once the pool's own bound has gained this share of the gap within the pool, or
# after so many rounds. Sooner finds paths that sweeps then have no time to try.
_LACKING, _MOST_ROUNDS = 1.0, 4
# A pair is offered as many two-hop paths as it has, or this many for each widest link's worth that
# it must move.
_SPREAD = 4.0
# On a road-like network, an overload is mostly a lack of routes, and prices that rise against it
# take long to fall again. So each round searches, and what that saves counts as regret, this many
# times over. Offers spread by the second figure, and since near ties abound, few unused ones stay.
_ROAD_REGRET, _ROAD_RISE, _ROAD_KEPT = 8.0, 3.0, 0.003


class Limits(Rule):
    """A round is a pricing pass and the moves that follow it. A utilisation of one is the limit."""

    patience, pacing = Patience(100, share_of_past=0.5), Pacing(48, 0.4, 400, 3.0, 300.0)
    n_sweeps: int  # in a round
    least_weight: float
    shortest: FloatArray | float = 0.0  # No route of a commodity costs less.
    has_start_prices = False  # which are tried as they are, since they may prove the gap
    highest_price = math.inf  # that any traffic would pay, in units of cost

    def __init__(self, task: Task, oracle: Oracle) -> None:
        super().__init__(task, oracle)
        self.status, self.costs = self.pool.status, Costs(task, oracle)
        self.status.cost_weight, self.status.target_util = FIRST_WEIGHT, 1.0
        self.unit = self.costs.unit * oracle.flow_unit  # a cost of one, in the caller's terms
        self.random, self.gap = np.random.default_rng(0), math.inf
        self.outside_cost = 0.0  # of the traffic that is not in the pool
        self.total = self.least = -math.inf  # the net cost of the flows, and the best bound on it
        self.prices = np.zeros(task.paths.network.n_links + bool(task.form.least_carried))
        self._searched_at, self._saved = -math.inf, 0.0
        self._offers: Offers | None = None
        self._has_few = False

    @abstractmethod
    def score_flows(self) -> None:
        """Set `total`, and keep the flows if their score is the best. It may raise Stuck."""

    @abstractmethod
    def steer(self, regret: float) -> None:
        """Set the `gap`, and `steer_weight`, given what the commodities could save in the pool."""

    @abstractmethod
    def take_bound(self) -> None:
        """Set `bound` from `least`."""

    @abstractmethod
    def unserved(self) -> FloatArray:
        """Return about how much of each commodity is looking for a path."""

    def price_paths(self, price: FloatArray) -> FloatArray:
        """Make a pricing pass. Return its prices, which may be others that prove more."""
        status, weight = self.status, self.status.cost_weight
        status.margin_share = _WIDE_MARGIN if self.gap > _FAR else _MARGIN
        status.margin = status.margin_share * weight
        status.tolerance = _WORTH_MOVING * weight * min(self.gap, _WIDEST_GAP)
        self.oracle.charge(price)
        add_costs(self.pool)
        return price

    def bound_of(self, price: FloatArray, markup: float = 1.0) -> tuple[float, FloatArray]:
        """Return the least net cost that the last pass shows, and the prices that prove it."""
        links, count = self.pool.links, self.status.n_links
        revenues = markup * price / self.status.cost_weight * self.pool.capacity
        fixed, least = links.fixed[:count] * links.is_open[:count], self.costs.least(markup)
        noise = (
            abs(least)
            + abs(self.outside_cost)
            + (revenues * (self.oracle.first_peak + abs(fixed))).sum()
        )
        bound = least + self.outside_cost - (revenues * (1 - fixed)).sum() - SAFETY * noise
        return float(bound), markup * price

    def offer(self, bound: float, price: FloatArray) -> None:
        """Keep a bound if it is the best. NaN is not."""
        if self.least < bound < math.inf:
            self.least, self.prices = bound, np.zeros(len(self.prices))
            scale = self.costs.unit / self.status.cost_weight
            self.prices[self.pool.links.number[: len(price)]] = price * scale
            self.take_bound()

    def price(self, is_urgent: bool = False) -> float:
        """Price the paths, and search for more if that is due. Return the regret in the pool."""
        pool, status, self.rounds = self.pool, self.status, self.rounds + 1
        count = status.n_commodities
        self.oracle.open_priced()
        if status.n_commodities > count:
            self.outside_cost -= self.costs.apply()
        price = self._price = np.minimum(pool.price, self.highest_price * status.cost_weight)
        bound, proof = self.bound_of(tried := self.price_paths(price))
        unused = (proof * pool.capacity * (1 - pool.utilization)).sum() / status.cost_weight
        regret, self._offers = max(self.total - bound - float(unused), 0.0), None
        is_lacking = bound - self.least > _LACKING * (regret + abs(unused))
        if not self.oracle.search:
            self.offer(bound, proof)
        elif self.oracle.is_on_roads:
            self._offers = self.search(tried, NUDGES)
            regret = _ROAD_REGRET * (regret + self._saved)
        elif is_urgent or is_lacking or self.rounds >= self._searched_at + _MOST_ROUNDS:
            nudges = 0.0 if self.has_start_prices and self.rounds == 1 else NUDGES
            self._offers, self._searched_at = self.search(tried, nudges), self.rounds
        if tried is not price:
            Limits.price_paths(self, price)
        return regret

    def search(self, price: FloatArray, nudges: float) -> Offers:
        """Return the paths that are cheaper than any of their pair's, and take the bound."""
        pool, weight, n_links = self.pool, self.status.cost_weight, len(self.costs.lengths)
        assert self.oracle.search
        inverse, price = pool.links.inverse_capacity[:n_links], price.copy()
        scale = abs(self.total) or float((price * pool.capacity).sum() / weight)
        total = nudges * min(self.gap, 1.0) * scale * weight
        # Without the jitter, all pairs would be offered the same few of the links that are free.
        jitter = self.random.uniform(0.5, 1.5, n_links)
        price[:n_links] += nudges_for(pool.links.shifted_util[:n_links], inverse, total) * jitter
        cost, known = price[:n_links] + weight * self.costs.lengths, self.costs.known()
        wanted = np.minimum(_SPREAD * self.unserved(), self.task.paths.network.n_nodes)
        count = np.maximum(np.diff(pool.flows.first_member[: len(known) + 1]), wanted.astype(int))
        asked = Asked(cost, known, pool.volume, 1 / inverse, pool.mean_hops, count)
        if self.oracle.is_on_roads:
            fullness = np.minimum(pool.links.shifted_util[:n_links], 1.0)
            asked = asked._replace(rise=_ROAD_RISE * min(self.gap, 1.0) * inverse * fullness**4)
        kept = known * (known <= weight * self.shortest)  # These pairs need no search.
        known -= kept
        found = self.oracle.search(asked)
        known += kept
        self._saved = found.savings / weight
        self.costs.lower_least(known)
        if not self.task.progress.expired:
            self.offer(*self.bound_of(price))
        return found.offers

    def steer_weight(self, regret: float, misfit: float) -> None:
        """Take the two parts of the gap: what pairs could save, and what links miss limits by."""
        ratio = regret / (_REGRET_RATIO * misfit) if misfit > 0 else math.inf
        weight = self.status.cost_weight * min(max(ratio, 0.25), 4.0) ** _STEERING
        weight = min(max(weight, self.least_weight), _MOST_WEIGHT)
        self.scale_prices(weight / self.status.cost_weight)
        self.status.cost_weight = weight

    def scale_prices(self, scale: float) -> None:
        pool = self.pool
        pool.set_links(pool.utilization, scale * pool.links.multiplier[: self.status.n_links])
        pool.price[:] *= scale

    def queue(self, is_whole: bool = False) -> None:
        """Queue the most urgent commodities of the last pass or, with `is_whole`, all in play."""
        pool, status = self.pool, self.status
        if self._offers:
            kept = _ROAD_KEPT if self.oracle.is_on_roads else _KEPT
            self.costs.take(self._offers, self._price, kept * status.cost_weight)
        n_priced, urgency = (
            int(np.count_nonzero(pool.price)),
            pool.flows.urgency[: len(pool.volume)],
        )
        share = 1.0 if is_whole else _QUEUED_SHARE
        most = max(_PER_LINK * max(n_priced, _LINKS_SHARE * status.n_links), share * len(urgency))
        turns = drawn(urgency, float(most), self.random)[0]
        fill_queue(pool.handle, status, self.random.permutation(turns))
        self._has_few |= self.rounds > 1 and len(turns) < _FEW * n_priced

    def move(self) -> None:
        sweep_pool(self.pool, self.n_sweeps, math.inf)

    def sweep(self) -> None:
        regret = self.price()
        if self.is_proven or self.task.progress.expired:
            return
        self.queue(is_whole=self.rounds == 1)
        self.steer(regret)
        self.move()
        self.score_flows()
        is_late = self._rounds_since_halving(self.gap) > _HALVING_ROUNDS
        self.is_slow = is_late or (self._has_few and self.gap < _NEAR)
        self.is_slow &= not self.oracle.is_on_roads

    def review(self, work: int) -> bool:
        self.pool.set_links(self.pool.utilization, self.pool.price)
        self.score_flows()
        self._regret = self.price(is_urgent=True)
        return True

    def in_play(self) -> InPlay | None:
        self.queue()
        self.steer(self._regret)
        if self.status.n_queued:
            return under_limits(self.pool)
        self.move()  # This raises the prices of the links that are over their limits.
        return None
