"""Fold a path set down to the choices that it really offers.

A link that all of a pair's paths cross carries that pair's demand whatever the split, so it is
fixed load. What is left is often the same for many pairs: in a sparse WAN, thousands of pairs
differ only in how they reach one local detour. Such pairs form a bundle, and are split as one.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.paths.explicit_layout import (
    Groups,
    Moves,
    PathArrays,
    grouped,
    index_links,
    path_arrays,
    ranges,
)
from ssdo.paths.sequences import Sequences, taken
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle

_TIED = 1 - 1e-12  # A path is no shorter unless it is under this share of the other's length.
_MIXER = 0x5851F42D4C957F2D  # It is odd, with its bits well spread.


class Bundles(NamedTuple):
    """A bundle's paths are its pairs', less the links that they all cross and the infinite ones."""

    paths: PathArrays
    bundle_of: IntArray  # for each pair; -1 if it has no choice
    members: Groups  # each bundle's pairs
    on_link: Groups  # for each link, the bundles whose first path crosses it


def bundle(paths: PathArrays, finite: BoolArray) -> Bundles:
    """Return the bundles of `paths`, over links of which some are `finite`."""
    n_pairs = len(paths.first_path) - 1
    room = PathArrays(*(np.zeros(len(each), np.uint32) for each in paths))
    bundle_of = np.full(n_pairs, -1, np.int32)
    table = np.full(2 << n_pairs.bit_length(), -1, np.int32)
    uses = np.where(finite, 0, 2**30).astype(np.int32)
    count = _fold(handle(paths), uses, table, handle(room), bundle_of)
    first_path = room.first_path[: count + 1]
    first_hop = room.first_hop[: first_path[-1] + 1]
    folded = PathArrays(first_path, first_hop, room.hops[: first_hop[-1]])
    choosing = np.flatnonzero(bundle_of >= 0)
    members = grouped(choosing, bundle_of[choosing], count)
    return Bundles(folded, bundle_of, members, _on_links(folded, len(finite)))


def each_alone(paths: PathArrays, n_links: int) -> Bundles:
    """Return a bundle for each pair, whose paths keep all their links."""
    numbers = np.arange(len(paths.first_path), dtype=np.uint32)
    members = Groups(numbers, numbers[:-1])
    return Bundles(paths, numbers[:-1].view(np.int32), members, _on_links(paths, n_links))


def _on_links(paths: PathArrays, n_links: int) -> Groups:
    has_paths, every = np.diff(paths.first_path) > 0, (each.view(np.int32) for each in paths[1:])
    firsts = taken(Sequences(*every), paths.first_path[:-1][has_paths])
    index = index_links(path_arrays(np.append(0, has_paths.cumsum()), *firsts), n_links)
    return Groups(index.start, index.pairs)


@lean_kernel
def _fold(
    paths: PathArrays,
    uses: IntArray,
    table: IntArray,
    folded: PathArrays,
    bundle_of: IntArray,
) -> int:
    """Write each pair's choice after the last bundle, and keep it if the hash `table` lacks it.

    `uses` counts a pair's paths on each link, from a start that rules out the infinite ones.
    """
    first_path, first_hop, hops = folded.first_path, folded.first_hop, folded.hops
    count = np.int64(0)
    for pair in range(len(bundle_of)):
        low, high = np.int64(paths.first_path[pair]), np.int64(paths.first_path[pair + 1])
        if high - low < 2:
            continue
        for hop in range(paths.first_hop[low], paths.first_hop[high]):
            uses[paths.hops[hop]] += 1
        own = np.int64(first_path[count])
        begin = end = key = np.int64(first_hop[own])
        key -= begin
        for path in range(low, high):
            for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
                link = paths.hops[hop]
                if uses[link] < high - low:
                    hops[end] = link
                    end += 1
                    key = (key ^ (key >> 29)) * _MIXER + link + 1
            first_hop[own + path - low + 1] = end
            key = key * _MIXER + 1
        for hop in range(paths.first_hop[low], paths.first_hop[high]):
            uses[paths.hops[hop]] -= 1

        slot = (key >> 31) & (len(table) - 1)
        while table[slot] >= 0:
            other = np.int64(first_path[table[slot]])
            shift = np.int64(first_hop[other]) - begin
            same = np.int64(first_path[table[slot] + 1]) - other == high - low
            for place in range(1, high - low + 1):
                same = same and first_hop[other + place] == first_hop[own + place] + shift
            for place in range(begin, end):
                same = same and hops[place + shift] == hops[place]
            if same:
                break
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot] = count
            count += 1
            first_path[count] = own + high - low
        bundle_of[pair] = table[slot]
    return int(count)


def shortest_moves(bundles: Bundles, counts: IntArray, lengths: FloatArray) -> Moves:
    """Return the moves onto each pair's shortest path by `lengths`, of the `counts` that it has."""
    best = np.zeros(len(bundles.paths.first_path) - 1, np.int32)
    _find_shortest(bundles.paths, lengths, best)
    moved, (start, members) = np.flatnonzero(best), bundles.members
    entries, owners = ranges(start[moved], start[moved + 1])
    counts = counts[pairs := members[entries]]
    ratios = np.zeros(counts.sum())
    ratios[counts.cumsum() - counts + best[moved][owners]] = 1.0
    return Moves(pairs, ratios)


@lean_kernel
def _find_shortest(paths: PathArrays, lengths: FloatArray, best: IntArray) -> None:
    for owner in range(len(best)):
        first, least = paths.first_path[owner], np.inf
        for path in range(first, paths.first_path[owner + 1]):
            total = 0.0
            for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
                total += lengths[paths.hops[hop]]
            if total < _TIED * least:
                best[owner], least = path - first, total
