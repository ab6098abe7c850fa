"""A solve over every route agrees with the edge LP, and one within a hop limit with a full list."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ssdo
from experiments.instances.networks import topohub_network, torus
from experiments.instances.traffic import family_matrix
from ssdo.engine.catalogue import using
from ssdo.engine.methods import PrimalDual, Sweeps
from ssdo.engine.special.flows.least_mlu import FlowsBySource
from tests.routes import edge_optimum, enumerated, ladder, reachable, repetita, wan
from tests.samples import SEEDS, complete, optimum, random_routing

GAP = 1e-4


def assert_proven(routes, demand, best=None, **options):
    solution = ssdo.solve(routes, demand, gap=GAP, **options)
    found = ssdo.verify(routes, demand, solution)
    assert solution.status == "proven" and found.mlu <= found.lower_bound * (1 + GAP)
    if best is not None:
        assert solution.lower_bound <= best * (1 + 1e-6) + 1e-12 and best <= found.mlu * (1 + 1e-6)
    return solution


def assert_simple(solution):
    for pair in np.argwhere(reachable(solution.paths.network)).tolist():
        paths = solution.paths.between(*pair)
        assert len(set(paths)) == len(paths) > 0
        assert all(len(set(path)) == len(path) and [path[0], path[-1]] == pair for path in paths)
    assert (solution.routing.ratios > 0).all()


@given(seed=SEEDS)
@settings(max_examples=200)
def test_the_optimum_is_the_edge_lps(seed):
    network, demand = wan(seed)
    assert_simple(assert_proven(ssdo.all_paths(network), demand, edge_optimum(network, demand)))


@given(seed=SEEDS)
@settings(max_examples=100)
def test_it_still_is_after_links_fail(seed):
    network, demand = wan(seed)
    intact = ssdo.solve(ssdo.all_paths(network), demand)
    failed = np.random.default_rng(seed).permutation(network.n_links)[: network.n_links // 5]
    rest = network.without([network.links[link] for link in failed])
    demand = demand * reachable(rest)
    best = edge_optimum(rest, demand)
    assert_simple(assert_proven(ssdo.all_paths(rest), demand, best, init=intact))


@given(seed=SEEDS, extra_hops=st.integers(0, 3))
def test_a_limit_on_hops_gives_the_optimum_of_all_those_paths(seed, extra_hops):
    network, demand = wan(seed, most_nodes=9)
    listed = enumerated(network, extra_hops)
    solution = assert_proven(ssdo.all_paths(network, extra_hops), demand, optimum(listed, demand))
    for pair in np.argwhere(demand).tolist():
        assert set(solution.splits(*pair)) <= set(listed.between(*pair))


@pytest.mark.parametrize(
    ("extra_hops", "mlu", "covers"),
    [
        (0, 3, "every shortest route"),
        (1, 3, "every route within 1 hop of the shortest"),
        (2, 1.5, "every route within 2 hops of the shortest"),
        (3, 1, "every route within 3 hops of the shortest"),
        (None, 1, "every route"),
    ],
)
def test_the_bound_says_what_it_covers(extra_hops, mlu, covers):
    network, demand = ladder()
    assert assert_proven(ssdo.all_paths(network, extra_hops), demand, mlu).covers == covers


class BriefFlows(FlowsBySource):
    def advance(self):
        super().advance()
        self.is_slow = True


def assert_small_networks_are_proven():
    for network, demand in map(wan, range(25)):
        assert_simple(assert_proven(ssdo.all_paths(network), demand, edge_optimum(network, demand)))


@pytest.mark.parametrize("engine", [FlowsBySource, Sweeps, PrimalDual])
def test_each_engine_alone(engine):
    with using(engine):
        assert_small_networks_are_proven()


def test_columns_go_on_from_flows(caplog):
    network = complete(40)
    demand = np.roll(np.eye(40), 1, 1)
    with using(BriefFlows, Sweeps, PrimalDual), caplog.at_level("INFO", "ssdo"):
        solution = ssdo.solve(ssdo.all_paths(network), demand, gap=0.05)
    assert ssdo.verify(solution.routes, demand, solution).gap <= 0.05
    assert "flows by source" in caplog.text and "sweeps" in caplog.text


@pytest.mark.parametrize(
    ("room", "size"), [("cycles._MOST_STEPS", 8), ("listing._STREAMS_PER_LINK", 1)]
)
def test_too_little_room_costs_only_time(room, size, monkeypatch):
    monkeypatch.setattr(f"ssdo.engine.special.flows.{room}", size)
    assert_small_networks_are_proven()


@given(seed=SEEDS)
def test_more_sources_than_lanes_and_capacities_over_nine_orders(seed):
    network, demand = wan(seed, most_nodes=100, decades=9)
    assert_proven(ssdo.all_paths(network), demand)


def test_uniform_traffic_on_a_torus_fills_every_link_alike():
    """Each of the 36 nodes sends 1 to each other, 108 hops in all, and there are 144 links."""
    assert_proven(ssdo.all_paths(torus(6, 6, 1.0)), np.ones((36, 36)), 36 * 108 / 144)


@pytest.mark.parametrize(
    ("name", "best", "cost_of_four_paths"),
    [
        ("rf6461", "0.698", 3.69),
        ("GtsCe", "0.90", 2.52),
        ("rf3257", "0.441", 2.04),
        ("Cernet", "0.90", 1.41),
        ("UsCarrier", "0.90", 1.31),
        ("Cogentco", "0.90", 1.29),
        ("rf1239", "0.768", 1.00),
    ],
)
def test_the_known_optima_of_repetita(data, name, best, cost_of_four_paths):
    network, demand = repetita(data, name)
    solution = assert_proven(ssdo.all_paths(network), demand)
    assert f"{solution.mlu:.{len(best) - 2}f}" == best
    assert solution.paths.n_paths < 1.5 * network.n_nodes**2
    listed = ssdo.solve(ssdo.k_shortest_paths(network, 4), demand, gap=GAP)
    assert round(listed.mlu / solution.mlu, 2) == cost_of_four_paths


@pytest.mark.parametrize("extra_hops", [None, 2])
def test_a_trace_keeps_its_useful_paths_and_no_others(extra_hops):
    network, mean = topohub_network("sndlib/germany50", 1.0)
    routes, random = ssdo.all_paths(network, extra_hops), np.random.default_rng(0)
    last = assert_proven(routes, mean)
    assert ssdo.moved_share(last, assert_proven(routes, mean, init=last), mean) < 1e-12
    hot = cold = 0
    for demand in mean * random.lognormal(0, 0.05, (20, *mean.shape)):
        solution = assert_proven(routes, demand, init=last)
        hot += ssdo.moved_share(last, solution, demand)
        cold += ssdo.moved_share(last, ssdo.solve(routes, demand, gap=GAP), demand)
        last = solution
    assert hot < cold / 2 and last.paths.n_paths < 1.2 * mean.size


@pytest.mark.parametrize("extra_hops", [None, 1])
@given(seed=SEEDS, time_limit=st.sampled_from([None, 0]))
def test_it_never_ends_above_a_start_on_other_paths(extra_hops, seed, time_limit):
    network, demand = wan(seed, most_nodes=9)
    routes, start = ssdo.all_paths(network, extra_hops), random_routing(enumerated(network, 1), 0)
    solution = ssdo.solve(routes, demand, init=start, time_limit=time_limit)
    assert ssdo.verify(routes, demand, solution).mlu <= start.mlu(demand) * (1 + 1e-9)


@pytest.mark.parametrize("extra_hops", [None, 2])
def test_units_change_nothing(extra_hops):
    network = topohub_network("sndlib/cost266", 1.0)[0]
    demand = family_matrix("gravity", network, 0)
    wider = ssdo.Network(network.nodes, network.tails, network.heads, network.capacity * 1e10)
    first = ssdo.solve(ssdo.all_paths(network, extra_hops), demand)
    second = ssdo.solve(ssdo.all_paths(wider, extra_hops), demand * 1e7)
    assert second.mlu == pytest.approx(first.mlu / 1e3, rel=1e-9)


@pytest.mark.parametrize("extra_hops", [None, 2])
def test_a_gap_out_of_reach_no_time_and_no_demand(extra_hops):
    network, demand = topohub_network("sndlib/polska", 1.0)
    routes = ssdo.all_paths(network, extra_hops)
    assert ssdo.verify(routes, demand, ssdo.solve(routes, demand, gap=0)).gap < 1e-6
    hurried = ssdo.solve(routes, demand, time_limit=0)
    assert hurried.status == "time-limit"
    assert hurried.mlu == pytest.approx(routes.shortest_routing().mlu(demand))
    assert assert_proven(routes, 0 * demand).mlu == 0


@pytest.mark.parametrize("extra_hops", [None, 0])
def test_demand_with_no_route_is_named(extra_hops):
    network = ssdo.Network(["a", "b", "c"], [0, 1], [1, 2], [1, 1])
    with pytest.raises(ssdo.NoPathError, match=r"c.*a"):
        ssdo.solve(ssdo.all_paths(network, extra_hops), [[0, 1, 1], [0, 0, 0], [1, 0, 0]])


@pytest.mark.parametrize("extra_hops", [-1, 1.5, True, "2"])
def test_a_bad_limit_is_refused(extra_hops):
    with pytest.raises(ssdo.InputError, match="whole number"):
        ssdo.all_paths(ladder()[0], extra_hops)


def test_what_needs_a_list_says_so():
    network, demand = ladder()
    with pytest.raises(ssdo.InputError, match="give it listed paths"):
        ssdo.solve(ssdo.all_paths(network), demand, "ssdo")
    with pytest.raises(ssdo.SsdoError, match="too many to list"):
        ssdo.all_paths(network).explicit()
