"""Steps of the primal-dual hybrid gradient method on min over flows, max over prices.

Each step moves the flows against the path prices and the prices along the loads, and projects both
back: flows to sum to their demands, and each matrix's prices so that Σ capacity × price = 1. It is
then reflected and drawn towards an anchor (Halpern's iteration), which accelerates it.

Paths lie in ranks: every bundle's first, then every second, and so on, with the bundles that have
most paths leading. So each loop runs across bundles, with no branch, on the vector units.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.runtime.compiler import inlined, lean_kernel, part, vector_part

_EXACT = 1e-11  # A projection that misses its sum by a smaller share has found its level.
_MOST_PASSES = 64  # A few suffice. This only ends a loop that rounding keeps alive.
# Bundles take up to so many Newton steps together, until under one in the second figure is left.
_TOGETHER, _ALONE = 4, 8
_LEAST_SUM = 1e-9  # Prices that sum to this are as good as none, and still have a level.
_ONE = np.uint64(1)


class Saddle(NamedTuple):
    """The problem. Each hop joins a path and a link or, if there are `Cells`, a crossing."""

    ranks: IntArray  # where each rank of paths begins
    volume: FloatArray  # of each bundle
    hop_path: IntArray
    hop_link: IntArray
    matrix_start: IntArray  # where each matrix's prices begin
    capacity: FloatArray  # This and the next have a value for each price.
    fixed: FloatArray  # the load that no flow here affects
    # With no matrices, there is no MLU: links have limits, which `fixed` is net of, and paths have:
    cost: FloatArray = np.empty(0)
    most: FloatArray = np.empty(0)  # for each path, if any has a limit on its flow
    mean_limit: float = 0.0  # If the matrices' mean MLU has one, their prices share any sum.


class Cells(NamedTuple):
    """A window prices cells, not links. A cell's load is linear in the flows of some crossings."""

    first_crossing: IntArray
    row_start: IntArray
    rows: FloatArray  # what a unit on each of those crossings adds to the cell
    n_crossings: int


class Point(NamedTuple):
    """A value for each path and one for each price."""

    flow: FloatArray
    price: FloatArray


class Sums(NamedTuple):
    """Working room. The levels of the projections are kept, as guesses for the next step."""

    path: FloatArray
    link: FloatArray
    crossing: FloatArray
    total: FloatArray  # These three have a value for each bundle.
    used_steps: FloatArray  # the sum over its paths in use
    level: FloatArray
    price_level: FloatArray  # for each matrix, and then what each one's prices sum to

    @classmethod
    def of(cls, saddle: Saddle, cells: Cells | None) -> "Sums":
        sizes = saddle.ranks[-1], len(saddle.fixed), cells.n_crossings if cells else 0
        levels = np.append(np.zeros(len(saddle.matrix_start[1:])), 1.0)
        return cls._make((*map(np.zeros, (*sizes, *[len(saddle.volume)] * 3)), levels))


def in_ranks(starts: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    """Rank paths that lie bundle by bundle. Return `ranks`, and each one's bundle and place."""
    counts = starts[1:].astype(np.int64) - starts[:-1]
    order, numbers = np.argsort(-counts, kind="stable"), np.arange(counts.max(initial=0) + 1)
    rank, owner = np.divmod(np.flatnonzero(numbers[:, None] < counts[order]), len(order) or 1)
    return rank.searchsorted(numbers).astype(np.uint64), owner, starts[order][owner] + rank


@part
def fill(values: FloatArray, value: float) -> None:
    for place in range(len(values)):
        values[place] = value


@vector_part
def _price_crossings(cells: Cells, price: FloatArray, crossing: FloatArray) -> None:
    fill(crossing, 0.0)
    for cell in range(np.uint64(len(price))):
        own = price[cell]
        if own != 0:
            first, row = np.uint64(cells.first_crossing[cell]), cells.row_start[cell]
            for place in range(cells.row_start[cell + _ONE] - row):
                crossing[first + place] += own * cells.rows[row + place]


@vector_part
def _load_cells(cells: Cells, crossing: FloatArray, load: FloatArray) -> None:
    for cell in range(np.uint64(len(load))):
        first, row, total = np.uint64(cells.first_crossing[cell]), cells.row_start[cell], 0.0
        for place in range(cells.row_start[cell + _ONE] - row):
            total += crossing[first + place] * cells.rows[row + place]
        load[cell] = total


@part
def price_paths(saddle: Saddle, cells: Cells | None, price: FloatArray, sums: Sums) -> None:
    """Put each path's price in `sums.path`."""
    if cells is not None:
        _price_crossings(cells, price, sums.crossing)
    own = price if cells is None else sums.crossing
    fill(sums.path, 0.0)
    for hop in range(len(saddle.hop_path)):
        sums.path[saddle.hop_path[hop]] += own[saddle.hop_link[hop]]


@part
def sum_loads(saddle: Saddle, cells: Cells | None, sums: Sums) -> None:
    """Put in `sums.link` the loads of the flows in `sums.path`."""
    own = sums.link if cells is None else sums.crossing
    fill(own, 0.0)
    for hop in range(len(saddle.hop_path)):
        own[saddle.hop_link[hop]] += sums.path[saddle.hop_path[hop]]
    if cells is not None:
        _load_cells(cells, own, sums.link)


@vector_part
def cut_rank(
    wanted: FloatArray,
    steps: FloatArray,
    level: FloatArray,
    most: FloatArray,
    flow: FloatArray,
    total: FloatArray,
    used_steps: FloatArray,
) -> None:
    """Lower a rank of paths by their bundles' levels, and add up the flows and their steps."""
    for bundle in range(len(flow)):
        flow[bundle] = max(wanted[bundle] - level[bundle] * steps[bundle], 0.0)
    for bundle in range(len(most)):
        step = steps[bundle]
        used_steps[bundle] -= step if flow[bundle] > most[bundle] else 0.0
        flow[bundle] = min(flow[bundle], most[bundle])
    for bundle in range(len(flow)):
        step = steps[bundle]
        total[bundle] += flow[bundle]
        used_steps[bundle] += step if flow[bundle] > 0 else 0.0


@vector_part
def cut_prices(
    wanted: FloatArray, steps: FloatArray, capacity: FloatArray, level: float, price: FloatArray
) -> tuple[float, float]:
    """Lower the prices by `level`. Return Σ capacity × price, and its fall with the level."""
    total = fall = 0.0
    for link in range(len(price)):
        width = capacity[link]
        rate = steps[link] * width
        price[link] = own = max(wanted[link] - level * rate, 0.0)
        total += own * width
        fall += rate * width if own > 0 else 0.0
    return total, fall


@vector_part
def reflect(
    now: FloatArray, new: FloatArray, anchor: FloatArray, pull: float, mirrored: FloatArray
) -> None:
    """Mirror `now` in `new`, and move `now` there, but for a `pull` towards `anchor`."""
    for place in range(len(now)):
        mirrored[place] = image = 2 * new[place] - now[place]
        now[place] = image + pull * (anchor[place] - image)


@inlined
def _settle(saddle: Saddle, steps: FloatArray, sums: Sums, flow: FloatArray, bundle: Index) -> None:
    """Find one bundle's level by Newton's method, within a bracket that closes on it."""
    ranks, level, volume = saddle.ranks, sums.level[bundle], saddle.volume[bundle]
    low, high = -np.inf, np.inf
    for _ in range(_MOST_PASSES):
        # The next flow to change as the level rises, and as it falls, begins to at these levels.
        total, rate, above, below = -volume, 0.0, (np.inf, 1.0), (-np.inf, 1.0)
        for rank in range(len(ranks) - 1):
            path = ranks[rank] + bundle
            if path < ranks[rank + 1]:
                most = saddle.most[path] if len(saddle.most) else np.inf
                own, step = sums.path[path] - level * steps[path], steps[path]
                flow[path] = min(max(own, 0.0), most)
                total, rate = total + flow[path], rate + step * (0 < own < most)
                if own >= most and level + (own - most) / step < above[0]:
                    above = level + (own - most) / step, step
                if own <= 0 and level + own / step > below[0]:
                    below = level + own / step, step
        if not abs(total) > _EXACT * volume:
            break
        low, high = (level, high) if total > 0 else (low, level)
        start, width = (level, rate) if rate > 0 else above if total > 0 else below
        new = start + total / width
        new = new if low < new < high else 0.5 * (low + high)
        if not low < new < high:
            break
        level = new
    sums.level[bundle] = level


@inlined
def _project_flows(saddle: Saddle, steps: FloatArray, sums: Sums, flow: FloatArray) -> None:
    """Lower `sums.path` by each bundle's level times the steps, and cut it off at its limits.

    One Newton step from the last level is exact unless a path reaches a limit or leaves one. Few
    do, and their bundles are then put right one by one.
    """
    ranks, volume, wanted = saddle.ranks, saddle.volume, sums.path
    total, used_steps, level = sums.total, sums.used_steps, sums.level
    for attempt in range(_TOGETHER + 1):
        for bundle in range(len(volume)):
            total[bundle], used_steps[bundle] = -volume[bundle], 0.0
        for rank in range(len(ranks) - 1):
            own = slice(ranks[rank], ranks[rank + 1])
            cut_rank(wanted[own], steps[own], level, saddle.most[own], flow[own], total, used_steps)
        n_open = 0
        for bundle in range(len(volume)):
            n_open += abs(total[bundle]) > _EXACT * volume[bundle]
        if n_open * _ALONE < len(volume) or attempt == _TOGETHER:
            break
        for bundle in range(len(volume)):
            is_sloped = used_steps[bundle] > _EXACT * steps[bundle]
            level[bundle] += total[bundle] / used_steps[bundle] if is_sloped else 0.0
    for bundle in range(np.uint64(len(volume))):
        if abs(total[bundle]) > _EXACT * volume[bundle]:
            _settle(saddle, steps, sums, flow, bundle)


@inlined
def _project_prices(saddle: Saddle, steps: FloatArray, sums: Sums, price: FloatArray) -> None:
    """Do the same with `sums.link`, by Newton's method. A matrix's level estimates its MLU."""
    count, levels = len(saddle.matrix_start) - 1, sums.price_level
    for link in range(len(price) if count < 0 else 0):
        price[link] = max(sums.link[link], 0.0)
    for _ in range(_MOST_PASSES if count > 0 else 0):
        wanted, excess, give = levels[count], -count * saddle.mean_limit, 0.0
        for matrix in range(count):
            own = slice(saddle.matrix_start[matrix], saddle.matrix_start[matrix + 1])
            level, fall = levels[matrix], 0.0
            for _ in range(_MOST_PASSES):
                total, fall = cut_prices(
                    sums.link[own], steps[own], saddle.capacity[own], level, price[own]
                )
                if not abs(total - wanted) > _EXACT * max(wanted, 1.0):
                    break
                level += (total - wanted) / fall if fall > 0 else -1 - abs(level)
            levels[matrix], excess, give = level, excess + level, give + 1 / fall
        # Under a limit on the mean level, the sum of the prices rises until that is kept.
        new = max(wanted + excess / give, wanted / 8, _LEAST_SUM)
        if not (saddle.mean_limit > 0 and abs(excess) > _EXACT * count and new != wanted):
            break
        levels[count] = new


@part
def _squared_distance(one: FloatArray, other: FloatArray, steps: FloatArray) -> float:
    total = 0.0
    for place in range(len(one)):
        total += (one[place] - other[place]) ** 2 / steps[place]
    return total


@lean_kernel
def iterate(
    saddle: Saddle,
    cells: Cells | None,
    sums: Sums,
    steps: Point,
    now: Point,
    new: Point,
    anchor: Point,
    age: int,
    count: int,
) -> float:
    """Take `count` steps from `now`, `age` steps after the anchor was set.

    Return the squared length of the last, which is zero at the optimum.
    """
    square = 0.0
    for step in range(age, age + count):
        is_last, pull = step == age + count - 1, 1 / (step + 2)
        price_paths(saddle, cells, now.price, sums)
        for path in range(len(saddle.cost)):
            sums.path[path] += saddle.cost[path]
        for path in range(len(now.flow)):
            sums.path[path] = now.flow[path] - steps.flow[path] * sums.path[path]
        _project_flows(saddle, steps.flow, sums, new.flow)
        if is_last:
            square += _squared_distance(new.flow, now.flow, steps.flow)
        reflect(now.flow, new.flow, anchor.flow, pull, sums.path)

        sum_loads(saddle, cells, sums)
        for link in range(len(now.price)):
            load = sums.link[link] + saddle.fixed[link]
            sums.link[link] = now.price[link] + steps.price[link] * load
        _project_prices(saddle, steps.price, sums, new.price)
        if is_last:
            square += _squared_distance(new.price, now.price, steps.price)
        reflect(now.price, new.price, anchor.price, pull, sums.link)
    return square
