"""A bound on the MLU from a cut: the traffic that leaves a set of nodes, over the capacity out."""

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.model.demand_list import DemandList
from ssdo.model.network import Network

_WIDEST = 1e9  # In running sums, no link counts as more than this many times the narrowest.


def cut_by_prices(
    network: Network, demand: DemandList, price: FloatArray, centre: int
) -> tuple[float, FloatArray]:
    """Try each set of the nodes that are cheapest to reach from `centre` (Leighton and Rao).

    Return the best one's bound, and a price of one on each link that leaves it.
    """
    from scipy.sparse import csgraph, csr_array

    size, narrowest = network.n_nodes, network.capacity.min()
    graph = csr_array((price, (network.tails, network.heads)), (size, size))
    rank = np.empty(size, np.int64)
    rank[csgraph.dijkstra(graph, indices=centre).argsort(kind="stable")] = np.arange(size)

    def leaving(tails: IntArray, heads: IntArray, amounts: FloatArray) -> FloatArray:
        own = amounts * (tails < heads)
        return np.cumsum(np.bincount(tails, own, size) - np.bincount(heads, own, size))[:-1]

    sources, targets = rank[np.array(np.divmod(demand.pairs, size))]
    tails, heads = rank[network.tails], rank[network.heads]
    capacity = leaving(tails, heads, np.minimum(network.capacity / narrowest, _WIDEST))
    last = (leaving(sources, targets, demand.volumes) / np.maximum(capacity, 1.0)).argmax()
    # Running sums lose digits, so the best cut is summed afresh.
    volume = demand.volumes[(sources <= last) & (targets > last)].sum()
    crosses = (tails <= last) & (heads > last)
    return float(volume and volume / network.capacity[crosses].sum()), crosses.astype(float)
