from dataclasses import replace

import numpy as np
import pytest

import ssdo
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
