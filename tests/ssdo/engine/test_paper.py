import numpy as np
import pytest
from hypothesis import given

import ssdo
from experiments.instances.networks import deadlock_ring
from experiments.instances.traffic import family_matrix
from ssdo.paper.authors import pairs_at_ends
from ssdo.paper.reference import bbsm, ratio_bounds
from ssdo.paper.rounds import balancer_for, workspace
from tests.samples import SEEDS, complete, optimum, pod, random_instance, random_routing


def test_the_papers_feasibility_check():
    capacity = 2 - 2 * np.eye(3)
    background = np.array([[0, 0, 1], [0, 0, 1], [0, 0, 0]])
    assert ratio_bounds(capacity, background, (0, 1), 2, 0.8) == pytest.approx([0, 0.8, 0.3])
    assert ratio_bounds(capacity, background, (0, 1), 2, 0.7).sum() < 1
    assert bbsm(capacity, background, (0, 1), 2, 1.0) == pytest.approx([0, 0.75, 0.25])


@pytest.mark.parametrize("decades", [0, 3])
@given(seed=SEEDS)
def test_water_filling_agrees_with_binary_search_in_both_forms(decades, seed):
    paths, demand = random_instance(seed, two_hop=True, decades=decades, infinite=False)
    network, start, rest = paths.network, random_routing(paths, seed), demand.copy()
    rest[0, 1] = 0
    capacity, background = network.matrix(network.capacity), network.matrix(start.load(rest))
    expected = bbsm(capacity, background, (0, 1), 1.0, start.mlu(demand))[paths.vias(0, 1)]
    for form in (paths, paths.explicit()):
        work = workspace(form, demand, form.routing(start.ratios))
        balancer_for(work).balance(np.array([1]))
        assert work.finish().pair_ratios(0, 1) == pytest.approx(expected, abs=1e-6)


@given(seed=SEEDS)
def test_the_two_forms_agree(seed):
    paths, demand = random_instance(seed, two_hop=True, decades=2)
    implicit, listed = (ssdo.solve(form, demand, "ssdo").mlu for form in (paths, paths.explicit()))
    assert implicit == pytest.approx(listed, rel=1e-5)


@given(seed=SEEDS)
def test_no_step_raises_the_mlu_where_paths_share_links(seed):
    random = np.random.default_rng(seed)
    ring = np.roll(np.eye(10), 1, axis=1) + (random.random((10, 10)) < 0.12)
    network = ssdo.Network.from_matrix((ring + ring.T) * random.uniform(1, 4, (10, 10)))
    paths = ssdo.k_shortest_paths(network, 5, cache=False)
    work = workspace(paths, random.random((10, 10)) * (1 - np.eye(10)), None)
    for pair in np.tile(np.flatnonzero(work.demand), 2):
        before = work.peak()
        balancer_for(work).balance(np.array([pair]))
        assert work.peak() <= before * (1 + 1e-12)


def test_the_ring_deadlock():
    paths, demand = deadlock_ring(8)
    detours = paths.routing(np.tile([0, 1], 8))
    stuck = ssdo.solve(paths, demand, "ssdo", init=detours)
    assert (stuck.mlu, stuck.status) == (pytest.approx(1.0), "stalled")
    assert ssdo.solve(paths, demand, "ssdo").mlu == pytest.approx(0.2)


def test_the_literal_rules_stop_early_and_the_static_order_does_not():
    paths = ssdo.k_shortest_paths(complete(155), 4)
    demand = family_matrix("gravity", paths.network, 0)
    best = ssdo.solve(paths, demand).lower_bound
    assert ssdo.solve(paths, demand, "ssdo", band=0, patience=1).mlu > 1.05 * best
    assert ssdo.solve(paths, demand, "ssdo", order="static").mlu < 1.01 * best


@pytest.mark.slow
@pytest.mark.parametrize("name", "ab")
def test_mean_mlu_on_the_pods_is_within_a_thousandth(data, name):
    network, folder, trace, published = pod(data, name)
    tunnels, paths = ssdo.read_paths(folder / "tunnels.txt", network), ssdo.two_hop_paths(network)
    assert len(trace) == 2500
    bounds = [ssdo.verify(paths, d, ssdo.solve(paths, d, gap=1e-6)).lower_bound for d in trace]
    for each, optima in ((tunnels, published), (paths, bounds)):
        ratios = np.array([ssdo.solve(each, demand, "ssdo").mlu for demand in trace]) / optima
        assert ratios.min() > 1 - 1e-6 and ratios.mean() <= 1.001


@pytest.mark.parametrize("size", [155, 367])
@pytest.mark.parametrize("family", ["skewed", "gravity"])
def test_within_a_hundredth_on_synthetic_tor_traffic(size, family):
    paths = ssdo.k_shortest_paths(complete(size), 4)
    for seed in range(5):
        demand = family_matrix(family, paths.network, seed)
        bound = ssdo.verify(paths, demand, ssdo.solve(paths, demand)).lower_bound
        assert ssdo.solve(paths, demand, "ssdo").mlu <= 1.01 * bound


AUTHORS = {"order": "authors", "band": 1e-6, "patience": 1}


def test_the_authors_queue_has_every_pair_from_a_hot_tail_and_to_any_other_hot_head():
    queue = pairs_at_ends(np.array([0, 1]), np.array([1, 2]), 4)
    from_tails = {(tail, other) for tail in (0, 1) for other in range(4) if other != tail}
    assert {divmod(int(pair), 4) for pair in queue} == from_tails | {(3, 2)}


def test_the_authors_path_form_starts_from_an_even_split_but_for_direct_links():
    capacity = np.roll(np.eye(5), 1, axis=1)
    paths = ssdo.k_shortest_paths(ssdo.Network.from_matrix(capacity + capacity.T), 2)
    start = ssdo.solve(paths, 1 - np.eye(5), "ssdo", time_limit=0, **AUTHORS)
    assert start.splits(0, 1) == {(0, 1): 1}
    assert start.splits(0, 2) == {(0, 1, 2): 0.5, (0, 4, 3, 2): 0.5}


def test_on_the_papers_paths_its_authors_queue_gets_nearer_the_optimum_than_its_text():
    paths = ssdo.k_shortest_paths(complete(30), 4, ties="lowest")
    demands = [family_matrix("skewed", paths.network, seed) for seed in range(6)]
    best = np.array([optimum(paths, demand) for demand in demands])
    theirs, literal = (
        np.mean([ssdo.solve(paths, demand, "ssdo", **rules).mlu for demand in demands] / best)
        for rules in (AUTHORS, {"band": 0, "patience": 1})
    )
    assert 1 - 1e-6 < theirs < literal


def test_the_static_order_solves_a_subproblem_for_each_pair_in_each_round():
    paths = ssdo.two_hop_paths(complete(6))
    demand = family_matrix("skewed", paths.network, 0)
    found = ssdo.solve(paths, demand, "ssdo", order="static")
    assert found.subproblems == np.count_nonzero(demand) * (len(found.history) - 1) > 0
    assert ssdo.solve(paths, demand).subproblems is None
