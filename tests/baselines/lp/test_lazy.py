"""The LP in terms of detours, whole and by constraint generation, against the paper's LP."""

import numpy as np
import pytest
from hypothesis import given, settings

import ssdo
from baselines import OutOfTime, Unavailable
from baselines.lp.backends import highs
from baselines.lp.exact import LpAll, LpTop
from baselines.lp.forms import lazy
from baselines.lp.pop import Pop
from baselines.method import as_routing
from experiments.instances.changes import NO_DAMAGE
from experiments.instances.networks import regular_graph
from experiments.instances.scenarios import Case
from experiments.instances.traffic import family_matrix
from experiments.measurement import evaluator
from experiments.measurement.evaluator import decision_of
from tests.samples import HIGHS, SEEDS, complete, optimum, pod, python, random_instance, routed

SIMPLEX = HIGHS | {"algorithm": "simplex", "highs": {"presolve": "off"}}


def scored(method, paths, demand):
    answer = method.route(paths, demand)
    case = Case(paths, demand, NO_DAMAGE, paths, demand)
    return evaluator.scored(case, decision_of(case, answer.splits), answer.link_prices)


@pytest.fixture
def shapes(monkeypatch):
    """The shape of each LP that HiGHS gets."""
    seen, solve = [], highs.solve

    def spy(program, *rest):
        seen.append(program.matrix.shape)
        return solve(program, *rest)

    monkeypatch.setattr(highs, "solve", spy)
    monkeypatch.setattr("baselines.lp.routing.Router.warm_up", lambda _: None)
    return seen


@settings(max_examples=300)
@given(SEEDS)
def test_lp_lazy_equals_lp_all(seed):
    paths, demand = random_instance(seed)
    best = optimum(paths, demand)
    for method in (LpAll(HIGHS, "lazy"), LpAll(SIMPLEX, "detours")):
        assert scored(method, paths, demand).mlu == pytest.approx(best, rel=1e-6, abs=0)


@given(SEEDS)
def test_its_prices_prove_the_optimum(seed):
    paths, demand = random_instance(seed, decades=2)
    score = scored(LpAll(HIGHS, "lazy"), paths, demand)
    assert score.lower_bound == pytest.approx(score.mlu, rel=1e-6, abs=0)


def larger_instance(kind, seed):
    if kind == "sparse":  # many pairs are alike
        paths = ssdo.k_shortest_paths(regular_graph(40, 3, 1.0, seed), 4)
        return paths, family_matrix("gravity", paths.network, seed)
    if kind == "wide":  # many paths a pair
        paths = ssdo.two_hop_paths(complete(24))
        return paths, family_matrix("gravity", paths.network, seed)
    paths = ssdo.k_shortest_paths(complete(20), 4)
    return paths, family_matrix(kind, paths.network, seed)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["sparse", "wide", "skewed", "uniform"])
def test_larger_networks_from_a_small_first_lp(kind, seed, shapes, monkeypatch):
    paths, demand = larger_instance(kind, seed)
    monkeypatch.setattr(lazy, "_WIDE", 3)
    score = scored(LpAll(HIGHS, "lazy"), paths, demand)
    assert shapes[0][1] < paths.n_paths / 4
    best = optimum(paths, demand)
    assert (score.mlu, score.lower_bound) == pytest.approx((best, best), rel=1e-6, abs=0)


def test_pairs_that_face_the_same_choice_share_a_variable(shapes):
    # Six sources reach node 0, from which a direct link and one detour lead to node 1.
    capacity = np.zeros((9, 9))
    capacity[3:, 0], capacity[0, 1], capacity[0, 2], capacity[2, 1] = 100, 1, 2, 2
    paths, demand = ssdo.k_shortest_paths(ssdo.Network.from_matrix(capacity), 2), np.zeros((9, 9))
    demand[3:, 1] = np.arange(1, 7)
    assert scored(LpAll(HIGHS, "lazy"), paths, demand).mlu == pytest.approx(21 / 3)
    assert {columns for _, columns in shapes} == {2}


@pytest.mark.parametrize("scale", [1e9, 1e-9])
def test_units_do_not_matter(scale):
    paths, demand = larger_instance("skewed", 0)
    mlu = scored(LpAll(HIGHS, "lazy"), paths, demand * scale).mlu
    assert mlu == pytest.approx(optimum(paths, demand) * scale, rel=1e-6, abs=0)


@pytest.mark.parametrize("name", "ab")
def test_the_published_optima(data, name):
    network, folder, trace, published = pod(data, name)
    paths, method = ssdo.read_paths(folder / "tunnels.txt", network), LpAll(HIGHS, "lazy")
    found = [as_routing(method.route(paths, demand), paths).mlu(demand) for demand in trace[::10]]
    assert found == pytest.approx(published[::10], rel=1e-6, abs=0)


@pytest.mark.parametrize("form", ["ratios", "detours", "lazy"])
@pytest.mark.parametrize("backend", ["pulp", "gurobi", "pdlp"])
def test_every_form_on_every_back_end(form, backend):
    paths, demand = larger_instance("skewed", 1)
    try:
        routing = routed(LpAll({"backend": backend}, form), paths, demand)
    except Unavailable as reason:
        pytest.skip(str(reason))
    close = 1e-4 if backend == "pdlp" else 1e-6
    assert routing.mlu(demand) == pytest.approx(optimum(paths, demand), rel=close)


def test_lp_top_and_pop_in_the_lazy_form():
    paths, demand = larger_instance("skewed", 2)
    plain, quick = (routed(LpTop(0.2, HIGHS, form), paths, demand) for form in ("ratios", "lazy"))
    assert quick.mlu(demand) == pytest.approx(plain.mlu(demand), rel=1e-6)
    alone = routed(Pop(1, 0.5, HIGHS, "lazy"), paths, demand)
    assert alone.mlu(demand) == pytest.approx(optimum(paths, demand), rel=1e-6)


def test_an_answer_that_its_prices_do_not_prove_is_solved_again(monkeypatch):
    paths, demand = larger_instance("uniform", 0)
    monkeypatch.setattr(lazy, "_SLACK", 10.0)  # stops after one round, far from the optimum
    mlu = scored(LpAll(HIGHS, "lazy"), paths, demand).mlu
    assert mlu == pytest.approx(optimum(paths, demand), rel=1e-6)


@pytest.mark.parametrize("form", ["detours", "lazy"])
def test_traffic_on_infinite_links_alone(form):
    assert (
        scored(LpAll(HIGHS, form), ssdo.two_hop_paths(complete(3, np.inf)), 1 - np.eye(3)).mlu == 0
    )


def test_the_time_limit_covers_all_rounds():
    with pytest.raises(OutOfTime):
        routed(LpAll(HIGHS, "lazy"), *larger_instance("uniform", 0), time_limit=1e-9)


@pytest.mark.parametrize("backend", ["highs", "pulp"])
@pytest.mark.parametrize(
    "option", [{"no_such": 1}, {"solver": "guess"}, {"threads": "many"}, {"presolve": [0]}]
)
def test_an_option_that_highs_refuses_is_an_error(backend, option):
    with pytest.raises(ssdo.InputError, match=f"refuses the option {next(iter(option))}="):
        routed(LpAll({"backend": backend, "highs": option}), *random_instance(1))


@pytest.mark.parametrize("first", ["highspy", "ortools.pdlp.python.pdlp"])
def test_or_tools_and_highspy_share_a_process(first):
    pytest.importorskip("ortools", reason="needs the extra 'pdlp'")
    code = f"""
import {first}
from tests.samples import *
paths, demand = random_instance(3, decades=1)
print(routed(LpAll({{"backend": "pdlp"}}), paths, demand).mlu(demand) / optimum(paths, demand))
"""
    assert float(python("-c", code).stdout) == pytest.approx(1, abs=1e-4)
