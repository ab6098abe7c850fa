"""A routing over all routes that lists some pairs only. Every other is on its shortest path.

It answers for one pair, and sums loads, at a cost that follows the listed pairs. The arrays of
`ExplicitPaths`, which have an entry for every pair, are built when they are first asked for.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ssdo.arrays import FloatArray, IntArray, WideArray, places_in
from ssdo.model.demand import checked_list
from ssdo.model.network import Network, Node
from ssdo.paths.base import refuse_stranded
from ssdo.paths.checks import nodes_along
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.paths.graph import graph_of, shortest_trees
from ssdo.paths.keeping import Renumbering, kept_routing
from ssdo.paths.sequences import Sequences
from ssdo.paths.some_pairs import NO_PAIRS, SomePairs


class PartialPaths(ExplicitPaths):
    """The paths of `some` pairs, and a shortest one for each other pair that has a route."""

    def __init__(self, network: Network, some: SomePairs) -> None:
        self.network, self.some = network, some
        self._last: tuple[IntArray, SomePairs] = NO_PAIRS.pair_of, some

    def including(self, pairs: IntArray) -> SomePairs:
        """Return `some.including` them. A solve's stages and its report all ask for the same."""
        if not np.array_equal((last := self._last)[0], pairs):
            self._last = last = pairs.copy(), self.some.including(self.network, pairs)
        return last[1]

    @cached_property
    def whole(self) -> ExplicitRouting:
        """The routing with every pair listed."""
        return completed(self.network, self.some)

    @property
    def counts(self) -> IntArray:  # type: ignore[override]
        return self.whole.paths.counts

    @property
    def first_hop(self) -> IntArray:  # type: ignore[override]
        return self.whole.paths.first_hop

    @property
    def hops(self) -> IntArray:  # type: ignore[override]
        return self.whole.paths.hops

    def of_pair(self, source: Node, target: Node) -> SomePairs:
        """Return one pair's paths and ratios."""
        network, some = self.network, self.some
        pair = network.position(source) * network.n_nodes + network.position(target)
        low, high = np.searchsorted(some.pair_of, [pair, pair + 1])
        if low == high:
            return NO_PAIRS.including(network, np.array([pair]))
        first_hop = some.paths.first_hop[low : high + 1]
        paths = Sequences(first_hop - first_hop[0], some.paths.hops[first_hop[0] : first_hop[-1]])
        return SomePairs(some.pair_of[low:high], paths, some.ratios[low:high].copy())

    def between(self, source: Node, target: Node) -> list[tuple[Node, ...]]:
        first_hop, hops = self.of_pair(source, target).paths
        return [nodes_along(self.network, links) for links in np.split(hops, first_hop[1:])[:-1]]

    def routing_of(self, some: SomePairs, is_sparse: bool = False) -> ExplicitRouting:
        return PartialRouting.of(self.network, some)

    def check(self) -> None:
        self.some.check(self.network)

    def __repr__(self) -> str:
        count = len(self.some.ratios)
        return f"PartialPaths({count:,} paths, and a shortest for other pairs, on {self.network})"


class PartialRouting(ExplicitRouting):
    """The ratios that its paths were found with."""

    paths: PartialPaths

    def __init__(self, paths: PartialPaths) -> None:
        self.paths = paths

    @classmethod
    def of(cls, network: Network, some: SomePairs) -> PartialRouting:
        return cls(PartialPaths(network, some))

    @property
    def _ratios(self) -> FloatArray:  # type: ignore[override]
        return self.paths.whole.ratios

    def on(self, paths: Any) -> ExplicitRouting:
        return self if paths is self.paths else ExplicitRouting(paths, self.ratios)

    def check(self, ratios: bool = True) -> None:
        if ratios:
            self.paths.some.check_ratios(self.paths.network)

    def pair_ratios(self, source: Node, target: Node) -> FloatArray:
        return self.paths.of_pair(source, target).ratios

    @property
    def stated_pairs(self) -> WideArray:
        return self.paths.some.grouped()[0]

    def stated(self) -> SomePairs:
        return self.paths.some

    def in_use(self, pairs: IntArray) -> SomePairs:
        if not len(self.paths.some.ratios):
            return self.paths.including(pairs)
        return self.paths.some.in_use(pairs).including(self.paths.network, pairs)

    @property
    def hop_count(self) -> int:
        return len(self.paths.some.paths.hops)

    def utilization(self, demand: Any) -> FloatArray:
        network = self.paths.network
        listed = checked_list(demand, network)
        some = self.paths.including(listed.pairs)
        refuse_stranded(network, listed.pairs[places_in(some.pair_of, listed.pairs) < 0])
        return some.load(listed, network.n_links) / network.capacity

    def load(self, demand: Any) -> FloatArray:
        network = self.paths.network
        listed = checked_list(demand, network)
        return self.paths.including(listed.pairs).load(listed, network.n_links)


def completed(network: Network, some: SomePairs) -> ExplicitRouting:
    """Return the paths in use of `some` pairs, and a shortest one for each other pair."""
    size, table = network.n_nodes, ExplicitRouting.in_table(network, some)
    if np.count_nonzero(table.paths.counts) == size * (size - 1) and some.ratios.all():
        return table
    old = table, Renumbering.none(network)
    return kept_routing(network, graph_of(network), shortest_trees(network), size, old)
