"""The memory for a decomposition, and the routing that comes of it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ssdo.algorithms.plus.all_routes.decomposition import Pieces, Room, decompose
from ssdo.algorithms.plus.all_routes.state import numbers
from ssdo.algorithms.plus.all_routes.streams import Flow, Streams
from ssdo.arrays import FloatArray
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.sequences import Listing, room_for_hops, routing_of
from ssdo.runtime.handles import handle
from ssdo.runtime.lanes import RUN, WIDTH

_GROWTH = 2  # of the room for paths and streams. Pages that are never written cost nothing
_STREAMS_PER_LINK = 4  # at first


def _room(
    size: int, n_links: int, n_streams: int, n_old: int, demand: FloatArray, load: FloatArray
) -> Room:
    n_pieces = n_streams + n_old + size
    used, (n_used, queue) = numbers(1, WIDTH * n_links), numbers(2, WIDTH + n_links)
    flow = Flow._make([*used, n_used, queue, *np.zeros((2, size + n_links)), *numbers(3, size)])
    runs, amounts = numbers(1, n_streams * RUN), np.empty((2, n_streams))
    streams = Streams(*runs, *numbers(5, n_streams), *amounts)
    pieces = Pieces._make([*numbers(4, n_pieces), np.empty(n_pieces)])
    return Room(flow, streams, pieces, demand, load)


def list_flows(
    routes: AllPaths, old: Listing, handles: Sequence[Any], status: Any, demand: FloatArray
) -> tuple[ExplicitRouting, FloatArray]:
    """Return the routing that the `flows` make, on `old` paths where they can, and its loads.

    `handles` are those of the graph, the trees, `old` and the flows.
    """
    network, size, n_links = routes.network, routes.network.n_nodes, routes.network.n_links
    graph, trees, known, flows = handles
    n_old = int(np.diff(old.first_path[::size]).max())  # of one source
    spare = n_links + size + n_old  # the paths that one more source can add
    limits = [size * size, int(routes.trees.depth.sum()), _STREAMS_PER_LINK * n_links]
    first_path, load, source = np.zeros(size * size + 1, np.int32), np.zeros(n_links), 0
    new = Listing(first_path, np.zeros(1, np.int32), first_path[:0], np.empty(0))
    while source < size:
        n_paths, n_hops, n_streams = limits = [_GROWTH * each for each in limits]
        status["most_paths"], status["most_hops"], status["most_streams"] = limits
        hops, n_paths = room_for_hops(n_hops + spare * size + RUN), n_paths + spare + 1
        last, new = new, Listing(first_path, np.empty(n_paths, np.int32), hops, np.empty(n_paths))
        for before, after in zip(last[1:], new[1:], strict=True):
            after[: len(before)] = before
        room = handle(_room(size, n_links, n_streams, n_old, demand.ravel(), load))
        source = decompose(graph, trees, known, flows, room, handle(new), status, source)
        count = first_path[source * size]
        first_hop = new.first_hop[: count + 1]
        new = Listing(first_path, first_hop, hops[: first_hop[-1]], new.ratios[:count])
    return routing_of(network, new), load
