"""What primal-dual steps move in a window: the queue's paths, and the prices of the listed cells.

A crossing is a commodity and a link that some but not all of its paths take. A cell's utilisation
is linear in the flows of its link's crossings.
"""

import numpy as np

from ssdo.arrays import BoolArray, FloatArray
from ssdo.engine.pool.pool import Pool
from ssdo.engine.primal_dual.in_play import OVERLOAD, InPlay, sums_by
from ssdo.engine.primal_dual.steps import Cells, Point, Saddle
from ssdo.paths.explicit_layout import ranges
from ssdo.runtime.memory import require_memory

# A path or cell that little depends on could take any step. These keep it from swamping the others.
_LEAST_COLUMN, _LEAST_ROW, _TINY = 0.03, 1e-3, 1e-30
_BYTES_PER_ENTRY = 48


class OnCells(InPlay):
    """A unit of a commodity's flow is `factor` units under each matrix.

    `util`, `price` and `listed` are by link and matrix. The steps' prices are written to `price`.
    """

    def __init__(
        self, pool: Pool, factor: FloatArray, util: FloatArray, price: FloatArray, listed: BoolArray
    ) -> None:
        super().__init__(pool)
        count, inverse = len(factor), pool.links.inverse_capacity
        n_members = np.diff(pool.flows.first_member[: count + 1])
        commodity = np.empty(pool.status.n_paths, np.int64)
        commodity[pool.members] = np.arange(count).repeat(n_members)
        commodity, hops = commodity[self.paths], np.flatnonzero(listed.max(axis=1)[self.crossed])
        keys = self.crossed[hops] * count + commodity[self.hop_path[hops]]
        keys, crossing, uses = np.unique(keys, return_inverse=True, return_counts=True)
        is_choice = uses < n_members[keys % count]
        (link, who), is_kept = np.divmod(keys[is_choice], count), is_choice[crossing]
        self._hops = self.hop_path[hops[is_kept]], (is_choice.cumsum() - 1)[crossing[is_kept]]
        matrices, links = np.nonzero(listed.T)
        first, end = link.searchsorted(links), link.searchsorted(links + 1)
        require_memory(
            _BYTES_PER_ENTRY * (end - first).sum(), f"a window of {len(util.T):,} matrices"
        )
        self._entry, self._cell = entry, cell = ranges(first, end)
        rows = factor[who[entry], matrices[cell]] * inverse[links][cell]
        first_entry = np.append(0, (end - first).cumsum())
        self.cells = Cells(first.astype(np.uint32), first_entry.astype(np.uint64), rows, len(link))
        self._price, self._places, self._rows = price, (links, matrices), rows
        self._matrix_start = matrices.searchsorted(np.arange(len(util.T) + 1)).astype(np.uint32)
        self._fixed = util[links, matrices] - self._load(self.flow)
        self.start = Point(self.flow, price[links, matrices])
        narrowness = sums_by(self.hop_path, inverse[self.crossed], len(self.paths))
        overloads = np.maximum.reduceat(
            np.append(rows * pool.volume[who][entry], 0), first_entry[:-1]
        )
        overloads *= end > first
        self._set_steps(
            pool.volume[commodity], narrowness * factor.max(axis=1)[commodity], overloads
        )

    def _load(self, flow: FloatArray) -> FloatArray:
        assert self.cells
        crossings = sums_by(self._hops[1], flow[self._hops[0]], self.cells.n_crossings)
        return sums_by(self._cell, self._rows * crossings[self._entry], len(self._places[0]))

    def _set_steps(self, volume: FloatArray, narrowness: FloatArray, overloads: FloatArray) -> None:
        """Divide by the sums of the columns and rows, which is always safe (Pock and Chambolle).

        Each is first scaled by how large its value could be. That is less than a whole volume, or a
        price of one, where a link is so narrow that a pair would overload it many times.
        """
        assert self.cells
        carried = np.maximum(np.minimum(volume, OVERLOAD / narrowness), self.flow)
        scale = np.maximum(OVERLOAD / np.maximum(overloads, OVERLOAD), OVERLOAD * self.start.price)
        scale = np.minimum(scale, 1.0)
        crossings = sums_by(self._entry, self._rows * scale[self._cell], self.cells.n_crossings)
        columns = sums_by(self._hops[0], crossings[self._hops[1]], len(self.paths))
        self._cost = self.pool.status.cost_weight * self.pool.flows.cost[self.paths]
        total = self.by_owner((columns + self._cost) * carried) + _TINY
        columns = np.maximum(columns, _LEAST_COLUMN * total[self.owner] / volume)
        self.steps = Point(carried / columns, scale / np.maximum(self._load(carried), _LEAST_ROW))

    def set_saddle(self, limits_each: bool, target: float) -> None:
        """The `target` is for each cell, or for the mean MLU. With zero, that mean is the aim."""
        hops, ones = (each.astype(np.uint32) for each in self._hops), np.ones(len(self._fixed))
        matrix_start = self._matrix_start[:0] if limits_each else self._matrix_start
        cells = matrix_start, ones, self._fixed - target * limits_each
        paths = self._cost if target else self._cost[:0], self.most
        self.saddle = Saddle._make(
            (self.ranks, self.by_owner(self.flow), *hops, *cells, *paths, float(target))
        )

    def hand_over(self, point: Point) -> None:
        self.pool.flows.flow[self.paths] = self.flows_at(point)
        self._price[self._places] = point.price
