import multiprocessing
from unittest.mock import Mock

import highspy
import numpy as np
import pytest

import ssdo
from baselines import OutOfTime, Unavailable
from baselines.lp.exact import LpAll, LpTop
from baselines.lp.pop import Pop, deal, split_largest
from baselines.lp.subproblems import SsdoLp
from baselines.method import as_routing
from experiments.instances.traffic import family_matrix
from tests.samples import HIGHS, complete, optimum, pod, random_instance, routed

TRIANGLE = np.array([[0, 2, 1], [0, 0, 1], [0, 0, 0.0]])


@pytest.fixture(autouse=True)
def quick_processes(monkeypatch):
    """Fork POP's processes from one that has imported the libraries."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["baselines.lp.pool"])
    monkeypatch.setattr("baselines.lp.pool.multiprocessing", Mock(get_context=lambda _: context))


@pytest.fixture(params=["highs", "pulp", "gurobi"])
def lp(request):
    if request.param == "gurobi":
        try:
            LpAll({"backend": "gurobi"}).router.warm_up()
        except Unavailable as reason:
            pytest.skip(str(reason))
    return {"backend": request.param}


@pytest.fixture(scope="module")
def fabric():
    paths = ssdo.k_shortest_paths(complete(12), 4)
    return paths, family_matrix("skewed", paths.network, 0)


@pytest.mark.parametrize("name", "ab")
def test_lp_all_matches_the_published_optima(data, name, lp):
    network, folder, trace, published = pod(data, name)
    paths, method = ssdo.read_paths(folder / "tunnels.txt", network), LpAll(lp)
    step = 1 if lp == HIGHS else 25
    found = [as_routing(method.route(paths, demand), paths).mlu(demand) for demand in trace[::step]]
    assert found == pytest.approx(published[::step], rel=1e-6, abs=0)


@pytest.mark.parametrize("scale", [1, 1e9, 1e-9])
def test_the_worked_example_in_any_units(lp, scale):
    paths, demand = ssdo.two_hop_paths(complete(3, 2)), TRIANGLE * scale
    assert routed(LpAll(lp), paths, demand).mlu(demand) == pytest.approx(
        0.75 * scale, abs=0, rel=1e-6
    )


def test_lp_top_at_100_percent_and_pop_with_one_group_equal_lp_all(fabric, lp):
    paths, demand = fabric
    for method in (LpTop(1.0, lp), Pop(1, lp=lp), Pop(1, splitting=0.5, lp=lp)):
        assert routed(method, paths, demand).mlu(demand) == pytest.approx(optimum(paths, demand))


def test_lp_top_routes_round_the_load_that_it_leaves_fixed():
    paths = ssdo.two_hop_paths(complete(3, 2))
    routing = routed(LpTop(0.2, HIGHS), paths, TRIANGLE)
    assert routing.splits(0, 1) == pytest.approx({(0, 1): 0.75, (0, 2, 1): 0.25})
    assert routing.splits(0, 2) == {(0, 2): 1}


def test_pop_is_seeded(fabric, lp):
    paths, demand = fabric
    first, again, other = (
        routed(Pop(lp=lp), paths, demand, seed=seed).ratios for seed in (0, 0, 1)
    )
    assert first == pytest.approx(again) and first != pytest.approx(other)


def test_client_splitting_halves_the_largest():
    pairs, volumes = split_largest(np.array([1, 2]), np.array([8.0, 3.0]), 1.0)
    assert sorted(zip(pairs, volumes, strict=True)) == [(1, 2), (1, 2), (1, 4), (2, 3)]


def test_auto_falls_back_with_a_notice(fabric, monkeypatch):
    monkeypatch.setattr("baselines.lp.backends.gurobi._licence", lambda: (None, True))
    monkeypatch.setattr("baselines.lp.backends.gurobi._TRIAL_SIZE", 10)
    answer = LpAll().route(*fabric)
    assert answer.backend == "pulp" and "limited to 10 variables" in answer.notice
    with pytest.raises(Unavailable):
        LpAll({"backend": "gurobi"}).route(*fabric)


@pytest.mark.parametrize("backend", ["highs", "pulp"])
def test_an_lp_cut_short_gives_no_answer(fabric, backend):
    with pytest.raises(OutOfTime):
        routed(LpAll({"backend": backend}), *fabric, time_limit=1e-9)


def test_an_lp_that_cannot_fit_is_refused_before_it_is_built(fabric, monkeypatch):
    method = LpAll(HIGHS)
    monkeypatch.setattr("baselines.lp.routing.Router.warm_up", lambda _: None)
    monkeypatch.setattr("baselines.lp.routing.build_model", None)
    with pytest.raises(ssdo.TooLargeError, match="variables needs about"):
        routed(method, *fabric, memory_limit=1000)


def test_ssdo_lp_ends_where_ssdo_does_and_lp_m_higher(fabric):
    paths, demand = fabric
    own = ssdo.solve(paths, demand, "ssdo").mlu
    assert routed(SsdoLp(), paths, demand).mlu(demand) == pytest.approx(own, rel=1e-4)
    assert routed(SsdoLp(balanced=False), paths, demand).mlu(demand) > own * 1.001


@pytest.mark.parametrize("seed", range(8))
def test_nothing_beats_the_optimum(seed):
    paths, demand = random_instance(seed, decades=2)
    for method in (LpTop(lp=HIGHS), SsdoLp(), SsdoLp(balanced=False)):
        assert routed(method, paths, demand).mlu(demand) >= optimum(paths, demand) * (1 - 1e-6)


@pytest.mark.parametrize(
    "make", [lambda: LpAll(HIGHS), lambda: LpTop(lp=HIGHS), lambda: Pop(lp=HIGHS), SsdoLp]
)
def test_the_diagonal_is_ignored_and_bad_demand_refused(fabric, make):
    paths, demand = fabric
    clean, busy = (routed(make(), paths, each) for each in (demand, demand + 99 * np.eye(12)))
    assert (clean.ratios == busy.ratios).all()
    with pytest.raises(ssdo.InputError, match="negative"):
        routed(make(), paths, -demand)


@pytest.mark.parametrize("seed", range(5))
def test_pop_deals_the_pieces_of_a_demand_to_different_groups(seed):
    pairs = np.random.default_rng(seed).permutation(np.repeat(np.arange(6), [5, 4, 3, 1, 1, 1]))
    groups = deal(pairs, 5, seed)
    assert len(set(zip(pairs, groups, strict=True))) == 15 and set(np.bincount(groups)) == {3}


@pytest.mark.parametrize("backend", ["highs", "pulp"])
def test_highs_out_of_memory_is_a_memory_error(fabric, backend, monkeypatch):
    full = highspy.HighsModelStatus.kMemoryLimit
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: full)
    with pytest.raises(MemoryError):
        LpAll({"backend": backend}).route(*fabric)
