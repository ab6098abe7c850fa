"""The link prices of a solve, and the rounds of sweeps that find them.

The sweeps work in units of utilisation, where a cost of one is a `toll`. A low toll keeps the links
near their limits, and a high one lets prices settle, so it is steered until neither lags.
"""

import math

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.line_search import room_for_move
from ssdo.engine.market.allocation import Allocation
from ssdo.engine.market.primal_dual import Steps
from ssdo.engine.market.sweeps import Links, Pace, WorkingSet, sweep
from ssdo.engine.market.working_set import (
    Regrets,
    drawn,
    hand_back,
    pricing_pass,
    working_set,
)
from ssdo.engine.primal_dual.restarts import Halpern
from ssdo.runtime.handles import handle

_FIRST_TOLL, _MOST_TOLL = 0.33, 4.0  # Above that, prices hardly move.
# The toll moves by this power of at most 4, until the regret is so many times what the links'
# excess and spare room add to the gap. A higher power sets it swinging.
_STEERING, _REGRET_RATIO = 0.2, 2.5
# A working set has so many pairs for each priced link, or this share of all if that is more. At
# least the third share of the links count as priced. Larger sets take fewer rounds, and dearer.
_PAIRS_PER_LINK, _PAIRS_SHARE, _LINKS_SHARE = 8, 0.06, 0.25
_SWEEPS, _MOST_HOPS = 5, 100_000_000  # in a round, but the clock is read after the second figure
# These are shares of the gap, which counts as at most the third: the least saving that is worth a
# move, and the urgency of a pair that is only tied.
_WORTH_MOVING, _TIE, _WIDEST_GAP = 0.3, 0.3, 0.01
# An unused path is in play if it costs at most this extra, or the second figure while the gap is
# over the third. A narrower margin makes sweeps cheaper, but prices then swing past it.
_MARGIN, _WIDE_MARGIN, _FAR = 0.1, 0.4, 0.3
# Sweeps crawl where a working set has fewer pairs than this for each priced link. Primal-dual steps
# take over there once the gap is under the second figure. Sooner, they would use every path.
_FEW_PAIRS, _NEAR = 1.0, 0.1
# A round has this share of all the steps so far, between these counts. More keep their momentum for
# longer, and fewer find new paths and the proof sooner.
_STEPS_SHARE, _LEAST_STEPS, _MOST_STEPS = 0.2, 24, 150
# If the gap takes so many rounds to halve, sweeps take twice the care, up to the second figure.
_HALVING_ROUNDS, _MOST_CARE = 12, 8
_WEIGHT, _WIDEST = 0.6, 30.0  # The steps are scaled so that the primal weight need not go far.


class Market:
    """A flow times `inverse` is a share of a link's limit. The owner calls `set_gap` each round.

    That may raise `care`, which multiplies the working set, the sweeps, and those between two
    updates of the multipliers. That is slower, and surer to converge.
    """

    ceiling = math.inf  # the cost of dropping a unit of traffic
    least_toll = 1e-12

    def __init__(self, inverse: FloatArray, n_nodes: int) -> None:
        self._move, self._pace = handle(room_for_move(2 * n_nodes)), Pace.zeros()
        self.toll, self.gap, self.care = _FIRST_TOLL, math.inf, 1
        self.has_few_pairs, self._halpern = False, Halpern(_WEIGHT, _WIDEST)
        self._mark, self._marked_at = math.inf, 0.0
        self.random = np.random.default_rng(0)
        self.set_links(inverse)

    def set_links(self, inverse: FloatArray) -> None:
        """Begin afresh on these links, with no load and no price."""
        count = len(inverse)
        self.links = Links(np.zeros(count, np.uint8), inverse, *np.zeros((3, count)))
        # A link with no limit has zero here, since it has neither a price nor an excess.
        self.capacity = np.divide(1, inverse, out=np.zeros(count), where=inverse > 0)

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
        """In units of the toll. No traffic would pay more than the ceiling."""
        return np.minimum(self.links.price / self.toll, self.ceiling)

    def set_gap(self, gap: float, rounds: float) -> None:
        """Take the gap after so many `rounds`, and take more care if it is slow to halve."""
        self.gap, is_crawling = gap, rounds > self._marked_at + _HALVING_ROUNDS
        if gap < self._mark / 2 or is_crawling:
            self._mark, self._marked_at = gap, rounds
            self.care = min(self.care * (1 + is_crawling), _MOST_CARE)

    def set_state(self, load: FloatArray, prices: FloatArray) -> None:
        links = self.links
        links.multiplier[:] = links.price[:] = prices * self.toll * (self.capacity > 0)
        links.shifted_util[:] = load * links.inverse_capacity + links.multiplier

    def regrets(self, allocation: Allocation, path_price: FloatArray) -> Regrets:
        tie = _TIE * min(self.gap, _WIDEST_GAP)
        return pricing_pass(allocation, path_price, self.ceiling, self.margin, tie)

    def steer(self, regret: float, misfit: float) -> None:
        """Take the two parts of the gap: what pairs could save, and what links miss limits by."""
        ratio = regret / (_REGRET_RATIO * misfit) if misfit > 0 else math.inf
        toll = self.toll * min(max(ratio, 0.25), 4.0) ** _STEERING
        self.scale_multipliers(scale := min(max(toll, self.least_toll), _MOST_TOLL) / self.toll)
        self.toll *= scale

    def scale_multipliers(self, scale: float) -> None:
        links = self.links
        links.shifted_util[:] += (scale - 1) * links.multiplier
        links.multiplier[:] *= scale
        links.price[:] *= scale

    def trade(self, allocation: Allocation, found: Regrets, is_whole: bool = False) -> None:
        """Move the most urgent pairs, or with `is_whole` all that have a choice."""
        links, pace, random = self.links, self._pace, self.random
        share = 1.0 if is_whole else _PAIRS_SHARE
        n_priced = max(int(np.count_nonzero(links.price)), _LINKS_SHARE * len(links.price))
        most = self.care * max(_PAIRS_PER_LINK * n_priced, share * len(allocation.volume))
        pairs = random.permutation(drawn(found.urgency, float(most), random.random(64))[0])
        work, n_paths = working_set(allocation, found, pairs, self.ceiling, self.margin, self.toll)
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
        state = links.inverse_capacity, self.utilization, self.prices, self.toll
        steps = Steps(work, n_turns, *state)
        halpern.restart(steps.saddle, None, steps.start, steps.lengths)
        count = min(max(_LEAST_STEPS, _STEPS_SHARE * halpern.total), _MOST_STEPS * self.care)
        halpern.advance(max(int(min(count, _MOST_HOPS / steps.size)), 1))
        util, prices = steps.hand_over(halpern.point)
        links.multiplier[:] = links.price[:] = prices * self.toll
        links.shifted_util[:] = util + links.multiplier
