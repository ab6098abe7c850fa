"""Overloaded instances, and an LP for the most traffic that shares no code with the project."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import ssdo
from tests.routes import enumerated, wan

KINDS = ["listed", "two-hop", "all", "extra-hops"]
_TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


def overloaded(seed, kind, most_nodes=12, decades=3):
    """Paths of a `kind`, and demand of which some has no path and often much does not fit."""
    network, demand = wan(seed, most_nodes, decades)
    random = np.random.default_rng(seed)
    demand = demand + (random.random(demand.shape) < 0.1)
    if seed % 3:  # The others are full of ties.
        demand *= 10 ** random.uniform(-1, decades)
    if kind == "listed":
        search = ssdo.edge_disjoint_paths if seed % 2 else ssdo.k_shortest_paths
        return search(network, 1 + seed % 7, cache=False), demand
    if kind == "two-hop":
        return ssdo.two_hop_paths(network), demand
    return ssdo.all_paths(network, None if kind == "all" else seed % 3), demand


def most_traffic(paths, demand):
    network, demand = paths.network, demand * (1 - np.eye(len(demand)))
    if isinstance(paths, ssdo.AllPaths):
        if paths.extra_hops is None:
            return _on_edges(network, demand)
        paths = enumerated(network, paths.extra_hops)
    listed, finite = paths.explicit(), np.isfinite(network.capacity)
    columns = np.arange(listed.n_paths)
    links = sparse.csr_array(
        (np.ones(len(listed.hops)), (listed.hops, np.repeat(columns, listed.lengths))),
        (network.n_links, len(columns)),
    )
    pairs = sparse.csr_array(
        (np.ones(len(columns)), (listed.pair_of, columns)), (demand.size, len(columns))
    )
    limits = np.append(network.capacity[finite], demand)
    solved = linprog(
        -np.ones(len(columns)), sparse.vstack([links[finite], pairs]), limits, options=_TIGHT
    )
    assert solved.success
    return -solved.fun


def _on_edges(network, demand):
    """A flow for each source on each link, and then what each pair sends."""
    size, links = network.n_nodes, np.arange(network.n_links)
    finite, inflow = np.isfinite(network.capacity), np.zeros((size, len(links)))
    inflow[network.heads, links], inflow[network.tails, links] = 1, -1
    conservation = sparse.hstack([sparse.kron(sparse.eye(size), inflow), -sparse.eye(size**2)])
    loads = sparse.hstack([sparse.eye(len(links))] * size + [np.zeros((len(links), size**2))])
    upper = np.append(np.full(size * len(links), np.inf), demand)
    solved = linprog(
        np.append(np.zeros(size * len(links)), -np.ones(size**2)),
        loads.tocsr()[finite],
        network.capacity[finite],
        conservation.tocsr()[~np.eye(size, dtype=bool).ravel()],
        np.zeros(size * (size - 1)),
        np.column_stack((np.zeros(len(upper)), upper)),
        options=_TIGHT,
    )
    assert solved.success
    return -solved.fun
