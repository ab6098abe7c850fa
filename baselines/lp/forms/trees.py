"""The optimum over every route, by generating both columns and rows (Dantzig and Wolfe, 1960).

A column moves all traffic of a group of sources from their first shortest-path trees to others.
The LP only mixes columns, on the links that have been too busy, and its prices ask for the next.
"""

import time
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from baselines.lp.backends import highs
from baselines.lp.backends.options import time_left
from baselines.lp.forms.few_demands import cheapest_paths, flows_on, mixed_routing
from ssdo import AllPaths, Network, Routing
from ssdo.arrays import FloatArray, IntArray
from ssdo.engine.special.flows.adoption import routing_of_flows
from ssdo.model.demand_list import Demand, DemandList
from ssdo.problems.cheapest import predecessors

_FIRST_LINKS = 8  # each later round may double them
_WORTH_ADDING = -1e-7  # a reduced cost, at HiGHS's own tolerance
_MEMORY = 0.5  # the share of the best bound's prices in those of a search, which steadies them
_NUDGE = 0.01  # of the gap: what all links' prices gain, so that ties go to spare room
_DISLIKE = 1.5  # the logarithm of the busiest link's nudge over an empty one's
_FEW = 0.02  # With demand on a smaller share of the pairs, each is traced by itself.
_SHORTEST = 1e-300  # a length, since SciPy may take zero for no link
DUAL, PRIMAL = 1, 4  # HiGHS's simplex strategies: new rows leave the basis fit for the first
SIMPLEX = {
    "solver": "simplex",
    "presolve": "off",
    "small_matrix_value": 1e-12,
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex
    "primal_simplex_bound_perturbation_multiplier": 0.0,
}


class Mixture(NamedTuple):
    routing: Routing
    link_prices: FloatArray
    seconds: float  # inside the solver


class _Part(NamedTuple):
    """Each source sends its share on its cheapest routes at these prices."""

    shares: FloatArray
    prices: FloatArray


def _lengths(network: Network, prices: FloatArray) -> FloatArray:
    """Return the links' lengths, given `prices` of their utilisations."""
    return np.maximum(prices * network.inverse_capacity, _SHORTEST)


def _cheapest_flows(network: Network, demand: Demand, prices: FloatArray) -> Any:
    """Return each source's flows on its cheapest routes: sparse if the demand is a list."""
    lengths = _lengths(network, prices)
    if isinstance(demand, DemandList):
        return flows_on(network, demand, cheapest_paths(network, demand, lengths))
    return tree_flows(network, demand, predecessors(network, lengths, np.arange(network.n_nodes)))


def _routing(routes: AllPaths, demand: Demand, parts: list[_Part], first_flows: Any) -> Routing:
    """The first part, with `first_flows`, takes what the others leave.

    It searches again, since every round's flows could fill the memory.
    """
    network, rest = routes.network, (parts[0].shares - sum(x.shares for x in parts[1:])).clip(0.0)
    if isinstance(demand, DemandList):
        found = (cheapest_paths(network, demand, _lengths(network, x.prices)) for x in parts)
        return mixed_routing(
            network, demand, zip([rest, *(x.shares for x in parts[1:])], found, strict=True)
        )
    flows = rest[:, None] * first_flows
    for shares, prices in parts[1:]:
        flows += shares[:, None] * _cheapest_flows(network, demand, prices)
    return routing_of_flows(routes, demand, flows)


def _by_group(summing: sparse.csr_array, flows: Any) -> FloatArray:
    return (summing @ flows).toarray() if sparse.issparse(flows) else summing @ flows


def tree_flows(network: Network, demand: FloatArray, before: IntArray) -> FloatArray:
    """Return each source's flows on its tree, which is a row of SciPy's predecessors."""
    size = network.n_nodes
    rows, nowhere = size * np.arange(size)[:, None], size * size
    above = np.append(np.where(before < 0, nowhere, rows + before), nowhere)
    through = np.append(demand, 0.0)
    while above.min() < nowhere:  # each turn doubles the depth of the subtrees that are summed
        through += np.bincount(above, through, len(through))
        above = above[above]
    arriving = through[:-1].reshape(size, size)[:, network.heads]
    return np.where(before[:, network.heads] == network.tails, arriving, 0.0)


class _Master:
    """The LP: the MLU and then the columns, on a row for each group and then for some links."""

    def __init__(self, first: FloatArray, groups: int, time_limit: float | None) -> None:
        self._first, self._groups, self._time_limit = first, groups, time_limit
        self._changes: list[FloatArray] = []  # of each column, to the utilisations
        self.links: IntArray = np.empty(0, np.int64)
        self.utilization, self.value, self.seconds = first, 0.0, 0.0
        self.shares, self.link_prices, self.group_prices = np.zeros((3, 0))
        self._solver = highs.new_solver(**SIMPLEX)
        self._solver.addVar(0.0, np.inf)
        self._solver.changeColCost(0, 1.0)
        highs.add_rows(self._solver, np.zeros((groups, 1)), np.ones(groups))

    def add_links(self, links: IntArray) -> None:
        entries = [np.full(len(links), -1.0), *(change[links] for change in self._changes)]
        highs.add_rows(self._solver, np.transpose(entries), -self._first[links])
        self.links = np.append(self.links, links)
        self._solve(DUAL)

    def add_columns(self, groups: IntArray, changes: FloatArray) -> None:
        own = np.arange(self._groups) == groups[:, None]
        entries = np.hstack((own, changes[:, self.links]))
        highs.add_columns(self._solver, entries, np.zeros(len(own)))
        self._changes.extend(changes)
        self._solve(PRIMAL)

    def _solve(self, strategy: int) -> None:
        time_left(self._time_limit, self.seconds)
        self._solver.setOptionValue("simplex_strategy", strategy)
        began = time.perf_counter()
        self._solver.run()
        self.seconds += time.perf_counter() - began
        values, prices = highs.optimum(self._solver)
        self.value, self.shares = float(values[0]), values[1:].clip(0.0)
        self.group_prices, self.link_prices = prices[: self._groups], np.zeros_like(self._first)
        self.link_prices[self.links] = prices[self._groups :].clip(0.0)
        used = np.flatnonzero(self.shares)
        self.utilization = self._first + sum(self.shares[x] * self._changes[x] for x in used)


def mix_trees(
    routes: AllPaths, matrix: FloatArray, groups: int, gap: float, time_limit: float | None
) -> Mixture:
    """Route a checked `matrix` within `gap` of the optimum. Some link's capacity is finite."""
    network, is_sparse = routes.network, np.count_nonzero(matrix) < _FEW * matrix.size
    demand = DemandList.of(matrix) if is_sparse else matrix
    size, finite = network.n_nodes, np.isfinite(network.capacity)
    group_of, best = np.arange(size) % groups, finite / finite.sum()
    summing = sparse.csr_array((np.ones(size), (group_of, np.arange(size))))
    flows, parts = _cheapest_flows(network, demand, best), [_Part(np.ones(size), best)]
    unit = float(flows.sum(axis=0) / network.capacity @ best)  # a lower bound, as is any such mean
    if unit == 0:
        return Mixture(_routing(routes, demand, parts, flows), best, 0.0)
    capacity, bound, centre = network.capacity * unit, 0.0, np.zeros_like(best)
    first = _by_group(summing, flows) / capacity
    master = _Master(first.sum(axis=0), len(first), time_limit)
    searches: list[tuple[FloatArray, IntArray]] = []  # prices, and the groups that gained a column
    while master.utilization.max() > bound * (1 + gap):
        busy = master.utilization
        over = np.setdiff1d(np.flatnonzero(busy > master.value * (1 + gap / 4)), master.links)
        if len(over):
            master.add_links(over[np.argsort(-busy[over])[: max(_FIRST_LINKS, len(master.links))]])
            continue
        nudge = finite * np.exp(_DISLIKE * busy / busy.max())
        for memory in (_MEMORY, 0.0) if searches else (0.0,):
            steadied = memory * centre + (1 - memory) * master.link_prices
            prices = steadied + _NUDGE * gap * nudge / nudge.sum()
            found = _by_group(summing, _cheapest_flows(network, demand, prices)) / capacity
            if (mean := found.sum(axis=0) @ prices / prices.sum()) > bound:
                bound, centre, best = mean, steadied, prices / prices.sum()
            reduced = (found - first) @ master.link_prices + master.group_prices
            if len(gaining := np.flatnonzero(reduced < _WORTH_ADDING)):
                break
        if not len(gaining) or busy.max() <= bound * (1 + gap):
            break
        master.add_columns(gaining, (found - first)[gaining])
        searches.append((prices, gaining))
    ends = np.cumsum([len(gaining) for _, gaining in searches], dtype=int)
    for (prices, movers), shares in zip(searches, np.split(master.shares, ends), strict=False):
        if shares.any():
            own = np.bincount(movers, shares, len(first)).astype(np.float64)
            parts.append(_Part(own[group_of], prices))
    return Mixture(_routing(routes, demand, parts, flows), best, master.seconds)
