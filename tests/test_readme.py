"""Each figure that the README quotes follows from the rows in `results/`."""

import re
from collections import Counter

import pandas as pd
import pytest

from experiments.folder import read_record, read_rows
from experiments.views.coverage import rows_of_study
from experiments.views.findings import findings
from experiments.views.speed import speed, waits
from experiments.views.verdicts import FAILS, HOLDS, IN_PART
from tests.samples import ROOT

README = (ROOT / "README.md").read_text("utf-8")


def solved(run):
    return read_rows(ROOT / "results" / run).query("status == 'ok'")


def rounded(cell):
    """Return a speed-up such as "≥ 46.9×, K28" to two digits."""
    sign, _, figure = cell.partition("×")[0].rpartition(" ")
    return f"{sign} {float(f'{float(figure):.2g}'):g}×".strip()


@pytest.mark.parametrize("title", ["Hard", "Public", "Dense", "All routes", "Throughput"])
def test_the_speed_ups(title):
    folder, view = ROOT / "results" / "speed", f"speed_{title.split()[-1].lower()}"
    rows, studies = read_rows(folder), read_record(folder)["studies"]
    own = pd.concat(rows_of_study(study, rows) for study in studies if study["view"] == view)
    (_, mean, worst, _), (_, floor, *_) = next(speed(view, own[~own.index.duplicated()])).rows
    figures, page = f"| {rounded(mean)} | {rounded(worst)} |", ROOT / "docs" / "speed.md"
    assert re.search(
        rf"(?m)^\| {title}: .*{re.escape(f'{figures} {rounded(floor)} |')}$",
        page.read_text("utf-8"),
    )
    assert all(line.endswith(figures) for line in re.findall(rf"(?m)^\| {title}: .*", README))


def test_the_waits():
    folder = ROOT / "results" / "speed"
    rows, studies = read_rows(folder), read_record(folder)["studies"]
    own = pd.concat(rows_of_study(x, rows) for x in studies if x["view"] == "speed_waits")
    mean = float(next(waits("waits", own[~own.index.duplicated()])).rows[0][0].removesuffix(" s"))
    assert f"{mean:.2g} s as a geometric mean" in (ROOT / "docs" / "speed.md").read_text("utf-8")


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


def test_harp_on_networks_that_it_has_not_seen():
    rows = solved("transfer").query("failed_links == 0 and topology not in ('abilene', 'geant')")
    above = rows.pivot_table("normalized_mlu", "topology", "method") - 1
    assert len(above) == 5 and rows["seed"].nunique() == 3
    assert f"HARP is at most {above['harp'].max():.0%} above the optimum on five others" in README
    assert f"ECMP is at least {above['ecmp'].min():.0%} above it" in README


def test_the_periods_at_which_a_solve_is_worth_its_time():
    rows = solved("online").query("topology.str.contains('racks')")
    means = rows.pivot_table("normalized_mlu", "period", "method")
    plus, lp = (
        means.index[means[x] < means["fixed-routing"]].min() for x in ("ssdo-plus", "lp-all")
    )
    assert f"every {plus:g} s, and the plain LP from {lp:g} s" in README
