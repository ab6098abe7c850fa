"""Nodes that send and receive, and forward nothing."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import ssdo
from ssdo.engine.catalogue import ENGINES, using
from ssdo.engine.methods import Sweeps
from tests.routes import (
    edge_optimum,
    graph_of,
    ladder,
    metric_wan,
    reachable,
    walked,
    wan,
    with_hosts,
)
from tests.samples import ROOT, SEEDS, complete, optimum
from tests.throughput import most_traffic

KINDS = {
    "all": ssdo.all_paths,
    "extra hops": lambda network: ssdo.all_paths(network, 1),
    "two-hop": ssdo.two_hop_paths,
    "shortest": lambda network: ssdo.k_shortest_paths(network, 3),
    "disjoint": lambda network: ssdo.edge_disjoint_paths(network, 2),
}


def instance(seed, most_nodes=12):
    network, demand = wan(seed, most_nodes, decades=2)
    network = with_hosts(network, seed)
    return network, demand * reachable(network)


def allowed(network, extra_hops=None):
    """Return each pair's simple paths that pass through no such node, listed by NetworkX."""
    graph, found = graph_of(network), {}
    for source, target in np.argwhere(reachable(network)).tolist():
        paths = nx.all_simple_paths(graph, source, target)
        own = [tuple(path) for path in paths if set(path[1:-1]).isdisjoint(network.no_transit)]
        most = np.inf if extra_hops is None else min(map(len, own)) + extra_hops
        found[source, target] = [path for path in own if len(path) <= most]
    return found


def listed(network, extra_hops=None):
    paths = allowed(network, extra_hops).values()
    return ssdo.ExplicitPaths.from_nodes(network, [path for own in paths for path in own])


def passed(solution, demand):
    pairs = np.argwhere(demand).tolist()
    return {node for pair in pairs for path in solution.splits(*pair) for node in path[1:-1]}


@pytest.mark.parametrize("first", [ENGINES[0], Sweeps], ids=["flows", "columns"])
@given(seed=SEEDS)
def test_the_edge_lp_agrees(first, seed):
    network, demand = instance(seed)
    routes = ssdo.all_paths(network)
    with using(first, *ENGINES):
        found = ssdo.solve(routes, demand, gap=1e-5)
    best = edge_optimum(network, demand)
    assert found.status == "proven" and found.mlu == pytest.approx(best, rel=1.01e-5)
    assert ssdo.verify(routes, demand, found).lower_bound <= best * (1 + 1e-7) + 1e-12
    assert passed(found, demand).isdisjoint(network.no_transit)


@given(seed=SEEDS)
@settings(max_examples=30)
def test_listed_routes_agree_within_extra_hops_and_for_throughput(seed):
    network, demand = instance(seed, most_nodes=7)
    near = ssdo.solve(ssdo.all_paths(network, 1), demand, gap=1e-5)
    assert near.mlu == pytest.approx(optimum(listed(network, 1), demand), rel=2e-5)
    most = ssdo.solve(ssdo.all_paths(network), 30 * demand, gap=1e-5, objective="throughput")
    assert most.throughput == pytest.approx(most_traffic(listed(network), 30 * demand), rel=2e-5)


@given(seed=SEEDS)
@settings(max_examples=30)
def test_the_shortest_paths_are_the_shortest_that_are_allowed(seed):
    network, _ = instance(seed, most_nodes=7)
    paths, every = ssdo.k_shortest_paths(network, 3, cache=False), allowed(network)
    assert ((paths.counts > 0) == reachable(network)).all()
    for pair, own in every.items():
        assert set(found := paths.between(*pair)) <= set(own)
        assert [*map(len, found)] == sorted(map(len, own))[:3]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "options", [{}, {"prefer": "short"}, {"prefer": "steady"}, {"group_size": 4}], ids=str
)
def test_no_solve_passes_through_one(kind, options):
    network = complete(6).with_no_transit([2, 3])
    demand = np.random.default_rng(0).random((6, 6)) ** 6 * (1 - np.eye(6))
    found = ssdo.solve(paths := KINDS[kind](network), demand, **options)
    assert {0, 1, 4, 5} >= passed(found, demand) != set() and ssdo.verify(paths, demand, found)


@given(seed=SEEDS)
def test_the_igp_goes_round_them(seed):
    circuits, network, demand = metric_wan(seed)
    network = with_hosts(network, seed)
    demand, load = demand * reachable(network), np.zeros(len(circuits))
    for target in network.nodes:
        kept = [x[1] == target or x[1] not in network.no_transit for x in circuits]
        own = [circuit for circuit, is_kept in zip(circuits, kept, strict=True) if is_kept]
        load[kept] += walked(own, demand * (np.arange(len(demand)) == target)) if own else 0
    assert ssdo.Igp(network).mlu(demand) == pytest.approx(load.max())


@given(seed=SEEDS)
@settings(max_examples=20)
def test_no_failure_is_mended_through_one(seed):
    network, demand = instance(seed, most_nodes=8)
    for failure in ssdo.sweep_failures(ssdo.all_paths(network), demand, gap=1e-4):
        cut_off = demand * ~reachable(rest := network.without(failure.failed))
        assert failure.unroutable_demand == pytest.approx(cut_off.sum())
        assert failure.mlu == pytest.approx(edge_optimum(rest, demand - cut_off), rel=1.01e-4)


def test_a_routing_through_one_is_refused_or_moved():
    network, demand = ladder()
    free, routes = (
        ssdo.solve(ssdo.all_paths(network), demand),
        ssdo.all_paths(network.with_no_transit([5])),
    )
    with pytest.raises(ssdo.VerificationError):
        ssdo.verify(routes, demand, free)
    with pytest.raises(ssdo.InputError, match="passes through '5', which carries no transit"):
        ssdo.evaluate(free, demand, routes)
    with pytest.raises(ssdo.InputError, match="carries no transit"):
        ssdo.ExplicitPaths.from_nodes(routes.network, [(0, 4, 5, 6, 1)])
    assert ssdo.solve(routes, demand, init=free).mlu == pytest.approx(1.5, rel=1e-3)


def test_a_stored_file_of_version_6_opens():
    stored = ssdo.read_solutions(ROOT / "tests" / "stored" / "no-transit-6.ssdo")
    assert stored.paths.network.no_transit == (5,) and stored[0].max_utilization == 1.2
    assert ssdo.verify(stored.paths, ladder()[1], stored[0]).mlu == pytest.approx(1.5, rel=1e-3)
    assert stored[0].status == "infeasible"


def test_a_graph_says_which_are_hosts():
    graph = nx.path_graph("abc")
    graph.nodes["b"]["type"] = "host"
    assert ssdo.Network.from_networkx(graph, 1).no_transit == ("b",)
    assert ssdo.Network.from_networkx(graph, 1, no_transit=["a"]).no_transit == ("a",)
