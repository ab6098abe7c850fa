"""A network's links by tail and by head, and the tree of fewest hops from each node."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.network import Network
from ssdo.runtime.compiler import scalar_kernel
from ssdo.runtime.handles import handle


class Graph(NamedTuple):
    """Node v sends on links `first_out[v]:first_out[v + 1]`; `inbound` lists links by head."""

    tails: IntArray
    heads: IntArray
    first_out: IntArray
    first_in: IntArray
    inbound: IntArray


class Trees(NamedTuple):
    """Three flattened n×n matrices, with a row for each source."""

    arrival: IntArray  # the last link of the path to each node; -1 if there is none
    depth: IntArray  # its hop count; zero if there is none
    order: IntArray  # the source, the nodes that it reaches, nearest first, and then -1s


def graph_of(network: Network) -> Graph:
    """Return the adjacency arrays of `network`."""
    tails, heads, nodes = network.tails, network.heads, np.arange(network.n_nodes + 1)
    inbound = np.argsort(heads, kind="stable")
    firsts = np.searchsorted(tails, nodes), np.searchsorted(heads[inbound], nodes)
    return Graph(tails, heads, *(each.astype(np.int32) for each in (*firsts, inbound)))


def opposite_links(network: Network) -> IntArray:
    """Return the link that runs the other way for each link, or `n_links` where there is none."""
    cells = network.heads.astype(np.int64) * network.n_nodes + network.tails
    places = np.searchsorted(network.cells, cells)
    found = network.cells.take(places, mode="clip") == cells
    return np.where(found, places, network.n_links).astype(np.int32)


def shortest_trees(graph: Graph, capacity: FloatArray) -> Trees:
    """Search breadth first from every node, along the wider links first."""
    size = len(graph.first_out) - 1
    outbound = np.lexsort((-capacity, graph.tails)).astype(np.int32)
    trees = Trees(*(np.full(size * size, blank, np.int32) for blank in (-1, 0, -1)))
    _search(handle(graph), outbound, graph.heads[outbound], handle(trees), size)
    return trees


@scalar_kernel
def _search(graph: Graph, outbound: IntArray, heads: IntArray, trees: Trees, size: int) -> None:
    for source in range(size):
        row, count, done = source * size, 1, 0
        trees.order[row], trees.arrival[row + source] = source, 0
        while done < count < size:
            node = trees.order[row + done]
            done += 1
            for entry in range(graph.first_out[node], graph.first_out[node + 1]):
                head = heads[np.uint32(entry)]
                if trees.arrival[row + head] < 0:
                    trees.arrival[row + head] = outbound[np.uint32(entry)]
                    trees.depth[row + head] = trees.depth[row + node] + 1
                    trees.order[row + count] = head
                    count += 1
        trees.arrival[row + source] = -1
