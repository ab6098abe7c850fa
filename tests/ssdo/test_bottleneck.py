import numpy as np
import pytest
from hypothesis import given, settings

import ssdo
from tests.routes import edge_optimum, repetita, wan
from tests.samples import SEEDS, optimum, random_instance


def scaled(network, links, factor, others=1.0):
    factors = np.array([factor if link in links else others for link in network.links])
    return ssdo.Network(network.nodes, network.tails, network.heads, network.capacity * factors)


@given(seed=SEEDS)
@settings(max_examples=40)
def test_its_links_alone_hold_the_mlu_up_and_the_edge_lp_agrees_on_doubling(seed):
    network, demand = wan(seed, most_nodes=9)
    solution = ssdo.solve(ssdo.all_paths(network), demand)
    found = ssdo.find_bottleneck(solution, demand)
    alone = edge_optimum(scaled(network, found.links, 1, np.inf), demand)
    assert solution.mlu / 1.0021 <= found.lower_bound <= alone * (1 + 1e-6)
    assert sum(found.shares) == pytest.approx(1)
    both = {*found.links, *(link[::-1] for link in found.links)}
    for links, doubled in (found.links, found.doubled), (both, found.doubled_both_ways):
        best = edge_optimum(scaled(network, links, 2), demand)
        assert doubled.mlu == pytest.approx(best, rel=1.01e-3)


@pytest.mark.parametrize("seed", range(4))
def test_candidate_paths_stay_the_same(seed):
    paths, demand = random_instance(seed, decades=2)
    found = ssdo.find_bottleneck(ssdo.solve(paths, demand), demand)
    wider = paths.surviving(scaled(paths.network, found.links, 2))
    assert found.doubled.mlu == pytest.approx(optimum(wider, demand), rel=1.01e-3)


def test_on_rf1755_it_is_fewer_links_than_are_full(data):
    network, demand = repetita(data, "rf1755")
    solution = ssdo.solve(ssdo.all_paths(network), demand)
    found = ssdo.find_bottleneck(solution, demand)
    assert len(found.links) == 2 and found.doubled.mlu < 0.97 * solution.mlu


def test_no_demand_has_none_and_throughput_is_refused():
    routes = ssdo.all_paths(wan(1)[0])
    assert ssdo.find_bottleneck(ssdo.solve(routes, {}), {}).links == ()
    with pytest.raises(ssdo.InputError, match="that of the MLU"):
        ssdo.find_bottleneck(ssdo.solve(routes, {}, objective="throughput"), {})
