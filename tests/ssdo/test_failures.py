import numpy as np
import pytest
from hypothesis import given, settings

import ssdo
from tests.routes import edge_optimum, ladder, reachable, wan
from tests.samples import SEEDS, optimum, random_instance


@given(seed=SEEDS)
@settings(max_examples=30)
def test_each_cable_fails_once_and_the_edge_lp_agrees(seed):
    network, demand = wan(seed, most_nodes=9)
    failures = ssdo.sweep_failures(ssdo.all_paths(network), demand, gap=1e-4)
    assert sorted(link for each in failures for link in each.failed) == sorted(network.links)
    assert len(failures) == len(set(map(frozenset, network.links)))
    assert (np.diff([each.mlu for each in failures]) <= 0).all()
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
    duct, site, spare = ssdo.sweep_failures(ssdo.all_paths(network), demand, groups)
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
