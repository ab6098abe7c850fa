"""Minimise the mean over a window of each matrix's MLU, by restarted runs of primal-dual steps."""

import math
from typing import NamedTuple

import numpy as np

from ssdo.algorithms.plus.window.problem import Problem
from ssdo.algorithms.plus.window.runs import (
    BALANCE,
    BEST,
    BOUND,
    FLOW_MOVED,
    PRICE_MOVED,
    STEPS,
    State,
    advance,
    begin,
    list_cells,
    new_run,
)
from ssdo.algorithms.shared.bounds import SAFETY
from ssdo.algorithms.shared.progress import Progress
from ssdo.arrays import FloatArray
from ssdo.paths.explicit import ExplicitPaths
from ssdo.runtime.memory import require_memory

_FIRST_BALANCE = 2.0  # price steps over flow steps; carrying the last window's over does worse
_MOST_REBALANCING, _TRUST = 8.0, 0.5  # as in `listed.primal_dual`
_WIDEST_BALANCE = 1e6  # past this, one half's steps are lost in rounding
_LEAST_GAP = 1e-9
# A search has stalled if the gap is above this share of what it was, after so many times the steps,
# and at least so many.
_HEADWAY, _PATIENCE, _LEAST_STEPS = 0.9, 4, 100_000


class Found(NamedTuple):
    """`mlus` and `bound` are in units of each matrix's optimum. `prices` are by matrix and link."""

    ratios: FloatArray
    mlus: FloatArray
    bound: float
    prices: FloatArray


def minimise_window(
    paths: ExplicitPaths,
    volume: FloatArray,
    factor: float,
    progress: Progress,
    ratios: FloatArray,
    prices: FloatArray,
) -> Found:
    """Improve on `ratios` and `prices` until the mean is within `factor` of the bound.

    `volume` is by pair and matrix, in units that make each matrix's optimum one at most where the
    largest capacity is one.
    """
    ratios, peak = ratios.copy(), volume.max(axis=1)
    if paths.network.has_infinite_links:
        _take_free_paths(paths, ratios, peak)
    problem = Problem(*paths.arrays, *paths.link_index, paths.network.slope, volume, peak)
    price, size = prices.T.copy(), len(prices)
    figures = np.zeros(PRICE_MOVED + 1)
    figures[BALANCE] = _FIRST_BALANCE
    scores = np.zeros(price.shape, bool), np.empty(price.shape), np.empty(size)
    best = ratios.copy(), np.empty(size), np.zeros(price.shape)
    state = State(ratios, price, *scores, *best, figures)
    begin(problem, state)
    _search(problem, state, max(factor, 1 + _LEAST_GAP), progress)
    bound = max(figures[BOUND] * (1 - SAFETY), 1.0)
    proof = state.best_price if figures[BOUND] else price
    return Found(state.best_ratios, state.best_top, float(bound), proof.T)


def _search(problem: Problem, state: State, factor: float, progress: Progress) -> None:
    figures, is_over = state.figures, True
    mark, due = math.inf, 0.0
    while (excess := figures[BEST] / max(figures[BOUND], 1.0)) > factor and not progress.expired:
        if excess - 1 < _HEADWAY * mark:
            mark, due = excess - 1, max(_PATIENCE * figures[STEPS], _LEAST_STEPS)
        elif figures[STEPS] > due:
            return
        if is_over:
            entries = list_cells(problem.link_start, state)
            require_memory(8 * entries, f"a window of {len(state.top):,} matrices")
            cut, run = new_run(problem, state)
        is_over = advance(problem, cut, state, run, factor)
        if is_over and figures[FLOW_MOVED] > 0 and figures[PRICE_MOVED] > 0:
            # Lengthen the steps of the half that has moved more.
            change = math.sqrt(figures[PRICE_MOVED] / figures[FLOW_MOVED])
            change = min(max(change, 1 / _MOST_REBALANCING), _MOST_REBALANCING) ** _TRUST
            balance = figures[BALANCE] * change
            figures[BALANCE] = min(max(balance, 1 / _WIDEST_BALANCE), _WIDEST_BALANCE)


def _take_free_paths(paths: ExplicitPaths, ratios: FloatArray, peak: FloatArray) -> None:
    """Put each pair that has a path of infinite links on it, and out of the problem."""
    free = np.flatnonzero(~paths.crossing(np.isfinite(paths.network.capacity)))
    pairs, first = np.unique(paths.pair_of[free], return_index=True)
    ratios[np.isin(paths.pair_of, pairs)] = 0.0
    ratios[free[first]] = 1.0
    peak[pairs] = 0.0
