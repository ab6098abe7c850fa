"""What the engines for a preference share: the rounds, and a result that keeps to the limit.

A lot is the part of some demand that has one home, the path on which it costs least. Every lot
begins at home, and prices push it away. Flows under multipliers swing about their limits, so they
aim a little below, by a clearance that costs a share of the gap.
"""

import math
from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.engine.base import Engine, Patience, Stuck
from ssdo.engine.driver import ONLY_ROUNDING
from ssdo.engine.market.allocation import Allocation
from ssdo.engine.market.market import Market
from ssdo.engine.market.working_set import Regrets
from ssdo.paths.base import Routing
from ssdo.problems.preferences import Preference, Short, Steady
from ssdo.tasks.outcome import Outcome, Start
from ssdo.tasks.task import Task

AT_LIMIT = 4e-10  # A routing that is over the limit by this share needs no change.
NOISE = 1e-11  # A load may pass its limit by this share, and a bound is lowered to cover as much.
_BLUR = 4.0  # No gap gets below this many times what that takes off the bound.
_CLEARANCE = 0.4  # It costs this share of the gap, and takes at most this share of the spare room.
# Mixing in the start, which has room, cures any excess, but leaves slivers on its paths. So a
# mixture is scored with a surcharge of this many times its share, and stands only as a last resort.
_RELUCTANCE = 100.0
# The first toll is this share of the market's, or less for a slight overload. None is under the
# second share of that. Lower tolls suit many full links, and higher ones a few.
_FIRST_TOLL, _LEAST_TOLL = 0.4, 1e-3
_MOST_PEAK = 3.0  # The worst overload counts for at most this many times the gap, in steering.
# Prices that rose while paths were lacking would fall only slowly. They are halved while the room
# that is left unused pays over this share of the cost, or their bound lies below the cost by over
# the second figure times it.
_OVERPRICED, _WILD = 0.1, 2.0
_EXACT = 1e3  # From a home with a higher utilisation, changes in load leave too few digits.


class _Kept(NamedTuple):
    """The best flows so far. They keep to the limit once `start_share` of the start is mixed in."""

    allocation: Allocation
    links: IntArray
    utilization: FloatArray
    cost: float
    start_share: float


class PreferenceEngine(Engine):
    """The start is a routing under the limit. A round is a pricing pass and the sweeps after it.

    The market has the network's `links`, and the allocation's costs are those beyond the homes'.
    """

    patience, goes_on = Patience(200), False  # It needs the room that the start has.
    allocation: Allocation
    links: IntArray

    def __init__(self, task: Task, start: Start) -> None:
        wanted, network = task.objective, task.paths.network
        assert isinstance(wanted, Preference) and start.routing and start.utilization is not None
        self.task, self._start, self._limit = task, start, wanted.limit
        fixed = self.fixed_seconds(start.routing)
        self.score, self._is_late = math.inf, not task.progress.affords(fixed)
        if self._is_late:
            return
        task.progress.reserve(fixed)
        self.unit = network.capacity_unit * wanted.limit
        self._room = max(1 - float(start.utilization.max()) / wanted.limit, 0.0)
        self.home_load = self.find_homes()
        self._home_util = self.home_load / network.capacity
        # The start costs no more than the last of these.
        self.cost_unit, self._home_cost, self._most = 1.0, 0.0, float(task.demand.sum())
        if isinstance(wanted, Short):
            if network.has_infinite_links:
                load = start.routing.load(task.demand)
            else:
                load = start.utilization * network.capacity
            self._home_cost = float((self.home_load * wanted.lengths).sum())
            self._most = float((load * wanted.lengths).sum())
            self.cost_unit = float(self._most / load.sum() or wanted.lengths.max() or 1.0)
        self.bound, self._prices = self._home_cost * (1 - NOISE), np.zeros(network.n_links)
        self._excess = float(self._home_util.max()) / wanted.limit - 1
        self._clearance = 0.0
        self._best: _Kept | None = None
        self._rent = 0.0
        if self._excess <= AT_LIMIT:
            self.score = self.bound = self._home_cost
            return
        self.market = Market(np.empty(0), network.n_nodes)
        self.market.toll *= _FIRST_TOLL * min(self._excess, 1.0)
        self.market.least_toll = self.market.toll * _LEAST_TOLL
        self.open(self._home_util > wanted.limit)
        self.market.links.price[:] = np.maximum(self.utilization - 1, 0.0)
        self._score_flows()

    def fixed_seconds(self, start: Routing) -> float:
        """Return about how long its turn takes with no rounds."""
        return 0.0

    @abstractmethod
    def find_homes(self) -> FloatArray:
        """Return the links' loads with every lot at home."""

    @abstractmethod
    def open(self, is_over: BoolArray) -> None:
        """Set the allocation and the market's links, where homes overload those that are marked."""

    @abstractmethod
    def price(self) -> Regrets:
        """Make a pricing pass, and `offer` a bound if one comes of it."""

    @abstractmethod
    def result(self, own: Allocation | None, start_share: float) -> Routing:
        """Return the routing of an allocation, or of the homes, mixed with some of the start."""

    def set_market(self, links: IntArray, load: FloatArray, prices: FloatArray) -> None:
        """Give the market these of the network's `links`, with their loads in its own unit."""
        self.links, market = links, self.market
        market.set_links(self.task.paths.network.inverse_capacity[links])
        market.set_state(load + self._clearance * market.capacity, prices)

    @property
    def utilization(self) -> FloatArray:
        """As a share of the limit, for each of the market's links."""
        return self.market.utilization - self._clearance

    @property
    def total(self) -> float:
        """The allocation's whole cost, in the market's units."""
        beyond = float((self.allocation.flow * self.allocation.cost).sum())
        return self._home_cost / self.cost_unit / self.unit + beyond

    def regrets(self, prices: FloatArray) -> Regrets:
        own = self.allocation
        return self.market.regrets(own, own.along_paths(prices) + own.cost)

    def regret(self, found: Regrets) -> float:
        return float((found.paid - found.least * self.allocation.volume).sum())

    def offer(self, regret: float, prices: FloatArray) -> None:
        """Keep the bound of `prices`, under which the lots could save `regret`, if it is best."""
        unused = float((prices * self.market.capacity * (1 + NOISE - self.utilization)).sum())
        bound = (self.total * (1 - NOISE) - regret - unused) * self.cost_unit * self.unit
        if self.bound < bound < math.inf:
            self.bound, self._prices = bound, np.zeros(len(self._prices))
            self._prices[self.links] = prices * self.cost_unit
            self._rent = float((prices * self.market.capacity).sum()) * self.cost_unit * self.unit

    def advance(self) -> None:
        if self.score - self.bound <= _BLUR * NOISE * self._rent:
            raise Stuck(ONLY_ROUNDING)
        self.rounds += 1
        with np.errstate(all="ignore"):  # Each score and bound is checked.
            found = self.price()
            if self.score > self.bound * self.task.factor and not self.task.progress.expired:
                self._steer(self.regret(found))
                self.market.trade(self.allocation, found, is_whole=self.rounds == 1)
                self._score_flows()

    def _steer(self, regret: float) -> None:
        """Set the clearance, the toll and the care from the parts of the gap."""
        market, total = self.market, self.total
        rents, over = market.prices * market.capacity, market.utilization - 1
        rent, allowed = float(rents.sum()), (self.task.factor - 1) * total
        clearance = _CLEARANCE * min(allowed / rent if rent and total else math.inf, self._room)
        market.links.shifted_util[:] += clearance - self._clearance
        self._clearance = clearance
        peak = max(float(over.max()), 0.0) / clearance if clearance else math.inf
        misfit = float((rents * np.abs(over)).sum())
        if regret + misfit < allowed:  # Only an overload is left, which a low toll squeezes out.
            market.least_toll = Market.least_toll
        misfit += allowed * min(_CLEARANCE * peak, _MOST_PEAK)
        if self.rounds > 2:
            market.steer(regret, misfit)
        unused = -float((rents * over).sum())
        is_wild = self.rounds > 2 and regret + unused > _WILD * total > 0
        if is_wild or unused > _OVERPRICED * total + regret > 0:
            market.scale_multipliers(0.5)
        market.set_gap(max(regret + misfit, 0.0) / total if total else math.inf, self.rounds)

    def _score_flows(self) -> None:
        util, cost = self.utilization, self.total * self.cost_unit * self.unit
        if not math.isfinite((excess := float(util.max()) - 1) + cost):
            raise Stuck("a load is no longer finite")
        share = excess / (excess + self._room) if excess > NOISE else 0.0
        score = cost + _RELUCTANCE * share * (self._most or self.cost_unit * self.unit)
        if score < self.score:
            self.score = score
            self._best = _Kept(self.allocation.copy(), self.links, util, cost, share)

    def _unimproved(self) -> Outcome:
        """Return the start or, if it keeps to the limit, the routing that was there before."""
        wanted, (routing, *_, util) = self.task.objective, self._start
        assert routing and util is not None
        found = Outcome(routing, util, 0.0, np.zeros(len(util)))
        if isinstance(wanted, Steady):
            before = Outcome.of(wanted.before, self.task.demand)
            found = before if before.utilization.max() <= self._limit else found
        return found._replace(value=found.score(wanted, self.task.demand))

    def finish(self) -> Outcome:
        if self._is_late:
            return self._unimproved()
        util, demand = self._home_util.copy(), self.task.demand
        if self._best is None:
            return Outcome(self.result(None, 0.0), util, self.bound, self._prices, value=self.score)
        own, links, changed, cost, share = self._best
        routing = self.result(own, share)
        if share or self._excess > _EXACT:
            return Outcome.of(routing, demand).with_bound(self.bound, self._prices)
        util[links] = np.maximum(changed, 0.0) * self._limit
        if isinstance(self.task.objective, Steady):  # Lots of one pair may have traded homes.
            cost = self.task.objective.score(routing, demand, util)
        return Outcome(routing, util, self.bound, self._prices, value=cost)
