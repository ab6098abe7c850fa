"""For the tree LP where few pairs have demand: each is traced by itself, and no other is listed."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from scipy import sparse

from ssdo import Network, Routing
from ssdo.arrays import FloatArray, IntArray
from ssdo.model.demand_list import DemandList
from ssdo.paths.partial import PartialRouting
from ssdo.paths.sequences import Sequences
from ssdo.paths.some_pairs import SomePairs
from ssdo.problems.cheapest import predecessors


def cheapest_paths(network: Network, demand: DemandList, lengths: FloatArray) -> Sequences:
    """Return each demand's shortest path by the links' `lengths`."""
    sources, nodes = np.divmod(demand.pairs, network.n_nodes)
    senders, rows = np.unique(sources, return_inverse=True)
    before = predecessors(network, lengths, senders)
    walking, steps = np.arange(len(nodes)), []
    while len(walking):  # Each demand walks back a hop.
        tails = before[rows[walking], nodes]
        steps.append((walking, network.links_between(tails, nodes)))
        walking, nodes = (each[tails != sources[walking]] for each in (walking, tails))
    owners, links = map(np.concatenate, zip(*steps[::-1], strict=True))
    first_hop = np.append(0, np.cumsum(np.bincount(owners)))
    return Sequences(first_hop, links[np.argsort(owners, kind="stable")])


def flows_on(network: Network, demand: DemandList, paths: Sequences) -> sparse.csr_array:
    """Return a row of links for each source, with each demand on its one of `paths`."""
    lengths, size = np.diff(paths.first_hop), network.n_nodes
    places = np.repeat(demand.pairs // size, lengths), paths.hops
    return sparse.csr_array((np.repeat(demand.volumes, lengths), places), (size, network.n_links))


def mixed_routing(
    network: Network, demand: DemandList, parts: Iterable[tuple[FloatArray, Sequences]]
) -> Routing:
    """Return the mixture of `parts`: each source's share, and a path for every demand."""
    ratios: dict[tuple[int, ...], float] = defaultdict(float)
    for shares, (first_hop, hops) in parts:
        for pair, links in zip(demand.pairs, np.split(hops, first_hop[1:-1]), strict=True):
            ratios[pair, *links.tolist()] += shares[pair // network.n_nodes]
    used = sorted(path for path, ratio in ratios.items() if ratio > 0)
    pair_of: IntArray = np.array([path[0] for path in used])
    first_hop = np.cumsum([0] + [len(path) - 1 for path in used], dtype=np.int32)
    paths = Sequences(first_hop, np.array([link for path in used for link in path[1:]], np.int32))
    some = SomePairs(pair_of.astype(np.int64), paths, np.array([ratios[path] for path in used]))
    return PartialRouting.of(network, some.only(np.arange(len(used))))
