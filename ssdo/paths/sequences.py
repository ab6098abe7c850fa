"""Paths as the bare arrays that kernels write, and how those become a path set."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.errors import TooLargeError
from ssdo.limits import MAX_HOPS
from ssdo.network import Network
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle
from ssdo.runtime.memory import require_memory

_BYTES_PER_HOP = 4


class Sequences(NamedTuple):
    """Path i crosses the links `hops[first_hop[i]:first_hop[i + 1]]`."""

    first_hop: IntArray
    hops: IntArray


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


def _room_for_hops(count: int, others: int = 0) -> IntArray:
    if count > MAX_HOPS:
        raise TooLargeError(f"the paths would have over {MAX_HOPS:,} hops in all; use fewer nodes")
    require_memory(_BYTES_PER_HOP * (count + others), f"a list of {count:,} hops")
    return np.empty(count + others, np.int32)


def empty_listing(size: int, n_paths: int, n_hops: int) -> Listing:
    """Return room for paths among `size` nodes, with only the first offsets set.

    It is one piece of memory, which the allocator is likelier to keep for the next than four.
    """
    ratios_end = 2 * n_paths
    hops_start = (paths_end := ratios_end + size * size + 1) + n_paths + 1
    room = _room_for_hops(n_hops, hops_start)
    room[ratios_end] = room[paths_end] = 0
    firsts = room[ratios_end:paths_end], room[paths_end:hops_start]
    return Listing(*firsts, room[hops_start:], room[:ratios_end].view(np.float64))


def blank(lengths: IntArray) -> Sequences:
    """Return paths of these lengths, whose hops are yet to be set."""
    hops, first_hop = _room_for_hops(int(lengths.sum())), np.zeros(len(lengths) + 1, np.int32)
    np.cumsum(lengths, dtype=np.int32, out=first_hop[1:])
    return Sequences(first_hop, hops)


def joined(parts: Sequence[Sequences]) -> Sequences:
    """Return the paths of one part after another."""
    nothing = np.empty(0, np.int32)
    whole = blank(np.concatenate([nothing, *(np.diff(part.first_hop) for part in parts)]))
    np.concatenate([nothing, *(part.hops for part in parts)], out=whole.hops)
    return whole


def taken(paths: Sequences, chosen: IntArray) -> Sequences:
    """Return the `chosen` paths, in that order."""
    new = blank(np.diff(paths.first_hop).take(chosen))
    _copy(handle(paths), chosen.astype(np.int32, copy=False), handle(new))
    return new


@lean_kernel
def _copy(old: Sequences, chosen: IntArray, new: Sequences) -> None:
    for path in range(len(chosen)):
        shift = old.first_hop[chosen[path]] - new.first_hop[path]
        for hop in range(new.first_hop[path], new.first_hop[path + 1]):
            new.hops[hop] = old.hops[hop + shift]
