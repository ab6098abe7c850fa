"""Column generation agrees with the edge LP, proves mixed speeds, and survives a breakdown."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ssdo
from experiments.instances.networks import regular_graph, with_speeds
from experiments.instances.traffic import family_matrix
from ssdo.engine.catalogue import using
from ssdo.engine.methods import PrimalDual, Sweeps
from ssdo.engine.primal_dual import restarts
from tests.routes import edge_optimum, enumerated, wan
from tests.samples import SEEDS, complete, optimum

BOTH = Sweeps, PrimalDual
SPEEDS = [1, 10, 40, 100, 400], np.logspace(0, 4, 30).tolist(), [1e-6, *range(1, 19), 1e9]


def assert_proven(routes, demand, **options):
    solution = ssdo.solve(routes, demand, **options)
    assert solution.status == "proven" and ssdo.verify(routes, demand, solution).gap <= 1e-3
    return solution


@pytest.mark.parametrize("engine", BOTH)
@given(seed=SEEDS, extra_hops=st.sampled_from([None, None, 0, 2]))
def test_each_alone_brackets_the_optimum(engine, seed, extra_hops):
    network, demand = wan(seed, most_nodes=9)
    with using(engine):
        solution = assert_proven(ssdo.all_paths(network, extra_hops), demand)
    if extra_hops is None:
        best = edge_optimum(network, demand)
    else:
        best = optimum(enumerated(network, extra_hops), demand)
    assert solution.lower_bound <= best * (1 + 1e-6) + 1e-12 and best <= solution.mlu * (1 + 1e-6)


@given(seed=SEEDS, family=st.sampled_from(["permutation", "jobs", "uniform"]))
@settings(max_examples=30)
def test_meshes_of_mixed_speeds_are_proven(seed, family):
    network = with_speeds(complete(20 + seed % 12), SPEEDS[seed % 3], seed)
    assert_proven(ssdo.all_paths(network), family_matrix(family, network, seed))


def test_traffic_that_can_leave_every_finite_link_does():
    random = np.random.default_rng(0)
    capacity = np.where(random.random((28, 28)) < 0.25, np.inf, 1.0)
    with using(*BOTH):
        routes = ssdo.all_paths(ssdo.Network.from_matrix(capacity))
        assert assert_proven(routes, random.random((28, 28))).mlu == 0


def expander():
    network = regular_graph(70, 5, 1.0, 0)
    return ssdo.all_paths(network), family_matrix("permutation", network, 0)


@pytest.mark.parametrize("poison", [np.nan, np.inf, -np.inf])
def test_the_primal_dual_engine_takes_over_from_broken_sweeps(poison):
    class Broken(Sweeps):
        def advance(self):
            if self.rule.pool.status.multiplier_sum > 0:
                self.rule.pool.links.shifted_util[::5] = poison
            super().advance()
            self.is_slow = False

    routes, demand = expander()
    with using(Broken):
        alone = ssdo.solve(routes, demand)
    assert ssdo.verify(routes, demand, alone).gap > 1e-3 and alone.status == "stalled"
    with using(Broken, PrimalDual):
        assert_proven(routes, demand)


@pytest.mark.parametrize("poison", [np.nan, -1.0, 1e300])
@pytest.mark.parametrize("half", ["flow", "price"])
def test_sweeps_take_over_from_a_broken_primal_dual_engine(half, poison, monkeypatch):
    calls, iterate = [], restarts.iterate

    def broken(saddle, cells, sums, steps, now, new, *rest):
        calls.append(iterate(saddle, cells, sums, steps, now, new, *rest))
        getattr(new, half)[::7] = poison
        return calls[-1]

    monkeypatch.setattr(restarts, "iterate", broken)
    network = regular_graph(30, 4, 1.0, 0)
    with using(PrimalDual, Sweeps):
        assert_proven(ssdo.all_paths(network), family_matrix("uniform", network, 0))
    assert calls


@pytest.mark.parametrize(
    "room", [{"pool.pool._LEAST_ROOM": 0, "pool.pool._GROWTH": 1}, {"oracles.search._STRETCH": 0.2}]
)
def test_too_little_room_costs_only_time(room, monkeypatch):
    for name, size in room.items():
        monkeypatch.setattr(f"ssdo.engine.{name}", size)
    with using(*BOTH):
        assert_proven(*expander())


@pytest.mark.parametrize("extra_hops", [None, 1])
def test_the_thread_count_changes_nothing(extra_hops, monkeypatch):
    monkeypatch.setattr("ssdo.engine.oracles.search._PIECE", 100)
    network, results = regular_graph(130, 4, 1.0, 0), []
    for threads in "14":
        monkeypatch.setenv("SSDO_THREADS", threads)
        with using(*BOTH):
            found = ssdo.solve(
                ssdo.all_paths(network, extra_hops), family_matrix("jobs", network, 0)
            )
        results.append((found.routing.ratios.tobytes(), found.mlu, found.lower_bound))
    assert results[0] == results[1]
