"""BBSM as the paper states it, in plain NumPy: slow, short, and the yardstick for the kernels.

The network is an n×n matrix of finite capacities. A pair's path through node k has number k, and
its direct path has the number of its target.
"""

import numpy as np

from ssdo.arrays import FloatArray


def ratio_bounds(
    capacity: FloatArray, background: FloatArray, pair: tuple[int, int], demand: float, level: float
) -> FloatArray:
    """Return the most that each path can take of the pair's demand with no link above `level`.

    `background` is each link's load without this pair. `level` is feasible for the pair exactly
    if the bounds sum to one or more.
    """
    source, target = pair
    spare = np.where(capacity > 0, level * capacity - background, 0.0)
    room = np.minimum(spare[source], spare[:, target])
    room[source], room[target] = 0.0, spare[source, target]
    return np.maximum(room, 0.0) / demand


def bbsm(
    capacity: FloatArray,
    background: FloatArray,
    pair: tuple[int, int],
    demand: float,
    ceiling: float,
    tolerance: float = 1e-12,
) -> FloatArray:
    """Return the pair's balanced ratios, by binary search below the feasible level `ceiling`."""
    low, high = 0.0, ceiling
    while high - low > tolerance * high:
        middle = (low + high) / 2
        if ratio_bounds(capacity, background, pair, demand, middle).sum() >= 1:
            high = middle
        else:
            low = middle
    bounds = ratio_bounds(capacity, background, pair, demand, high)
    return bounds / bounds.sum()
