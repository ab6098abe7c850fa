"""The loads of the routing that puts every pair on its first path, at one addition a pair.

Shortest paths to one target form a tree: after its first hop, a pair's path is that of the pair
from the next node. So each pair hands its traffic on to that one, the farthest pairs first.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.model.network import Network
from ssdo.paths.explicit_layout import PathArrays, ranges
from ssdo.runtime.compiler import inlined, lean_kernel
from ssdo.runtime.handles import handle
from ssdo.runtime.primitives import bits_of, from_bits

_TARGETS = 16  # These are taken together, so that a cache line of the matrix is read once.
_BLOCK = 128  # Longer blocks make fewer peaks to compare, and more links to read for each.


class FirstPaths(NamedTuple):
    """The additions that give the loads.

    A relay is a pair that loads its first link and hands its traffic on to another pair. A stray
    is a pair and one of its links, where the rest of its path is no other pair's first. A block is
    a run of links that are the first paths of a run of pairs. A link that is no pair's first path
    is a block of its own, with pair 0, which has no demand.
    """

    relay_pair: IntArray
    relay_link: IntArray
    relay_onward: IntArray
    stray_pair: IntArray
    stray_link: IntArray
    block_start: IntArray  # with the end of the last
    block_pair: IntArray
    sizes: IntArray  # of the relays, strays and blocks
    capacity: FloatArray
    # Two flags: the links and the first paths are the same, and all capacities are equal.
    is_one_hop: IntArray
    is_even: IntArray


def first_paths(paths: PathArrays, network: Network, has_relays: bool = True) -> FirstPaths:
    """Return the additions that sum the loads of the first of each pair's `paths`.

    Relays take longer to find than they save on one matrix.
    """
    size = network.n_nodes
    pairs = np.flatnonzero(np.diff(paths.first_path))
    begin, length = np.zeros((2, size * size), np.int64)
    begin[pairs] = paths.first_hop[paths.first_path[pairs]]
    length[pairs] = paths.first_hop[paths.first_path[pairs] + 1] - begin[pairs]

    near, far = pairs[length[pairs] == 1], pairs[length[pairs] > 1]
    if has_relays:
        far = far[np.lexsort((-length[far], far % size // _TARGETS))]
    links = paths.hops[begin[far]]
    onward = network.heads[links].astype(np.int64) * size + far % size
    joins = (length[onward] == length[far] - 1) & has_relays
    unsettled = np.flatnonzero(joins)
    for step in range(int(length.max(initial=0))):
        unsettled = unsettled[length[onward[unsettled]] > step]
        own, other = begin[far[unsettled]] + step + 1, begin[onward[unsettled]] + step
        joins[unsettled[paths.hops[own] != paths.hops[other]]] = False
    hops, owners = ranges(begin[far[~joins]], (begin + length)[far[~joins]])

    own = np.zeros(network.n_links, np.int64)
    own[paths.hops[begin[near]]] = near
    breaks = (np.diff(own, prepend=0) != 1) | (np.roll(own, 1) == 0)
    breaks[::_BLOCK] = True
    starts = np.flatnonzero(breaks)
    numbers = (
        *(far[joins], links[joins], onward[joins], far[~joins][owners], paths.hops[hops]),
        *(np.append(starts, len(own)), own[starts]),
        [joins.sum(), len(hops), len(starts)],
    )
    flags = [own.all() and not len(far)], [(network.capacity == network.capacity_unit).all()]
    return FirstPaths._make(
        (
            *(np.array(each, np.uint32) for each in numbers),
            network.capacity,
            *(np.array(each, np.uint32) for each in flags),
        )
    )


@inlined
def _relay(first: FirstPaths, demand: FloatArray, carried: FloatArray, load: FloatArray) -> None:
    """Sum the loads of all but the one-hop paths."""
    for pair in range(len(demand)):
        carried[pair] = demand[pair]
    for link in range(len(load)):
        load[link] = 0.0
    for relay in range(first.sizes[0]):
        volume = carried[first.relay_pair[relay]]
        load[first.relay_link[relay]] += volume
        carried[first.relay_onward[relay]] += volume
    for stray in range(first.sizes[1]):
        load[first.stray_link[stray]] += carried[first.stray_pair[stray]]


def first_utilization(
    first: FirstPaths,
    demand: FloatArray,
    own: FirstPaths | None = None,
    room: FloatArray | None = None,
) -> tuple[FloatArray, FloatArray, float]:
    """Return the utilisations of a flat, checked `demand`, each block's peak, and the MLU.

    It is quicker with the `own` handle of `first`, and with `room` for a matrix.
    """
    util, peaks = np.empty(len(first.capacity)), np.empty(len(first.block_pair))
    room = np.empty(len(demand)) if room is None else room
    return util, peaks, _first_utilization(own or handle(first), demand, room, util, peaks)


@lean_kernel
def _first_utilization(
    first: FirstPaths,
    demand: FloatArray,
    carried: FloatArray,
    util: FloatArray,
    block_peak: FloatArray,
) -> float:
    is_one_hop, is_even, top = first.is_one_hop[0] > 0, first.is_even[0] > 0, 0
    if is_one_hop:
        carried = demand
    else:
        _relay(first, demand, carried, util)
    for block in range(first.sizes[2]):
        start, pair, peak = first.block_start[block], first.block_pair[block], 0
        sample = np.uint32(0) if is_even else start  # Equal capacities need not all be read.
        for offset in range(first.block_start[block + 1] - start):
            load = carried[pair + offset] + (0.0 if is_one_hop else util[start + offset])
            util[start + offset] = share = load / first.capacity[sample + offset]
            peak = max(peak, bits_of(share))  # A maximum of integers runs on the vector units.
        block_peak[block], top = from_bits(peak), max(top, peak)
    return from_bits(top)
