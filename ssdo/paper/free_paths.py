"""Paths of infinite capacity, which carry any demand for nothing."""

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.paths.explicit import ExplicitPaths


def take_free_paths(paths: ExplicitPaths, ratios: FloatArray) -> IntArray:
    """Put each pair that has such a path wholly on it, and return those pairs."""
    free = np.flatnonzero(~paths.crossing(np.isfinite(paths.network.capacity)))
    pairs, first = np.unique(paths.pair_of[free], return_index=True)
    ratios[np.isin(paths.pair_of, pairs)] = 0.0
    ratios[free[first]] = 1.0
    return pairs
