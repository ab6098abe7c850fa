"""Paths as the bare arrays that kernels write, and how those become a path set."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.errors import TooLargeError
from ssdo.limits import MAX_HOPS
from ssdo.network import Network
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.runtime.compiler import scalar_kernel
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


def listing_of(routing: ExplicitRouting | None, size: int) -> Listing:
    """Return the arrays of `routing`, or else those of `size` nodes with no paths."""
    if routing is None:
        firsts = np.zeros(size * size + 1, np.int32)
        return Listing(firsts, firsts[:1], firsts[:1], np.zeros(1))
    paths, ratios = routing.paths, np.ascontiguousarray(routing.ratios)
    return Listing(paths.first_path.astype(np.int32), paths.first_hop, paths.hops, ratios)


def routing_of(network: Network, listing: Listing) -> ExplicitRouting:
    """Return the routing in `listing`, whose arrays may have room to spare."""
    first_path, count = listing.first_path, listing.first_path[-1]
    first_hop, counts = listing.first_hop[: count + 1], first_path[1:] - first_path[:-1]
    paths = ExplicitPaths(network, counts, first_hop, listing.hops[: first_hop[-1]])
    return ExplicitRouting(paths, listing.ratios[:count])


def room_for_hops(count: int) -> IntArray:
    """Return an empty array of hops, or raise TooLargeError."""
    if count > MAX_HOPS:
        raise TooLargeError(f"the paths would have over {MAX_HOPS:,} hops in all; use fewer nodes")
    require_memory(_BYTES_PER_HOP * count, f"a list of {count:,} hops")
    return np.empty(count, np.int32)


def blank(lengths: IntArray) -> Sequences:
    """Return paths of these lengths, whose hops are yet to be set."""
    first_hop = np.append(0, np.cumsum(lengths, dtype=np.int64))
    return Sequences(first_hop.astype(np.int32), room_for_hops(int(first_hop[-1])))


def joined(first: Sequences, second: Sequences) -> Sequences:
    """Return the paths of `first` and then those of `second`."""
    both = blank(np.append(np.diff(first.first_hop), np.diff(second.first_hop)))
    np.concatenate((first.hops, second.hops), out=both.hops)
    return both


def pairs_of(network: Network, paths: Sequences, chosen: IntArray) -> IntArray:
    """Return the pair that each of the `chosen` paths joins."""
    first, last = paths.hops[paths.first_hop[chosen]], paths.hops[paths.first_hop[chosen + 1] - 1]
    return network.tails[first].astype(np.int64) * network.n_nodes + network.heads[last]


def arranged(
    network: Network, paths: Sequences, chosen: IntArray
) -> tuple[ExplicitPaths, IntArray]:
    """Return the set of the `chosen` paths, and the place in `chosen` of each of its paths."""
    size, pairs = network.n_nodes, pairs_of(network, paths, chosen)
    lengths = np.diff(paths.first_hop)[chosen]
    order = np.argsort(pairs * size + lengths, kind="stable")
    new = blank(lengths[order])
    _copy(handle(paths), chosen[order], handle(new))
    return ExplicitPaths(network, np.bincount(pairs, minlength=size * size), *new), order


@scalar_kernel
def _copy(old: Sequences, chosen: IntArray, new: Sequences) -> None:
    for path in range(len(chosen)):
        shift = old.first_hop[chosen[path]] - new.first_hop[path]
        for hop in range(new.first_hop[path], new.first_hop[path + 1]):
            new.hops[hop] = old.hops[hop + shift]
