"""Every engine of SSDO+ ends in a true certificate, whatever the instance and whatever breaks."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import ssdo
from experiments.instances.networks import regular_graph, topohub_network, torus
from experiments.instances.traffic import family_matrix, preceding
from ssdo.engine.catalogue import engines, using
from ssdo.engine.methods import PoolEngine, PrimalDual, Sweeps
from ssdo.engine.primal_dual import restarts
from ssdo.engine.rules import listed_rounds as rounds
from ssdo.engine.special.two_hop.soft_maximum import SoftMaximum
from tests.routes import edge_optimum
from tests.samples import SEEDS, complete, optimum, random_routing

GAP = 1e-4


def hard_instance(seed, two_hop=False):
    """Parallel links and zero demands, with capacities over nine orders or else full of ties."""
    random = np.random.default_rng(seed)
    size = int(random.integers(4, 13))
    tails, heads = random.integers(0, size, (2, random.integers(2 * size, 2 * size**2)))
    tails, heads = np.append(tails, [0, 0]), np.append(heads, [1, 1])
    demand = random.lognormal(0, 1.5, (size, size))
    capacity = 10 ** random.uniform(0, 9, len(tails))
    if seed % 3 == 0:
        demand, capacity = random.integers(1, 3, (size, size)), random.integers(1, 3, len(tails))
    elif seed % 3 == 1:  # so that narrow and wide links are tight together
        scale = 10 ** random.uniform(0, 4.5, size)
        demand *= np.outer(scale, scale)
        capacity = scale[tails] * scale[heads]
    network = ssdo.Network(range(size), tails, heads, capacity)
    count = int(random.integers(2, 6))
    paths = (
        ssdo.two_hop_paths(network)
        if two_hop
        else ssdo.k_shortest_paths(network, count, cache=False)
    )
    demand = demand * (random.random((size, size)) < 0.7)
    demand[0, 1] = 1
    return paths, ssdo.split_unroutable(paths, demand)[0]


def assert_true(paths, demand, solution):
    found, best = ssdo.verify(paths, demand, solution), optimum(paths, demand)
    assert solution.lower_bound <= best * (1 + 1e-9)
    # The LP's own routing is optimal only to its solver's tolerance.
    assert best <= found.mlu * (1 + 1e-5)
    assert (solution.status == "proven") == (solution.gap <= GAP)
    return found


@pytest.mark.parametrize("engine", [Sweeps, PrimalDual, SoftMaximum])
@given(seed=SEEDS)
@settings(max_examples=60)
def test_every_engine_alone_brackets_the_optimum(engine, seed):
    paths, demand = hard_instance(seed, two_hop=engine is SoftMaximum)
    with using(engine):
        solution = ssdo.solve(paths, demand, gap=GAP)
    assert assert_true(paths, demand, solution).gap < 0.05


@pytest.mark.parametrize("two_hop", [False, True])
@given(seed=SEEDS)
@settings(max_examples=100)
def test_together_they_prove_the_gap_from_any_start(two_hop, seed):
    paths, demand = hard_instance(seed, two_hop)
    earlier = ssdo.solve(paths, preceding(demand, seed))
    for init in None, earlier, random_routing(paths, seed):
        solution = ssdo.solve(paths, demand, gap=GAP, init=init)
        assert assert_true(paths, demand, solution).gap <= GAP


def dense(name):
    if name == "permutation":
        paths = ssdo.k_shortest_paths(regular_graph(64, 6, 1.0, 0), 6)
        return paths, family_matrix("permutation", paths.network, 0)
    network = torus(7, 7, 1.0) if name == "torus" else complete(30)
    return ssdo.k_shortest_paths(network, 4), family_matrix("uniform", network, 0)


@pytest.fixture
def turns():
    """Each engine on listed paths, as its turn left it."""
    begun = []

    def watched(kind):
        def begin(engine, task, start):
            begun.append(engine)
            kind.__init__(engine, task, start)
            engine.status = engine.rule.pool.status  # The pool itself serves the next solve too.

        return type(kind.__name__, (kind,), {"__init__": begin})

    with using(*(watched(kind) for kind in engines() if issubclass(kind, PoolEngine))):
        yield begun


@pytest.mark.parametrize(("name", "few"), [("permutation", True), ("k30", True), ("torus", False)])
def test_the_primal_dual_engine_is_chosen_where_links_have_few_bundles(name, few, turns):
    paths, demand = dense(name)
    assert assert_true(paths, demand, ssdo.solve(paths, demand, gap=GAP)).gap <= GAP
    assert [engine.name for engine in turns] == ["sweeps"] + ["primal-dual"] * few


@pytest.mark.parametrize("is_hot", [False, True])
def test_the_primal_dual_engine_goes_on_in_the_working_set_of_slow_sweeps(is_hot, turns):
    paths, demand = dense("permutation")
    init = random_routing(paths, 0) if is_hot else None
    solution = ssdo.solve(paths, demand, gap=GAP, init=init)
    sweeps, primal_dual = turns
    assert primal_dual.rule is sweeps.rule and assert_true(paths, demand, solution).gap <= GAP
    if init:  # Pairs with no demand keep their ratios.
        idle = demand.ravel()[paths.pair_of] == 0
        assert solution.routing.ratios[idle] == pytest.approx(init.ratios[idle])


@pytest.mark.parametrize("poison", [np.nan, np.inf, -1.0, 0.0, 1e300])
@pytest.mark.parametrize("half", ["flow", "price"])
def test_sweeps_take_over_from_a_broken_primal_dual_engine(half, poison, monkeypatch):
    calls, iterate = [], restarts.iterate

    def broken(saddle, cells, sums, steps, now, new, *rest):
        calls.append(iterate(saddle, cells, sums, steps, now, new, *rest))
        getattr(new, half)[:: 1 if poison == 0 else 7] = poison
        return calls[-1]

    monkeypatch.setattr(restarts, "iterate", broken)
    paths, demand = dense("k30")
    assert assert_true(paths, demand, ssdo.solve(paths, demand, gap=GAP)).gap <= GAP and calls


@pytest.mark.parametrize("poison", [np.nan, np.inf, -np.inf])
def test_the_primal_dual_engine_takes_over_from_broken_sweeps(poison):
    class Broken(Sweeps):
        def advance(self):
            if self.rule.pool.status.multiplier_sum > 0:
                self.rule.pool.links.shifted_util[::5] = poison
            super().advance()
            self.is_slow = False

    paths, demand = dense("k30")
    with using(Broken):
        alone = ssdo.solve(paths, demand, gap=GAP)
    assert assert_true(paths, demand, alone).gap > GAP and alone.reason.startswith("sweeps: ")
    with using(Broken, PrimalDual):
        assert assert_true(paths, demand, ssdo.solve(paths, demand, gap=GAP)).gap <= GAP


def test_one_heavy_pair_opens_only_the_bundles_near_it(turns):
    paths, demand = ssdo.k_shortest_paths(complete(60), 4), np.full((60, 60), 0.01)
    demand[3, 7] = 4
    solution = ssdo.solve(paths, demand, gap=GAP)
    assert solution.mlu == pytest.approx(1, rel=GAP)
    assert turns[0].status.n_commodities <= 7 and len(solution.routing.moves.pairs) <= 7


@pytest.mark.parametrize("name", ["torus", "wan"])
def test_a_hot_start_saves_work(name, turns):
    paths = ssdo.k_shortest_paths(topohub_network("sndlib/germany50", 1.0)[0], 4)
    paths = dense(name)[0] if name == "torus" else paths
    for seed in range(5):
        demand = family_matrix("uniform", paths.network, seed)
        earlier = ssdo.solve(paths, preceding(demand, seed), gap=GAP)
        for init in None, earlier:
            assert ssdo.solve(paths, demand, gap=GAP, init=init).status == "proven"
    _, cold, hot = np.reshape([each.status.work for each in turns], (5, 3)).sum(axis=0)
    assert hot < 0.8 * cold


def test_a_pair_with_no_demand_keeps_its_start():
    paths, demand = dense("torus")
    start = random_routing(paths, 0)
    demand[2, 20] = 0
    assert ssdo.solve(paths, demand, init=start).splits(2, 20) == start.splits(2, 20)
    assert list(ssdo.solve(paths, demand).splits(2, 20)) == paths.between(2, 20)[:1]


def test_solves_on_the_same_paths_leave_each_other_alone(monkeypatch):
    paths, _ = dense("torus")
    demands = [family_matrix("skewed", paths.network, seed) for seed in range(8)]

    def ratios(demand):
        return ssdo.solve(paths, demand).routing.ratios.tobytes()

    alone, advance = list(map(ratios, demands)), rounds.advance
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(rounds, "advance", lambda *state: advance(*state) or 1 / 0)
        ssdo.solve(paths, demands[0])
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ratios, demands)) == alone


def test_a_time_limit_is_looked_at_between_batches_of_work(monkeypatch, turns):
    looks = iter([False, False, True])
    monkeypatch.setattr(
        "ssdo.tasks.progress.Progress.expired", property(lambda _: next(looks, True))
    )
    paths, demand = dense("k30")
    solution = ssdo.solve(paths, demand, gap=0)
    assert ssdo.verify(paths, demand, solution).gap > 0 and turns[0].status.work < 500_000


@pytest.mark.parametrize("poison", [np.nan, np.inf, -1.0, 1e300, 1e308])
def test_unsound_prices_in_a_start_prove_nothing_false(poison):
    paths, demand = dense("torus")
    earlier = ssdo.solve(paths, preceding(demand, 0))
    earlier.link_prices[::3] = poison
    assert_true(paths, demand, ssdo.solve(paths, demand, gap=GAP, init=earlier))


@pytest.mark.parametrize("capacity", [np.zeros((1, 1)), np.zeros((3, 3)), np.full((3, 3), np.inf)])
@pytest.mark.parametrize("gap", [0, np.inf])
def test_a_network_that_nothing_can_load(capacity, gap):
    paths = ssdo.k_shortest_paths(ssdo.Network.from_matrix(capacity), 2)
    for init in None, paths.shortest_routing():
        solution = ssdo.solve(paths, 1.0 * (capacity > 0), gap=gap, init=init)
        assert (solution.mlu, solution.status) == (0, "proven")


def test_traffic_that_can_leave_every_finite_link_does():
    capacity = np.full((3, 3), np.inf)
    capacity[0, 1] = 1
    paths = ssdo.k_shortest_paths(ssdo.Network.from_matrix(capacity), 2)
    solution = ssdo.solve(paths, np.ones((3, 3)))
    assert (solution.mlu, solution.splits(0, 1)) == (0, {(0, 2, 1): 1})


@pytest.mark.parametrize("volume", [1e308, 1e-320])
def test_demands_beyond_floating_point_are_refused(volume):
    paths = ssdo.k_shortest_paths(torus(3, 3, 1.0), 2)
    with pytest.raises(ssdo.InputError, match="are too large"):
        ssdo.solve(paths, np.full((9, 9), volume))


def kinds_of_paths(network):
    listed, two_hop = ssdo.k_shortest_paths(network, 3, cache=False), ssdo.two_hop_paths(network)
    return listed, two_hop, ssdo.all_paths(network), ssdo.all_paths(network, 1)


@pytest.mark.parametrize("price", [5e-324, 1e-310, 5e307])
def test_the_unit_of_a_starts_prices_changes_no_bound(price):
    network, demand = complete(5, 3.0), family_matrix("skewed", complete(5), 1)
    for paths in kinds_of_paths(network):
        best = ssdo.solve(paths, demand, gap=GAP)
        init = replace(ssdo.solve(paths, demand.T), link_prices=np.full(20, price))
        solution = ssdo.solve(paths, demand, gap=GAP, init=init)
        assert ssdo.verify(paths, demand, solution).gap <= GAP and solution.lower_bound <= best.mlu


@pytest.mark.parametrize("capacity", [1e40, 1e300, 1.7e308, 1e-12, 1e-30, 1e-100])
def test_one_extreme_capacity_is_as_good_as_unlimited_or_as_none(capacity):
    for seed in range(6):
        random = np.random.default_rng(seed)
        matrix, demand = random.uniform(1, 10, (2, 5, 5))
        matrix[0, 1], limit = capacity, matrix.copy()
        limit[0, 1] = np.inf if capacity > 1 else 0
        network = ssdo.Network.from_matrix(matrix)
        for paths in kinds_of_paths(network):
            assert ssdo.verify(paths, demand, ssdo.solve(paths, demand, gap=GAP)).gap <= GAP
            if not isinstance(paths, ssdo.AllPaths):
                ssdo.verify(paths, demand, ssdo.solve(paths, demand, "ssdo"))
        best = edge_optimum(ssdo.Network.from_matrix(limit), demand * (1 - np.eye(5)))
        assert ssdo.solve(ssdo.all_paths(network), demand, gap=GAP).mlu == pytest.approx(best, GAP)


def test_a_link_of_1e_minus_300_leaves_every_figure_true():
    for seed in range(6):
        matrix, demand = np.random.default_rng(seed).uniform(1, 10, (2, 5, 5))
        matrix[0, 1] = 1e-300
        for paths in kinds_of_paths(ssdo.Network.from_matrix(matrix)):
            assert ssdo.verify(paths, demand, ssdo.solve(paths, demand)).gap < 0.1


def test_traffic_on_a_vast_link_alone():
    network = ssdo.Network("abc", [0, 1, 2], [1, 2, 0], [1e300, 1, 1])
    for paths in kinds_of_paths(network):
        solution = ssdo.solve(paths, [[0, 2, 0], [0] * 3, [0] * 3])
        assert solution.mlu == pytest.approx(2e-300, abs=0) and solution.status == "proven"


@pytest.mark.filterwarnings("ignore:overflow")
def test_capacities_too_far_apart_are_named():
    network = ssdo.Network("abc", [0, 1, 2], [1, 2, 0], [1e-320, 1, 1])
    for paths in kinds_of_paths(network)[:3]:
        with pytest.raises(ssdo.InputError, match=r"capacities run from .*e-321 on a -> b to 1 on"):
            ssdo.solve(paths, np.eye(3, k=1))
    with pytest.raises(ssdo.InputError, match="capacities"):
        ssdo.solve(ssdo.all_paths(network, 0), np.eye(3, k=1))
