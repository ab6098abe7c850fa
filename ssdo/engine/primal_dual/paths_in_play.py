"""The part of a routing that a primal-dual engine moves: the paths in play."""

import math
from typing import NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.engine.base import Stuck
from ssdo.engine.moves import LoadedLinks, QueuedFlows
from ssdo.engine.primal_dual.steps import Point, Saddle, in_ranks
from ssdo.paths.explicit_layout import ranges

# An unused path that costs this share of a link's mean price extra gets half the step, and a dearer
# one less, down to the second share. That lengthens the steps of the links that it crosses.
_NEARLY_USED, _LEAST_USE = 0.02, 0.05
_OVERLOAD = 4.0  # A path is reckoned to carry at most this many times what its links hold.
# A link is reckoned to be at least this share of the MLU full. One that little traffic can reach
# would else get steps so long that its price swings between nothing and all.
_LEAST_CROWDING = 0.1
_LEAST_PRICE = 0.01  # A link that no pair pays for is measured by this share of the mean weight.


def sums_by(groups: IntArray, values: FloatArray, count: int) -> FloatArray:
    return np.asarray(np.bincount(groups, values, count), np.float64)


class RankedPaths:
    """The paths of a queue in ranks, each with its `owner`, and the finite links that they cross.

    `links` also has those that are marked `in_play`. `hops` has each hop's path and link, by their
    places in `paths` and `links`.
    """

    def __init__(
        self, flows: QueuedFlows, n_queued: int, inverse_capacity: FloatArray, in_play: BoolArray
    ) -> None:
        self.ranks, self.owner, places = in_ranks(flows.queue_start[: n_queued + 1])
        self.paths = flows.queue[places].astype(np.int64)
        first_hops = flows.first_hop[self.paths]
        hops, hop_path = ranges(first_hops, flows.first_hop[self.paths + 1])
        if not inverse_capacity.all():
            is_finite = inverse_capacity[flows.hops[hops]] > 0
            hops, hop_path = hops[is_finite], hop_path[is_finite]
        # First hops come first, and so on: successive additions to one path would wait in line.
        order = np.argsort((hops - first_hops[hop_path]).astype(np.uint16), kind="stable")
        self._hop_path, crossed = hop_path[order], flows.hops[hops[order]].astype(np.int64)
        in_play[crossed] = True
        self.links, self._hop_link = np.flatnonzero(in_play), (np.cumsum(in_play) - 1)[crossed]
        self.hops = self._hop_path.astype(np.uint32), self._hop_link.astype(np.uint32)

    @property
    def lengths(self) -> IntArray:
        """Each path's finite links, or one if it has none."""
        return np.maximum(np.bincount(self._hop_path, minlength=len(self.paths)), 1)

    def load(self, flow: FloatArray) -> FloatArray:
        return sums_by(self._hop_link, flow[self._hop_path], len(self.links))

    def along(self, values: FloatArray) -> FloatArray:
        """Return the sum of the links' `values` along each path."""
        return sums_by(self._hop_path, values[self._hop_link], len(self.paths))


class Extent(NamedTuple):
    """How much of an engine's arrays is in use, and where its solve stands."""

    n_queued: int
    n_paths: int
    n_links: int
    bound: float
    mlu: float


class PathsInPlay:
    """The queue of the last pricing pass, laid out as a `saddle`. All other flow is held fixed.

    `start` has the engine's flows and prices, and `steps` a step length for each.
    """

    def __init__(self, flows: QueuedFlows, links: LoadedLinks, status: Extent) -> None:
        self._set = flows, links
        self._flow = flows.flow[: status.n_paths].copy()
        self._util, price = (
            links.shifted_util[: status.n_links].copy(),
            links.price[: status.n_links],
        )
        inverse = links.inverse_capacity[: status.n_links]
        in_play = (self._util > status.bound) | (price > 0)
        self._own = own = RankedPaths(flows, status.n_queued, inverse, in_play)
        self._inverse, price = inverse[own.links], price[own.links]

        self.start = Point(flows.flow[own.paths], price / (price / self._inverse).sum())
        self.saddle = Saddle(
            own.ranks,
            sums_by(own.owner, self.start.flow, status.n_queued),
            *own.hops,
            np.array([0, len(own.links)], np.uint32),
            1 / self._inverse,
            self._util[own.links] / self._inverse - own.load(self.start.flow),
        )
        self.steps = self._step_lengths(status.mlu)
        self.size = len(own.hops[0]) + len(own.links)

    def _step_lengths(self, mlu: float) -> Point:
        """Return Pock and Chambolle's diagonal steps, scaled by how large each value could be.

        A path is measured by what it could carry, and a link by what the pairs on it pay a hop. By
        its capacity alone, a narrow link among wide ones would get a price that swings too far.
        """
        (flow, price), volume, own = self.start, self.saddle.volume, self._own
        narrowness = np.maximum(own.along(self._inverse), self._inverse.min())
        lengths = own.lengths
        carried = np.minimum(volume[own.owner], _OVERLOAD * mlu * lengths / narrowness)
        cost = own.along(price)
        paid = (np.bincount(own.owner, flow * cost) / volume)[own.owner]
        nearly = _NEARLY_USED * price[price > 0].mean()
        use = np.maximum(nearly / (nearly + np.maximum(cost - paid, 0)), _LEAST_USE)
        carried *= np.where(flow > 0, 1.0, use)
        load = own.load(carried)
        usual = own.load(carried * paid / lengths) / np.where(load > 0, load, 1.0)
        least = _LEAST_PRICE * self._inverse / len(price)
        scale = np.minimum(np.maximum(usual, price) + least, self._inverse)
        crowding = np.maximum(load, _LEAST_CROWDING * mlu / self._inverse)
        return Point(carried / np.maximum(own.along(scale), scale.min()), scale / crowding)

    def hand_over(self, point: Point) -> None:
        """Give the engine the flows and prices of `point`, or raise Stuck if unsound."""
        (flows, links), own = self._set, self._own
        shares = point.flow / np.bincount(own.owner, point.flow)[own.owner]
        flow = shares * self.saddle.volume[own.owner]
        util = (self.saddle.fixed + own.load(flow)) * self._inverse
        price_sum = point.price.sum()
        if not (
            price_sum > 0
            and math.isfinite(price_sum + util.sum())
            and 0 <= flow.min() <= flow.max()
        ):
            raise Stuck("its steps have left the finite numbers")
        self._flow[own.paths], self._util[own.links] = flow, util
        flows.flow[: len(self._flow)] = self._flow
        links.shifted_util[: len(self._util)] = self._util
        links.price[: len(self._util)] = 0.0
        links.price[own.links] = point.price
