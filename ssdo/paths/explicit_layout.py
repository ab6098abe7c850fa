"""The flat layout of explicit paths, and the passes over it that every method needs."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.runtime.compiler import kernel, lean_kernel
from ssdo.runtime.threads import spans, thread_map

_HOPS_PER_THREAD = 6_000_000  # With fewer, starting a thread costs more than it saves.
_INDEXED_PER_THREAD = 2_000_000  # The sums of so many hops' paths stay in the cache.
_HOPS_PER_LINK = 64  # A thread needs this many, as it has a load vector to clear and add.


class PathArrays(NamedTuple):
    """Pair → paths → links. The entries are unsigned, which spares each look-up a sign check."""

    first_path: IntArray
    first_hop: IntArray
    hops: IntArray


class LinkIndex(NamedTuple):
    """Link e is crossed by `paths[start[e]:start[e + 1]]`, which belong to the same `pairs`."""

    start: IntArray
    paths: IntArray
    pairs: IntArray


class Moves(NamedTuple):
    """The pairs that are not wholly on their first paths, and their ratios, pair after pair."""

    pairs: IntArray
    ratios: FloatArray


NO_MOVES = Moves(np.empty(0, np.uint32), np.empty(0))


class Groups(NamedTuple):
    """Group g holds `items[start[g]:start[g + 1]]`."""

    start: IntArray
    items: IntArray


def grouped(items: IntArray, keys: IntArray, count: int) -> Groups:
    """Return `items` in the `count` groups that their `keys` name, each in its present order."""
    start = np.zeros(count + 1, np.uint32)
    np.cumsum(np.bincount(keys, minlength=count), out=start[1:])
    return Groups(start, items[np.argsort(keys, kind="stable")].astype(np.uint32))


def ranges(starts: IntArray, stops: IntArray) -> tuple[IntArray, IntArray]:
    """Return the numbers from each start up to its stop, and which range each belongs to."""
    lengths = stops.astype(np.int64) - starts
    owners = np.repeat(np.arange(len(starts)), lengths)
    return np.arange(len(owners)) + (stops - np.cumsum(lengths))[owners], owners


def path_arrays(first_path: IntArray, first_hop: IntArray, hops: IntArray) -> PathArrays:
    """Return the kernels' view of a path set's arrays."""
    return PathArrays(first_path.astype(np.uint32), first_hop.view(np.uint32), hops.view(np.uint32))


@kernel
def index_links(paths: PathArrays, n_links: int) -> LinkIndex:
    """Return the paths that cross each link."""
    start = np.zeros(n_links + 1, np.uint32)
    for link in paths.hops:
        start[link + 1] += 1
    for link in range(n_links):
        start[link + 1] += start[link]
    filled = start.copy()
    crossing = np.empty(len(paths.hops), np.uint32)
    owners = np.empty(len(paths.hops), np.uint32)
    for pair in range(len(paths.first_path) - 1):
        for path in range(paths.first_path[pair], paths.first_path[pair + 1]):
            for link in paths.hops[paths.first_hop[path] : paths.first_hop[path + 1]]:
                crossing[filled[link]] = path
                owners[filled[link]] = pair
                filled[link] += 1
    return LinkIndex(start, crossing, owners)


@kernel
def surviving(paths: PathArrays, new_link: IntArray, onward: IntArray) -> PathArrays:
    """Return the paths whose links all have a `new_link`, which is -1 for one that has failed.

    `onward` is the same for any hop but a path's first.
    """
    first_path, first_hop = np.zeros_like(paths.first_path), np.zeros_like(paths.first_hop)
    hops, count = np.empty_like(paths.hops), 0
    for pair in range(len(first_path) - 1):
        for path in range(paths.first_path[pair], paths.first_path[pair + 1]):
            end, least = np.int64(first_hop[count]), 0
            for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
                link = (new_link if hop == paths.first_hop[path] else onward)[paths.hops[hop]]
                hops[end], end, least = link, end + 1, min(least, link)
            if least == 0:
                first_hop[count + 1], count = end, count + 1
        first_path[pair + 1] = count
    return PathArrays(first_path, first_hop[: count + 1], hops[: first_hop[count]])


def link_load(
    paths: PathArrays, ratios: FloatArray, demand: FloatArray, n_links: int
) -> FloatArray:
    """Return each link's load. Many long paths over few links are shared between threads."""

    def load_of(span: tuple[int, int]) -> FloatArray:
        load = np.zeros(n_links)
        _add_load(paths, ratios, demand, span[0], span[1], load)
        return load

    pieces = len(paths.hops) // max(_HOPS_PER_THREAD, _HOPS_PER_LINK * n_links)
    first, *others = thread_map(load_of, spans(len(demand), pieces))
    return sum(others, first)


@lean_kernel
def _add_load(
    paths: PathArrays, ratios: FloatArray, demand: FloatArray, low: int, high: int, load: FloatArray
) -> None:
    for pair in range(low, high):
        for path in range(paths.first_path[pair], paths.first_path[pair + 1]):
            if ratios[path] > 0:
                flow = ratios[path] * demand[pair]
                for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
                    load[paths.hops[hop]] += flow


def sum_by_link(index: LinkIndex, values: FloatArray, totals: FloatArray) -> None:
    """Put the sum of the links' `values` along each path in `totals`. Zeros are not read."""
    pieces = spans(len(totals), len(index.paths) // _INDEXED_PER_THREAD)
    thread_map(lambda piece: _sum_by_link(index, values, totals, *piece), pieces)


@lean_kernel
def _sum_by_link(
    index: LinkIndex, values: FloatArray, totals: FloatArray, low: int, high: int
) -> None:
    for path in range(np.uint64(low), np.uint64(high)):
        totals[path] = 0.0
    for link, value in enumerate(values):
        if value != 0:
            own = index.paths[index.start[link] : index.start[link + 1]]
            if high - low < len(totals):
                own = own[np.searchsorted(own, low) : np.searchsorted(own, high)]
            for path in own:
                totals[path] += value
