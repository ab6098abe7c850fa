"""Split ratios that sum to less than one: a routing, and the share of each demand that it sends."""

import numpy as np
from numpy.typing import ArrayLike

from ssdo import InputError, PathSet, Routing, carry_over
from ssdo.arrays import FloatArray
from ssdo.model.demand import name_pairs
from ssdo.paths.base import one_for_each_path
from ssdo.paths.checks import SUM_TOLERANCE


def routing_and_shares(paths: PathSet, ratios: ArrayLike) -> tuple[Routing, FloatArray]:
    """Return the split of what each pair sends, and that as an n×n share of its demand.

    Raises InputError for a negative ratio, or for a pair whose ratios sum to more than one.
    """
    values, pairs = one_for_each_path(paths, ratios), np.flatnonzero(paths.counts)
    starts, shares = paths.first_path[pairs], np.zeros(paths.counts.shape)
    if (bad := ~(np.minimum.reduceat(values, starts) >= 0)).any():
        raise InputError(f"{name_pairs(paths.network, pairs[bad])}: a negative or NaN split ratio")
    totals = np.add.reduceat(values, starts)
    if (bad := totals > 1 + SUM_TOLERANCE).any():
        raise InputError(
            f"{name_pairs(paths.network, pairs[bad])}: the split ratios sum to "
            f"{totals[bad][0]:.6g}, and must sum to at most one"
        )
    shares.ravel()[pairs] = np.minimum(totals, 1.0)
    splits = values / np.repeat(np.where(totals > 0, totals, 1.0), paths.counts.ravel()[pairs])
    splits[starts[totals == 0]] = 1.0
    return paths.routing(splits), shares


def carry_ratios(ratios: ArrayLike, old: PathSet, new: PathSet) -> FloatArray:
    """Do as `ssdo.carry_over` does, for ratios that may sum to less than one.

    Each pair sends the same share as before, on the paths that it has left.
    """
    routing, shares = routing_and_shares(old, ratios)
    return carry_over(routing, new).ratios * np.repeat(shares.ravel(), new.counts.ravel())
