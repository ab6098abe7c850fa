"""Objectives, preferences, windows and kinds of route combine, and each answer brackets an LP's."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given, settings
from scipy.optimize import linprog

import ssdo
from experiments.instances.networks import torus
from experiments.instances.traffic import family_matrix
from ssdo.model.demand_list import DemandList
from ssdo.problems.base import Commodity, Form, Objective
from ssdo.problems.cheapest import volumes_and_costs
from tests.combinations import dragonfly, most_on_one_path_each, optimum, spread_out
from tests.preferences import KINDS, few_demands, instance
from tests.preferences import matrices as incidence
from tests.samples import ROOT, SEEDS, complete

THROUGHPUT = {"objective": "throughput"}


def solved(paths, demand, is_window=False, **options):
    solution = (ssdo.solve_window if is_window else ssdo.solve)(paths, demand, **options)
    ssdo.verify(paths, demand, solution)
    return solution


def assert_brackets(low, best, high, noise=0.0):
    assert low - noise <= best * (1 + 1e-6) and best * (1 - 1e-6) <= high + noise


def preferences(paths, listed, init):
    """Yield the options of each preference, with those of the LP."""
    delays = paths.network.weights["delay"]
    yield {"prefer": "short", "weight": "delay"}, {"lengths": delays}
    before = ssdo.carry_over(init.routing if init else paths.shortest_routing(), listed)
    yield {"prefer": "steady"}, {"before": before.ratios}


def drifting(demand, seed, count=4):
    return demand * np.random.default_rng(seed).lognormal(0, 0.5, (count, *demand.shape))


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=15)
@given(seed=SEEDS)
def test_throughput_with_a_preference(kind, seed):
    paths, listed, demand, earlier = instance(seed, kind)
    demand, slack = demand * [1, 30, 300][seed % 3], [0.01, 0.2][seed % 2]
    assume(most := optimum(listed, [demand], "throughput"))
    for init in None, ssdo.solve(paths, 30 * earlier, **THROUGHPUT):
        for options, costs in preferences(paths, listed, init):
            found = solved(paths, demand, init=init, slack=slack, **options, **THROUGHPUT)
            stated = found.preference
            assert found.status == "proven" and found.throughput >= most / (1 + slack) * (1 - 1e-7)
            best = optimum(listed, [demand], "throughput", hold=stated.limit, **costs)
            assert_brackets(stated.lower_bound, best, stated.cost, 1e-7 * demand.sum())


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("switch", [{"group_size": 4}, {"max_paths": 1}, {"max_paths": 2}], ids=str)
@settings(max_examples=8)
@given(seed=SEEDS)
def test_throughput_that_a_switch_can_hold(kind, switch, seed):
    paths, listed, demand, earlier = instance(seed, kind)
    most = optimum(listed, [30 * demand], "throughput")
    for init in None, ssdo.solve(paths, earlier, **switch, **THROUGHPUT):
        found = solved(paths, 30 * demand, init=init, **switch, **THROUGHPUT)
        assert_brackets(found.throughput, most, found.upper_bound)
        assert found.mlu <= 1 and (found.status == "proven") == (found.gap <= 1e-3)
    solved(paths, 30 * demand, init=found, prefer="steady", **switch, **THROUGHPUT)


def test_one_path_each_carries_nearly_what_the_best_choice_does():
    shares = []
    for paths, demand in map(few_demands, range(30)):
        found = solved(paths, demand, max_paths=1, **THROUGHPUT)
        shares.append(found.throughput / most_on_one_path_each(paths, demand))
    assert max(shares) <= 1 + 1e-9 and np.mean(shares) > 0.97


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("aim", ["mlu", "throughput"])
@settings(max_examples=12)
@given(seed=SEEDS)
def test_a_window(kind, aim, seed):
    paths, listed, demand, _ = instance(seed, kind)
    matrices, found = drifting(demand * [1, 30][seed % 2], seed, 5), None
    assume(optimum(listed, [demand], aim))
    for window in matrices[:4], matrices[1:]:
        found = solved(paths, window, True, init=found, objective=aim)
        scaled = window / np.array([optimum(listed, [x], aim) for x in window])[:, None, None]
        best = optimum(listed, scaled if aim == "mlu" else window, aim, scaled.mean(axis=0))
        assert found.status == "proven" and found.gap <= 1e-3
        assert_brackets(found.lower_bound, best, found.upper_bound or found.objective)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=10)
@given(seed=SEEDS)
def test_a_window_with_a_preference(kind, seed):
    paths, listed, demand, _ = instance(seed, kind)
    matrices, slack = drifting(demand, seed, 5), [0.01, 0.2][seed % 2]
    assume(optimum(listed, [demand], "mlu"))
    for init in None, ssdo.solve_window(paths, matrices[:4]):
        for options, costs in preferences(paths, listed, init):
            found = solved(paths, window := matrices[1:], True, init=init, slack=slack, **options)
            scaled, stated = window / found.optima[:, None, None], found.preference
            assert found.status == "proven"
            assert found.objective <= optimum(listed, scaled, "mlu") * (1 + slack + 1e-7)
            best = optimum(listed, scaled, "mlu", window.mean(axis=0), stated.limit, **costs)
            assert_brackets(stated.lower_bound, best, stated.cost, 1e-7 * demand.sum())


WINDOWS = [{}, THROUGHPUT, {"prefer": "short"}, {"prefer": "steady"}, {"group_size": 3}]


def small_window(kind):
    network = complete(5)
    routes = {"listed": ssdo.k_shortest_paths(network, 3), "two-hop": ssdo.two_hop_paths(network)}
    matrices = np.random.default_rng(0).lognormal(0, 1, (4, 5, 5))
    matrices[2] = 0
    return routes.get(kind) or ssdo.all_paths(network), matrices


@pytest.mark.parametrize("kind", KINDS[:3])
@pytest.mark.parametrize("options", WINDOWS, ids=str)
def test_a_window_comes_back_from_a_file(kind, options, tmp_path):
    paths, matrices = small_window(kind)
    ssdo.write_solutions(tmp_path / "w.ssdo", found := solved(paths, matrices, True, **options))
    (again,) = ssdo.read_solutions(tmp_path / "w.ssdo")
    assert ssdo.verify(paths, matrices, again) == pytest.approx(ssdo.verify(paths, matrices, found))
    assert (again.objective, again.gap, again.status) == (found.objective, found.gap, found.status)
    assert again.splits(0, 1) == found.splits(0, 1) and np.array_equal(again.mlus, found.mlus)
    assert solved(paths, matrices, True, init=again, **options).status == found.status


@pytest.mark.parametrize("kind", KINDS[:3])
@pytest.mark.parametrize("options", [{}, THROUGHPUT], ids=str)
def test_a_false_claim_of_a_window_is_rejected(kind, options):
    paths, matrices = small_window(kind)
    found, better = solved(paths, matrices, True, **options), 1.01 if options else 0.99
    lies = [
        {"objective": found.objective * better},
        {"upper_bound": found.objective * 0.99}
        if options
        else {"lower_bound": found.objective * 1.01},
        {"optima": found.optima / better},
        {"optima": found.optima * [1, 0, 1, 1]},
        {"mlus": found.mlus * 0.99},
        {"link_prices": found.link_prices[::-1]},
        {"routing": paths.shortest_routing()},
    ]
    for lie in lies:
        with pytest.raises(ssdo.VerificationError):
            ssdo.verify(paths, matrices, replace(found, **lie))
    for others in matrices[:3], matrices[::-1]:
        with pytest.raises(ssdo.VerificationError):
            ssdo.verify(paths, others, found)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("prefer", ["short", "steady"])
def test_throughput_with_a_preference_comes_back_and_cannot_lie(kind, prefer, tmp_path):
    paths, _, demand, _ = instance(4, kind)
    found = solved(paths, demand := 100 * demand, prefer=prefer, **THROUGHPUT)
    ssdo.write_solutions(tmp_path / "s.ssdo", found)
    (again,), stated = ssdo.read_solutions(tmp_path / "s.ssdo"), found.preference
    assert ssdo.verify(paths, demand, again) == ssdo.verify(paths, demand, found)
    lies = {"limit": stated.limit * 1.1}, {"limit": stated.limit * 0.9}, {"cost": stated.cost + 1}
    for lie in *lies, {"lower_bound": stated.cost + 1}:
        with pytest.raises(ssdo.VerificationError):
            ssdo.verify(paths, demand, replace(found, preference=replace(stated, **lie)))


def routes_on(network):
    listed = ssdo.k_shortest_paths(network, 4, cache=False)
    return listed, ssdo.two_hop_paths(network), ssdo.all_paths(network)


@pytest.mark.parametrize("kind", range(3))
def test_steady_follows_a_drifting_trace(kind):
    random, paths = np.random.default_rng(kind), routes_on(complete(8))[kind]
    demand, found = random.lognormal(0, 1, (8, 8)), None
    for _ in range(150):
        demand = demand * random.lognormal(0, 0.1, demand.shape)
        assert (found := solved(paths, demand, init=found, prefer="steady")).status == "proven"


@pytest.mark.parametrize("network", [torus(8, 8, 1.0), dragonfly()], ids=["torus", "dragonfly"])
@pytest.mark.parametrize("kind", [0, 2])
def test_steady_is_proven_on_structured_graphs(network, kind):
    paths, demand = routes_on(network)[kind], family_matrix("uniform", network, 0)
    noisy = demand * np.random.default_rng(1).lognormal(0, 0.05, demand.shape)
    assert solved(paths, noisy, init=ssdo.solve(paths, demand), prefer="steady").status == "proven"


@pytest.mark.parametrize("kind", range(3))
@settings(max_examples=12)
@given(seed=SEEDS)
def test_over_eighteen_orders_every_answer_is_true(kind, seed):
    network, matrices = spread_out(seed, 18)
    paths = routes_on(network)[kind]
    earlier, demand = (paths.routable(matrix) for matrix in matrices[:2])
    init = solved(paths, earlier)
    for prefer in "short", "steady":
        solved(paths, demand, init=init, prefer=prefer, time_limit=2)
        solved(paths, demand, init=init, prefer=prefer, time_limit=2, **THROUGHPUT)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=8)
@given(seed=SEEDS)
def test_no_reaction_delivers_more_than_the_most_that_can_be_carried(kind, seed):
    paths, _, demand, _ = instance(seed, kind)
    options = {"react": ["local", "igp"], "weight": "hops", **THROUGHPUT}
    every = ssdo.sweep_failures(ssdo.all_paths(paths.network), 30 * demand, **THROUGHPUT)
    most = {each.name: each.upper_bound for each in every}
    for each in ssdo.sweep_failures(paths, 30 * demand, **options):
        for lost in each.lost_local, each.lost_igp:
            assert -1e-9 <= each.intact_throughput - lost <= most[each.name] * (1 + 1e-9) + 1e-9


def test_a_reaction_that_overloads_nothing_loses_nothing():
    routes, demand = ssdo.all_paths(complete(5, 100.0)), np.ones((5, 5))
    for each in ssdo.sweep_failures(routes, demand, react=["local", "igp"], **THROUGHPUT):
        assert (each.lost, each.lost_local, each.lost_igp) == pytest.approx((0, 0, 0), abs=1e-9)


@pytest.mark.parametrize("kind", KINDS[:3])
@pytest.mark.parametrize("excess", [1e-4, 1e-6])
def test_a_steady_window_that_is_barely_over_its_limit(kind, excess):
    paths, matrices = small_window(kind)
    before = ssdo.solve_window(paths, matrices, prefer="short", slack=0.05)
    least = ssdo.solve_window(paths, matrices, init=before, prefer="steady").preference.limit / 1.01
    slack = before.objective / least / (1 + excess) - 1
    assert (
        solved(paths, matrices, True, init=before, prefer="steady", slack=slack).status == "proven"
    )


class Tiered(Objective):
    """A pair's first unit is worth three, and any more one."""

    name = label = "tiered"
    maximises = may_drop = True

    def form(self, network):
        return Form(1.0, (Commodity(3.0, most=1.0), Commodity(1.0)))

    def score(self, routing, demand, utilization):
        return float(demand.sum() + 2 * np.minimum(DemandList.of(demand).volumes, 1).sum())

    def bound(self, paths, demand, prices):
        volumes, costs = volumes_and_costs(paths, demand, prices)
        first, capacity = np.minimum(volumes, 1), np.nan_to_num(paths.network.capacity, posinf=0)
        return (
            prices @ capacity
            + first @ (3 - costs).clip(0)
            + (volumes - first) @ (1 - costs).clip(0)
        )


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=15)
@given(seed=SEEDS)
def test_a_pair_may_have_several_commodities(kind, seed):
    paths, listed, demand, earlier = instance(seed, kind)
    crosses, volume, owns = incidence(listed, demand := 10 * demand)
    finite, wanted = np.isfinite(listed.network.capacity), owns @ volume / owns.sum(axis=1)
    rows = np.vstack([np.tile(crosses[finite], 2), np.kron(np.eye(2), owns)])
    limits = np.concatenate(
        [listed.network.capacity[finite], np.minimum(wanted, 1), (wanted - 1).clip(0)]
    )
    best = -linprog(-np.repeat([3, 1], listed.n_paths), rows, limits).fun
    with mock.patch("ssdo.problems.catalogue.OBJECTIVES", [Tiered()]):
        for init in None, ssdo.solve(paths, 10 * earlier, objective="tiered"):
            found = solved(paths, demand, init=init, objective="tiered")
            assert found.status == "proven"
            assert_brackets(found.score, best, found.upper_bound)


def test_a_stored_file_of_version_7_opens():
    """Node 0 has two links of capacity one, and sends to node 1, or else to both others."""
    least, most, short = stored = ssdo.read_solutions(ROOT / "tests" / "stored" / "windows-7.ssdo")
    window = np.zeros((2, 3, 3))
    window[:, 0, 1] = window[1, 0, 2] = 1
    assert ssdo.verify(stored.paths, window, least).mlu == pytest.approx(1, 1e-3)
    assert ssdo.verify(stored.paths, 4 * window, most).upper_bound == pytest.approx(1, 1e-3)
    found = ssdo.verify(stored.paths, 4 * window[0], short)
    assert (found.limit, found.cost) == pytest.approx((2 / 1.25, 1 + 2 * 0.6), 5e-3)
