"""The interface that both kinds of path set share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import IntArray
from ssdo.network import Network, Node

if TYPE_CHECKING:
    from ssdo.paths.explicit import ExplicitPaths
    from ssdo.routing import Routing


class PathSet(ABC):
    """The candidate paths of every pair of a network.

    Pair number `s * n + d` runs from the s-th node to the d-th. Paths are numbered pair by pair,
    and a pair's first path is its shortest.
    """

    network: Network
    counts: IntArray  # n×n: how many paths each pair has

    @cached_property
    def first_path(self) -> IntArray:
        """Pair p owns the paths from `first_path[p]` up to `first_path[p + 1]`."""
        return np.concatenate(([0], np.cumsum(self.counts, dtype=np.int64)))

    @property
    def n_paths(self) -> int:
        return int(self.first_path[-1])

    @cached_property
    def max_count(self) -> int:
        """The most paths that any pair has."""
        return int(self.counts.max(initial=0))

    @cached_property
    def pathless(self) -> IntArray:
        """The pairs with no path, the diagonal among them."""
        return np.flatnonzero(self.counts == 0)

    def same_as(self, other: PathSet) -> bool:
        """Say whether `other` has the same paths in the same order, whatever the capacities."""
        return self is other or self.fingerprint == other.fingerprint

    @property
    @abstractmethod
    def fingerprint(self) -> str:
        """A key for the nodes, links and paths."""

    @abstractmethod
    def between(self, source: Node, target: Node) -> list[tuple[Node, ...]]:
        """Return one pair's paths, each as its nodes."""

    @abstractmethod
    def explicit(self) -> ExplicitPaths:
        """Return the same paths, in the same order, as flat arrays."""

    @abstractmethod
    def surviving(self, network: Network) -> PathSet:
        """Return the paths that remain in `network`, this one's network with links removed."""

    @abstractmethod
    def shortest_routing(self) -> Routing:
        """Return the routing that puts each pair on its first path."""

    @abstractmethod
    def routing(self, ratios: ArrayLike) -> Routing:
        """Return the routing with one split ratio a path.

        Raises InputError unless each pair's ratios are non-negative and sum to one. A pair whose
        ratios are all zero is an error too: no traffic may be dropped.
        """

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.n_paths:,} paths on {self.network})"
