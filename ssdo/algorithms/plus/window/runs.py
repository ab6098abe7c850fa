"""A run: the steps on one restriction, from an anchor, until it is time for a new one."""

from typing import NamedTuple

import numpy as np

from ssdo.algorithms.plus.listed.primal_dual_steps import Point
from ssdo.algorithms.plus.window.problem import Problem, copy_into, fill, measure
from ssdo.algorithms.plus.window.restriction import Restriction, restrict
from ssdo.algorithms.plus.window.steps import (
    Scratch,
    bound_of,
    iterate,
    load_cells,
    normalise,
    price_paths,
)
from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.runtime.compiler import kernel, lean_kernel, part
from ssdo.runtime.primitives import larger

# A cell this near its matrix's MLU is listed. Wider makes steps shorter and dearer; narrower leaves
# more cells to be found by overloading them.
_MARGIN = 0.03
# As in `listed.primal_dual`: when the anchor moves up.
_RESTART_SHARE, _SHRUNK = 0.7, 0.2
_LEAST_STEPS, _STEPS_SHARE = 16, 0.04  # between two reviews, and as a share of all so far
_REVIEW_WORK = 0.1  # of a hop under one matrix, beside an entry of the restriction in one step
_MOST_WORK = 20_000_000  # entries, between two looks at the clock
# A path or cell that little depends on could take any step. These keep it from swamping the others.
_LEAST_COLUMN, _LEAST_ROW, _TINY = 0.1, 1e-3, 1e-30
_ROUNDING = 1e-12

# The places in `State.figures`.
BEST, BOUND, BALANCE, STEPS, AGE, FIRST_SQUARE, FLOW_MOVED, PRICE_MOVED = range(8)


class State(NamedTuple):
    """What lasts from one run to the next. Prices and utilisations are by link and matrix."""

    ratios: FloatArray
    price: FloatArray
    listed: BoolArray
    util: FloatArray
    top: FloatArray
    best_ratios: FloatArray
    best_top: FloatArray
    best_price: FloatArray
    figures: FloatArray


class Run(NamedTuple):
    """Each array of points has the rows `steps`, `anchor`, `now` and `new`."""

    flows: FloatArray
    prices: FloatArray
    path: FloatArray  # and the scratch arrays
    crossing: FloatArray
    cell: FloatArray


@lean_kernel
def begin(problem: Problem, state: State) -> None:
    """Score the start, and price the busiest link of each matrix that has no prices."""
    state.figures[BEST] = measure(problem, state.ratios, state.util, state.top)
    copy_into(state.best_top, state.top)
    for matrix in range(len(state.top)):
        total, busiest = 0.0, 0
        for link in range(len(state.util)):
            total += state.price[link, matrix]
            if state.util[link, matrix] > state.util[busiest, matrix]:
                busiest = link
        state.price[busiest, matrix] += total == 0
        state.listed[busiest, matrix] = True


@lean_kernel
def list_cells(link_start: IntArray, state: State) -> int:
    """Add the cells that come near, or exceed, the busiest that their matrix has listed.

    Return the most entries that a restriction to the listed cells can have.
    """
    entries = 0
    for matrix in range(len(state.top)):
        top = 0.0
        for link in range(len(state.util)):
            top = larger(top, state.util[link, matrix] * state.listed[link, matrix])
        floor = (1 - _MARGIN) * larger(top, 1.0)  # no MLU is below one
        for link in range(len(state.util)):
            is_near = state.util[link, matrix] >= floor
            state.listed[link, matrix] |= is_near | (state.price[link, matrix] > 0)
            if state.listed[link, matrix]:
                entries += link_start[link + 1] - np.int64(link_start[link])
    return entries


@part
def _set_steps(cut: Restriction, steps: Point, room: Scratch, balance: float) -> None:
    """Divide by the sums of the columns and rows, which is always safe (Pock and Chambolle)."""
    fill(steps.price, 1.0)
    price_paths(cut, steps.price, room)
    for pair in range(len(cut.pair_start) - 1):
        least = _TINY
        for path in range(cut.pair_start[pair], cut.pair_start[pair + 1]):
            least = larger(least, _LEAST_COLUMN * room.path[path])
        for path in range(cut.pair_start[pair], cut.pair_start[pair + 1]):
            steps.flow[path] = 1 / (balance * larger(room.path[path], least))
    fill(room.path, 1.0)
    load_cells(cut, room.path, room)
    for cell in range(len(steps.price)):
        steps.price[cell] = balance / larger(room.cell[cell], _LEAST_ROW)


@kernel
def new_run(problem: Problem, state: State) -> tuple[Restriction, Run]:
    """Return the restriction and the run that begin at `state`."""
    cut = restrict(problem, state.listed)
    n_paths, n_cells = len(cut.paths), len(cut.links)
    flows, prices = np.empty((4, n_paths)), np.empty((4, n_cells))
    room = Scratch(np.empty(n_paths), np.empty(cut.n_crossings), np.empty(n_cells))
    _set_steps(cut, Point(flows[0], prices[0]), room, state.figures[BALANCE])
    for row in range(1, 4):
        for path in range(n_paths):
            flows[row, path] = state.ratios[cut.paths[path]]
        for matrix in range(len(state.top)):
            for cell in range(cut.matrix_start[matrix], cut.matrix_start[matrix + 1]):
                prices[row, cell] = state.price[cut.links[cell], matrix]
    state.figures[AGE] = 0
    return cut, Run(flows, prices, room.path, room.crossing, room.cell)


@part
def _review(problem: Problem, cut: Restriction, state: State, point: Point, room: Scratch) -> bool:
    """Score `point` on the whole window. Say whether unlisted cells now make most of the gap."""
    figures, size = state.figures, len(state.top)
    normalise(cut.pair_start, point.flow)
    normalise(cut.matrix_start, point.price)
    for path in range(len(cut.paths)):
        state.ratios[cut.paths[path]] = point.flow[path]
    mean = measure(problem, state.ratios, state.util, state.top)
    if mean < figures[BEST]:
        figures[BEST] = mean
        copy_into(state.best_ratios, state.ratios)
        copy_into(state.best_top, state.top)
    bound, inner = bound_of(cut, point.price, room), 0.0
    for matrix in range(size):
        top = 0.0
        for cell in range(cut.matrix_start[matrix], cut.matrix_start[matrix + 1]):
            link = cut.links[cell]
            top, state.price[link, matrix] = (
                larger(top, state.util[link, matrix]),
                point.price[cell],
            )
            if bound > figures[BOUND]:
                state.best_price[link, matrix] = point.price[cell]
        inner += top / size
    if bound > figures[BOUND]:
        figures[BOUND] = bound
    return mean - inner > larger(inner - larger(figures[BOUND], 1.0), 0.0) + _ROUNDING


@part
def _distance(points: FloatArray) -> float:
    """Return how far `new` is from the `anchor`, squared and in units of the steps."""
    total = 0.0
    for place in range(points.shape[1]):
        total += (points[3, place] - points[1, place]) ** 2 / points[0, place]
    return total


@lean_kernel
def advance(problem: Problem, cut: Restriction, state: State, run: Run, factor: float) -> bool:
    """Take steps and review them. Say whether the run is over, or has only paused for the clock."""
    figures, room = state.figures, Scratch(run.path, run.crossing, run.cell)
    steps, anchor = Point(run.flows[0], run.prices[0]), Point(run.flows[1], run.prices[1])
    now, new = Point(run.flows[2], run.prices[2]), Point(run.flows[3], run.prices[3])
    size = len(cut.rows) + len(cut.hop_path) + len(cut.paths) + len(cut.links)
    review = _REVIEW_WORK * (len(problem.hops) + len(state.util)) * len(state.top)
    work = 0.0
    while work < _MOST_WORK:
        wanted = larger(larger(review / size, _STEPS_SHARE * figures[STEPS]), _LEAST_STEPS * 1.0)
        count = int(min(wanted, larger(_MOST_WORK / size, _LEAST_STEPS * 1.0)))
        # A young run may lack cells, and is reviewed sooner. Its first step is the yardstick.
        count = min(count, 2 * max(int(figures[AGE]), _LEAST_STEPS)) if figures[AGE] else 1
        square = iterate(cut, steps, room, now, new, anchor, int(figures[AGE]), count)
        figures[AGE] += count
        figures[STEPS] += count
        if count == 1:
            figures[FIRST_SQUARE] = square
            continue
        work += count * size + review
        is_blind = _review(problem, cut, state, new, room)
        is_old = figures[AGE] >= _RESTART_SHARE * figures[STEPS]
        is_proven = figures[BEST] <= factor * larger(figures[BOUND], 1.0)
        if is_proven or is_blind or is_old or not square > _SHRUNK**2 * figures[FIRST_SQUARE]:
            figures[FLOW_MOVED], figures[PRICE_MOVED] = _distance(run.flows), _distance(run.prices)
            return True
    return False
