"""The one place where any method's split ratios are checked and scored."""

import contextlib
import math
import traceback
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from baselines import Metric
from baselines.dropping import routing_and_shares
from experiments.instances.scenarios import Case
from experiments.measurement.cutting import cut_overloads
from ssdo import AllPaths, Igp, InputError, PathSet, Routing, SsdoError, TwoHopPaths, carry_over
from ssdo.arrays import FloatArray, IntArray, places_in
from ssdo.model.demand import checked_matrix
from ssdo.paths.base import refuse_stranded
from ssdo.paths.partial import PartialRouting
from ssdo.paths.sequences import Sequences
from ssdo.paths.some_pairs import SomePairs, fewest_hops
from ssdo.paths.two_hop import TwoHopRouting
from ssdo.problems.base import Objective, checked_prices
from ssdo.problems.catalogue import DEFAULT, OBJECTIVES

# One ratio a path; the `row_of` and `rows` of a two-hop routing; or, where any route may be taken,
# the `pair_of`, `first_hop` and `hops` of the method's own paths, and their ratios.
Splits: TypeAlias = FloatArray | tuple[np.ndarray, ...]


class Score(NamedTuple):
    """Its fields are columns. Where demand may be dropped, all are of what the cut leaves."""

    mlu: float
    stretch: float  # the hops that traffic travels, over those of its shortest candidate paths
    score: float  # by the objective
    lower_bound: float | None = None  # of the optimum, if the method gave link prices
    upper_bound: float | None = None  # the same, if the objective is maximised
    satisfied: float | None = None  # the share of all demand, with a path or not, that is carried
    cut_share: float | None = None  # and the share that was sent, and cut
    metrics: Mapping[str, float] = {}  # the user's own

    @property
    def bound(self) -> float | None:
        """What the link prices prove."""
        return self.lower_bound if self.upper_bound is None else self.upper_bound


class Decision(NamedTuple):
    """A method's answer, once checked. It can carry any matrix, and after any failure."""

    routing: Routing | str  # A text names the weights of an IGP, which finds its way round.
    shares: FloatArray | float = 1.0  # of each pair's demand, that is sent


def decision_of(
    case: Case, splits: Splits | Routing | str, admitted: FloatArray | None = None
) -> Decision:
    """Raises InputError if a pair's ratios are negative, miss one in sum or use a failed link.

    Where demand may be dropped, they may sum to less, and no pair sends more than is `admitted`.
    """
    shown, may_drop = case.shown, case.objective.may_drop
    if isinstance(splits, Routing | str):  # No method can send a Routing, so it has been checked.
        decision = Decision(splits)
    elif may_drop and not isinstance(splits, tuple):
        decision = Decision(*routing_and_shares(shown.paths, _surviving_ratios(shown, splits)))
    else:
        decision = Decision(checked_routing(shown, splits))
    if admitted is None or not may_drop:
        return decision
    seen = shown.demand
    most = np.divide(_checked(admitted, case), seen, out=np.ones(seen.shape), where=seen > 0)
    return decision._replace(shares=np.minimum(decision.shares, most))


def carrying(case: Case, decision: Decision) -> tuple[Routing, FloatArray]:
    """Return the routing that `decision` comes to in `case`, and the traffic that it carries."""
    routing, network = decision.routing, case.paths.network
    if isinstance(routing, str):
        routing = Igp(network, routing).routing(case.demand)
    elif routing.paths.network is not network:
        routing = carry_over(routing, case.paths)
    if case.objective.may_drop:
        return cut_overloads(routing, case.demand * decision.shares)
    return routing, case.demand


def scored(case: Case, decision: Decision, link_prices: FloatArray | None = None) -> Score:
    objective, network = case.objective, case.paths.network
    if isinstance(decision.routing, str) and objective is DEFAULT and not case.scoring.metrics:
        igp = Igp(network, decision.routing)  # Its paths can be too many to list.
        mlu = igp.mlu(case.demand)
        return Score(mlu, _stretch(case, igp.load(case.demand), case.demand), mlu)
    routing, carried = carrying(case, decision)
    load = routing.load(carried)
    utilization = load / network.capacity
    with _blamed(objective):
        value = float(objective.score(routing, carried.copy(), utilization.copy()))
    score = Score(float(utilization.max(initial=0.0)), _stretch(case, load, carried), value)
    score = score._replace(metrics=dict(_measured(case, routing, carried)))
    if objective.may_drop:
        share = (1 - case.unroutable) / (case.demand.sum() or math.inf)  # of all demand, for a unit
        satisfied = float(carried.sum() * share) if case.demand.any() else 1 - case.unroutable
        cut_share = float((case.demand * decision.shares - carried).sum() * share)
        score = score._replace(satisfied=satisfied, cut_share=cut_share)
    if link_prices is None or case.is_misleading:  # The prices are about what the method saw.
        return score
    lower, upper = objective.bracket(value, proven_bound(case, link_prices))
    return score._replace(lower_bound=lower, upper_bound=upper if objective.maximises else None)


def _measured(case: Case, routing: Routing, carried: FloatArray) -> Iterator[tuple[str, float]]:
    for metric in case.scoring.metrics:
        with _blamed(metric):
            matrices = case.intact_demand.copy(), carried.copy()
            value = float(metric.measure(case.paths, routing, *matrices))
        yield metric.name, value


class UsersCodeError(SsdoError):
    """A metric or an objective has failed. That is no fault of the method that it was scoring."""


@contextlib.contextmanager
def users_code(what: str, cure: str) -> Iterator[None]:
    """Report any error as one line, with its place in the first file that is not ours."""
    try:
        yield
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)[2:]
        own = [x for x in frames if "importlib" not in x.filename][:1]
        place = "".join(f"{each.filename}, line {each.lineno}: " for each in own)
        raise UsersCodeError(f"{place}{what} ({type(error).__name__}: {error}); {cure}") from None


def _blamed(owner: Metric | Objective) -> contextlib.AbstractContextManager[None]:
    return users_code(f"{owner.name} cannot be worked out", "mend it, and run the command again")


def proven_bound(case: Case, link_prices: FloatArray) -> float:
    """Return the score that `link_prices` show no routing to beat, or raise InputError."""
    prices = checked_prices(link_prices, case.paths.network)
    is_ours = case.objective in OBJECTIVES  # A user's own objective is promised a matrix.
    demand = case.paths.checked(case.demand) if is_ours else case.demand
    with _blamed(case.objective):
        return float(case.objective.bound(case.paths, demand, prices))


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
    if ratios.shape == (case.intact.n_paths,) != (case.paths.n_paths,):
        listed, marked = case.intact.explicit(), np.zeros(case.intact.network.n_links, bool)
        marked[list(case.damage.links)] = True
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
    pairs = np.flatnonzero(carried)
    shortest = float(_fewest_hops(case.paths, pairs) @ carried.take(pairs))
    return float(load.sum()) / shortest if shortest else 1.0


def _fewest_hops(paths: PathSet, pairs: IntArray) -> FloatArray:
    if isinstance(paths, TwoHopPaths):
        return np.where(paths.linked.take(pairs), 1.0, 2.0)
    if isinstance(paths, AllPaths):
        return fewest_hops(paths.network, pairs).astype(np.float64)
    listed, hops = paths.explicit(), np.zeros(paths.counts.shape)
    served = np.flatnonzero(listed.counts)
    hops.ravel()[served] = np.minimum.reduceat(listed.lengths, listed.first_path[served])
    return hops.take(pairs)
