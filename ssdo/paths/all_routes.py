"""Every route of a network, as a path set that is never listed."""

from __future__ import annotations

from functools import cached_property
from numbers import Integral
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import BoolArray, IntArray
from ssdo.errors import InputError, UnlistedError
from ssdo.model.demand import FEW_NODES, checked_form
from ssdo.model.demand_list import Demand, DemandList
from ssdo.model.network import Network, Node
from ssdo.paths.base import PathSet, refuse_stranded
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.graph import Graph, Trees, graph_of, shortest_trees
from ssdo.paths.keeping import Renumbering, kept_routing
from ssdo.paths.partial import PartialRouting, completed
from ssdo.paths.some_pairs import NO_PAIRS, SomePairs, fewest_hops
from ssdo.runtime.storage import digest

_SAMPLED = 16  # sources, which tell how long routes are


def all_paths(network: Network, extra_hops: int | None = None) -> AllPaths:
    """Return every simple path of `network`, or those at most `extra_hops` longer than a shortest.

    A solve finds the ones that it needs, and its bound holds for them all. Raises InputError for a
    bad `extra_hops`.

    >>> import ssdo
    >>> ring = ssdo.Network(range(4), [0, 0, 2, 3], [1, 2, 3, 1], [1, 1, 1, 1])
    >>> demand = [[0, 1, 0, 0]] + [[0] * 4] * 3
    >>> [round(ssdo.solve(all_paths(ring, extra), demand).mlu, 2) for extra in (None, 1)]
    [0.5, 1.0]
    """
    return AllPaths(network, extra_hops)


class AllPaths(PathSet):
    """Only a shortest path of each pair is known beforehand, and `counts` counts no other.

    A routing, such as a solution's, lists the paths that it uses as `ExplicitPaths`.
    """

    def __init__(self, network: Network, extra_hops: int | None = None) -> None:
        if not isinstance(network, Network):
            raise InputError(f"the network is a {type(network).__name__}; give an ssdo.Network")
        is_whole = isinstance(extra_hops, Integral) and not isinstance(extra_hops, bool)
        if extra_hops is not None and not (is_whole and extra_hops >= 0):
            raise InputError(f"extra_hops is {extra_hops!r}; give a whole number, zero or more")
        self.network, self.extra_hops = network, None if extra_hops is None else int(extra_hops)

    @property
    def routes(self) -> AllPaths:
        return self

    @cached_property
    def graph(self) -> Graph:
        return graph_of(self.network)

    @cached_property
    def trees(self) -> Trees:
        """A shortest path of each pair."""
        return shortest_trees(self.network)

    @cached_property
    def mean_hops(self) -> float:
        """About those of a shortest path, from a sample of the sources."""
        sources = np.unique(np.linspace(0, self.network.n_nodes - 1, _SAMPLED).astype(np.int64))
        return float(shortest_trees(self.network, sources).depth.mean())

    @cached_property
    def counts(self) -> IntArray:  # type: ignore[override]
        size = self.network.n_nodes
        return np.minimum(self.trees.depth, 1).reshape(size, size)

    @cached_property
    def is_connected(self) -> bool:
        """Whether every pair has a route, as one node shows that all can reach and pass through."""
        hub, others = np.flatnonzero(self.network.transit)[:1], self.network.n_nodes - 1
        depths = (shortest_trees(self.network, hub, backward).depth for backward in (False, True))
        return all(np.count_nonzero(depth) == others for depth in depths)

    def has_route(self, pairs: IntArray) -> BoolArray:
        """Say it of each of some ascending `pairs`, with no table of them all."""
        if self.is_connected:
            return np.ones(len(pairs), bool)
        return fewest_hops(self.network, pairs) > 0

    def checked(self, demand: Any) -> Demand:
        """On a large network where few pairs have demand, that is a list."""
        found = checked_form(demand, self.network)
        if isinstance(found, DemandList):
            refuse_stranded(self.network, found.pairs[~self.has_route(found.pairs)])
        elif self.network.n_nodes <= FEW_NODES or not self.is_connected:
            refuse_stranded(self.network, self.pathless[found.ravel()[self.pathless] > 0])
        return found

    def split(self, demand: Any) -> tuple[Demand, Demand]:
        if not isinstance(found := checked_form(demand, self.network), DemandList):
            return super().split(found)
        has_route = self.has_route(found.pairs)
        return found.where(has_route), found.where(~has_route)

    def same_as(self, other: PathSet) -> bool:
        return isinstance(other, AllPaths) and super().same_as(other)

    @property
    def slack(self) -> int:
        """`extra_hops`, or the number of nodes if it sets no limit that a simple path can pass."""
        size = self.network.n_nodes
        return size if self.extra_hops is None or self.extra_hops >= size - 2 else self.extra_hops

    @property
    def covers(self) -> str:
        if self.extra_hops is None:
            return "every route"
        if self.extra_hops == 0:
            return "every shortest route"
        return (
            f"every route within {self.extra_hops} hop{'s' * (self.extra_hops > 1)} of the shortest"
        )

    @cached_property
    def fingerprint(self) -> str:
        return digest(self.network.fingerprint, "all", self.extra_hops)

    def surviving(self, network: Network) -> AllPaths:
        """Return the routes of `network`. Extra hops count from its own shortest paths."""
        return AllPaths(network, self.extra_hops)

    def shortest_routing(self) -> ExplicitRouting:
        if self.network.n_nodes > FEW_NODES:
            return self.first_routing()
        return kept_routing(self.network, self.graph, self.trees, self.slack, None)

    def first_routing(self) -> ExplicitRouting:
        return self._first

    @cached_property
    def _first(self) -> PartialRouting:
        return PartialRouting.of(self.network, NO_PAIRS)

    def routing_of(self, some: SomePairs, is_sparse: bool = False) -> ExplicitRouting:
        return (PartialRouting.of if is_sparse else completed)(self.network, some)

    def keeping(self, routing: ExplicitRouting, numbers: Renumbering) -> ExplicitRouting:
        """Return `routing` on those of its paths that are routes; a shortest where none is."""
        return kept_routing(self.network, self.graph, self.trees, self.slack, (routing, numbers))

    def between(self, source: Node, target: Node) -> NoReturn:
        self.explicit()

    def routing(self, ratios: ArrayLike) -> NoReturn:
        self.explicit()

    def explicit(self) -> NoReturn:
        raise UnlistedError(
            "this needs listed paths, and all routes are too many to list; use those of a "
            "solution, or the k shortest"
        )

    def __repr__(self) -> str:
        return f"AllPaths({self.covers} on {self.network})"
