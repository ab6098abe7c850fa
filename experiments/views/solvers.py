"""Which methods are LPs, and which solver a time is from where Gurobi's stand beside others."""

import pandas as pd

_TITLES = {"gurobi": "Gurobi", "pulp": "HiGHS", "highs": "HiGHS", "pdlp": "PDLP"}


def is_lp(methods: pd.Series) -> pd.Series:
    """Mark the methods that solve the true LP, exactly or to a tolerance."""
    return methods.str.match(r"(lp-(all|lazy|edge|trees)|pdlp|highs)[a-z-]*([ @]|$)")


def solvers_in(rows: pd.DataFrame) -> list[str]:
    backends = {each for cell in set(rows.get("backend", ())) for each in cell.split("+") if each}
    return sorted({_TITLES.get(backend, backend) for backend in backends})


def are_mixed(*groups: pd.DataFrame) -> bool:
    solvers = {solver for rows in groups for solver in solvers_in(rows)}
    return "Gurobi" in solvers and len(solvers) > 1


def solver_mark(rows: pd.DataFrame) -> str:
    """Return what to add to a time from `rows`, such as " [Gurobi]"."""
    return f" [{' and '.join(solvers)}]" if (solvers := solvers_in(rows)) else ""
