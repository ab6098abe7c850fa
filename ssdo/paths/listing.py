"""A routing of every pair as the bare arrays that kernels read and write."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.model.network import Network
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.paths.sequences import room_for_hops


class Listing(NamedTuple):
    """Paths in the order of their pairs, and a split ratio for each."""

    first_path: IntArray
    first_hop: IntArray
    hops: IntArray
    ratios: FloatArray


_UNLISTED = Listing._make(np.zeros(1, kind) for kind in ("i4", "i4", "i4", "f8"))


def listing_of(routing: ExplicitRouting | None) -> Listing:
    """Return the arrays of `routing`, or else some of the same types that are not to be read."""
    if routing is None:
        return _UNLISTED
    paths, ratios = routing.paths, np.ascontiguousarray(routing.ratios)
    return Listing(paths.first_path.astype(np.int32), paths.first_hop, paths.hops, ratios)


def routing_of(network: Network, listing: Listing) -> ExplicitRouting:
    """Return the routing in `listing`, whose arrays may have room to spare."""
    first_path, count = listing.first_path, listing.first_path[-1]
    first_hop, counts = listing.first_hop[: count + 1], first_path[1:] - first_path[:-1]
    paths = ExplicitPaths(network, counts, first_hop, listing.hops[: first_hop[-1]])
    return ExplicitRouting(paths, listing.ratios[:count])


def empty_listing(size: int, n_paths: int, n_hops: int) -> Listing:
    """Return room for paths among `size` nodes, with only the first offsets set.

    It is one piece of memory, which the allocator is likelier to keep for the next than four.
    """
    ratios_end = 2 * n_paths
    hops_start = (paths_end := ratios_end + size * size + 1) + n_paths + 1
    room = room_for_hops(n_hops, hops_start)
    room[ratios_end] = room[paths_end] = 0
    firsts = room[ratios_end:paths_end], room[paths_end:hops_start]
    return Listing(*firsts, room[hops_start:], room[:ratios_end].view(np.float64))
