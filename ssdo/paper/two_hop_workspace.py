"""The workspace for implicit two-hop paths."""

from functools import cached_property

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.errors import TooLargeError
from ssdo.paper import two_hop_pricing, two_hop_state
from ssdo.paper.links import link_state
from ssdo.paper.water import Vessels
from ssdo.paper.workspace import Regrets, Workspace
from ssdo.paths import two_hop_layout
from ssdo.paths.base import Routing
from ssdo.paths.two_hop import TwoHopPaths, TwoHopRouting
from ssdo.runtime.memory import ALWAYS_FITS, available_memory, require_memory
from ssdo.runtime.threads import spans, thread_map

_PATHS_PER_BATCH = 2_000_000  # A time limit and Ctrl-C wait for one batch, some milliseconds.
_PATHS_PER_THREAD = 2_000_000  # With fewer, starting a thread costs more than it saves.
_ROWS_PER_HOT_LINK = 16  # Pricing reads about this many in full. It only picks the threads.
_ROW_BYTES, _PAIR_BYTES = (
    8,
    160,
)  # A row takes this for each via node, and the tables for each pair.


class TwoHopWorkspace(Workspace):
    """A pair takes memory, for its row of ratios, only once it is stepped. Most never are."""

    def __init__(
        self, paths: TwoHopPaths, demand: FloatArray, start: Routing | None, undoable: bool
    ) -> None:
        size = paths.network.n_nodes
        first = _as_rows(paths, start)
        self._budget = _row_budget(paths, len(first.rows))
        most = min(int(np.count_nonzero((demand > 0) | (first.row_of >= 0))), self._budget)
        super().__init__(paths.network, demand)
        self.paths, self.demand, self.fabric = paths, self.pair_demand, paths.fabric
        table = two_hop_layout.TwoHopTable(
            paths.first_via, first.row_of.copy(), np.empty((most, size))
        )
        used = len(first.rows)
        table.rows[:used] = first.rows
        if self.network.has_infinite_links:
            used = self._route_free_pairs(table, used)
        self.flows = two_hop_state.TwoHopFlows(
            self.demand,
            table,
            np.zeros(most, np.int32),
            np.empty(most, np.uint32),
            np.empty((most * undoable, size)),
            np.array([1, 0, used, used if undoable else most]),
        )
        util = two_hop_layout.load_matrix(table, self.demand.reshape(size, size))
        util *= self.fabric.inverse_out
        self.links = link_state(util.ravel(), self.fabric.inverse_out.ravel())
        vessels = Vessels(np.empty((3, size)), np.empty((3, size)))
        self.view = two_hop_state.PairView(np.empty(size), np.empty(size), vessels)
        self.batch = max(1, _PATHS_PER_BATCH // size)
        self._longest_log = 0  # its pages stay taken
        self._pairs, self._regrets = np.empty(size**2, np.uint32), np.empty(size**2)

    def _route_free_pairs(self, table: two_hop_layout.TwoHopTable, used: int) -> int:
        """Put each pair that has a path of infinite capacity on it, and out of the problem."""
        size = self.network.n_nodes
        free = two_hop_layout.first_vias(self.network.matrix(self.network.capacity) == np.inf)
        pairs = (free >= 0) & (self.demand.reshape(size, size) > 0)
        rowless = pairs & (table.row_of < 0)
        self._require_rows(used + int(rowless.sum()))
        table.row_of[rowless] = used + np.arange(rowless.sum())
        table.rows[table.row_of[pairs]] = 0.0
        table.rows[table.row_of[pairs], free[pairs]] = 1.0
        self.demand[pairs.ravel()] = 0.0
        return used + int(rowless.sum())

    def reserve(self, queue: IntArray) -> None:
        """Raise TooLargeError unless the rows of the pairs in `queue`, and their log, will fit."""
        _, logged, used, _ = map(int, self.flows.cursor)
        if used + max(logged, self._longest_log) + len(queue) > self._budget:
            rows = self.flows.table.row_of.ravel()[queue]
            held = rows[rows >= 0]
            if len(self.flows.log_rows):
                logged += int((self.flows.logged[held] != self.flows.cursor[0]).sum())
            self._require_rows(used + len(rows) - len(held) + max(logged, self._longest_log))

    def _require_rows(self, count: int) -> None:
        if count > self._budget:
            room = self._budget * _ROW_BYTES * self.network.n_nodes
            raise TooLargeError(
                f"a solve on {self.paths.n_paths:,} paths has split more pairs than fit in the "
                f"{room / 1e9:,.1f} GB of memory that is available; use fewer paths or more memory"
            )

    @cached_property
    def _unit_prices(self) -> two_hop_pricing.UnitPrices:
        size = self.network.n_nodes
        return two_hop_pricing.UnitPrices(
            self.fabric.barred_out.copy(),
            self.fabric.barred_in.copy(),
            np.zeros(size, np.int32),
            np.zeros(size, np.int32),
            np.empty((size, size), np.uint16),
            np.empty((size, size), np.uint16),
        )

    def link_numbers(self, links: IntArray) -> IntArray:
        return self.network.link_matrix.ravel()[links]

    def own_numbers(self, links: IntArray) -> IntArray:
        return self.network.cells[links].astype(np.uint32)

    def regrets(self, hot: IntArray, weights: FloatArray) -> Regrets:
        size = self.network.n_nodes
        two_hop_pricing.set_prices(self._unit_prices, self.links.inverse_capacity, hot, weights)

        def of_sources(span: tuple[int, int]) -> Regrets:
            pairs, regrets = self._pairs[span[0] * size :], self._regrets[span[0] * size :]
            total, count = two_hop_pricing.find_regrets(
                self._unit_prices, self.flows, self.paths.counts, span[0], span[1], pairs, regrets
            )
            return Regrets(total, pairs[:count], regrets[:count])

        work = min(int(self.flows.cursor[2]), _ROWS_PER_HOT_LINK * len(hot)) * size
        pieces = thread_map(of_sources, spans(size, 2 * (work // _PATHS_PER_THREAD)))
        if len(pieces) == 1:
            return pieces[0]
        totals, pairs, regrets = zip(*pieces, strict=True)
        return Regrets(sum(totals), np.concatenate(pairs), np.concatenate(regrets))

    def checkpoint(self) -> None:
        """Make the present routing the one that `finish` returns to, by undoing logged steps."""
        cursor = self.flows.cursor
        self._longest_log = max(self._longest_log, int(cursor[1]))
        cursor[:] = cursor[0] + 1, 0, cursor[2], cursor[2]

    def finish(self) -> Routing:
        _, row_of, rows = self.flows.table
        _, logged, now, then = self.flows.cursor
        for entry in range(0, logged, self.batch):
            part = slice(entry, min(entry + self.batch, logged))
            rows[row_of.ravel()[self.flows.log_pairs[part]]] = self.flows.log_rows[part]
        row_of[row_of >= then] = -1
        return TwoHopRouting(self.paths, row_of, rows[: min(now, then)])


def _row_budget(paths: TwoHopPaths, at_start: int) -> int:
    """Return how many rows of ratios, with their copies in the log, the memory has room for."""
    size = paths.network.n_nodes
    row, tables = _ROW_BYTES * size, _PAIR_BYTES * size**2
    require_memory(tables + row * at_start, f"a solve on {paths.n_paths:,} paths")
    most = 3 * size**2  # every pair, its copy and a queue
    if tables + row * most < ALWAYS_FITS:
        return most
    return max(at_start, int((available_memory() - tables) // row))


def _as_rows(paths: TwoHopPaths, start: Routing | None) -> TwoHopRouting:
    if start is None:
        return paths.shortest_routing()
    return start if isinstance(start, TwoHopRouting) else paths.routing(start.ratios)
