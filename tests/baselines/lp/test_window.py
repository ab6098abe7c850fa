import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import ssdo
from baselines import Setting
from baselines.forecast.rolling import RollingLp, WindowLp
from baselines.inputs import incidence
from baselines.method import as_routing
from tests.samples import optimum, random_instance


def whole_lp(paths, window):
    """The least mean MLU, from an LP with a ratio for each path and an MLU for each matrix."""
    usage = incidence(paths).toarray() / paths.network.capacity[:, None]
    loads = np.vstack([usage * matrix.ravel()[paths.pair_of] for matrix in window])
    mlus = np.kron(np.eye(len(window)), np.ones((len(usage), 1)))
    pairs = np.unique(paths.pair_of)[:, None] == paths.pair_of
    sums = np.hstack([pairs, np.zeros((len(pairs), len(window)))])
    cost = np.append(np.zeros(paths.n_paths), np.full(len(window), 1 / len(window)))
    limits = sparse.csr_array(np.hstack([loads, -mlus]))
    return linprog(cost, limits, np.zeros(len(loads)), sums, np.ones(len(sums))).fun


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_whole_lp_the_rolling_lp_and_the_solver_agree(seed):
    paths, demand = random_instance(seed, decades=1)
    paths, noise = paths.explicit(), np.random.default_rng(seed).lognormal(0, 1, (9, *demand.shape))
    trace = demand * noise
    scaled = [matrix / optimum(paths, matrix) for matrix in trace]
    rolling, method = RollingLp(paths, 4, 0.1), WindowLp(4)
    method.prepare(Setting(paths))
    method.adapt(paths)
    for matrix in scaled[:3]:
        rolling.add(matrix)
    for end in range(4, 10):
        window = scaled[end - 4 : end]
        least = whole_lp(paths, window)
        rolling.add(window[-1])
        exact = paths.routing(rolling.solve()[0])
        assert np.mean([*map(exact.mlu, window)]) == pytest.approx(least, rel=1e-5)
        routing = as_routing(method.forecast(paths, trace[end - 4 : end]), paths)
        assert np.mean([*map(routing.mlu, window)]) == pytest.approx(least, rel=1e-3)
        assert ssdo.solve_window(paths, window).objective == pytest.approx(least, rel=1e-3)
