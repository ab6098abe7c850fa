"""Hop-by-hop ECMP: the links on shortest paths to some targets, their loads, and their paths."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray, WideArray
from ssdo.paths.corridor import grow_ball, room_for_corridor, search_back
from ssdo.paths.graph import Graph
from ssdo.paths.yen import lengths_towards, nearest_first
from ssdo.runtime.compiler import kernel, lean_kernel

_TIE = 1e-12  # Sums of weights that differ by a smaller share are equal, as 0.1 + 0.2 and 0.3 are.
_FEW_SOURCES = 8  # With more, a search between them and the target covers most of the network.


class NextHops(NamedTuple):
    """Traffic to the i-th target crosses `links[first[i]:first[i + 1]]`, farthest tail first.

    Each link takes its share of all that its tail has for that target.
    """

    targets: WideArray
    first: WideArray
    links: IntArray
    shares: FloatArray


class Walks(NamedTuple):
    """Room for some paths: the pair, hop count and split ratio of each, and all their links."""

    pair_of: WideArray
    lengths: IntArray
    ratios: FloatArray
    hops: IntArray


@kernel
def _after_next_hops(
    graph: Graph, lengths: FloatArray, distance: FloatArray, order: IntArray
) -> IntArray:
    """Return the nodes of `order`, each after its next hops, which a length of zero leaves as near.

    This is Kahn's algorithm. A loop of no length is broken at the node that comes first in `order`.
    """
    is_next, waiting = np.zeros(len(lengths), np.bool_), np.zeros(len(distance), np.int64)
    for node in order[1:]:
        for link in range(graph.first_out[node], graph.first_out[node + 1]):
            onward = lengths[link] + distance[graph.heads[link]]
            is_next[link] = onward <= distance[node] * (1 + _TIE)
            waiting[node] += is_next[link]
    placed, count, first = order.copy(), 1, 0
    for done in range(len(order)):
        if done == count:
            while waiting[order[first]] <= 0:
                first += 1
            placed[count], waiting[order[first]], count = order[first], 0, count + 1
        for link in graph.inbound[graph.first_in[placed[done]] : graph.first_in[placed[done] + 1]]:
            waiting[graph.tails[link]] -= is_next[link]
            if is_next[link] and waiting[graph.tails[link]] == 0:
                placed[count], count = graph.tails[link], count + 1
    return placed


@kernel
def next_hops(
    graph: Graph, lengths: FloatArray, widths: FloatArray, targets: WideArray, volumes: FloatArray
) -> NextHops:
    """A link counts as `widths` next hops, and one of infinite length is down.

    Given a row of `volumes` for each target, it may leave out the nodes that those never reach.
    """
    first, count = np.zeros(len(targets) + 1, np.int64), 0
    links = np.empty(len(targets) * len(lengths), np.int32)
    shares, has_zeros = np.empty(len(links)), (lengths == 0).any()
    has_ends, room = not graph.transit.all(), room_for_corridor(len(graph.transit), len(lengths))
    for row in range(len(targets)):
        own = lengths_towards(graph, lengths, targets[row]) if has_ends else lengths
        sources = np.flatnonzero(volumes[row]) if len(volumes) else targets[:0]
        if 0 < len(sources) <= _FEW_SOURCES:
            radius = grow_ball(graph, own, room, sources, len(sources) * len(own) ** 0.5)
            reached = search_back(graph, own, room, sources, targets[row], radius, np.inf, 2 * _TIE)
            distance, order = room.distance, room.order[:reached]
            order = order[np.argsort(distance[order], kind="mergesort")]
        else:
            distance, order = nearest_first(graph, own, targets[row])
        if has_zeros:
            order = _after_next_hops(graph, own, distance, order)
        for place in range(len(order) - 1, 0, -1):
            node, start, total = order[place], count, 0.0
            # A node that has been passed is barred, so that a link of no length makes no loop.
            longest, distance[node] = distance[node] * (1 + _TIE), np.inf
            for link in range(graph.first_out[node], graph.first_out[node + 1]):
                if own[link] + distance[graph.heads[link]] <= longest:
                    links[count], count, total = link, count + 1, total + widths[link]
            for entry in range(start, count):
                shares[entry] = widths[links[entry]] / total
        first[row + 1] = count
    return NextHops(targets, first, links[:count].copy(), shares[:count].copy())


@lean_kernel
def forward(graph: Graph, hops: NextHops, volumes: FloatArray, load: FloatArray) -> None:
    """Add to `load` what each node sends, a row of `volumes` for each target. These are spoilt."""
    for row in range(len(hops.targets)):
        for entry in range(hops.first[row], hops.first[row + 1]):
            link = hops.links[entry]
            flow = volumes[row, graph.tails[link]] * hops.shares[entry]
            load[link] += flow
            volumes[row, graph.heads[link]] += flow


@kernel
def walk(
    graph: Graph, hops: NextHops, volumes: FloatArray, most: int, room: Walks
) -> tuple[int, int]:
    """Write up to `most` paths of each pair that has `volumes`, and count them and their hops.

    If the `room` runs out, both counts are -1.
    """
    size, n_paths, n_hops = volumes.shape[1], 0, 0
    start, stop = np.empty(size, np.int64), np.empty(size, np.int64)
    trail = np.empty(size, np.int64)  # the entries of `hops` along the present path
    for row in range(len(hops.targets)):
        stop[:] = 0
        for entry in range(hops.first[row], hops.first[row + 1]):
            node = graph.tails[hops.links[entry]]
            if not stop[node]:
                start[node] = entry
            stop[node] = entry + 1
        for source in range(size):
            if not (volumes[row, source] > 0 and stop[source]):
                continue
            trail[0], depth, last = start[source], 0, n_paths + most
            while depth >= 0 and n_paths < last:
                while graph.heads[hops.links[trail[depth]]] != hops.targets[row]:
                    trail[depth + 1] = start[graph.heads[hops.links[trail[depth]]]]
                    depth += 1
                if n_paths == len(room.ratios) or n_hops + depth >= len(room.hops):
                    return -1, -1
                room.pair_of[n_paths] = source * size + hops.targets[row]
                room.lengths[n_paths], room.ratios[n_paths] = depth + 1, 1.0
                for hop in range(depth + 1):
                    room.hops[n_hops + hop] = hops.links[trail[hop]]
                    room.ratios[n_paths] *= hops.shares[trail[hop]]
                n_paths, n_hops = n_paths + 1, n_hops + depth + 1
                while depth >= 0:  # back to the last node that has another next hop
                    trail[depth] += 1
                    if trail[depth] < stop[graph.tails[hops.links[trail[depth] - 1]]]:
                        break
                    depth -= 1
    return n_paths, n_hops
