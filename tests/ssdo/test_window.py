import numpy as np
import pytest
from hypothesis import example, given, settings
from scipy.optimize import linprog

import ssdo
from tests.samples import SEEDS, complete, optimum, pod, random_instance


def noisy(demand, seed, count):
    random = np.random.default_rng(seed)
    shape = (count, *demand.shape)
    sizes = 10 ** random.uniform(-6, 6, (count, 1, 1))
    return demand * random.lognormal(0, 0.7, shape) * (random.random(shape) < 0.8) * sizes


def usage(paths, matrix):
    """What each path's ratio adds to each link's utilisation."""
    listed = paths.explicit()
    owners = np.repeat(np.arange(listed.n_paths), listed.lengths)
    table = np.zeros((paths.network.n_links, listed.n_paths))
    table[listed.hops, owners] = matrix.ravel()[listed.pair_of[owners]]
    return table / paths.network.capacity[:, None]


def least_mean(paths, scaled):
    size, pairs = len(scaled), paths.explicit().pair_of
    mlus = np.kron(np.eye(size), -np.ones((paths.network.n_links, 1)))
    loads = np.hstack([np.vstack([usage(paths, matrix) for matrix in scaled]), mlus])
    sums = np.pad(np.unique(pairs)[:, None] == pairs, ((0, 0), (0, size)))
    cost = np.append(np.zeros(len(pairs)), np.full(size, 1 / size))
    return linprog(cost, loads, np.zeros(len(loads)), sums, np.ones(len(sums))).fun


@settings(max_examples=25)
@given(SEEDS)
def test_cold_and_hot_solves_enclose_the_lps_optimum_and_their_prices_prove_it(seed):
    paths, demand = random_instance(seed, decades=2)
    matrices, found = noisy(demand, seed, 6), None
    for window in matrices[:5], matrices[1:]:
        found = ssdo.solve_window(paths, window, 1e-3, init=found)
        assert found.status == "proven" and found.gap <= 1e-3
        assert found.mlus == pytest.approx([*map(found.routing.mlu, window)], rel=1e-9, abs=0)
    optima = np.array([optimum(paths, matrix) for matrix in window])
    if not (loaded := optima > 0).any():
        return
    scaled = window[loaded] / optima[loaded, None, None]
    least, true = least_mean(paths, scaled), np.mean([*map(found.routing.mlu, scaled)])
    assert found.lower_bound - 1e-6 <= least <= true + 1e-6 <= found.objective + 2e-6
    prices = found.link_prices[loaded]
    assert prices.min() >= 0 and prices.sum(axis=1) == pytest.approx(1)
    path_prices = sum(own @ usage(paths, each) for own, each in zip(prices, scaled, strict=True))
    cheapest = np.minimum.reduceat(path_prices, paths.first_path[np.flatnonzero(paths.counts)])
    assert found.lower_bound <= max(cheapest.sum() / len(scaled), 1) * (1 + 1e-6)


def two_matrices():
    """With a share x of 0 -> 1 on its own link, the MLUs are max(x, 1 - x) and max(x, 2 - x)."""
    links = [(0, 1), (0, 2, 1), (0, 2)]
    matrices = np.zeros((2, 3, 3))
    matrices[:, 0, 1], matrices[1, 0, 2] = 1, 1
    return ssdo.ExplicitPaths.from_nodes(complete(3), links), matrices


def test_a_window_worked_by_hand():
    # The optima are 1/2 and 1, so the mean is (2x + 2 - x) / 2 from x = 1/2 up, and least there.
    found = ssdo.solve_window(*two_matrices(), gap=1e-5)
    assert found.objective == pytest.approx(1.25, rel=1e-5)
    assert found.optima == pytest.approx([0.5, 1], rel=1e-5)
    assert found.splits(0, 1) == pytest.approx({(0, 1): 0.5, (0, 2, 1): 0.5}, abs=1e-4)


def test_units_zero_matrices_and_the_diagonal_change_nothing():
    paths, matrices = two_matrices()
    given_ = [matrices[0] * 1e-12, np.zeros((3, 3)), (matrices[1] + np.eye(3)) * 1e12]
    found = ssdo.solve_window(paths, iter(given_), gap=1e-5)
    assert found.objective == pytest.approx(1.25, rel=1e-5) and found.mlus[1] == 0
    assert given_[2][0, 0] == 1e12


@pytest.mark.parametrize("window", [[], np.zeros((2, 4, 4))])
def test_with_no_traffic_the_start_stands(window):
    paths = ssdo.two_hop_paths(complete(4))
    found = ssdo.solve_window(paths, window)
    assert (found.objective, found.gap, found.status) == (1, 0, "proven")
    assert found.splits(2, 3) == {(2, 3): 1}
    start = ssdo.solve(paths, np.eye(4, k=1))
    assert ssdo.solve_window(paths, window, init=start).splits(2, 3) == start.splits(2, 3)


def test_an_idle_pair_takes_its_shortest_path():
    matrices = np.random.default_rng(0).random((8, 5, 5))
    matrices[:, 1, 3] = 0
    found = ssdo.solve_window(ssdo.k_shortest_paths(complete(5), 3), matrices)
    assert found.splits(1, 3) == {(1, 3): 1} and found.status == "proven"


def test_a_hot_start_solves_only_for_the_new_matrix(monkeypatch):
    paths, matrices = ssdo.two_hop_paths(complete(5)), np.random.default_rng(1).random((9, 5, 5))
    last, solved = ssdo.solve_window(paths, matrices[:8]), []

    def spy(paths, demand, **options):
        solved.append(demand)
        return ssdo.solve(paths, demand, **options)

    monkeypatch.setattr("ssdo.solving.window.solve", spy)
    ssdo.solve_window(paths, matrices[1:], init=last)
    assert len(solved) == 1 and solved[0][0, 1] == matrices[8, 0, 1]
    again = ssdo.solve_window(paths, matrices[:8], time_limit=0, init=last)
    assert again.objective == pytest.approx(last.objective)


def test_optima_are_not_kept_when_capacities_change_or_the_gap_tightens():
    matrices = np.random.default_rng(2).random((4, 6, 6))
    narrow, wide = (ssdo.two_hop_paths(complete(6, capacity)) for capacity in (1, 2))
    rough = ssdo.solve_window(narrow, matrices, gap=0.5)
    for paths in narrow, wide:
        found = ssdo.solve_window(paths, matrices, gap=1e-4, init=rough)
        assert found.optima == pytest.approx([optimum(paths, m) for m in matrices], rel=2e-5)
        assert found.status == "proven"


def test_with_no_time_the_figures_still_hold():
    paths, matrices = ssdo.two_hop_paths(complete(6)), np.random.default_rng(3).random((5, 6, 6))
    hurried, best = (ssdo.solve_window(paths, matrices, 1e-4, limit) for limit in (0, None))
    assert hurried.status == "time-limit"
    assert hurried.lower_bound <= best.objective and best.lower_bound <= hurried.objective


@pytest.mark.parametrize(
    ("matrices", "message"),
    [
        (np.ones((3, 3)), "a single matrix"),
        ("trace.hist", "is a str"),
        ([np.eye(3), np.ones((2, 2))], r"matrix 1 of the window.*shape \(2, 2\)"),
        ([np.eye(3), np.eye(3), -np.eye(3, k=1)], "matrix 2 of the window.*negative"),
        ([np.full((3, 3), np.nan)], "matrix 0 of the window.*NaN"),
        ([np.eye(3, k=-1)], "matrix 0 of the window.*no path"),
    ],
)
def test_bad_matrices_are_named(matrices, message):
    with pytest.raises(ssdo.InputError, match=message):
        ssdo.solve_window(two_matrices()[0], matrices)


def test_on_pod_web_a_window_of_100_does_as_well_as_the_lp_on_unseen_snapshots(data):
    network, folder, trace, optima = pod(data, "b")
    paths, trace = ssdo.read_paths(folder / "tunnels.txt", network), list(trace[:500])
    found, scores = None, []
    for now in range(100, 500):
        found = ssdo.solve_window(paths, trace[now - 100 : now], init=found)
        assert found.status == "proven"
        scores.append(found.routing.mlu(trace[now]) / optima[now])
    assert 1 < np.mean(scores) <= 1.083 * 1.005  # the simplex method's vertex scores 1.083


@given(SEEDS)
@example(50)
def test_a_few_extreme_capacities_do_not_stall_it(seed):
    random, size = np.random.default_rng(seed), 8 + seed % 10
    extremes = random.choice([1, 1e9, 1e-6], (size, size), p=[0.9, 0.05, 0.05])
    network = ssdo.Network.from_matrix(random.uniform(1, 10, (size, size)) * extremes)
    paths = ssdo.k_shortest_paths(network, 4, cache=False)
    window = random.lognormal(0, 1, (size, size)) * random.lognormal(0, 0.5, (6, size, size))
    found = ssdo.solve_window(paths, window)
    mlus = [found.routing.mlu(matrix) for matrix in window]
    assert found.status == "proven" and np.mean(mlus / found.optima) <= found.lower_bound * 1.001
