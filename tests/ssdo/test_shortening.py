"""A short routing among those of least MLU, and the time that a second aim may take."""

import numpy as np
import pytest
from hypothesis import given

import ssdo
from ssdo.solving.stages import NOT_SHORTENED
from tests.preferences import instance
from tests.routes import edge_optimum, ladder, reachable, wan, with_hosts
from tests.samples import SEEDS, complete


def least_ratio(solution):
    ratios = solution.routing.ratios
    return ratios[ratios > 0].min()


@given(seed=SEEDS)
def test_the_edge_lp_finds_none_much_shorter(seed):
    routes, _, demand, _ = instance(seed, "all")
    network = with_hosts(routes.network, seed) if seed % 2 else routes.network
    routes, demand, lengths = (
        ssdo.all_paths(network),
        demand * reachable(network),
        network.weights["delay"],
    )
    found = ssdo.solve(routes, demand, shorten=True, weight="delay")
    assert found.status == "proven" and ssdo.verify(routes, demand, found).gap <= 1e-3
    if found.mlu:
        least = edge_optimum(network, demand, lengths, edge_optimum(network, demand) * (1 + 1e-9))
        assert found.routing.load(demand) @ lengths <= 1.02 * least + 1e-9


@pytest.mark.parametrize("size", [8, 32, 64])
def test_no_ratio_on_a_fabric_is_a_sliver(size):
    demand = np.random.default_rng(size).lognormal(0, 1, (size, size))
    found = ssdo.solve(ssdo.all_paths(complete(size)), demand, shorten=True)
    assert found.status == "proven" and least_ratio(found) >= 1e-3


def test_a_start_that_is_good_enough_stays():
    network, demand = wan(1)
    first = ssdo.solve(routes := ssdo.all_paths(network), demand, shorten=True)
    assert (
        ssdo.moved_share(first, ssdo.solve(routes, demand, init=first, shorten=True), demand) == 0
    )


def test_shortening_that_would_take_too_long_is_given_up_aloud(monkeypatch):
    monkeypatch.setattr("ssdo.solving.stages._PATIENCE", 0)
    monkeypatch.setattr("ssdo.solving.stages._LEAST_SECONDS", 0)
    demand = np.random.default_rng(0).lognormal(0, 1, (8, 8))
    found = ssdo.solve(ssdo.all_paths(complete(8)), demand, shorten=True)
    assert (found.status, found.reason) == ("proven", NOT_SHORTENED)


@pytest.mark.parametrize(
    ("most", "status"), [(0.99, "infeasible"), (1, "proven"), (1.00001, "proven")]
)
@pytest.mark.parametrize("shorten", [False, True])
def test_a_limit_within_the_gap_is_settled(most, status, shorten):
    network, demand = ladder()
    found = ssdo.solve(
        routes := ssdo.all_paths(network), demand, max_utilization=most, shorten=shorten
    )
    assert found.status == status and ssdo.verify(routes, demand, found)
    assert (found.mlu <= most * (1 + 1e-9)) == (status == "proven")


@pytest.mark.parametrize(
    "options",
    [
        {"prefer": "steady"},
        {"prefer": "short", "gap": 1e-6},
        {"group_size": 4},
        {"prefer": "steady", "max_paths": 2},
    ],
    ids=str,
)
def test_a_stage_that_could_not_end_in_time_is_not_begun(options, monkeypatch):
    """Each hop takes an hour to list, as all of them together take seconds on a large network."""
    for name in (
        "solving.stages._SECONDS_PER_HOP",
        "installing.search._SECONDS_PER_HOP",
        "installing.search._STEADY_SECONDS_PER_HOP",
    ):
        monkeypatch.setattr(f"ssdo.{name}", 3600)
    for name in "engine.rules.mixing.oracle_for", "installing.search.Candidates":
        monkeypatch.setattr(f"ssdo.{name}", None)
    demand = np.random.default_rng(0).lognormal(0, 1, (8, 8))
    found = ssdo.solve(routes := ssdo.all_paths(complete(8)), demand, time_limit=600, **options)
    assert found.status == "time-limit" and ssdo.verify(routes, demand, found)


def test_steady_where_traffic_has_a_second_path_and_none_has_moved():
    tails, heads = [0, 0, 1, 2, 1, 3, 2, 3], [1, 2, 0, 0, 3, 1, 3, 2]
    routes = ssdo.all_paths(ssdo.Network(range(4), tails, heads, [1e4] * 4 + [155, 155, 1e3, 1e3]))
    demand = dict.fromkeys([(0, 2), (1, 0), (2, 1)], 9570.8)
    found = ssdo.solve(routes, demand, prefer="steady", max_utilization=0.8)
    assert found.status == "infeasible" and ssdo.verify(routes, demand, found)
    assert found.mlu == pytest.approx(edge_optimum(routes.network, routes.checked(demand)), 2e-3)
