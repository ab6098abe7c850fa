"""Check that splits and traffic are allowed, and sum the loads that they give."""

import numpy as np

from ssdo.arrays import FloatArray, places_in
from ssdo.errors import InputError
from ssdo.model.demand import checked_list, name_pairs
from ssdo.model.demand_list import Demand, DemandList, as_matrix
from ssdo.model.network import Network
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.checks import refuse_transit
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.paths.partial import PartialRouting
from ssdo.paths.sequences import taken
from ssdo.paths.some_pairs import SomePairs
from ssdo.paths.two_hop import TwoHopPaths, TwoHopRouting
from ssdo.problems.cheapest import least_hops
from ssdo.solution import Solution

TOLERANCE = 1e-9


def checked_admitted(paths: PathSet, demand: Demand, solution: Solution) -> DemandList:
    """Return the traffic that the solution carries, or raise InputError unless it can be."""
    if solution.carried is None:
        raise InputError("the solution does not say what traffic is admitted")
    try:
        admitted = checked_list(solution.carried, paths.network)
    except InputError as error:
        raise InputError(f"in the admitted traffic, {error}") from None
    is_over = admitted.volumes > DemandList.of(demand).at(admitted.pairs) * (1 + TOLERANCE)
    if is_over.any():
        pairs = name_pairs(paths.network, admitted.pairs[is_over])
        raise InputError(f"{pairs}: more traffic is admitted than the demand")
    if not paths.routes and (lost := paths.counts.ravel()[admitted.pairs] == 0).any():
        pairs = name_pairs(paths.network, admitted.pairs[lost])
        raise InputError(f"{pairs}: traffic is admitted, but has no path")
    return admitted


def checked_load(allowed: PathSet, used: PathSet, routing: Routing, demand: Demand) -> FloatArray:
    """Return the link loads of the ratios on the `used` paths, or raise InputError."""
    if isinstance(routing, TwoHopRouting):
        if not isinstance(used, TwoHopPaths):
            raise InputError("the split ratios are for two-hop paths")
        if allowed.routes:
            _checked_routes(
                used.explicit().shortest_routing(), allowed.routes, DemandList.of(demand)
            )
        return _two_hop_load(TwoHopRouting(used, routing.row_of, routing.rows), as_matrix(demand))
    listed = DemandList.of(demand)
    if allowed.routes:
        some = _checked_routes(routing, allowed.routes, listed)
    else:
        some = ExplicitRouting(used.explicit(), routing.ratios).stated()
    return _listed_load(allowed.network, some, listed.at(some.grouped()[0]))


def _checked_routes(routing: Routing, routes: AllPaths, listed: DemandList) -> SomePairs:
    """Return the routing's paths, or raise InputError unless they are `routes` for all demand."""
    network, own = routes.network, routing.paths.explicit()
    if isinstance(routing, PartialRouting):  # The paths that it implies are checked with the rest.
        routing.paths.check()
        (some := routing.paths.some.including(network, listed.pairs)).check(network)
    else:  # anew, as the solution's own object may hold stale figures
        (own := ExplicitPaths(network, own.counts, own.first_hop, own.hops)).check()
        some = ExplicitRouting(own, routing.ratios).stated()
    (pairs, first_path), lengths = some.grouped(), np.diff(some.paths.first_hop)
    if (unserved := listed.pairs[places_in(pairs, listed.pairs) < 0]).size:
        raise InputError(f"{name_pairs(network, unserved)}: demand, but no path for it")
    if routes.extra_hops is not None:
        most = np.repeat(least_hops(network, pairs) + routes.slack, np.diff(first_path))
        if (long := some.pair_of[lengths > most]).size:
            raise InputError(
                f"{name_pairs(network, np.unique(long))}: a path is over {routes.extra_hops} hops "
                "longer than the shortest"
            )
    return some


def _require_split(
    network: Network, pairs: np.ndarray, least: FloatArray, total: FloatArray
) -> None:
    if (bad := ~((least >= 0) & (np.abs(total - 1) <= TOLERANCE))).any():
        raise InputError(
            f"{name_pairs(network, pairs[bad])}: the split ratios are negative, use a "
            "missing link or do not sum to one"
        )


def _listed_load(network: Network, some: SomePairs, volumes: FloatArray) -> FloatArray:
    """`volumes` has one for each pair that is listed."""
    (pairs, first_path), ratios = some.grouped(), some.ratios
    if ratios.shape != some.pair_of.shape:
        raise InputError("the solution does not have one split ratio a path")
    least, total = (each.reduceat(ratios, first_path[:-1]) for each in (np.minimum, np.add))
    _require_split(network, pairs, least, total)
    if network.no_transit:
        refuse_transit(network, *taken(some.paths, np.flatnonzero(ratios)))
    flows = np.repeat(
        ratios * np.repeat(volumes, np.diff(first_path)), np.diff(some.paths.first_hop)
    )
    return np.bincount(some.paths.hops, flows, network.n_links).astype(np.float64)


def _two_hop_load(routing: TwoHopRouting, demand: FloatArray) -> FloatArray:
    """This takes one source at a time. Entry [d, k] is the path through k to d."""
    routing.check(ratios=False)
    network, size = routing.paths.network, len(demand)
    linked = network.link_matrix >= 0
    onward, load = (linked | np.eye(size, dtype=bool)).T, np.zeros((size, size))
    for source in range(size):
        exists = linked[source] & onward
        targets = np.flatnonzero(exists.any(axis=1) & (np.arange(size) != source))
        exists, rows = exists[targets], routing.row_of[source, targets]
        first = np.where(linked[source, targets], targets, exists.argmax(axis=1))
        shares = (np.arange(size) == first[:, None]).astype(np.float64)
        shares[rows >= 0] = routing.rows[rows[rows >= 0]]
        least = np.where(exists, shares, -np.abs(shares)).min(axis=1)
        _require_split(network, source * size + targets, least, shares.sum(axis=1))
        flows = shares * demand[source, targets, None]
        load[source] += flows.sum(axis=0)
        load[:, targets] += flows.T
    return load[network.tails, network.heads]
