"""Fold a path set down to the choices that it really offers.

A link that all of a pair's paths cross carries that pair's demand whatever the split, so it is
fixed load. What is left is often the same for many pairs: in a sparse WAN, thousands of pairs
differ only in how they reach one local detour. Such pairs form a bundle, and are split as one.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ssdo.arrays import IntArray
from ssdo.kernels import folding, layout

if TYPE_CHECKING:
    from ssdo.paths.explicit import ExplicitPaths

_WORTHWHILE = 0.9  # folding must shed a tenth of the hops to pay for its passes over the pairs


class Bundles(NamedTuple):
    """Bundles in the place of pairs. Where `bundle_of` is None, they are the pairs themselves."""

    arrays: layout.PathArrays
    link_index: layout.LinkIndex
    bundle_of: IntArray | None = None  # for each pair; -1 if it has no choice
    shared: folding.SharedLinks | None = None


def bundle(paths: ExplicitPaths) -> Bundles:
    """Return the bundles of `paths`."""
    n_links = paths.network.n_links
    shared, distinct = folding.split_shared(paths.arrays, n_links)
    choosing = np.flatnonzero(paths.counts.ravel() > 1)
    keys = folding.choice_keys(distinct)[choosing]
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    leader = folding.confirm_leaders(distinct, choosing, choosing[first][group])
    leaders, members = np.unique(leader, return_inverse=True)
    arrays = folding.take_pairs(distinct, leaders)
    if len(arrays.hops) >= _WORTHWHILE * len(paths.hops):
        return Bundles(paths.arrays, paths.link_index)
    bundle_of = np.full(paths.counts.size, -1, np.int32)
    bundle_of[choosing] = members
    return Bundles(arrays, layout.index_links(arrays, n_links), bundle_of, shared)
