import numpy as np
import pytest

from experiments.instances.loading import load_instance
from experiments.instances.scenarios import Cases
from experiments.instances.traffic import family_matrix, varying_trace
from experiments.plan import Scenario, Topology
from tests.samples import complete


def test_the_skewed_family_leaves_half_the_pairs_idle():
    matrix = family_matrix("skewed", complete(100), 0)
    assert not matrix.diagonal().any() and (matrix > 0).mean() == pytest.approx(0.5, abs=0.03)


def test_a_trace_keeps_its_means_and_remembers():
    trace = varying_trace(np.full((30, 30), 2.0), 400, 0)
    stack = np.array(list(trace))
    assert stack.mean() == pytest.approx(2, rel=0.01) and (trace[7] == stack[7]).all()
    near, far = (np.corrcoef(stack[lag:].ravel(), stack[:-lag].ravel())[0, 1] for lag in (1, 30))
    assert near > 0.8 and abs(far) < 0.05


def test_fluctuation_has_the_variance_asked_for():
    instance = load_instance(Topology("k", nodes=40, paths=2, traffic="uniform"), 0)
    steps = np.diff(np.array(list(instance.traffic.test[:100])), axis=0).var(axis=0)
    noise = Cases(instance, 0).make(Scenario(fluctuation=2), 0).demand - instance.traffic.test[0]
    scaled = noise[steps > 0] / np.sqrt(steps[steps > 0])
    assert (scaled.mean(), scaled.var()) == pytest.approx((0, 2), abs=0.2)


def test_demand_that_loses_its_last_path_is_reported():
    instance = load_instance(Topology("k", nodes=5, paths=1, traffic="uniform"), 0)
    matrix, cases = instance.traffic.test[0], Cases(instance, 0)
    case = cases.make(Scenario(1, "busiest"), 0)
    assert case.unroutable == pytest.approx(matrix.max() / matrix.sum())
    assert case.demand.sum() == pytest.approx(matrix.sum() - matrix.max())
    assert len(cases.make(Scenario(0.25), 0).damage.links) == 5
    assert len(cases.make(Scenario(1, both_ways=True), 0).damage.links) == 2


def test_a_trace_in_one_piece_is_split_by_time(tmp_path):
    np.save(tmp_path / "d.npy", np.arange(40)[:, None, None] * np.ones((3, 3)))
    traffic = load_instance(Topology("k", nodes=3, demands=str(tmp_path / "d.npy")), 0).traffic
    parts = traffic.training, traffic.validation, traffic.test
    assert [(part[0][0, 1], part[-1][0, 1]) for part in parts] == [(0, 26), (27, 29), (30, 39)]


def test_the_error_has_a_mean_of_one_and_is_the_same_when_the_matrix_is_past():
    cases = Cases(load_instance(Topology("k", nodes=60, paths=1, traffic="uniform"), 0), 0)
    case = cases.make(Scenario(error=0.4), 3)
    factors = case.shown.demand[case.demand > 0] / case.demand[case.demand > 0]
    assert (factors.mean(), np.log(factors).std()) == pytest.approx((1, 0.4), abs=0.02)
    later = cases.make(Scenario(error=0.4, unseen=True), 4, with_previous=True)
    assert (later.past[-1] == case.shown.demand).all() and (later.previous == later.past[-1]).all()


def test_each_cable_fails_once_and_further_draws_leave_the_first_as_it_was():
    cases = Cases(load_instance(Topology("k", nodes=5, paths=2), 0), 0)
    each = [cases.make(x, 0) for x in cases.draws(Scenario(1, "each", both_ways=True))]
    assert sorted(link for case in each for link in case.damage.links) == list(range(20))
    drawn = [cases.make(x, 0).damage.links for x in cases.draws(Scenario(3, draws=4))]
    assert len(set(drawn)) == 4
    assert list(drawn[0]) == sorted(np.random.default_rng([0, 4, 0]).permutation(20)[:3])
