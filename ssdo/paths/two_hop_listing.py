"""A two-hop routing as a list of the paths that it uses, and the way back."""

import numpy as np

from ssdo.arrays import IntArray
from ssdo.network import Network
from ssdo.paths.sequences import Sequences, blank
from ssdo.paths.some_pairs import SomePairs
from ssdo.paths.two_hop import TwoHopPaths, TwoHopRouting
from ssdo.runtime.memory import require_memory


def through_vias(network: Network, pairs: IntArray, vias: IntArray) -> Sequences:
    """Return the path of each of `pairs` through its via node."""
    sources, targets = np.divmod(pairs, network.n_nodes)
    is_detour = vias != targets
    first_hop, hops = paths = blank(1 + is_detour)
    hops[first_hop[:-1]] = network.link_matrix[sources, vias]
    hops[first_hop[1:][is_detour] - 1] = network.link_matrix[vias[is_detour], targets[is_detour]]
    return paths


def listed_in_use(routing: TwoHopRouting, pairs: IntArray) -> SomePairs:
    """Return the paths that `routing` uses for some ascending `pairs`."""
    rows = routing.row_of.ravel()[pairs]
    plain, split = pairs[rows < 0], routing.rows[rows[rows >= 0]]
    owners, vias = np.nonzero(split)
    pair_of = np.append(plain, pairs[rows >= 0][owners]).astype(np.int64)
    ratios = np.append(np.ones(len(plain)), split[owners, vias])
    order = pair_of.argsort(kind="stable")
    vias = np.append(routing.paths.first_via.ravel()[plain], vias)
    paths = through_vias(routing.paths.network, pair_of[order], vias[order])
    return SomePairs(pair_of[order], paths, ratios[order])


def routing_of(paths: TwoHopPaths, some: SomePairs) -> TwoHopRouting:
    """Undo `listed_in_use`. Any other pair is on its first path."""
    size = paths.network.n_nodes
    vias = paths.network.heads[some.paths.hops[some.paths.first_hop[:-1]]]
    moved = np.unique(some.pair_of[vias != paths.first_via.ravel()[some.pair_of]])
    require_memory(8 * size * len(moved), f"the split ratios of {len(moved):,} pairs")
    row_of, rows = np.full(size * size, -1, np.int32), np.zeros((len(moved), size))
    row_of[moved] = np.arange(len(moved))
    own = np.flatnonzero(row_of[some.pair_of] >= 0)
    np.add.at(rows, (row_of[some.pair_of[own]], vias[own]), some.ratios[own])
    return TwoHopRouting(paths, row_of.reshape(size, size), rows)
