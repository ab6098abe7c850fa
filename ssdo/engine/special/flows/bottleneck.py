"""The search for a tight cut that flows by source make, for a pool whose demand is a matrix.

Prices would find the cut too, but only after the target has gone far below it, and the sweeps have
moved most pairs for nothing.
"""

from typing import Any, NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.engine.special.flows.cuts import Sets, room_for_sets, tightest_cut
from ssdo.engine.special.flows.state import ALL_VOLUME, FlowStatus
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.graph import Graph
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle
from ssdo.runtime.lanes import WIDTH


class _Traffic(NamedTuple):
    """The members of `SourceFlows` that the search reads."""

    volume: FloatArray
    sent: FloatArray


class _Links(NamedTuple):
    """And those of `FlowLinks`."""

    opposite: IntArray
    capacity: FloatArray
    shifted_util: FloatArray
    price: FloatArray


class Bottlenecks:
    """Volumes are rounded down to whole numbers, whose sums and differences are exact."""

    def __init__(self, routes: AllPaths, demand: FloatArray) -> None:
        network, size, status = routes.network, routes.network.n_nodes, FlowStatus.zeros()
        self._scale, volume = ALL_VOLUME / demand.sum(), np.zeros((-(-size // WIDTH), size, WIDTH))
        for block, lanes in enumerate(volume):
            rows = demand[block * WIDTH : (block + 1) * WIDTH]
            np.floor(rows.T * self._scale, out=lanes[:, : len(rows)])
        sent = np.append(volume.sum(axis=1).ravel()[:size], volume.sum(axis=(0, 2)))
        opposite = network.links_between(network.heads, network.tails)
        opposite[opposite < 0] = count = network.n_links
        cables = np.flatnonzero(opposite > np.arange(count))
        status.n_nodes, status.n_links, status.n_cables = size, count, len(cables)
        sets = room_for_sets(status)
        sets.cables[: len(cables)] = cables
        self._links = _Links(opposite, np.array(network.capacity), *np.zeros((2, count + 1)))
        traffic = _Traffic(volume.ravel(), sent)
        self._state: tuple[Any, ...] = (
            *map(handle, (routes.graph, traffic, self._links, sets)),
            status,
        )

    def tightest(self, util: FloatArray) -> tuple[float, FloatArray]:
        """Return the bound of the tightest cut that `util` suggests, and its links' prices."""
        links = self._links
        links.shifted_util[:-1] = util
        bound = _tightest_cut(*self._state) / self._scale
        return bound, np.sign(links.price[:-1])


@lean_kernel
def _tightest_cut(
    graph: Graph, traffic: _Traffic, links: _Links, sets: Sets, status: FlowStatus
) -> float:
    return tightest_cut(graph, traffic, links, sets, status)  # type: ignore[arg-type]
