"""Steps of the primal-dual hybrid gradient method on min over ratios, max over cell prices.

They are those of `listed.primal_dual_steps`, but each matrix has prices of its own, which sum to
one, and a path's price is summed over the matrices, each times the pair's volume in it.
"""

from typing import NamedTuple

import numpy as np

from ssdo.algorithms.plus.listed.primal_dual_steps import Point, reflect
from ssdo.algorithms.plus.window.problem import fill
from ssdo.algorithms.plus.window.restriction import Restriction
from ssdo.arrays import FloatArray, IntArray
from ssdo.runtime.compiler import part, vector_part
from ssdo.runtime.primitives import larger, smaller

_ONE = np.uint64(1)


class Scratch(NamedTuple):
    path: FloatArray
    crossing: FloatArray
    cell: FloatArray


@vector_part
def price_paths(cut: Restriction, price: FloatArray, room: Scratch) -> None:
    """Put each path's price in `room.path`."""
    crossing, rows = room.crossing, cut.rows
    fill(crossing, 0.0)
    for cell in range(np.uint64(len(price))):
        own = price[cell]
        if own != 0:
            first, row = np.uint64(cut.first_crossing[cell]), cut.row_start[cell]
            for place in range(cut.row_start[cell + _ONE] - row):
                crossing[first + place] += own * rows[row + place]
    fill(room.path, 0.0)
    for hop in range(len(cut.hop_path)):
        room.path[cut.hop_path[hop]] += crossing[cut.hop_crossing[hop]]


@vector_part
def load_cells(cut: Restriction, ratios: FloatArray, room: Scratch) -> None:
    """Put in `room.cell` the part of each cell's utilisation that `ratios` decide."""
    share, rows = room.crossing, cut.rows
    fill(share, 0.0)
    for hop in range(len(cut.hop_path)):
        share[cut.hop_crossing[hop]] += ratios[cut.hop_path[hop]]
    for cell in range(np.uint64(len(room.cell))):
        first, row, total = np.uint64(cut.first_crossing[cell]), cut.row_start[cell], 0.0
        for place in range(cut.row_start[cell + _ONE] - row):
            total += share[first + place] * rows[row + place]
        room.cell[cell] = total


@part
def project(start: IntArray, wanted: FloatArray, steps: FloatArray, values: FloatArray) -> None:
    """Lower each group of `wanted` by a level times `steps`, so that its positive part sums to 1.

    The first guess is that the same `values` stay above zero, which is nearly always right. From
    any guess, Newton's method then only raises the level.
    """
    for group in range(len(start) - 1):
        low, high = start[group], start[group + 1]
        for _ in range(high - low + 2):
            total, breadth, changed = -1.0, 0.0, False
            for place in range(low, high):
                wet = np.float64(values[place] > 0)
                total, breadth = total + wet * wanted[place], breadth + wet * steps[place]
            level = total / breadth if breadth > 0 else (wanted[low] - 1) / steps[low]
            for place in range(low, high):
                value = larger(wanted[place] - level * steps[place], 0.0)
                changed |= (value > 0) != (values[place] > 0)
                values[place] = value
            if not changed:
                break


@part
def normalise(start: IntArray, values: FloatArray) -> None:
    """Make each group sum to one, which a projection with long steps misses by its rounding."""
    for group in range(len(start) - 1):
        total = 0.0
        for place in range(start[group], start[group + 1]):
            total += values[place]
        for place in range(start[group], start[group + 1]):
            values[place] = values[place] / total if total > 0 else place == start[group]


@part
def bound_of(cut: Restriction, price: FloatArray, room: Scratch) -> float:
    """Return the mean below which `price` shows that no routing lies."""
    price_paths(cut, price, room)
    total = 0.0
    for cell in range(len(price)):
        total += price[cell] * cut.fixed[cell]
    for pair in range(len(cut.pair_start) - 1):
        least = np.inf
        for path in range(cut.pair_start[pair], cut.pair_start[pair + 1]):
            least = smaller(least, room.path[path])
        total += least
    return total / (len(cut.matrix_start) - 1)


@part
def iterate(
    cut: Restriction,
    steps: Point,
    room: Scratch,
    now: Point,
    new: Point,
    anchor: Point,
    age: int,
    count: int,
) -> float:
    """Take `count` steps from `now`, and return the squared length of the last."""
    square = 0.0
    for step in range(age, age + count):
        last, pull = step == age + count - 1, 1 / (step + 2)
        price_paths(cut, now.price, room)
        for path in range(len(now.flow)):
            room.path[path] = now.flow[path] - steps.flow[path] * room.path[path]
        project(cut.pair_start, room.path, steps.flow, new.flow)
        for path in range(len(now.flow) * last):
            square += (new.flow[path] - now.flow[path]) ** 2 / steps.flow[path]
        reflect(now.flow, new.flow, anchor.flow, pull, room.path)

        load_cells(cut, room.path, room)
        for cell in range(len(now.price)):
            util = room.cell[cell] + cut.fixed[cell]
            room.cell[cell] = now.price[cell] + steps.price[cell] * util
        project(cut.matrix_start, room.cell, steps.price, new.price)
        for cell in range(len(now.price) * last):
            square += (new.price[cell] - now.price[cell]) ** 2 / steps.price[cell]
        reflect(now.price, new.price, anchor.price, pull, room.cell)
    return square
