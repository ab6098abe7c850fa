import numpy as np
import pytest

import ssdo
from baselines.lp.backends import highs
from baselines.lp.backends.options import Options
from baselines.lp.forms.window import RollingLp, build_window_model
from tests.samples import optimum, random_instance


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_whole_lp_the_rolling_lp_and_the_solver_agree(seed):
    paths, demand = random_instance(seed, decades=1)
    paths, noise = paths.explicit(), np.random.default_rng(seed).lognormal(0, 1, (9, *demand.shape))
    scaled = [matrix / optimum(paths, matrix) for matrix in demand * noise]
    rolling = RollingLp(paths, 4, 0.1)
    for matrix in scaled[:3]:
        rolling.add(matrix)
    for end in range(4, 10):
        window = scaled[end - 4 : end]
        model = build_window_model(paths, window)
        values = highs.solve(model.program, Options("highs", "simplex"), None).values
        rolling.add(window[-1])
        for ratios in model.ratios(values[: paths.n_paths + 1]), rolling.solve()[0]:
            mean = np.mean([*map(paths.routing(ratios).mlu, window)])
            assert mean == pytest.approx(values[-1], rel=1e-5)
        assert ssdo.solve_window(paths, window).objective == pytest.approx(values[-1], rel=1e-3)
