from pathlib import Path

import numpy as np
import pytest
import topohub
from hypothesis import given, settings

import ssdo
from experiments.instances.networks import deadlock_ring, topohub_network
from experiments.instances.traffic import family_matrix
from tests.samples import SEEDS, complete, optimum, pod, random_instance

SNDLIB = sorted(file.stem for file in Path(topohub.__file__).parent.glob("data/sndlib/*.json"))


def assert_proven(paths, demand, best=None, gap=1e-3):
    solution = ssdo.solve(paths, demand, gap=gap)
    found = ssdo.verify(paths, demand, solution)
    best = optimum(paths, demand) if best is None else best
    assert solution.status == "proven"
    assert found.lower_bound <= best * (1 + 1e-6) and best <= found.mlu * (1 + 1e-6)
    assert found.mlu <= (1 + gap) * found.lower_bound


@given(seed=SEEDS)
@settings(max_examples=300)
def test_random_networks_with_capacities_over_six_orders(seed):
    assert_proven(*random_instance(seed))


@pytest.mark.parametrize("name", SNDLIB)
def test_sndlib(name):
    network, demand = topohub_network(f"sndlib/{name}", 1.0)
    assert_proven(ssdo.k_shortest_paths(network, 4), demand)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["rf1221_real_hard", "rf1755_real_hard", "synth50_opt_hard"])
def test_repetita(data, name):
    network = ssdo.read_network(data / "repetita" / f"{name}.graph")
    (demand,) = ssdo.read_demands(data / "repetita" / f"{name}.demands", network)
    assert_proven(ssdo.k_shortest_paths(network, 4), demand)


@pytest.mark.slow
@pytest.mark.parametrize("name", "ab")
def test_every_pod_test_snapshot(data, name):
    network, folder, trace, published = pod(data, name)
    tunnels, paths = ssdo.read_paths(folder / "tunnels.txt", network), ssdo.two_hop_paths(network)
    for demand, best in zip(trace, published, strict=True):
        finest = ssdo.solve(paths, demand, gap=1e-5)
        assert ssdo.verify(paths, demand, finest).gap <= 1e-5
        assert_proven(tunnels, demand, best)
        assert_proven(tunnels, demand, best, gap=1e-5)
    for time in range(0, len(trace), 10):
        assert_proven(paths, trace[time])


@pytest.mark.parametrize("two_hop", [False, True])
def test_uniform_traffic(two_hop):
    network = complete(20)
    paths = ssdo.two_hop_paths(network) if two_hop else ssdo.k_shortest_paths(network, 4)
    assert_proven(paths, family_matrix("uniform", network, 0), gap=1e-4)


def test_it_leaves_the_ring_deadlock():
    paths, demand = deadlock_ring(8)
    solution = ssdo.solve(paths, demand, init=paths.routing(np.tile([0, 1], 8)), gap=1e-6)
    assert solution.history[0][1] == pytest.approx(1.0)
    assert solution.mlu == pytest.approx(0.2)


def test_a_gap_out_of_reach_still_ends():
    paths = ssdo.k_shortest_paths(complete(10), 3)
    solution = ssdo.solve(paths, family_matrix("uniform", paths.network, 1), gap=0)
    assert solution.status == "stalled" and 0 < solution.gap < 1e-6


@pytest.mark.parametrize("two_hop", [False, True])
def test_the_thread_count_changes_nothing(two_hop, monkeypatch):
    monkeypatch.setattr("ssdo.paper.two_hop_workspace._PATHS_PER_THREAD", 100)
    monkeypatch.setattr("ssdo.paths.explicit_layout._HOPS_PER_THREAD", 100)
    network = complete(30) if two_hop else topohub_network("sndlib/germany50", 1.0)[0]
    demand, results = family_matrix("gravity", network, 0), []
    for threads in "14":
        monkeypatch.setenv("SSDO_THREADS", threads)
        paths = (
            ssdo.two_hop_paths(network)
            if two_hop
            else ssdo.k_shortest_paths(network, 3, cache=False)
        )
        solution = ssdo.solve(paths, demand)
        results.append((solution.routing.ratios.tobytes(), solution.mlu, solution.lower_bound))
    assert results[0] == results[1]
