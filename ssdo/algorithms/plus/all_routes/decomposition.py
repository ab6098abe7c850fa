"""From flows to paths.

A source's flow leaves it as one stream. Each node, once all its inflow has come, serves its own
demand and then its outward links from the streams that have reached it, one after another. So a
stream is a path from the source, and a source has no more paths than links that it uses.
"""

from typing import Any, NamedTuple

import numpy as np

from ssdo.algorithms.plus.all_routes.pouring import Listing
from ssdo.algorithms.plus.all_routes.state import Flows, column_of, place_of
from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.paths.graph import Graph, Trees
from ssdo.runtime.compiler import inlined, part, scalar_kernel
from ssdo.runtime.lanes import WIDTH, below, load, lowest_lane, spread
from ssdo.runtime.primitives import smaller


class Streams(NamedTuple):
    """Number 0 is the source's own. A list ends with -1."""

    parent: IntArray
    link: IntArray
    length: IntArray
    left: FloatArray
    following: IntArray  # in the list of those at its node


class Pieces(NamedTuple):
    """What serves a pair: some of a stream, or of the old path whose number is `~origin`."""

    origin: IntArray
    length: IntArray
    amount: FloatArray
    following: IntArray  # in the list of its pair's, which is in order of length


class Room(NamedTuple):
    """For one source, but for the first two, which have a part for each lane of its block."""

    used: IntArray  # links
    n_used: IntArray
    left: FloatArray  # of each link's flow; zero between sources
    # For each node:
    unserved: FloatArray
    first_used: IntArray
    awaited: IntArray  # the links whose flow has yet to come
    first_stream: IntArray
    first_piece: IntArray
    ready: IntArray  # a queue of nodes
    streams: Streams
    pieces: Pieces


class Totals(NamedTuple):
    """In the caller's units."""

    demand: FloatArray
    load: FloatArray


@inlined
def _list_used(flows: Flows, room: Room, status: Any, block: Index) -> None:
    for lane in range(WIDTH):
        room.n_used[lane] = 0
    for link in range(status.n_links):
        lanes = below(spread(0.0), load(flows.flow, block * (status.n_links + 1) + link))
        while lanes:
            lane, lanes = lowest_lane(lanes), lanes & (lanes - 1)
            room.used[lane * status.n_links + room.n_used[lane]] = link
            room.n_used[lane] += 1


@inlined
def _serve(room: Room, piece: Index, node: Index, origin: Index, length: Index, amount: float) -> None:
    pieces, before, after = room.pieces, -1, room.first_piece[node]
    while after >= 0 and pieces.length[after] <= length:
        before, after = after, pieces.following[after]
    pieces.origin[piece], pieces.length[piece], pieces.amount[piece] = origin, length, amount
    pieces.following[piece] = after
    if before < 0:
        room.first_piece[node] = piece
    else:
        pieces.following[before] = piece


@inlined
def _keep_old_paths(old: Listing, room: Room, row: Index, size: Index) -> int:
    """Give each old path all that the flow allows, and return how many have any.

    Split pairs come last, since they can make way. A pair with no demand keeps its ratios.
    """
    count = 0
    for splits in range(2):
        for node in range(size):
            low, high = old.first_path[row + node], old.first_path[row + node + 1]
            is_idle = room.unserved[node] == 0
            for path in range(low, high * ((high - low > 1) == splits)):
                first, end, amount = old.first_hop[path], old.first_hop[path + 1], room.unserved[node]
                for hop in range(first, end):
                    amount = smaller(amount, room.left[old.hops[hop]])
                for hop in range(first, end):
                    room.left[old.hops[hop]] -= amount
                room.unserved[node] -= amount
                amount = old.ratios[path] if is_idle else amount
                if amount > 0:
                    _serve(room, count, node, ~path, end - first, amount)
                    count += 1
    return count


@part
def _awaited_link(graph: Graph, room: Room, node: Index) -> int:
    entry = graph.first_in[node]
    while room.left[graph.inbound[entry]] == 0:
        entry += 1
    return graph.inbound[entry]


@inlined
def _cancel_circle(graph: Graph, room: Room, size: Index, node: Index, n_ready: Index) -> int:
    """Take a circle out of the flow that `node` waits for, and queue the nodes that this frees."""
    for _ in range(size):
        node = graph.tails[_awaited_link(graph, room, node)]
    first, amount = node, np.inf
    for cancels in range(2):
        while True:
            link = _awaited_link(graph, room, node)
            amount = smaller(amount, room.left[link])
            room.left[link] -= amount * cancels
            if room.left[link] == 0:
                room.awaited[node] -= 1
                room.ready[n_ready] = node
                n_ready += room.awaited[node] == 0
            node = graph.tails[link]
            if node == first:
                break
    return n_ready


@inlined
def _follow_flow(graph: Graph, room: Room, size: Index, source: Index, n_pieces: Index) -> None:
    streams, n_streams, n_ready, stuck = room.streams, 1, 0, 0
    streams.length[0], streams.left[0], room.first_stream[source] = 0, np.inf, 0
    for node in range(size):
        room.ready[n_ready] = node
        n_ready += room.awaited[node] == 0
    for turn in range(size):
        while turn == n_ready:
            while room.awaited[stuck] == 0:
                stuck += 1
            n_ready = _cancel_circle(graph, room, size, stuck, n_ready)
        node = room.ready[turn]
        stream = room.first_stream[node] if node != source else 0
        wanted = room.unserved[node]
        while wanted > 0:
            amount = smaller(wanted, streams.left[stream])
            _serve(room, n_pieces, node, stream, streams.length[stream], amount)
            streams.left[stream] -= amount
            wanted, n_pieces = wanted - amount, n_pieces + 1
            stream = stream if streams.left[stream] > 0 else streams.following[stream]
        for entry in range(room.first_used[node], room.first_used[node + 1]):
            link = room.used[entry]
            head, wanted, room.left[link] = graph.heads[link], room.left[link], 0.0
            room.awaited[head] -= wanted > 0
            room.ready[n_ready] = head
            n_ready += (wanted > 0) & (room.awaited[head] == 0)
            while wanted > 0:
                amount = streams.left[n_streams] = smaller(wanted, streams.left[stream])
                streams.parent[n_streams], streams.link[n_streams] = stream, link
                streams.length[n_streams] = streams.length[stream] + 1
                streams.following[n_streams] = room.first_stream[head]
                room.first_stream[head] = n_streams
                streams.left[stream] -= amount
                wanted, n_streams = wanted - amount, n_streams + 1
                stream = stream if streams.left[stream] > 0 else streams.following[stream]


@inlined
def _begin(graph: Graph, flows: Flows, room: Room, status: Any, source: Index) -> None:
    column, first = column_of(status, source), source % WIDTH * status.n_links
    for node in range(status.n_nodes):
        room.unserved[node] = flows.volume[place_of(status, source, node)]
        room.first_stream[node] = room.first_piece[node] = -1
        room.awaited[node] = room.first_used[node + 1] = 0
    for entry in range(first, first + room.n_used[source % WIDTH]):
        link = room.used[entry]
        room.left[link] = flows.flow[column + link * WIDTH]
        room.first_used[graph.tails[link] + 1] += 1
    room.first_used[0] = first
    for node in range(status.n_nodes):
        room.first_used[node + 1] += room.first_used[node]


@inlined
def _write_pair(
    old: Listing,
    room: Room,
    new: Listing,
    link_load: FloatArray,
    path: Index,
    piece: Index,
    volume: float,
    demand: float,
) -> int:
    streams, pieces = room.streams, room.pieces
    while piece >= 0:
        origin, first = pieces.origin[piece], new.first_hop[path]
        end = new.first_hop[path + 1] = first + pieces.length[piece]
        ratio = new.ratios[path] = pieces.amount[piece] / (volume if volume > 0 else 1.0)
        if origin < 0:
            shift = old.first_hop[~origin] - first
            for hop in range(first, end):
                link = new.hops[hop] = old.hops[hop + shift]
                link_load[link] += ratio * demand
        while origin > 0:
            end -= 1
            link = new.hops[end] = streams.link[origin]
            link_load[link] += ratio * demand
            origin = streams.parent[origin]
        path, piece = path + 1, pieces.following[piece]
    return path


@scalar_kernel
def decompose(
    graph: Graph,
    trees: Trees,
    old: Listing,
    flows: Flows,
    room: Room,
    new: Listing,
    totals: Totals,
    status: Any,
    source: int,
    most_paths: int,
    most_hops: int,
) -> int:
    """List the flows in `new` from `source` on, and add up the loads of the caller's demand.

    Return the next source, once there is none or `new` has passed one of the limits.
    """
    size, demand, link_load = status.n_nodes, totals.demand, totals.load
    while source < size:
        row = source * size
        path = new.first_path[row]
        if path > most_paths or new.first_hop[path] > most_hops:
            break
        if source % WIDTH == 0:
            _list_used(flows, room, status, source // WIDTH)
        _begin(graph, flows, room, status, source)
        has_old = old.first_path[row + size] > old.first_path[row]
        n_pieces = _keep_old_paths(old, room, row, size) if has_old else 0
        for entry in range(room.first_used[0], room.first_used[size]):
            room.awaited[graph.heads[room.used[entry]]] += room.left[room.used[entry]] > 0
        _follow_flow(graph, room, size, source, n_pieces)
        for node in range(size):
            pair, piece = row + node, room.first_piece[node]
            if piece >= 0:
                volume = flows.volume[place_of(status, source, node)]
                path = _write_pair(old, room, new, link_load, path, piece, volume, demand[pair])
            elif trees.depth[pair] > 0:  # with no demand to speak of, it takes a shortest path
                end = new.first_hop[path + 1] = new.first_hop[path] + trees.depth[pair]
                new.ratios[path], path, stop = 1.0, path + 1, node
                while stop != source:
                    end -= 1
                    link = new.hops[end] = trees.arrival[row + stop]
                    link_load[link] += demand[pair]
                    stop = graph.tails[link]
            new.first_path[pair + 1] = path
        source += 1
    return source
