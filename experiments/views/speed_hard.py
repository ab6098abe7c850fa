"""The hard set: SSDO+ beside the strongest LP and the latest release, where solves take seconds."""

from collections.abc import Iterator
from itertools import chain

import pandas as pd

from experiments.views import speed
from experiments.views.axes import Plot
from experiments.views.cells import TIME, cell, succeeded
from experiments.views.estimates import duration
from experiments.views.opponent import gap_of, lead, lead_over_release, proven
from experiments.views.summaries import Groups, settings
from experiments.views.tables import Table

FABRICS = (
    *(f"k155_all_{traffic}" for traffic in ("permutation", "jobs", "uniform")),
    *(f"k367_all_{traffic}" for traffic in ("jobs", "uniform")),
)
ROUTES = (
    *(f"regular_512_{traffic}" for traffic in ("permutation", "uniform")),
    *("mesh_28_permutation", "kdl_extra_hops", "asn2k_all", "chords_3000_sparse"),
)


def speed_hard(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    groups, plus = settings(rows), f"SSDO+ to {100 * gap_of(rows):g}%"
    hard, others = _among(groups, FABRICS + ROUTES), []
    for title, own in groups:
        if all(title != known for known, _ in hard):
            others.append([title, cell(proven(own, "ssdo-plus"), TIME), _range(own)])
    if hard:
        yield _each(name, plus, hard)
        yield from _summary(f"{name}_summary", plus, hard)
        yield from speed.each_lp(f"{name}_lps", hard)
        yield speed.plot(name, plus, "", hard)
    if others:
        caption = "Fabrics with unequal capacities or failed links; medians over the snapshots."
        yield Table(f"{name}_uneven", caption, ["instance", plus, "least to most"], others)


def _among(groups: Groups, names: tuple[str, ...]) -> Groups:
    first = ((title, own, own.iloc[0]) for title, own in groups)
    return [
        (x, own) for x, own, row in first if row["topology"] in names and not row["failed_links"]
    ]


def _range(rows: pd.DataFrame) -> str:
    seconds = succeeded(proven(rows, "ssdo-plus"))["seconds"]
    return f"{duration(seconds.min())} to {duration(seconds.max())}" if len(seconds) else "–"


def _each(name: str, plus: str, groups: Groups) -> Table:
    body = []
    for title, own in groups:
        leads = lead_over_release(own), lead(own)
        cells = ((each.time, each.speed_up) if each else ("–", "–") for each in leads)
        body.append([title, cell(proven(own, "ssdo-plus"), TIME), *chain(*cells)])
    caption = (
        "Whole calls; medians over the snapshots. ≥ marks a solve that did not finish, and counts "
        "as its limit. With –, no LP serves the paths or fits in memory."
    )
    return Table(
        name, caption, ["instance", plus, "release", "speed-up", "best LP", "speed-up"], body
    )


def _summary(name: str, plus: str, groups: Groups) -> Iterator[Table]:
    body, with_lp = [], [(title, own) for title, own in groups if lead(own)]
    for label, members in (("fabrics", FABRICS), ("all routes", ROUTES)):
        found = {title: lead_over_release(own) for title, own in _among(groups, members)}
        if any(found.values()):
            count = f"{label}, {len(found)} of {len(members)}"
            body.append([count, "the release", *speed.mean_and_ends(found)])
    body += [[f"those with an LP, {len(with_lp)}", *row] for row in speed.means(with_lp)]
    if body:
        header = ["set", "against", "geometric mean", "worst", "best"]
        yield Table(
            name, f"The speed-up of {plus}, by its whole call, on the hard set.", header, body
        )
