"""Look for a bottleneck: a set of nodes with much traffic, in or out, for the capacity round it.

Nodes are joined into ever larger sets along the least busy cables first, as in Kruskal's algorithm,
so that the busy cables are left on the borders. Each set on the way is tried as a cut. On a WAN one
of them is often the optimum, long before the flows are near it.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.special.flows.state import FlowLinks, FlowStatus, SourceFlows, place_of
from ssdo.paths.graph import Graph
from ssdo.runtime.compiler import inlined, part


class Sets(NamedTuple):
    """A set is known by its first node, and is a run of the list that `following` links."""

    cables: IntArray  # one link of each, least busy first
    busyness: FloatArray  # for each link
    first: IntArray  # of each node's set
    following: IntArray
    # For each set:
    last: IntArray
    size: IntArray
    volume: FloatArray  # outward, and then for each set inward
    capacity: FloatArray  # likewise


def room_for_sets(status: FlowStatus) -> Sets:
    size, n_links = status.n_nodes, status.n_links
    for_nodes = *np.empty((4, size), np.int32), *np.empty((2, 2 * size))
    return Sets(np.empty(n_links + 1, np.int32), np.empty(n_links), *for_nodes)


@inlined
def _sort_cables(links: FlowLinks, sets: Sets, status: FlowStatus) -> None:
    """Shell's sort, which is quick on the last order."""
    for link in range(status.n_links):
        back = links.opposite[link]
        sets.busyness[link] = max(
            links.shifted_util[link], links.shifted_util[back] if back < status.n_links else 0.0
        )
    stride = status.n_cables
    while stride > 1:
        stride = stride // 3 + 1
        for place in range(stride, status.n_cables):
            cable = sets.cables[place]
            while (
                place >= stride
                and sets.busyness[sets.cables[place - stride]] > sets.busyness[cable]
            ):
                sets.cables[place] = sets.cables[place - stride]
                place -= stride
            sets.cables[place] = cable


@inlined
def _join(
    graph: Graph,
    flows: SourceFlows,
    links: FlowLinks,
    sets: Sets,
    status: FlowStatus,
    large: Index,
    small: Index,
) -> None:
    volume = capacity = 0.0
    node = small
    for _ in range(sets.size[small]):
        for link in range(graph.first_out[node], graph.first_out[node + 1]):
            capacity += links.capacity[link] if sets.first[graph.heads[link]] == large else 0.0
        for entry in range(graph.first_in[node], graph.first_in[node + 1]):
            link = graph.inbound[entry]
            capacity += links.capacity[link] if sets.first[graph.tails[link]] == large else 0.0
        other = large
        for _ in range(sets.size[large]):
            volume += (
                flows.volume[place_of(status, node, other)]
                + flows.volume[place_of(status, other, node)]
            )
            other = sets.following[other]
        node = sets.following[node]
    node = sets.following[sets.last[large]] = small
    for _ in range(sets.size[small]):
        sets.first[node], node = large, sets.following[node]
    sets.last[large] = sets.last[small]
    sets.size[large] += sets.size[small]
    for side in range(0, 2 * status.n_nodes, status.n_nodes):
        sets.volume[side + large] += sets.volume[side + small] - volume
        sets.capacity[side + large] += sets.capacity[side + small] - capacity


@part
def tightest_cut(
    graph: Graph, flows: SourceFlows, links: FlowLinks, sets: Sets, status: FlowStatus
) -> float:
    """Return the bound of the tightest cut found, and give its links a `price` of one."""
    size = status.n_nodes
    _sort_cables(links, sets, status)
    for node in range(size):
        sets.first[node] = sets.last[node] = node
        sets.size[node], sets.capacity[node], sets.capacity[size + node] = 1, 0.0, 0.0
        sets.volume[node], sets.volume[size + node] = flows.sent[node], flows.sent[size + node]
    for link in range(status.n_links):
        sets.capacity[graph.tails[link]] += links.capacity[link]
        sets.capacity[size + graph.heads[link]] += links.capacity[link]
    best, count, pressure, volume = 0, 0, 0.0, 0.0
    for turn in range(-size, status.n_cables):
        large = turn + size  # Single nodes come first.
        if turn >= 0:
            cable = sets.cables[turn]
            large, small = sets.first[graph.tails[cable]], sets.first[graph.heads[cable]]
            if large == small:
                continue
            if sets.size[large] < sets.size[small]:
                large, small = small, large
            _join(graph, flows, links, sets, status, large, small)
        for entry in range(large, 2 * size, size):
            if sets.volume[entry] > max(pressure * sets.capacity[entry], 0.0):
                best, count, volume = entry, sets.size[large], sets.volume[entry]
                pressure = volume / sets.capacity[entry]
    # Volumes are exact, but capacities over many orders lose digits to subtraction.
    node, capacity = best % size, 0.0
    for _ in range(count):
        sets.first[node], node = -1, sets.following[node]
    for link in range(status.n_links):
        sends, receives = sets.first[graph.tails[link]] < 0, sets.first[graph.heads[link]] < 0
        crosses = sends != receives and sends == (best < size)
        links.price[link] = 1.0 if crosses else 0.0
        capacity += links.capacity[link] if crosses else 0.0
    status.work += size * size // 2 + 10 * status.n_links
    return volume / capacity if capacity > 0 else 0.0
