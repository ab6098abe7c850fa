"""Transfer, delay, error, changes and the user's own figures, through the command."""

import shutil
import sys

import numpy as np
import pytest

import experiments
from experiments.folder import read_record, read_rows
from experiments.folder.routings import read_routing
from tests.samples import ROOT, module

pytestmark = pytest.mark.usefixtures("no_figures")
SMALL = "+exp=compare", "topology=k5_3", "snapshots=4"


def noted(notes, word):
    return [float(x.split()[1]) for x in notes.read_text().splitlines() if x.startswith(word)]


def test_a_model_that_is_tested_elsewhere_never_sees_that_traffic_in_training(harness, notes):
    rows = harness(*SMALL, "methods=[spy,fixed-routing]", "train.topology=[k4_2,k6_2]")
    sums = [x.sum() for name in ("k4_2", "k6_2") for x in experiments.load(name).traffic.history]
    assert noted(notes, "trained") == pytest.approx(sums)
    assert set(rows["scenario"]) == {"trained on k4_2 + k6_2"}
    assert list(rows["status"]) == ["ok"] * 4 + ["unavailable"] * 4
    assert list(read_record(harness.out)["trained_on"]) == ["k4_2", "k6_2"]


def test_training_on_the_tested_network_splits_its_trace_the_same_way(harness, notes, tmp_path):
    np.save(tmp_path / "d.npy", np.arange(1, 41)[:, None, None] * (1 - np.eye(3)))
    given = "topology=k3_2 demands=d.npy test_share=0.5 train.topology=k3_1 +train.demands=d.npy"
    harness("+exp=compare", *given.split(), "methods=[spy]")
    assert max(noted(notes, "trained")) == 6 * 20 < min(noted(notes, "routed"))


def test_no_method_is_prepared_again_when_the_network_changes(harness, notes):
    changes = "scenario.capacities=[0,1]", "scenario.paths=[2,4]", "scenario.failures=[0,1]"
    assert set(harness(*SMALL, "methods=[spy]", *changes)["status"]) == {"ok"}
    assert len(noted(notes, "trained")) == 200 and len(noted(notes, "routed")) == 8 * 4


def test_a_method_that_takes_no_time_scores_the_same_online_as_offline(harness):
    methods = "methods=[lp-all,ssdo,ecmp,igp-ecmp]"
    rows = harness(*SMALL, methods, "scenario.period=[null,1e12]", "scenario.failures=[0,2]")
    online = rows["period"].notna()
    assert list(rows["mlu"][online]) == pytest.approx(list(rows["mlu"][~online]), rel=1e-9)


def test_a_method_that_hangs_keeps_its_first_routing_and_the_report_says_so(harness):
    rows = harness(
        *SMALL, "methods=[hang,shortest-path]", "scenario.period=1", "limits.seconds=0.3"
    )
    hung, shortest = (rows[rows["method"] == name] for name in ("hang", "shortest-path"))
    assert list(hung["mlu"]) == pytest.approx(list(shortest["mlu"]))
    assert set(hung["stale_share"]) == {1}
    assert "no answer within" in (harness.out / "tables" / "not_ok.md").read_text("utf-8")


def test_an_experiment_with_no_header_is_told_so(tmp_path):
    (tmp_path / "exp").mkdir()
    (tmp_path / "exp" / "bare.yaml").write_text("studies: {}")
    done = module("experiments.run", "--config-dir", tmp_path, "+exp=bare", status=2)
    assert "exp/bare.yaml must begin with '# @package _global_'" in done.stderr


def test_an_interrupted_timeline_is_finished(harness):
    command = *SMALL, "methods=[ssdo-plus-follow]", "scenario.period=1e-9"
    first, journal = harness(*command), harness.out / "rows.jsonl"
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:2]))
    assert list(harness(*command)["mlu"]) == pytest.approx(list(first["mlu"]))
    assert (first["normalized_mlu"] > 1.01).all()


def test_a_method_sees_the_noisy_matrix_and_is_scored_on_the_true_one(harness, notes):
    rows = harness(*SMALL, "methods=[spy,lp-all]", "scenario.error=[0,0.5]")
    mlus = rows.pivot_table("normalized_mlu", "snapshot", ["method", "scenario"])
    assert list(mlus["spy", "base"]) == list(mlus["spy", "error 0.5"])
    assert mlus["lp-all", "error 0.5"].mean() > 1.05 and set(rows["reference_kind"]) == {"lp"}
    true, seen = np.reshape(noted(notes, "routed"), (2, 4))
    assert (true != seen).all()


@pytest.mark.parametrize(
    "given",
    [
        "methods=[lp-all,lp-lazy,lp-top,pop,ssdo,ssdo-plus-steady,fixed-routing,even-split]",
        "methods=[lp-all,pop,ssdo-plus,igp-ecmp] objective=throughput scenario.load=2",
        "methods=[ssdo-last,lp-window,ssdo] scenario.unseen=true",
        "methods=[ssdo-plus,ssdo-plus-weights] scenario.group_size=4 scenario.blind=true",
        "methods=[ssdo-plus,lp-edge,k-shortest@k=2] paths=all scenario.paths=null",
        "methods=[ssdo-plus,lp-all] paths=two-hop scenario.paths=null",
    ],
)
def test_the_scenarios_combine_and_nothing_beats_the_optimum(harness, given):
    every = "capacities=0.5 paths=4 failures=2 draws=2 loss=[1,0.5] error=0.2 period=[1e-5,10]"
    scenario = [f"scenario.{each}" for each in every.split()]
    rows = harness(*SMALL, *scenario, "snapshots=2", "save_routings=true", *given.split())
    assert set(rows["status"]) == {"ok"}
    on_paths = rows[rows["method"] != "igp-ecmp"]
    sign = -1 if "throughput" in given else 1
    assert (sign * (on_paths["normalized_score"] - 1) > -1e-6).all()
    for _, row in rows[rows["period"] < 1].query("stale_share == 1").iterrows():
        routing, offered, carried = read_routing(harness.out, row)
        assert (carried <= offered).all() and routing.mlu(carried) > 0


def test_a_named_link_keeps_its_paths_and_loses_part_of_its_capacity(harness):
    given = "topology=k3_1 traffic=uniform snapshots=1 methods=[ssdo-plus] save_routings=true"
    named = "scenario.links=[[0,1]]", "scenario.loss=0.99", "scenario.failures=0"
    intact, narrowed = (
        row for _, row in harness("+exp=compare", *given.split(), *named).iterrows()
    )
    routing, offered, _ = read_routing(harness.out, narrowed)
    assert narrowed["mlu"] == pytest.approx(100 * offered[0, 1]) == routing.mlu(offered)
    assert narrowed["intact_reference"] == pytest.approx(intact["mlu"])


def test_own_columns_and_routings_survive_a_merge(harness, tmp_path):
    rows = harness(*SMALL, "methods=[chatty,ecmp]", "metrics=[mocks.Sent]", "save_routings=true")
    assert list(rows["rounds"][:4]) == [7] * 4 and list(rows["tag"][3:5]) == ["007", ""]
    module("experiments.merge", harness.out, "--out", tmp_path / "merged")
    merged = read_rows(tmp_path / "merged")
    assert merged.drop(columns="routing").equals(rows.drop(columns="routing"))
    assert read_routing(tmp_path / "merged", merged.iloc[0]).carried.sum() == rows["sent"][0]
    module("experiments.redraw", tmp_path / "merged", "--show", "p50")
    median = f"{rows['sent'].median():.4g}"
    assert f"| ECMP | {median}" in (tmp_path / "merged/tables/compare_sent_p50.md").read_text()


def test_a_stored_routing_opens(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "stored" / "run-4-own", tmp_path / "run")
    module("experiments.redraw", folder)
    row = read_rows(folder).iloc[-1]
    routing, _, carried = read_routing(folder, row)
    assert (routing.mlu(carried), carried.sum()) == pytest.approx((row["mlu"], row["sent"]))
    assert (folder / "tables" / "compare_sent.md").exists()


def test_an_objective_with_no_bound_is_shown_as_it_is(harness):
    rows = harness(*SMALL, "objective=mocks.Idle", "methods=[even-split,ssdo-plus]")
    assert list(rows["status"].unique()) == ["ok", "unavailable"] and rows["reference"].isna().all()
    assert "| Even split | 0" in (harness.out / "tables" / "compare_idle_value.md").read_text()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("device=mps", "device=mps is not supported; choose cpu, cuda"),
        ("train.topology=sndlib/geant", "has no snapshots to train on"),
        ("+train.paths=2", "train.topology must be set"),
        ("+train.test_share=0.1", "nothing reads the key 'train.test_share'"),
        ("scenario.links=[[0,9]]", "scenario.links, on k5_3: node '9' is not in the network"),
        ("scenario.links=[0,1]", "a list of the links' ends"),
        ("scenario.loss=0.5", "scenario.failures must be set, if scenario.loss is"),
        ("scenario.period=0", "a number of seconds above zero"),
        ("scenario.paths=2 paths=all", "paths=all lists none"),
        ("metrics=[Sent]", "write it as MODULE.Sent"),
        ("metrics=[mock.Sent]", "No module named 'mock'"),
        ("metrics=[mocks.Idle]", "must derive from baselines.metric.Metric"),
        ("metrics=[mocks.Broken]", "mocks.py, line"),
        ("methods=[chatty@column=mlu]", "already have a column 'mlu'"),
        ("scenario.links=[[Köln,0]]", "node 'Köln' is not in the network"),
        ("show=[p101]", "no table or figure called 'p101'"),
    ],
)
def test_what_cannot_be_is_refused_with_its_cause(harness, given, message):
    assert message in harness(*SMALL, "methods=[ecmp]", *given.split(), status=2)


def test_a_dry_run_names_its_downloads_and_makes_none(harness, monkeypatch, own_cache, tmp_path):
    monkeypatch.delenv("SSDO_DATA", raising=False)
    monkeypatch.setitem(sys.modules, "requests", None)
    given = "+exp=failures", "methods=[ssdo,spy]", "train.topology=geant", "dry_run=true"
    said = module(*harness.command(*given), cwd=tmp_path).stdout
    assert "failures: 40 rows" in said and "parsimon/cluster_c.json from https://" in said
    assert "figret/GEANT" in said and "never been timed: spy." in said
    assert not harness.out.exists() and not list(own_cache.glob("data/*"))


def test_a_gpu_is_recorded_and_keeps_rows_apart(harness, monkeypatch):
    torch = pytest.importorskip("torch", reason="needs the extra 'learned'")
    monkeypatch.setattr(torch.cuda, "device_count", lambda: 1)
    keys = []
    for model in "A100", "H100":
        monkeypatch.setattr(torch.cuda, "get_device_name", lambda _, model=model: model)
        harness(*SMALL, "methods=[chatty@device=cuda,ecmp]")
        record = read_record(harness.out)
        keys += [each["key"] for each in record["methods"].values()]
        assert record["hardware"]["gpu"] == model
        assert f"GB, and {model}" in (harness.out / "report.md").read_text("utf-8")
    assert keys[0] != keys[2] and keys[1] == keys[3]
    assert (harness.out / "rows.jsonl").read_text().count("\n") == 3 * 4
