"""The oracle of listed paths that opens only the bundles on hot links.

All other traffic stays on its first path and is never read again, so the work of a solve follows
the size of its working set, not that of the network. The set numbers its own bundles, paths and
links in the order in which they came, which keeps them together in the processor's cache.
"""

import math
from weakref import WeakKeyDictionary

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.engine.oracles.base import Oracle
from ssdo.engine.oracles.opening import Scales, Whole, empty, move_whole_pairs, take_in, write_moves
from ssdo.engine.pool.arrays import Flows, Links, Status
from ssdo.engine.pool.pool import Pool
from ssdo.model.demand_list import Demand
from ssdo.paths.base import Routing
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.paths.explicit_layout import NO_MOVES, Moves, ranges
from ssdo.paths.first_paths import first_utilization
from ssdo.runtime.handles import handle
from ssdo.tasks.outcome import out_of_range
from ssdo.tasks.task import Task

_NEARLY_FULL = 0.9  # Links above this share of the limit are opened too, which spares later calls.


class _Room:
    """The memory of the largest working set, which each solve leaves for the next on the paths."""

    def __init__(self, paths: ExplicitPaths, may_drop: bool) -> None:
        # What is dropped leaves the links that all of a pair's paths share, so those count too.
        self.bundles = bundles = paths.unbundled if may_drop else paths.bundles
        (n_bundles, n_paths, n_hops), network = map(len, bundles.paths), paths.network
        self.pool = Pool(n_bundles, n_paths, n_hops, network.n_links)
        self.entry_of = np.zeros(paths.counts.size, np.int32)
        self.moves = Moves(np.empty(paths.counts.size, np.uint32), np.empty(paths.n_paths))
        self.moves_handle, self.carried = handle(self.moves), np.empty(paths.counts.size)
        self.first_paths = handle(paths.first_paths)
        self.whole = Whole(
            handle(bundles),
            demand=np.empty(0),  # Each solve replaces these three.
            util=np.empty(0),
            block_peak=np.empty(0),
            inverse_capacity=network.inverse_capacity,
            capacity=network.capacity,
            block_start=paths.first_paths.block_start,
            link_place=np.zeros(network.n_links, np.uint32),
            is_open=np.zeros(n_bundles, np.int8),
        )


_SPARE: WeakKeyDictionary[ExplicitPaths, dict[bool, _Room]] = WeakKeyDictionary()


class WorkingSet(Oracle):
    """Its unit of utilisation is the form's limit or, with none, the MLU of first paths.

    Loads are kept as changes to those of first paths, and lose digits where these were far higher.
    If it `is_exact`, they are summed afresh from every path of the start, which takes their place.
    """

    is_complete = False

    def __init__(self, task: Task, start: Routing, is_exact: bool = False) -> None:
        super().__init__(task, start)
        self._paths = paths = task.paths.explicit()
        network, demand, form = paths.network, task.matrix.ravel(), task.form
        self._may_drop, self._is_exact = bool(form.commodities), is_exact
        spare = _SPARE.get(paths, {}).pop(
            self._may_drop, None
        )  # An interrupted solve keeps its own.
        self._room = room = spare or _Room(paths, self._may_drop)
        self.pool, self._scales = pool, scales = room.pool, Scales.zeros()
        self._util, block_peak, peak = first_utilization(
            paths.first_paths, demand, room.first_paths, room.carried
        )
        if is_exact and network.n_links:
            self._util = start.load(demand) / network.capacity
            np.maximum.reduceat(self._util, room.whole.block_start[:-1], out=block_peak)
            peak = float(block_peak.max())
        self.util_unit = form.limit or peak
        self.first_peak = max(peak / (self.util_unit or 1.0), 1.0)
        scale = scales.util_scale = 1 / (self.util_unit or 1.0)
        scales.volume_scale = volume_scale = scale / network.capacity_unit
        if not 0 < volume_scale < math.inf:
            raise out_of_range(network, demand)
        self.flow_unit, pool.status = 1 / volume_scale, Status.zeros()
        scales.outside, scales.n_blocks = peak / (self.util_unit or 1.0), len(block_peak)
        listed = (
            start if isinstance(start, ExplicitRouting) else ExplicitRouting(paths, start.ratios)
        )
        own = room.whole._replace(demand=demand, util=self._util, block_peak=block_peak)
        self._whole, self._moves = handle(own), listed.moves
        pool.status.target_util = 1.0 if form.limit else 0.0
        if form.limit or len(self._moves.pairs):
            self._take_in(room.bundles.bundle_of[self._moves.pairs], self._moves)
        else:
            pool.status.target_util = scales.outside

    @property
    def state(self) -> tuple[Whole, Flows, Links, Status, Scales]:
        """What the kernels that open bundles take."""
        pool = self.pool
        return self._whole, pool.handle, pool.link_handle, pool.status, self._scales

    def _take_in(self, numbers: IntArray, start: Moves = NO_MOVES) -> None:
        counts, entry_of = self._paths.counts.ravel(), self._room.entry_of
        take_in(*self.state, numbers.astype(np.int32), start, counts, entry_of, self._is_exact)

    def open_priced(self) -> None:
        pool, count = self.pool, self.pool.status.n_links
        is_open = pool.links.is_open[:count].view(bool)
        if (is_due := (pool.price > 0) & ~is_open).any():
            is_due |= (pool.utilization > _NEARLY_FULL) & ~is_open
            start, bundles = self._room.bundles.on_link
            links, is_on = (
                pool.links.number[:count][is_due],
                np.zeros_like(self._room.whole.is_open),
            )
            is_on[bundles[ranges(start[links], start[links + 1])[0]]] = is_open[is_due] = True
            self._take_in(np.flatnonzero(is_on > self._room.whole.is_open))
            if self._may_drop:  # All their traffic is in the pool, and what is left is rounding.
                pool.links.fixed[:count][is_due] = 0.0

    def start_cost(self, lengths: FloatArray) -> float:
        if not lengths.any():
            return 0.0
        is_moved = len(self._moves.pairs) > 0
        load = (
            self.start.load(self.task.matrix)
            if is_moved
            else self._util * self._paths.network.capacity
        )
        return float((load * lengths).sum()) / self.flow_unit

    def utilization(self, own: FloatArray) -> FloatArray:
        self._util[self.pool.links.number[: len(own)]] = own * self.util_unit
        return self._util

    def result(self) -> tuple[Routing, Demand]:
        pool, found = self.pool, self.pool.splits()
        if self._may_drop:
            result = self._listed_result(found)
        else:
            paths, ratios = self._paths, self.start.ratios.copy()
            size = len(self._room.bundles.paths.first_hop)
            split = np.bincount(pool.flows.origin[found.paths], found.ratios, size).astype(float)
            numbers = pool.flows.number[: len(found.sent)]
            move_whole_pairs(self._whole, numbers, split, paths.first_path, ratios)
            result = ExplicitRouting(paths, ratios), self.task.demand
        self.close()
        return result

    def best_moves(self, has_gained: bool) -> tuple[Routing, FloatArray]:
        """Return the routing in which a bundle's pairs split alike, and its utilisations.

        These are reckoned from those of first paths. With no gain, the start stands.
        """
        spare, start = self._room.moves, self._moves
        n_pairs, n_ratios = write_moves(*self.state[:4], self._room.moves_handle)
        moves = Moves(spare.pairs[:n_pairs].copy(), spare.ratios[:n_ratios].copy())
        self.close()
        if len(start.pairs):
            moves = self._with_idle_pairs(moves) if has_gained else start
        return ExplicitRouting(self._paths, moves), self._util

    def _with_idle_pairs(self, moves: Moves) -> Moves:
        """Let the pairs that have no demand keep the ratios that they started with."""
        pairs, ratios = self._moves
        is_idle = self.task.matrix.take(pairs) == 0
        kept = ratios[np.repeat(is_idle, self._paths.counts.take(pairs))]
        return Moves(np.append(moves.pairs, pairs[is_idle]), np.append(moves.ratios, kept))

    def close(self) -> None:
        """Empty the working set, and leave its memory for the next solve."""
        empty(*self.state[:4])
        _SPARE.setdefault(self._paths, {})[self._may_drop] = self._room
