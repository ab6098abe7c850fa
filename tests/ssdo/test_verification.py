from dataclasses import replace

import numpy as np
import pytest

import ssdo
from tests.routes import ladder
from tests.samples import complete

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
