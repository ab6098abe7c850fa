"""A set of candidate paths, and split ratios over it. Each is defined in terms of the other."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy as copy_of
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import BoolArray, FloatArray, IntArray, WideArray
from ssdo.errors import InputError, NoPathError
from ssdo.model.demand import FEW_NODES, checked_matrix, is_list, name_pairs
from ssdo.model.demand_list import Demand, DemandLike
from ssdo.model.matrices import is_plain
from ssdo.model.network import Network, Node
from ssdo.paths.checks import checked_totals
from ssdo.paths.some_pairs import SomePairs

_MOST_LISTED = 500_000  # A list of more two-hop paths would undo what their implicit form saves.


class PathSet(ABC):
    """The candidate paths of every pair of a network.

    Pair number `s * n + d` runs from the s-th node to the d-th. Paths are numbered pair by pair,
    and a pair's first path is its shortest.
    """

    network: Network
    counts: IntArray  # n×n: how many paths each pair has
    is_listed = False  # whether they are held link by link

    @property
    def routes(self) -> Any:
        """These as `AllPaths`, if a solve is to find them in the network, and otherwise None."""
        return None

    @property
    def is_listable(self) -> bool:
        """Whether they are listed, or are few enough to be."""
        return not self.routes and (self.is_listed or self.n_paths <= _MOST_LISTED)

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

    @property
    def covers(self) -> str:
        """What a bound on these paths holds for, in words."""
        return "the candidate paths"

    def checked(self, demand: Any) -> Demand:
        """Return `checked_demand`, perhaps uncopied, in the form that a solve here works on."""
        return checked_demand(demand, self, copy=False)

    def has_route(self, pairs: IntArray) -> BoolArray:
        """Say of each of some ascending `pairs` whether it has a path."""
        return self.counts.take(pairs) > 0

    def split(self, demand: Any) -> tuple[Demand, Demand]:
        """Return `split_unroutable`, in the same form as `checked`."""
        return split_unroutable(self, demand)

    def routable(self, demand: Any) -> Demand:
        """Return the first part of `split`, perhaps uncopied."""
        try:
            return self.checked(demand)
        except NoPathError:
            return self.split(demand)[0]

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
    def explicit(self) -> Any:
        """Return the same paths, in the same order, as `ExplicitPaths`, which builds on this."""

    @abstractmethod
    def surviving(self, network: Network) -> PathSet:
        """Return the paths that remain in `network`, this one's network with links removed."""

    @abstractmethod
    def shortest_routing(self) -> Routing:
        """Return the routing that puts each pair on its first path."""

    def first_routing(self) -> Routing:
        """Return the same, in a form that lists no more than it must."""
        return self.shortest_routing()

    @abstractmethod
    def routing(self, ratios: ArrayLike) -> Routing:
        """Return the routing with one split ratio a path.

        Raises InputError unless each pair's ratios are non-negative and sum to one. A pair whose
        ratios are all zero is an error too: no traffic may be dropped.
        """

    @abstractmethod
    def routing_of(self, some: SomePairs, is_sparse: bool = False) -> Routing:
        """Undo `Routing.in_use`. Other pairs take their first path, unstated if `is_sparse`."""

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.n_paths:,} paths on {self.network})"


class Routing(ABC):
    """How each pair splits its demand. Make one with `paths.routing(ratios)`."""

    paths: PathSet

    @property
    @abstractmethod
    def ratios(self) -> FloatArray:
        """One split ratio a path, in path order."""

    def on(self, paths: PathSet) -> Routing:
        """Return these ratios on `paths`, which are the same paths with any capacities."""
        twin = copy_of(self)
        twin.paths = paths
        return twin

    @abstractmethod
    def check(self, ratios: bool = True) -> None:
        """Raise InputError unless the arrays fit the paths and, with `ratios`, hold true splits.

        This is for routings from files and other processes, since kernels trust their input.
        """

    @abstractmethod
    def pair_ratios(self, source: Node, target: Node) -> FloatArray:
        """Return one pair's ratios, in the order of `paths.between`."""

    @abstractmethod
    def load(self, demand: Demand) -> FloatArray:
        """Return each link's load under a demand matrix that has been checked."""

    def loads(self, matrices: FloatArray) -> FloatArray:
        """Return a row of loads for each of some checked `matrices`."""
        from scipy.sparse import csr_array

        volumes, n_links = matrices.reshape(len(matrices), -1), self.paths.network.n_links
        pair_of, (first_hop, hops), ratios = self.in_use(np.flatnonzero(volumes.any(axis=0)))
        usage = csr_array(
            (ratios.repeat(np.diff(first_hop)), hops, first_hop), (len(ratios), n_links)
        )
        return volumes[:, pair_of] @ usage

    @property
    @abstractmethod
    def stated_pairs(self) -> WideArray:
        """The pairs whose splits it holds. Any other that has a path is on its first."""

    @abstractmethod
    def in_use(self, pairs: IntArray) -> SomePairs:
        """Return the paths in use of those of the ascending `pairs` that have any."""

    def stated(self) -> SomePairs:
        """Return the paths and ratios of the `stated_pairs`. Some may be unused."""
        return self.in_use(self.stated_pairs)

    def resplit(self, rule: Callable[[IntArray, FloatArray], FloatArray]) -> Routing:
        """Return it with what `rule` makes of where each pair's paths begin, and of the ratios."""
        some = self.stated()
        some = some._replace(ratios=rule(some.grouped()[1], some.ratios))
        return self.paths.routing_of(some.only(np.flatnonzero(some.ratios)), is_sparse=True)

    @property
    def hop_count(self) -> int:
        """The hops that it lists, which the time to copy or compare it follows."""
        return 0

    def _volumes(self, demand: Any) -> FloatArray:
        is_matrix = is_plain(demand) and not is_list(demand, self.paths.network)
        plain = demand if is_matrix else checked_matrix(demand, self.paths.network)
        return np.ascontiguousarray(plain, np.float64)

    def utilization(self, demand: DemandLike) -> FloatArray:
        """Return each link's load divided by its capacity."""
        return self.load(checked_demand(demand, self.paths)) / self.paths.network.capacity

    def mlu(self, demand: DemandLike) -> float:
        """Return the maximum link utilisation under `demand`."""
        return float(self.utilization(demand).max(initial=0.0))

    def splits(self, source: Node, target: Node) -> dict[tuple[Node, ...], float]:
        """Return the ratio of each path that the pair uses, keyed by the path's nodes."""
        shares = self.pair_ratios(source, target).tolist()
        paths = self.paths.between(source, target)
        return {path: share for path, share in zip(paths, shares, strict=True) if share > 0}


def checked_ratios(paths: PathSet, ratios: ArrayLike) -> FloatArray:
    """Return `ratios` scaled to sum to exactly one a pair, or raise InputError."""
    values, pairs = one_for_each_path(paths, ratios), np.flatnonzero(paths.counts)
    totals = checked_totals(paths.network, pairs, paths.first_path[pairs], values)
    return values / np.repeat(totals, paths.counts.ravel()[pairs])


def one_for_each_path(paths: PathSet, ratios: ArrayLike) -> FloatArray:
    """Return `ratios` as an array, or raise InputError unless it has a number for each path."""
    try:
        values = np.asarray(ratios, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"the split ratios are not an array of numbers: {error}") from None
    if values.shape != (paths.n_paths,):
        raise InputError(
            f"the split ratios have shape {values.shape}; give one for each of the "
            f"{paths.n_paths:,} paths"
        )
    return values


def checked_demand(demand: DemandLike, paths: PathSet, copy: bool = True) -> FloatArray:
    """Return `checked_matrix`, or raise NoPathError if a pair has demand and no path."""
    matrix = checked_matrix(demand, paths.network, copy)
    refuse_stranded(paths.network, paths.pathless[matrix.ravel()[paths.pathless] > 0])
    return matrix


def refuse_stranded(network: Network, pairs: IntArray) -> None:
    """Raise NoPathError if there are any `pairs`, which have demand and no path."""
    if pairs.size:
        raise NoPathError(
            f"{name_pairs(network, pairs)}: demand but no path; add links or paths, "
            "or leave that demand out with ssdo.split_unroutable"
        )


def split_unroutable(paths: PathSet, demand: DemandLike) -> tuple[FloatArray, FloatArray]:
    """Split `demand` into two matrices: what `paths` can carry, and what has no path."""
    routable = checked_matrix(demand, paths.network)
    if paths.routes and len(routable) > FEW_NODES:  # Its `counts` would take a search of all pairs.
        unroutable = np.zeros(routable.shape)
        pairs = np.flatnonzero(routable)
        lost = pairs[~paths.has_route(pairs)]
        unroutable.flat[lost], routable.flat[lost] = routable.flat[lost], 0.0
        return routable, unroutable
    unroutable = np.where(paths.counts > 0, 0.0, routable)
    return routable - unroutable, unroutable
