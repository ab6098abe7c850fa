"""Sifting: solve a wide LP on a few of its columns, and add those that its prices ask for."""

from dataclasses import replace

import numpy as np

from baselines.lp.backends import highs
from baselines.lp.backends.options import Basis, Options, Solved, time_left
from baselines.lp.backends.program import Program
from ssdo.arrays import BoolArray, IntArray

_FIRST_COLUMNS = 8  # of each group; every further pass takes twice as many
_WORTH_ADDING = -1e-9  # a reduced cost


def sift(
    program: Program, groups: IntArray, start: Basis, options: Options, time_limit: float | None
) -> Solved:
    """Return the optimum of `program`, whose columns before the MLU fall into `groups`."""
    assert program.ceiling is not None
    status, rows, seconds = start.columns.copy(), start.rows, 0.0
    kept, wanted, count = status != highs.AT_LOWER, np.ones(len(groups), bool), _FIRST_COLUMNS
    kept[-1] = True
    while True:
        kept[:-1] |= _sample(wanted, groups, count)
        part = replace(program, matrix=program.matrix[:, kept], ceiling=program.ceiling[kept[:-1]])
        part = part if program.costs is None else replace(part, costs=program.costs[kept])
        left = time_left(time_limit, seconds)
        solved = highs.solve(part, options, left, Basis(status[kept], rows))
        assert solved.basis
        status[kept], rows = solved.basis
        seconds, count = seconds + solved.seconds, 2 * count
        wanted = ((program.cost + program.matrix.T @ solved.row_prices < _WORTH_ADDING) & ~kept)[
            :-1
        ]
        if not wanted.any():
            values = np.zeros(program.n_variables)
            values[kept] = solved.values
            return solved._replace(values=values, seconds=seconds, basis=Basis(status, rows))


def _sample(wanted: BoolArray, groups: IntArray, count: int) -> BoolArray:
    """Mark about `count` of each group at random. The best of each would crowd the same links."""
    candidates = np.bincount(groups, wanted)[groups]
    return wanted & (np.random.default_rng(count).random(len(groups)) * candidates < count)
