"""What only large networks get, forced on small ones, where an LP or SciPy knows the answer."""

from contextlib import contextmanager

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ssdo
from experiments.instances.networks import grid, ring_with_chords, with_speeds
from experiments.instances.traffic import family_matrix
from ssdo.engine.catalogue import using
from ssdo.engine.methods import Sweeps, rule_for
from ssdo.engine.oracles import complete, search, shortcuts
from ssdo.engine.rules.road_mlu import RoadMlu
from ssdo.engine.special.two_hop import first
from ssdo.model.demand_list import DemandList
from ssdo.paths.sequences import along
from ssdo.paths.some_pairs import SomePairs
from ssdo.problems import cheapest
from ssdo.problems.cuts import cut_by_prices
from ssdo.problems.mlu import Mlu
from ssdo.tasks.progress import Progress
from ssdo.tasks.task import Task
from tests.routes import edge_optimum, reachable, wan
from tests.samples import SEEDS


@contextmanager
def patched(*changes):
    with pytest.MonkeyPatch.context() as patch:
        for change in changes:
            patch.setattr(*change)
        yield


def on_roads():
    limits = [(shortcuts, x, 0) for x in ("_WORTH_SHORTCUTS", "_LEAST_HOPS", "_SHARE_OF_ROOT")]
    return patched(*limits, (complete, "_FEWEST", 0), (complete, "_SHARE_ON_ROADS", 1.0))


def by_pairs():
    return patched((search, "_LINKS_PER_TARGET", 0))


def with_ends(seed):
    """Return a random WAN in which a few nodes carry no transit."""
    network, demand = wan(seed)
    network = network.with_no_transit(network.nodes[: seed % 3])
    return network, demand * (ssdo.all_paths(network).counts > 0)


@pytest.mark.parametrize("way", [on_roads, by_pairs])
@given(seed=SEEDS)
@settings(max_examples=60)
def test_a_search_finds_what_scipy_does(way, seed):
    network, random = with_ends(seed)[0], np.random.default_rng(seed)
    routes, size = ssdo.all_paths(network), network.n_nodes
    pairs = np.flatnonzero(routes.counts * (random.random((size, size)) < 0.3))
    if not len(pairs):
        return
    cost = random.lognormal(0, 2, network.n_links) * (random.random(network.n_links) > seed % 2 / 3)
    known, ones = np.full(len(pairs), 1e30), np.ones(len(pairs))
    with way():
        asked = search.Asked(cost, known, ones, np.full(len(cost), np.inf), size)
        offers = search.search_for(routes, pairs, Progress(), np.inf, 1)(asked).offers
    least = cheapest.cheapest_routes(routes, cost, pairs)
    assert known == pytest.approx(least, rel=1e-12) and len(offers.owner)
    assert along(offers.paths, cost) == pytest.approx(least[offers.owner], rel=1e-12)
    SomePairs(pairs[offers.owner], offers.paths, ones[offers.owner]).check(network)


@given(seed=SEEDS)
@settings(max_examples=60)
def test_exponential_prices_reach_the_edge_lps_optimum(seed):
    network, demand = wan(seed)
    routes, best = ssdo.all_paths(network), edge_optimum(network, demand)
    with on_roads():
        found = ssdo.solve(routes, demand)
        assert not demand.any() or rule_for(Task(routes, demand, Mlu(), 1, Progress())) is RoadMlu
    checked = ssdo.verify(routes, demand, found)
    assert found.status == "proven"
    assert checked.lower_bound <= best * (1 + 1e-6) + 1e-12 and best <= checked.mlu * (1 + 1e-6)


@given(seed=SEEDS, asked=st.sampled_from(["short", "steady", "throughput"]))
@settings(max_examples=60)
def test_other_questions_have_the_same_answer_on_roads(seed, asked):
    network, demand = with_ends(seed)
    routes = ssdo.all_paths(network)
    limit = 1.05 * ssdo.solve(routes, demand).mlu or 1.0
    options = {"prefer": asked, "max_utilization": limit}
    if asked == "throughput":
        demand, options = demand * 2 / limit, {"objective": asked}
    usual = ssdo.solve(routes, demand, **options)
    with on_roads():
        found = ssdo.solve(routes, demand, **options)
    ssdo.verify(routes, demand, found)
    scores = [each.preference.cost if each.preference else each.score for each in (found, usual)]
    assert found.status == "proven" and scores[0] == pytest.approx(scores[1], rel=2e-3)


@given(seed=SEEDS)
@settings(max_examples=60)
def test_a_cut_proves_its_bound(seed):
    (network, demand), random = wan(seed), np.random.default_rng(seed)
    price, centre = random.lognormal(0, 3, network.n_links), random.integers(network.n_nodes)
    bound, cut = cut_by_prices(network, DemandList.of(demand), price, centre)
    weights = cut * np.where(np.isinf(network.capacity), 0, network.capacity)
    assert bound <= Mlu().bound(ssdo.all_paths(network), demand, weights) * (1 + 1e-12)


def test_a_cut_finds_the_dear_cables_that_halve_a_grid():
    network, demand = grid(4, 6, 1.0), np.ones((24, 24)) - np.eye(24)
    price = np.where((network.tails % 6 < 3) != (network.heads % 6 < 3), 100.0, 1.0)
    assert cut_by_prices(network, DemandList.of(demand), price, 0)[0] == 12 * 12 / 4


def test_sweeps_alone_prove_a_grid():
    network = with_speeds(grid(32, 32, 1.0), [10, 40, 100], 0)
    routes, demand = ssdo.all_paths(network), family_matrix("sparse", network, 0, (200, 5000))
    with using(Sweeps):
        found = ssdo.solve(routes, demand, prefer="short")
    assert found.status == "proven" and ssdo.verify(routes, demand, found).gap < 0.0101


def test_a_large_sparse_network_is_proven_pair_by_pair():
    network = with_speeds(ring_with_chords(2500, 1250, 1.0, 0), [10, 40, 100], 0)
    routes, demand = ssdo.all_paths(network), family_matrix("sparse", network, 0, (2500, 600))
    assert ssdo.verify(routes, demand, ssdo.solve(routes, demand)).gap <= 1e-3


@given(seed=SEEDS, extra_hops=st.sampled_from([None, 0, 1]))
@settings(max_examples=30)
def test_a_start_from_two_hops_ends_at_the_same_optimum(seed, extra_hops):
    random, size = np.random.default_rng(seed), 8
    capacity = random.choice([0, 1, 2, 9], (size, size), p=[0.15, 0.3, 0.3, 0.25])
    network = ssdo.Network.from_matrix(capacity)
    routes = ssdo.all_paths(network, extra_hops)
    demand = random.random((size, size)) ** 6 * reachable(network)
    usual = ssdo.solve(routes, demand)
    with patched((first, "FEW_FLOWS", 0)):
        found = ssdo.solve(routes, demand)
    assert ssdo.verify(routes, demand, found).gap <= 1e-3
    assert found.mlu == pytest.approx(usual.mlu, rel=1e-3)


@given(seed=SEEDS)
@settings(max_examples=60)
def test_nodes_that_free_links_join_share_one_search(seed):
    network, random = with_ends(seed)[0], np.random.default_rng(seed)
    routes, pairs = ssdo.all_paths(network), np.arange(network.n_nodes**2)
    pairs = pairs[pairs % (network.n_nodes + 1) > 0]
    cost = random.random(network.n_links) * (random.random(network.n_links) < 0.3)
    usual = cheapest.cheapest_routes(routes, cost, pairs)
    with patched((cheapest, "FEW_NODES", 0)):
        assert cheapest.cheapest_routes(routes, cost, pairs) == pytest.approx(usual, rel=1e-12)
