"""What each pair's cheapest path costs, in plain NumPy and SciPy. Every bound rests on this."""

import numpy as np

from ssdo.arrays import BoolArray, FloatArray
from ssdo.network import Network
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet
from ssdo.paths.two_hop import TwoHopPaths


def cheapest_costs(paths: PathSet, costs: FloatArray, wanted: BoolArray) -> FloatArray:
    """Return the least sum of the links' `costs` along a path, for each pair that is `wanted`.

    `wanted` is n×n, and the result is in the order of `demand[wanted]`. No cost is negative.
    """
    if isinstance(paths, AllPaths):
        return _on_any_route(paths, costs, wanted)[wanted]
    if isinstance(paths, TwoHopPaths):
        return _on_two_hops(paths.network, costs, wanted)[wanted]
    listed, pairs = paths.explicit(), np.flatnonzero(paths.counts)
    least = np.full(wanted.shape, np.inf)
    own = np.add.reduceat(costs[listed.hops], listed.first_hop[:-1])
    least.ravel()[pairs] = np.minimum.reduceat(own, listed.first_path[pairs])
    return least[wanted]


def hop_limits(routes: AllPaths) -> FloatArray:
    """Return the n×n matrix of the most hops that a route may have."""
    return _distances(routes.network, np.ones(routes.network.n_links)) + routes.slack


def _on_two_hops(network: Network, costs: FloatArray, wanted: BoolArray) -> FloatArray:
    outward = np.full(wanted.shape, np.inf)
    outward[network.tails, network.heads] = costs
    np.fill_diagonal(outward, 0.0)  # so that the direct path is one of the sums
    onward, least = outward.T.copy(), np.empty(wanted.shape)
    for source, targets in enumerate(wanted):
        least[source, targets] = (outward[source] + onward[targets]).min(axis=1)
    return least


def _distances(network: Network, costs: FloatArray) -> FloatArray:
    from scipy.sparse import csgraph, csr_array

    # A stored zero is a link that costs nothing.
    graph = csr_array((costs, (network.tails, network.heads)), (network.n_nodes,) * 2)
    return csgraph.dijkstra(graph)


def _on_any_route(routes: AllPaths, costs: FloatArray, wanted: BoolArray) -> FloatArray:
    """Under a limit on hops, this is Bellman-Ford from each source, at one hop a round."""
    network = routes.network
    if routes.extra_hops is None:
        return _distances(network, costs)
    most_hops, least = hop_limits(routes), np.full(wanted.shape, np.inf)
    for source in np.flatnonzero(wanted.any(axis=1)):
        cost = np.where(np.arange(network.n_nodes) == source, 0.0, np.inf)
        for hops in range(1, network.n_nodes):
            last, cost = cost, cost.copy()
            np.minimum.at(cost, network.heads, last[network.tails] + costs)
            if (cost == last).all():
                break
            np.copyto(least[source], cost, where=hops <= most_hops[source])
    return least
