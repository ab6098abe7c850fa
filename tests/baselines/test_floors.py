import numpy as np
import pytest

import ssdo
from baselines import Setting, Unavailable
from baselines.floors import FixedRouting
from baselines.method import as_routing
from experiments.instances.traffic import family_matrix
from tests.samples import complete, optimum


@pytest.mark.parametrize("two_hop", [False, True])
def test_the_fixed_routing_suits_the_training_matrices_and_never_moves(two_hop):
    network = complete(7)
    paths = ssdo.two_hop_paths(network) if two_hop else ssdo.k_shortest_paths(network, 3)
    *training, other = (family_matrix("skewed", network, seed) for seed in range(4))
    method, mean = FixedRouting(), np.mean(training, axis=0)
    method.prepare(Setting(paths, training, [100 * other]))
    routing = as_routing(method.route(paths, other), paths)
    optima = np.array([optimum(paths, each) for each in training])
    own, for_the_mean = (
        np.mean([found.mlu(each) for each in training] / optima)
        for found in (routing, ssdo.solve(paths, mean).routing)
    )
    assert 1 < own < for_the_mean
    assert (as_routing(method.route(paths, mean), paths).ratios == routing.ratios).all()
    rest = paths.surviving(network.without([(0, 1)]))
    assert (0, 1) not in as_routing(method.route(rest, other), rest).splits(0, 1)


def prepared(paths, training, **setting):
    method = FixedRouting()
    method.prepare(Setting(paths, training, **setting))
    return as_routing(method.route(paths, training[0]), paths)


def swinging():
    """Two pairs whose mean is the same, one steady and one with all its traffic in bursts."""
    links = [(0, 1), (2, 3), (2, 4), (4, 3)]
    capacity = np.zeros((5, 5))
    capacity[tuple(zip(*links, strict=True))] = 1
    quiet = np.zeros((5, 5))
    quiet[0, 1] = 1
    burst = quiet.copy()
    burst[2, 3] = 2
    return ssdo.Network.from_matrix(capacity), quiet, burst


@pytest.mark.parametrize("two_hop", [False, True])
def test_of_the_optima_for_the_mean_it_keeps_one_that_bears_the_bursts(two_hop):
    network, quiet, burst = swinging()
    paths = ssdo.two_hop_paths(network) if two_hop else ssdo.k_shortest_paths(network, 2)
    assert ssdo.solve(paths, (quiet + burst) / 2).routing.mlu(burst) == pytest.approx(2)
    routing = prepared(paths, [quiet, burst, 0 * quiet])
    assert routing.mlu(burst) == pytest.approx(1, rel=1e-4)


def test_short_of_memory_it_keeps_the_cold_optimum():
    network, quiet, burst = swinging()
    routing = prepared(ssdo.two_hop_paths(network), [quiet, burst], memory_limit=1)
    assert routing.mlu(burst) == pytest.approx(2)


def test_it_runs_on_all_routes():
    uniform = 1 - np.eye(4)
    paths = ssdo.all_paths(ssdo.Network.from_matrix(uniform))
    assert prepared(paths, [uniform, 3 * uniform]).mlu(uniform) == pytest.approx(1, rel=1e-4)


def test_it_needs_a_trace():
    with pytest.raises(Unavailable, match="traffic=varied"):
        FixedRouting().prepare(Setting(ssdo.two_hop_paths(complete(3))))


def test_where_the_pairs_are_new_in_each_matrix_it_spreads_those_that_it_has_not_seen():
    paths = ssdo.two_hop_paths(complete(12))
    *training, unseen = (family_matrix("permutation", paths.network, seed) for seed in range(60))
    # An even split puts two elevenths of a node's traffic on each of its links.
    assert prepared(paths, training).mlu(unseen) < 1.2 * unseen.max() * 2 / 11
