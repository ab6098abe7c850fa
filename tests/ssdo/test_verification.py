from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import ssdo
from tests.routes import edge_optimum, enumerated, ladder, wan
from tests.samples import SEEDS, complete, optimum, random_instance, random_routing

DEMAND = [[0, 2, 1], [0, 0, 1], [0, 0, 0]]


@pytest.fixture(params=[False, True])
def solution(request):
    paths = ssdo.two_hop_paths(complete(3, 2))
    return ssdo.solve(paths.explicit() if request.param else paths, DEMAND)


def test_it_recomputes_the_known_optimum_without_a_kernel(solution, monkeypatch):
    monkeypatch.setattr(type(solution.routing), "load", None)
    found = ssdo.verify(solution.paths, DEMAND, solution)
    assert (found.mlu, found.lower_bound) == pytest.approx((0.75, 0.75), rel=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mlu": 0.7}, "give an MLU"),
        ({"lower_bound": 0.76}, "prove a lower bound"),
        ({"link_prices": np.ones(6)}, "prove a lower bound"),
        ({"link_prices": -np.ones(6)}, "zero or more"),
        ({"utilization": np.zeros(6)}, "utilisations"),
        ({"utilization": np.zeros(2)}, "utilisations"),
        ({"link_prices": "prices"}, "zero or more"),
        ({"status": "optimal"}, "no solve gives"),
        ({"objective": "cost"}, "the objective is 'cost'"),
        ({"objective_value": 0.5}, "give a score"),
    ],
)
def test_false_claims_are_rejected(solution, change, message):
    with pytest.raises(ssdo.VerificationError, match=message):
        ssdo.verify(solution.paths, DEMAND, replace(solution, **change))


def test_dropped_traffic_is_rejected(solution):
    stored = getattr(solution.routing, "rows", None)
    (solution.routing.ratios if stored is None else stored)[:] *= 0.9
    with pytest.raises(ssdo.VerificationError, match="sum to one"):
        ssdo.verify(solution.paths, DEMAND, solution)


@pytest.mark.parametrize(("solved", "claimed"), [(0, 2), (2, 3), (2, None)])
def test_a_bound_that_misses_a_route_is_rejected(solved, claimed):
    network, demand = ladder()
    solution, wider = (
        ssdo.solve(ssdo.all_paths(network, solved), demand),
        ssdo.all_paths(network, claimed),
    )
    with pytest.raises(ssdo.VerificationError, match=f"prove a lower bound.*{wider.covers}"):
        ssdo.verify(wider, demand, solution)
    with pytest.raises(ssdo.VerificationError, match="prove a lower bound"):
        ssdo.verify(solution.paths, demand, replace(solution, routes=wider))


def test_the_bound_of_candidate_paths_holds_for_all_routes_only_if_they_are_enough():
    network, demand = ladder()
    few, enough = (ssdo.solve(ssdo.k_shortest_paths(network, k), demand) for k in (2, 3))
    assert ssdo.verify(ssdo.all_paths(network), demand, enough).lower_bound > 0.999
    with pytest.raises(ssdo.VerificationError, match="every route"):
        ssdo.verify(ssdo.all_paths(network), demand, few)


def test_a_path_past_the_limit_on_hops_is_rejected():
    network, demand = ladder()
    solution = ssdo.solve(ssdo.all_paths(network), demand)
    with pytest.raises(ssdo.VerificationError, match="over 2 hops longer"):
        ssdo.verify(ssdo.all_paths(network, 2), demand, solution)


@pytest.mark.parametrize("price", [5e-324, 1e-320, 1e-308, 5e307, 1.7e308])
@pytest.mark.parametrize("capacity", [1e-3, 0.6, 1.9, 1e9])
def test_the_unit_of_the_prices_changes_nothing(price, capacity):
    """Equal prices prove the mean utilisation of shortest paths: 4 units on 6 links."""
    two_hop = ssdo.two_hop_paths(complete(3, capacity))
    for paths in (
        two_hop,
        two_hop.explicit(),
        *(ssdo.all_paths(two_hop.network, h) for h in (1, None)),
    ):
        solution = ssdo.solve(paths, DEMAND)
        claim = replace(solution, link_prices=np.full(6, price), lower_bound=0, status="stalled")
        assert ssdo.verify(paths, DEMAND, claim).lower_bound == pytest.approx(4 / 6 / capacity)


def test_proven_is_held_to_the_gap_that_was_asked_for(solution):
    paths = solution.paths
    loose, hurried = ssdo.solve(paths, DEMAND, gap=5), ssdo.solve(paths, DEMAND, time_limit=0)
    assert loose.status == "proven" and ssdo.verify(paths, DEMAND, loose).gap > 0.01
    with pytest.raises(ssdo.VerificationError, match=r"'proven', but the gap is 33.3.*0.1000%"):
        ssdo.verify(paths, DEMAND, replace(hurried, status="proven"))


def test_an_mlu_that_overflows_equals_no_stated_one():
    paths = ssdo.k_shortest_paths(complete(2, 1e-10), 1)
    claim = replace(ssdo.solve(paths, np.ones((2, 2))), status="stalled")
    with pytest.raises(ssdo.VerificationError, match="an MLU of inf"):
        ssdo.verify(paths, np.full((2, 2), 1e300), claim)


def changed_prices(prices, random):
    size, powers = len(prices), random.choice([-1074, -1070, -1022, -500, 0, 500, 1015, 1022], 2)
    own = prices / (prices.max() or 1)
    base = (own, np.ones(size), random.random(size), random.integers(0, 2, size) * 1.0, own > 0)
    values = base[random.integers(len(base))] * random.uniform(1, 1.9, size) ** random.integers(2)
    return np.ldexp(values, np.where(random.random(size) < random.random() ** 3, *powers))


def changed(solution, others, random):
    """Return `solution` with some of its parts replaced, and figures that fit what is left."""
    other = others[random.integers(len(others))]
    changes = [
        {"link_prices": changed_prices(solution.link_prices, random)},
        {"link_prices": changed_prices(other.link_prices, random), "lower_bound": 0},
        {"lower_bound": solution.lower_bound * random.choice([1.001, 2, np.inf, np.nan])},
        {"routing": other.routing, "mlu": other.mlu, "utilization": other.utilization},
        {"routing": other.routing.on(solution.paths), "mlu": other.mlu},
        {"link_prices": other.link_prices, "lower_bound": other.lower_bound},
        {"routes": ssdo.all_paths(solution.paths.network, random.choice([None, 0, 1]))},
        {"routes": None},
    ]
    for place in random.integers(len(changes), size=random.integers(1, 3)):
        solution = replace(solution, status="stalled", **changes[place])
    return solution


@given(seed=SEEDS)
@settings(max_examples=30)
def test_no_change_to_a_solution_proves_a_bound_above_the_optimum(seed):
    random = np.random.default_rng(seed)
    network, demand = wan(seed, most_nodes=7) if seed % 2 else (None, None)
    if network is None:
        paths, demand = random_instance(seed, two_hop=True, decades=3)
        network = paths.network
    two_hop, unit = ssdo.two_hop_paths(network), 10.0 ** random.choice([-200, 0, 0, 200])
    demand = ssdo.split_unroutable(two_hop, demand)[0]
    listed = [two_hop, *(ssdo.k_shortest_paths(network, k, cache=False) for k in (1, 3))]
    optima = {paths: optimum(paths, demand) for paths in listed}
    optima[ssdo.all_paths(network)] = edge_optimum(network, demand)
    optima[ssdo.all_paths(network, 1)] = optimum(enumerated(network, 1), demand)
    demand, accepted = demand * unit, 0
    solutions = [ssdo.solve(paths, demand) for paths in optima]
    solutions += [ssdo.solve(p, demand, init=random_routing(p, seed), time_limit=0) for p in listed]
    for solution in solutions * 8:
        claim = changed(solution, solutions, random)
        for paths, best in optima.items():
            with suppress(ssdo.VerificationError):
                found = ssdo.verify(paths, demand, claim)
                assert max(found.lower_bound, claim.lower_bound) <= best * unit * (1 + 1e-6)
                accepted += 1
    assert accepted
