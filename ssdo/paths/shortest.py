"""The k shortest simple paths of every pair, or k short ones that share no link."""

import contextlib
from numbers import Integral
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import FloatArray
from ssdo.errors import InputError, TooLargeError
from ssdo.model.limits import MAX_HOPS, MAX_PATHS_PER_PAIR
from ssdo.model.network import Network
from ssdo.paths import yen
from ssdo.paths.explicit import ExplicitPaths
from ssdo.paths.graph import graph_of
from ssdo.runtime.memory import require_memory
from ssdo.runtime.storage import atomic_write, cache_folder, digest
from ssdo.runtime.threads import thread_map

HOPS = "hops"  # in place of an attribute's name: every link has the weight one
_CACHE_VERSION = 1
_BYTES_PER_HOP = 28  # the search's pieces, the paths, their link index and their bundles
_BYTES_PER_PATH = 48


def k_shortest_paths(
    network: Network,
    k: int,
    weight: str | ArrayLike | None = None,
    ties: str = "spread",
    seed: int = 0,
    cache: bool = True,
) -> ExplicitPaths:
    """Return up to `k` simple paths for every pair, shortest first (Yen's algorithm).

    Length is the hop count, or the sum of `weight`: a link attribute's name, or one value a link.
    Among paths of equal length, `ties="spread"` picks by `seed`, and `ties="lowest"` prefers
    low-numbered nodes, which on a complete graph sends all detours through the same few.

    Raises InputError for a bad argument, and TooLargeError if the paths cannot fit in memory.

    >>> k_shortest_paths(Network.from_matrix(np.ones((4, 4))), 2, ties="lowest").between(0, 3)
    [(0, 3), (0, 1, 3)]
    """
    return _paths(network, k, weight, ties, seed, cache, disjoint=False)


def edge_disjoint_paths(
    network: Network,
    k: int,
    weight: str | ArrayLike | None = None,
    ties: str = "spread",
    seed: int = 0,
    cache: bool = True,
) -> ExplicitPaths:
    """Return up to `k` paths for every pair, no two of which share a directed link.

    Each is the shortest path that is left without the links of those before it. So the first is a
    shortest path, and a pair may get fewer than another choice would allow. The arguments and the
    errors are those of `k_shortest_paths`.

    >>> ring = Network(range(4), [0, 1, 1, 2, 0], [1, 3, 2, 3, 2], np.ones(5))
    >>> edge_disjoint_paths(ring, 3, ties="lowest").between(0, 3)
    [(0, 1, 3), (0, 2, 3)]
    """
    return _paths(network, k, weight, ties, seed, cache, disjoint=True)


def _paths(
    network: Network,
    k: int,
    weight: str | ArrayLike | None,
    ties: str,
    seed: int,
    cache: bool,
    disjoint: bool,
) -> ExplicitPaths:
    if not isinstance(k, Integral) or not 1 <= k <= MAX_PATHS_PER_PAIR:
        raise InputError(f"k is {k!r}; ask for 1 to {MAX_PATHS_PER_PAIR:,} paths a pair")
    if ties not in ("spread", "lowest"):
        raise InputError(f"ties is {ties!r}; choose 'spread' or 'lowest'")
    if not isinstance(seed, Integral) or not 0 <= seed < 2**63:
        raise InputError(f"seed is {seed!r}; give a whole number, zero or more")
    size, k = network.n_nodes, int(k)
    salt = int(seed) if ties == "spread" else -1
    is_complete = network.n_links == size * (size - 1) and not network.no_transit
    if weight is None and is_complete and k < size:
        # A pair's direct link and its two-hop paths share no link as it is.
        _require_room(network.n_links * k, network.n_links * (2 * k - 1))
        first_hop, hops = yen.complete_graph_paths(size, k, salt)
        return ExplicitPaths(network, k * (1 - np.eye(size, dtype=np.int32)), first_hop, hops)

    lengths = checked_lengths(network, weight)
    lengths = lengths / lengths.mean() if lengths.any() else lengths
    key = digest(_CACHE_VERSION, network.transit, network.cells, lengths, k, salt, disjoint)
    file = cache_folder("paths") / f"{key}.npz"
    if cache and (stored := _recall(file, network)):
        return stored
    paths = _search(network, lengths, k, salt, disjoint)
    if cache:
        # A cache that cannot be written costs only time.
        with contextlib.suppress(OSError), atomic_write(file) as stream:
            np.savez(stream, counts=paths.counts, first_hop=paths.first_hop, hops=paths.hops)
    return paths


def checked_lengths(network: Network, weight: str | ArrayLike | None) -> FloatArray:
    """Return each link's length: one, or its `weight`. Raises InputError for a bad one."""
    if weight is None:
        return np.ones(network.n_links)
    if isinstance(weight, str):
        if weight not in network.weights:
            known = ", ".join(map(repr, network.weights)) or "none"
            raise InputError(f"not every link has a {weight!r}; attributes that all have: {known}")
        weight = network.weights[weight]
    try:
        lengths = np.array(weight, np.float64)
    except (TypeError, ValueError):
        lengths = np.array(np.nan)
    if lengths.shape != (network.n_links,) or not ((lengths >= 0) & (lengths < np.inf)).all():
        raise InputError("the link weights must be one finite number a link, zero or more")
    return lengths


def _require_room(n_paths: float, n_hops: float) -> None:
    require_memory(_BYTES_PER_PATH * n_paths + _BYTES_PER_HOP * n_hops, f"{n_paths:,.0f} paths")
    if n_hops > MAX_HOPS:
        raise TooLargeError(f"the paths would have over {MAX_HOPS:,} hops in all; use fewer paths")


def _recall(file: Path, network: Network) -> ExplicitPaths | None:
    """Return the cached paths, or None if the file is absent or fails its checksum."""
    try:
        with file.open("rb") as stream, np.load(stream) as stored:
            return ExplicitPaths(network, stored["counts"], stored["first_hop"], stored["hops"])
    except Exception:  # damage can surface in the zip, in an array's header or in its data
        return None


def _search(
    network: Network, lengths: FloatArray, k: int, salt: int, disjoint: bool
) -> ExplicitPaths:
    size = network.n_nodes
    graph = graph_of(network)

    def towards(target: int) -> yen.Found:
        return yen.paths_towards(graph, lengths, target, k, salt, disjoint)

    # One target's paths foretell the size of them all, before the long search.
    sample = towards(int(np.bincount(network.heads, minlength=size).argmax()))
    _require_room(size * len(sample.lengths), size * len(sample.hops))
    found = thread_map(towards, range(size))
    by_target = np.stack([piece.counts for piece in found])
    first_hop, hops = yen.sort_by_source(
        by_target,
        np.concatenate([piece.lengths for piece in found]),
        np.concatenate([piece.hops for piece in found]),
    )
    return ExplicitPaths(network, by_target.T, first_hop, hops)


def weight_named(network: Network, given: str) -> str:
    """Return the attribute, or `HOPS`, that a user has named in any letter case."""
    known = {name.lower(): name for name in (HOPS, *network.weights)}
    name = given if given in network.weights else known.get(given.lower())
    name = name or known.get(f"column {given}", given)
    checked_lengths(network, attribute_of(network, name))
    return name


def attribute_of(network: Network, weight: str | None) -> str | None:
    """Return `weight`, or None if it stands for hops."""
    return None if weight == HOPS and weight not in network.weights else weight
