"""Small instances of every kind of paths, and yardsticks that share no code with the project."""

import itertools

import numpy as np
from scipy.optimize import linprog

import ssdo
from tests.routes import enumerated, wan

KINDS = ["listed", "two-hop", "all", "extra hops"]
_EXACT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


def instance(seed, kind, most_nodes=7):
    """Return the paths, the same as a list, and two demands. Links have a `delay`, some of zero."""
    given, demand = wan(seed, most_nodes, decades=2)
    random = np.random.default_rng(seed)
    delays = {"delay": random.choice([0, 1, 2, 5, 50], given.n_links)}
    network = ssdo.Network(given.nodes, given.tails, given.heads, given.capacity, delays)
    if kind == "listed":
        paths = listed = ssdo.k_shortest_paths(network, 3, cache=False)
    elif kind == "two-hop":
        listed = (paths := ssdo.two_hop_paths(network)).explicit()
    else:
        paths = ssdo.all_paths(network, None if kind == "all" else 1)
        listed = enumerated(network, network.n_nodes if kind == "all" else 1)
    demand = ssdo.split_unroutable(paths, demand)[0]
    return paths, listed, demand, demand * random.lognormal(0, 1, demand.shape)


def matrices(listed, demand):
    """Return which links each path crosses, its pair's demand, and which paths each pair has."""
    crosses = np.zeros((listed.network.n_links, listed.n_paths))
    crosses[listed.hops, np.repeat(np.arange(listed.n_paths), listed.lengths)] = 1
    owns = listed.pair_of == np.unique(listed.pair_of)[:, None]
    return crosses, demand.ravel()[listed.pair_of], owns.astype(float)


def least_cost(listed, demand, limit, lengths=None, before=None):
    """The LP, by `lengths` or else from the ratios `before`: a path has a kept part and a new."""
    crosses, volume, owns = matrices(listed, demand)
    usage = crosses * volume / listed.network.capacity[:, None] / limit
    costs = (
        np.append(0 * volume, volume) if lengths is None else np.tile(lengths @ crosses * volume, 2)
    )
    kept = [(0, most) for most in (0 * volume if before is None else before)]
    rows = np.tile(usage, 2), np.ones(len(usage)), np.tile(owns, 2), np.ones(len(owns))
    solved = linprog(costs / demand.max(), *rows, kept + [(0, None)] * len(volume), options=_EXACT)
    assert solved.success
    return solved.fun * demand.max()


def least_whole_mlu(listed, demand, group_size, max_paths=None):
    """Try every routing with whole weights."""
    crosses, volume, owns = matrices(listed, demand)
    loads = np.zeros((1, len(crosses)))
    for own in (np.flatnonzero(row) for row in owns if row @ volume):
        weights = np.array([*itertools.product(range(group_size + 1), repeat=len(own))])[1:]
        fits = (weights.sum(axis=1) <= group_size) & (
            (weights > 0).sum(axis=1) <= (max_paths or 99)
        )
        ratios = np.unique(weights[fits] / weights[fits].sum(axis=1, keepdims=True), axis=0)
        loads = (loads[:, None] + ratios @ (crosses * volume)[:, own].T).reshape(-1, len(crosses))
    return (loads / listed.network.capacity).max(axis=1).min()


def few_demands(seed, count=3):
    """Return three paths a pair among five nodes, and so few demands that every split is tried."""
    random = np.random.default_rng(seed)
    network = ssdo.Network.from_matrix(random.choice([0, 1, 1, 2, 3], (5, 5)) + np.eye(5, k=1))
    paths, demand = ssdo.k_shortest_paths(network, 3, cache=False), np.zeros((5, 5))
    demand.ravel()[random.permutation(np.flatnonzero(paths.counts))[:count]] = random.uniform(
        1, 4, count
    )
    return paths, demand
