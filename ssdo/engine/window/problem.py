"""A window as the kernels see it, and the one pass that reads all of it.

A cell is one link under one matrix. Its utilisation is in units of that matrix's own optimum.
"""

from typing import NamedTuple

from ssdo.arrays import FloatArray, IntArray
from ssdo.engine.primal_dual.steps import fill
from ssdo.runtime.compiler import lean_kernel, vector_part


class Window(NamedTuple):
    """The arrays of the paths and their index, with the demands of the window."""

    first_path: IntArray
    first_hop: IntArray
    hops: IntArray
    link_start: IntArray
    link_paths: IntArray
    link_pairs: IntArray
    pair_of: IntArray
    inverse_capacity: FloatArray
    volume: FloatArray  # pairs × matrices, each matrix scaled to an optimum of one
    peak: FloatArray  # each pair's largest volume


@vector_part
def add_multiple(total: FloatArray, factor: float, values: FloatArray) -> None:
    for place in range(len(total)):
        total[place] += factor * values[place]


@vector_part
def _scale_and_raise(util: FloatArray, inverse_capacity: float, mlus: FloatArray) -> None:
    for matrix in range(len(mlus)):
        util[matrix] *= inverse_capacity
        mlus[matrix] = max(mlus[matrix], util[matrix])


@lean_kernel
def measure(window: Window, ratios: FloatArray, util: FloatArray, mlus: FloatArray) -> float:
    """Fill in each cell's `util` and each matrix's MLU, and return the mean MLU."""
    for link in range(len(util)):
        fill(util[link], 0.0)
    for pair in range(len(window.peak)):
        if window.peak[pair] > 0:
            for path in range(window.first_path[pair], window.first_path[pair + 1]):
                if ratios[path] > 0:
                    for hop in range(window.first_hop[path], window.first_hop[path + 1]):
                        add_multiple(util[window.hops[hop]], ratios[path], window.volume[pair])
    fill(mlus, 0.0)
    for link in range(len(util)):
        _scale_and_raise(util[link], window.inverse_capacity[link], mlus)
    total = 0.0
    for matrix in range(len(mlus)):
        total += mlus[matrix]
    return total / len(mlus)
