"""The hard set: SSDO+ beside the strongest LP and the latest release, where solves take seconds."""

from collections.abc import Iterator
from itertools import chain

import pandas as pd

from experiments.views import speed
from experiments.views.axes import Plot
from experiments.views.cells import TIME, cell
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
# Some instances have only LPs that generate constraints, so there is no mean without those.
_OPPONENTS = {name: how for name, how in speed.OPPONENTS.items() if not how[1]}


def speed_hard(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    plus = f"SSDO+ to {100 * gap_of(rows):g}%"
    is_hard = rows["topology"].isin(FABRICS + ROUTES) & (rows["failed_links"] == 0)
    hard = settings(rows[is_hard])
    others = [
        [title, cell(proven(own, "ssdo-plus"), TIME)] for title, own in settings(rows[~is_hard])
    ]
    if hard:
        yield _each(name, plus, hard)
        yield from _summary(f"{name}_summary", plus, hard)
        yield from speed.each_lp(f"{name}_lps", hard)
        yield speed.plot(name, plus, "", hard)
    if others:
        caption = "Fabrics with unequal capacities or failed links; medians over the snapshots."
        yield Table(f"{name}_uneven", caption, ["instance", plus], others)


def _among(groups: Groups, names: tuple[str, ...]) -> Groups:
    return [(title, own) for title, own in groups if own["topology"].iloc[0] in names]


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
    body += [
        [f"those with an LP, {len(with_lp)}", *row] for row in speed.means(with_lp, _OPPONENTS)
    ]
    if body:
        header = ["set", "against", "geometric mean", "worst", "best"]
        yield Table(
            name, f"The speed-up of {plus}, by its whole call, on the hard set.", header, body
        )
