"""A working set under primal-dual steps, for where each full link has only a few pairs."""

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.market.sweeps import WorkingSet
from ssdo.engine.primal_dual.paths_in_play import RankedPaths, sums_by
from ssdo.engine.primal_dual.steps import Point, Saddle

_UNUSED = 0.3  # An unused path gets this share of a step, which lengthens those of its links.
_LEAST_CROWDING = 0.1  # A link that little traffic can reach is reckoned to be this full.
_RESERVE = 4.0  # Of what a pair drops, this many times what its paths could carry is in play.


class Steps:
    """The first `n_turns` pairs of `work`, as a `saddle` whose costs are divided by `toll`.

    `start` has the flows and the links' `prices`, and `lengths` a step length for each. A link of
    infinite capacity has an `inverse` of zero.
    """

    def __init__(
        self,
        work: WorkingSet,
        n_turns: int,
        inverse: FloatArray,
        util: FloatArray,
        prices: FloatArray,
        toll: float,
    ) -> None:
        self._work, self._util = work, util
        self._own = own = RankedPaths(work, n_turns, inverse, (util > 1) | (prices > 0))
        self._inverse, flow = inverse[own.links], work.flow[own.paths]
        is_drop, hops = work.origin[own.paths] < 0, own.lengths
        held = np.minimum(
            hops / own.along(self._inverse), sums_by(own.owner, flow, n_turns)[own.owner]
        )
        widest = np.zeros(n_turns)
        np.maximum.at(widest, own.owner, held * ~is_drop)
        held[is_drop] = widest[own.owner[is_drop]]
        reserve = _RESERVE * sums_by(own.owner, held, n_turns)[own.owner]
        self._aside = np.where(is_drop & (reserve > 0), np.maximum(flow - reserve, 0.0), 0.0)
        flow = np.where(self._aside > 0, reserve, flow)
        held = np.where(held > 0, held, flow) * np.where(flow > 0, 1.0, _UNUSED)

        capacity, self.start = 1 / self._inverse, Point(flow, prices[own.links])
        excess = (util[own.links] - 1) * capacity - own.load(flow)
        volume, no_matrices = sums_by(own.owner, flow, n_turns), np.empty(0, np.uint32)
        cost = work.cost[own.paths] / toll
        self.saddle = Saddle(own.ranks, volume, *own.hops, no_matrices, capacity, excess, cost)
        crowding = np.maximum(own.load(held), _LEAST_CROWDING * capacity)
        self.lengths = Point(held / hops, 1 / crowding)
        self.size = len(own.hops[0]) + len(own.links)

    def hand_over(self, point: Point) -> tuple[FloatArray, FloatArray]:
        """Give the working set the flows of `point`. Return all links' utilisations and prices."""
        own, saddle, prices = self._own, self.saddle, np.zeros(len(self._util))
        flow = point.flow * (saddle.volume / np.bincount(own.owner, point.flow))[own.owner]
        self._work.flow[own.paths], prices[own.links] = flow + self._aside, point.price
        self._util[own.links] = 1 + (saddle.fixed + own.load(flow)) * self._inverse
        return self._util, prices
