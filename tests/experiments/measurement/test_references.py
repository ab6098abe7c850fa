"""No MLU is divided by a number that a certificate has not proven."""

import json

import pytest

import ssdo
from baselines.lp.exact import LpAll
from baselines.method import as_routing
from experiments.instances.scenarios import Cases
from experiments.measurement import optima
from experiments.plan import Scenario
from tests.experiments.instances.test_loading import instance
from tests.samples import HIGHS, optimum, random_instance

pytestmark = pytest.mark.usefixtures("no_figures")

RUN = ("+exp=compare", "topology=k20_4_uniform", "snapshots=1", "lp.backend=highs")


@pytest.fixture(scope="module")
def case():
    found = instance("k20_4_uniform")
    return Cases(found, 0).make(Scenario(), found.traffic.first)


@pytest.mark.parametrize(
    "loose",
    [
        ["+lp.tolerance=0.3"],
        ["lp.algorithm=simplex", "+lp.highs.primal_feasibility_tolerance=0.02"],
    ],
)
def test_a_loose_lp_is_the_reference_neither_now_nor_later(harness, case, loose):
    best = optimum(case.paths, case.demand)
    first = harness(*RUN, "methods=[lp-all]", *loose)
    assert first["mlu"][0] > 1.001 * best and first["reference"][0] < (1 + 1e-6) * best
    later = harness(*RUN, "methods=[ssdo-plus]")
    assert later["reference"][0] == pytest.approx(best, rel=1e-6)
    assert later["normalized_mlu"][0] > 1 - 1e-6


def test_a_wrong_entry_in_the_cache_is_replaced(harness, own_cache, tmp_path):
    right = harness(*RUN, "methods=[ecmp]")["reference"][0]
    (file,) = own_cache.glob("optima/*")
    stored = json.loads(file.read_text())
    file.write_text(json.dumps(stored | {"optimum": 1.2 * right}))
    harness.out.rename(tmp_path / "first")
    assert harness(*RUN, "methods=[ecmp]")["reference"][0] == pytest.approx(right, rel=1e-9)
    assert json.loads(file.read_text())["optimum"] == pytest.approx(right, rel=1e-9)


@pytest.mark.parametrize(
    "damage",
    [
        lambda entry: {"optimum": entry["optimum"]},
        lambda entry: entry | {"optimum": 0.99 * entry["optimum"]},
        lambda entry: entry | {"optimum": float("nan")},
        lambda entry: entry | {"optimum": float("inf")},
        lambda entry: entry | {"links": [10**6] * len(entry["links"])},
        lambda entry: entry | {"prices": [-price for price in entry["prices"]]},
        lambda entry: entry | {"prices": [0] * len(entry["prices"])},
        lambda entry: [entry],
    ],
)
def test_only_an_entry_that_its_prices_prove_is_recalled(case, own_cache, damage):
    answer = LpAll(HIGHS).route(case.paths, case.demand)
    best = as_routing(answer, case.paths).mlu(case.demand)
    optima.keep("key", best, answer.link_prices)
    assert optima.recall("key", case) == best
    file = own_cache / "optima" / "key.json"
    file.write_text(json.dumps(damage(json.loads(file.read_text()))))
    assert optima.recall("key", case) is None


@pytest.mark.parametrize("backend", ["highs", "pulp", "auto"])
@pytest.mark.parametrize("form", ["ratios", "lazy"])
def test_an_exact_lp_brings_a_certificate_that_proves_it(backend, form):
    for seed in range(12):
        paths, demand = random_instance(seed, decades=3)
        answer = LpAll({"backend": backend}, form).route(paths, demand)
        routing = as_routing(answer, paths)
        mlu, loads = routing.mlu(demand), routing.utilization(demand)
        if mlu:
            claim = ssdo.Solution(routing, mlu, 0, "stalled", 0, "", loads, answer.link_prices, [])
            assert optima.is_optimum(mlu, ssdo.verify(paths, demand, claim).lower_bound)
