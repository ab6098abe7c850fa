"""The links that hold the MLU up, as the link prices name them, and what widening them gains."""

from dataclasses import dataclass

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.errors import InputError
from ssdo.model.demand_list import Demand, DemandLike, DemandList
from ssdo.model.network import Link
from ssdo.paths.base import PathSet
from ssdo.problems.catalogue import DEFAULT
from ssdo.solution import Solution
from ssdo.solving.solver import solve
from ssdo.tasks.progress import quiet

# A first-order method leaves small prices on many links. Those below these shares of the highest
# are dropped, from the largest share, until the rest prove the bound.
_FLOORS = (0.5, 0.2, 0.05, 1e-2, 1e-3, 1e-4, 1e-6)
_DEFAULT_GAP = 1e-3


@dataclass(frozen=True)
class Bottleneck:
    """The capacities of these `links` alone keep the MLU at `lower_bound` or more.

    `shares` are their parts in that proof, largest first, and sum to one. `doubled` is the solution
    once their capacities are doubled, and `doubled_both_ways` once those of the links back are too.
    """

    links: tuple[Link, ...]
    shares: tuple[float, ...]
    lower_bound: float
    doubled: Solution
    doubled_both_ways: Solution


def find_bottleneck(
    solution: Solution, demand: DemandLike, time_limit: float | None = None
) -> Bottleneck:
    """Return the links that the bound of `solution`, which is for `demand`, rests on.

    Other sets of links may be as tight; doubling these then gains nothing. Each of the two solves
    with doubled links has the solution's gap, and `time_limit` seconds. Raises InputError for a
    solution of another objective than the MLU.

    >>> import ssdo
    >>> line = ssdo.all_paths(ssdo.Network("abc", [0, 1], [1, 2], [3, 2]))
    >>> found = find_bottleneck(ssdo.solve(line, {("a", "c"): 3}), {("a", "c"): 3})
    >>> found.links, found.doubled.mlu
    ((('b', 'c'),), 1.0)
    """
    if not (isinstance(solution, Solution) and solution.objective == DEFAULT.name):
        raise InputError(f"a bottleneck is that of the {DEFAULT.label}; give a Solution for that")
    paths, gap = solution.routes or solution.paths, solution.requested_gap or _DEFAULT_GAP
    network, demand = paths.network, paths.checked(demand)
    prices, bound = fewest_prices(
        paths, demand, solution.link_prices, gap, solution.fractional_bound or solution.lower_bound
    )
    links = np.argsort(-prices, kind="stable")[: np.count_nonzero(prices)]

    def doubled(chosen: IntArray) -> Solution:
        capacity = network.circuits.capacity.copy()
        capacity[network.circuits.rows_of(chosen)] *= 2
        with quiet():
            wider = paths.surviving(network.with_circuits(capacity))
            start = solution.routing if isinstance(demand, DemandList) else None
            return solve(wider, demand, gap=gap, time_limit=time_limit, init=start)

    one_way = doubled(links) if len(links) else solution
    backs = np.setdiff1d(network.links_between(network.heads[links], network.tails[links]), links)
    backs = backs[backs >= 0]
    return Bottleneck(
        tuple(network.links[link] for link in links),
        tuple((prices[links] / prices[links].sum()).tolist()),
        bound,
        one_way,
        # A link with no price is no part of the bound, which would still hold if it were wider.
        doubled(np.append(links, backs)) if one_way.link_prices[backs].any() else one_way,
    )


def fewest_prices(
    paths: PathSet, demand: Demand, prices: FloatArray, gap: float, whole: float | None = None
) -> tuple[FloatArray, float]:
    """Return prices on few links that prove as much as `prices`, within `gap`, and their bound.

    `whole` is the bound of all `prices`, if that is known.
    """
    capacity = paths.network.capacity
    prices = np.where(capacity < np.inf, prices, 0.0)
    whole = DEFAULT.bound(paths, demand, prices) if whole is None else whole
    costs = prices * paths.network.inverse_capacity
    if not whole:
        return np.zeros(len(prices)), 0.0
    counts = dict.fromkeys(np.count_nonzero(costs >= floor * costs.max()) for floor in _FLOORS)
    order = np.argsort(-costs, kind="stable")
    for kept in (order[:count] for count in counts):
        # If the links are a cut, prices in proportion to their capacities are exact.
        for values in capacity, prices:
            fewer = np.zeros(len(prices))
            fewer[kept] = values[kept]
            if (bound := DEFAULT.bound(paths, demand, fewer)) * (1 + gap) >= whole:
                return fewer, bound
    return prices, whole
