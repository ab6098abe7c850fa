"""Check a solution from scratch, in plain NumPy and SciPy. Nothing here calls a kernel.

A reader who trusts this file need trust nothing else in the solver.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import FloatArray
from ssdo.demand import checked_matrix, name_pairs
from ssdo.errors import InputError, VerificationError
from ssdo.network import Network
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, checked_demand
from ssdo.paths.explicit import ExplicitPaths
from ssdo.paths.two_hop import TwoHopRouting
from ssdo.solution import Solution, relative_gap

TOLERANCE = 1e-9


class Verified(NamedTuple):
    """What the check computed for itself."""

    mlu: float
    lower_bound: float
    gap: float


def verify(paths: PathSet, demand: ArrayLike, solution: Solution) -> Verified:
    """Recompute the MLU from the solution's splits, and the bound from its link prices.

    Raises VerificationError if a pair's ratios are negative or do not sum to one, if the MLU or
    a utilisation differs from the solution's, or if the prices prove less than its bound.

    If `paths` is `all_paths`, or the solution's bound is for all routes, each pair's cheapest route
    is searched for in the whole network, and the solution's own paths must be such routes.
    """
    network = paths.network
    routes = paths if isinstance(paths, AllPaths) else solution.routes
    matrix = checked_matrix(demand, network) if routes else checked_demand(demand, paths)
    is_own = routes is paths and network.fingerprint == solution.paths.network.fingerprint
    if not (is_own or paths.same_as(solution.paths)):
        raise VerificationError("the solution was made for other paths or another network")
    weights = np.asarray(solution.link_prices, np.float64)
    if weights.shape != (network.n_links,) or not (np.isfinite(weights) & (weights >= 0)).all():
        raise VerificationError("the link prices are not one finite number a link, zero or more")
    unit_prices = weights / network.capacity
    if isinstance(solution.routing, TwoHopRouting):
        load, least = _two_hop(solution.routing, matrix, unit_prices)
    else:
        load, least = _explicit(
            solution.paths.explicit(), solution.routing.ratios, matrix.ravel(), unit_prices
        )
    if routes:
        least = _on_any_route(solution.paths, routes.extra_hops, matrix, unit_prices)

    utilization = load / network.capacity
    mlu = float(utilization.max(initial=0.0))
    bound = least / float(weights.sum()) if weights.any() else 0.0
    if not abs(mlu - solution.mlu) <= TOLERANCE * mlu:
        raise VerificationError(f"the splits give an MLU of {mlu:.10g}, not {solution.mlu:.10g}")
    if not np.allclose(utilization, solution.utilization, rtol=0, atol=TOLERANCE * mlu):
        raise VerificationError("the splits do not give the link utilisations that are stated")
    if not solution.lower_bound <= bound * (1 + TOLERANCE):
        raise VerificationError(
            f"the link prices prove a lower bound of {bound:.10g}, not {solution.lower_bound:.10g}"
            + (f", for {routes.covers}" if routes else "")
        )
    return Verified(mlu, bound, relative_gap(mlu, bound))


def _require_split(paths: PathSet, pairs: np.ndarray, least: FloatArray, total: FloatArray) -> None:
    if (bad := ~((least >= 0) & (np.abs(total - 1) <= TOLERANCE))).any():
        raise VerificationError(
            f"{name_pairs(paths.network, pairs[bad])}: the split ratios are negative, use a "
            "missing link or do not sum to one"
        )


def _explicit(
    paths: ExplicitPaths, ratios: FloatArray, demand: FloatArray, unit_prices: FloatArray
) -> tuple[FloatArray, float]:
    """Return the link loads, and what all demand would pay on its cheapest paths."""
    if ratios.shape != (paths.n_paths,):
        raise VerificationError("the solution does not have one split ratio a path")
    pairs = np.flatnonzero(paths.counts)
    starts = paths.first_path[pairs]
    least, total = np.minimum.reduceat(ratios, starts), np.add.reduceat(ratios, starts)
    _require_split(paths, pairs, least, total)
    flows = ratios * np.repeat(demand, paths.counts.ravel())
    load = np.bincount(paths.hops, np.repeat(flows, paths.lengths), len(unit_prices)).astype(
        np.float64
    )
    prices = np.add.reduceat(unit_prices[paths.hops], paths.first_hop[:-1])
    return load, float(demand[pairs] @ np.minimum.reduceat(prices, starts))


def _two_hop(
    routing: TwoHopRouting, demand: FloatArray, unit_prices: FloatArray
) -> tuple[FloatArray, float]:
    """Do as `_explicit` does, one source at a time. Entry [d, k] is the path through k to d."""
    network, size = routing.paths.network, len(demand)
    outward = np.full((size, size), np.inf)
    outward[network.tails, network.heads] = unit_prices
    onward = np.where(np.eye(size, dtype=bool), 0.0, outward).T
    load, cost = np.zeros((size, size)), 0.0
    for source in range(size):
        prices = outward[source] + onward
        targets = np.flatnonzero(np.isfinite(prices).any(axis=1) & (np.arange(size) != source))
        prices, rows = prices[targets], routing.row_of[source, targets]
        exists = np.isfinite(prices)
        first = np.where(np.isfinite(outward[source, targets]), targets, exists.argmax(axis=1))
        shares = (np.arange(size) == first[:, None]).astype(np.float64)
        shares[rows >= 0] = routing.rows[rows[rows >= 0]]
        least = np.where(exists, shares, -np.abs(shares)).min(axis=1)
        _require_split(routing.paths, source * size + targets, least, shares.sum(axis=1))
        flows = shares * demand[source, targets, None]
        load[source] += flows.sum(axis=0)
        load[:, targets] += flows.T
        cost += float(demand[source, targets] @ prices.min(axis=1))
    return load[network.tails, network.heads], cost


def _on_any_route(
    used: PathSet, extra_hops: int | None, demand: FloatArray, unit_prices: FloatArray
) -> float:
    """Return what all demand would pay on its cheapest routes, having checked the `used` ones."""
    from scipy.sparse import csgraph, csr_array

    network, wanted = used.network, demand > 0
    if (unserved := np.flatnonzero(wanted & (used.counts == 0))).size:
        raise VerificationError(f"{name_pairs(network, unserved)}: demand, but no path for it")
    if isinstance(used, ExplicitPaths):
        try:
            used.check()
        except InputError as error:
            raise VerificationError(str(error)) from None
    # A stored zero is a link that costs nothing.
    graph = csr_array((unit_prices, (network.tails, network.heads)), demand.shape)
    if extra_hops is None:
        return float(demand[wanted] @ csgraph.dijkstra(graph)[wanted])
    most_hops = csgraph.dijkstra(graph, unweighted=True) + min(extra_hops, network.n_nodes)
    listed = used.explicit()
    if (long := listed.pair_of[listed.lengths > most_hops.ravel()[listed.pair_of]]).size:
        raise VerificationError(
            f"{name_pairs(network, np.unique(long))}: a path is over {extra_hops} hops longer than "
            "the shortest"
        )
    return sum(
        float(demand[source, own] @ _within(network, unit_prices, source, most_hops[source])[own])
        for source, own in enumerate(wanted)
        if own.any()
    )


def _within(
    network: Network, unit_prices: FloatArray, source: int, most_hops: FloatArray
) -> FloatArray:
    """Return the price of the cheapest route to each node, by Bellman-Ford: a hop a round."""
    price = np.where(np.arange(network.n_nodes) == source, 0.0, np.inf)
    found, hops = price, 0
    while True:
        last, price, hops = price, price.copy(), hops + 1
        np.minimum.at(price, network.heads, last[network.tails] + unit_prices)
        if (price == last).all():
            return found
        found = np.where(hops <= most_hops, price, found)
