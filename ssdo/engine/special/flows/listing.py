"""The memory for a decomposition, and the routing that comes of it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.special.flows.decomposition import ListingRoom, Pieces, decompose
from ssdo.engine.special.flows.state import FlowStatus
from ssdo.engine.special.flows.streams import OneSource, Streams
from ssdo.model.network import Network
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.listing import empty_listing, routing_of
from ssdo.runtime.handles import handle
from ssdo.runtime.lanes import RUN, WIDTH

_GROWTH = 2  # The room for paths and streams grows by this. Pages never written cost nothing.
_STREAMS_PER_LINK = 4  # The room starts with this many.


def _room(
    size: int, n_links: int, n_streams: int, n_old: int, demand: FloatArray, load: FloatArray
) -> ListingRoom:
    def numbers(*lengths: int) -> list[Any]:
        return [np.empty(length, np.int32) for length in lengths]

    n_pieces, nodes = n_streams + n_old + size, numbers(size, size, size)
    flow = OneSource._make(
        (*numbers(WIDTH * n_links, WIDTH, n_links + 1), np.zeros(n_links), np.empty(size), *nodes)
    )
    streams = Streams._make(
        (*numbers(n_streams * RUN, *[n_streams] * 5), *np.empty((2, n_streams)))
    )
    pieces = Pieces._make((*numbers(size, *[n_pieces] * 3), np.empty(n_pieces)))
    return handle(ListingRoom(flow, streams, pieces, demand, load))


def list_flows(
    network: Network, handles: Sequence[Any], status: FlowStatus, demand: FloatArray
) -> tuple[ExplicitRouting, FloatArray]:
    """Return the routing that the flows make, on the old paths where they can, and its loads.

    `handles` are those of the graph, the trees, the old paths and the flows.
    """
    size, n_links, n_old = network.n_nodes, network.n_links, int(status.most_old)
    graph, trees, old, flows = handles
    spare = n_links + size + n_old  # the paths that one more source can add
    limits = [size * size, int(status.shortest_hops), _STREAMS_PER_LINK * n_links]
    load, source = np.zeros(n_links), 0
    last: Sequence[Any] = ()
    while source < size:
        n_paths, n_hops, n_streams = limits = [_GROWTH * each for each in limits]
        status.most_paths, status.most_hops, status.most_streams = limits
        new = empty_listing(size, n_paths + spare, n_hops + spare * size + RUN)
        for before, after in zip(last, new, strict=False):
            after[: len(before)] = before
        room = _room(size, n_links, n_streams, n_old, demand.ravel(), load)
        source, last = decompose(graph, trees, old, flows, room, handle(new), status, source), new
    return routing_of(network, new), load
