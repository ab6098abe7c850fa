"""The passes over a whole window: scoring a routing, and choosing the cells that matter."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.engine.primal_dual.steps import Cells, Point, Saddle, Sums, fill, price_paths, sum_loads
from ssdo.engine.window.problem import Window, measure
from ssdo.runtime.compiler import inlined, lean_kernel, part
from ssdo.runtime.floats import largest

# A cell this near its matrix's MLU is listed. Wider makes steps shorter and dearer; narrower leaves
# more cells to be found by overloading them.
_MARGIN = 0.03
# A path or cell that little depends on could take any step. These keep it from swamping the others.
_LEAST_COLUMN, _LEAST_ROW, _TINY = 0.1, 1e-3, 1e-30
_OVERLOAD = 4.0  # A link is narrow for a pair that would overload it more than this many times.


class Latest(NamedTuple):
    """The last routing and prices that were scored. Cells are by link and matrix."""

    ratios: FloatArray
    price: FloatArray
    listed: BoolArray
    util: FloatArray
    mlus: FloatArray


class Places(NamedTuple):
    """Where the paths and cells of a restriction belong."""

    paths: IntArray  # in the whole window
    owner: IntArray  # each path's pair in the restriction
    links: IntArray


@lean_kernel
def list_cells(link_start: IntArray, latest: Latest) -> int:
    """Add the cells that come near, or exceed, the busiest that their matrix has listed.

    Return the most entries that a restriction to the listed cells can have.
    """
    entries = 0
    for matrix in range(len(latest.mlus)):
        busiest = 1.0  # No MLU is below one.
        for link in range(len(latest.util)):
            busiest = max(busiest, latest.util[link, matrix] * latest.listed[link, matrix])
        for link in range(len(latest.util)):
            is_near = latest.util[link, matrix] >= (1 - _MARGIN) * busiest
            latest.listed[link, matrix] |= is_near | (latest.price[link, matrix] > 0)
            if latest.listed[link, matrix]:
                entries += link_start[link + 1] - np.int64(link_start[link])
    return entries


@inlined
def _measure_paths(window: Window, latest: Latest, places: Places, scale: FloatArray) -> None:
    """Set each path's `scale` to the ratio that it has, or that its narrowest link allows."""
    for place, path in enumerate(places.paths):
        narrowest = 0.0
        for hop in range(window.first_hop[path], window.first_hop[path + 1]):
            narrowest = max(narrowest, window.inverse_capacity[window.hops[hop]])
        overload = narrowest * window.peak[window.pair_of[path]]
        scale[place] = max(_OVERLOAD / max(overload, _OVERLOAD), latest.ratios[path])


@inlined
def _measure_cells(cells: Cells, price: FloatArray, scale: FloatArray) -> None:
    """Set each cell's `scale` to about its price, or to one that keeps every pair off it."""
    for cell in range(len(scale)):
        overload = largest(cells.rows[cells.row_start[cell] : cells.row_start[cell + 1]])
        scale[cell] = min(max(_OVERLOAD / max(overload, _OVERLOAD), _OVERLOAD * price[cell]), 1.0)


@lean_kernel
def set_steps(
    window: Window,
    latest: Latest,
    saddle: Saddle,
    cells: Cells,
    sums: Sums,
    places: Places,
    price: FloatArray,
    steps: Point,
) -> None:
    """Divide by the sums of the columns and rows, which is always safe (Pock and Chambolle).

    Each is first scaled by how large its value could be. That is one, but where a link is so narrow
    that a pair would overload it many times, and else the pair's other paths would hardly move.
    """
    owner = places.owner
    _measure_paths(window, latest, places, steps.flow)
    _measure_cells(cells, price, steps.price)
    for path in range(len(owner)):
        sums.path[path] = steps.flow[path]
    sum_loads(saddle, cells, sums)
    price_paths(saddle, cells, steps.price, sums)
    fill(sums.total, _TINY)
    for path in range(len(owner)):
        column = _LEAST_COLUMN * sums.path[path] * steps.flow[path]
        sums.total[owner[path]] = max(sums.total[owner[path]], column)
    for path in range(len(owner)):
        steps.flow[path] /= max(sums.path[path], sums.total[owner[path]])
    for cell in range(len(steps.price)):
        steps.price[cell] /= max(sums.link[cell], _LEAST_ROW)


@part
def _bound_of(
    saddle: Saddle, cells: Cells, sums: Sums, owner: IntArray, price: FloatArray
) -> float:
    """Return the mean below which `price` shows that no routing lies."""
    price_paths(saddle, cells, price, sums)
    fill(sums.total, np.inf)
    for path in range(len(owner)):
        sums.total[owner[path]] = min(sums.total[owner[path]], sums.path[path])
    total = 0.0
    for cheapest in sums.total:
        total += cheapest
    for cell in range(len(price)):
        total += price[cell] * saddle.fixed[cell]
    return total / (len(saddle.matrix_start) - 1)


@lean_kernel
def pricing_pass(
    window: Window,
    latest: Latest,
    saddle: Saddle,
    cells: Cells,
    sums: Sums,
    places: Places,
    point: Point,
) -> tuple[float, float, float]:
    """Make `point` the latest. Return its mean MLU, that of the listed cells alone, and its bound.

    Ratios and prices are first made to sum to one, which a long step misses by its rounding.
    """
    fill(sums.total, 0.0)
    for path in range(len(places.paths)):
        sums.total[places.owner[path]] += point.flow[path]
    for path in range(len(places.paths)):
        total, is_first = sums.total[places.owner[path]], path < len(sums.total)
        latest.ratios[places.paths[path]] = point.flow[path] / total if total > 0 else is_first
    mean, listed_mean = measure(window, latest.ratios, latest.util, latest.mlus), 0.0
    for matrix in range(len(latest.mlus)):
        low, high = saddle.matrix_start[matrix], saddle.matrix_start[matrix + 1]
        total = busiest = 0.0
        for cell in range(low, high):
            total += point.price[cell]
        for cell in range(low, high):
            point.price[cell] = point.price[cell] / total if total > 0 else cell == low
            latest.price[places.links[cell], matrix] = point.price[cell]
            busiest = max(busiest, latest.util[places.links[cell], matrix])
        listed_mean += busiest / len(latest.mlus)
    return mean, listed_mean, _bound_of(saddle, cells, sums, places.owner, point.price)
