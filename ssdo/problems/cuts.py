"""A bound on the MLU from a cut: the traffic that leaves a set of nodes, over the capacity out."""

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.model.demand_list import DemandList
from ssdo.model.network import Network


def cut_by_prices(
    network: Network, demand: DemandList, price: FloatArray, centre: int
) -> tuple[float, FloatArray]:
    """Try each set of the nodes that are cheapest to reach from `centre` (Leighton and Rao).

    Return the best one's bound, and a price of one on each link that leaves it.
    """
    from scipy.sparse import csgraph, csr_array

    size = network.n_nodes
    graph = csr_array((price, (network.tails, network.heads)), (size, size))
    rank = csgraph.dijkstra(graph, indices=centre).argsort(kind="stable").argsort()

    def leaving(tails: IntArray, heads: IntArray, amounts: FloatArray) -> FloatArray:
        own = amounts * (tails < heads)
        return np.cumsum(np.bincount(tails, own, size) - np.bincount(heads, own, size))[:-1]

    sources, targets = rank[np.array(np.divmod(demand.pairs, size))]
    tails, heads = rank[network.tails], rank[network.heads]
    capacity = np.minimum(network.capacity, network.capacity.min() * 1e9)
    last = np.nan_to_num(leaving(sources, targets, demand.volumes) / np.maximum(leaving(tails, heads, capacity), capacity.min())).argmax()
    # Running sums lose digits, so the best cut is summed afresh.
    crosses, volume = (tails <= last) & (heads > last), demand.volumes[(sources <= last) & (targets > last)].sum()
    return float(volume / network.capacity[crosses].sum()) if volume else 0.0, 1.0 * crosses
