"""Studies for throughput, beside one for the MLU."""

import shutil

import pytest

import ssdo
from experiments.folder import read_rows
from tests.samples import ROOT, module


def test_one_run_keeps_two_objectives_apart(harness, no_figures):
    study = "topology:k5_2,snapshots:2,scenario:{load:3},methods:[lp-all,ssdo-plus,ssdo,drop,ecmp]"
    said = harness(
        f"+studies={{a:{{view:compare,{study}}},b:{{view:compare,objective:throughput,{study}}}}}",
        "lp.backend=highs",
        status=2,
    )
    assert "drop failed on every matrix" in said
    rows = read_rows(harness.out)
    mlu, carried = (rows[rows["objective"] == x].set_index("method") for x in ("mlu", "throughput"))
    assert set(mlu["reference_kind"]) == set(carried["reference_kind"]) == {"lp"}
    assert list(mlu["reference"]) == pytest.approx([3] * 10, rel=1e-3)
    assert set(mlu["status"]["drop"]) == {"invalid"} and mlu["satisfied"].isna().all()
    assert set(carried["status"][["ssdo", "drop"]]) == {"unavailable"}
    assert "serves only the objective mlu" in carried["reason"]["drop"].iloc[0]
    ours, floor = carried.loc["ssdo-plus"], carried.loc["ecmp"]
    assert (
        ours["normalized_score"].between(0.999, 1 + 1e-9).all() and ours["cut_share"].max() < 1e-9
    )
    assert (ours["upper_bound"] >= ours["reference"] * (1 - 1e-9)).all()
    assert (floor["cut_share"] + floor["satisfied"]).tolist() == pytest.approx([1, 1])
    assert carried["normalized_mlu"].isna().all() and carried["mlu"].max() <= 1 + 1e-9
    tables = harness.out / "tables"
    assert (
        f"| {floor['satisfied'].mean():.2%} |"
        in (tables / "compare_throughput_satisfied.md").read_text()
    )
    best = rf"\textbf{{{carried['satisfied']['lp-all'].mean():.2%}".replace("%", r"\%")
    assert best in (tables / "compare_throughput_satisfied.tex").read_text()
    assert (tables / "compare_mlu.md").exists()
    assert "WARNING" not in (harness.out / "report.md").read_text("utf-8")


def test_curves_follow_the_load_and_the_failures_over_all_routes(harness):
    rows = harness(
        *("+exp=compare", "objective=throughput", "topology=sndlib/abilene", "paths=all"),
        *("methods=[ssdo-plus,shortest-path]", "scenario.load=[0.9,4]", "scenario.failures=[0,4]"),
    )
    share = rows.set_index(["method", "load", "failed_links"])["satisfied"]
    assert share["ssdo-plus", 0.9, 0] == pytest.approx(1) and set(rows["status"]) == {"ok"}
    assert share["ssdo-plus", 4, 4] < share["ssdo-plus", 4, 0] < 0.9
    assert (share["shortest-path"] < share["ssdo-plus"]).all()
    names = {file.stem for file in harness.out.glob("figures/*.png")}
    assert names == {"compare_throughput_by_load", "compare_throughput_by_failures"}


def test_an_unknown_objective_is_refused(harness):
    assert "choose 'mlu' or 'throughput'" in harness("+exp=quick", "objective=flow", status=2)


def test_a_row_that_has_lost_its_objective_is_not_taken_for_the_mlus(tmp_path):
    file = shutil.copytree(ROOT / "tests/stored/run-3", tmp_path / "run") / "metrics.csv"
    file.write_text(file.read_text().replace(",throughput,", ",,", 1))
    with pytest.raises(ssdo.FileError, match="the row has no objective"):
        read_rows(file.parent)


def test_a_run_folder_of_version_3_is_read_redrawn_and_merged_with_an_older(tmp_path):
    new, old = (
        shutil.copytree(ROOT / "tests/stored" / x, tmp_path / x) for x in ("run-3", "run-1")
    )
    module("experiments.merge", new, old, "--out", tmp_path / "both")
    rows = read_rows(tmp_path / "both").groupby("objective")
    assert rows.get_group("mlu")["score"].equals(rows.get_group("mlu")["mlu"])
    assert rows.size().to_dict() == {"mlu": len(read_rows(old)), "throughput": len(read_rows(new))}
    assert "demand that is satisfied" in (tmp_path / "both" / "report.md").read_text("utf-8")
