"""Every one- and two-hop path of a network, without listing them."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import FloatArray, IntArray, WideArray
from ssdo.errors import InputError
from ssdo.model.demand import name_pairs
from ssdo.model.demand_list import Demand
from ssdo.model.network import Network, Node
from ssdo.paths import two_hop_layout
from ssdo.paths.base import PathSet, Routing, checked_ratios
from ssdo.paths.explicit import ExplicitPaths
from ssdo.paths.sequences import Sequences, blank
from ssdo.paths.some_pairs import SomePairs
from ssdo.paths.two_hop_layout import BARRED, Fabric
from ssdo.runtime.memory import require_memory
from ssdo.runtime.storage import digest

_SPARSE = 0.01  # With links on a smaller share of the pairs, a sparse product is quicker.


def two_hop_paths(network: Network) -> PathSet:
    """Return each pair's direct link, then its paths through one other node, in node order.

    If some nodes carry no transit, the paths are listed, and otherwise they are `TwoHopPaths`.

    >>> two_hop_paths(Network.from_matrix(np.ones((3, 3)))).between(0, 2)
    [(0, 2), (0, 1, 2)]
    """
    if network.no_transit:
        return TwoHopPaths(network.with_no_transit(())).explicit().surviving(network)
    return TwoHopPaths(network)


class TwoHopPaths(PathSet):
    """A path is known by the node that it goes via. The direct path's is its target."""

    def __init__(self, network: Network) -> None:
        if network.no_transit:
            raise InputError("some nodes carry no transit; get the paths from ssdo.two_hop_paths")
        size = network.n_nodes
        require_memory(64 * size**2, f"a table of the pairs of {size:,} nodes")
        self.network = network
        self.linked = network.link_matrix >= 0
        if network.n_links < _SPARSE * size**2:
            from scipy.sparse import csr_array

            ones = np.ones(network.n_links, np.int32)
            links = csr_array((ones, (network.tails, network.heads)), (size, size))
            self.counts = (links @ links + links).toarray()
        else:
            adjacency = self.linked.astype(np.float32)
            self.counts = (adjacency @ adjacency + adjacency).astype(np.int32)
        np.fill_diagonal(self.counts, 0)

    @cached_property
    def first_via(self) -> IntArray:
        """The via node of each pair's first path, or -1."""
        return two_hop_layout.first_vias(self.linked)

    @cached_property
    def fabric(self) -> Fabric:
        """The links as the solver's kernels take them."""
        barred_out = np.where(self.linked, 0.0, BARRED)
        barred_in = barred_out.T.copy()
        np.fill_diagonal(barred_in, 0.0)  # the direct path has no second hop to bar it
        inverse = self.network.matrix(self.network.inverse_capacity)
        even = bool((self.network.inverse_capacity == 1).all())
        return Fabric(barred_out, barred_in, inverse, inverse.T.copy(), even)

    @cached_property
    def fingerprint(self) -> str:
        return digest(self.network.fingerprint, "two-hop")

    def vias(self, source: int, target: int) -> list[int]:
        """Return the via nodes of one pair's paths; all nodes are given by position."""
        if source == target:
            return []
        direct = [target] if self.linked[source, target] else []
        return direct + np.flatnonzero(self.linked[source] & self.linked[:, target]).tolist()

    def between(self, source: Node, target: Node) -> list[tuple[Node, ...]]:
        nodes = self.network.nodes
        start, end = self.network.position(source), self.network.position(target)
        return [
            (nodes[start], nodes[end]) if via == end else (nodes[start], nodes[via], nodes[end])
            for via in self.vias(start, end)
        ]

    def explicit(self) -> ExplicitPaths:
        return self._explicit

    @cached_property
    def _explicit(self) -> ExplicitPaths:
        require_memory(24 * self.n_paths, f"a list of {self.n_paths:,} paths")
        first_hop, hops = two_hop_layout.list_paths(self.network.link_matrix, self.n_paths)
        return ExplicitPaths(self.network, self.counts, first_hop, hops)

    def surviving(self, network: Network) -> PathSet:
        return two_hop_paths(network)

    def through(self, pairs: IntArray, vias: IntArray) -> Sequences:
        """Return the path of each of `pairs` through its via node."""
        link, (sources, targets) = self.network.link_matrix, np.divmod(pairs, len(self.linked))
        is_detour = vias != targets
        first_hop, hops = paths = blank(1 + is_detour)
        hops[first_hop[:-1]] = link[sources, vias]
        hops[first_hop[1:][is_detour] - 1] = link[vias[is_detour], targets[is_detour]]
        return paths

    def routing_of(self, some: SomePairs, is_sparse: bool = False) -> TwoHopRouting:
        size = self.network.n_nodes
        vias = self.network.heads[some.paths.hops[some.paths.first_hop[:-1]]]
        moved = np.unique(some.pair_of[vias != self.first_via.ravel()[some.pair_of]])
        require_memory(8 * size * len(moved), f"the split ratios of {len(moved):,} pairs")
        row_of, rows = np.full(size * size, -1, np.int32), np.zeros((len(moved), size))
        row_of[moved] = np.arange(len(moved))
        own = np.flatnonzero(row_of[some.pair_of] >= 0)
        np.add.at(rows, (row_of[some.pair_of[own]], vias[own]), some.ratios[own])
        return TwoHopRouting(self, row_of.reshape(size, size), rows)

    def shortest_routing(self) -> TwoHopRouting:
        size = self.network.n_nodes
        return TwoHopRouting(self, np.full((size, size), -1, np.int32), np.empty((0, size)))

    def routing(self, ratios: ArrayLike) -> TwoHopRouting:
        flat = checked_ratios(self, ratios)
        return TwoHopRouting(self, *two_hop_layout.to_rows(self.linked, self.first_path, flat))


class TwoHopRouting(Routing):
    """Pair (s, d) sends `rows[row_of[s, d], k]` of its demand through node k.

    A pair whose `row_of` is -1 is wholly on its first path. Most pairs are, and take no memory.
    """

    paths: TwoHopPaths

    def __init__(self, paths: TwoHopPaths, row_of: IntArray, rows: FloatArray) -> None:
        self.paths = paths
        self.row_of = row_of
        self.rows = rows

    @property
    def table(self) -> two_hop_layout.TwoHopTable:
        """The form that kernels take."""
        return two_hop_layout.TwoHopTable(self.paths.first_via, self.row_of, self.rows)

    @property
    def ratios(self) -> FloatArray:
        require_memory(8 * self.paths.n_paths, f"a list of {self.paths.n_paths:,} ratios")
        return two_hop_layout.to_ratios(self.paths.linked, self.paths.first_path, self.table)

    def check(self, ratios: bool = True) -> None:
        linked = self.paths.linked
        numbers = np.sort(self.row_of[self.row_of >= 0])
        if not (
            self.row_of.shape == linked.shape
            and self.rows.shape[1:] == (len(linked),)
            and np.array_equal(numbers, np.arange(len(self.rows)))
            and (self.row_of[self.paths.counts == 0] < 0).all()
        ):
            raise InputError("the split ratios do not fit the network's two-hop paths")
        onward = (linked | np.eye(len(linked), dtype=bool)).T
        for source, rows in enumerate(self.row_of if ratios else ()):
            targets = np.flatnonzero(rows >= 0)
            block, exists = self.rows[rows[targets]], linked[source] & onward[targets]
            sound = np.where(exists, block >= 0, block == 0).all(axis=1)
            if (bad := ~(sound & (np.abs(block.sum(axis=1) - 1) <= 1e-9))).any():
                raise InputError(
                    f"{name_pairs(self.paths.network, source * len(linked) + targets[bad])}: the "
                    "split ratios are negative, use a missing link or do not sum to one"
                )

    def pair_ratios(self, source: Node, target: Node) -> FloatArray:
        start, end = self.paths.network.position(source), self.paths.network.position(target)
        vias = self.paths.vias(start, end)
        if self.row_of[start, end] < 0:
            return np.eye(1, len(vias))[0]
        return self.rows[self.row_of[start, end], vias]

    def block(self, source: int, targets: IntArray) -> FloatArray:
        """Return a row of ratios for each pair from `source` to `targets`, given by position."""
        numbers, first = self.row_of[source, targets], self.paths.first_via[source, targets]
        block = (np.arange(len(self.row_of)) == first[:, None]).astype(np.float64)
        block[numbers >= 0] = self.rows[numbers[numbers >= 0]]
        return block

    @property
    def stated_pairs(self) -> WideArray:
        return np.flatnonzero(self.row_of >= 0)

    def in_use(self, pairs: IntArray) -> SomePairs:
        pairs = pairs[self.paths.counts.ravel()[pairs] > 0]
        rows = self.row_of.ravel()[pairs]
        plain, split = pairs[rows < 0], self.rows[rows[rows >= 0]]
        owners, vias = np.nonzero(split)
        pair_of = np.append(plain, pairs[rows >= 0][owners]).astype(np.int64)
        ratios = np.append(np.ones(len(plain)), split[owners, vias])
        order = pair_of.argsort(kind="stable")
        vias = np.append(self.paths.first_via.ravel()[plain], vias)
        paths = self.paths.through(pair_of[order], vias[order])
        return SomePairs(pair_of[order], paths, ratios[order])

    def load(self, demand: Demand) -> FloatArray:
        volume = self._volumes(demand).reshape(self.row_of.shape)
        return two_hop_layout.load_matrix(self.table, volume).ravel()[self.paths.network.cells]
