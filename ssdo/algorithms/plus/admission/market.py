"""The link prices of a solve, and the rounds of sweeps that find them.

Any prices λ ≥ 0 bound the throughput: `objectives.throughput` has the argument. The sweeps work in
units of utilisation, where dropping a unit of traffic costs a `toll`. A low toll keeps the links
near their limits, and a high one lets prices settle, so it is steered until neither lags.
"""

import math
from typing import NamedTuple

import numpy as np

from ssdo.algorithms.plus.admission.allocation import Allocation, AlongPaths
from ssdo.algorithms.plus.admission.lifting import lift
from ssdo.algorithms.plus.admission.primal_dual import Steps
from ssdo.algorithms.plus.admission.sampling import replace_stand_ins, sample_of
from ssdo.algorithms.plus.admission.sweeps import Links, Pace, WorkingSet, sweep
from ssdo.algorithms.plus.admission.working_set import (
    Regrets,
    drawn,
    hand_back,
    pricing_pass,
    surplus,
    working_set,
)
from ssdo.algorithms.plus.line_search import room_for_move
from ssdo.algorithms.plus.pdhg.restarts import Halpern
from ssdo.arrays import FloatArray
from ssdo.network import Network
from ssdo.runtime.handles import handle

_FIRST_TOLL, _LEAST_TOLL, _MOST_TOLL = 0.33, 1e-3, 4.0  # Above that, prices hardly move.
# The toll moves by this power of at most 4, until the regret is so many times what the links'
# excess and spare room add to the gap. A higher power sets it swinging.
_STEERING, _REGRET_RATIO = 0.2, 2.5
# A working set has so many pairs for each priced link, or this share of all if that is more. At
# least the third share of the links count as priced. Larger sets take fewer rounds, and dearer.
_PAIRS_PER_LINK, _PAIRS_SHARE, _LINKS_SHARE = 8, 0.06, 0.25
_SWEEPS, _MOST_HOPS = 5, 100_000_000  # in a round, but the clock is read after the second figure
# A sample has so many pairs for each link, but at most this share of all, and gets so many rounds.
# With under the fourth figure for each link, it would tell too little to be worth taking.
_SAMPLED_PER_LINK, _SAMPLED_SHARE, _SAMPLE_ROUNDS, _FEWEST_SAMPLED = 8, 0.06, 3, 2
# These are shares of the gap, which counts as at most the third: the least saving that is worth a
# move, and the urgency of a pair that is only tied.
_WORTH_MOVING, _TIE, _WIDEST_GAP = 0.3, 0.3, 0.01
# Prices are also tried at markups of these shares of the gap. Where a pair drops far more than the
# links hold, a price just under one would otherwise promise all of that.
_MARKUPS, _LEAST_MARKUP = (0.0, 1 / 16, 1 / 2), 1 + 1e-10
# An unused path is in play if it costs at most this extra, or the second figure while the gap is
# over the third. A narrower margin makes sweeps cheaper, but prices then swing past it.
_MARGIN, _WIDE_MARGIN, _FAR = 0.1, 0.4, 0.3
# Sweeps crawl where a working set has fewer pairs than this for each priced link. Primal-dual steps
# take over there once the gap is under the second figure. Sooner, they would use every path.
_FEW_PAIRS, _NEAR = 1.0, 0.1
# A round has this share of all the steps so far, between these counts. More keep their momentum for
# longer, and fewer find new paths and the proof sooner.
_STEPS_SHARE, _LEAST_STEPS, _MOST_STEPS = 0.2, 24, 150
_WEIGHT, _WIDEST = 0.6, 30.0  # The steps are scaled so that the primal weight need not go far.


class Quote(NamedTuple):
    """A pricing pass, and the bound that `prices` give on the allocation's own paths."""

    regrets: Regrets
    bound: float
    prices: FloatArray


class Market:
    """Flows are in the network's `capacity_unit`. The owner keeps `gap` up to date.

    It may raise `care`, which multiplies the working set, the sweeps, and those between two
    updates of the multipliers. That is slower, and surer to converge.
    """

    def __init__(self, network: Network) -> None:
        inverse, count = network.inverse_capacity, network.n_links
        self.links = Links(np.zeros(count, np.uint8), inverse, *np.zeros((3, count)))
        # A link with no limit has zero here, since it has neither a price nor an excess.
        self.capacity = np.divide(1, inverse, out=np.zeros(count), where=inverse > 0)
        self._narrowest = self.capacity.min(where=inverse > 0, initial=np.inf)
        self.toll, self.gap, self.care = _FIRST_TOLL, math.inf, 1
        self._move, self._pace = handle(room_for_move(2 * network.n_nodes)), Pace.zeros()
        self.has_few_pairs, self._halpern = False, Halpern(_WEIGHT, _WIDEST)
        self.random = np.random.default_rng(0)

    @property
    def utilization(self) -> FloatArray:
        return self.links.shifted_util - self.links.multiplier

    @property
    def margin(self) -> float:
        return _WIDE_MARGIN if self.gap > _FAR else _MARGIN

    @property
    def takes_steps(self) -> bool:
        return self.has_few_pairs and (self.gap < _NEAR or self.care > 1)

    @property
    def prices(self) -> FloatArray:
        """In units of the toll. No traffic would pay more than one, so no more is of any use."""
        return np.minimum(self.links.price / self.toll, 1.0)

    def set_state(self, load: FloatArray, prices: FloatArray) -> None:
        links = self.links
        links.multiplier[:] = links.price[:] = prices * self.toll * (self.capacity > 0)
        links.shifted_util[:] = load * links.inverse_capacity + links.multiplier

    def assured(self, allocation: Allocation) -> float:
        """Return the least that is carried once the links' excess has been cut."""
        excess = np.maximum(self.utilization - 1, 0.0) * self.capacity
        return float(allocation.flow.sum() - excess.sum())

    def regrets(self, allocation: Allocation, path_price: FloatArray) -> Regrets:
        tie = _TIE * min(self.gap, _WIDEST_GAP)
        return pricing_pass(allocation, path_price, self.margin, tie)

    def quote(self, allocation: Allocation, along: AlongPaths, prices: FloatArray) -> Quote:
        """Make a pricing pass under `prices`, which this may raise."""
        found, volume = self.regrets(allocation, along(prices)), allocation.volume
        least, heavy = found.least, np.flatnonzero(volume > self._narrowest)
        if lift(handle(allocation), handle(found), handle(self.links), heavy, prices):
            least = pricing_pass(allocation, allocation.along_paths(prices), 0.0, 0.0).least
        rent = float((prices * self.capacity).sum())
        markups = _LEAST_MARKUP + min(self.gap, 1.0) * np.array(_MARKUPS)
        bounds = [each * rent + surplus(volume, least, each) for each in markups]
        return Quote(found, min(bounds), prices * markups[np.argmin(bounds)])

    def steer(self, allocation: Allocation, quote: Quote) -> None:
        links, spare = self.links, (1 - self.utilization) * self.capacity
        misfit = float((np.maximum(-spare, 0.0) + quote.prices * spare).sum())
        regret = quote.bound - self.assured(allocation) - misfit
        ratio = regret / (_REGRET_RATIO * misfit) if misfit > 0 else math.inf
        toll = self.toll * min(max(ratio, 0.25), 4.0) ** _STEERING
        scale = min(max(toll, _LEAST_TOLL), _MOST_TOLL) / self.toll
        links.shifted_util[:] += (scale - 1) * links.multiplier
        links.multiplier[:] *= scale
        links.price[:] *= scale
        self.toll *= scale

    def trade(self, allocation: Allocation, found: Regrets, is_whole: bool = False) -> None:
        """Move the most urgent pairs, or with `is_whole` all that have a choice."""
        links, pace, random = self.links, self._pace, self.random
        share = 1.0 if is_whole else _PAIRS_SHARE
        n_priced = max(int(np.count_nonzero(links.price)), _LINKS_SHARE * len(links.price))
        most = self.care * max(_PAIRS_PER_LINK * n_priced, share * len(allocation.volume))
        pairs = random.permutation(drawn(found.urgency, float(most), random.random(64))[0])
        work, n_paths = working_set(allocation, found, pairs, self.margin, self.toll)
        own = handle(work)
        if self.takes_steps and len(pairs):
            self._take_steps(work, len(pairs))
        else:
            affordable = max(_MOST_HOPS // (int(work.first_hop[n_paths]) + 1), 1)
            pace.n_turns, pace.n_sweeps = len(pairs), min(_SWEEPS * self.care, affordable)
            pace.sweeps_per_update = min(self.care, affordable)
            pace.tolerance = _WORTH_MOVING * self.toll * min(self.gap, _WIDEST_GAP) / self.care
            sweep(own, links, self._move, pace)
        hand_back(own, n_paths, handle(allocation))
        self.has_few_pairs |= len(pairs) < _FEW_PAIRS * int(np.count_nonzero(links.price))

    def _take_steps(self, work: WorkingSet, n_turns: int) -> None:
        links, halpern = self.links, self._halpern
        steps = Steps(work, n_turns, links.inverse_capacity, self.utilization, self.prices)
        halpern.restart(steps.saddle, None, steps.start, steps.lengths)
        count = min(max(_LEAST_STEPS, _STEPS_SHARE * halpern.total), _MOST_STEPS * self.care)
        halpern.advance(max(int(min(count, _MOST_HOPS / steps.size)), 1))
        util, prices = steps.hand_over(halpern.point)
        links.multiplier[:] = links.price[:] = prices * self.toll
        links.shifted_util[:] = util + links.multiplier

    def open_with_sample(self, allocation: Allocation, along: AlongPaths) -> bool:
        """Fill in an `allocation` that drops everything, unless it has too few pairs for that."""
        n_links, n_pairs = len(self.capacity), np.count_nonzero(allocation.volume)
        size = min(_SAMPLED_PER_LINK * n_links, _SAMPLED_SHARE * n_pairs)
        if size < max(_FEWEST_SAMPLED * n_links, 1):
            return False
        sample = sample_of(allocation, float(size), self.random.random(1024))
        own = sample.allocation
        for _ in range(_SAMPLE_ROUNDS):
            self.trade(own, self.regrets(own, own.along_paths(self.prices)), is_whole=True)
        path_price = along(self.prices)
        replace_stand_ins(sample, allocation, self.links, path_price, self.toll)
        return True
