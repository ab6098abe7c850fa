"""The least MLU with whole weights, as a mixed-integer program. It suits only a few nodes."""

import time

import numpy as np
from scipy import optimize, sparse

from baselines.lp.base import LpMethod
from baselines.lp.forms.ratios import build_model
from baselines.method import Answer, OutOfTime, Setting, Unavailable
from ssdo import PathSet
from ssdo.arrays import FloatArray


class Milp(LpMethod):
    """It stops at the relative `gap` or, after `time_limit` seconds, with the best that it has.

    Any weights with a sum of at most G can be scaled to a sum above G / 2. A pair chooses one such
    sum, and has a whole weight for each path and sum, which is zero unless that sum is chosen.
    """

    def __init__(self, gap: float = 1e-3, time_limit: float | None = None) -> None:
        self.gap, self.time_limit, self.group_size = gap, time_limit, 1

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
            format="csr",
        )
        equal = np.append(np.zeros(len(sums) * len(pairs)), np.ones(len(pairs)))
        bounds = np.append(np.full(n_links, -np.inf), equal), np.append(np.zeros(n_links), equal)
        is_mlu = np.arange(rows.shape[1]) == rows.shape[1] - 1
        options = {"mip_rel_gap": self.gap, "time_limit": self.time_limit or np.inf}
        began = time.perf_counter()
        found = optimize.milp(
            1.0 * is_mlu, integrality=~is_mlu, constraints=(rows, *bounds), options=options
        )
        seconds = time.perf_counter() - began
        if found.x is None:
            raise OutOfTime(f"HiGHS found no whole weights: {found.message}")
        weights = found.x[: len(sums) * len(model.paths)].round().reshape(len(sums), -1)
        ratios[model.paths] = np.abs(weights / sums[:, None]).sum(axis=0)
        notice = "the MILP has reached its time limit, so some of its rows are not proven least"
        return Answer(ratios, seconds, backend="highs", notice=notice * (found.status != 0))
