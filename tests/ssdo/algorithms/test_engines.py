"""Every engine of SSDO+ ends in a true certificate, whatever the instance and whatever breaks."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings

import ssdo
from experiments.instances.networks import regular_graph, topohub_network, torus
from experiments.instances.traffic import family_matrix, preceding
from ssdo.algorithms.plus.listed import primal_dual, rounds
from ssdo.algorithms.plus.listed.workspace import CoreWorkspace
from tests.samples import SEEDS, complete, optimum, random_routing

PLUS = "ssdo.algorithms.plus"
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


def only_level(patch):
    advance = rounds.advance

    def one_review(whole, flows, links, status, *rest):
        while status["work"] < rest[-1] and status["mlu"] > status["bound"] * status["factor"]:
            status["tries"], before = 0, status["work"]
            advance(whole, flows, links, status, *rest[:-1], before + 1)
            if status["work"] == before:
                return

    patch.setattr(rounds, "advance", one_review)
    patch.setattr(f"{PLUS}.listed.search._MOST_TURNS", 1)
    patch.setattr(f"{PLUS}.listed.sweeps._LEAST_WORK", 3000)
    patch.setattr(f"{PLUS}.listed.search._TURN", 10)


def only_sweeps(patch):
    patch.setattr(f"{PLUS}.listed.sweeps.Sweeps.is_crawling", False)
    patch.setattr(f"{PLUS}.listed.search._MOST_TURNS", 1)


def primal_dual_at_once(patch):
    patch.setattr(f"{PLUS}.listed.sweeps.Sweeps.is_crawling", True)
    patch.setattr(f"{PLUS}.listed.sweeps._LEAST_WORK", 1)


def only_two_hop_sweep(patch):
    patch.setattr(f"{PLUS}.search._MOST_LISTED", 0)


@pytest.mark.parametrize(
    "engine", [only_level, only_sweeps, primal_dual_at_once, only_two_hop_sweep]
)
@given(seed=SEEDS)
@settings(max_examples=60)
def test_every_engine_brackets_the_optimum(engine, seed):
    paths, demand = hard_instance(seed, two_hop=engine is only_two_hop_sweep)
    with pytest.MonkeyPatch.context() as patch:
        engine(patch)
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
def steps(monkeypatch):
    """The number of steps in each call of the primal-dual kernel."""
    counts, iterate = [], primal_dual.iterate
    monkeypatch.setattr(primal_dual, "iterate", lambda *a: counts.append(a[-1]) or iterate(*a))
    return counts


@pytest.mark.parametrize(("name", "few"), [("permutation", True), ("k30", True), ("torus", False)])
def test_the_primal_dual_engine_is_chosen_where_links_have_few_bundles(name, few, steps):
    paths, demand = dense(name)
    assert assert_true(paths, demand, ssdo.solve(paths, demand, gap=GAP)).gap <= GAP
    assert bool(steps) == few


@pytest.mark.parametrize("poison", [np.nan, np.inf, -1.0, 0.0, 1e300])
@pytest.mark.parametrize("half", ["flow", "price"])
def test_sweeps_take_over_from_a_broken_primal_dual_engine(half, poison, monkeypatch):
    calls, iterate = [], primal_dual.iterate

    def broken(saddle, steps, sums, now, new, *rest):
        calls.append(iterate(saddle, steps, sums, now, new, *rest))
        getattr(new, half)[:: 1 if poison == 0 else 7] = poison
        return calls[-1]

    monkeypatch.setattr(primal_dual, "iterate", broken)
    paths, demand = dense("k30")
    assert assert_true(paths, demand, ssdo.solve(paths, demand, gap=GAP)).gap <= GAP and calls


@pytest.mark.parametrize("poison", [np.nan, np.inf, -np.inf])
def test_the_primal_dual_engine_takes_over_from_broken_sweeps(poison, steps, monkeypatch):
    advance = CoreWorkspace.advance

    def broken(work, amount):
        if work.status["mass"] > 0:
            work.links.height[::5] = poison
        advance(work, amount)

    monkeypatch.setattr(CoreWorkspace, "advance", broken)
    monkeypatch.setattr(f"{PLUS}.listed.sweeps.Sweeps.is_crawling", False)
    paths, demand = dense("k30")
    assert assert_true(paths, demand, ssdo.solve(paths, demand, gap=GAP)).gap <= GAP and steps


@pytest.fixture
def cores(monkeypatch):
    """The status of each core as its solve left it."""
    found, finish = [], CoreWorkspace.finish
    monkeypatch.setattr(CoreWorkspace, "finish", lambda w: found.append(w.status) or finish(w))
    return found


def test_one_heavy_pair_opens_only_the_bundles_near_it(cores):
    paths, demand = ssdo.k_shortest_paths(complete(60), 4), np.full((60, 60), 0.01)
    demand[3, 7] = 4
    solution = ssdo.solve(paths, demand, gap=GAP)
    assert solution.mlu == pytest.approx(1, rel=GAP)
    assert cores[0]["n_bundles"] <= 7 and len(solution.routing.moves.pairs) <= 7


@pytest.mark.parametrize("name", ["torus", "wan"])
def test_a_hot_start_saves_work(name, cores):
    paths = ssdo.k_shortest_paths(topohub_network("sndlib/germany50", 1.0)[0], 4)
    paths = dense(name)[0] if name == "torus" else paths
    for seed in range(5):
        demand = family_matrix("uniform", paths.network, seed)
        earlier = ssdo.solve(paths, preceding(demand, seed), gap=GAP)
        for init in None, earlier:
            assert ssdo.solve(paths, demand, gap=GAP, init=init).status == "proven"
    _, cold, hot = np.reshape([each["work"] for each in cores], (5, 3)).sum(axis=0)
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


def test_a_time_limit_is_looked_at_between_batches_of_work(monkeypatch, cores):
    looks = iter([False, False, True])
    monkeypatch.setattr(
        "ssdo.algorithms.shared.progress.Progress.expired", property(lambda _: next(looks, True))
    )
    paths, demand = dense("k30")
    solution = ssdo.solve(paths, demand, gap=0)
    assert ssdo.verify(paths, demand, solution).gap > 0 and cores[0]["work"] < 500_000


@pytest.mark.parametrize("poison", [np.nan, np.inf, -1.0, 1e300])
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
    with pytest.raises(ssdo.InputError, match="too large or too small"):
        ssdo.solve(paths, np.full((9, 9), volume))
