"""From flows to paths: the old paths, as far as the flow still takes them, and then streams."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.special.flows.state import FlowStatus, SourceFlows, place_of
from ssdo.engine.special.flows.streams import (
    OneSource,
    Streams,
    add_loads,
    follow,
    list_used,
    take_flow,
    write_hops,
)
from ssdo.paths.graph import Graph, Trees, write_shortest
from ssdo.paths.listing import Listing
from ssdo.runtime.compiler import inlined, lean_kernel, part
from ssdo.runtime.lanes import WIDTH


class Pieces(NamedTuple):
    """What serves a pair: some of a stream, or of the old path whose number is `~origin`."""

    first: IntArray  # for each target; a list is in order of length, and ends with -1
    origin: IntArray
    length: IntArray
    following: IntArray
    amount: FloatArray


class ListingRoom(NamedTuple):
    """The first three are for one source. The last two are in the caller's units."""

    flow: OneSource
    streams: Streams
    pieces: Pieces
    demand: FloatArray
    load: FloatArray


@part
def _serve(
    pieces: Pieces, piece: Index, node: Index, origin: Index, length: Index, amount: float
) -> None:
    before, after = -1, pieces.first[node]
    while after >= 0 and pieces.length[after] <= length:
        before, after = after, pieces.following[after]
    pieces.origin[piece], pieces.length[piece], pieces.amount[piece] = origin, length, amount
    pieces.following[piece] = after
    if before < 0:
        pieces.first[node] = piece
    else:
        pieces.following[before] = piece


@part
def _keep_old_paths(old: Listing, flow: OneSource, pieces: Pieces, row: Index, size: Index) -> int:
    """Give each old path all that the flow allows, and return how many have any.

    Split pairs come last, since they can make way. A pair with no demand keeps its ratios.
    """
    count = 0
    for splits in range(2):
        for node in range(size):
            low, high = old.first_path[row + node], old.first_path[row + node + 1]
            is_idle = flow.unserved[node] == 0
            if (high - low > 1) != splits:
                continue
            for path in range(low, high):
                first, end = old.first_hop[path], old.first_hop[path + 1]
                amount = flow.unserved[node]
                for hop in range(first, end):
                    amount = min(amount, flow.left[old.hops[hop]])
                for hop in range(first, end):
                    flow.left[old.hops[hop]] -= amount
                flow.unserved[node] -= amount
                amount = old.ratios[path] if is_idle else amount
                if amount > 0:
                    _serve(pieces, count, node, ~path, end - first, amount)
                    count += 1
    return count


@inlined
def _write_pieces(
    old: Listing,
    room: ListingRoom,
    new: Listing,
    path: Index,
    piece: Index,
    volume: float,
    demand: float,
) -> np.int64:
    pieces = room.pieces
    while piece >= 0:
        origin, first = pieces.origin[piece], new.first_hop[path]
        end = new.first_hop[path + 1] = first + pieces.length[piece]
        ratio = new.ratios[path] = pieces.amount[piece] / (volume if volume > 0 else 1.0)
        if origin < 0:
            shift = old.first_hop[~origin] - first
            for hop in range(first, end):
                link = new.hops[hop] = old.hops[hop + shift]
                room.load[link] += ratio * demand
        else:
            write_hops(room.streams, np.int64(origin), new.hops, first)
            room.streams.carried[origin] += ratio * demand
        path, piece = path + 1, pieces.following[piece]
    return np.int64(path)


@inlined
def _write_shortest(
    graph: Graph,
    trees: Trees,
    room: ListingRoom,
    new: Listing,
    path: Index,
    row: Index,
    node: Index,
) -> None:
    first, demand = new.first_hop[path], room.demand[row + node]
    end = new.first_hop[path + 1] = first + trees.depth[row + node]
    new.ratios[path] = 1.0
    write_shortest(graph, trees, new.hops, first, row, node)
    if demand > 0:
        for hop in range(first, end):
            room.load[new.hops[hop]] += demand


@lean_kernel
def decompose(
    graph: Graph,
    trees: Trees,
    old: Listing,
    flows: SourceFlows,
    room: ListingRoom,
    new: Listing,
    status: FlowStatus,
    source: int,
) -> int:
    """List the flows in `new` from `source` on, and add up the loads of the caller's demand.

    Return the next source, once there is none, its streams do not fit, or `new` is past a limit.
    """
    size, flow, streams, pieces = status.n_nodes, room.flow, room.streams, room.pieces
    begun = source
    while source < size:
        row = source * size
        path = np.int64(new.first_path[row])
        if path > status.most_paths or new.first_hop[path] > status.most_hops:
            break
        if source % WIDTH == 0 or source == begun:
            list_used(flows, flow, status, source // WIDTH)
        take_flow(graph, flows, flow, status, source)
        for node in range(size):
            pieces.first[node] = -1
        n_pieces = _keep_old_paths(old, flow, pieces, row, size) if status.most_old else 0
        n_streams = follow(graph, flow, streams, status, source)
        if n_streams == 0:
            break
        for node in range(size):
            wanted, demand = flow.unserved[node], room.demand[row + node]
            stream = np.int64(flow.first_stream[node])
            if wanted > 0 and pieces.first[node] < 0 and streams.left[stream] >= wanted:
                write_hops(streams, stream, new.hops, new.first_hop[path])
                new.first_hop[path + 1] = new.first_hop[path] + streams.length[stream]
                new.ratios[path], streams.carried[stream], path = 1.0, demand, path + 1
            elif wanted > 0 or pieces.first[node] >= 0:
                while wanted > 0:
                    amount = min(wanted, streams.left[stream])
                    _serve(pieces, n_pieces, node, stream, streams.length[stream], amount)
                    wanted, n_pieces = wanted - amount, n_pieces + 1
                    stream = np.int64(streams.following[stream])
                volume = flows.volume[place_of(status, source, node)]
                path = _write_pieces(old, room, new, path, pieces.first[node], volume, demand)
            elif trees.depth[row + node] > 0:  # It has no demand to speak of.
                _write_shortest(graph, trees, room, new, path, row, node)
                path += 1
            new.first_path[row + node + 1] = path
        add_loads(streams, n_streams, room.load)
        source += 1
    return source
