"""HiGHS, given the sparse matrix directly."""

import time
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from baselines.lp.backends.options import Basis, Options, Solved
from baselines.lp.backends.program import Program
from baselines.method import OutOfTime
from ssdo import InputError
from ssdo.arrays import FloatArray

_STATUSES = np.array([highspy.HighsBasisStatus(number) for number in range(5)], object)
AT_LOWER, BASIC = int(highspy.HighsBasisStatus.kLower), int(highspy.HighsBasisStatus.kBasic)
AT_UPPER = int(highspy.HighsBasisStatus.kUpper)


def highs_options(options: Options) -> dict[str, Any]:
    algorithm = "simplex" if options.algorithm == "simplex" else "ipm"
    chosen: dict[str, Any] = {"solver": algorithm, "small_matrix_value": 1e-12}
    if options.tolerance:
        # Crossover would go on to an exact vertex, which is what a loose tolerance is to spare.
        chosen |= {"ipm_optimality_tolerance": options.tolerance, "run_crossover": "off"}
    return chosen | dict(options.highs)


def new_solver(**settings: Any) -> highspy.Highs:
    """Raises InputError for an option that HiGHS refuses, which it would otherwise ignore."""
    solver = highspy.Highs()
    for name, value in {"output_flag": False, **settings}.items():
        try:
            accepted = solver.setOptionValue(name, value) == highspy.HighsStatus.kOk
        except TypeError:
            accepted = False
        if not accepted:
            quote = ", and put on or off in quotes in YAML" * isinstance(value, bool)
            raise InputError(
                f"HiGHS {solver.version()} refuses the option {name}={value!r}; "
                f"check its name and value in HiGHS's list of options{quote}"
            )
    return solver


def pass_model(solver: highspy.Highs, program: Program) -> None:
    matrix = program.matrix
    rows, columns = matrix.shape
    status = solver.passModel(
        columns,
        rows,
        matrix.nnz,
        1,
        1,
        0.0,  # by column; minimise; no offset
        program.cost,
        *program.variable_bounds,
        *program.row_bounds,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        np.zeros(columns, np.int32),
    )
    # A warning only says that it dropped negligible entries.
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refuses the model; its numbers span too many orders of magnitude")


def add_rows(solver: highspy.Highs, entries: FloatArray, upper: FloatArray) -> None:
    """Add dense rows, each at most its `upper`."""
    new, lower = sparse.csr_array(entries), np.full(len(upper), -np.inf)
    solver.addRows(len(upper), lower, upper, new.nnz, new.indptr[:-1], new.indices, new.data)


def add_columns(solver: highspy.Highs, entries: FloatArray, cost: FloatArray) -> None:
    """Add a variable, zero or more, for each dense row of `entries`."""
    new, zeros = sparse.csr_array(entries), np.zeros(len(cost))
    solver.addCols(
        len(cost), cost, zeros, zeros + np.inf, new.nnz, new.indptr[:-1], new.indices, new.data
    )


def optimum(solver: highspy.Highs, loose: bool = False) -> tuple[FloatArray, FloatArray]:
    """Return the values and row prices if HiGHS finished. At a limit they would be no routing."""
    status = solver.getModelStatus()
    if status == highspy.HighsModelStatus.kTimeLimit:
        raise OutOfTime("HiGHS reached the time limit")
    if status == highspy.HighsModelStatus.kMemoryLimit:
        raise MemoryError("HiGHS ran out of memory")
    # Stopped at a loose tolerance, HiGHS calls its finished solution's status unknown.
    finished = loose and status == highspy.HighsModelStatus.kUnknown
    if not (finished or status == highspy.HighsModelStatus.kOptimal):
        raise RuntimeError(f"HiGHS ended with the status {solver.modelStatusToString(status)!r}")
    solution = solver.getSolution()
    return np.array(solution.col_value), -np.array(solution.row_dual)


def solve(
    program: Program, options: Options, time_limit: float | None, start: Basis | None = None
) -> Solved:
    """With a `start`, the simplex method begins from that basis and returns the one it ends on."""
    solver = new_solver(**{"time_limit": float(time_limit or np.inf)} | highs_options(options))
    pass_model(solver, program)
    if start:
        _set_basis(solver, start)
    began = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - began
    values, prices = optimum(solver, bool(options.tolerance))
    return Solved(values, prices, seconds, "highs", basis=start and _basis(solver))


def _set_basis(solver: highspy.Highs, start: Basis) -> None:
    basis = highspy.HighsBasis()
    basis.col_status, basis.row_status = (_STATUSES[part].tolist() for part in start)
    # HiGHS would factorise an alien basis here, off its clock, and again when it runs.
    basis.valid, basis.alien = True, False
    if solver.setBasis(basis) != highspy.HighsStatus.kOk:
        raise RuntimeError("HiGHS refuses the starting basis")


def _basis(solver: highspy.Highs) -> Basis:
    basis = solver.getBasis()
    parts = basis.col_status, basis.row_status
    return Basis(*(np.fromiter(map(int, part), np.int8, len(part)) for part in parts))
