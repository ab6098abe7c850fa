"""Constraint generation: give the LP only the links that turn out to matter.

Each round adds the busiest links that exceed the LP's value, and solves again. Every LP is a
relaxation of the whole, so once no link exceeds its value, that value is the optimum.
"""

from dataclasses import replace

import numpy as np

from baselines.lp.backends import choice, highs
from baselines.lp.backends.options import Basis, Options, Solved, all_backends, time_left
from baselines.lp.forms.detours import Demands, Relaxation
from baselines.lp.forms.sifting import sift
from ssdo.arrays import IntArray

_SLACK = 1e-7  # the share by which a link that is not in the LP may exceed its value
# Each later round doubles these. Fewer make for more rounds; more, for fewer pairs that are alike.
_FIRST_LINKS = 8
_OVERLOAD_COST = 1e4  # for each row, of an MLU over its limit. It is far above any price.
_WIDE = 6  # columns for each row, from which sifting pays
# With this many links in, and this share of them, nearly all are tight. The simplex method then
# crawls, and the whole LP goes to interior point.
_DENSE_LINKS, _DENSE_SHARE = 200, 0.2


def generate_constraints(
    demands: Demands, options: Options, time_limit: float | None, first_links: int = _FIRST_LINKS
) -> tuple[Relaxation, Solved]:
    """Return the last LP and its solution, with the solver's seconds summed over the rounds."""
    capacity = demands.network.capacity
    finite = np.isfinite(capacity)
    util, value, seconds = demands.load / capacity, demands.cut[0], 0.0
    links: IntArray = np.empty(0, np.int64)
    moving = np.zeros(len(demands.volume), bool)
    last: tuple[Relaxation, Solved] | None = None
    while True:
        over = np.setdiff1d(np.flatnonzero(util > value * (1 + _SLACK)), links)
        if not len(over):
            if last:
                return last[0], last[1]._replace(seconds=seconds)
            over = np.array([util.argmax()])
        added = over[np.argsort(-util[over], kind="stable")[: max(first_links, len(links))]]
        dense = len(links) + len(added) > max(_DENSE_LINKS, _DENSE_SHARE * len(capacity))
        if dense:
            added = np.setdiff1d(np.flatnonzero(finite), links)
        links = np.append(links, added)
        moving[demands.crossing(added)] = True
        pairs = np.flatnonzero(moving & (demands.volume > 0))
        relaxation = Relaxation(demands, links, pairs, value or float(util.max()))

        solved = _solve(relaxation, last, dense, options, time_left(time_limit, seconds))
        if last:
            solved = solved._replace(backend=all_backends((last[1].backend, solved.backend)))
        last, seconds = (relaxation, solved), seconds + solved.seconds
        value = float(solved.values[-1]) * relaxation.unit
        util = relaxation.utilization(relaxation.shares(solved.values))


def _solve(
    relaxation: Relaxation,
    last: tuple[Relaxation, Solved] | None,
    dense: bool,
    options: Options,
    time_limit: float | None,
) -> Solved:
    if dense or options.tolerance:
        return choice.solve(relaxation.program, options.for_detours("ipm"), time_limit)
    chosen = options.for_detours("simplex")
    if options.backend != "highs":
        return choice.solve(relaxation.program, chosen, time_limit)
    program, start = relaxation.program, _inherited(relaxation, last)
    n_rows, n_columns = program.matrix.shape
    if n_columns < _WIDE * n_rows:
        return highs.solve(program, chosen, time_limit, start)
    if program.costs is not None:  # A few of the columns may not keep to the limit.
        program = replace(program, costs=np.append(program.costs[:-1], _OVERLOAD_COST * n_rows))
    return sift(program, relaxation.group, start, chosen, time_limit)


def _inherited(new: Relaxation, last: tuple[Relaxation, Solved] | None) -> Basis:
    """Return the last round's basis as one of `new`, with the slack of each further row.

    More links only split groups and columns. Of each old column's parts, one in the group of its
    leading pair takes its status; on the old rows the two are equal, so the basis stays regular.
    """
    n_rows, n_columns = new.program.matrix.shape
    basis = Basis(np.full(n_columns, highs.AT_LOWER), np.full(n_rows, highs.BASIC))
    if last is None or last[1].basis is None:
        return basis
    old, before = last[0], last[1].basis
    led = np.flatnonzero(old.pairs == old.pairs[old.heads][old.column_of])
    places = np.minimum(np.searchsorted(new.detours, old.detours[led]), len(new.detours) - 1)
    kept = new.detours[places] == old.detours[led]
    columns, first = np.unique(old.column_of[led[kept]], return_index=True)
    basis.columns[new.column_of[places[kept][first]]] = before.columns[columns]
    basis.columns[-1] = before.columns[-1]
    n_old = len(old.links)
    basis.rows[:n_old] = before.rows[:n_old]
    basis.rows[len(new.links) + np.searchsorted(new.leaders, old.leaders)] = before.rows[n_old:]
    return basis
