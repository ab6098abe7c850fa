"""Follow one source's flow through the network.

It leaves the source as one stream. Each node, once all its inflow has come, fills its outward links
from the streams that have reached it, one after another, and keeps what is left. So a stream is a
path from the source, and a source has no more paths than links that it uses.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.special.flows.state import FlowStatus, SourceFlows, column_of, place_of
from ssdo.paths.graph import Graph
from ssdo.runtime.compiler import inlined, part
from ssdo.runtime.lanes import RUN, WIDTH, below, copy_run, load, spread
from ssdo.runtime.primitives import lowest_bit


class Streams(NamedTuple):
    """Number 0 is the source's own. A stream's hops come in runs of `RUN`, and it has the last."""

    run: IntArray
    earlier: IntArray  # the stream that has the run before
    parent: IntArray
    link: IntArray
    length: IntArray
    following: IntArray  # in the list of those at its node
    left: FloatArray
    carried: FloatArray  # of the caller's demand


class OneSource(NamedTuple):
    """One source's, but for the first two, which have a part for each lane of its block."""

    used: IntArray  # links, in order
    n_used: IntArray  # where that part ends
    queue: IntArray  # of places in `used`
    left: FloatArray  # on each link; zero between sources
    # For each node:
    unserved: FloatArray
    first_used: IntArray  # or -1
    awaited: IntArray  # the links whose flow has yet to come
    first_stream: IntArray


@part
def list_used(flows: SourceFlows, flow: OneSource, status: FlowStatus, block: Index) -> None:
    """Find the links that each source of a block uses."""
    n_links = status.n_links
    for lane in range(WIDTH):
        flow.n_used[lane] = lane * n_links
    for link in range(n_links):
        lanes = below(spread(0.0), load(flows.flow, block * (n_links + 1) + link))
        while lanes:
            lane, lanes = lowest_bit(lanes), lanes & (lanes - 1)
            place = flow.n_used[lane]
            flow.used[place], flow.n_used[lane] = link, place + 1


@part
def take_flow(
    graph: Graph, flows: SourceFlows, flow: OneSource, status: FlowStatus, source: Index
) -> None:
    """Set `flow` to that of `source`, whose block's links have been listed."""
    column, lane, volumes = column_of(status, source), source % WIDTH, place_of(status, source, 0)
    for node in range(status.n_nodes):
        flow.unserved[node] = flows.volume[volumes + node * WIDTH]
        flow.first_used[node], flow.awaited[node] = -1, 0
    for place in range(flow.n_used[lane] - 1, lane * status.n_links - 1, -1):
        link = flow.used[place]
        flow.left[link], flow.first_used[graph.tails[link]] = (
            flows.flow[column + link * WIDTH],
            place,
        )


@part
def _awaited_link(graph: Graph, flow: OneSource, node: Index) -> int:
    entry = graph.first_in[node]
    while flow.left[graph.inbound[entry]] == 0:
        entry += 1
    return graph.inbound[entry]


@part
def _release(flow: OneSource, node: Index, n_queued: Index) -> int:
    """Queue the node's first link, if it has one and awaits nothing."""
    place = flow.queue[n_queued] = flow.first_used[node]
    return n_queued + ((flow.awaited[node] == 0) & (place >= 0))


@inlined
def _cancel_circle(graph: Graph, flow: OneSource, size: Index, node: Index, n_queued: int) -> int:
    """Take a circle out of the flow that `node` waits for, and release the nodes on it."""
    for _ in range(size):
        node = graph.tails[_awaited_link(graph, flow, node)]
    first, amount = node, np.inf
    for cancels in range(2):
        while True:
            link = _awaited_link(graph, flow, node)
            amount = min(amount, flow.left[link])
            flow.left[link] -= amount * cancels
            if flow.left[link] == 0:
                flow.awaited[node] -= 1
                n_queued = _release(flow, node, n_queued)
            node = graph.tails[link]
            if node == first:
                break
    return n_queued


@part
def _branch(streams: Streams, new: Index, parent: Index, link: Index, amount: float) -> None:
    length = np.int64(streams.length[parent])
    copy_run(streams.run, new * RUN, streams.run, parent * RUN)
    streams.run[new * RUN + (length & (RUN - 1))] = link
    streams.earlier[new] = streams.earlier[parent] if length & (RUN - 1) else parent
    streams.parent[new], streams.link[new], streams.length[new] = parent, link, length + 1
    streams.left[new], streams.carried[new] = amount, 0.0


@part
def follow(
    graph: Graph, flow: OneSource, streams: Streams, status: FlowStatus, source: Index
) -> int:
    """Turn what is `left` on the links into streams. Return their number, or 0 if they do not fit.

    The loop is over links, and not over each node's, so that its branches are easy to foresee.
    """
    size, most = status.n_nodes, status.most_streams
    first, end = source % WIDTH * status.n_links, flow.n_used[source % WIDTH]
    for place in range(first, end):
        flow.awaited[graph.heads[flow.used[place]]] += flow.left[flow.used[place]] > 0
    streams.length[0], streams.left[0], flow.first_stream[source] = 0, np.inf, 0
    n_streams, n_queued, stuck = 1, 0, 0
    for node in range(size):
        n_queued = _release(flow, node, n_queued)
    for turn in range(end - first):
        while turn == n_queued:
            while flow.awaited[stuck] == 0:
                stuck += 1
            n_queued = _cancel_circle(graph, flow, size, stuck, n_queued)
        place = flow.queue[turn]
        link = np.int64(flow.used[place])
        tail, head, wanted = graph.tails[link], graph.heads[link], flow.left[link]
        flow.queue[n_queued] = place + 1
        n_queued += (place + 1 < end) & (graph.tails[flow.used[min(place + 1, end - 1)]] == tail)
        if wanted > 0:
            flow.left[link] = 0.0
            flow.awaited[head] -= 1
            n_queued = _release(flow, head, n_queued)
        while wanted > 0:
            if n_streams == most:
                return 0
            stream = np.int64(flow.first_stream[tail])
            had = streams.left[stream]
            amount = min(wanted, had)
            _branch(streams, n_streams, stream, link, amount)
            streams.left[stream] = had - amount
            flow.first_stream[tail] = stream if had > amount else streams.following[stream]
            streams.following[n_streams], flow.first_stream[head] = (
                flow.first_stream[head],
                n_streams,
            )
            wanted, n_streams = wanted - amount, n_streams + 1
    return n_streams


@part
def write_hops(streams: Streams, stream: Index, hops: IntArray, first: Index) -> None:
    """Write a stream's links from `first` on, and up to `RUN` meaningless ones after them."""
    place = first + ((streams.length[stream] - 1) & -RUN)
    while place >= first:
        copy_run(hops, place, streams.run, stream * RUN)
        stream, place = np.int64(streams.earlier[stream]), place - RUN


@part
def add_loads(streams: Streams, n_streams: Index, link_load: FloatArray) -> None:
    """Add what each stream has `carried` to all its links."""
    for stream in range(n_streams - 1, 0, -1):
        link_load[streams.link[stream]] += streams.carried[stream]
        streams.carried[streams.parent[stream]] += streams.carried[stream]
