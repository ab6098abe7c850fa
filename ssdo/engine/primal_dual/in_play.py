"""The part of a pool that primal-dual steps move: the paths of its queue. Other flow is fixed."""

import math

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.engine.base import Stuck
from ssdo.engine.pool.arrays import UNLIMITED
from ssdo.engine.pool.pool import Pool
from ssdo.engine.primal_dual.steps import Cells, Point, Saddle, in_ranks
from ssdo.paths.explicit_layout import ranges

# An unused path that costs this share of a link's mean price extra gets half the step, and a dearer
# one less, down to the second share. That lengthens the steps of the links that it crosses.
_NEARLY_USED, _LEAST_USE = 0.02, 0.05
_UNUSED = 0.3  # Under limits, each unused path gets this share of a step.
OVERLOAD = 4.0  # A path is reckoned to carry at most this many times what its links hold.
# A link is reckoned to be at least this share of the MLU full. One that little traffic can reach
# would else get steps so long that its price swings between nothing and all.
_LEAST_CROWDING = 0.1
_ROUNDING = 1e-14
_LEAST_PRICE = 0.01  # A link that no pair pays for is measured by this share of the mean weight.


def sums_by(groups: IntArray, values: FloatArray, count: int) -> FloatArray:
    return np.asarray(np.bincount(groups, values, count), np.float64)


class InPlay:
    """The queue's `paths` in ranks, each with its `owner`, and the finite links that they cross.

    A rule then sets the `saddle`, the flows and prices to `start` from, and their `steps`.
    """

    saddle: Saddle
    cells: Cells | None = None
    start: Point
    steps: Point

    def __init__(self, pool: Pool) -> None:
        self.pool, flows, self.count = pool, pool.flows, int(pool.status.n_queued)
        self.ranks, self.owner, places = in_ranks(flows.queue_start[: self.count + 1])
        self.paths = flows.queue[places].astype(np.int64)
        first_hops, inverse = flows.first_hop[self.paths], pool.links.inverse_capacity
        hops, hop_path = ranges(first_hops, flows.first_hop[self.paths + 1])
        if not inverse[: pool.status.n_links].all():
            is_finite = inverse[flows.hops[hops]] > 0
            hops, hop_path = hops[is_finite], hop_path[is_finite]
        # First hops come first, and so on: successive additions to one path would wait in line.
        order = np.argsort((hops - first_hops[hop_path]).astype(np.uint16), kind="stable")
        self.hop_path, self.crossed = hop_path[order], flows.hops[hops[order]].astype(np.int64)
        self.flow, self.aside = flows.flow[self.paths], np.zeros(len(self.paths))
        self.most = np.empty(0)
        if pool.status.cost_weight and (most := flows.most[self.paths]).min() < np.inf:
            self.most = np.minimum(most, UNLIMITED)

    @property
    def size(self) -> int:
        """The entries that a step reads."""
        rows = len(self.cells.rows) if self.cells else 0
        return len(self.saddle.hop_path) + len(self.saddle.fixed) + rows

    def by_owner(self, values: FloatArray) -> FloatArray:
        return sums_by(self.owner, values, self.count)

    def flows_at(self, point: Point) -> FloatArray:
        """Return flows that sum to their volumes, which long steps miss by their rounding."""
        flow = point.flow * (self.saddle.volume / self.by_owner(point.flow))[self.owner]
        if not (math.isfinite(point.price.sum()) and 0 <= flow.min() <= flow.max() < math.inf):
            raise Stuck("its steps have left the finite numbers")
        if not len(self.most):
            return flow
        # A full path stays exactly full, where the commodity's other paths can make up the rest.
        full = np.where(point.flow == self.most, self.most, 0.0)
        rest, volume = self.by_owner(point.flow - full), self.saddle.volume
        scale = np.maximum(volume - self.by_owner(full), 0.0) / np.where(rest > 0, rest, 1.0)
        kept = full + (point.flow - full) * scale[self.owner]
        is_whole = np.abs(self.by_owner(kept) - volume) <= _ROUNDING * volume
        return np.where(is_whole[self.owner], kept, flow)

    def hand_over(self, point: Point) -> None:
        """Give the pool the flows and prices of `point`, or raise Stuck if they are unsound."""
        raise NotImplementedError


class OnLinks(InPlay):
    """For one matrix. `links` has those that the paths cross, and those that are `marked`."""

    def __init__(self, pool: Pool, marked: BoolArray, price_unit: float = 1.0) -> None:
        super().__init__(pool)
        marked[self.crossed] = True
        self.links, self._hop_link = np.flatnonzero(marked), (np.cumsum(marked) - 1)[self.crossed]
        self.inverse, self._price_unit = pool.links.inverse_capacity[self.links], price_unit
        self.lengths = np.maximum(np.bincount(self.hop_path, minlength=len(self.paths)), 1)
        self._all_flow, self._util = pool.flows.flow[: pool.status.n_paths].copy(), pool.utilization

    def load(self, flow: FloatArray) -> FloatArray:
        return sums_by(self._hop_link, flow[self.hop_path], len(self.links))

    def along(self, values: FloatArray) -> FloatArray:
        return sums_by(self.hop_path, values[self._hop_link], len(self.paths))

    def set_saddle(self, target: float, cost: FloatArray) -> None:
        """Links keep to a `target` or, with zero, share the MLU."""
        hops = self.hop_path.astype(np.uint32), self._hop_link.astype(np.uint32)
        matrix_start = np.array([] if target else [0, len(self.links)], np.uint32)
        fixed = (self._util[self.links] - target) / self.inverse - self.load(self.flow)
        self._target, links = target, (matrix_start, 1 / self.inverse, fixed)
        self.saddle = Saddle._make(
            (self.ranks, self.by_owner(self.flow), *hops, *links, cost, self.most, 0.0)
        )

    def hand_over(self, point: Point) -> None:
        pool, flow = self.pool, self.flows_at(point)
        self._all_flow[self.paths] = flow + self.aside
        self._util[self.links] = (self.saddle.fixed + self.load(flow)) * self.inverse + self._target
        pool.flows.flow[: len(self._all_flow)], pool.price[:] = self._all_flow, 0.0
        pool.price[self.links] = point.price * self._price_unit
        pool.set_links(self._util)


def under_mlu(pool: Pool, mlu: float) -> OnLinks:
    """The steps are Pock and Chambolle's diagonal ones, scaled by how large each value could be.

    A path is measured by what it could carry, and a link by what the pairs on it pay a hop. By its
    capacity alone, a narrow link among wide ones would get a price that swings too far.
    """
    own = OnLinks(pool, (pool.utilization > pool.status.bound) | (pool.price > 0))
    own.set_saddle(0.0, np.empty(0))
    flow, price, inverse = own.flow, pool.price[own.links], own.inverse
    own.start = Point(flow, price := price / (price / inverse).sum())
    volume, narrowness = own.saddle.volume, np.maximum(own.along(inverse), inverse.min())
    carried = np.minimum(volume[own.owner], OVERLOAD * mlu * own.lengths / narrowness)
    cost = own.along(price)
    paid = (own.by_owner(flow * cost) / volume)[own.owner]
    nearly = _NEARLY_USED * price[price > 0].mean()
    use = np.maximum(nearly / (nearly + np.maximum(cost - paid, 0)), _LEAST_USE)
    carried *= np.where(flow > 0, 1.0, use)
    load = own.load(carried)
    usual = own.load(carried * paid / own.lengths) / np.where(load > 0, load, 1.0)
    scale = np.minimum(np.maximum(usual, price) + _LEAST_PRICE * inverse / len(price), inverse)
    crowding = np.maximum(load, _LEAST_CROWDING * mlu / inverse)
    own.steps = Point(carried / np.maximum(own.along(scale), scale.min()), scale / crowding)
    return own


def under_limits(pool: Pool) -> OnLinks:
    """The same, with prices in units of cost, and each link measured by one such unit."""
    target, weight = float(pool.status.target_util), float(pool.status.cost_weight)
    own = OnLinks(pool, (pool.utilization > target) | (pool.price > 0), weight)
    is_drop, flow = pool.flows.is_drop[own.paths] > 0, own.flow
    carried = np.minimum(own.lengths / own.along(own.inverse), own.by_owner(flow)[own.owner])
    if len(own.most):
        carried = np.minimum(carried, own.most)
    widest = np.zeros(own.count)
    np.maximum.at(widest, own.owner, carried * ~is_drop)
    carried[is_drop] = widest[own.owner[is_drop]]
    # Of what a pair drops, only some times what its paths could carry is in play.
    reserve = OVERLOAD * own.by_owner(carried)[own.owner]
    is_cut = is_drop & (flow > reserve) & (reserve > 0) & (pool.flows.most[own.paths] == np.inf)
    own.aside, own.flow = (flow - reserve) * is_cut, np.where(is_cut, reserve, flow)
    own.set_saddle(target, pool.flows.cost[own.paths])
    carried = np.where(carried > 0, carried, flow) * np.where(flow > 0, 1.0, _UNUSED)
    crowding = np.maximum(own.load(carried), _LEAST_CROWDING / own.inverse)
    own.start = Point(own.flow, pool.price[own.links] / weight)
    own.steps = Point(carried / own.lengths, 1 / crowding)
    return own
