"""The traffic on the paths of a routing, and what becomes of it when some links fail."""

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.model.demand_list import Demand, DemandList
from ssdo.paths.base import Routing
from ssdo.paths.explicit_layout import index_links, link_load, path_arrays, ranges
from ssdo.paths.some_pairs import SomePairs


class PathTraffic:
    """It finds the paths that cross a link without looking at the others."""

    def __init__(self, routing: Routing, demand: Demand) -> None:
        self._demand, self._n_links = DemandList.of(demand), routing.paths.network.n_links
        self._some = some = routing.in_use(self._demand.pairs)
        first_path = some.grouped()[1]
        self._owner = np.repeat(np.arange(len(first_path) - 1), np.diff(first_path))
        self._arrays = path_arrays(first_path, *some.paths)
        self._index = index_links(self._arrays, self._n_links)

    def _crossing(self, links: IntArray) -> IntArray:
        start = self._index.start.astype(np.int64)
        return np.unique(self._index.paths[ranges(start[links], start[links + 1])[0]])

    def displaced(self, links: IntArray) -> tuple[FloatArray, DemandList]:
        """Return the loads of the paths that cross `links`, and each pair's traffic on them."""
        paths, (first_hop, hops) = self._crossing(links), self._some.paths
        flows = self._some.ratios[paths] * self._demand.volumes[self._owner[paths]]
        places, path = ranges(first_hop[paths], first_hop[paths + 1])
        pairs, pair = np.unique(self._some.pair_of[paths], return_inverse=True)
        load = np.bincount(hops[places], flows[path], self._n_links).astype(np.float64)
        volumes = np.bincount(pair, flows).astype(np.float64)
        return load, DemandList(self._demand.n_nodes, pairs, volumes)

    def rescaled(self, links: IntArray) -> tuple[SomePairs, DemandList]:
        """Return the splits once sources have rescaled off `links`, and the demand with no path."""
        ratios = self._some.ratios.copy()
        ratios[self._crossing(links)] = 0.0
        left = np.bincount(self._owner, ratios, len(self._demand.volumes))
        ratios /= np.where(left > 0, left, 1.0)[self._owner]
        return self._some._replace(ratios=ratios), self._demand.where(left == 0)

    def load(self, some: SomePairs) -> FloatArray:
        """Return the loads of what `rescaled` has returned."""
        return link_load(self._arrays, some.ratios, self._demand.volumes, self._n_links)


def delivered(some: SomePairs, demand: Demand, utilization: FloatArray) -> float:
    """Return what gets through, where each path is cut by its most overloaded link."""
    worst = np.maximum.reduceat(utilization[some.paths.hops], some.paths.first_hop[:-1])
    return float(
        (DemandList.of(demand).at(some.pair_of) * some.ratios / np.maximum(worst, 1)).sum()
    )
