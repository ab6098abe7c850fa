"""Hedging, as in Google's Jupiter (Poutievski et al., SIGCOMM 2022)."""

import numpy as np

from baselines.forecast.one_matrix import OneMatrixLp
from ssdo import ExplicitPaths, InputError, PathSet
from ssdo.arrays import FloatArray


class Hedge(OneMatrixLp):
    """Route each pair's peak over the `window`, with no path far above its share of the capacity.

    A path's ratio is at most its capacity ÷ (`spread` × the sum of the pair's path capacities). A
    spread of one splits by capacity alone, and one near zero leaves the LP free.
    """

    def __init__(self, window: int = 12, spread: float = 0.5, interior: bool = False) -> None:
        if not 0 < spread <= 1:
            raise InputError(f"the spread is {spread!r}; give a number above 0, up to 1")
        super().__init__(window, interior)
        self.spread = spread

    def matrix(self, paths: PathSet, past: FloatArray) -> FloatArray:
        return past.max(axis=0)

    def limits(self, paths: ExplicitPaths) -> tuple[FloatArray, FloatArray]:
        network = paths.network
        capacity = np.minimum(
            network.capacity, network.capacity_unit
        )  # an infinite one has no share
        widths = np.minimum.reduceat(capacity[paths.hops], paths.first_hop[:-1])
        shares = widths / np.bincount(paths.pair_of, widths)[paths.pair_of]
        return shares, shares / self.spread
