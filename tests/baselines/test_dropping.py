"""The opponents for throughput, as the evaluator scores them."""

import numpy as np
import pytest
from hypothesis import given, settings

import experiments
import ssdo
from baselines import Setting
from baselines.dropping import carry_ratios
from baselines.lp.exact import LpAll, LpTop
from baselines.lp.forms.mixing import mix_choices
from baselines.lp.pop import Pop
from baselines.method import as_answer
from experiments.instances.changes import NO_DAMAGE
from experiments.instances.networks import ring_with_chords
from experiments.instances.scenarios import Case
from experiments.instances.traffic import family_matrix
from experiments.measurement import evaluator
from experiments.measurement.evaluator import decision_of
from experiments.plan import Scoring
from ssdo.problems.throughput import Throughput
from tests.samples import HIGHS, SEEDS, complete
from tests.throughput import most_traffic, overloaded


def scored(paths, demand, ratios, prices=None, admitted=None):
    case = Case(paths, demand, NO_DAMAGE, paths, demand, scoring=Scoring(Throughput()))
    return evaluator.scored(case, decision_of(case, ratios, admitted), prices)


def score_of(method, paths, demand):
    method.prepare(Setting(paths, objective="throughput"))
    try:
        answer = as_answer(method.route(paths, demand))
    finally:
        method.close()
    return scored(paths, demand, answer.splits, answer.link_prices)


def routable(seed, kind="listed"):
    paths, demand = overloaded(seed, kind)
    return paths, ssdo.split_unroutable(paths, demand)[0]


def test_each_path_is_cut_by_its_most_overloaded_link():
    """Links of one carry 2 and 4, so the three pairs keep a half, a quarter and a quarter."""
    paths = ssdo.k_shortest_paths(ssdo.Network(range(3), [0, 1], [1, 2], [1, 1]), 1)
    demand = np.array([[0, 1, 2], [0, 0, 3], [0, 0, 0.0]])
    score = scored(paths, demand, np.array([1, 0.5, 1]))
    assert (score.score, score.satisfied, score.mlu) == pytest.approx((1.5, 1.5 / 6, 1))
    assert score.cut_share == pytest.approx(3.5 / 6)
    assert scored(paths, demand, np.ones(3), admitted=np.eye(3, k=1)).cut_share == 0
    for ratios, cause in (
        ([1, 1.1, 1], "at most one"),
        ([1, -0.1, 1], "negative"),
        ([1, 1], "shape"),
    ):
        with pytest.raises(ssdo.InputError, match=cause):
            scored(paths, demand, np.array(ratios))
    with pytest.raises(ssdo.InputError, match="must sum to one"):
        decision_of(Case(paths, demand, NO_DAMAGE, paths, demand), np.array([1, 0.5, 1]))


@settings(max_examples=20)
@given(SEEDS)
def test_what_is_left_fits_and_two_hop_paths_are_cut_like_listed_ones(seed):
    paths, demand = routable(seed, "two-hop")
    ratios = np.random.default_rng(seed).random(paths.n_paths) / paths.max_count
    implicit, listed = (scored(own, demand, ratios) for own in (paths, paths.explicit()))
    assert implicit.score == pytest.approx(listed.score) and listed.mlu <= 1 + 1e-12
    assert listed.score <= most_traffic(paths, demand) * (1 + 1e-7)


def test_a_pair_sends_the_same_share_after_a_failure():
    paths = ssdo.ExplicitPaths.from_nodes(complete(3), [(0, 1), (0, 2, 1), (1, 2)])
    rest = paths.surviving(paths.network.without([(0, 1)]))
    assert carry_ratios([0.5, 0.25, 0.0], paths, rest) == pytest.approx([0.75, 0.0])


@pytest.mark.parametrize("backend", ["highs", "pulp"])
@settings(max_examples=15)
@given(seed=SEEDS)
def test_lp_all_finds_the_optimum_and_proves_it(backend, seed):
    paths, demand = routable(seed)
    score = score_of(LpAll({"backend": backend}), paths, demand)
    assert [score.score, score.upper_bound] == pytest.approx([most_traffic(paths, demand)] * 2)


@settings(max_examples=40)
@given(SEEDS)
def test_mixing_choices_finds_the_optimum_and_proves_it(seed):
    paths, demand = routable(seed)
    pairs, ratios = np.flatnonzero(demand), np.zeros(paths.n_paths)
    found = mix_choices(paths, pairs, demand.ravel()[pairs], paths.network.capacity, 1e-6, None)
    ratios[found.paths] = found.ratios
    score, best = scored(paths, demand, ratios, found.link_prices), most_traffic(paths, demand)
    assert [score.score, score.upper_bound] == pytest.approx([best] * 2, rel=1e-4)


def test_pop_and_lp_top_lie_between_the_shortest_path_and_the_optimum():
    network = ring_with_chords(40, 12, 1.0, 0)
    paths, demand = ssdo.edge_disjoint_paths(network, 3), 2 * family_matrix("gravity", network, 0)
    best = most_traffic(paths, demand)
    floor = scored(paths, demand, paths.shortest_routing().ratios)
    for whole in LpAll(HIGHS, "lazy"), LpTop(1.0, HIGHS), Pop(1, lp=HIGHS):
        assert score_of(whole, paths, demand).score == pytest.approx(best, rel=1e-5)
    pop = score_of(Pop(3, 0.25, HIGHS), paths, demand)
    assert pop.cut_share < 1e-6, "each group has a third of every link"
    for part in pop, score_of(LpTop(0.5, HIGHS, "lazy"), paths, demand):
        assert floor.score < part.score < best


@pytest.mark.parametrize("seed", range(4))
def test_admm_fits_the_capacities_and_tends_to_the_optimum(seed):
    torch = pytest.importorskip("torch", reason="needs the extra 'learned'")
    from baselines.learned.admm import Admm

    paths = ssdo.k_shortest_paths(complete(6), 3)
    demand = paths.checked(np.random.default_rng(seed).lognormal(0, 1, (6, 6)))
    ratios, best = paths.shortest_routing().ratios, most_traffic(paths, demand)
    few, many = (
        scored(paths, demand, Admm(paths, torch.device("cpu"), steps).tuned(ratios, demand, 1.0))
        for steps in (0, 200)
    )
    assert max(few.cut_share, many.cut_share) < 1e-5 and few.score < 0.98 * best < many.score


def test_the_learned_cost_is_the_evaluators_loss():
    torch = pytest.importorskip("torch", reason="needs the extra 'learned'")
    from baselines.learned.dropping import DroppingTensors

    paths, demand = routable(11)
    tensors = DroppingTensors(paths, torch.device("cpu"))
    tensors.scale = 1 / paths.network.capacity_unit
    ratios = tensors.softmax(torch.randn(1, *tensors.mask.shape, generator=torch.Generator()))
    cost = tensors.costs(ratios, torch.tensor(demand.ravel()[tensors.pairs]).float()[None])
    score = scored(paths, demand, ratios[0].numpy()[tensors.filled])
    assert score.cut_share > 0 and float(cost) == pytest.approx(1 - score.satisfied, rel=1e-4)


@pytest.mark.slow
def test_teal_on_b4_carries_what_its_authors_report(data):
    pytest.importorskip("torch", reason="needs the extra 'learned'")
    from baselines.learned.teal import Teal

    instance = experiments.load("b4")
    paths, traffic = instance.paths, instance.traffic
    assert [len(each) for each in (traffic.training, traffic.validation, traffic.test)] == [
        20,
        8,
        8,
    ]
    teal = Teal(spread=0.2, learning_rate=1e-6, head_start=0.8, steps=600)
    teal.prepare(Setting(paths, traffic.training, traffic.validation, objective="throughput"))
    demands = [paths.checked(each) for each in traffic.test]
    assert np.mean([scored(paths, x, teal.route(paths, x)).satisfied for x in demands]) >= 0.954
    optima = [most_traffic(paths, each) / each.sum() for each in demands]
    assert np.mean(optima) == pytest.approx(0.9974, abs=5e-5)
