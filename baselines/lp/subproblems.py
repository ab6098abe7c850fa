"""The paper's ablations SSDO/LP and SSDO/LP-m: each pair's subproblem goes to an LP solver."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from baselines.lp.backends import highs
from baselines.lp.backends.program import Program
from baselines.lp.base import LpMethod
from baselines.method import Answer, Setting
from ssdo import PathSet
from ssdo.arrays import FloatArray, IntArray
from ssdo.paper.explicit_bbsm import ExplicitBalancer
from ssdo.paper.explicit_workspace import ExplicitWorkspace
from ssdo.paper.links import BLOCK_BITS
from ssdo.paper.rounds import Rules, run_rounds
from ssdo.tasks.progress import Progress
from ssdo.warmup import index_paths, warm_up


class SsdoLp(LpMethod):
    """With `balanced`, BBSM then picks among the subproblem's optima; without, the LP's stands."""

    passes_settings_to = Rules

    def __init__(
        self, balanced: bool = True, time_limit: float | None = None, **rules: Any
    ) -> None:
        self.balanced, self.time_limit, self.rules = balanced, time_limit, Rules(**rules)
        self._solver = highs.new_solver(solver="simplex", presolve="off")

    def prepare(self, setting: Setting) -> None:
        warm_up(setting.paths.explicit(), "ssdo")

    def adapt(self, paths: PathSet) -> None:
        index_paths(paths.explicit(), "ssdo")

    def _route(self, paths: PathSet, demand: FloatArray) -> Answer:
        if not demand.any():
            return Answer(paths.shortest_routing(), 0.0)
        progress, before = Progress(self.time_limit), self._solver.getRunTime()
        work = ExplicitWorkspace(paths.explicit(), demand, self.rules.cold_start(paths.explicit()))
        run_rounds(
            work, self.rules, progress, _LpBalancer(work, self._solver, progress, self.balanced)
        )
        seconds, count = self._solver.getRunTime() - before, progress.subproblems
        return Answer(work.finish().ratios, seconds, backend="highs", subproblems=count)


class _LpBalancer(ExplicitBalancer):
    def __init__(
        self, work: ExplicitWorkspace, solver: highspy.Highs, progress: Progress, balanced: bool
    ) -> None:
        super().__init__(work)
        self._solver, self._progress, self._balanced = solver, progress, balanced

    def balance(self, queue: IntArray) -> None:
        for one in self._progress.batches(queue, 1):
            self._optimise(self._work, int(one[0]))
            if self._balanced:
                super().balance(one)

    def _optimise(self, work: ExplicitWorkspace, pair: int) -> None:
        """Minimise the whole network's MLU over this pair's ratios, with all others fixed."""
        paths, state = work.paths, work.links
        low, high = paths.first_path[pair : pair + 2]
        if high - low < 2:
            return
        first_hop = paths.first_hop[low : high + 1]
        links, rows = np.unique(paths.hops[first_hop[0] : first_hop[-1]], return_inverse=True)
        block = np.zeros((len(links) + 1, high - low + 1))
        usage, ratios = block[:-1, :-1], work.flows.ratios[low:high]
        usage[rows, np.repeat(np.arange(high - low), np.diff(first_hop))] = 1.0
        usage *= work.demand[pair] * state.inverse_capacity[links, None]
        block[:-1, -1], block[-1, :-1] = -1.0, 1.0

        state.util[links] -= usage @ ratios
        state.stale[links >> BLOCK_BITS] = True
        columns, entries = np.nonzero(block.T)
        starts = np.searchsorted(columns, np.arange(high - low + 2))
        matrix = sparse.csc_array((block[entries, columns], entries, starts), block.shape)
        highs.pass_model(self._solver, Program(matrix, -state.util[links], least_mlu=work.peak()))
        self._solver.run()
        shares = np.maximum(highs.optimum(self._solver)[0][:-1], 0.0)
        ratios[:] = shares / shares.sum()
        state.util[links] += usage @ ratios
        state.stale[links >> BLOCK_BITS] = True
