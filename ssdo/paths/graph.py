"""A network's links by tail and by head, and the tree of fewest hops from each node."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ssdo.arrays import Index, IntArray
from ssdo.model.network import Network
from ssdo.runtime.compiler import lean_kernel, part
from ssdo.runtime.handles import handle
from ssdo.runtime.memory import require_memory
from ssdo.runtime.primitives import lowest_bit

_BITS = 63  # A signed word has this many to spare.
_BYTES_PER_PAIR = 16
_PAIRS_AT_ONCE = 250_000  # A batch's trees have about this many entries, and stay in the cache.


class Graph(NamedTuple):
    """Node v sends on links `first_out[v]:first_out[v + 1]`; `inbound` lists links by head.

    `transit` and `departures` are the network's.
    """

    tails: IntArray
    heads: IntArray
    first_out: IntArray
    first_in: IntArray
    inbound: IntArray
    transit: IntArray
    departures: IntArray


class Trees(NamedTuple):
    """Three flattened matrices, with a row for each source and a column for each node."""

    depth: IntArray  # the hops of the path to each node; zero if there is none
    arrival: IntArray  # its last link
    order: IntArray  # one more than each node that the source reaches, nearest first; then zeros


def graph_of(network: Network) -> Graph:
    """Return the adjacency arrays of `network`."""
    tails, heads, nodes = network.tails, network.heads, np.arange(network.n_nodes + 1)
    order = np.argsort(heads, kind="stable")
    firsts = np.searchsorted(tails, nodes), np.searchsorted(heads[order], nodes)
    first_out, first_in, inbound = (each.astype(np.int32) for each in (*firsts, order))
    transit = network.transit.view(np.uint8)
    return Graph(tails, heads, first_out, first_in, inbound, transit, network.departures)


@part
def write_shortest(
    graph: Graph, trees: Trees, hops: IntArray, first: Index, row: Index, node: Index
) -> None:
    """Write the links to `node` from `first` on. The source's part of `trees` begins at `row`."""
    for hop in range(first + trees.depth[row + node] - 1, first - 1, -1):
        link = hops[hop] = trees.arrival[row + node]
        node = np.int64(graph.tails[link])


class _Frontier(NamedTuple):
    """For a search from `_BITS` sources at once. A node has a bit for each."""

    sources: IntArray
    links: IntArray  # in the order in which they are tried
    tails: IntArray
    heads: IntArray
    transit: IntArray
    seen: IntArray
    last: IntArray  # first seen at the last depth
    new: IntArray
    n_seen: IntArray  # for each source


def shortest_trees(
    network: Network, sources: IntArray | None = None, backward: bool = False
) -> Trees:
    """Search breadth first from every node, or from `sources`, and perhaps against the links.

    Where paths tie, the widest last link wins.
    """
    size, links = network.n_nodes, np.argsort(-network.capacity, kind="stable")
    roots = np.arange(size) if sources is None else sources.astype(np.int64)
    require_memory(_BYTES_PER_PAIR * len(roots) * size, f"a search for routes among {size:,} nodes")
    ends = [network.tails[links], network.heads[links]][:: -1 if backward else 1]
    transit, room = network.transit.view(np.uint8), np.empty((4, size + _BITS), np.int64)
    front = _Frontier(roots, links, ends[0], ends[1], transit, *room)
    trees = Trees(*np.zeros((3, len(roots) * size), np.int32))
    _search(handle(front), handle(trees), len(roots), size, network.n_links)
    return trees


def in_batches(size: int, pairs: IntArray) -> Iterator[tuple[slice, IntArray, IntArray]]:
    """Cut ascending `pairs` among `size` nodes into runs whose sources' trees take little memory.

    Yield each run, its sources, and each of its pairs' places in their trees.
    """
    starts = np.searchsorted(pairs, np.arange(size + 1) * size)
    sources = np.flatnonzero(np.diff(starts))
    count = _BITS * max(_PAIRS_AT_ONCE // (_BITS * size), 1)
    for first in range(0, len(sources), count):
        own = sources[first : first + count]
        run, shifts = slice(starts[own[0]], starts[own[-1] + 1]), (own - np.arange(len(own))) * size
        yield run, own, pairs[run] - np.repeat(shifts, starts[own + 1] - starts[own])


@lean_kernel
def _search(front: _Frontier, trees: Trees, n_sources: int, size: int, n_links: int) -> None:
    for first in range(0, n_sources, _BITS):
        for node in range(size):
            front.seen[node] = front.new[node] = 0
        for bit in range(min(_BITS, n_sources - first)):
            source = front.sources[first + bit]
            front.seen[source] = front.new[source] = 1 << bit
            front.n_seen[bit] = 0
        depth, has_grown = 0, True
        while has_grown:
            depth, has_grown = depth + 1, False
            for node in range(size):
                goes_on = depth == 1 or front.transit[node] > 0
                front.last[node], front.new[node] = front.new[node] * goes_on, 0
            for entry in range(n_links):
                head = front.heads[entry]
                bits = front.last[front.tails[entry]] & ~front.seen[head]
                while bits:
                    front.seen[head] |= bits
                    front.new[head] |= bits
                    bit, bits, has_grown = lowest_bit(bits), bits & (bits - 1), True
                    row = (first + bit) * size
                    trees.arrival[row + head], trees.depth[row + head] = front.links[entry], depth
                    trees.order[row + front.n_seen[bit]] = head + 1
                    front.n_seen[bit] += 1
