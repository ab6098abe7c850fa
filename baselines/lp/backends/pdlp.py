"""PDLP (Applegate et al., NeurIPS 2021), the first-order LP solver of OR-Tools."""

import time

import numpy as np
from scipy import sparse

from baselines.lp.backends.options import Options, Solved
from baselines.lp.backends.program import Program
from baselines.method import OutOfTime, Unavailable
from ssdo.runtime.threads import thread_count

_TOLERANCE = 1e-6
_ENTRIES_PER_THREAD = 100_000  # with fewer, a thread costs more than it saves


def solve(program: Program, options: Options, time_limit: float | None) -> Solved:
    """Raises Unavailable if OR-Tools is missing. The values meet the rows only to the tolerance."""
    try:
        from ortools.pdlp import solve_log_pb2, solvers_pb2
        from ortools.pdlp.python import pdlp
    except ImportError as error:
        raise Unavailable(
            f"OR-Tools cannot be loaded ({error}); install the extra 'pdlp': pip install '.[pdlp]'"
        ) from None

    problem = pdlp.QuadraticProgram()
    problem.objective_vector = program.cost
    problem.constraint_matrix = sparse.csc_matrix(program.matrix)
    problem.variable_lower_bounds, problem.variable_upper_bounds = program.variable_bounds
    problem.constraint_lower_bounds, problem.constraint_upper_bounds = program.row_bounds
    settings = solvers_pb2.PrimalDualHybridGradientParams()
    threads = options.threads or thread_count()
    settings.num_threads = max(1, min(threads, program.matrix.nnz // _ENTRIES_PER_THREAD))
    stop = settings.termination_criteria
    stop.time_sec_limit = time_limit or np.inf
    # The MLU is a maximum over links, so the worst row counts and not the sum of all.
    if program.gains is None:
        stop.optimality_norm = solvers_pb2.OPTIMALITY_NORM_L_INF
    stop.simple_optimality_criteria.eps_optimal_relative = options.tolerance or _TOLERANCE
    stop.simple_optimality_criteria.eps_optimal_absolute = options.tolerance or _TOLERANCE

    began = time.perf_counter()
    result = pdlp.primal_dual_hybrid_gradient(problem, settings)
    seconds = time.perf_counter() - began
    reason = result.solve_log.termination_reason
    if reason == solve_log_pb2.TERMINATION_REASON_TIME_LIMIT:
        raise OutOfTime("PDLP reached the time limit")
    if reason != solve_log_pb2.TERMINATION_REASON_OPTIMAL:
        raise RuntimeError(f"PDLP ended with {solve_log_pb2.TerminationReason.Name(reason)}")
    return Solved(
        np.array(result.primal_solution), -np.array(result.dual_solution), seconds, "pdlp"
    )
