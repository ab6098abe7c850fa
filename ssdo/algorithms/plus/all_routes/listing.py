"""The memory for a decomposition, and the routing that comes of it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ssdo.algorithms.plus.all_routes.decomposition import Pieces, Room, decompose
from ssdo.algorithms.plus.all_routes.streams import Flow, Streams
from ssdo.arrays import FloatArray
from ssdo.network import Network
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.sequences import empty_listing, routing_of
from ssdo.runtime.arena import Zeros, carve
from ssdo.runtime.handles import handle
from ssdo.runtime.lanes import RUN, WIDTH

_GROWTH = 2  # of the room for paths and streams. Pages that are never written cost nothing
_STREAMS_PER_LINK = 4  # at first


def _room(
    size: int, n_links: int, n_streams: int, n_old: int, demand: FloatArray, load: FloatArray
) -> Room:
    flow, streams, pieces = carve(
        {
            Flow: (WIDTH * n_links, WIDTH, n_links + 1, Zeros(n_links), size, size, size, size),
            Streams: (n_streams * RUN, *[n_streams] * 7),
            Pieces: (size, *[n_streams + n_old + size] * 4),
        }
    )
    return handle(Room(flow, streams, pieces, demand, load))


def list_flows(
    network: Network, handles: Sequence[Any], status: Any, demand: FloatArray
) -> tuple[ExplicitRouting, FloatArray]:
    """Return the routing that the flows make, on the old paths where they can, and its loads.

    `handles` are those of the graph, the trees, the old paths and the flows.
    """
    size, n_links, n_old = network.n_nodes, network.n_links, int(status["most_old"])
    graph, trees, old, flows = handles
    spare = n_links + size + n_old  # the paths that one more source can add
    limits = [size * size, int(status["shortest_hops"]), _STREAMS_PER_LINK * n_links]
    load, source = np.zeros(n_links), 0
    last: Sequence[Any] = ()
    while source < size:
        n_paths, n_hops, n_streams = limits = [_GROWTH * each for each in limits]
        status["most_paths"], status["most_hops"], status["most_streams"] = limits
        new = empty_listing(size, n_paths + spare, n_hops + spare * size + RUN)
        for before, after in zip(last, new, strict=False):
            after[: len(before)] = before
        room = _room(size, n_links, n_streams, n_old, demand.ravel(), load)
        source, last = decompose(graph, trees, old, flows, room, handle(new), status, source), new
    return routing_of(network, new), load
