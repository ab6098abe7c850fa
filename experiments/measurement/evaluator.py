"""The one place where any method's split ratios are checked and scored."""

from typing import NamedTuple, TypeAlias

import numpy as np

from experiments.instances.scenarios import Case
from ssdo import AllPaths, InputError, PathSet, Routing, TwoHopPaths, carry_over
from ssdo.arrays import FloatArray, places_in
from ssdo.objectives.base import Objective, checked_prices
from ssdo.objectives.catalogue import DEFAULT
from ssdo.paths.base import checked_demand, refuse_stranded
from ssdo.paths.partial import PartialRouting
from ssdo.paths.sequences import Sequences
from ssdo.paths.some_pairs import SomePairs
from ssdo.paths.two_hop import TwoHopRouting

# One ratio a path; the `row_of` and `rows` of a two-hop routing; or, where any route may be taken,
# the `pair_of`, `first_hop` and `hops` of the method's own paths, and their ratios.
Splits: TypeAlias = FloatArray | tuple[np.ndarray, ...]


class Score(NamedTuple):
    mlu: float
    stretch: float  # the hops that traffic travels, over those of its shortest candidate paths
    lower_bound: float | None  # what the method's link prices prove, if it gave any


def evaluate(
    case: Case,
    splits: Splits,
    link_prices: FloatArray | None = None,
    objective: Objective = DEFAULT,
) -> Score:
    """Raises InputError if a pair's ratios are negative, miss one in sum or use a failed link."""
    routing = _routing(case.shown, splits)
    if case.blind:  # the method's prices are about the intact network
        routing, link_prices = carry_over(routing, case.paths), None
    load = routing.load(case.demand)
    score = objective.score(routing, case.demand, load / case.paths.network.capacity)
    bound = None if link_prices is None else min(proven_bound(case, link_prices, objective), score)
    shortest = float((_fewest_hops(case.paths) * case.demand).sum())
    return Score(score, float(load.sum()) / shortest if shortest else 1.0, bound)


def proven_bound(case: Case, link_prices: FloatArray, objective: Objective = DEFAULT) -> float:
    """Return the score below which `link_prices` show that no routing lies, or raise InputError."""
    prices = checked_prices(link_prices, case.paths.network)
    return objective.bound(case.paths, checked_demand(case.demand, case.paths, copy=False), prices)


def _routing(case: Case, splits: Splits) -> Routing:
    if isinstance(case.paths, AllPaths):
        return _on_own_paths(case.paths, case.demand, *splits)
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


def _on_own_paths(routes: AllPaths, demand: FloatArray, *arrays: np.ndarray) -> Routing:
    pair_of, first_hop, hops, ratios = arrays
    network, wanted = routes.network, np.flatnonzero(demand)
    some = SomePairs(pair_of.astype(np.int64), Sequences(first_hop, hops), ratios)
    some.check(network)
    some.check_ratios(network)
    some = some.only(np.arange(len(ratios)))
    if len(some.within(network, routes.slack).ratios) < len(ratios):
        raise InputError(f"a path is over {routes.extra_hops} hops longer than the shortest")
    refuse_stranded(network, wanted[places_in(some.pair_of, wanted) < 0])
    return PartialRouting.of(network, some)


def _fewest_hops(paths: PathSet) -> FloatArray:
    if isinstance(paths, TwoHopPaths):
        return np.where(paths.linked, 1.0, 2.0)
    if isinstance(paths, AllPaths):
        return paths.trees.depth.reshape(paths.counts.shape).astype(np.float64)
    listed, hops = paths.explicit(), np.zeros(paths.counts.shape)
    pairs = np.flatnonzero(listed.counts)
    hops.ravel()[pairs] = np.minimum.reduceat(listed.lengths, listed.first_path[pairs])
    return hops
