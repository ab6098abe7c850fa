"""A window as the kernels see it, and the one pass that reads all of it.

A cell is one link under one matrix. Its utilisation is in units of that matrix's own optimum.
"""

from typing import NamedTuple

from ssdo.arrays import FloatArray, IntArray
from ssdo.runtime.compiler import inlined, part, vector_part
from ssdo.runtime.primitives import larger


class Problem(NamedTuple):
    """The arrays of the paths and their index, with the demands of the window."""

    first_path: IntArray
    first_hop: IntArray
    hops: IntArray
    link_start: IntArray
    link_paths: IntArray
    link_pairs: IntArray
    slope: FloatArray
    volume: FloatArray  # pairs × matrices, each matrix scaled to an optimum of one
    peak: FloatArray  # each pair's largest volume


@vector_part
def add_multiple(total: FloatArray, factor: float, values: FloatArray) -> None:
    for place in range(len(total)):
        total[place] += factor * values[place]


@vector_part
def _scale_and_raise(util: FloatArray, slope: float, top: FloatArray) -> None:
    for matrix in range(len(top)):
        util[matrix] *= slope
        top[matrix] = larger(top[matrix], util[matrix])


@inlined
def fill(values: FloatArray, value: float) -> None:
    for place in range(len(values)):
        values[place] = value


@inlined
def copy_into(target: FloatArray, values: FloatArray) -> None:
    for place in range(len(values)):
        target[place] = values[place]


@part
def measure(problem: Problem, ratios: FloatArray, util: FloatArray, top: FloatArray) -> float:
    """Fill in each cell's `util` and each matrix's `top`, and return the mean of the latter."""
    for link in range(len(util)):
        fill(util[link], 0.0)
    for pair in range(len(problem.peak)):
        if problem.peak[pair] > 0:
            for path in range(problem.first_path[pair], problem.first_path[pair + 1]):
                if ratios[path] > 0:
                    for hop in range(problem.first_hop[path], problem.first_hop[path + 1]):
                        add_multiple(util[problem.hops[hop]], ratios[path], problem.volume[pair])
    fill(top, 0.0)
    for link in range(len(util)):
        _scale_and_raise(util[link], problem.slope[link], top)
    total = 0.0
    for matrix in range(len(top)):
        total += top[matrix]
    return total / len(top)
