"""The most traffic that can be carried, against published optima and an LP."""

import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse

import ssdo
from experiments.instances.networks import ring_with_chords, topohub_network
from experiments.instances.traffic import family_matrix
from ssdo.engine.rules import dropping
from tests.routes import ladder
from tests.samples import ROOT, SEEDS, complete
from tests.throughput import KINDS, most_traffic, overloaded


def carry(paths, demand, gap=1e-4, **options):
    solution = ssdo.solve(paths, demand, gap=gap, objective="throughput", **options)
    ssdo.verify(paths, demand, solution)
    assert solution.mlu <= 1
    return solution


def assert_optimal(paths, demand, solution):
    best = most_traffic(paths, demand)
    assert solution.status == "proven" and solution.gap <= solution.requested_gap
    assert solution.throughput <= best * (1 + 1e-7) <= solution.upper_bound * (1 + 2e-7)


def line():
    """0 → 1 → 2, with room for one on each link. The long pair would displace two short ones."""
    network = ssdo.Network(range(3), [0, 1], [1, 2], [1, 1])
    return ssdo.k_shortest_paths(network, 1), np.array([[0, 1, 1], [0, 0, 1], [0, 0, 0.0]])


@pytest.mark.parametrize(
    ("seed", "total", "published"),
    [(1074581961, 19758.568359375, 14400.2314), (423962397, 19943.974609375, 14545.4010)],
)
def test_the_published_optima_on_uscarrier(data, seed, total, published):
    given = ssdo.read_network(data / "teal" / "UsCarrier.json")
    network = ssdo.Network(given.nodes, given.tails, given.heads, np.full(given.n_links, 1000))
    paths = ssdo.read_paths(data / "teal" / "paths" / "UsCarrier.pkl", network)
    demand = np.random.RandomState(seed).rand(158, 158) * (1 - np.eye(158))
    solution = carry(paths, demand * total / demand.sum())
    assert solution.status == "proven"
    assert (solution.throughput, solution.upper_bound) == pytest.approx([published] * 2, rel=1e-4)


@pytest.mark.parametrize("kind", KINDS)
@given(seed=SEEDS)
def test_it_agrees_with_an_lp_cold_and_hot(kind, seed):
    paths, demand = overloaded(seed, kind)
    assert_optimal(paths, demand, first := carry(paths, demand))
    assert_optimal(paths, 2 * demand.T, carry(paths, 2 * demand.T, init=first))


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=20)
@given(seed=SEEDS)
def test_capacities_over_nine_orders_and_demands_without_end_are_proven(kind, seed):
    paths, demand = overloaded(seed, kind, most_nodes=20, decades=9)
    assert carry(paths, demand).status == carry(paths, 1e12 * demand).status == "proven"


@pytest.mark.parametrize("kind", ["listed", "all"])
def test_many_pairs_on_few_links_begin_with_a_sample(kind, monkeypatch):
    network, calls, drawn = ring_with_chords(110, 8, 1.0, 0), [], dropping.drawn
    monkeypatch.setattr(dropping, "drawn", lambda *given: calls.append(1) or drawn(*given))
    listed = ssdo.edge_disjoint_paths(network, 2)
    demand = family_matrix("gravity", network, 0)
    solution = carry(listed if kind == "listed" else ssdo.all_paths(network), 3 * demand)
    assert calls and solution.status == "proven" and solution.throughput < 0.99 * 3 * demand.sum()


@pytest.mark.parametrize("routes", [ssdo.two_hop_paths, ssdo.all_paths])
def test_a_permutation_fills_a_fabric(routes):
    """Each pair has its own link, and each further unit takes two of the others."""
    network = complete(24)
    demand = 30 * np.roll(np.eye(24), 1, axis=1)
    assert carry(routes(network), demand).throughput == pytest.approx(24 + 24 * 22 / 2, rel=1e-4)


def test_a_pair_may_be_starved():
    paths, demand = line()
    solution = carry(paths, demand)
    assert solution.admitted == pytest.approx(np.eye(3, k=1), abs=1e-3)
    assert solution.lower_bound == solution.score == solution.throughput <= solution.upper_bound
    assert "throughput=" in repr(solution) and solution.splits(0, 2) == {(0, 1, 2): 1.0}
    assert ssdo.solve(paths, demand).admitted is None


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=20)
@given(seed=SEEDS)
def test_demand_that_fits_is_all_carried(kind, seed):
    paths, demand = overloaded(seed, kind)
    demand = ssdo.split_unroutable(paths, demand)[0]
    demand *= 0.9 / (ssdo.solve(paths, demand).mlu or 1)
    assert carry(paths, demand, gap=1e-3).admitted == pytest.approx(demand, rel=1e-9)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=20)
@given(seed=SEEDS)
def test_a_solve_with_no_time_is_within_the_capacities_and_keeps_its_start(kind, seed):
    paths, demand = overloaded(seed, kind)
    routable, best = ssdo.split_unroutable(paths, demand)[0], carry(paths, demand)
    for start in None, ssdo.solve(paths, routable), paths.shortest_routing():
        early = carry(paths, demand, time_limit=0, init=start)
        assert 0 < early.throughput <= best.upper_bound * (1 + 1e-9)
    assert carry(paths, demand, time_limit=0, init=best).throughput >= best.throughput * (1 - 1e-9)
    assert ssdo.solve(paths, routable, init=best).status == "proven"


def test_the_history_rises_to_the_throughput_and_units_change_nothing():
    network = topohub_network("sndlib/germany50", 1.0)[0]
    paths, demand = ssdo.k_shortest_paths(network, 3), 9 * family_matrix("gravity", network, 0)
    solution = carry(paths, demand)
    values = [value for _, value in solution.history]
    assert values == sorted(values) and values[0] < values[-1] == solution.throughput
    wider = ssdo.Network(network.nodes, network.tails, network.heads, 3e9 * network.capacity)
    scaled = carry(ssdo.k_shortest_paths(wider, 3), 3e9 * demand)
    assert scaled.admitted / 3e9 == pytest.approx(solution.admitted, rel=1e-6, abs=1e-9)


def test_no_demand_and_no_path_carry_nothing():
    paths, _ = line()
    for routes in paths, ssdo.two_hop_paths(paths.network), ssdo.all_paths(paths.network):
        for demand in np.zeros((3, 3)), np.eye(3, k=-1):
            solution = carry(routes, demand)
            assert (solution.throughput, solution.upper_bound, solution.status) == (0, 0, "proven")


def test_a_few_demands_on_a_large_network():
    network = ring_with_chords(400, 100, 1.0, 0)
    demand = sparse.coo_array(9 * family_matrix("sparse", network, 0))
    solution = carry(routes := ssdo.all_paths(network), demand, gap=1e-3)
    assert solution.status == "proven" and solution.admitted.shape == (400, 400)
    assert len(carry(routes, demand, gap=1e-3, init=solution).history) <= 2


def test_the_papers_algorithm_is_refused():
    with pytest.raises(ssdo.InputError, match="choose 'ssdo-plus'"):
        ssdo.solve(*line(), "ssdo", objective="throughput")


def _admitting(solution, pair, volume):
    admitted = solution.admitted.copy()
    admitted[pair] = volume
    return replace(solution, carried=admitted)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda own: _admitting(own, (0, 2), 0.5), "over its capacity"),
        (lambda own: _admitting(own, (0, 1), 1.5), "more traffic is admitted than the demand"),
        (lambda own: _admitting(own, (2, 0), 1.0), "has no path"),
        (lambda own: _admitting(own, (0, 2), -1.0), "admitted traffic.*negative"),
        (lambda own: _admitting(own, (0, 1), 0.5), r"score \(throughput\)"),
        (lambda own: replace(own, carried=None), "does not say"),
        (lambda own: replace(own, throughput=2.5), "a throughput of"),
        (lambda own: replace(own, lower_bound=2.5), "lower bound"),
        (lambda own: replace(own, upper_bound=1.9), "upper bound"),
        (lambda own: replace(own, upper_bound=None), "upper bound"),
        (lambda own: replace(own, link_prices=np.zeros(2)), "upper bound of 3"),
        (lambda own: replace(own, link_prices=np.zeros(2), upper_bound=3.0), "'proven'"),
    ],
)
def test_a_false_claim_is_rejected(change, cause):
    paths, demand = line()
    demand[2, 0] = 1
    with pytest.raises(ssdo.VerificationError, match=cause):
        ssdo.verify(paths, demand, change(carry(paths, demand)))


@pytest.mark.parametrize("kind", KINDS)
def test_solutions_come_back_whole_in_a_file_of_version_7(kind, tmp_path):
    paths, demand = overloaded(4, kind)
    demands = [demand, 0 * demand, demand.T]
    solutions = [carry(paths, each) for each in demands]
    ssdo.write_solutions(file := tmp_path / "s.ssdo", solutions)
    for ours, stored, each in zip(solutions, ssdo.read_solutions(file), demands, strict=True):
        assert (stored.admitted == ours.admitted).all() and stored.gap == ours.gap
        assert ssdo.verify(paths, each, stored) == ssdo.verify(paths, each, ours)
    with zipfile.ZipFile(file) as archive:
        assert json.loads(archive.read("header.json"))["version"] == 7


def test_a_stored_file_of_version_4_opens():
    (stored,) = ssdo.read_solutions(ROOT / "tests" / "stored" / "throughput-4.ssdo")
    found = ssdo.verify(stored.routes, 2 * ladder()[1], stored)
    assert (found.throughput, found.upper_bound) == pytest.approx((3, 3), rel=1e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_failures_are_ranked_by_the_traffic_lost(kind):
    paths, demand = overloaded(7, kind, most_nodes=7)
    failures = ssdo.sweep_failures(paths, demand, gap=1e-6, objective="throughput", fallback=False)
    lost, intact = [each.lost for each in failures], most_traffic(paths, demand)
    assert lost == sorted(lost, reverse=True) and lost[0] > 0
    for each in failures[:4]:
        left = most_traffic(paths.surviving(paths.network.without(each.failed)), demand)
        assert each.lost == pytest.approx(max(intact - left, 0), abs=1e-5 * intact)
