"""The one place where any method's split ratios are checked and scored."""

import math
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from baselines.dropping import routing_and_shares
from experiments.instances.scenarios import Case
from experiments.measurement.cutting import cut_overloads
from ssdo import AllPaths, Igp, InputError, PathSet, Routing, TwoHopPaths, carry_over
from ssdo.arrays import FloatArray, places_in
from ssdo.demand import checked_matrix
from ssdo.objectives.base import checked_prices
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
    """Its fields are columns. Where demand may be dropped, all are of what the cut leaves."""

    mlu: float
    stretch: float  # the hops that traffic travels, over those of its shortest candidate paths
    lower_bound: float | None  # of the optimum, if the method gave link prices
    score: float  # by the objective
    upper_bound: float | None = None  # the same, if the objective is maximised
    satisfied: float | None = None  # the share of all demand, with a path or not, that is carried
    cut_share: float | None = None  # and the share that was sent, and cut

    @property
    def bound(self) -> float | None:
        """What the link prices prove."""
        return self.lower_bound if self.upper_bound is None else self.upper_bound


def evaluate(
    case: Case,
    splits: Splits | Routing | str,
    link_prices: FloatArray | None = None,
    admitted: FloatArray | None = None,
) -> Score:
    """Raises InputError if a pair's ratios are negative, miss one in sum or use a failed link.

    Where demand may be dropped, they may sum to less, and no pair sends more than is `admitted`.
    A text names the weights of an IGP, which finds its way round failures even in a blind case.
    """
    objective, shown, sent = case.objective, case.shown, case.demand
    if isinstance(splits, str):
        igp = Igp(case.paths.network, splits)
        if objective is DEFAULT:  # Its paths can be too many to list.
            load, mlu = igp.load(sent), igp.mlu(sent)
            return Score(mlu, _stretch(case, load, sent), None, mlu)
        return evaluate(replace(case, blind=False), igp.routing(sent))
    if isinstance(splits, Routing):  # No method can send one, so it has been checked.
        routing = splits
    elif objective.may_drop and not isinstance(splits, tuple):
        routing, shares = routing_and_shares(shown.paths, _surviving_ratios(shown, splits))
        sent = sent * shares
    else:
        routing = checked_routing(shown, splits)
    if case.blind:  # the method's prices are about the intact network
        routing, link_prices = carry_over(routing, case.paths), None
    carried, satisfied, cut_share = sent, None, None
    if objective.may_drop:
        sent = sent if admitted is None else np.minimum(sent, _checked(admitted, case))
        routing, carried = cut_overloads(routing, sent)
        share = (1 - case.unroutable) / (case.demand.sum() or math.inf)  # of all demand, for a unit
        satisfied = float(carried.sum() * share) if case.demand.any() else 1 - case.unroutable
        cut_share = float((sent - carried).sum() * share)
    load = routing.load(carried)
    utilization = load / case.paths.network.capacity
    value = objective.score(routing, carried, utilization)
    mlu = float(utilization.max(initial=0.0))
    score = Score(mlu, _stretch(case, load, carried), None, value, None, satisfied, cut_share)
    if link_prices is None:
        return score
    lower, upper = objective.bracket(value, proven_bound(case, link_prices))
    return score._replace(lower_bound=lower, upper_bound=upper if objective.maximises else None)


def proven_bound(case: Case, link_prices: FloatArray) -> float:
    """Return the score that `link_prices` show no routing to beat, or raise InputError."""
    prices = checked_prices(link_prices, case.paths.network)
    demand = checked_demand(case.demand, case.paths, copy=False)
    return case.objective.bound(case.paths, demand, prices)


def _checked(admitted: FloatArray, case: Case) -> FloatArray:
    try:
        return checked_matrix(admitted, case.paths.network)
    except InputError as error:
        raise InputError(f"in the admitted traffic, {error}") from None


def checked_routing(case: Case, splits: Splits) -> Routing:
    """Return the routing that carries all the demand, or raise InputError."""
    if isinstance(case.paths, AllPaths):
        return _on_own_paths(case.paths, case.demand, *splits)
    if isinstance(splits, tuple) and isinstance(case.paths, TwoHopPaths):
        routing = TwoHopRouting(case.paths, *splits)
        routing.check()
        return routing
    return case.paths.routing(_surviving_ratios(case, splits))


def _surviving_ratios(case: Case, splits: Splits) -> FloatArray:
    """A method may give a ratio for each path of the intact network."""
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
    return ratios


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


def _stretch(case: Case, load: FloatArray, carried: FloatArray) -> float:
    shortest = float((_fewest_hops(case.paths) * carried).sum())
    return float(load.sum()) / shortest if shortest else 1.0


def _fewest_hops(paths: PathSet) -> FloatArray:
    if isinstance(paths, TwoHopPaths):
        return np.where(paths.linked, 1.0, 2.0)
    if isinstance(paths, AllPaths):
        return paths.trees.depth.reshape(paths.counts.shape).astype(np.float64)
    listed, hops = paths.explicit(), np.zeros(paths.counts.shape)
    pairs = np.flatnonzero(listed.counts)
    hops.ravel()[pairs] = np.minimum.reduceat(listed.lengths, listed.first_path[pairs])
    return hops
