"""The part of the core that the primal-dual engine moves: the paths in play, and their links."""

import math

import numpy as np

from ssdo.algorithms.plus.listed.primal_dual_steps import Point, Saddle
from ssdo.algorithms.plus.listed.workspace import Breakdown, CoreWorkspace
from ssdo.arrays import FloatArray, IntArray
from ssdo.paths.explicit_layout import ranges

# An unused path that costs this share of a link's mean price extra gets half the step, and a dearer
# one less, down to the second share. That lengthens the steps of the links that it crosses.
_NEARLY_USED, _LEAST_USE = 0.02, 0.05
_OVERLOAD = 4.0  # of its links: what a path could carry is reckoned as no more than this
# Of the MLU. A link that little traffic can reach would else get steps so long that its price
# swings between nothing and all.
_LEAST_CROWDING = 0.1


def _sums(groups: IntArray, values: FloatArray, count: int) -> FloatArray:
    return np.asarray(np.bincount(groups, values, count), np.float64)


class Restriction:
    """The queue of the last review, laid out for `primal_dual_steps`. All other flow is held fixed.

    `start` has the core's flows and prices, and `steps` a step length for each.
    """

    def __init__(self, work: CoreWorkspace) -> None:
        flows, links, status = work.flows, work.links, work.status
        starts = flows.queue_start[: status["n_queued"] + 1].astype(np.int64)
        counts = np.diff(starts)
        widths = np.cumsum(np.bincount(counts)[::-1])[-2::-1]
        self._owner, rank = ranges(np.zeros_like(widths), widths)
        starts = starts[np.argsort(-counts, kind="stable")]
        self._paths = flows.queue[starts[self._owner] + rank].astype(np.int64)
        first_hops = flows.first_hop[self._paths]
        hops, hop_path = ranges(first_hops, flows.first_hop[self._paths + 1])
        # First hops come first, and so on: successive additions to one path would wait in line.
        order = np.argsort((hops - first_hops[hop_path]).astype(np.uint16), kind="stable")
        self._hop_path, crossed = hop_path[order], flows.hops[hops[order]].astype(np.int64)

        self._flow = flows.flow[: flows.first_path[status["n_bundles"]]].copy()
        self._util, price = links.height[: status["n_links"]].copy(), work.price
        in_play = (self._util > work.bound) | (price > 0)
        in_play[crossed] = True
        self._links, self._hop_link = np.flatnonzero(in_play), (np.cumsum(in_play) - 1)[crossed]
        self._slope, price = links.slope[self._links], price[self._links]

        self.start = Point(self._flow[self._paths], price / (price / self._slope).sum())
        self.saddle = Saddle(
            np.append(0, np.cumsum(widths)).astype(np.uint64),
            self._hop_path.astype(np.uint32),
            self._hop_link.astype(np.uint32),
            _sums(self._owner, self.start.flow, len(counts)),
            1 / self._slope,
            self._util[self._links] / self._slope - self._load(self.start.flow),
        )
        self.steps = self._step_lengths(work.mlu)
        self.size = len(hops) + len(self._links)

    def _load(self, flow: FloatArray) -> FloatArray:
        return _sums(self._hop_link, flow[self._hop_path], len(self._links))

    def _along_paths(self, values: FloatArray) -> FloatArray:
        return _sums(self._hop_path, values[self._hop_link], len(self._paths))

    def _step_lengths(self, mlu: float) -> Point:
        """Return Pock and Chambolle's diagonal steps, each path measured by what it could carry."""
        (flow, price), volume = self.start, self.saddle.volume
        steepness = np.maximum(self._along_paths(self._slope), 1.0)
        lengths = np.maximum(np.bincount(self._hop_path, minlength=len(flow)), 1)
        carried = np.minimum(volume[self._owner], _OVERLOAD * mlu * lengths / steepness)
        cost = self._along_paths(price)
        extra = cost - (np.bincount(self._owner, flow * cost) / volume)[self._owner]
        nearly = _NEARLY_USED * price[price > 0].mean()
        use = np.maximum(nearly / (nearly + np.maximum(extra, 0)), _LEAST_USE)
        carried *= np.where(flow > 0, 1.0, use)
        crowding = np.maximum(self._load(carried), _LEAST_CROWDING * mlu / self._slope)
        return Point(carried / steepness, self._slope / crowding)

    def hand_over(self, point: Point, work: CoreWorkspace) -> None:
        """Give the core the flows and prices of `point`, or raise Breakdown if they are unsound."""
        shares = point.flow / np.bincount(self._owner, point.flow)[self._owner]
        flow = shares * self.saddle.volume[self._owner]
        util = (self.saddle.fixed + self._load(flow)) * self._slope
        mass = point.price.sum()
        if not (mass > 0 and math.isfinite(mass + util.sum()) and 0 <= flow.min() <= flow.max()):
            raise Breakdown
        self._flow[self._paths], self._util[self._links] = flow, util
        work.flows.flow[: len(self._flow)] = self._flow
        work.links.height[: len(self._util)] = self._util
        work.price[:] = 0.0
        work.price[self._links] = point.price
