import threading
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ssdo
from ssdo.planning.failures.sweep import Sweep
from ssdo.tasks.progress import Progress
from tests.routes import edge_optimum, ladder, metric_wan, reachable, repetita, walked, wan
from tests.samples import SEEDS, optimum, random_instance


@given(seed=SEEDS)
@settings(max_examples=30)
def test_each_cable_fails_once_and_the_edge_lp_agrees(seed):
    network, demand = wan(seed, most_nodes=9)
    failures = ssdo.sweep_failures(ssdo.all_paths(network), demand, gap=1e-4)
    assert sorted(link for each in failures for link in each.failed) == sorted(network.links)
    assert len(failures) == len(set(map(frozenset, network.links)))
    ranks = [(each.unroutable_demand, each.mlu) for each in failures]
    assert ranks == sorted(ranks, reverse=True)
    for failure in failures:
        rest = network.without(failure.failed)
        cut_off = demand * ~reachable(rest)
        best = edge_optimum(rest, demand - cut_off)
        assert failure.status == "proven" and failure.lower_bound <= best * (1 + 1e-6) + 1e-12
        assert failure.mlu == pytest.approx(best, rel=1.01e-4)
        assert failure.unroutable_demand == pytest.approx(cut_off.sum())
        assert failure.unroutable_pairs == np.count_nonzero(cut_off)


@pytest.mark.parametrize("seed", range(4))
def test_candidate_paths_that_survive_are_the_only_ones(seed):
    paths, demand = random_instance(seed, decades=2)
    for failure in ssdo.sweep_failures(paths, demand)[::5]:
        rest = paths.surviving(paths.network.without(failure.failed))
        best = optimum(rest, ssdo.split_unroutable(rest, demand)[0])
        assert failure.mlu == pytest.approx(best, rel=1.01e-3)


def test_groups_of_cables_and_nodes():
    network, demand = ladder()
    demand[5, 4] = 0.5
    groups = {"duct": [(1, 0), (2, 3)], "site": network.links_at(5), "spare": []}
    site, duct, spare = ssdo.sweep_failures(ssdo.all_paths(network), demand, groups)
    assert set(duct.failed) == {(0, 1), (1, 0), (2, 3), (3, 2)}
    assert [duct.mlu, site.mlu, spare.mlu] == pytest.approx([3, 1.5, 1], rel=1e-3)
    assert [each.unroutable_demand for each in (duct, site, spare)] == [0, 0.5, 0]


def test_each_case_starts_from_the_intact_solution_and_can_be_verified():
    network, demand = ladder()
    starts = {}

    def check(failure, solution):
        assert ssdo.verify(solution.routes, demand, solution).mlu == pytest.approx(failure.mlu)
        starts[failure.name] = solution.history[0][1]

    ssdo.sweep_failures(ssdo.all_paths(network), demand, on_failure=check)
    assert list(starts.values()) == pytest.approx([1.5] * 8, rel=0.01)  # from one path it is 3


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ({"duct": [(0, 3)]}, "group 'duct': there is no link between '0' and '3'"),
        ({"duct": [(0, 9)]}, "not in the network"),
        ({"site": [5]}, "links_at"),
        ([[(0, 1)]], "give each a name"),
    ],
)
def test_a_bad_group_is_named(groups, message):
    network, demand = ladder()
    with pytest.raises(ssdo.InputError, match=message):
        ssdo.sweep_failures(ssdo.all_paths(network), demand, groups)


PATHS = {
    "one": lambda network: ssdo.k_shortest_paths(network, 1),
    "three": lambda network: ssdo.k_shortest_paths(network, 3, "metric"),
    "disjoint": lambda network: ssdo.edge_disjoint_paths(network, 2),
    "two-hop": ssdo.two_hop_paths,
    "near": lambda network: ssdo.all_paths(network, 0),
    "all": ssdo.all_paths,
}
KINDS = st.sampled_from(["cables", "circuits", "nodes", "pairs"])


@given(seed=SEEDS, kind=st.sampled_from(list(PATHS)), fail=KINDS)
@settings(max_examples=80)
def test_no_figure_is_below_the_optimum_over_all_routes(seed, kind, fail):
    _, network, demand = metric_wan(seed, most_nodes=6)
    paths = PATHS[kind](network)
    demand = ssdo.split_unroutable(paths, demand)[0]
    react = ["local", "igp"]
    for failure in ssdo.sweep_failures(paths, demand, fail=fail, fallback=True, react=react)[::2]:
        rest = network.without(failure.failed)
        cut_off = demand * ~reachable(rest)
        best = edge_optimum(rest, demand - cut_off)
        assert min(failure.mlu, failure.mlu_local, failure.mlu_igp) >= best * (1 - 1e-7)
        assert failure.unroutable_demand == pytest.approx(cut_off.sum())
        assert kind != "all" or failure.mlu <= best * 1.00101


@given(seed=SEEDS)
@settings(max_examples=40)
def test_the_reactions_agree_with_rescaling_and_walking_by_hand(seed):
    circuits, network, demand = metric_wan(seed)
    circuits = list({circuit[:2]: circuit for circuit in circuits}.values())
    tails, heads, capacity, metric = np.transpose(circuits)
    network = ssdo.Network(network.nodes, tails, heads, capacity, {"metric": metric})
    paths = ssdo.k_shortest_paths(network, 3)
    intact = ssdo.solve(paths, demand)
    for failure in ssdo.sweep_failures(paths, demand, react=("igp", "local")):
        left = [circuit for circuit in circuits if circuit[:2] not in failure.failed]
        load, stranded = {circuit[:2]: 0.0 for circuit in left}, np.zeros_like(demand)
        for pair in map(tuple, np.argwhere(demand).tolist()):
            routes = {tuple(pairwise(path)): x for path, x in intact.splits(*pair).items()}
            alive = {links: x for links, x in routes.items() if set(links) <= load.keys()}
            stranded[pair] = demand[pair] * (not alive)
            for links, ratio in alive.items():
                for link in links:
                    load[link] += demand[pair] * ratio / sum(alive.values())
        local = walked(left, stranded) + [load[each[:2]] / each[2] for each in left]
        assert failure.mlu_local == pytest.approx(local.max(initial=0))
        assert failure.mlu_igp == pytest.approx(walked(left, demand).max(initial=0))


@given(
    seed=SEEDS,
    kind=st.sampled_from(list(PATHS)),
    fail=KINDS,
    objective=st.sampled_from(["mlu", "throughput"]),
    fallback=st.booleans(),
)
def test_a_case_that_is_settled_gets_what_a_solve_would(seed, kind, fail, objective, fallback):
    _, network, demand = metric_wan(seed, most_nodes=6)
    paths = PATHS[kind](network)
    demand = ssdo.split_unroutable(paths, demand * (demand > 1))[0]
    options = {"fail": fail, "objective": objective, "fallback": fallback}
    solved = ssdo.sweep_failures(paths, demand, on_failure=lambda *_: None, **options)
    twins = {each.name: each for each in solved}
    assert not any(each.settled for each in solved)
    for failure in ssdo.sweep_failures(paths, demand, **options):
        twin = twins[failure.name]
        assert failure.status == "proven" and failure.gap <= 1.0001e-3
        assert failure.lower_bound == pytest.approx(twin.lower_bound, rel=1.01e-3)
        assert failure.unroutable_demand == pytest.approx(twin.unroutable_demand)


@pytest.mark.parametrize("kind", ["three", "two-hop", "all"])
def test_links_far_from_the_bottleneck_take_no_solve(kind):
    """Node 5 hangs by one narrow cable from a wide mesh."""
    capacity = np.pad(np.full((5, 5), 100.0), (0, 1))
    capacity[0, 5] = capacity[5, 0] = 1
    tails, heads = np.nonzero(capacity)
    metric = {"metric": np.ones(len(tails))}
    network = ssdo.Network(range(6), tails, heads, capacity[tails, heads], metric)
    failures = ssdo.sweep_failures(PATHS[kind](network), {(0, 5): 1, (1, 2): 5, (3, 4): 5})
    assert [each.name for each in failures if not each.settled] == ["0 -- 5"]


def test_the_threads_change_no_result(monkeypatch):
    _, network, demand = metric_wan(5)

    def swept(threads):
        monkeypatch.setenv("SSDO_THREADS", threads)
        found = ssdo.sweep_failures(ssdo.all_paths(network), demand, fail="pairs", react="local")
        return [replace(each, seconds=0) for each in found]

    assert swept("1") == swept("4")


def test_a_pair_that_loses_its_paths_falls_back_unless_told_not_to():
    network, demand = ladder()
    paths = ssdo.k_shortest_paths(network, 1)
    groups = {"direct": [(0, 1)]}
    (dropped,), (kept,) = (
        ssdo.sweep_failures(paths, demand, groups, **more) for more in ({"fallback": False}, {})
    )
    assert (dropped.mlu, dropped.unroutable_demand) == (0, 3)
    assert (kept.mlu, kept.unroutable_demand) == (3, 0)


def test_one_of_parallel_circuits_fails_alone():
    names = ["old", "old", "new", "new"]
    network = ssdo.Network("ab", [0, 1, 0, 1], [1, 0, 1, 0], [1, 1, 4, 4], circuit_names=names)
    routes, demand = ssdo.all_paths(network), {("a", "b"): 2}
    found = ssdo.sweep_failures(routes, demand, fail="circuits")
    assert [(x.name, x.mlu) for x in found] == [("a -- b (new)", 2), ("a -- b (old)", 0.5)]
    assert ssdo.sweep_failures(routes, demand, {"duct": [("b", "a", "OLD")]})[0].mlu == 0.5
    with pytest.raises(ssdo.InputError, match="has no circuit 'spare'; it has 'new', 'old'"):
        ssdo.sweep_failures(routes, demand, {"duct": [("a", "b", "spare")]})


def test_rf1755(data):
    network, demand = repetita(data, "rf1755")
    listed = ssdo.sweep_failures(ssdo.k_shortest_paths(network, 4), demand)
    assert "Netherlands227 -- Rotterdam" in listed[12].name and round(listed[12].mlu, 2) == 2.51
    assert sum(each.unroutable_demand > 0 for each in listed[:12]) == 12
    anew = ssdo.sweep_failures(ssdo.all_paths(network), demand, react="local")
    assert sum(each.mlu > 1 for each in anew) == 13 < sum(each.mlu_local > 1 for each in anew)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fail": "links"}, "choose one of"),
        ({"fail": "nodes", "groups": {}}, "one or the other"),
        ({"react": "frr"}, "choose 'local'"),
        ({"weight": "delay"}, "not every link has a 'delay'"),
    ],
)
def test_bad_options(options, message):
    network, demand = ladder()
    with pytest.raises(ssdo.InputError, match=message):
        ssdo.sweep_failures(ssdo.all_paths(network), demand, **options)


def test_an_interrupt_stops_the_solves_that_are_under_way(monkeypatch):
    """The first case is shown once the second has begun, which goes on until it is told to stop."""
    monkeypatch.setenv("SSDO_THREADS", "2")
    solved, begun, ended = Sweep._solved, threading.Event(), []

    def solve(sweep, case):
        if case.name == "second":
            begun.set()
            progress = Progress(20)
            while not progress.expired:
                pass
            ended.append(case)
        return solved(sweep, case)

    def interrupt(*_):
        assert begun.wait(60)
        raise KeyboardInterrupt

    monkeypatch.setattr(Sweep, "_solved", solve)
    (network, demand), groups = ladder(), {"first": [(0, 1)], "second": [(0, 2)]}
    with pytest.raises(KeyboardInterrupt):
        ssdo.sweep_failures(ssdo.all_paths(network), demand, groups, on_failure=interrupt)
    assert not ended
