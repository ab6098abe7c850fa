"""The cheapest routes where each source has only a few targets, by one small search for each."""

import numpy as np

from ssdo.arrays import IntArray
from ssdo.engine.oracles.offers import Found, Tally, Wanted, count_in, has_room, pays, saving_of
from ssdo.paths.corridor import Corridor, grow_ball, search_back
from ssdo.paths.graph import Graph
from ssdo.runtime.compiler import lean_kernel

_NODE_WORK = 15  # This is the work of one node, where `any_route` takes about one for each link.


@lean_kernel
def search_pairs(
    graph: Graph, wanted: Wanted, room: Corridor, sources: IntArray, found: Found, tally: Tally
) -> None:
    """Raise the tally's `low` past each source that is done.

    It stops early if that costs as much as whole trees, as when a dear cut halves the network.
    """
    n_links = graph.first_out[tally.n_nodes]
    size, first = n_links**0.5, tally.low
    while tally.low < tally.high and tally.work < n_links * (tally.low - first + 8):
        group, tally.low = tally.low, tally.low + 1
        if not pays(wanted, group):
            continue
        source, own = sources[group], sources[group : group + 1]
        radius = grow_ball(graph, wanted.cost, room, own, size)
        for pair in range(wanted.first_pair[group], wanted.first_pair[group + 1]):
            target, known = np.int64(wanted.target[pair]), wanted.known[pair]
            count = search_back(graph, wanted.cost, room, own, target, radius, known, 0.0)
            least, node = min(room.distance[source], known), source
            count_in(wanted, tally, pair, least)
            if saving_of(wanted, pair, least) > 0 and has_room(found, tally):
                end = found.first_hop[tally.n_paths]
                while node != target:
                    found.hops[end], end = room.onward[node], end + 1
                    node = graph.heads[room.onward[node]]
                found.owner[tally.n_paths], found.first_hop[tally.n_paths + 1] = pair, end
                tally.n_paths += 1
            wanted.known[pair], tally.work = least, tally.work + _NODE_WORK * (count + int(size))
