"""Sweeps are merged, seeds are pooled, and `redraw` chooses what is shown."""

import shlex
import shutil

import pytest

from experiments.folder import read_record, read_rows, write_record
from experiments.merge import merge
from experiments.views.display import Display
from tests.samples import ROOT, module

pytestmark = pytest.mark.usefixtures("no_figures")

STORED = ROOT / "tests" / "stored"


def table(folder, name="compare_mlu"):
    lines = (folder / "tables" / f"{name}.md").read_text("utf-8").splitlines()
    return [line.strip("| ").split(" | ") for line in lines[2:] if "---" not in line]


def test_submitit_runs_the_jobs_of_a_sweep(harness, tmp_path):
    pytest.importorskip("submitit", reason="needs the extra 'slurm'")
    swept = "--multirun", "hydra/launcher=submitit_local", "method.ssdo.patience=1,5"
    given = "+exp=compare", "topology=k5_2", "methods=[ssdo]", "snapshots=1", "reference=bound"
    module(*harness.command(*swept, *given), cwd=tmp_path)
    merge([harness.out], tmp_path / "all", Display())
    assert sorted(read_rows(tmp_path / "all")["method.ssdo.patience"]) == [1, 5]


def test_seeds_pool_and_any_other_swept_key_is_a_column(harness, tmp_path):
    overrides = ("+exp=compare", "topology=k5_2", "methods=[ssdo,ecmp]", "snapshots=2")
    swept = "--multirun", "seed=0,1", "method.ssdo.patience=1,5"
    module(*harness.command(*swept, *overrides, "reference=bound"), cwd=tmp_path)
    jobs = sorted(harness.out.iterdir())
    settings = {tuple(read_rows(job).loc[0, ["seed", "method.ssdo.patience"]]) for job in jobs}
    assert settings == {(0, 1), (0, 5), (1, 1), (1, 5)}
    merge([harness.out], tmp_path / "all", Display())
    rows = read_rows(tmp_path / "all")
    assert set(rows["topology"]) == {"k5_2"} and len(rows) == 3 * 2 * 2
    assert set(rows.groupby("method")["seed"].nunique()) == {2}
    patience = rows.groupby("method")["method.ssdo.patience"].max().dropna().to_dict()
    assert patience == {f"ssdo [method.ssdo.patience={each}]": each for each in (1, 5)}
    _, *body = table(tmp_path / "all")
    assert {row[0] for row in body} == {"ECMP", *(rf"SSDO \[patience={x}\]" for x in (1, 5))}
    assert all(" ± " in row[1] for row in body)

    # Merging in stages comes to the same.
    merge(jobs[:3], tmp_path / "some", Display())
    merge([tmp_path / "some", jobs[3]], tmp_path / "again", Display())
    again, order = read_rows(tmp_path / "again"), ["method", "seed", "snapshot"]
    columns = [*order, "mlu", "method.ssdo.patience"]
    ordered = [each.sort_values(order, ignore_index=True)[columns] for each in (rows, again)]
    assert ordered[0].equals(ordered[1])


def test_other_paths_are_never_pooled_and_the_recorded_command_reruns(harness, tmp_path):
    for seed, paths in (0, 2), (1, 3):
        given = "+exp=compare", "topology=k5_2", "methods=[spy]", "snapshots=1", "reference=bound"
        rows = harness(*given, f"seed={seed}", f"paths={paths}")
        report = (harness.out / "report.md").read_text("utf-8")
        harness.out.rename(tmp_path / f"run{seed}")
    module(*shlex.split(report.split("`")[1])[2:], cwd=tmp_path)
    assert read_rows(harness.out)["mlu"].equals(rows["mlu"])
    merge([tmp_path / "run0", tmp_path / "run1"], tmp_path / "all", Display())
    rows = read_rows(tmp_path / "all")
    assert list(rows["topology"]) == ["k5_2 [paths=2]", "k5_2 [paths=3]"]
    assert list(rows["override.paths"]) == [2, 3] and "±" not in str(table(tmp_path / "all"))


@pytest.mark.parametrize("name", ["sweep-1", "merged-1"])
def test_a_sweep_of_the_second_release_opens_redraws_and_pools(tmp_path, name):
    folder = shutil.copytree(STORED / name, tmp_path / name)
    one = folder if name == "merged-1" else min(folder.iterdir())
    before = (one / "metrics.csv").read_bytes()
    module("experiments.redraw", one)
    assert (one / "metrics.csv").read_bytes() == before and read_record(one)["version"] == 1
    merge([folder], tmp_path / "all", Display())
    rows, old = read_rows(tmp_path / "all"), read_rows(STORED / "merged-1")
    assert sorted(zip(rows["seed"], rows["mlu"], strict=True)) == sorted(
        (int(name[-2]), mlu) for name, mlu in zip(old["topology"], old["mlu"], strict=True)
    )
    header, *body = table(tmp_path / "all")
    assert header == ["method", "K5, 2 paths (synthetic)"]
    cells = dict(body)
    # That run gave POP constraint generation, and DOTE-m one epoch.
    assert " ± " in cells["POP-lazy"] and cells["DOTE-m"].endswith("§")


def test_runs_of_both_releases_merge_with_a_new_one(harness, tmp_path):
    new = harness("+exp=compare", "topology=k5_2", "methods=[ecmp]", "snapshots=1", "seed=2")
    old = [STORED / "run-1", STORED / "merged-1"]
    merge([*old, harness.out], tmp_path / "all", Display())
    assert len(read_rows(tmp_path / "all")) == len(new) + sum(len(read_rows(x)) for x in old)


@pytest.fixture
def pooled(tmp_path):
    merge([STORED / "sweep-1"], tmp_path / "all", Display())
    return tmp_path / "all"


def test_redraw_chooses_orders_and_renames_and_can_leave_the_report_be(pooled, tmp_path):
    whole = (pooled / "report.md").read_text("utf-8")
    chosen = "--methods", "ssdo=Ours, cold,dote-m", "lp-all", "--label", "k5_2=Five & more"
    module("experiments.redraw", pooled, *chosen, "--out", tmp_path / "paper")
    header, *body = table(tmp_path / "paper")
    assert header[1] == r"Five \& more (synthetic)"
    assert [row[0] for row in body] == ["Ours, cold", "DOTE-m", "LP-all"]
    assert body[1] in table(pooled) and (pooled / "report.md").read_text("utf-8") == whole


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--methods", "pop,sdso"], "'sdso' (did you mean 'ssdo'?)"),
        (["--topologies", "k5_3"], "did you mean 'k5_2'"),
        (["--label", "pop"], "write 'pop=LABEL'"),
        (["--out", STORED / "run-1"], "holds another run"),
    ],
)
def test_redraw_refuses_what_it_cannot_do(pooled, arguments, message):
    assert message in module("experiments.redraw", pooled, *arguments, status=2).stderr


def test_a_report_takes_its_verdicts_from_another_run_and_remembers_which(pooled, tmp_path):
    folder = shutil.copytree(STORED / "run-1", tmp_path / "run")
    module("experiments.redraw", folder, "--claims", pooled)
    report = (folder / "report.md").read_text("utf-8")
    assert "cannot say whether the paper reproduces" in report and "topology=k5_2" in report
    assert read_record(folder)["claims"] == "../all"
    shutil.rmtree(pooled)
    assert "holds no run" in module("experiments.redraw", folder).stdout


def test_an_interrupted_run_says_what_it_lacks_and_its_means_are_alike(tmp_path):
    folder = shutil.copytree(STORED / "run-4", tmp_path / "run")
    record = read_record(folder)
    del record["seconds"]
    write_record(folder, record)
    lines = (folder / "metrics.csv").read_text("utf-8").splitlines(keepends=True)
    (folder / "metrics.csv").write_text("".join(lines[:6]), "utf-8")  # LP-all's four, and one more
    module("experiments.redraw", folder)
    report = (folder / "report.md").read_text("utf-8")
    assert "**This run is unfinished.**" in report and "1 have no rows: 'ECMP'" in report
    _, exact, begun, last = table(folder, "failures")
    assert begun[1].endswith("(1 of 2; unfinished)") and begun[2] == "unfinished"
    assert exact[1:] == ["1.0000"] * 2 and last == ["ECMP", "unfinished", "unfinished"]


@pytest.mark.parametrize("name", ["run-3", "run-4"])
def test_later_stored_runs_redraw_and_merge(tmp_path, name):
    folder = shutil.copytree(STORED / name, tmp_path / name)
    module("experiments.redraw", folder)
    assert "unfinished" not in (folder / "report.md").read_text("utf-8")
    merge([folder], tmp_path / "all", Display())
    assert read_rows(tmp_path / "all")["score"].equals(read_rows(STORED / name)["score"])
