"""The window LP: one routing for many matrices, with an MLU variable for each.

Each matrix comes divided by its own optimum. Its rows are links, in the order of the network.
"""

import time
from collections import deque

import numpy as np
from scipy import sparse

from baselines.inputs import incidence, optima
from baselines.lp.backends import highs
from baselines.method import Answer, Forecaster, Result
from ssdo import ExplicitPaths, PathSet
from ssdo.arrays import FloatArray, IntArray

_SLACK = 1e-6  # by which a link that is not in the LP may exceed its matrix's MLU
_PAIR, _GONE = -1, -2  # the row of a pair, and that of a matrix which has left the window
_SIMPLEX = {
    "simplex_strategy": 0,
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}
_OPTIMUM_GAP = 1e-4  # as SSDO+ takes it for a window


class WindowLp(Forecaster):
    """SSDO+ finds each matrix's own optimum for it, since no LP here is as quick at that."""

    follows = rehearses = True

    def __init__(self, window: int = 100, margin: float = 0.03) -> None:
        super().__init__(window)
        self.margin = margin

    def adapt(self, paths: PathSet) -> None:
        self._past = np.empty(0)

    def forecast(self, paths: PathSet, past: FloatArray) -> Result:
        kept, new = self._past[1:] if len(self._past) == self.window else self._past, past[-1:]
        if not np.array_equal(kept, past[:-1]):
            self._lp, new = RollingLp(paths.explicit(), self.window, self.margin), past
        for matrix, least in zip(new, optima(paths, new, _OPTIMUM_GAP), strict=True):
            self._lp.add(matrix / (least or 1.0))
        self._past = past
        return Answer(*self._lp.solve(), backend="highs")


class RollingLp:
    """The LP, kept in HiGHS as the window moves, with its basis and only the rows that matter.

    A link joins once it exceeds its matrix's MLU, or comes within `margin` of it when the matrix
    arrives. It leaves with its matrix.
    """

    def __init__(self, paths: ExplicitPaths, size: int, margin: float) -> None:
        self._paths, self._size, self._margin = paths, size, margin
        # What a unit of flow on each path adds to each link's utilisation.
        self._usage = (incidence(paths) / paths.network.capacity[:, None]).tocsr()
        starts = paths.first_path[np.flatnonzero(paths.counts)]
        every = np.arange(paths.n_paths)
        on_pairs = sparse.csr_array((np.ones(len(every)), every, np.append(starts, len(every))))
        self._volumes = np.zeros((size, paths.n_paths))  # a ring, with a slot for each matrix
        self._slots = deque(range(size))
        self._owners = np.full(len(starts), _PAIR)  # each row's slot, if it has one
        self._ratios = paths.shortest_routing().ratios
        self._solver = solver = highs.new_solver(solver="simplex", presolve="off", **_SIMPLEX)
        count = paths.n_paths + size
        solver.addVars(count, np.zeros(count), np.full(count, np.inf))
        solver.changeColsCost(size, np.arange(paths.n_paths, count, dtype=np.int32), np.ones(size))
        self._add_rows(on_pairs, 1.0, 1.0)

    def add(self, matrix: FloatArray) -> None:
        """Put `matrix` in the place of the oldest."""
        slot = self._slots[0]
        self._slots.rotate(-1)
        for row in np.flatnonzero(self._owners == slot):
            # Deleting a tight row would cost the basis, so it is freed now and deleted later.
            self._solver.changeRowBounds(int(row), -np.inf, np.inf)
            self._owners[row] = _GONE
        self._volumes[slot] = matrix.ravel()[self._paths.pair_of]
        util = self._usage @ (self._volumes[slot] * self._ratios)
        links = np.flatnonzero(util >= (1 - self._margin) * util.max())
        self._add_cells(links, np.full(len(links), slot))

    def solve(self) -> tuple[FloatArray, float]:
        """Return the optimal ratios, and the seconds inside the solver."""
        solver, n_paths, seconds = self._solver, self._paths.n_paths, 0.0
        while True:
            began = time.perf_counter()
            solver.run()
            seconds += time.perf_counter() - began
            values = highs.optimum(solver)[0]
            self._ratios = np.maximum(values[:n_paths], 0.0)
            util = self._usage @ (self._volumes * self._ratios).T
            links, slots = np.nonzero(util > values[n_paths:] + _SLACK)
            if not len(links):
                break
            self._add_cells(links, slots)
        is_basic = np.fromiter(map(int, solver.getBasis().row_status), int) == highs.BASIC
        gone = np.flatnonzero(is_basic & (self._owners == _GONE))
        solver.deleteRows(len(gone), gone.astype(np.int32))
        self._owners = np.delete(self._owners, gone)
        return self._ratios, seconds

    def _add_cells(self, links: IntArray, slots: IntArray) -> None:
        places = np.arange(len(slots)), slots
        mlus = sparse.csr_array((np.full(len(slots), -1.0), places), (len(slots), self._size))
        rows = sparse.hstack([self._usage[links] * self._volumes[slots], mlus], format="csr")
        self._add_rows(rows, -np.inf, 0.0)
        self._owners = np.append(self._owners, slots)

    def _add_rows(self, rows: sparse.csr_array, lower: float, upper: float) -> None:
        rows.eliminate_zeros()
        lowers, uppers = np.full(rows.shape[0], lower), np.full(rows.shape[0], upper)
        starts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        self._solver.addRows(len(starts), lowers, uppers, rows.nnz, starts, columns, rows.data)
