"""The workspace for implicit two-hop paths."""

from functools import cached_property

import numpy as np

from ssdo.algorithms.workspace import Appraisal, Listing, Workspace
from ssdo.arrays import FloatArray, IntArray
from ssdo.kernels import transit, transit_bbsm, transit_descent, transit_state
from ssdo.kernels.links import link_state
from ssdo.kernels.water import DRY, Vessels
from ssdo.limits import require_memory
from ssdo.paths.two_hop import TwoHopPaths, TwoHopRouting
from ssdo.routing import Routing
from ssdo.threads import spans, thread_map

_PATHS_PER_BATCH = 2_000_000
_PATHS_PER_THREAD = 2_000_000
_MOST_LISTED = 500_000


class TwoHopWorkspace(Workspace):
    """Room is reserved for a row of ratios for every pair, but taken only as pairs split."""

    def __init__(
        self, paths: TwoHopPaths, demand: FloatArray, start: Routing | None, undoable: bool
    ) -> None:
        size = paths.network.n_nodes
        first = _as_rows(paths, start)
        most = int(np.count_nonzero((demand > 0) | (first.row_of >= 0)))
        require_memory(
            8 * size * most * (1 + undoable) + 160 * size**2, f"a solve on {paths.n_paths:,} paths"
        )
        super().__init__(paths.network, demand)
        self.paths, self.demand, self._fabric = paths, self.pair_demand, paths.fabric
        table = transit.TransitTable(
            paths.first_transit, first.row_of.copy(), np.empty((most, size))
        )
        used = len(first.rows)
        table.rows[:used] = first.rows
        if self.network.has_infinite_links:
            used = self._route_free_pairs(table, used)
        self.flows = transit_state.TransitFlows(
            self.demand,
            table,
            np.zeros(most, np.int32),
            np.empty(most, np.uint32),
            np.empty((most * undoable, size)),
            np.array([1, 0, used, used if undoable else most]),
        )
        util = transit.load_matrix(table, self.demand.reshape(size, size))
        util *= self._fabric.slope_out
        self.links = link_state(util.ravel(), self._fabric.slope_out.ravel())
        vessels = Vessels(np.empty((3, size)), np.empty((3, size)))
        self._view = transit_state.PairView(np.empty(size), np.empty(size), vessels)
        self.batch = max(1, _PATHS_PER_BATCH // size)
        self.listable = paths.n_paths <= _MOST_LISTED
        self._pairs, self._regrets = np.empty(size**2, np.uint32), np.empty(size**2)

    def _route_free_pairs(self, table: transit.TransitTable, used: int) -> int:
        """Put each pair that has a path of infinite capacity on it, and out of the problem."""
        size = self.network.n_nodes
        free = transit.first_transits(self.network.matrix(self.network.capacity) == np.inf)
        pairs = (free >= 0) & (self.demand.reshape(size, size) > 0)
        rowless = pairs & (table.row_of < 0)
        table.row_of[rowless] = used + np.arange(rowless.sum())
        table.rows[table.row_of[pairs]] = 0.0
        table.rows[table.row_of[pairs], free[pairs]] = 1.0
        self.demand[pairs.ravel()] = 0.0
        return used + int(rowless.sum())

    @cached_property
    def _tolls(self) -> transit_descent.Tolls:
        size = self.network.n_nodes
        return transit_descent.Tolls(
            self._fabric.barred_out.copy(),
            self._fabric.barred_in.copy(),
            np.zeros(size, np.int32),
            np.zeros(size, np.int32),
            np.empty((size, size), np.uint16),
            np.empty((size, size), np.uint16),
        )

    @cached_property
    def _scales(self) -> transit_descent.Scales:
        slope = self._fabric.slope_out[: 0 if self._fabric.even else None]
        logs = np.log(slope, where=slope > 0, out=np.full(slope.shape, -DRY))
        return transit_descent.Scales(logs, np.ascontiguousarray(logs.T))

    def link_numbers(self, links: IntArray) -> IntArray:
        return self.network.link_matrix.ravel()[links]

    def own_numbers(self, links: IntArray) -> IntArray:
        return self.network.cells[links].astype(np.uint32)

    def pairs_on(self, hot: IntArray) -> tuple[IntArray, IntArray]:
        frequency = transit_bbsm.count_hot_links(self.paths.linked, hot).ravel()
        pairs = np.flatnonzero((frequency > 0) & (self.demand > 0))
        return pairs, frequency[pairs]

    def balance(self, queue: IntArray) -> None:
        transit_bbsm.balance(self._fabric, self.flows, self.links, self._view, queue)

    def appraise(self, hot: IntArray, weights: FloatArray) -> Appraisal:
        size = self.network.n_nodes
        transit_descent.post_tolls(self._tolls, self.links.slope, hot, weights)

        def appraise_sources(span: tuple[int, int]) -> Appraisal:
            pairs, regrets = self._pairs[span[0] * size :], self._regrets[span[0] * size :]
            excess, count = transit_descent.appraise(
                self._tolls, self.flows, self.paths.counts, span[0], span[1], pairs, regrets
            )
            return Appraisal(excess, pairs[:count], regrets[:count])

        work = min(int(self.flows.cursor[2]), 16 * len(hot)) * size
        pieces = thread_map(appraise_sources, spans(size, 2 * (work // _PATHS_PER_THREAD)))
        if len(pieces) == 1:
            return pieces[0]
        excesses, pairs, regrets = zip(*pieces, strict=True)
        return Appraisal(sum(excesses), np.concatenate(pairs), np.concatenate(regrets))

    def reprice(self, queue: IntArray, beta: float, top: float) -> None:
        """Nothing is stored: each step prices its own paths."""

    def descend(
        self, queue: IntArray, beta: float, top: float, boost: float, least: float
    ) -> float:
        transit_descent.descend(
            self._fabric, self._scales, self.flows, self.links, self._view, queue, beta, top
        )
        return 0.0

    def listing(self) -> Listing:
        listed = self.paths.explicit()
        arrays = listed.arrays._replace(hops=self.own_numbers(listed.hops))
        return Listing(
            arrays, transit.to_ratios(self.paths.linked, listed.first_path, self.flows.table)
        )

    def checkpoint(self) -> None:
        cursor = self.flows.cursor
        cursor[:] = cursor[0] + 1, 0, cursor[2], cursor[2]

    def finish(self) -> Routing:
        if self.rival is not None:
            return self.paths.routing(self.rival)
        _, row_of, rows = self.flows.table
        _, logged, now, then = self.flows.cursor
        for entry in range(0, logged, self.batch):
            part = slice(entry, min(entry + self.batch, logged))
            rows[row_of.ravel()[self.flows.log_pairs[part]]] = self.flows.log_rows[part]
        row_of[row_of >= then] = -1
        return TwoHopRouting(self.paths, row_of, rows[: min(now, then)])


def _as_rows(paths: TwoHopPaths, start: Routing | None) -> TwoHopRouting:
    if start is None:
        return paths.shortest_routing()
    return start if isinstance(start, TwoHopRouting) else paths.routing(start.ratios)
