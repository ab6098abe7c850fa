"""The shortest and the steadiest of the good routings, against published optima and an LP."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import ssdo
from experiments.instances.networks import ring_with_chords, topohub_network
from experiments.instances.traffic import family_matrix
from ssdo.solving.rerouting import changed_pairs
from tests.preferences import KINDS, instance, least_cost
from tests.routes import ladder
from tests.samples import ROOT, SEEDS, complete, optimum


def solved(paths, demand, **options):
    solution = ssdo.solve(paths, demand, **options)
    ssdo.verify(paths, demand, solution)
    return solution


def assert_least(solution, demand, limit, best):
    noise, stated = 1e-7 * demand.sum(), solution.preference
    assert solution.status == "proven" and solution.mlu <= limit * (1 + 1e-7)
    assert best * (1 - 1e-6) - noise <= stated.cost <= best * 1.001 + noise


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("planar30", 44_350_624),
        ("planar100", 231_339_581.854),
        ("planar500", 481_982_340.002),
        ("grid3", 1_524_642),
        ("grid9", 82_652_982.047),
    ],
)
def test_the_published_least_costs(data, name, published):
    size, count, _, *rest = map(float, (data / "commalab" / name).read_text().split())
    links, pairs = np.split(np.array(rest), [4 * int(count)])
    tails, heads, cost, capacity = links.reshape(-1, 4).T
    network = ssdo.Network(range(int(size)), tails - 1, heads - 1, capacity, {"cost": cost})
    demand = [(int(s) - 1, int(d) - 1, volume) for s, d, volume in pairs.reshape(-1, 3)]
    found = solved(
        ssdo.all_paths(network), demand, prefer="short", weight="cost", max_utilization=1
    )
    assert found.status == "proven" and found.mlu <= 1
    assert found.preference.lower_bound <= published <= found.preference.cost <= 1.001 * published


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=25)
@given(seed=SEEDS)
def test_both_agree_with_an_lp(kind, seed):
    paths, listed, demand, earlier = instance(seed, kind)
    if not (least := optimum(listed, demand)):
        return
    init, slack = ssdo.solve(paths, earlier), [0.01, 0.001, 0.3][seed % 3]
    wishes = {"slack": slack} if seed % 4 else {"max_utilization": least * (1 + slack)}
    limit, delays = least * (1 + slack), paths.network.weights["delay"]
    for weight, lengths in (None, 1 + 0 * delays), ("delay", delays):
        found = solved(paths, demand, prefer="short", weight=weight, **wishes)
        assert_least(found, demand, limit, least_cost(listed, demand, limit, lengths))
    found = solved(paths, demand, prefer="steady", init=init, **wishes)
    before = ssdo.carry_over(init, listed)
    assert_least(found, demand, limit, least_cost(listed, demand, limit, before=before.ratios))
    moved = ssdo.moved_share(init, found, demand) * demand.sum()
    assert found.preference.cost == pytest.approx(moved, abs=1e-9 * demand.sum())


@pytest.mark.parametrize(("most", "hops"), [(1, 1 + 3 + 4), (1.5, 1.5 + 4.5), (3, 3)])
def test_the_shortest_routes_fill_first(most, hops):
    network, demand = ladder()
    found = solved(ssdo.all_paths(network), demand, prefer="short", max_utilization=most)
    assert found.status == "proven" and found.preference.cost == pytest.approx(hops, 1e-3)


@pytest.mark.parametrize("prefer", ["short", "steady"])
def test_a_limit_that_cannot_be_met_gets_the_least_mlu(prefer):
    network, demand = ladder()
    found = solved(ssdo.all_paths(network), demand, prefer=prefer, max_utilization=0.8)
    assert found.status == "infeasible" and found.mlu == pytest.approx(1, 1e-3)
    assert "no routing over every route has an MLU of 0.8 or less; the least is 1" in found.reason


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=15)
@given(seed=SEEDS)
def test_a_start_that_is_good_enough_is_not_changed(kind, seed):
    paths, _, demand, _ = instance(seed, kind)
    for wishes in {}, {"group_size": 4}:
        init = ssdo.solve(paths, demand, prefer="short", **wishes)
        found = solved(paths, 3 * demand, prefer="steady", init=init, **wishes)
        assert found.preference.cost == 0 and not len(changed_pairs(init.routing, found.routing))


@pytest.mark.parametrize(
    "routes", [ssdo.two_hop_paths, ssdo.all_paths, lambda x: ssdo.k_shortest_paths(x, 2)]
)
def test_a_pair_that_nothing_pushes_is_on_its_shortest_path_even_if_idle(routes):
    network = ssdo.Network(range(3), [0, 0, 2, 1], [1, 2, 1, 0], [1] * 4, {"delay": [58, 1, 1, 1]})
    for demand in {(1, 0): 1, (0, 1): 1e-6}, {(1, 0): 1}:
        found = solved(routes(network), demand, prefer="short", weight="delay")
        assert found.splits(0, 1) == {(0, 2, 1): 1}


def test_pairs_that_share_a_choice_move_whole_so_that_few_change():
    network = topohub_network("sndlib/germany50", 1.0)[0]
    paths = ssdo.k_shortest_paths(network, 4)
    found = solved(paths, family_matrix("gravity", network, 0), prefer="steady", slack=0.2)
    changed = changed_pairs(paths.shortest_routing(), found.routing)
    is_split = np.maximum.reduceat(found.routing.ratios, paths.first_path[changed]) < 1
    assert found.status == "proven" and len(changed) > 20 and is_split.mean() < 0.5


def test_few_demands_on_a_large_network_stay_a_list():
    routes, demand = ssdo.all_paths(ring_with_chords(300, 60, 1.0, 0)), {(0, 150): 2, (7, 151): 3}
    first = solved(
        routes, demand, prefer="short", weight=1.0 + np.arange(routes.network.n_links) % 3
    )
    second = solved(routes, demand | {(9, 150): 4}, prefer="steady", init=first, group_size=8)
    assert first.status == "proven" and len(second.paths.some.ratios) < 100


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "wishes", [{"prefer": "short"}, {"prefer": "steady", "group_size": 4}, {"max_paths": 1}]
)
def test_no_time_and_no_demand_still_give_a_routing_that_is_verified(kind, wishes):
    paths, _, demand, earlier = instance(7, kind)
    init = ssdo.solve(paths, earlier)
    assert solved(paths, demand, time_limit=0, init=init, **wishes).status in (
        "time-limit",
        "proven",
    )
    assert solved(paths, 0 * demand, init=init, **wishes).mlu == 0


@pytest.mark.parametrize("wishes", [{"prefer": "short"}, {"prefer": "steady"}, {"group_size": 8}])
def test_the_unit_does_not_matter(wishes):
    demand = family_matrix("skewed", complete(8), 0)
    one, other = (
        solved(ssdo.k_shortest_paths(complete(8, unit), 3), unit * demand, **wishes)
        for unit in (1.0, 2.0**40)
    )
    assert one.routing.ratios == pytest.approx(other.routing.ratios, abs=1e-6)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"prefer": "fast"}, "choose 'short' or 'steady'"),
        ({"prefer": "short", "slack": -1}, "slack is -1"),
        ({"prefer": "short", "max_utilization": np.nan}, "max_utilization is nan"),
        ({"prefer": "short", "weight": "cost"}, "not every link has a 'cost'"),
        ({"prefer": "short", "weight": [1, 2]}, "one finite number a link"),
        ({"prefer": "steady", "weight": "cost"}, "lengths for prefer='short'"),
        ({"shorten": True}, "for all routes"),
        ({"slack": 0.1}, "prefer 'short' or 'steady'"),
        ({"max_utilization": 0.9, "objective": "throughput"}, "the objective 'mlu'"),
        ({"group_size": 4, "method": "ssdo"}, "the method 'ssdo-plus'"),
        ({"group_size": 2.5}, "group_size is 2.5"),
        ({"group_size": 10**6}, "at most 65,536"),
        ({"max_paths": 0}, "max_paths is 0"),
    ],
)
def test_what_cannot_be_done_is_refused(options, cause):
    with pytest.raises(ssdo.InputError, match=cause):
        ssdo.solve(ssdo.two_hop_paths(complete(3)), np.ones((3, 3)), **options)


@pytest.mark.parametrize("prefer", ["short", "steady"])
@pytest.mark.parametrize(
    ("field", "factor", "cause"),
    [
        ("cost", 0.99, "the splits give a"),
        ("lower_bound", 1.01, "the link prices prove a"),
        ("link_prices", 0.5, "the link prices prove a"),
        ("limit", 0.99, "over the limit"),
        ("slack", 0.5, "is allowed"),
    ],
)
def test_a_false_claim_is_rejected(prefer, field, factor, cause):
    network, demand = ladder()
    found = ssdo.solve(routes := ssdo.all_paths(network), demand, prefer=prefer, slack=0.2)
    forged = replace(found.preference, **{field: factor * getattr(found.preference, field)})
    with pytest.raises(ssdo.VerificationError, match=cause):
        ssdo.verify(routes, demand, replace(found, preference=forged))


def test_a_false_status_or_false_lengths_are_rejected():
    paths, _, demand, _ = instance(7, "listed")
    found = ssdo.solve(paths, demand, prefer="short", weight="delay")
    stated = found.preference
    for changes, cause in [
        ({"status": "infeasible"}, "no bound is over a limit"),
        ({"preference": replace(stated, lengths=2 * stated.lengths)}, "not the links' 'delay'"),
        (
            {"preference": replace(stated, lower_bound=0, link_prices=0 * stated.lengths + 1e9)},
            "the gap is",
        ),
    ]:
        with pytest.raises(ssdo.VerificationError, match=cause):
            ssdo.verify(paths, demand, replace(found, **changes))


@pytest.mark.parametrize("kind", KINDS)
def test_solutions_come_back_from_a_file(kind, tmp_path):
    paths, _, demand, earlier = instance(7, kind)
    first = ssdo.solve(paths, earlier, prefer="short", weight="delay", max_paths=2)
    second = ssdo.solve(paths, demand, prefer="steady", init=first, group_size=2)
    ssdo.write_solutions(tmp_path / "s.ssdo", [first, second])
    stored = ssdo.read_solutions(tmp_path / "s.ssdo")
    for ours, theirs, each in zip((first, second), stored, (earlier, demand), strict=True):
        assert ssdo.verify(paths, each, theirs) == ssdo.verify(paths, each, ours)
        assert (theirs.entries, theirs.forced_by) == (ours.entries, ours.forced_by)


def test_a_stored_file_of_version_5_opens():
    short, steady = stored = ssdo.read_solutions(ROOT / "tests" / "stored" / "wishes-5.ssdo")
    assert ssdo.verify(stored.paths, ladder()[1], short).cost == pytest.approx(6, 1e-3)
    assert ssdo.verify(stored.paths, ladder()[1], steady).mlu == 1
    assert [*steady.weights(0, 1).values()] == [1, 1, 1]


@pytest.mark.parametrize("kind", ["two-hop", "listed", "all"])
def test_traffic_that_takes_the_place_of_its_own_pairs_has_not_moved(kind):
    """A wide gap ends the solve while some parts of a pair still trade paths."""
    network = complete(32)
    paths = ssdo.all_paths(network) if kind == "all" else ssdo.two_hop_paths(network)
    paths = paths.explicit() if kind == "listed" else paths
    for seed in range(6):
        earlier = family_matrix("jobs", network, seed)
        demand = earlier * np.random.default_rng(seed).lognormal(0, 0.25, earlier.shape)
        init = ssdo.solve(paths, earlier)
        found, moved = solved(paths, demand, init=init, prefer="steady", gap=0.3), 0.0
        for pair in zip(*np.nonzero(demand), strict=True):
            old, new = (each.splits(*pair) for each in (init, found))
            moved += demand[pair] * sum(max(new[path] - old.get(path, 0), 0) for path in new)
        assert found.preference.cost == pytest.approx(moved, rel=1e-9)
