"""The one place where any method's split ratios are checked and scored."""

from typing import NamedTuple, TypeAlias

import numpy as np

from experiments.instances.scenarios import Case
from ssdo import (
    AllPaths,
    ExplicitPaths,
    InputError,
    PathSet,
    Routing,
    Solution,
    TwoHopPaths,
    VerificationError,
    carry_over,
    verify,
)
from ssdo.arrays import FloatArray
from ssdo.paths.base import checked_demand
from ssdo.paths.two_hop import TwoHopRouting

# One ratio a path; the `row_of` and `rows` of a two-hop routing; or, where any route may be taken,
# the `counts`, `first_hop` and `hops` of the method's own paths, and their ratios.
Splits: TypeAlias = FloatArray | tuple[np.ndarray, ...]


class Score(NamedTuple):
    mlu: float
    stretch: float  # the hops that traffic travels, over those of its shortest candidate paths
    lower_bound: float | None  # what the method's link prices prove, if it gave any


def evaluate(case: Case, splits: Splits, link_prices: FloatArray | None = None) -> Score:
    """Raises InputError if a pair's ratios are negative, miss one in sum or use a failed link."""
    routing = _routing(case.shown, splits)
    if case.blind:  # the method's prices are about the intact network
        routing, link_prices = carry_over(routing, case.paths), None
    load = routing.load(case.demand)
    utilization = load / case.paths.network.capacity
    mlu, bound = float(utilization.max(initial=0.0)), None
    if link_prices is not None:
        bound = _bound(case, routing, utilization, link_prices)
    shortest = float((_fewest_hops(case.paths) * case.demand).sum())
    return Score(mlu, float(load.sum()) / shortest if shortest else 1.0, bound)


def proven_bound(case: Case, link_prices: FloatArray) -> float:
    """Return the MLU below which `link_prices` show that no routing lies, or raise InputError."""
    routing = case.paths.shortest_routing()
    return _bound(case, routing, routing.utilization(case.demand), link_prices)


def _bound(case: Case, routing: Routing, utilization: FloatArray, prices: FloatArray) -> float:
    mlu = float(utilization.max(initial=0.0))
    claim = Solution(routing, mlu, 0.0, "stalled", 0.0, "", utilization, prices, [])
    try:
        return verify(case.paths, case.demand, claim).lower_bound
    except VerificationError as error:
        raise InputError(str(error)) from None


def _routing(case: Case, splits: Splits) -> Routing:
    if isinstance(case.paths, AllPaths):
        own = ExplicitPaths(case.paths.network, *splits[:-1])
        own.check()
        checked_demand(case.demand, own)
        return own.routing(splits[-1])
    if isinstance(splits, tuple) and isinstance(case.paths, TwoHopPaths):
        routing = TwoHopRouting(case.paths, *splits)
        routing.check()
        return routing
    ratios = np.asarray(splits)
    if len(case.failed) and ratios.shape == (case.intact.n_paths,):
        listed, marked = case.intact.explicit(), np.zeros(case.intact.network.n_links, bool)
        marked[case.failed] = True
        dead = listed.crossing(marked)
        if (ratios[dead] * case.demand.ravel()[listed.pair_of[dead]] != 0).any():
            raise InputError("traffic is routed over a failed link")
        # Pairs with no demand may still point at failed links; they need some split all the same.
        idle = case.demand.ravel()[listed.pair_of[~dead]] == 0
        ratios = np.where(idle, case.paths.shortest_routing().ratios, ratios[~dead])
    return case.paths.routing(ratios)


def _fewest_hops(paths: PathSet) -> FloatArray:
    if isinstance(paths, TwoHopPaths):
        return np.where(paths.linked, 1.0, 2.0)
    if isinstance(paths, AllPaths):
        return paths.trees.depth.reshape(paths.counts.shape).astype(np.float64)
    listed, hops = paths.explicit(), np.zeros(paths.counts.shape)
    pairs = np.flatnonzero(listed.counts)
    hops.ravel()[pairs] = np.minimum.reduceat(listed.lengths, listed.first_path[pairs])
    return hops
