from pathlib import Path

import psutil
import pytest

from experiments.folder import read_rows
from experiments.instances.scenarios import Cases
from experiments.measurement.isolation import Worker
from experiments.plan import MethodSpec, Scenario
from tests.experiments.instances.test_loading import instance, plan
from tests.samples import batch_job

pytestmark = pytest.mark.usefixtures("no_figures")

SMALL = ("+exp=compare", "topology=k6_3", "snapshots=2", "lp.backend=highs")


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_method_that_fails_costs_only_its_own_rows(harness, notes):
    methods = "methods=[hang,die,raise,hog,drop,ssdo]"
    error = harness(*SMALL, methods, "limits.seconds=4", "limits.memory_gb=1", status=2)
    assert "die failed on every matrix (as did 2 more)" in error
    rows = read_rows(harness.out).set_index("method")
    assert rows.groupby("method")["status"].agg(list).to_dict() == {
        "hang": ["timeout"] * 2,
        "die": ["error"] * 2,
        "raise": ["error"] * 2,
        "hog": ["out-of-memory"] * 2,
        "drop": ["invalid"] * 2,
        "ssdo": ["ok"] * 2,
    }
    reasons = rows.groupby("method")["reason"].first()
    assert "signal 9" in reasons["die"] and "sum to 0.5" in reasons["drop"]
    assert reasons["raise"] == "ZeroDivisionError: =oops"
    assert rows.drop("ssdo")["mlu"].isna().all()
    assert all(gone(int(pid)) for pid in notes.read_text().split())
    assert "out-of-memory" in (harness.out / "tables" / "compare_mlu.md").read_text("utf-8")


def test_no_test_snapshot_reaches_training(harness, notes):
    harness(*SMALL, "methods=[spy]", "training_snapshots=30")
    seen = [line.split() for line in notes.read_text().splitlines()]
    trained, routed = (
        {total for kind, total in seen if kind == each} for each in ("trained", "routed")
    )
    assert (len(trained), len(routed)) == (30, 2) and not trained & routed


def test_traffic_over_a_failed_link_is_invalid(harness):
    rows = harness(*SMALL, "methods=[blind]", "scenario.failures=[0,2]", "scenario.pick=busiest")
    assert list(rows["status"]) == ["ok", "ok", "invalid", "invalid"]
    assert "failed link" in rows["reason"].iloc[-1]


def test_without_pytorch_the_rows_name_the_extra(harness, tmp_path):
    (tmp_path / "torch.py").write_text("raise ImportError('no torch')")
    rows = harness(*SMALL, "methods=[teal,ssdo-hot,ecmp]")
    assert list(rows["status"]) == ["unavailable"] * 4 + ["ok"] * 2
    assert rows["reason"][:4].str.contains("extra 'learned'").all()
    assert "going on without teal" in harness.done.stdout


TOO_LARGE = (
    "+exp=compare",
    "topology=k200_all",
    "snapshots=1",
    "methods=[lp-all,ssdo-plus]",
    "limits.memory_gb=1.5",
)


def test_a_method_that_never_fits_is_skipped_for_that_reason(harness):
    rows = harness(
        "+exp=compare",
        "topology=k200_all",
        "snapshots_by_size.large=4",
        "methods=[lp-all]",
        "reference=bound",
        "limits.memory_gb=1.5",
        "limits.total_seconds=60",
    )
    assert list(rows["status"]) == ["out-of-memory"] * 3 + ["skipped"]
    assert "ran out of memory" in rows["reason"][3]


def test_where_lp_all_fails_lp_lazy_gives_the_reference(harness):
    rows = harness(*TOO_LARGE)
    assert list(rows["status"]) == ["out-of-memory", "ok"] and rows["reference_kind"][1] == "lp"
    assert 1 - 1e-6 <= rows["normalized_mlu"][1] <= 1.001


def test_where_the_lp_fails_the_bound_is_the_reference_and_is_marked(harness):
    rows = harness(*TOO_LARGE, "method.lp-lazy.form=ratios")
    assert list(rows["status"]) == ["out-of-memory", "ok"] and "needs about" in rows["reason"][0]
    assert rows["reference_kind"][1] == "bound"
    assert rows["normalized_mlu"][1] == pytest.approx(1.0006, abs=0.0006)
    assert "†" in (harness.out / "tables" / "compare_mlu.md").read_text("utf-8")


def test_a_method_is_stopped_before_it_exhausts_a_batch_job(tmp_path, notes, monkeypatch):
    found = instance("k6_3")
    study = plan("topology=k6_3").studies[0]
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "plugins")
    batch_job(monkeypatch, tmp_path, limit=10**9, used=2 * 10**8)
    hog = MethodSpec("hog", {"_target_": "mocks.Mock", "act": "hog"}, "")
    with Worker(hog, found, study.limits, 0, print) as worker:
        outcome = worker.measure(Cases(found, 0).make(Scenario(), 0), None)
    assert outcome.status == "out-of-memory" and "limit of 0.72 GB" in outcome.reason


def test_compiling_on_the_clock_is_pointed_out_and_a_rehearsal_prevents_it(harness, tmp_path):
    (tmp_path / "own.py").write_text(
        "import numba\nfrom baselines import Method\n"
        "class Late(Method):\n"
        "    def route(self, paths, demand):\n"
        "        return paths.shortest_routing().ratios * one()\n"
        "class Rehearsed(Late):\n    rehearses = True\n"
        "one = numba.njit(lambda: 1.0)\n"
    )
    own = ("method.ecmp._target_=own.Late", "method.shortest-path._target_=own.Rehearsed")
    harness(*SMALL, "methods=[ecmp,shortest-path]", "reference=bound", *own)
    shown = harness.done.stdout
    assert "ecmp compiled code" in shown and shown.count("compiled code") == 1
