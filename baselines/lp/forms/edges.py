"""The edge LP, aggregated by source: a variable for each source's flow on each link."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from baselines.lp.backends.highs import AT_LOWER, AT_UPPER, BASIC
from baselines.lp.backends.options import Basis
from baselines.lp.backends.program import Program
from baselines.lp.forms.trees import tree_flows
from ssdo import AllPaths
from ssdo.arrays import FloatArray, IntArray
from ssdo.problems.cheapest import predecessors
from ssdo.problems.mlu import tightest_cut

_FREE_LINK = 1e-9  # the length of a link of infinite capacity, where the widest other has 1


class EdgeModel(NamedTuple):
    """Rows for the links of finite capacity, and then for each source at each node it reaches."""

    routes: AllPaths
    demand: FloatArray
    program: Program
    sources: IntArray  # of each variable but the MLU
    links: IntArray
    unit: float  # of flow

    def flows(self, values: FloatArray) -> FloatArray:
        """Return a row of link flows for each node."""
        network = self.routes.network
        flows = np.zeros((network.n_nodes, network.n_links))
        flows[self.sources, self.links] = values[:-1] * self.unit
        return flows

    def link_prices(self, row_prices: FloatArray) -> FloatArray:
        capacity = self.routes.network.capacity
        weights, finite = np.zeros(len(capacity)), np.isfinite(capacity)
        weights[finite] = np.maximum(row_prices[: finite.sum()], 0.0) * capacity[finite]
        return weights / (weights.sum() or 1.0)

    def tree_basis(self, length: str) -> Basis:
        """Return the vertex at which all traffic takes shortest paths, by "hops" or "capacity"."""
        network, demand = self.routes.network, self.demand
        lengths = np.maximum(network.inverse_capacity, _FREE_LINK)
        lengths = lengths if length == "capacity" else np.ones(network.n_links)
        before = predecessors(network, lengths, np.arange(network.n_nodes))
        on_tree = before[self.sources, network.heads[self.links]] == network.tails[self.links]
        load = tree_flows(network, demand, before).sum(axis=0)
        rows, n_finite = np.full(self.program.matrix.shape[0], AT_LOWER), len(self.program.upper)
        rows[:n_finite] = BASIC
        rows[np.argmax((load / network.capacity)[np.isfinite(network.capacity)])] = AT_UPPER
        return Basis(np.append(np.where(on_tree, BASIC, AT_LOWER), BASIC), rows)


def edge_count(routes: AllPaths, demand: FloatArray) -> int:
    """Return the most variables that the model can have."""
    return int(demand.any(axis=1).sum()) * routes.network.n_links


def build_edge_model(routes: AllPaths, demand: FloatArray) -> EdgeModel:
    """`demand` has been checked, and loads some link of finite capacity on shortest paths.

    Flows are in units of the mean demand, and the MLU in those of the busiest node's cut.
    """
    network, unit = routes.network, float(demand[demand > 0].mean())
    reached = (routes.counts > 0) & demand.any(axis=1, keepdims=True)
    passed = (reached & network.transit) | np.eye(network.n_nodes, dtype=bool)
    sources, links = np.nonzero(passed[:, network.tails] & reached[:, network.heads])
    finite, columns = np.isfinite(network.capacity), np.arange(len(links))
    n_finite = int(finite.sum())
    link_row = np.where(finite, np.cumsum(finite) - 1, -1)
    node_row = np.where(reached, n_finite + np.cumsum(reached).reshape(reached.shape) - 1, -1)
    mlu_unit = tightest_cut(network, demand)[0] or float(demand.sum() / network.capacity_unit)
    rows = (
        link_row[links],
        node_row[sources, network.heads[links]],
        node_row[sources, network.tails[links]],
        np.arange(n_finite),
    )
    row, ones = np.concatenate(rows), np.ones(len(links))
    column = np.concatenate((columns, columns, columns, np.full(n_finite, len(links))))
    value = np.concatenate((ones, ones, -ones, -network.capacity[finite] * mlu_unit / unit))
    shape = n_finite + int(reached.sum()), len(links) + 1
    matrix = sparse.csc_array((value[row >= 0], (row[row >= 0], column[row >= 0])), shape)
    program = Program(matrix, np.zeros(n_finite), equal=demand[reached] / unit)
    return EdgeModel(routes, demand, program, sources, links, unit)
