"""Each figure that the README quotes follows from the rows in `results/`."""

from collections import Counter

import pytest
from experiments.views.speed_hard import speed_hard

from experiments.folder import read_rows
from experiments.views.findings import findings
from experiments.views.speed import speed
from experiments.views.verdicts import FAILS, HOLDS, IN_PART
from tests.samples import ROOT

README = (ROOT / "README.md").read_text("utf-8")


def solved(run):
    return read_rows(ROOT / "results" / run).query("status == 'ok'")


def rounded(cell):
    """Return a speed-up such as "≥ 46.9×, K28" to two digits."""
    sign, _, figure = cell.partition("×")[0].rpartition(" ")
    return f"{sign} {float(f'{float(figure):.2g}'):g}×".strip()


@pytest.mark.parametrize(
    ("title", "run", "view", "label"),
    [
        ("Hard", "speed_hard", speed_hard, "those with an LP"),
        ("Public", "speed", speed, "public"),
        ("All routes", "speed_routes", speed, "all-routes"),
        ("Throughput", "speed_throughput", speed, "throughput"),
    ],
)
def test_the_speed_ups(title, run, view, label):
    tables = view("speed", read_rows(ROOT / "results" / run))
    summary = next(table for table in tables if table.name == "speed_summary")
    _, _, mean, worst, _ = next(
        row
        for row in summary.rows
        if row[0].startswith(label) and row[1] == "the best LP, its whole call"
    )
    line = next(line for line in README.splitlines() if line.startswith(f"| {title}: "))
    assert line.endswith(f"| {rounded(mean)} | {rounded(worst)} |")


def test_the_papers_claims():
    found = findings(read_rows(ROOT / "results" / "claims")).verdicts
    counts = Counter(each.direction for each in found)
    holding, failing = counts[HOLDS], counts[FAILS] + counts[IN_PART]
    assert (
        f"Of its {len(found)} claims, {holding} hold in direction, {failing} do not or only in "
        f"part, and {len(found) - holding - failing} get no verdict"
    ) in README


def test_teal_on_b4():
    rows = solved("throughput").query("topology == 'b4' and scenario == 'throughput'")
    shares = rows.groupby("method")["satisfied"].mean()
    assert (
        f"Teal satisfies {shares['teal']:.1%} of the demand, and the optimum is "
        f"{shares['lp-all']:.1%}"
    ) in README


def test_the_window_beside_the_learned_methods():
    rows = solved("forecast")
    means = rows.pivot_table("normalized_mlu", "topology", "method")
    times = rows.pivot_table("seconds", "topology", "method", "median")
    assert len(means) == 4 and set(rows["traffic"]) == {"measured"}
    assert (means["ssdo-window"] <= 1.001 * means[["dote", "figret"]].min(axis=1)).all()
    assert (times["ssdo-window"] > times[["dote", "figret"]].max(axis=1)).all()
    assert "within 0.1% of DOTE's and FIGRET's or below it" in README


def test_groups_of_16():
    rows = solved("deploy").query("group_size == 16 and topology.str.contains('racks')")
    searched = rows.query("method == 'ssdo-plus-weights'")["normalized_mlu"] - 1
    plain = rows.query("method == 'ssdo-plus'").groupby("topology")["normalized_mlu"].min()
    assert (
        f"{searched.min():.0%} to {searched.max():.0%} above the fractional optimum, where the "
        f"better of two roundings gives {plain.min():.2f} to {plain.max():.2f} times it"
    ) in README
