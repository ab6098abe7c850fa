"""The memory for a decomposition, and the routing that comes of it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ssdo.algorithms.plus.all_routes.decomposition import Pieces, Room, Streams, Totals, decompose
from ssdo.algorithms.plus.all_routes.pouring import Listing
from ssdo.algorithms.plus.all_routes.state import numbers
from ssdo.arrays import FloatArray
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.paths.sequences import room_for_hops
from ssdo.runtime.handles import handle
from ssdo.runtime.lanes import WIDTH

_GROWTH = 2  # of the room for paths. Pages that are never written cost nothing


def _room(size: int, n_links: int) -> Room:
    most_paths = n_links + size  # of one source; those of idle pairs come on top
    n_streams = most_paths * size
    streams = Streams(*numbers(3, n_streams), np.empty(n_streams), *numbers(1, n_streams))
    pieces = Pieces(*numbers(2, n_streams), np.empty(n_streams), *numbers(1, n_streams))
    used = *numbers(1, WIDTH * n_links), *numbers(1, WIDTH)
    return Room(*used, np.zeros(n_links), np.empty(size), *numbers(5, size + 1), streams, pieces)


def list_flows(
    routes: AllPaths, old: Listing, handles: Sequence[Any], status: Any, demand: FloatArray
) -> tuple[ExplicitRouting, FloatArray]:
    """Return the routing that the `flows` make, on `old` paths where they can, and its loads.

    `handles` are those of the graph, the trees, `old` and the flows.
    """
    network, size = routes.network, routes.network.n_nodes
    totals = Totals(demand.ravel(), np.zeros(network.n_links))
    room = handle(_room(size, network.n_links))
    # What one more source can add at most.
    spare_paths = network.n_links + size + int(np.diff(old.first_path[::size]).max())
    most_paths, most_hops = size * size, int(routes.trees.depth.sum())
    first_path, source = np.zeros(size * size + 1, np.int32), 0
    new = Listing(first_path, np.zeros(1, np.int32), first_path[:0], np.empty(0))
    while source < size:
        most_paths, most_hops = _GROWTH * most_paths, _GROWTH * most_hops
        n_paths, n_hops = most_paths + spare_paths + 1, most_hops + spare_paths * size
        last, new = new, Listing(first_path, *numbers(1, n_paths), room_for_hops(n_hops), np.empty(n_paths))
        for before, after in zip(last[1:], new[1:], strict=True):
            after[: len(before)] = before
        source = decompose(*handles, room, handle(new), handle(totals), status, source, most_paths, most_hops)
        first_hop = new.first_hop[: first_path[source * size] + 1]
        new = Listing(first_path, first_hop, new.hops[: first_hop[-1]], new.ratios[: len(first_hop) - 1])
    paths = ExplicitPaths(network, np.diff(first_path), new.first_hop, new.hops)
    return ExplicitRouting(paths, new.ratios), totals.load
