import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import ssdo
from tests.routes import metric_wan, repetita, walked, wan
from tests.samples import SEEDS


@pytest.mark.parametrize(
    ("name", "mlu"), [("rf1755", 1.42329), ("rf3257", 1.17848), ("rf6461", 1.94884)]
)
def test_the_rocketfuel_networks(data, name, mlu):
    network, demand = repetita(data, name)
    assert round(ssdo.Igp(network).mlu(demand), 5) == mlu


@given(seed=SEEDS)
@settings(max_examples=150)
def test_it_agrees_with_a_walk_of_the_next_hops(seed):
    circuits, network, demand = metric_wan(seed)
    fullest = dict.fromkeys(network.links, 0.0)
    for circuit, utilization in zip(circuits, walked(circuits, demand), strict=True):
        fullest[circuit[:2]] = max(fullest[circuit[:2]], utilization)
    igp = ssdo.Igp(network)
    for form in demand, sparse.csr_array(demand):
        assert igp.utilization(form) == pytest.approx(list(fullest.values()))
    assert igp.routing(demand).load(demand) == pytest.approx(igp.load(demand))


def test_targets_taken_a_few_at_a_time_give_the_same(monkeypatch):
    _, network, demand = metric_wan(3)
    whole = ssdo.Igp(network).utilization(demand)
    monkeypatch.setattr("ssdo.planning.igp._ENTRIES_AT_ONCE", 1)
    monkeypatch.setattr("ssdo.planning.igp._MOST_KEPT", 0)
    assert ssdo.Igp(network).utilization(demand) == pytest.approx(whole)


def test_the_split_is_by_next_hop_and_not_by_path():
    tails, heads = np.transpose([(0, 1), (0, 2), (1, 3), (1, 4), (2, 4), (3, 5), (4, 5)])
    splits = ssdo.Igp(ssdo.Network(range(6), tails, heads, np.ones(7))).splits(0, 5)
    assert splits == {(0, 1, 3, 5): 0.25, (0, 1, 4, 5): 0.25, (0, 2, 4, 5): 0.5}


def triangle(**weights):
    return ssdo.Network("abc", [0, 0, 2], [1, 2, 1], [1, 2, 2], weights)


@pytest.mark.parametrize(
    ("weights", "chosen"),
    [
        ({"delay": [9, 9, 9]}, "hops"),
        ({"Weights": [9, 1, 1]}, "Weights"),
        ({"delay": [1, 1, 1], "Metric": [9, 1, 1]}, "Metric"),
        ({"cost": [1, 1, 1], "ospf_cost": [9, 1, 1]}, "ospf_cost"),
        ({"weight": [9, 1, 1], "metric": [9, 1, 1]}, "weight"),
    ],
)
def test_the_weight_is_found_by_its_name(weights, chosen):
    igp = ssdo.Igp(triangle(**weights))
    assert (igp.weight, igp.mlu({("a", "b"): 1})) == (chosen, 1 if chosen == "hops" else 0.5)


@pytest.mark.parametrize(
    ("weights", "name", "cause"),
    [
        ({"weight": [9, 1, 1], "metric": [1, 1, 1]}, None, "could each be"),
        ({"km": [9, 1, 1]}, None, "'km' could be the metric"),
        ({"metric": [1, -1, 1]}, None, "zero or more"),
        ({"metric": [1, 1, 1]}, "delay", "not every link has a 'delay'"),
    ],
)
def test_a_doubtful_weight_is_refused(weights, name, cause):
    with pytest.raises(ssdo.InputError, match=cause):
        ssdo.Igp(triangle(**weights), name)


def test_demand_with_no_route_is_an_error():
    with pytest.raises(ssdo.NoPathError):
        ssdo.Igp(triangle()).mlu({("b", "a"): 1})


def test_a_metric_of_zero_ties_and_makes_no_loop():
    """a reaches b directly, or through c for the same metric. Between a and c it is zero."""
    network = ssdo.Network("abc", [0, 0, 2, 2], [1, 2, 0, 1], [1] * 4, {"metric": [1, 0, 0, 1]})
    load = ssdo.Igp(network).utilization({("a", "b"): 1, ("c", "b"): 1})
    assert load[0] + load[3] == pytest.approx(2) and load[1] * load[2] == 0
    one_way = ssdo.Igp(triangle(metric=[1, 0, 1]))
    assert one_way.splits("a", "b") == {("a", "b"): 0.5, ("a", "c", "b"): 0.5}


@given(seed=SEEDS, lightest=st.sampled_from([0, 0.1]))
def test_a_search_between_few_sources_and_their_target_gives_the_same(seed, lightest):
    plain, demand = wan(seed)
    random = np.random.default_rng(seed)
    weights = {"metric": random.choice([lightest, 0.2, 0.3], plain.n_links)}
    if not lightest:  # Where a loop of no length is broken is arbitrary.
        weights["metric"][plain.tails > plain.heads] += 0.1
    ends = plain.tails, plain.heads, plain.capacity
    network = ssdo.Network(plain.nodes, *ends, weights, no_transit=plain.nodes[: seed % 3])
    demand = demand * (random.random(demand.shape) < 0.3) * (ssdo.all_paths(network).counts > 0)
    usual = ssdo.Igp(network).load(demand)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ssdo.planning.igp._MOST_KEPT", -1)
        assert ssdo.Igp(network).load(demand) == pytest.approx(usual, rel=1e-12)
        assert ssdo.Igp(network).routing(demand).load(demand) == pytest.approx(usual, rel=1e-12)
