"""What each pair's cheapest path costs, in plain NumPy and SciPy. Every bound rests on this."""

from typing import Any, NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.model.demand import FEW_NODES
from ssdo.model.demand_list import Demand, DemandList, as_matrix
from ssdo.model.network import Network
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet
from ssdo.paths.sequences import along
from ssdo.paths.some_pairs import SomePairs
from ssdo.paths.two_hop import TwoHopPaths

_PAIRS_AT_ONCE = 4_000_000  # A search holds the distances of about this many.


class Charges(NamedTuple):
    """What link `prices` make the `demand` pay.

    In a `window` there is a row of prices for each matrix, and a unit of a pair's demand pays under
    each in proportion to its traffic there.
    """

    demand: Demand
    prices: FloatArray
    window: FloatArray | None = None

    def _factors(self, pairs: IntArray) -> FloatArray:
        assert self.window is not None
        return self.window.reshape(len(self.window), -1)[:, pairs] / as_matrix(self.demand).take(
            pairs
        )

    def along(self, some: SomePairs) -> FloatArray:
        """Return what a unit pays on each of `some` paths, whose pairs have demand."""
        if self.window is None:
            return along(some.paths, self.prices)
        rows = zip(self._factors(some.pair_of), self.prices, strict=True)
        return sum((factors * along(some.paths, own) for factors, own in rows), 0 * some.ratios)

    def cheapest(
        self, paths: PathSet, lengths: FloatArray | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """Return each demand above zero, and the least that a unit pays, `lengths` included."""
        lengths = np.zeros(paths.network.n_links) if lengths is None else lengths
        if self.window is None:
            return volumes_and_costs(paths, self.demand, self.prices + lengths)
        listed = DemandList.of(self.demand)
        if routes := paths.routes:  # Each pair needs a search of its own.
            rows = zip(self._factors(listed.pairs).T, listed.pairs[:, None], strict=True)
            least = [
                cheapest_routes(routes, own @ self.prices + lengths, pair) for own, pair in rows
            ]
            return listed.volumes, np.ravel(least)
        every = paths.explicit().shortest_routing().stated()
        some = every._replace(ratios=every.ratios + 1).in_use(listed.pairs)
        paid = self.along(some) + along(some.paths, lengths)
        return listed.volumes, np.minimum.reduceat(paid, some.grouped()[1][:-1])


def volumes_and_costs(
    paths: PathSet, demand: Demand, costs: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return each demand above zero, and its `cheapest_costs`."""
    if isinstance(demand, DemandList) and paths.routes:
        return demand.volumes, cheapest_routes(paths.routes, costs, demand.pairs)
    wanted = (matrix := as_matrix(demand)) > 0
    return matrix[wanted], cheapest_costs(paths, costs, wanted)


def cheapest_costs(paths: PathSet, costs: FloatArray, wanted: BoolArray) -> FloatArray:
    """Return the least sum of the links' `costs` along a path, for each pair that is `wanted`.

    `wanted` is n×n, and the result is in the order of `demand[wanted]`. No cost is negative.
    """
    if paths.routes:
        return cheapest_routes(paths.routes, costs, np.flatnonzero(wanted))
    if isinstance(paths, TwoHopPaths):
        return _on_two_hops(paths.network, costs, wanted)[wanted]
    listed, pairs = paths.explicit(), np.flatnonzero(paths.counts)
    least = np.full(wanted.shape, np.inf)
    own = np.add.reduceat(costs[listed.hops], listed.first_hop[:-1])
    least.ravel()[pairs] = np.minimum.reduceat(own, listed.first_path[pairs])
    return least[wanted]


def _on_two_hops(network: Network, costs: FloatArray, wanted: BoolArray) -> FloatArray:
    outward = np.full(wanted.shape, np.inf)
    outward[network.tails, network.heads] = costs
    np.fill_diagonal(outward, 0.0)  # so that the direct path is one of the sums
    onward, least = outward.T.copy(), np.empty(wanted.shape)
    for source, targets in enumerate(wanted):
        least[source, targets] = (outward[source] + onward[targets]).min(axis=1)
    return least


def cheapest_routes(routes: AllPaths, costs: FloatArray, pairs: IntArray) -> FloatArray:
    """Do the same for some ascending `pairs`, each `s * n + d`. No route costs infinity."""
    network, size, least = routes.network, routes.network.n_nodes, np.empty(len(pairs))
    places: IntArray | slice = slice(None)
    if routes.extra_hops is None and size > FEW_NODES and not costs.all():
        pairs = _free_neighbours(network, costs)[pairs // size] * size + pairs % size
        pairs, places = np.unique(pairs, return_inverse=True)
    sources, starts = np.unique(pairs // size, return_index=True)
    starts, count = np.append(starts, len(pairs)), max(_PAIRS_AT_ONCE // max(size, 1), 1)
    for first in range(0, len(sources), count):
        own = sources[first : first + count]
        if routes.extra_hops is None:
            rows = _distances(network, costs, own)
        else:
            limits = _distances(network, np.ones(network.n_links), own) + routes.slack
            rows = np.array(
                [_within(network, costs, *row) for row in zip(own, limits, strict=True)]
            )
        run = slice(starts[first], starts[first + len(own)])
        least[run] = rows[np.searchsorted(own, pairs[run] // size), pairs[run] % size]
    return least[places]


def _free_neighbours(network: Network, costs: FloatArray) -> IntArray:
    """Return for each node the first that it can reach, and be reached from, at no cost.

    All routes from the two cost the same, so under the prices of a cut, few searches are needed.
    """
    from scipy.sparse import csgraph, csr_array

    tails, heads, transit = network.tails, network.heads, network.transit
    is_free = (costs == 0) & transit[tails] & transit[heads]
    links = np.ones(is_free.sum()), (tails[is_free], heads[is_free])
    graph = csr_array(links, (network.n_nodes,) * 2)
    labels = csgraph.connected_components(graph, connection="strong")[1]
    return np.unique(labels, return_index=True)[1][labels]


def least_hops(network: Network, pairs: IntArray) -> FloatArray:
    """Return the hops of a shortest path for each of some ascending `pairs`."""
    return cheapest_routes(AllPaths(network), np.ones(network.n_links), pairs)


def _dijkstra(network: Network, costs: FloatArray, sources: IntArray, **options: bool) -> Any:
    """Search the network with a second copy of each node, if some carry no transit."""
    from scipy.sparse import csgraph, csr_array

    size = network.n_nodes
    shape = (2 * size if network.no_transit else size,) * 2
    # A stored zero is a link that costs nothing.
    graph = csr_array((costs, (network.departures, network.heads)), shape)
    starts = np.where(network.transit[sources], sources, sources + size)
    return csgraph.dijkstra(graph, indices=starts, **options)


def _distances(network: Network, costs: FloatArray, sources: IntArray) -> FloatArray:
    return _dijkstra(network, costs, sources)[:, : network.n_nodes]


def predecessors(network: Network, costs: FloatArray, sources: IntArray) -> IntArray:
    """Return a row for each source, with the node before each node, or else a number below zero."""
    size = network.n_nodes
    before = _dijkstra(network, costs, sources, return_predecessors=True)[1][:, :size]
    before[before >= size] -= size
    before[np.arange(len(sources)), sources] = -1
    return before


def _within(network: Network, costs: FloatArray, source: int, most_hops: FloatArray) -> FloatArray:
    """This is Bellman-Ford from one source, at one hop a round."""
    least = np.full(network.n_nodes, np.inf)
    costs = np.where(network.transit[network.tails] | (network.tails == source), costs, np.inf)
    cost = np.where(np.arange(network.n_nodes) == source, 0.0, np.inf)
    for hops in range(1, network.n_nodes):
        last, cost = cost, cost.copy()
        np.minimum.at(cost, network.heads, last[network.tails] + costs)
        if (cost == last).all():
            break
        np.copyto(least, cost, where=hops <= most_hops)
    return least
