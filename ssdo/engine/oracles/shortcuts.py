"""Distances on a road-like network, by a customisable contraction hierarchy.

Nodes are taken out one by one, and shortcuts join the neighbours that each leaves behind. Every
cheapest route then has an equal that first climbs to later nodes and then descends, so two passes
find all distances. The shortcuts are the same at any prices (Dibbelt, Strasser and Wagner, 2016).
They are what Gaussian elimination fills in, and SciPy finds an order that keeps them few.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.model.network import Network
from ssdo.paths.all_routes import AllPaths
from ssdo.runtime.compiler import inlined, lean_kernel
from ssdo.runtime.lanes import choose, load, spread, store

UNREACHED = 1e300  # It is finite, so that a volume of zero times it is zero.
# A network is road-like if its routes have this many hops, and this share of the square root of its
# size. On shorter ones Bellman-Ford is as quick, and an expander would need too many shortcuts.
_LEAST_HOPS, _SHARE_OF_ROOT = 10, 0.25
_WORTH_SHORTCUTS = 500_000  # With fewer sources × links, finding them takes longer than it saves.
_MOST_ARCS = 20  # for each link
_DAMPING = 1e-6  # This makes the matrix regular. With much more, its far entries would underflow.


class Hierarchy(NamedTuple):
    """Node `order[r]` has the rank r, and arcs `first_arc[r]:first_arc[r + 1]` to higher ranks."""

    order: IntArray
    first_arc: IntArray
    lower: IntArray  # These two are the nodes at an arc's ends,
    upper: IntArray
    end_arc: IntArray  # and this is where the arcs of its lower end stop.
    first_below: IntArray  # The same arcs are listed in `below` by their upper ends.
    below: IntArray
    place: IntArray  # of each link in `cost`
    departure: IntArray  # for each node: the row of distances that routes leave it from
    cost: FloatArray  # of each arc upwards, and then downwards
    scratch: FloatArray


NO_SHORTCUTS = Hierarchy._make([np.empty(0, np.uint32)] * 9 + [np.empty(0)] * 2)


def is_road_like(routes: AllPaths, n_sources: int) -> bool:
    """Say whether routes are long and have no limit on hops, and a search is large."""
    network = routes.network
    if routes.slack < network.n_nodes or n_sources * network.n_links < _WORTH_SHORTCUTS:
        return False
    return routes.mean_hops >= max(_LEAST_HOPS, _SHARE_OF_ROOT * network.n_nodes**0.5)


def hierarchy_of(network: Network) -> Hierarchy:
    """Return the shortcuts of a network, or none if they would be too many."""
    from scipy import sparse

    size, tails, heads = network.n_nodes, network.tails, network.heads
    linked = sparse.csc_array((np.ones(len(tails)), (tails, heads)), (size, size))
    matrix = sparse.diags_array((linked := linked + linked.T).sum(axis=0) + _DAMPING) - linked
    options = {"SymmetricMode": True}
    factors = sparse.linalg.splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0.0, 1, 1, options)
    arcs, rank = sparse.tril(factors.L, -1, "csc"), factors.perm_c.astype(np.int64)
    if arcs.nnz > _MOST_ARCS * len(tails):
        return NO_SHORTCUTS
    arcs.sort_indices()
    order, low = rank.argsort(), np.repeat(np.arange(size), np.diff(arcs.indptr))
    below, ends = arcs.indices.argsort(kind="stable"), np.sort([rank[tails], rank[heads]], axis=0)
    arc = np.searchsorted(low * size + arcs.indices, ends[0] * size + ends[1])
    numbers = (
        *(order, arcs.indptr, order[low], order[arcs.indices], arcs.indptr[low + 1]),
        *(np.searchsorted(arcs.indices[below], np.arange(size + 1)), below),
        2 * arc + (rank[tails] > rank[heads]),
        np.arange(size) + size * ~network.transit,
    )
    room = np.empty(2 * arcs.nnz), np.empty(2 * size)
    return Hierarchy._make((*(each.astype(np.uint32) for each in numbers), *room))


@lean_kernel
def customise(arcs: Hierarchy, link_cost: FloatArray, size: int) -> None:
    """Give each arc the cost of the cheapest route between its ends through lower nodes."""
    cost, best, one, two = arcs.cost, arcs.scratch, np.uint64(1), np.uint64(2)
    for place in range(2 * arcs.first_arc[size]):
        cost[place] = UNREACHED
    for link in range(len(link_cost)):
        cost[arcs.place[link]] = link_cost[link]
    for rank in range(size):
        own = range(np.uint64(arcs.first_arc[rank]), np.uint64(arcs.first_arc[rank + 1]))
        for arc in own:
            end = two * arcs.upper[arc]
            best[end], best[end + one] = cost[two * arc], cost[two * arc + one]
        for entry in range(arcs.first_below[rank], arcs.first_below[rank + 1]):
            via = np.uint64(arcs.below[entry])
            if arcs.departure[arcs.lower[via]] < size:
                back, out = cost[two * via], cost[two * via + one]
                for arc in range(via + one, np.uint64(arcs.end_arc[via])):
                    end = two * arcs.upper[arc]
                    best[end] = min(best[end], out + cost[two * arc])
                    best[end + one] = min(best[end + one], back + cost[two * arc + one])
        for arc in own:
            end = two * arcs.upper[arc]
            cost[two * arc], cost[two * arc + one] = best[end], best[end + one]


@inlined
def climb_and_descend(arcs: Hierarchy, distance: FloatArray, is_due: IntArray, size: int) -> None:
    """Complete the `distance` from the sources that are marked as due, and clear the marks."""
    for rank in range(size):
        node = arcs.order[rank]
        if is_due[node]:
            own, is_due[node] = load(distance, arcs.departure[node]), False
            for arc in range(arcs.first_arc[rank], arcs.first_arc[rank + 1]):
                upper, offered = arcs.upper[arc], own + spread(arcs.cost[2 * arc])
                best, is_due[upper] = load(distance, upper), True
                store(distance, upper, choose(offered, best, offered, best))
    for rank in range(size - 1, -1, -1):
        best = load(distance, arcs.order[rank])
        for arc in range(arcs.first_arc[rank], arcs.first_arc[rank + 1]):
            upper = arcs.departure[arcs.upper[arc]]
            offered = load(distance, upper) + spread(arcs.cost[2 * arc + 1])
            best = choose(offered, best, offered, best)
        store(distance, arcs.order[rank], best)
