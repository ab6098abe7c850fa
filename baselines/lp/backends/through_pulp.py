"""HiGHS through PuLP, which builds the model as Python objects."""

import contextlib
import math

import pulp

from baselines.lp.backends.highs import highs_options, new_solver, optimum
from baselines.lp.backends.options import Options, Solved
from baselines.lp.backends.program import Program


def solve(program: Program, options: Options, time_limit: float | None) -> Solved:
    settings = highs_options(options)
    new_solver(**settings)  # PuLP would not notice an option that HiGHS refuses
    problem = pulp.LpProblem("mlu", pulp.LpMinimize)
    bounds = zip(*(part.tolist() for part in program.variable_bounds), strict=True)
    # PuLP hands variables to the solver in the order of their names.
    variables = [
        problem.add_variable(f"x{at:010}", least, most if most < math.inf else None)
        for at, (least, most) in enumerate(bounds)
    ]
    costs = zip(variables, program.cost.tolist(), strict=True)
    problem.setObjective(pulp.LpAffineExpression([term for term in costs if term[1]]))
    rows, upper = program.matrix.tocsr(), program.row_bounds[1].tolist()
    starts, columns, values = rows.indptr.tolist(), rows.indices.tolist(), rows.data.tolist()
    for row in range(rows.shape[0]):
        entries = range(starts[row], starts[row + 1])
        total = pulp.LpAffineExpression([(variables[columns[at]], values[at]) for at in entries])
        problem += total <= upper[row] if row < len(program.upper) else total == upper[row]
    # PuLP calls a solve that hit its time limit optimal, and raises KeyError for a status that it
    # does not know, such as the memory limit. So HiGHS is asked.
    with contextlib.suppress(KeyError):
        problem.solve(pulp.HiGHS(msg=False, timeLimit=time_limit, **settings))
    solver = problem.solverModel
    return Solved(*optimum(solver, bool(options.tolerance)), solver.getRunTime(), "pulp")
