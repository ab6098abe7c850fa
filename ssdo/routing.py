"""Split ratios over a set of candidate paths."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import FloatArray
from ssdo.demand import checked_demand, name_pairs
from ssdo.errors import InputError
from ssdo.network import Node
from ssdo.paths.base import PathSet

SUM_TOLERANCE = 1e-5  # admits single-precision ratios; they are then made exact


class Routing(ABC):
    """How each pair splits its demand. Make one with `paths.routing(ratios)`."""

    paths: PathSet

    @property
    @abstractmethod
    def ratios(self) -> FloatArray:
        """One split ratio a path, in path order."""

    def on(self, paths: PathSet) -> Routing:
        """Return these ratios on `paths`, which are the same paths with any capacities."""
        twin = copy.copy(self)
        twin.paths = paths
        return twin

    @abstractmethod
    def check(self, ratios: bool = True) -> None:
        """Raise InputError unless the arrays fit the paths and, with `ratios`, hold true splits.

        This is for routings from files and other processes, since kernels trust their input.
        """

    @abstractmethod
    def pair_ratios(self, source: Node, target: Node) -> FloatArray:
        """Return one pair's ratios, in the order of `paths.between`."""

    @abstractmethod
    def load(self, demand: FloatArray) -> FloatArray:
        """Return each link's load under a demand matrix that has been checked."""

    def utilization(self, demand: ArrayLike) -> FloatArray:
        """Return each link's load divided by its capacity."""
        return self.load(checked_demand(demand, self.paths)) / self.paths.network.capacity

    def mlu(self, demand: ArrayLike) -> float:
        """Return the maximum link utilisation under `demand`."""
        return float(self.utilization(demand).max(initial=0.0))

    def splits(self, source: Node, target: Node) -> dict[tuple[Node, ...], float]:
        """Return the ratio of each path that the pair uses, keyed by the path's nodes."""
        shares = self.pair_ratios(source, target).tolist()
        paths = self.paths.between(source, target)
        return {path: share for path, share in zip(paths, shares, strict=True) if share > 0}


def checked_ratios(paths: PathSet, ratios: ArrayLike) -> FloatArray:
    """Return `ratios` scaled to sum to exactly one a pair, or raise InputError."""
    try:
        values = np.asarray(ratios, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"the split ratios are not an array of numbers: {error}") from None
    if values.shape != (paths.n_paths,):
        raise InputError(
            f"the split ratios have shape {values.shape}; give one for each of the "
            f"{paths.n_paths:,} paths"
        )
    pairs = np.flatnonzero(paths.counts)
    starts = paths.first_path[pairs]
    if (bad := ~(np.minimum.reduceat(values, starts) >= 0)).any():
        raise InputError(f"{name_pairs(paths.network, pairs[bad])}: a negative or NaN split ratio")
    totals = np.add.reduceat(values, starts)
    if (bad := np.abs(totals - 1) > SUM_TOLERANCE).any():
        raise InputError(
            f"{name_pairs(paths.network, pairs[bad])}: the split ratios sum to "
            f"{totals[bad][0]:.6g}, and must sum to one"
        )
    return values / np.repeat(totals, paths.counts.ravel()[pairs])
