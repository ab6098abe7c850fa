"""The rules for rounding, the MILP for whole weights, and the LP for the preferences."""

import numpy as np
import pytest
from hypothesis import given, settings

import ssdo
from baselines.lp.backends.options import Options
from baselines.lp.forms.preferences import least_cost as by_lp
from baselines.lp.milp import Milp
from baselines.rounding import RULES
from experiments.instances.networks import topohub_network
from experiments.instances.traffic import family_matrix
from ssdo.paths.weights import Switch
from ssdo.problems.preferences import Short, Steady
from tests.preferences import few_demands, instance, least_cost, least_whole_mlu
from tests.samples import SEEDS, complete, optimum, random_routing, routed


@pytest.mark.parametrize(
    ("rule", "given", "size", "weights"),
    [
        ("wcmp", [2, 2, 3, 5], 7, [1, 1, 2, 3]),  # oversubscribed by 8 / 7
        ("wcmp", [2, 2, 3, 5], 4, [1, 1, 1, 1]),
        ("wcmp", [499, 499, 2], 5, [1, 1, 0]),
        ("nearest", [2, 2, 3, 5], 7, [1, 1, 2, 3]),
        ("nearest", [499, 498, 3], 5, [3, 2, 0]),
        ("nearest", [1, 1, 1], 16, [1, 1, 1]),  # These fit already.
        ("nearest", [3, 3, 2, 2], 2, [1, 1, 0, 0]),
    ],
)
def test_a_rule(rule, given, size, weights):
    found = RULES[rule](np.array([0, len(given)]), np.array(given) / sum(given), Switch(size))
    assert found == pytest.approx(np.array(weights) / sum(weights))


@pytest.mark.parametrize("seed", range(8))
def test_the_milp_finds_the_best_of_all_splits(seed):
    (paths, demand), size = few_demands(seed), 1 + seed % 4
    found = routed(Milp(gap=0, hot=seed > 3), paths, demand, group_size=size)
    assert found.mlu(demand) == pytest.approx(least_whole_mlu(paths, demand, size), 1e-6)


def test_a_hot_milp_with_no_time_has_the_weights_of_the_search():
    paths = ssdo.two_hop_paths(complete(8))
    demand = family_matrix("uniform", paths.network, 0)
    found = routed(Milp(time_limit=0.05, hot=True), paths, demand, group_size=16)
    assert found.mlu(demand) <= ssdo.solve(paths.explicit(), demand, group_size=16).mlu * (1 + 1e-9)


@settings(max_examples=30)
@given(seed=SEEDS)
def test_the_lazy_lp_has_the_optimum_of_the_plain_one(seed):
    paths, _, demand, _ = instance(seed, "listed", most_nodes=9)
    limit, delays = 1.01 * optimum(paths, demand) or 1.0, paths.network.weights["delay"]
    before = random_routing(paths, seed)
    for wanted, aim in (
        (Short(limit, delays), (delays, None)),
        (Steady(limit, before), (None, before.ratios)),
    ):
        routing = paths.routing(by_lp(paths, demand, wanted, Options("highs", "simplex"))[0])
        best = pytest.approx(least_cost(paths, demand, limit, *aim), 1e-5, 1e-6 * demand.sum())
        assert (
            routing.mlu(demand) <= limit * (1 + 1e-6)
            and wanted.score(routing, demand, routing.utilization(demand)) == best
        )


def test_pairs_whose_detours_differ_only_in_cost_are_not_merged():
    network = topohub_network("sndlib/germany50", 1.0)[0]
    paths, demand = ssdo.k_shortest_paths(network, 4), family_matrix("gravity", network, 0)
    stated = ssdo.solve(paths, demand, prefer="short").preference
    wanted = Short(stated.limit, stated.lengths)
    routing = paths.routing(by_lp(paths, demand, wanted, Options("highs", "simplex"))[0])
    assert routing.mlu(demand) <= stated.limit * (1 + 1e-6)
    assert (
        stated.lower_bound
        <= wanted.score(routing, demand, routing.utilization(demand))
        <= stated.cost
    )
