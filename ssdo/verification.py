"""Check a solution from scratch, in plain NumPy and SciPy. No figure here comes from a kernel.

A reader who trusts this file and `objectives/` need trust nothing else in the solver.
"""

import math
from typing import NamedTuple, get_args

import numpy as np

from ssdo.arrays import FloatArray, places_in
from ssdo.demand import checked_form, name_pairs
from ssdo.demand_list import Demand, DemandLike, DemandList, as_matrix
from ssdo.errors import InputError, VerificationError
from ssdo.network import Network
from ssdo.objectives.base import checked_prices
from ssdo.objectives.catalogue import objective_named
from ssdo.objectives.cheapest import least_hops
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, Routing, checked_demand
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.paths.partial import PartialRouting
from ssdo.paths.some_pairs import SomePairs
from ssdo.paths.two_hop import TwoHopPaths, TwoHopRouting
from ssdo.solution import Solution, Status

TOLERANCE = 1e-9


class Verified(NamedTuple):
    """What the check computed for itself."""

    mlu: float
    lower_bound: float
    gap: float


def verify(paths: PathSet, demand: DemandLike, solution: Solution) -> Verified:
    """Recompute the MLU from the solution's splits, and the bound from its link prices.

    Raises VerificationError if a pair's ratios are negative or do not sum to one, if the MLU or
    a utilisation differs from the solution's, if the prices prove less than its bound, or if it
    is called "proven" and misses the gap that was asked for.

    If `paths` is `all_paths`, or the solution's bound is for all routes, each pair's cheapest route
    is searched for in the whole network, and the solution's own paths must be such routes.
    """
    network, routes = paths.network, paths if isinstance(paths, AllPaths) else solution.routes
    matrix = checked_form(demand, network) if routes else checked_demand(demand, paths)
    is_own = routes is paths and network.fingerprint == solution.paths.network.fingerprint
    if not (is_own or paths.same_as(solution.paths)):
        raise VerificationError("the solution was made for other paths or another network")
    used = solution.paths if is_own else paths
    allowed = AllPaths(network, routes.extra_hops) if routes else paths
    try:
        objective = objective_named(solution.objective)
        prices = checked_prices(solution.link_prices, network)
        with np.errstate(all="ignore"):  # whatever is not finite is rejected below
            utilization = _load(allowed, used, solution.routing, matrix) / network.capacity
    except (ValueError, IndexError) as error:  # An InputError is a ValueError too.
        raise VerificationError(str(error)) from None

    mlu = float(utilization.max(initial=0.0))
    score = objective.score(solution.routing, matrix, utilization)
    _require_equal("an MLU", mlu, solution.mlu)
    _require_equal(f"a score ({objective.label})", score, solution.score)
    if np.shape(solution.utilization) != utilization.shape or not np.allclose(
        utilization, solution.utilization, rtol=0, atol=TOLERANCE * mlu
    ):
        raise VerificationError("the splits do not give the link utilisations that are stated")
    bound = min(objective.bound(allowed, matrix, prices), score)
    if not solution.lower_bound <= bound * (1 + TOLERANCE):
        raise VerificationError(
            f"the link prices prove a lower bound of {bound:.10g}, not {solution.lower_bound:.10g}"
            + (f", for {routes.covers}" if routes else "")
        )
    _require_status(solution, gap := relative_gap(score, bound))
    return Verified(mlu, bound, gap)


def _require_equal(what: str, found: float, stated: float) -> None:
    if not (math.isfinite(found) and abs(found - stated) <= TOLERANCE * abs(found)):
        raise VerificationError(f"the splits give {what} of {found:.10g}, not {stated:.10g}")


def _require_status(solution: Solution, gap: float) -> None:
    if solution.status not in get_args(Status):
        raise VerificationError(f"the status is {solution.status!r:.60}, which no solve gives")
    asked = solution.requested_gap
    if (
        solution.status == "proven"
        and asked is not None
        and not gap <= asked + TOLERANCE * (1 + asked)
    ):
        raise VerificationError(
            f"the status is 'proven', but the gap is {gap:.4%}, and {asked:.4%} was asked for"
        )


def _checked_routes(routing: Routing, routes: AllPaths, listed: DemandList) -> SomePairs:
    """Return the routing's paths, or raise InputError unless they are `routes` for all demand."""
    network, own = routes.network, routing.paths.explicit()
    if isinstance(routing, PartialRouting):  # The paths that it implies are checked with the rest.
        routing.paths.check()
        (some := routing.paths.some.including(network, listed.pairs)).check(network)
    else:  # anew, as the solution's own object may hold stale figures
        (own := ExplicitPaths(network, own.counts, own.first_hop, own.hops)).check()
        some = SomePairs.of(ExplicitRouting(own, routing.ratios))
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


def _load(allowed: PathSet, used: PathSet, routing: Routing, demand: Demand) -> FloatArray:
    """Return the link loads of the ratios on the `used` paths, or raise InputError."""
    if isinstance(routing, TwoHopRouting):
        if not isinstance(used, TwoHopPaths):
            raise InputError("the split ratios are for two-hop paths")
        if isinstance(allowed, AllPaths):
            _checked_routes(used.explicit().shortest_routing(), allowed, DemandList.of(demand))
        return _two_hop_load(TwoHopRouting(used, routing.row_of, routing.rows), as_matrix(demand))
    listed = DemandList.of(demand)
    if isinstance(allowed, AllPaths):
        some = _checked_routes(routing, allowed, listed)
    else:
        some = SomePairs.of(ExplicitRouting(used.explicit(), routing.ratios))
    return _listed_load(allowed.network, some, listed.at(some.grouped()[0]))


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
