"""Each recipe runs as the page has it, in a folder outside the checkout."""

import re
import shlex
import sys

import pytest

from experiments.folder import read_rows
from tests.samples import ROOT, module, python

PAGE = (ROOT / "docs" / "recipes.md").read_text("utf-8")
RECIPES = dict(re.findall(r"(?ms)^## (.*?)\n(.*?)(?=^## |\Z)", PAGE))
FILES = dict(re.findall(r"In `(mine/.*?)`:\n\n```\w+\n((?s:.*?))```", PAGE))


@pytest.fixture
def follow(tmp_path, monkeypatch, request):
    """Run the commands of the recipe that the test is named after, and return the rows."""
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr("baselines.floors._MOST_STEPS", 20)
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)

    def run(out, *further):
        run.text = next(RECIPES[x] for x in RECIPES if named_after(x) == request.node.name)
        if "small-net" in run.text:
            pytest.importorskip("torch", reason="needs the extra 'learned'")
        lines = "".join(re.findall(r"(?s)```sh\n(.*?)```", run.text)).replace("\\\n", "")
        done = [module(*shlex.split(x)[2:], *further, cwd=tmp_path) for x in lines.splitlines()]
        run.said, run.out = [each.stdout for each in done], tmp_path / out
        return read_rows(run.out) if out else None

    return run


def named_after(title):
    return "test_" + re.sub(r"\W+", "_", title.lower())


def test_every_recipe_has_its_test():
    assert {named_after(title) for title in RECIPES} <= globals().keys()


def test_see_what_there_is(follow, tmp_path):
    follow("")
    listed, plan = follow.said
    assert re.search(r"\n  mine +\(yours\) My method beside", listed)
    assert re.search(r"\n  inverse-hops +\(yours\) Shares in", listed)
    assert re.search(r"\n  repetita/Cernet +REPETITA's Cernet; 4 paths", listed)
    assert "quick_tor: 80 rows" in plan and "Downloads: none" in plan
    assert not (tmp_path / "runs").exists()


def test_add_a_method(follow):
    rows = follow("out", "out=out").query("method == 'inverse-hops'")
    assert set(rows["status"]) == {"ok"} and (rows["stretch"] > 1).all()


def test_drop_demand(follow):
    rows = follow("out", "out=out").set_index("method")
    assert rows["cut_share"]["short-first"] < 1e-9 < rows["cut_share"]["shortest-path"]
    assert rows["satisfied"]["shortest-path"] < rows["satisfied"]["short-first"] < 1


def test_add_a_learned_method(follow, tmp_path):
    rows, pooled = follow("pooled"), follow.out
    assert set(rows["status"]) == {"ok"} and set(rows["topology"]) == {"k8_4"}
    means = rows.groupby(["scenario", "method", "seed"])["normalized_mlu"].mean()
    assert (means["base", "small-net"] < 0.8 * means["base", "ecmp"]).all()
    own = [means[scenario, "small-net"] for scenario in ("base", "2 random failed")]
    cells = [f"{each.mean():.4f} ± {4.302653 * each.sem():.4f}§" for each in own]
    header, _, *body = (pooled / "tables" / "compare_mlu.md").read_text("utf-8").splitlines()[2:]
    assert header.count("Fabric (synthetic)") == 2 and body[0] == f"| Ours | {' | '.join(cells)} |"
    assert [line.split(" | ")[0] for line in body[1:]] == ["| SSDO", "| SSDO+"]
    assert r"\label{tab:compare_mlu}" in (pooled / "tables" / "compare_mlu.tex").read_text("utf-8")
    assert [file.name for file in pooled.glob("figures/compare_mlu*.pdf")] == ["compare_mlu.pdf"]
    assert "95% intervals over 3 seeds" in (pooled / "report.md").read_text("utf-8")
    job = next((tmp_path / "sweep").iterdir())
    assert "| Small net |" in (job / "tables" / "compare_mlu.md").read_text("utf-8")


def test_train_here_test_there(follow, own_cache):
    rows = follow("there", "topology=[k10_4,k7_4]").set_index("method")
    own = rows.loc["small-net"]
    assert set(own["trained_on"]) == {"k6_3 + k8_4"} and set(rows["trained_on"]["ecmp"]) == {""}
    assert len(list(own_cache.glob("models/*"))) == 1 == own["training_seconds"].nunique()
    assert own["normalized_mlu"].mean() < rows["normalized_mlu"]["ecmp"].mean()
    assert rows["reason"]["dote-m"].str.contains("tied to one network").all()


def test_change_the_network_after_training(follow, own_cache):
    rows = follow("changed")
    assert set(rows["status"]) == {"ok"} and len(list(own_cache.glob("models/*"))) == 1
    assert rows.groupby("scenario")["reference"].mean().nunique() == 4
    assert set(rows["paths"]) == {56 * 4, 56 * 6}


def test_fail_links(follow):
    rows = follow("failed").query("method == 'ssdo'").groupby("scenario", sort=False)
    assert list(rows["failed"].nunique()) == [5, 15, 1] * 2
    assert set(rows.get_group("ATLAng→HSTNng failed")["failed"]) == {"ATLAng→HSTNng"}
    assert list(rows["unroutable_share"].max() > 0)[3:] == [False] * 3


def test_delay_and_error(follow):
    rows = follow("late")
    means = rows.pivot_table("normalized_mlu", "method", "scenario")
    assert means["error 0.3, every 0.1 s"]["ssdo-plus"] > 1.02
    assert means.loc["fixed-routing"].round(9).nunique() == 1
    assert (follow.out / "tables" / "compare_worth.md").exists()


def test_add_a_metric(follow):
    rows = follow("own")
    assert set(rows["status"]) == {"ok"} and len(rows) == 3 * 2 * 10 * 3
    assert set(rows.query("method == 'small-net'")["trained_on"]) == {"k6_3 + k8_4"}
    assert rows["hot_links"].between(1 / 18 - 1e-9, 1).all()
    table = (follow.out / "tables" / "compare_hot_links.md").read_text("utf-8")
    assert "| Small net |" in table and "(synthetic), each cable failed, every 1 s" in table
    assert "Learned methods are trained on k6\\_3 + k8\\_4." in table
    assert "Mean share of links within a tenth" in follow.said[0]
    for name in "tables/compare_hot_links_p90.md", "figures/compare_hot_links_by_period.pdf":
        assert (follow.out / name).exists()


def test_add_an_objective(follow):
    rows = follow("mean")
    assert list(rows["normalized_score"]) == pytest.approx([1] * 3 + [1.5] * 3)
    report = (follow.out / "report.md").read_text("utf-8")
    python("-m", "experiments.redraw", follow.out)  # with no folder of the user's
    assert (follow.out / "report.md").read_text("utf-8") == report
    assert "Mean utilisation of a link." in report and "1.5000†" in report


def test_keep_the_routings(follow, tmp_path):
    follow("kept")
    (code,) = re.findall(r"(?s)```python\n(.*?)```", follow.text)
    loaded, stored = map(float, python("-c", code, cwd=tmp_path).stdout.split()[:2])
    assert loaded == pytest.approx(stored)


def test_write_an_experiment(follow):
    rows = follow("noisy")
    assert len(rows) == 2 * 2 * 3 * 5 and set(rows["status"]) == {"ok"}
    assert (follow.out / "figures" / "noisy_by_error.png").exists()
