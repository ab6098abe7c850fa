"""Column generation: solve on a few listed paths, add the routes that its prices favour, repeat.

It is slower than moving flows, but can limit hops, and its memory follows the paths in use.
"""

import numpy as np

from ssdo.algorithms.plus.listed.search import minimise_listed
from ssdo.algorithms.shared.bounds import SAFETY, tightest_cut
from ssdo.algorithms.shared.outcome import Outcome
from ssdo.algorithms.shared.progress import Progress
from ssdo.arrays import FloatArray, IntArray
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.cheapest import Cheapest
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.paths.sequences import Sequences, arranged, joined, pairs_of

# A round is solved to this share of the gap that is left, and at least to the second figure. Early
# rounds need only say where the bottleneck is.
_ROUND_SHARE, _LOOSEST = 0.2, 0.02
_LAST_SHARE = 0.5  # of the gap asked for, which leaves the rest for routes that gain very little
# Prices name only the present bottleneck. A second search adds this share of weights that fall by e
# for each 1 / _SHARPNESS of the MLU, and so finds ways round the next ones too.
_SOFT_SHARE, _SHARPNESS = 0.5, 20.0
_CHEAPER = 1 - 1e-9  # a route that saves less is one that rounding has priced otherwise
# Of all the savings on offer. Fewer pairs make a round cheaper, and more make fewer rounds.
_SAVINGS_TAKEN = 0.95
_HEADWAY = 0.9  # unused paths are dropped once the gap has fallen to this share, so never in a loop
_MOST_IDLE_ROUNDS = 100  # with no headway


def generate_columns(
    routes: AllPaths,
    demand: FloatArray,
    factor: float,
    progress: Progress,
    start: ExplicitRouting,
    proof: Outcome | None,
    prices: FloatArray | None,
) -> Outcome:
    """Do as `search.minimise` does. `proof` has a bound that is known to hold for all `routes`."""
    volume, capacity = demand.ravel(), routes.network.capacity
    utilization = start.load(demand) / capacity
    best = Outcome(start, utilization, float(utilization.max()), *_node_cut(routes, demand))
    best = best.with_bound_of(proof or best)
    progress.record(best.mlu)
    routing, mark, idle, gap = start, np.inf, 0, np.inf
    while best.mlu > best.bound * factor and not progress.expired and idle < _MOST_IDLE_ROUNDS:
        listed = routing.paths
        paths = Sequences(listed.first_hop, listed.hops)
        offers = [prices] if prices is not None and prices.sum() > 0 else []
        for weights in (*offers, _softened(best, offers, capacity)):
            cheapest = Cheapest(routes, weights / capacity)
            bound = (1 - SAFETY) * float(volume @ cheapest.price) / weights.sum()
            best = best.with_bound_of(best._replace(bound=bound, weights=weights / weights.sum()))
            pairs = _gainers(listed, paths, weights / capacity, cheapest.price, volume)
            if best.mlu <= best.bound * factor:
                return _pruned(routes, best)
            paths = joined(paths, cheapest.paths(pairs))

        shortfall, last_gap = best.mlu - best.bound, gap
        gap = min(_ROUND_SHARE * shortfall / best.mlu, _LOOSEST, last_gap)
        gap = max(gap, _LAST_SHARE * (factor - 1))
        if len(paths.hops) == len(listed.hops) and gap >= last_gap:
            break
        ratios = np.zeros(len(paths.first_hop) - 1)
        ratios[: listed.n_paths] = routing.ratios
        kept = np.ones(len(ratios), bool)
        idle += 1
        if shortfall < _HEADWAY * mark:
            kept[: listed.n_paths], mark, idle = routing.ratios > 0, shortfall, 0
        listed, order = arranged(routes.network, paths, np.flatnonzero(kept))
        routing = ExplicitRouting(listed, ratios[kept][order])
        found = minimise_listed(listed, demand, 1 + gap, progress, routing, prices)
        routing, prices = ExplicitRouting(listed, found.routing.ratios), found.weights
        if found.mlu < best.mlu:
            best = found._replace(bound=best.bound, weights=best.weights)
    return _pruned(routes, best)


def _node_cut(routes: AllPaths, demand: FloatArray) -> tuple[float, FloatArray]:
    bound, links = tightest_cut(routes.network, demand)
    capacity, weights = routes.network.capacity, np.zeros(routes.network.n_links)
    if bound > 0:
        weights[links] = capacity[links] / capacity[links].sum()
    return bound, weights


def _softened(best: Outcome, offers: list[FloatArray], capacity: FloatArray) -> FloatArray:
    soft = np.exp(_SHARPNESS * (best.utilization / best.mlu - 1)) * np.isfinite(capacity)
    return sum((each / each.sum() for each in offers), _SOFT_SHARE * soft / soft.sum())


def _gainers(
    listed: ExplicitPaths, paths: Sequences, cost: FloatArray, price: FloatArray, volume: FloatArray
) -> IntArray:
    """Return the pairs that have most to save by a route at `price`, over any of their `paths`."""
    known = np.full(len(price), np.inf)
    everyone = np.arange(len(paths.first_hop) - 1)
    own = np.add.reduceat(cost[paths.hops], paths.first_hop[:-1])
    np.minimum.at(known, pairs_of(listed.network, paths, everyone), own)
    pairs = np.flatnonzero((price < _CHEAPER * known) & (volume > 0))
    savings = (known[pairs] - price[pairs]) * volume[pairs]
    order = np.argsort(-savings, kind="stable")
    taken = np.searchsorted(np.cumsum(savings[order]), _SAVINGS_TAKEN * savings.sum()) + 1
    return pairs[order[:taken]]


def _pruned(routes: AllPaths, outcome: Outcome) -> Outcome:
    listed, ratios = outcome.routing.paths.explicit(), outcome.routing.ratios
    used = np.flatnonzero(ratios)
    paths, order = arranged(routes.network, Sequences(listed.first_hop, listed.hops), used)
    return outcome._replace(routing=ExplicitRouting(paths, ratios[used][order]))
