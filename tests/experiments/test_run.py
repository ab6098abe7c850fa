import json
import time

import numpy as np
import pytest

import experiments
from baselines.floors import _MOST_STEPS
from experiments.folder import read_rows
from experiments.views.display import Display
from experiments.views.estimates import duration
from tests.experiments.folder.test_journal import wait_for
from tests.samples import ROOT, module, python
from tests.ssdo.formats.files import DEMAND, NETWORKS, write


def test_with_no_experiment_it_lists_them(tmp_path):
    listing = module("experiments.run", cwd=tmp_path).stdout
    assert all(f"  {file.stem} " in listing for file in ROOT.glob("conf/exp/*.yaml"))
    assert not list(tmp_path.iterdir())


def test_quick_runs_every_method_and_none_beats_the_optimum(harness):
    pytest.importorskip("torch")
    rows = harness("+exp=quick", "training.epochs=1")
    assert rows["method"].nunique() == 16 and set(rows["status"]) == {"ok"}
    assert set(rows["traffic"]) == {"synthetic"} and set(rows["reference_kind"]) == {"lp"}
    assert rows["normalized_mlu"].min() > 1 - 1e-6 and rows["stretch"].min() > 1 - 1e-9
    assert rows.query("method == 'ssdo-plus'")["normalized_mlu"].max() <= 1.001
    assert rows.query("method == 'pop'")["slowest_group_seconds"].notna().all()
    assert harness.done.stdout.count("using HiGHS through PuLP") <= 1
    assert len(list(harness.out.glob("training/*.csv"))) == 2
    record = json.loads((harness.out / "record.json").read_text())
    assert record["hardware"]["cores"] and record["versions"]["numba"] and record["seed"] == 0


def test_a_small_version_of_every_experiment(harness):
    pytest.importorskip("torch")
    crowded = ("compare", "measured", "failures", "fluctuation", "wan", "wan_slowest", "learning")
    crowded += ("instances", "opponents")
    studies = (*crowded, "convergence", "hot_start", "ablation")
    rows = harness(
        "+exp=paper",
        "snapshots=2",
        "training.epochs=1",
        "training_snapshots=20",
        *(f"studies.{study}.topology=[k7_3]" for study in studies),
        *(f"studies.{study}.methods=[lp-all,dote-m,ssdo]" for study in crowded),
    )
    assert set(rows["status"]) == {"ok"}
    ring = rows.query("topology == 'ring'").set_index("method")["mlu"]
    assert ring["ssdo-from-last"] == pytest.approx(1)
    assert ring["ssdo-plus-from-last"] == pytest.approx(0.2, rel=1e-3)
    optimal = rows.query("method == 'lp-all' and snapshot == 0 and topology == 'k7_3'").set_index(
        "scenario"
    )
    assert optimal["intact_reference"]["10% random failed"] == optimal["reference"]["base"]
    assert optimal["normalized_mlu"]["10% random failed"] == pytest.approx(1)
    assert (
        optimal["reference"]["variance x20"]
        == optimal["mlu"]["variance x20"]
        != optimal["mlu"]["base"]
    )
    report = (harness.out / "report.md").read_text("utf-8")
    for name in ("compare_mlu", "failures", "fluctuation", "wan", "convergence", "hot_start_time"):
        assert f"figures/{name}.png" in report
        assert b"FontFile2" in (harness.out / "figures" / f"{name}.pdf").read_bytes()
    assert (
        "not testable here" in report and (harness.out / "tables" / "hot_start_early.tex").exists()
    )


def test_the_speed_experiment(harness):
    rows = harness(
        "+exp=compare",
        "+studies.compare.view=speed_own",
        "topology=[k8_3,k12_3]",
        "methods=[ssdo-plus@gap=0.0001,lp-lazy,highs-simplex,highs-ipm-loose,lp-all]",
        "snapshots=1",
    )
    proven = rows.query("method == 'ssdo-plus@gap=0.0001'")
    assert (proven["mlu"] <= 1.0001 * proven["lower_bound"]).all() and (proven["peak_mb"] > 0).all()
    lps = rows.query("method.str.match('lp-|highs-|pdlp') and status == 'ok'")
    assert lps["method"].nunique() >= 4 and (lps["solver_seconds"] < lps["seconds"]).all()
    best = lps.query("topology == 'k8_3'")
    best = best[best["mlu"] <= 1.0001 * best["mlu"].min()].sort_values("seconds").iloc[0]
    table = (harness.out / "tables" / "speed_own.md").read_text("utf-8")
    assert f"{duration(best['seconds'])} ({best['method']}" in table


def test_what_few_paths_cost_against_the_edge_lp(harness):
    rows = harness(
        "+exp=routes",
        "topology=sndlib/polska",
        "methods=[k-shortest@k=1,k-shortest@k=4,ssdo-plus,lp-edge,ecmp]",
        "scenario.failures=[0,2]",
    )
    assert set(rows.query("method == 'ecmp'")["status"]) == {"unavailable"}
    assert set(rows["reference_kind"]) == {"lp"} and set(rows["paths_per_pair"]) == {0}
    for _, own in rows.groupby("scenario"):
        mlu = own.set_index("method")["mlu"]
        assert mlu["ssdo-plus"] == pytest.approx(mlu["lp-edge"], rel=1e-4)
        assert mlu["k-shortest@k=1"] > 1.1 * mlu["k-shortest@k=4"] > 1.099 * mlu["lp-edge"]
    assert (harness.out / "figures" / "routes.png").exists()


def test_the_users_own_files_and_folders(harness, no_figures, tmp_path):
    for part, count in (("train", 10), ("test", 3)):
        (tmp_path / "site" / part).mkdir(parents=True)
        np.savetxt(tmp_path / "site" / part / "1.hist", np.tile(DEMAND.ravel(), (count, 1)))
    write(tmp_path / "site", "site.json", NETWORKS["links.json"])
    folder = harness("+exp=compare", "topology=site", "methods=[ecmp]")
    write(tmp_path, "net.gml", NETWORKS["net.gml"])
    files = harness(
        "+exp=compare", "topology=net.gml", "demands=site/test/1.hist", "methods=[ecmp]"
    )
    assert list(folder["mlu"]) == list(files["mlu"]) and len(files) == 3
    assert set(folder["traffic"]) == set(files["traffic"]) == {"unstated"}
    assert "neither measured nor synthetic" in harness.done.stdout


@pytest.mark.parametrize(
    ("said", "kind"),
    [
        ({"synthetic": False}, "measured"),
        ({"synthetic": True}, "synthetic"),
        ({"traffic": "varied"}, "unstated-mean"),
    ],
)
def test_a_users_demands_are_what_the_user_says(said, kind):
    files = ROOT / "examples"
    own = experiments.load(files / "backbone.json", demands=files / "backbone-demands.csv", **said)
    assert own.traffic.kind == kind


def test_a_method_that_only_ever_errs_fails_the_run_and_its_rows_are_kept(harness, tmp_path):
    command = harness.command(
        "+exp=compare", "topology=k5_2", "methods=[raise,ecmp]", "snapshots=3"
    )
    error = python("-m", *command, cwd=tmp_path, status=2).stderr
    assert error.count("Traceback") == 1 and "raise failed on every matrix" in error
    assert list(read_rows(harness.out)["status"]) == ["error"] * 3 + ["ok"] * 3


def test_under_failures_the_reference_is_the_failed_networks_optimum(harness, tmp_path, no_figures):
    # The 8 has 4 + 3 + 1 of capacity, until the direct link fails.
    links = "a,b,4\na,c,3\nc,b,3\na,d,1\nd,b,1\n"
    (tmp_path / "net.csv").write_text("source,target,capacity\n" + links)
    (tmp_path / "load.csv").write_text("source,target,demand\na,b,8\n")
    own = "topology=net.csv", "demands=load.csv", "directed=true", "scenario.pick=busiest"
    (row,) = harness("+exp=failures", *own, "scenario.failures=1", "methods=[ecmp]").itertuples()
    found = row.mlu, row.reference, row.normalized_mlu, row.intact_reference
    assert found == pytest.approx((4, 2, 2, 1))
    assert row.deciding_links == 3
    report = (harness.out / "report.md").read_text("utf-8")
    assert "| ECMP | 2.0000 |" in report and "| ECMP | 4.0000 |" in report


def test_a_run_without_the_fixed_routing_still_shows_what_it_loses(
    harness, no_figures, monkeypatch
):
    monkeypatch.setattr("baselines.floors._MOST_STEPS", _MOST_STEPS)  # as the worker has it
    run = "+exp=compare", "topology=k8_3", "snapshots=3", "training_snapshots=20"
    shown = harness(*run, "methods=[fixed-routing]")["normalized_mlu"]
    report = (harness.out / "tables" / "hardness.md").read_text("utf-8")
    assert list(harness(*run, "methods=[ecmp]")["fixed_ratio"]) == pytest.approx(shown, rel=2e-3)
    assert f"{shown.mean() - 1:.1%}" in report and shown.min() > 1


def test_the_pods(harness, no_figures, data):
    rows = harness("+exp=compare", "topology=meta_pod_db", "methods=[lp-all,ssdo]", "snapshots=20")
    published = np.loadtxt(data / "figret/Facebook_pod_a/test/5.opt")[:20]
    assert list(rows.query("method == 'ssdo'")["reference"]) == pytest.approx(published, rel=1e-6)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("methods=[sdso]", "did you mean 'ssdo'"),
        ("topology=meta_pod", "did you mean"),
        ("snapshots=0", "snapshots must be"),
        ("methods=[lp-all@0.0001]", "lp-all takes no time limit"),
        ("scenario.failures=[[0,1]]", "scenario.failures must be"),
        ("methods=[ssdo-plus@gpa=0.1]", "did you mean 'gap'"),
        ("lp.backend=cplex", "choose auto"),
        ("+scenario.laod=0.8", "did you mean 'scenario.load'"),
        ("+method.ssdo-pluss.gap=0.01", "did you mean 'ssdo-plus'"),
    ],
)
def test_a_bad_config_gets_one_line(harness, override, message):
    error = harness("+exp=quick", override, status=2)
    assert message in error and error.count("\n") == 1 and not harness.out.exists()


def test_scaled_traffic_has_the_optimum_asked_for_and_the_same_normalised_mlus(harness, no_figures):
    rows = harness(
        "+exp=compare",
        "topology=k6_3",
        "methods=[lp-all,ecmp]",
        "snapshots=3",
        "scenario.load=[null,0.8]",
    ).set_index(["scenario", "method"])
    assert list(rows.loc[[("load 0.8", "lp-all")], "mlu"]) == pytest.approx([0.8] * 3, rel=2e-4)
    plain, scaled = (rows.loc[[(x, "ecmp")], "normalized_mlu"] for x in ("base", "load 0.8"))
    assert list(scaled) == pytest.approx(list(plain), rel=1e-6)


def test_under_a_blind_failure_the_intact_routing_is_only_rescaled(harness, no_figures, tmp_path):
    # The optimum sends 4, 3 and 1 of the 8 directly, by c and by d. Then the direct link fails.
    links = "a,b,4\na,c,3\nc,b,3\na,d,1\nd,b,1\n"
    (tmp_path / "net.csv").write_text("source,target,capacity\n" + links)
    (tmp_path / "load.csv").write_text("source,target,demand\na,b,8\n")
    own = "topology=net.csv", "demands=load.csv", "directed=true", "scenario.pick=busiest"
    scenario = "scenario.failures=1", "scenario.blind=[false,true]", "ties=lowest"
    rows = harness("+exp=failures", *own, *scenario, "methods=[lp-all,ecmp]")
    mlu = rows.set_index(["scenario", "method"])["mlu"]
    assert mlu["1 busiest failed, blind", "lp-all"] == pytest.approx(2)
    # ECMP splits evenly over what is left. Blind, it has no traffic there, and falls back on one.
    assert mlu["1 busiest failed", "ecmp"] == pytest.approx(4)
    assert mlu["1 busiest failed, blind", "ecmp"] == pytest.approx(8 / 3)


@pytest.mark.parametrize(
    ("more", "mlu"),
    [
        (("paths=all", "weight=hops"), 2),
        (("paths=1", "scenario.group_size=1"), 1),
        (("scenario.failures=1", "scenario.pick=busiest", "scenario.blind=true"), 2 / 3),
        (("objective=throughput",), 1),
    ],
)
def test_the_igp_is_scored_hop_by_hop_on_any_route(harness, no_figures, tmp_path, more, mlu):
    links = "source,target,capacity,metric\na,b,10,2\na,c,30,1\nc,b,30,1\n"
    (tmp_path / "net.csv").write_text(links)
    (tmp_path / "load.csv").write_text("source,target,demand\na,b,20\n")
    own = "topology=net.csv", "demands=load.csv", "directed=true"
    rows = harness("+exp=compare", *own, "methods=[igp-ecmp]", *more)
    assert list(rows["status"]) == ["ok"] and rows["mlu"][0] == pytest.approx(mlu)


def test_settings_in_place_make_methods_of_their_own(harness, no_figures):
    methods = "methods=[ssdo-plus-short@slack=0.05,ssdo-plus-short@slack=0.2,lp-prefer@slack=0.2]"
    rows = harness("+exp=compare", "topology=k5_3_uniform", methods, "snapshots=1")
    assert list(rows["method"]) == methods.removeprefix("methods=").strip("[]").split(",")
    assert list(rows["normalized_mlu"]) == pytest.approx([1.05, 1.2, 1.2], rel=2e-3)
    assert rows["stretch"][1] == pytest.approx(rows["stretch"][2], rel=2e-3)


def test_a_log_names_the_step_that_a_run_is_at(capsys, monkeypatch):
    monkeypatch.setattr("experiments.views.display._LOG_SECONDS", 0.01)
    with Display().working() as begin:
        begin("training dote-m")
        wait_for(lambda: capsys.readouterr().out.endswith(" training dote-m\n"))
        time.sleep(0.05)
    assert capsys.readouterr().out == ""  # once a step


def test_two_checkouts_are_timed_on_the_same_instance():
    given = "+exp=compare", "topology=k5_2", "methods=[ecmp]", "snapshots=1", "reference=bound"
    *_, row, verdict = module(
        "experiments.versions", ROOT, *given, "--rounds", 1
    ).stdout.splitlines()
    other, this = row.split()[3:5]
    assert other == this and verdict.endswith("times as long.")
    assert (
        "not a checkout" in module("experiments.versions", ROOT / "docs", *given, status=2).stderr
    )
