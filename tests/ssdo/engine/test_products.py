"""Matrix products over two-hop paths agree with the LP, and answers have no slivers."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings

import ssdo
from experiments.instances.networks import with_speeds
from experiments.instances.traffic import family_matrix
from ssdo.engine.catalogue import ENGINES, using
from ssdo.engine.special.two_hop import products
from ssdo.engine.special.two_hop.loading import Loader, Matrices, Tolls
from ssdo.engine.special.two_hop.products import Products
from tests.samples import SEEDS, complete, optimum, random_instance


def fabric(seed, size):
    """Unequal or equal capacities, perhaps with failed links, under any family of traffic."""
    random = np.random.default_rng(seed)
    network = with_speeds(complete(size), [[1], [1, 2, 4], [1, 10, 40, 100, 400]][seed % 3], seed)
    failed = random.permutation(network.n_links)[: seed % 2 * network.n_links // 20]
    paths = ssdo.two_hop_paths(network.without([network.links[link] for link in failed]))
    family = random.choice(["permutation", "jobs", "uniform", "gravity"])
    return paths, ssdo.split_unroutable(paths, family_matrix(family, network, seed))[0]


@pytest.fixture
def any_size(monkeypatch):
    monkeypatch.setattr(products, "FEWEST_NODES", 2)


@pytest.mark.parametrize(
    "most_toll", [600, 12]
)  # The second has the tolls absorbed again and again.
def test_alone_it_brackets_the_optimum(most_toll, any_size, monkeypatch):
    monkeypatch.setattr(products, "_MOST_TOLL", most_toll)
    for seed in range(30):
        paths, demand = fabric(seed, 10) if seed % 2 else random_instance(seed, True, 3, False)
        with using(Products):
            solution = ssdo.solve(paths, demand)
        found, best = ssdo.verify(paths, demand, solution), optimum(paths, demand)
        assert solution.lower_bound <= best * (1 + 1e-7) and best <= found.mlu * (1 + 1e-6)
        assert found.gap < 0.01


@given(seed=SEEDS)
@settings(max_examples=30)
def test_fabrics_with_unequal_capacities_and_failed_links_are_proven(seed):
    paths, demand = fabric(seed, 24 + seed % 25)
    solution = ssdo.solve(paths, demand)
    assert solution.status == "proven" and ssdo.verify(paths, demand, solution).gap <= 1e-3


def test_a_permutation_spreads_over_every_via_node(caplog):
    """A pair sends u direct and the rest by two hops, so n(2 - u) = n(n - 1)u, and u = 2/n."""
    paths, demand = ssdo.two_hop_paths(complete(90)), np.roll(np.eye(90), 1, 1)
    with caplog.at_level("INFO", "ssdo"):
        solution = ssdo.solve(paths, demand)
    assert solution.lower_bound <= 2 / 90 <= solution.mlu <= 2 / 90 * 1.001
    assert "matrix products" in caplog.text


@pytest.mark.parametrize("share", [0.05, 1.0])  # pair by pair, and by BLAS
def test_the_products_give_the_loads_of_each_path_in_turn(share):
    random, size = np.random.default_rng(0), 12
    matrices = Matrices(*np.zeros((9, size * size)))
    capacity, demand = (each.reshape(size, size) for each in (matrices.capacity, matrices.demand))
    capacity[:] = (random.random((size, size)) < 0.9) * (1 - np.eye(size))
    demand[:] = random.random((size, size)) * (random.random((size, size)) < share)
    np.fill_diagonal(demand, 0)
    hop, direct = 5 + random.random((size, size)), 10 + random.random((size, size))
    load, weight = np.zeros((size, size)), np.exp(-hop) * capacity
    for source, target in permutations(range(size), 2):
        shares = weight[source] * weight[:, target]
        shares[target] = np.exp(-direct[source, target]) * capacity[source, target]
        flows = demand[source, target] * shares / shares.sum()
        load[source] += flows
        load[:, target] += flows * (np.arange(size) != target)
    loader, tolls = Loader(matrices, size), Tolls(hop.ravel(), direct.ravel())
    loader.route(tolls)
    assert loader.squares.load == pytest.approx(load)
    loader.route(tolls._replace(factors=loader.absorb(tolls, 0.0)))
    assert loader.squares.load == pytest.approx(load) and np.ptp(tolls.hop) == 0


@pytest.mark.parametrize("poison", [np.nan, np.inf, -np.inf, -1.0, 1e300])
@pytest.mark.parametrize("part", ["hop", "direct", "price"])
def test_another_engine_takes_over_from_broken_products(part, poison):
    class Broken(Products):
        def advance(self):
            getattr(self.now, part)[::3] = poison
            super().advance()

    paths, demand = ssdo.two_hop_paths(complete(24)), family_matrix("uniform", complete(24), 0)
    with using(Broken, *(each for each in ENGINES if each is not Products)):
        solution = ssdo.solve(paths, demand)
    assert solution.status == "proven" and ssdo.verify(paths, demand, solution).gap <= 1e-3


def test_units_change_nothing():
    demand = family_matrix("jobs", complete(40), 0)
    first = ssdo.solve(ssdo.two_hop_paths(complete(40)), demand)
    second = ssdo.solve(ssdo.two_hop_paths(complete(40, 1e10)), demand * 1e7)
    assert second.mlu == pytest.approx(first.mlu / 1e3, rel=1e-9)


def test_ratios_that_cannot_fit_are_refused_before_any_step(monkeypatch):
    monkeypatch.setattr("ssdo.runtime.memory.available_memory", lambda: 150e6)
    monkeypatch.setattr(Products, "advance", None)
    demand = np.random.default_rng(0).random((450, 450))
    with using(Products), pytest.raises(ssdo.TooLargeError, match="a routing that splits about"):
        ssdo.solve(ssdo.two_hop_paths(complete(450)), demand)


@given(seed=SEEDS)
@settings(max_examples=25)
def test_no_ratio_is_a_sliver_and_few_pairs_split_that_need_not(seed):
    network = complete(30 + seed % 20)
    paths, demand = ssdo.two_hop_paths(network), family_matrix("skewed", network, seed)
    solution = ssdo.solve(paths, demand)
    rows, too_large = solution.routing.rows, (demand > solution.mlu).sum()
    assert ssdo.verify(paths, demand, solution).gap <= 1e-3
    assert rows[rows > 0].min() >= 1e-6 and len(rows) <= 1.25 * too_large + 2 * network.n_nodes


def test_a_start_that_is_good_enough_is_left_as_it_is():
    paths, demand = ssdo.two_hop_paths(complete(30)), family_matrix("skewed", complete(30), 0)
    start = ssdo.solve(paths, demand, "ssdo")
    ratios = start.routing.ratios.copy()
    assert (ssdo.solve(paths, demand, gap=0.5, init=start).routing.ratios == ratios).all()
    assert ssdo.solve(paths, demand, init=start).mlu <= start.mlu * (1 + 1e-9)
    assert (start.routing.ratios == ratios).all()


@pytest.mark.slow
def test_the_365_racks_split_few_more_pairs_than_they_must(data):
    from experiments.instances.datasets import rack_matrix

    demand = rack_matrix(data / "parsimon" / "cluster_c.json")
    solution = ssdo.solve(ssdo.two_hop_paths(complete(365)), demand)
    rows = solution.routing.rows
    assert len(rows) < 1.15 * (demand > solution.mlu).sum() and rows[rows > 0].min() > 1e-6


def test_steps_go_on_past_a_routing_that_there_is_no_time_to_write(monkeypatch):
    rows = iter([10**15])  # The first routing alone would take too long.
    monkeypatch.setattr(products, "count_rows", lambda _: next(rows, 1))
    paths, demand = ssdo.two_hop_paths(complete(24)), family_matrix("uniform", complete(24), 0)
    with using(Products):
        assert ssdo.solve(paths, demand, time_limit=1e6).status == "proven"


@pytest.mark.parametrize("family", ["jobs", "uniform"])
def test_steps_in_pieces_give_the_same_on_any_threads(monkeypatch, family):
    monkeypatch.setattr("ssdo.engine.special.two_hop.loading._WORTH_THREADS", 0)
    monkeypatch.setattr("ssdo.engine.special.two_hop.loading._FEW", 0.5)
    paths, found = ssdo.two_hop_paths(complete(48)), []
    demand = family_matrix(family, paths.network, 0)
    for threads in "1", "2":
        monkeypatch.setenv("SSDO_THREADS", threads)
        with using(Products):
            found.append(ssdo.solve(paths, demand))
    assert found[0].mlu == found[1].mlu and ssdo.verify(paths, demand, found[0]).gap <= 1e-3
