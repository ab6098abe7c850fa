"""Any routing as a list of the paths that it uses, and how two such lists compare."""

from collections.abc import Callable

import numpy as np

from ssdo.arrays import FloatArray, IntArray, WideArray, places_in
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.partial import PartialRouting, completed
from ssdo.paths.sequences import Sequences, joined, taken
from ssdo.paths.some_pairs import SomePairs
from ssdo.paths.two_hop import TwoHopPaths, TwoHopRouting
from ssdo.paths.two_hop_listing import listed_in_use, routing_of
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle

_SAME = 1e-12  # Ratios that are this close differ by rounding alone.


def stated_pairs(routing: Routing) -> WideArray:
    """Return the pairs whose splits `routing` holds. Any other with a route is on its first."""
    if isinstance(routing, TwoHopRouting):
        return np.flatnonzero(routing.row_of >= 0)
    if isinstance(routing, PartialRouting):
        return routing.paths.some.grouped()[0]
    return np.flatnonzero(routing.paths.counts)


def in_use(routing: Routing, pairs: IntArray) -> SomePairs:
    """Return the paths in use of those of the ascending `pairs` that have any."""
    paths = routing.paths
    if isinstance(routing, TwoHopRouting):
        return listed_in_use(routing, pairs[paths.counts.ravel()[pairs] > 0])
    if isinstance(routing, PartialRouting):
        some = routing.paths.some.including(paths.network, pairs)
    else:
        some = SomePairs.of(ExplicitRouting(paths.explicit(), routing.ratios))
    used = np.flatnonzero(some.ratios)
    used = used[places_in(pairs, some.pair_of[used]) >= 0]
    kept = some.paths if len(used) == len(some.ratios) else taken(some.paths, used)
    return SomePairs(some.pair_of[used], kept, some.ratios[used])


def hop_count(routing: Routing) -> int:
    """Return the hops that `routing` lists, which the time to copy or compare it follows."""
    if isinstance(routing, PartialRouting):
        return len(routing.paths.some.paths.hops)
    return len(routing.paths.hops) if isinstance(routing, ExplicitRouting) else 0


def routing_on(paths: PathSet, some: SomePairs, is_sparse: bool = False) -> Routing:
    """Undo `in_use` on unlisted paths. Other pairs take their first, unstated if `is_sparse`."""
    if isinstance(paths, TwoHopPaths):
        return routing_of(paths, some)
    network = paths.network
    return PartialRouting.of(network, some) if is_sparse else completed(network, some)


def resplit_by(rule: Callable[[IntArray, FloatArray], FloatArray], routing: Routing) -> Routing:
    """Return `routing` with what `rule` makes of each pair's first path, and of the ratios."""
    paths, pairs = routing.paths, stated_pairs(routing)
    if isinstance(routing, TwoHopRouting | PartialRouting):
        some = in_use(routing, pairs)
        some = some._replace(ratios=rule(some.grouped()[1], some.ratios))
        return routing_on(paths, some.only(np.flatnonzero(some.ratios)), is_sparse=True)
    first_path = np.append(paths.first_path[pairs], paths.n_paths)
    return ExplicitRouting(paths.explicit(), rule(first_path, routing.ratios))


def along(paths: Sequences, values: np.ndarray) -> np.ndarray:
    """Return the sum of the links' `values` along each path."""
    return np.add.reduceat(values[paths.hops], paths.first_hop[:-1])


def keys_of(some: SomePairs) -> IntArray:
    """Return 64 bits that tell each path from the others. A path is known by its links."""
    count, keys = int(some.paths.hops.max(initial=0)) + 1, np.zeros(len(some.ratios), np.uint64)
    _add_keys(handle(some.paths), np.random.PCG64(0).random_raw(count), keys)
    return keys


@lean_kernel
def _add_keys(paths: Sequences, link_keys: IntArray, keys: IntArray) -> None:
    for path in range(len(keys)):
        for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
            keys[path] += link_keys[paths.hops[hop]]


def ratios_in(known: SomePairs, wanted: SomePairs) -> FloatArray:
    """Return the ratio that `known` has for each of the `wanted` paths of the same network."""
    order = (keys := keys_of(known)).argsort()
    return np.append(known.ratios[order], 0.0)[places_in(keys[order], keys_of(wanted))]


def summed(*parts: SomePairs) -> SomePairs:
    """Return each path of the `parts` once, with the sum of its ratios, in the order first met."""
    pair_of = np.concatenate([part.pair_of for part in parts])
    ratios = np.concatenate([part.ratios for part in parts])
    whole = SomePairs(pair_of, joined([part.paths for part in parts]), ratios)
    _, first, same = np.unique(keys_of(whole), return_index=True, return_inverse=True)
    order = np.lexsort((first, pair_of[first]))
    first, totals = first[order], np.bincount(same, ratios)[order].astype(np.float64)
    return SomePairs(pair_of[first], taken(whole.paths, first), totals)


def changed_pairs(before: Routing, after: Routing) -> WideArray:
    """Return the pairs, idle ones too, that two routings on one network split differently."""
    if type(before) is type(after) is ExplicitRouting and before.paths is after.paths:
        return np.unique(after.paths.pair_of[np.abs(after.ratios - before.ratios) > _SAME]).astype(
            np.int64
        )
    pairs = np.union1d(stated_pairs(before), stated_pairs(after))
    old, new = in_use(before, pairs), in_use(after, pairs)
    return np.unique(new.pair_of[np.abs(new.ratios - ratios_in(old, new)) > _SAME])
