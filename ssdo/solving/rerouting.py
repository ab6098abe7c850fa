"""Move a routing onto other paths, and measure how much traffic a change of routing moves."""

from dataclasses import replace

import numpy as np

from ssdo.arrays import FloatArray, IntArray, WideArray, places_in
from ssdo.errors import InputError, NoPathError
from ssdo.model.demand import checked_list, checked_matrix, name_pairs
from ssdo.model.demand_list import DemandLike, DemandList
from ssdo.model.network import Network
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.checks import in_transit, refuse_transit
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.paths.explicit_layout import path_arrays
from ssdo.paths.keeping import Renumbering
from ssdo.paths.matching import match_paths
from ssdo.paths.partial import PartialRouting
from ssdo.paths.sequences import Sequences
from ssdo.paths.some_pairs import SomePairs
from ssdo.paths.two_hop import TwoHopPaths, TwoHopRouting
from ssdo.solution import Solution

_SAME = 1e-12  # Ratios that are this close differ by rounding alone.


def carry_over(start: Solution | Routing, paths: PathSet) -> Routing:
    """Return `start` on `paths`, such as those that are left after links have failed.

    Each pair keeps its ratios on the paths that it still has, scaled to sum to one. A pair with
    no traffic on any of them goes to its shortest path. Nodes are matched by name; if none
    match, InputError is raised. On `all_paths` it keeps every path in use that is still a route.
    """
    routing = start.routing if isinstance(start, Solution) else start
    if isinstance(paths, AllPaths):
        return _carry_routes(routing, paths)
    if paths.same_as(routing.paths):
        return routing.on(paths)
    same_nodes = paths.network.nodes == routing.paths.network.nodes
    if same_nodes and isinstance(routing, TwoHopRouting) and isinstance(paths, TwoHopPaths):
        return _carry_rows(routing, paths)
    new = paths.explicit()
    twin = _old_paths(new, routing.paths.explicit())
    ratios = np.zeros(new.n_paths)
    ratios[twin >= 0] = routing.ratios[twin[twin >= 0]]
    totals = np.bincount(new.pair_of, ratios, new.counts.size)
    emptied = (totals == 0) & (new.counts.ravel() > 0)
    ratios[new.first_path[:-1][emptied]] = totals[emptied] = 1.0
    return paths.routing(ratios / totals[new.pair_of])


def carry_solution(solution: Solution, paths: PathSet) -> Solution:
    """Return `solution` as a start on `paths`: its routing and prices. Its figures do not hold."""
    prices = carry_link_values(solution.link_prices, solution.paths.network, paths.network)
    routes = paths if isinstance(paths, AllPaths) else None
    carried = solution.carried if paths.network.nodes == solution.paths.network.nodes else None
    routing = carry_over(solution, paths)
    return replace(solution, routing=routing, link_prices=prices, routes=routes, carried=carried)


def same_splits(routing: Routing, network: Network, pairs: IntArray) -> SomePairs:
    """Return the paths that `routing` uses for some ascending `pairs`, as links of `network`.

    Nodes are matched by name. Raises InputError if `network` lacks a link of those paths, or bars
    transit through one of their nodes.
    """
    old = routing.paths.network
    if old.fingerprint == network.fingerprint:
        return routing.in_use(pairs)
    sources, targets = _old_nodes(network, old)[np.array(np.divmod(pairs, network.n_nodes))]
    twins = (sources * old.n_nodes + targets)[(sources >= 0) & (targets >= 0)]
    some = routing.in_use(np.sort(twins))
    link = _old_links(old, network).astype(np.int32)
    if (lacking := some.paths.hops[link[some.paths.hops] < 0]).size:
        tail, head = (old.names[ends[lacking[0]]] for ends in (old.tails, old.heads))
        raise InputError(
            f"the routing sends traffic over {tail} -> {head}, and the network has no such link; "
            "give the network that it was made for"
        )
    refuse_transit(network, some.paths.first_hop, link[some.paths.hops])
    return _carry_some(some, AllPaths(network), link)


def unlisted(network: Network, pairs: IntArray, other_cure: str = "") -> NoPathError:
    """Return the error for `pairs` that have demand, and no path in a user's routing."""
    named = name_pairs(network, pairs)
    return NoPathError(f"the routing has no path for {named}, which has demand; add it{other_cure}")


def carry_link_values(values: FloatArray, old: Network, new: Network) -> FloatArray:
    """Return one value for each link of `new`: that of the same link in `old`, or else zero."""
    return values if old is new else np.append(values, 0.0)[_old_links(new, old)]


def _old_nodes(new: Network, old: Network) -> IntArray:
    if new.nodes == old.nodes:
        return np.arange(new.n_nodes)
    places = {str(node): place for place, node in enumerate(old.nodes)}
    node = np.array([places.get(str(name), -1) for name in new.nodes], np.int64)
    if (node < 0).all():
        raise InputError("the starting solution is for another network: no node names match")
    return node


def _old_links(new: Network, old: Network) -> IntArray:
    """Return each new link's number among the old, or -1."""
    node = _old_nodes(new, old)
    tails, heads = node[new.tails], node[new.heads]
    return np.where((tails >= 0) & (heads >= 0), old.links_between(tails, heads), -1)


def _old_paths(new: ExplicitPaths, old: ExplicitPaths) -> IntArray:
    node, link = _old_nodes(new.network, old.network), _old_links(new.network, old.network)
    known = (node[:, None] >= 0) & (node >= 0)
    pair = np.where(known, node[:, None] * old.network.n_nodes + node, -1).ravel()
    return match_paths(new.arrays, old.arrays, pair, link.astype(np.int64))


def _carry_routes(routing: Routing, routes: AllPaths) -> Routing:
    old, network = routing.paths.explicit(), routes.network
    link, twin = np.full(old.network.n_links + 1, -1, np.int32), _old_links(network, old.network)
    link[twin] = np.arange(network.n_links)
    node = _old_nodes(network, old.network).astype(np.int32)
    if isinstance(routing, PartialRouting):
        return PartialRouting.of(network, _carry_some(routing.paths.some, routes, link))
    return routes.keeping(ExplicitRouting(old, routing.ratios), Renumbering(node, link))


def _carry_some(some: SomePairs, routes: AllPaths, new_link: IntArray) -> SomePairs:
    """Return the paths that are still routes. A pair that is left with none drops out."""
    network, first_hop, hops = routes.network, some.paths.first_hop, new_link[some.paths.hops]
    if network.no_transit and network.n_links:
        hops[in_transit(network, first_hop, hops)] = -1
    alive = np.flatnonzero((np.minimum.reduceat(hops, first_hop[:-1]) >= 0) & (some.ratios > 0))
    first, last = hops[first_hop[alive]], hops[first_hop[alive + 1] - 1]
    pair_of = some.pair_of.copy()
    pair_of[alive] = network.tails[first].astype(np.int64) * network.n_nodes + network.heads[last]
    renamed = SomePairs(pair_of, Sequences(first_hop, hops), some.ratios)
    kept = renamed.only(alive[np.argsort(pair_of[alive], kind="stable")])
    return kept.within(network, routes.slack)


def _carry_rows(routing: TwoHopRouting, paths: TwoHopPaths) -> TwoHopRouting:
    row_of, rows = routing.row_of.copy(), routing.rows.copy()
    onward = (paths.linked | np.eye(len(row_of), dtype=bool)).T
    for source, numbers in enumerate(row_of):
        targets = np.flatnonzero(numbers >= 0)
        kept = rows[numbers[targets]] * (paths.linked[source] & onward[targets])
        totals = kept.sum(axis=1, keepdims=True)
        rows[numbers[targets]] = kept / np.where(totals > 0, totals, 1.0)
        numbers[targets[totals[:, 0] == 0]] = -1
    if (row_of < 0)[routing.row_of >= 0].any():
        rows = rows[row_of[row_of >= 0]]
        row_of[row_of >= 0] = np.arange(len(rows))
    return TwoHopRouting(paths, row_of, rows)


def moved_share(before: Solution | Routing, after: Solution | Routing, demand: DemandLike) -> float:
    """Return the share of `demand` that changes path when `after` replaces `before`."""
    old, new = (each.routing if isinstance(each, Solution) else each for each in (before, after))
    has_own_paths = any(isinstance(each, Solution) and each.routes for each in (before, after))
    has_own_paths |= isinstance(old, PartialRouting) or isinstance(new, PartialRouting)
    if not (has_own_paths or old.paths.same_as(new.paths)):
        raise InputError("the routings are on different paths; use ssdo.carry_over on the first")
    if isinstance(new, PartialRouting):
        return _moved_among_some(old, new, checked_list(demand, new.paths.network))
    matrix = checked_matrix(demand, new.paths.network)
    if not matrix.any():
        return 0.0
    if has_own_paths:
        listed = new.paths.explicit()
        had = np.append(old.ratios, 0.0)[_old_paths(listed, old.paths.explicit())]
        moved = 2 * np.maximum(new.ratios - had, 0.0) @ matrix.ravel()[listed.pair_of]
    elif isinstance(old, TwoHopRouting) and isinstance(new, TwoHopRouting):
        moved = 0.0
        for source, volumes in enumerate(matrix):
            targets = np.flatnonzero((old.row_of[source] >= 0) | (new.row_of[source] >= 0))
            change = np.abs(new.block(source, targets) - old.block(source, targets))
            moved += change.sum(axis=1) @ volumes[targets]
    else:
        volumes = np.repeat(matrix.ravel(), new.paths.counts.ravel())
        moved = float((np.abs(new.ratios - old.ratios) * volumes).sum())
    return float(moved / 2 / matrix.sum())


def _moved_among_some(before: Routing, after: PartialRouting, demand: DemandList) -> float:
    network, size = after.paths.network, after.paths.network.n_nodes
    if not isinstance(before, PartialRouting):
        before = ExplicitRouting(before.paths.explicit(), before.ratios)
    earlier, new = before.paths.network, after.paths.some.including(network, demand.pairs)
    pairs, first_path = new.grouped()
    sources, targets = (_old_nodes(network, earlier)[ends] for ends in np.divmod(pairs, size))
    twins = np.where((sources >= 0) & (targets >= 0), sources * earlier.n_nodes + targets, -1)
    old = before.stated()
    if isinstance(before, PartialRouting):
        old = before.paths.including(np.unique(twins[twins >= 0]))
    old_pairs, old_first = old.grouped()
    arrays = path_arrays(first_path, *new.paths), path_arrays(old_first, *old.paths)
    places = np.where(twins >= 0, places_in(old_pairs, twins), -1)
    had = np.append(old.ratios, 0.0)[match_paths(*arrays, places, _old_links(network, earlier))]
    volumes = np.repeat(demand.at(pairs), np.diff(first_path))
    return float(np.maximum(new.ratios - had, 0.0) @ volumes / (demand.sum() or 1.0))


def changed_pairs(before: Routing, after: Routing) -> WideArray:
    """Return the pairs, idle ones too, that two routings on one network split differently."""
    if type(before) is type(after) is ExplicitRouting and before.paths is after.paths:
        return np.unique(after.paths.pair_of[np.abs(after.ratios - before.ratios) > _SAME]).astype(
            np.int64
        )
    pairs = np.union1d(before.stated_pairs, after.stated_pairs)
    old, new = before.in_use(pairs), after.in_use(pairs)
    return np.unique(new.pair_of[np.abs(new.ratios - old.ratios_of(new)) > _SAME])
