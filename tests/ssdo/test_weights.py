"""Whole weights and few paths, against every possible split and against rounding."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings

import ssdo
from baselines.rounding import rounded
from experiments.instances.loading import load_instance
from experiments.instances.traffic import family_matrix
from experiments.plan import Topology
from ssdo.paths.weights import group_totals
from tests.preferences import KINDS, few_demands, instance, least_whole_mlu
from tests.routes import ladder
from tests.samples import SEEDS, complete, random_routing


def fitted(paths, demand, **options):
    solution = ssdo.solve(paths, demand, **options)
    ssdo.verify(paths, demand, solution)
    return solution


def assert_fits(solution, group_size=None, max_paths=None):
    """Check every pair in exact arithmetic, and return the entries of each source."""
    entries = [0] * solution.paths.network.n_nodes
    for source, target in permutations(range(len(entries)), 2):
        ratios = [*solution.splits(source, target).values()]
        assert len(ratios) <= (max_paths or math.inf)
        if group_size and ratios:
            exact = [Fraction(each).limit_denominator(group_size) for each in ratios]
            total = math.lcm(*(each.denominator for each in exact))
            assert sum(exact) == 1 and total <= group_size and exact == pytest.approx(ratios, 1e-12)
            assert [*solution.weights(source, target).values()] == [total * each for each in exact]
            entries[source] += total
    return entries


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=25)
@given(seed=SEEDS)
def test_every_pair_fits_whatever_else_is_asked(kind, seed):
    paths, listed, demand, _ = instance(seed, kind)
    limits = [(16, None), (None, 2), (5, 2), (1, None), (300, 3)][seed % 5]
    prefer, init = [None, "short", "steady"][seed // 5 % 3], random_routing(listed, seed)
    init = ssdo.carry_over(init, paths)
    found = fitted(
        paths, demand, group_size=limits[0], max_paths=limits[1], prefer=prefer, init=init
    )
    entries = assert_fits(found, *limits)
    assert found.mlu == pytest.approx(found.routing.mlu(demand))
    assert found.fractional_bound <= found.lower_bound <= found.mlu
    if limits[0]:
        assert found.entries == (sum(entries), max(entries), np.argmax(entries))
    if not prefer:
        assert (found.status == "proven") == (found.gap <= 1e-3)


def test_the_bound_is_true_and_the_search_is_near_the_best_of_all_splits():
    excess, raised = [], 0
    for seed in range(40):
        (paths, demand), size, most = few_demands(seed), 1 + seed % 5, [None, 2][seed % 2]
        found = fitted(paths, demand, group_size=size, max_paths=most)
        best = least_whole_mlu(paths, demand, size, most)
        assert found.lower_bound <= best * (1 + 1e-9) and best <= found.mlu * (1 + 1e-9)
        excess.append(found.mlu / best - 1)
        raised += found.lower_bound > 1.01 * found.fractional_bound
    assert raised > 10 and np.mean(excess) < 0.005 and max(excess) < 0.1


@pytest.mark.parametrize(
    "routes", [ssdo.two_hop_paths, ssdo.all_paths, lambda x: ssdo.k_shortest_paths(x, 5)]
)
@pytest.mark.parametrize(
    ("limits", "least"),
    [({"group_size": 4}, 1 / 4), ({"group_size": 7}, 1 / 5), ({"max_paths": 3}, 1 / 3)],
)
def test_one_demand_forces_the_bound(routes, limits, least):
    found = fitted(routes(complete(6)), {(0, 1): 1}, **limits)
    assert found.status == "proven" and (found.mlu, found.lower_bound) == pytest.approx(
        [least] * 2, 1e-3
    )
    assert found.fractional_bound == pytest.approx(1 / 5, 1e-3)
    assert found.forced_by == (0, 1) or least == 1 / 5


def test_a_group_of_sixteen_holds_thirds():
    network, demand = ladder()
    found = fitted(ssdo.all_paths(network), demand, group_size=16)
    assert found.mlu == 1 and [*found.weights(0, 1).values()] == [1, 1, 1]


def test_a_limit_that_only_fractions_meet_is_infeasible():
    paths = ssdo.two_hop_paths(complete(6))
    found = fitted(paths, {(0, 1): 1}, group_size=2, prefer="short", max_utilization=0.3)
    assert found.status == "infeasible" and found.mlu == 0.5


def test_steady_weights_change_less_than_fresh_ones():
    paths, random = ssdo.k_shortest_paths(complete(10), 4), np.random.default_rng(0)
    demand = family_matrix("skewed", paths.network, 0)
    init, later = fitted(paths, demand, group_size=16), demand * random.lognormal(0, 0.1, (10, 10))
    fresh = fitted(paths, later, group_size=16)
    steady = fitted(paths, later, group_size=16, prefer="steady", slack=0.05, init=init)
    assert steady.mlu <= 1.05 * fresh.mlu
    assert ssdo.moved_share(init, steady, later) < 0.5 * ssdo.moved_share(init, fresh, later)


@pytest.mark.parametrize("routes", [ssdo.two_hop_paths, lambda x: ssdo.k_shortest_paths(x, 3)])
def test_a_window_is_searched_against_all_its_matrices(routes):
    paths = routes(complete(6))
    window = [*np.random.default_rng(0).random((5, 6, 6)) ** 4, np.zeros((6, 6))]
    relaxed, found = (ssdo.solve_window(paths, window, group_size=size) for size in (None, 4))
    assert_fits(found, 4)
    assert_fits(ssdo.solve_window(paths, window, max_paths=2, init=found), max_paths=2)

    def mean(routing):
        return np.mean([routing.mlu(each) for each in window[:-1]] / relaxed.optima[:-1])

    assert (
        relaxed.lower_bound
        <= found.lower_bound
        <= found.objective
        == pytest.approx(mean(found.routing))
    )
    assert (
        found.objective < mean(rounded(relaxed.routing, 4, "nearest")) and found.status == "stalled"
    )
    assert ssdo.solve_window(paths, [], group_size=4, init=relaxed).weights(0, 1)


@pytest.mark.parametrize(
    ("name", "paths", "most"),
    [
        ("a", 4, 1.162),
        ("b", 4, 1.05),
        ("c", 4, 1.12),
        ("a", "two-hop", 1.02),
        ("c", "two-hop", 1.25),
    ],
)
def test_the_racks_with_groups_of_sixteen(data, name, paths, most):
    racks = load_instance(Topology("", public=f"parsimon/cluster_{name}.json", paths=paths), 0)
    found = fitted(racks.paths, racks.traffic.test[0], group_size=16)
    assert found.mlu <= most * found.fractional_bound


@given(seed=SEEDS)
def test_weights_are_recovered_in_lowest_terms(seed):
    random = np.random.default_rng(seed)
    weights = random.integers(0, random.choice([3, 100, 16_000]), 4) + np.eye(4, dtype=int)[0]
    total, first = weights.sum() // math.gcd(*weights), np.array([0, 4])
    assert group_totals(first, weights / weights.sum(), total) == total
    assert total == 1 or group_totals(first, weights / weights.sum(), total - 1) == 0


def test_a_false_claim_is_rejected():
    paths, demand = ssdo.two_hop_paths(complete(6)), {(0, 1): 1}
    found = ssdo.solve(paths, demand, group_size=4)
    for changes, cause in [
        ({"group_size": 3}, "does not fit group_size=3"),
        ({"max_paths": 2}, "does not fit"),
        ({"group_size": 5}, "prove a lower bound of 0.(2|1999)"),
        ({"forced_by": (0, 2)}, "prove a lower bound"),
        ({"fractional_bound": 0.25}, "prove a fractional bound"),
    ]:
        with pytest.raises(ssdo.VerificationError, match=cause):
            ssdo.verify(paths, demand, replace(found, **changes))


def test_fractions_have_no_weights():
    routing = ssdo.two_hop_paths(complete(3)).routing([1 / math.pi, 1 - 1 / math.pi] * 6)
    with pytest.raises(ssdo.InputError, match="solve with a group_size"):
        ssdo.solve(routing.paths, {}, init=routing).weights(0, 1)
