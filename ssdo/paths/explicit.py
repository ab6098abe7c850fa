"""Paths listed link by link, in flat arrays."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import BoolArray, FloatArray, IntArray, WideArray, places_in
from ssdo.errors import InputError, TooLargeError
from ssdo.model.demand_list import Demand
from ssdo.model.limits import MAX_HOPS
from ssdo.model.network import Network, Node
from ssdo.paths import explicit_layout
from ssdo.paths.base import PathSet, Routing, checked_ratios
from ssdo.paths.bundles import Bundles, bundle, each_alone, shortest_moves
from ssdo.paths.checks import MISFIT, check_paths, nodes_along, path_links
from ssdo.paths.explicit_layout import NO_MOVES, Moves, ranges
from ssdo.paths.first_paths import FirstPaths, first_paths
from ssdo.paths.sequences import Sequences
from ssdo.paths.some_pairs import SomePairs
from ssdo.runtime.memory import require_memory
from ssdo.runtime.storage import digest


class ExplicitPaths(PathSet):
    """Path i crosses the links `hops[first_hop[i]:first_hop[i + 1]]`."""

    is_listed = True

    def __init__(
        self, network: Network, counts: IntArray, first_hop: IntArray, hops: IntArray
    ) -> None:
        if len(hops) > MAX_HOPS:
            raise TooLargeError(f"the paths have over {MAX_HOPS:,} hops in all; use fewer paths")
        self.network = network
        self.counts = np.ascontiguousarray(counts, np.int32).reshape(network.n_nodes, -1)
        self.first_hop: IntArray = np.ascontiguousarray(first_hop, np.int32)
        self.hops: IntArray = np.ascontiguousarray(hops, np.int32)

    @classmethod
    def from_nodes(cls, network: Network, paths: Iterable[Sequence[Node]]) -> ExplicitPaths:
        """Return the set of `paths`, each given as its nodes.

        Each pair's paths are put in order of hop count, and repeats count once. A path that
        loops, uses a link that the network lacks, or passes through a node that carries no
        transit, raises InputError.
        """
        size = network.n_nodes
        found = {path_links(network, path): None for path in paths}

        def pair_of(links: tuple[int, ...]) -> int:
            return int(network.tails[links[0]]) * size + int(network.heads[links[-1]])

        ordered = sorted(found, key=lambda links: (pair_of(links), len(links)))
        pairs = np.array([pair_of(links) for links in ordered], np.int64)
        first_hop = np.cumsum([0] + [len(links) for links in ordered])
        hops = np.array([link for links in ordered for link in links], np.int32)
        return cls(network, np.bincount(pairs, minlength=size * size), first_hop, hops)

    def check(self) -> None:
        """Raise InputError unless the arrays describe simple paths that join their pairs."""
        size = self.network.n_nodes
        if not (
            self.counts.shape == (size, size)
            and self.counts.min(initial=0) >= 0
            and self.first_hop.shape == (self.n_paths + 1,)
        ):
            raise InputError(MISFIT)
        check_paths(self.network, self.pair_of, self.first_hop, self.hops)

    @cached_property
    def arrays(self) -> explicit_layout.PathArrays:
        """The form that kernels take."""
        return explicit_layout.path_arrays(self.first_path, self.first_hop, self.hops)

    @cached_property
    def link_index(self) -> explicit_layout.LinkIndex:
        """The paths that cross each link."""
        return explicit_layout.index_links(self.arrays, self.network.n_links)

    @cached_property
    def bundles(self) -> Bundles:
        """The distinct routing choices among these paths."""
        return bundle(self.arrays, np.isfinite(self.network.capacity))

    @cached_property
    def unbundled(self) -> Bundles:
        """The same, with each pair alone and its paths whole."""
        return each_alone(self.arrays, self.network.n_links)

    @cached_property
    def first_paths(self) -> FirstPaths:
        """The quick way to the loads of `shortest_routing`."""
        return first_paths(self.arrays, self.network)

    def index_for_one_solve(self) -> None:
        """Take indexes that are quick to build, in place of those that pay over many solves."""
        self.first_paths = first_paths(self.arrays, self.network, has_relays=False)
        if not self.network.has_infinite_links:
            self.bundles = self.unbundled

    @cached_property
    def pair_of(self) -> IntArray:
        """Each path's pair."""
        return np.repeat(np.arange(self.counts.size, dtype=np.int32), self.counts.ravel())

    @property
    def lengths(self) -> IntArray:
        """Each path's hop count."""
        return np.diff(self.first_hop)

    @cached_property
    def fingerprint(self) -> str:
        return digest(self.network.fingerprint, self.counts, self.first_hop, self.hops)

    def span(self, source: Node, target: Node) -> range:
        """Return the numbers of one pair's paths."""
        network = self.network
        pair = network.position(source) * network.n_nodes + network.position(target)
        return range(self.first_path[pair], self.first_path[pair + 1])

    def nodes_of(self, path: int) -> tuple[Node, ...]:
        """Return the nodes along path number `path`."""
        return nodes_along(self.network, self.hops[self.first_hop[path] : self.first_hop[path + 1]])

    def between(self, source: Node, target: Node) -> list[tuple[Node, ...]]:
        return [self.nodes_of(path) for path in self.span(source, target)]

    def explicit(self) -> ExplicitPaths:
        return self

    def crossing(self, links: BoolArray) -> BoolArray:
        """Say of each path whether it crosses any of the marked links."""
        return np.logical_or.reduceat(links[self.hops], self.first_hop[:-1])

    def surviving(self, network: Network) -> ExplicitPaths:
        new_link = network.link_matrix.ravel()[self.network.cells]
        onward = np.where(network.transit[self.network.tails], new_link, np.int32(-1))
        first_path, first_hop, hops = explicit_layout.surviving(self.arrays, new_link, onward)
        return ExplicitPaths(network, np.diff(first_path), first_hop, hops.view(np.int32))

    def shortest_routing(self) -> ExplicitRouting:
        return ExplicitRouting(self, NO_MOVES)

    def shortest_by(self, lengths: FloatArray) -> ExplicitRouting:
        """Return the routing that puts each pair on its shortest path by the links' `lengths`."""
        # Bundles leave out the infinite links, which have a length like any other.
        bundles = self.unbundled if self.network.has_infinite_links else self.bundles
        return ExplicitRouting(self, shortest_moves(bundles, self.counts.ravel(), lengths))

    def routing(self, ratios: ArrayLike) -> ExplicitRouting:
        return ExplicitRouting(self, checked_ratios(self, ratios))

    def routing_of(self, some: SomePairs, is_sparse: bool = False) -> ExplicitRouting:
        own = self.shortest_routing().stated()
        is_given = places_in(some.pair_of, own.pair_of) >= 0
        return ExplicitRouting(self, np.where(is_given, some.ratios_of(own), own.ratios))


class ExplicitRouting(Routing):
    """One split ratio for each explicit path.

    It may be given as the `Moves` from first paths alone. The full array is then built if asked.
    """

    paths: ExplicitPaths

    def __init__(self, paths: ExplicitPaths, ratios: FloatArray | Moves) -> None:
        self.paths = paths
        self._ratios = ratios

    @staticmethod
    def in_table(network: Network, some: SomePairs) -> ExplicitRouting:
        """Return `some` paths in a table of all the pairs, in which the others have none."""
        size = network.n_nodes
        require_memory(24 * size**2, f"a table of the pairs of {size:,} nodes")
        counts = np.bincount(some.pair_of, minlength=size * size)
        return ExplicitRouting(ExplicitPaths(network, counts, *some.paths), some.ratios)

    @property
    def ratios(self) -> FloatArray:
        if isinstance(moves := self._ratios, Moves):
            first_path, ratios = self.paths.first_path, np.zeros(self.paths.n_paths + 1)
            ratios[first_path], ratios = 1.0, ratios[:-1]  # One with no path marks the next one's.
            ratios[ranges(first_path[moves.pairs], first_path[moves.pairs + 1])[0]] = moves.ratios
            self._ratios = ratios
            return ratios
        return moves

    @property
    def moves(self) -> Moves:
        """The pairs that are not wholly on their first paths, with their ratios."""
        if isinstance(ratios := self._ratios, Moves):
            return ratios
        first_path, pairs = self.paths.first_path, np.flatnonzero(self.paths.counts > 1)
        pairs = pairs[ratios[first_path[pairs]] < 1]
        places, _ = ranges(first_path[pairs], first_path[pairs + 1])
        return Moves(pairs.astype(np.uint32), ratios[places])

    def check(self, ratios: bool = True) -> None:
        if ratios or self.ratios.shape != (self.paths.n_paths,):
            checked_ratios(self.paths, self.ratios)

    def pair_ratios(self, source: Node, target: Node) -> FloatArray:
        span = self.paths.span(source, target)
        return self.ratios[span.start : span.stop]

    @property
    def stated_pairs(self) -> WideArray:
        return np.flatnonzero(self.paths.counts)

    def stated(self) -> SomePairs:
        paths = Sequences(self.paths.first_hop, self.paths.hops)
        return SomePairs(self.paths.pair_of.astype(np.int64), paths, self.ratios)

    def in_use(self, pairs: IntArray) -> SomePairs:
        return self.stated().in_use(pairs)

    @property
    def hop_count(self) -> int:
        return len(self.paths.hops)

    def load(self, demand: Demand) -> FloatArray:
        volume = self._volumes(demand).reshape(self.paths.counts.size)
        return explicit_layout.link_load(
            self.paths.arrays, self.ratios, volume, self.paths.network.n_links
        )
