"""The least MLU with whole weights, as a mixed-integer program. It suits only a few nodes."""

import time

import highspy
import numpy as np
from scipy import sparse

import ssdo
from baselines.lp.backends import highs
from baselines.lp.backends.program import Program
from baselines.lp.base import LpMethod
from baselines.lp.forms.ratios import Model, build_model
from baselines.method import Answer, OutOfTime, Setting, Unavailable
from ssdo import PathSet
from ssdo.arrays import FloatArray, IntArray
from ssdo.paths.weights import group_totals


class Milp(LpMethod):
    """It stops at the relative `gap` or, after `time_limit` seconds, with the best that it has.

    Any weights with a sum of at most G can be scaled to a sum above G / 2. A pair chooses one such
    sum, and has a whole weight for each path and sum, which is zero unless that sum is chosen.
    If `hot`, it starts from the weights of SSDO+, and so shows what those leave to gain.
    """

    def __init__(
        self, gap: float = 1e-3, time_limit: float | None = None, hot: bool = False
    ) -> None:
        self.gap, self.time_limit, self.hot, self.group_size = gap, time_limit, hot, 1

    def prepare(self, setting: Setting) -> None:
        if setting.group_size is None:
            raise Unavailable("it finds whole weights, and so needs scenario.group_size")
        self.group_size = setting.group_size

    def _route(self, paths: PathSet, demand: FloatArray) -> Answer:
        listed, pairs = paths.explicit(), np.flatnonzero(demand)
        ratios = listed.shortest_routing().ratios
        if not len(pairs):
            return Answer(ratios)
        model, n_links = build_model(listed, pairs, demand.ravel()[pairs]), paths.network.n_links
        matrix = model.program.matrix.tocsr()
        sums = np.arange(self.group_size // 2, self.group_size) + 1
        usage, owners, mlu = matrix[:n_links, :-1], matrix[n_links:, :-1], matrix[:n_links, -1:]
        each_pair = sparse.eye_array(len(pairs))
        rows = sparse.block_array(
            [
                [sparse.kron([1 / sums], usage), None, mlu],
                [
                    sparse.kron(np.eye(len(sums)), owners),
                    sparse.kron(-np.diag(1.0 * sums), each_pair),
                    None,
                ],
                [None, sparse.kron([np.ones(len(sums))], each_pair), None],
            ],
            format="csc",
        )
        equal = np.append(np.zeros(len(sums) * len(pairs)), np.ones(len(pairs)))
        solver = highs.new_solver(
            mip_rel_gap=float(self.gap), time_limit=float(self.time_limit or np.inf)
        )
        highs.pass_model(solver, Program(rows, np.zeros(n_links), equal=equal))
        whole = np.arange(rows.shape[1] - 1, dtype=np.int32)
        solver.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        if self.hot:
            start = ssdo.solve(listed, demand, group_size=self.group_size).routing.ratios
            values = self._values(model, start[model.paths], sums)
            values = np.append(values, (usage @ start[model.paths]).max())
            solver.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)
        began = time.perf_counter()
        solver.run()
        seconds, found = time.perf_counter() - began, solver.getSolution()
        if not found.value_valid:
            raise OutOfTime("HiGHS found no whole weights within the time limit")
        weights = np.round(found.col_value[: len(sums) * len(model.paths)]).reshape(len(sums), -1)
        ratios[model.paths] = np.abs(weights / sums[:, None]).sum(axis=0)
        is_late = solver.getModelStatus() != highspy.HighsModelStatus.kOptimal
        notice = "the MILP has reached its time limit, so some of its rows are not proven least"
        return Answer(ratios, seconds, backend="highs", notice=notice * is_late)

    def _values(self, model: Model, ratios: FloatArray, sums: IntArray) -> FloatArray:
        """Return the weights and the choices of sums that stand for whole `ratios`."""
        first_path = np.append(model.starts, len(ratios))
        totals = group_totals(first_path, ratios)
        is_chosen = sums[:, None] == totals * (self.group_size // totals)
        weights = np.repeat(is_chosen, np.diff(first_path), axis=1) * np.round(
            sums[:, None] * ratios
        )
        return np.append(weights, is_chosen)
