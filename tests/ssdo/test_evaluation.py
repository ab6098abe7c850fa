import pytest
from hypothesis import given, settings

import ssdo
from tests.routes import edge_optimum, ladder, metric_wan, walked
from tests.samples import SEEDS, optimum, random_instance, random_routing


@given(seed=SEEDS)
@settings(max_examples=25)
def test_the_igp_against_the_edge_lp(seed):
    circuits, network, demand = metric_wan(seed)
    found, best = ssdo.evaluate(ssdo.Igp(network), demand), edge_optimum(network, demand)
    assert found.mlu == pytest.approx(walked(circuits, demand).max())
    assert found.lower_bound <= best * (1 + 1e-9) <= found.optimum * (1 + 2e-9)
    assert found.normalized_mlu * best == pytest.approx(found.mlu, rel=1.01e-3)
    assert found.weighted_stretch == pytest.approx(1) and found.stretch >= 1
    ssdo.verify(ssdo.all_paths(network), demand, found.as_solution())


@pytest.mark.parametrize("seed", range(6))
def test_any_splits_against_the_lp_on_their_paths(seed):
    paths, demand = random_instance(seed, decades=2)
    routing = random_routing(paths, seed)
    found = ssdo.evaluate(routing, demand, paths)
    assert found.utilization == pytest.approx(routing.utilization(demand))
    assert found.optimum == pytest.approx(optimum(paths, demand), rel=1.01e-3)


def test_the_stretch_and_a_network_that_has_changed():
    network, demand = ladder()
    best = ssdo.solve(ssdo.all_paths(network), demand, gap=1e-6)
    assert ssdo.evaluate(best, demand).stretch == pytest.approx((1 + 3 + 4) / 3, rel=1e-4)
    wider = ssdo.Network(network.nodes, network.tails, network.heads, 2 * network.capacity)
    assert ssdo.evaluate(best, demand, ssdo.all_paths(wider)).mlu == pytest.approx(0.5, rel=1e-4)
    with pytest.raises(ssdo.InputError, match="over 2 -> 3, and the network has no such link"):
        ssdo.evaluate(best, demand, ssdo.all_paths(network.without([(2, 3)])))


def test_pairs_with_no_tunnel_may_follow_the_igp():
    network, _ = ladder()
    tunnel = ssdo.ExplicitPaths.from_nodes(network, [(0, 2, 3, 1)]).shortest_routing()
    demand = {(0, 1): 1, (2, 3): 2}
    assert ssdo.evaluate(tunnel, demand, others=ssdo.Igp(network)).mlu == 3
    with pytest.raises(ssdo.NoPathError, match="no path for"):
        ssdo.evaluate(tunnel, demand)
