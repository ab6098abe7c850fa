from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given

import ssdo
from ssdo.engine.catalogue import using
from ssdo.engine.special.two_hop.soft_maximum import SoftMaximum
from tests.samples import METHODS, SEEDS, complete, optimum, python, random_instance, random_routing

TRIANGLE = [[0, 2, 1], [0, 0, 1], [0, 0, 0]]
each_method = pytest.mark.parametrize("method", METHODS)


@pytest.fixture(params=["two-hop", "explicit"])
def triangle(request):
    paths = ssdo.two_hop_paths(complete(3, 2))
    return paths if request.param == "two-hop" else paths.explicit()


def test_the_papers_worked_example(triangle):
    solution = ssdo.solve(triangle, TRIANGLE, "ssdo")
    assert solution.history[0][1] == pytest.approx(1.0)
    assert solution.mlu == pytest.approx(0.75)
    assert solution.splits(0, 1) == pytest.approx({(0, 1): 0.75, (0, 2, 1): 0.25})


@each_method
@given(seed=SEEDS)
def test_ratios_sum_to_one_and_the_mlu_never_rises(method, seed):
    paths, demand = random_instance(seed)
    solution = ssdo.solve(paths, demand, method)
    ratios = solution.routing.ratios
    totals = np.bincount(paths.explicit().pair_of, ratios, demand.size)
    assert ratios.min() >= 0
    assert totals[paths.counts.ravel() > 0] == pytest.approx(1, abs=1e-12)
    seconds, mlus = np.array(solution.history).T
    assert (np.diff(mlus) <= 0).all() and (np.diff(seconds) >= 0).all()
    assert mlus[-1] == solution.mlu


@each_method
@given(seed=SEEDS)
def test_every_solution_has_a_valid_bound(method, seed):
    paths, demand = random_instance(seed)
    solution, best = ssdo.solve(paths, demand, method), optimum(paths, demand)
    assert ssdo.verify(paths, demand, solution).mlu == pytest.approx(solution.mlu)
    assert solution.lower_bound <= best * (1 + 1e-9)
    assert best <= solution.mlu * (1 + 1e-6)


@each_method
@given(seed=SEEDS)
def test_a_hot_start_never_ends_above_its_start(method, seed):
    paths, demand = random_instance(seed)
    start = random_routing(paths, seed)
    ratios = start.ratios.copy()
    assert ssdo.solve(paths, demand, method, init=start).mlu <= start.mlu(demand) * (1 + 1e-12)
    assert (start.ratios == ratios).all()


@each_method
@pytest.mark.parametrize(("traffic", "room"), [(1e9, 1), (1e-9, 1), (1, 1e9), (1e9, 1e-9)])
def test_units_do_not_matter(method, traffic, room):
    for seed in range(12):
        paths, demand = random_instance(seed)
        network = paths.network
        scaled = ssdo.Network(network.nodes, network.tails, network.heads, network.capacity * room)
        plain = ssdo.solve(paths, demand, method)
        other = ssdo.solve(paths.surviving(scaled), demand * traffic, method)
        assert other.mlu == pytest.approx(plain.mlu * traffic / room, rel=1e-9, abs=0)
        assert other.routing.ratios == pytest.approx(plain.routing.ratios, abs=1e-9)


@each_method
def test_no_demand_gives_zero_and_the_diagonal_is_ignored(triangle, method):
    solution = ssdo.solve(triangle, np.diag([5, np.nan, -1]), method)
    assert (solution.mlu, solution.gap, solution.status) == (0, 0, "proven")


@each_method
def test_a_time_limit_returns_the_routing_so_far(triangle, method):
    solution = ssdo.solve(triangle, TRIANGLE, method, time_limit=0)
    assert (solution.status, solution.mlu) == ("time-limit", 1.0)
    assert ssdo.verify(triangle, TRIANGLE, solution).lower_bound <= 0.75


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ([[0, np.nan, 0]] * 3, "0 -> 1 is NaN"),
        ([[0, 0, -2]] * 3, "0 -> 2 is negative"),
        ([[0, np.inf, 0]] * 3, "infinite"),
        (np.ones((2, 3)), r"shape \(2, 3\)"),
        ([["a"] * 3] * 3, "not a matrix of numbers"),
    ],
)
def test_bad_demand_is_named(triangle, demand, message):
    with pytest.raises(ssdo.InputError, match=message):
        ssdo.solve(triangle, demand)


@pytest.mark.parametrize(
    "option", [{"method": "lp"}, {"gap": -1}, {"gap": np.nan}, {"time_limit": -1}, {"init": [1]}]
)
def test_bad_options_are_refused(triangle, option):
    with pytest.raises(ssdo.InputError):
        ssdo.solve(triangle, TRIANGLE, **option)


def test_demand_with_no_path_is_named():
    paths = ssdo.k_shortest_paths(ssdo.Network.from_matrix([[0, 1], [0, 0]]), 2)
    with pytest.raises(ssdo.NoPathError, match="1 -> 0"):
        ssdo.solve(paths, np.ones((2, 2)))


def test_an_init_from_other_paths_is_refused():
    start = ssdo.solve(ssdo.k_shortest_paths(complete(4), 2), np.ones((4, 4)))
    with pytest.raises(ssdo.InputError, match="other paths"):
        ssdo.solve(ssdo.k_shortest_paths(complete(4), 3), np.ones((4, 4)), init=start)


@pytest.fixture
def free_memory(monkeypatch):
    def pretend(available):
        monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=available))

    return pretend


def test_what_cannot_fit_is_refused_with_the_estimate(free_memory):
    paths = ssdo.two_hop_paths(complete(1500))
    free_memory(200_000_000)
    with pytest.raises(ssdo.TooLargeError, match=r"needs about 0\.4 GB"):
        ssdo.solve(paths, np.ones((1500, 1500)))


def test_two_hop_paths_need_memory_only_for_the_pairs_that_split(free_memory):
    paths, demand = ssdo.two_hop_paths(complete(300)), np.ones((300, 300))
    demand[0, 1] = 300
    roomy = ssdo.solve(paths, demand)
    free_memory(150_000_000)  # a row for every pair would take 215 MB, and its log as much
    assert ssdo.solve(paths, demand).mlu == roomy.mlu < 2.1


@each_method
def test_a_two_hop_solve_that_outgrows_the_memory_says_so(method, free_memory):
    paths = ssdo.two_hop_paths(complete(300))
    free_memory(20_000_000)
    with using(SoftMaximum), pytest.raises(ssdo.TooLargeError, match="split more pairs than fit"):
        ssdo.solve(paths, np.random.default_rng(0).random((300, 300)), method)


@each_method
def test_ctrl_c_ends_a_solve_between_batches(method, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    sizes = []
    step = {
        "ssdo": "paper.two_hop_bbsm.TwoHopBalancer.balance",
        "ssdo-plus": "engine.special.two_hop.descent.TwoHopDescent.descend",
    }[method]
    monkeypatch.setattr(
        f"ssdo.{step}",
        lambda _, queue, *rest: interrupt(sizes.append(len(queue))),
    )
    demand = np.random.default_rng(0).random((250, 250))
    with using(SoftMaximum), pytest.raises(KeyboardInterrupt):
        ssdo.solve(ssdo.two_hop_paths(complete(250)), demand, method, order="static")
    assert sizes[0] * 250 <= 2_000_000  # a kernel call never covers more paths than this


def test_the_library_loads_nothing_of_the_benchmark():
    code = "import ssdo, sys; [getattr(ssdo, name) for name in ssdo.__all__]; print(*sys.modules)"
    loaded = set(python("-c", code).stdout.split())
    assert not loaded & {"hydra", "torch", "pulp", "pandas", "matplotlib", "baselines"}
