"""HiGHS, given the sparse matrix directly."""

import time
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from baselines.lp.model import Model
from baselines.lp.options import Options, Solved
from baselines.method import OutOfTime
from ssdo.arrays import FloatArray


def highs_options(options: Options) -> dict[str, Any]:
    chosen: dict[str, Any] = {"solver": options.algorithm, "small_matrix_value": 1e-12}
    if options.tolerance:
        # Crossover would go on to an exact vertex, which is what a loose tolerance is to spare.
        chosen |= {"ipm_optimality_tolerance": options.tolerance, "run_crossover": "off"}
    return chosen


def new_solver(**settings: Any) -> highspy.Highs:
    solver = highspy.Highs()
    for name, value in {"output_flag": False, **settings}.items():
        solver.setOptionValue(name, value)
    return solver


def pass_model(
    solver: highspy.Highs, matrix: sparse.csc_array, upper: FloatArray, least_mlu: float = 0.0
) -> None:
    """Load an LP of the shape that `Model` describes."""
    rows, columns = matrix.shape
    ones, cost = np.ones(rows - len(upper)), np.zeros(columns)
    cost[-1] = 1.0
    solver.passModel(
        columns,
        rows,
        matrix.nnz,
        1,
        1,
        0.0,  # by column; minimise; no offset
        cost,
        cost * least_mlu,
        np.full(columns, np.inf),
        np.concatenate((np.full(len(upper), -np.inf), ones)),
        np.concatenate((upper, ones)),
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        np.zeros(columns, np.int32),
    )


def optimum(solver: highspy.Highs, loose: bool = False) -> FloatArray:
    """Return the solution if HiGHS finished. At a limit it reports values that are no routing."""
    status = solver.getModelStatus()
    if status == highspy.HighsModelStatus.kTimeLimit:
        raise OutOfTime("HiGHS reached the time limit")
    if status == highspy.HighsModelStatus.kMemoryLimit:
        raise MemoryError("HiGHS ran out of memory")
    # Stopped at a loose tolerance, HiGHS calls its finished solution's status unknown.
    finished = loose and status == highspy.HighsModelStatus.kUnknown
    if not (finished or status == highspy.HighsModelStatus.kOptimal):
        raise RuntimeError(f"HiGHS ended with the status {solver.modelStatusToString(status)!r}")
    return np.array(solver.getSolution().col_value)


def solve(model: Model, options: Options, time_limit: float | None) -> Solved:
    solver = new_solver(**highs_options(options), time_limit=float(time_limit or np.inf))
    pass_model(solver, model.matrix, model.upper)
    began = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - began
    return Solved(optimum(solver, bool(options.tolerance)), seconds, "highs")
