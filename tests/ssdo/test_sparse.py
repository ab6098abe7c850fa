"""On a large network with few demands, nothing over all routes builds a table of all pairs."""

import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import ssdo
from experiments.instances.networks import ring_with_chords, with_speeds
from ssdo.cli.main import main
from ssdo.paths.partial import PartialPaths, PartialRouting
from tests.routes import graph_of
from tests.samples import ROOT, complete

SIZE = 400
NETWORK = with_speeds(ring_with_chords(SIZE, SIZE // 2, 1.0, 0), [10, 40, 100], 0)


def demands(seed, count=120):
    random = np.random.default_rng(seed)
    ends = [tuple(random.choice(SIZE, 2, replace=False).tolist()) for _ in range(count)]
    return [(*pair, volume) for pair, volume in zip(ends, random.random(count), strict=True)]


def as_sparse(listed):
    sources, targets, volumes = zip(*listed, strict=True)
    return sparse.coo_array((volumes, (sources, targets)), (SIZE, SIZE))


@pytest.fixture
def no_tables(monkeypatch):
    def refuse(*_):
        raise AssertionError("it built a table of all pairs")

    for owner, name in (
        (PartialPaths, "whole"),
        (ssdo.AllPaths, "trees"),
        (ssdo.Network, "link_matrix"),
    ):
        monkeypatch.setattr(owner, name, property(refuse))
    monkeypatch.setattr("ssdo.model.demand_list.DemandList.toarray", refuse)


def test_every_form_of_the_demand_gives_the_same(no_tables):
    routes, listed = ssdo.all_paths(NETWORK), demands(0)
    halves = [(source, target, volume / 2) for source, target, volume in listed] * 2
    keyed = {(source, target): volume for source, target, volume in listed}
    matrix = as_sparse(listed)
    solution = ssdo.solve(routes, listed)
    assert solution.status == "proven"
    for form in halves, [*listed, (3, 3, 9.0), (1, 2, 0)], keyed, matrix.tocsr(), matrix.toarray():
        assert ssdo.solve(routes, form).mlu == solution.mlu
        assert ssdo.verify(routes, form, solution).gap <= 1e-3
        assert solution.routing.mlu(form) == pytest.approx(solution.mlu)


@pytest.mark.parametrize("extra_hops", [None, 1])
def test_a_pair_with_no_demand_has_a_shortest_route(extra_hops, no_tables):
    solution = ssdo.solve(ssdo.all_paths(NETWORK, extra_hops), demands(0))
    ((path, ratio),) = solution.splits(7, 250).items()
    graph = graph_of(NETWORK)
    assert nx.is_path(graph, path) and len(path) == nx.shortest_path_length(graph, 7, 250) + 1
    assert (path[0], path[-1], ratio) == (7, 250, 1) and solution.splits(7, 7) == {}


def test_the_arrays_of_all_pairs_are_there_when_asked_for():
    listed = demands(0)
    solution = ssdo.solve(ssdo.all_paths(NETWORK), listed)
    paths = solution.paths
    whole = ssdo.ExplicitPaths(NETWORK, paths.counts, paths.first_hop, paths.hops)
    whole.check()
    routing = whole.routing(solution.routing.ratios)
    assert np.count_nonzero(whole.counts) == SIZE * (SIZE - 1)
    assert routing.mlu(listed) == pytest.approx(solution.mlu)
    for pair in (7, 250), listed[0][:2]:
        assert routing.splits(*pair) == pytest.approx(solution.splits(*pair))
    assert ssdo.solve(whole, listed, init=solution).mlu <= solution.mlu * (1 + 1e-9)


@pytest.mark.parametrize("extra_hops", [None, 1])
def test_hot_starts_and_failures(extra_hops, no_tables):
    routes, listed = ssdo.all_paths(NETWORK, extra_hops), demands(0)
    first = ssdo.solve(routes, listed)
    assert ssdo.moved_share(first, ssdo.solve(routes, listed, init=first), listed) < 1e-12
    shortest, moved = routes.shortest_routing(), 0.0
    for *pair, volume in listed:
        moved += volume * (1 - first.splits(*pair).get(*shortest.splits(*pair), 0.0))
    total = sum(volume for *_, volume in listed)
    assert ssdo.moved_share(shortest, first, listed) == pytest.approx(moved / total)
    changed = listed[20:] + demands(1, 20)
    assert ssdo.verify(routes, changed, ssdo.solve(routes, changed, init=first)).gap <= 1e-3
    node = listed[0][0]
    groups = {"node": NETWORK.links_at(node), "cable": [NETWORK.links[first.utilization.argmax()]]}
    failures = {each.name: each for each in ssdo.sweep_failures(routes, listed, groups)}
    lost = sum(volume for *ends, volume in listed if node in ends)
    assert failures["node"].unroutable_demand == pytest.approx(lost)
    cold = ssdo.solve(ssdo.all_paths(NETWORK.without(failures["cable"].failed), extra_hops), listed)
    assert failures["cable"].mlu == pytest.approx(cold.mlu, rel=1.1e-3)


def test_a_start_from_a_network_with_its_nodes_in_another_order(no_tables):
    listed = demands(0)
    first = ssdo.solve(ssdo.all_paths(NETWORK), listed)
    ends = SIZE - 1 - NETWORK.tails, SIZE - 1 - NETWORK.heads
    routes = ssdo.all_paths(ssdo.Network(NETWORK.nodes[::-1], *ends, NETWORK.capacity))
    second = ssdo.solve(routes, listed, init=first, time_limit=0)
    assert (
        second.mlu == pytest.approx(first.mlu) and ssdo.moved_share(first, second, listed) < 1e-12
    )


def test_it_is_saved_and_read_back(tmp_path, no_tables):
    routes, listed = ssdo.all_paths(NETWORK), demands(0)
    ssdo.write_solutions(tmp_path / "s.ssdo", solution := ssdo.solve(routes, listed))
    (stored,) = ssdo.read_solutions(tmp_path / "s.ssdo")
    assert ssdo.verify(routes, listed, stored) == ssdo.verify(routes, listed, solution)


def test_files_of_version_3_open():
    """On a ring of 300 links of capacity 1, a demand of 2 goes half each way."""
    (stored,) = ssdo.read_solutions(ROOT / "tests" / "stored" / "some-pairs-3.ssdo")
    found = ssdo.verify(stored.routes, [(0, 100, 2)], stored)
    assert (found.mlu, found.lower_bound) == pytest.approx((1, 1), rel=1e-3)
    assert stored.splits(5, 3) == {(5, 4, 3): 1}


def test_the_verifier_rejects_paths_that_are_no_routing():
    routes, listed = ssdo.all_paths(NETWORK), demands(0)
    solution = ssdo.solve(routes, listed)
    some = solution.paths.some
    hops = some.paths._replace(hops=np.roll(some.paths.hops, 1))
    for change in {"ratios": some.ratios / 2}, {"paths": hops}, {"pair_of": some.pair_of[::-1]}:
        claim = replace(solution, routing=PartialRouting.of(NETWORK, some._replace(**change)))
        with pytest.raises(ssdo.VerificationError):
            ssdo.verify(routes, listed, claim)
    with pytest.raises(ssdo.VerificationError, match="longer than the shortest"):
        ssdo.verify(ssdo.all_paths(NETWORK, 0), listed, solution)


def test_the_command_takes_a_list_of_demands(tmp_path, capsys, no_tables):
    links = zip(NETWORK.tails, NETWORK.heads, NETWORK.capacity, strict=True)
    for name, column, rows in ("net", "capacity", links), ("demands", "demand", demands(0)):
        lines = (f"n{source},n{target},{value}\n" for source, target, value in rows)
        (tmp_path / f"{name}.csv").write_text(f"source,target,{column}\n" + "".join(lines))
    files = [str(tmp_path / name) for name in ("net.csv", "demands.csv", "s.ssdo", "s.csv")]
    for out in files[2:]:
        assert main(["solve", *files[:2], "--paths", "all", "--json", "--out", out]) == 0
        mlu = json.loads(capsys.readouterr().out)["mlu"]
    assert mlu == pytest.approx(ssdo.solve(ssdo.all_paths(NETWORK), demands(0)).mlu, rel=1e-3)
    assert main(["verify", *files[:3]]) == 0
    assert len((tmp_path / "s.csv").read_text().splitlines()) > len(demands(0))


def test_demand_with_no_route_is_named(no_tables):
    routes = ssdo.all_paths(NETWORK.without(NETWORK.links_at(9)))
    with pytest.raises(ssdo.NoPathError, match="4 -> 9: demand but no path"):
        ssdo.solve(routes, [(1, 2, 1.0), (4, 9, 1.0)])


def test_what_cannot_fit_is_refused_before_any_search(monkeypatch):
    monkeypatch.setattr("ssdo.runtime.memory.available_memory", lambda: 200e6)
    monkeypatch.setattr("ssdo.paths.some_pairs._shortest", None)
    with pytest.raises(ssdo.TooLargeError, match="with 2,248,500 demands needs about"):
        ssdo.solve(ssdo.all_paths(ring_with_chords(1500, 3000, 1.0, 0)), np.ones((1500, 1500)))


@pytest.mark.parametrize("network", [complete(5), NETWORK])
@pytest.mark.parametrize(
    ("demand", "cause"),
    [
        ([(0, 1, -2.0), (0, 1, 3.0)], r"0 -> 1 is negative \(-2\)"),
        ([(0, 1, np.nan)], "0 -> 1 is NaN"),
        ({(0, 1): np.inf}, "0 -> 1 is infinite"),
        ([(0, 1, 1.0), (0, "x", 1.0)], "entry 1 of the demand: node 'x' is not in the network"),
        ([(0, 1, 1.0), (0, 1)], r"entry 1 of the demand is \(0, 1\)"),
        ([(0, 1, "5")], "entry 0 of the demand"),
        ({0: {1: 5}}, "entry 0 of the demand"),
        ([[0, 1, 1], [1, 0, 1], [1, 1, 0]], r"has shape \(3, 3\)"),
        (sparse.eye_array(3), r"has shape \(3, 3\)"),
    ],
)
def test_a_bad_list_is_refused_with_the_cause(network, demand, cause):
    with pytest.raises(ssdo.InputError, match=cause):
        ssdo.solve(ssdo.all_paths(network), demand)


def test_a_list_serves_listed_paths_too_and_three_rows_of_numbers_stay_a_matrix():
    paths = ssdo.two_hop_paths(ssdo.Network("abc", [0, 0, 2], [1, 2, 1], [1, 1, 1]))
    named = [("a", "b", 1), ("a", "b", 1), ("c", "b", 0)]
    assert ssdo.solve(paths, named).mlu == pytest.approx(1, rel=1e-3)
    assert ssdo.solve(paths, [(0, 2, 0), (0, 0, 0), (0, 0, 0)]).mlu == pytest.approx(1, rel=1e-3)
