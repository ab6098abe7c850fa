"""HiGHS through PuLP, which builds the model as Python objects."""

import pulp

from baselines.lp.highs import highs_options, optimum
from baselines.lp.model import Model
from baselines.lp.options import Options, Solved


def solve(model: Model, options: Options, time_limit: float | None) -> Solved:
    problem = pulp.LpProblem("mlu", pulp.LpMinimize)
    # PuLP hands variables to the solver in the order of their names.
    variables = [problem.add_variable(f"x{at:010}", lowBound=0) for at in range(model.n_variables)]
    problem.setObjective(pulp.LpAffineExpression([(variables[-1], 1.0)]))
    rows = model.matrix.tocsr()
    starts, columns, values = rows.indptr.tolist(), rows.indices.tolist(), rows.data.tolist()
    for row in range(rows.shape[0]):
        entries = range(starts[row], starts[row + 1])
        total = pulp.LpAffineExpression([(variables[columns[at]], values[at]) for at in entries])
        problem += total <= float(model.upper[row]) if row < len(model.upper) else total == 1
    problem.solve(pulp.HiGHS(msg=False, timeLimit=time_limit, **highs_options(options)))
    # PuLP's own status calls a solve that hit its limit optimal, so HiGHS is asked.
    solver = problem.solverModel
    return Solved(optimum(solver, bool(options.tolerance)), solver.getRunTime(), "pulp")
