import numpy as np
import pytest

import ssdo
from baselines.descent import descend
from experiments.instances.traffic import family_matrix, varying_trace
from tests.samples import complete


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_it_comes_near_the_best_routing_for_a_window_in_any_units(scale):
    paths = ssdo.k_shortest_paths(complete(6), 3)
    trace = varying_trace(scale * family_matrix("gravity", paths.network, 0), 20, 0)
    optima = np.array([ssdo.solve(paths, matrix).mlu for matrix in trace])
    even = np.full(paths.n_paths, 1 / 3)
    found = paths.routing(descend(paths, even, [*trace, 0 * trace[0]], 600))
    start, ours, best = (
        np.mean([routing.mlu(matrix) for matrix in trace] / optima)
        for routing in (paths.routing(even), found, ssdo.solve_window(paths, list(trace)).routing)
    )
    assert ours == pytest.approx(best, rel=0.03) and start > 1.1 * best
