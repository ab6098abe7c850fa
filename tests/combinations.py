"""One LP for every combination of aims, on listed paths. It shares no code with the project."""

import itertools

import numpy as np
from scipy.optimize import linprog

import ssdo
from tests.preferences import matrices

_EXACT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


def optimum(listed, window, aim, worth=None, hold=None, lengths=None, before=None):
    """Return the best mean MLU of the `window`, or the most of `worth` that every matrix can carry.

    With that aim held at `hold`, return the least cost of the matrix `worth` instead: by `lengths`,
    or of leaving the ratios `before`. The variables are each path's kept and new ratio, and each
    matrix's MLU.
    """
    worth, count = window[0] if worth is None else worth, len(window)
    crosses, volume, owns = matrices(listed, worth)
    usage = [crosses * matrices(listed, x)[1] / listed.network.capacity[:, None] for x in window]
    peaks = np.kron(np.eye(count), -np.ones((len(crosses), 1)))
    rows, limits = np.hstack([np.tile(np.vstack(usage), 2), peaks]), np.zeros(len(peaks))
    sums, ones = np.pad(np.tile(owns, 2), ((0, 0), (0, count))), np.ones(len(owns))
    if aim == "mlu":
        first, equal = np.append(np.zeros(2 * len(volume)), np.full(count, 1 / count)), (sums, ones)
    else:
        first, equal = -np.append(np.tile(volume, 2), np.zeros(count)), (None, None)
        rows, limits = np.vstack([rows, sums]), np.append(limits, ones)
    costs, sign = first, 1 if aim == "mlu" else -1
    if hold is not None:
        rows, limits = np.vstack([rows, first / hold]), np.append(limits, sign)
        own = [0 * volume, volume] if lengths is None else [lengths @ crosses * volume] * 2
        costs, sign = np.concatenate([*own, np.zeros(count)]), 1
    kept = [(0, most) for most in (0 * volume if before is None else before)]
    bounds = kept + [(0, None)] * len(volume) + [(0, None if aim == "mlu" else 1)] * count
    unit = np.abs(costs).max() or 1.0
    solved = linprog(costs / unit, rows, limits, *equal, bounds, options=_EXACT)
    assert solved.success
    return sign * solved.fun * unit


def most_on_one_path_each(listed, demand):
    """Try every choice of one path for each pair that has demand."""
    spans = [listed.span(*pair) for pair in np.argwhere(demand).tolist()]
    choices = ([listed.nodes_of(path) for path in own] for own in itertools.product(*spans))
    chosen = (ssdo.ExplicitPaths.from_nodes(listed.network, own) for own in choices)
    return max(optimum(paths, [demand], "throughput") for paths in chosen)


def dragonfly(groups=9, size=8):
    """Groups that are each a complete graph, with one cable between every two groups."""
    capacity = np.kron(np.eye(groups), np.ones((size, size)))
    for one, other in itertools.combinations(range(groups), 2):
        ends = one * size + (other - 1) % size, other * size + one % size
        capacity[ends] = capacity[ends[::-1]] = 1
    return ssdo.Network.from_matrix(capacity)


def spread_out(seed, orders, size=None):
    """A network and six matrices, whose capacities and demands each span so many `orders`."""
    random = np.random.default_rng(seed)
    size = size or 4 + seed % 9
    spread = 10 ** random.uniform(-orders / 2, orders / 2, (2, size, size))
    spread = np.where(random.random(spread.shape) < random.choice([0.1, 1]), spread, 1)
    is_linked = (random.random((size, size)) < 0.6) | (np.roll(np.eye(size), 1, axis=1) > 0)
    network = ssdo.Network.from_matrix(random.uniform(1, 10, (size, size)) * spread[0] * is_linked)
    return network, spread[1] * random.lognormal(0, 0.5, (6, size, size))
