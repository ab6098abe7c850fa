"""The speed experiment: SSDO and SSDO+ beside the strongest LP on each instance."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.views.axes import Plot, plain_log_ticks, top_legend
from experiments.views.cells import SOLVER_TIME, TIME, Measure, cell, decimals, succeeded
from experiments.views.estimates import digits
from experiments.views.opponent import Lead, accurate_lps, gap_of, lead, lead_over_release, proven
from experiments.views.solvers import are_mixed
from experiments.views.style import PAGE, look
from experiments.views.summaries import Groups, method_table, settings
from experiments.views.tables import Table
from ssdo.formats.text.escaping import printable
from ssdo.objectives.catalogue import DEFAULT
from ssdo.objectives.throughput import Throughput

PUBLIC_SET = (
    *(f"meta_racks_{racks}_4" for racks in (155, 324, 365)),
    *(f"repetita/rf{number}" for number in (1221, 1239, 1755, 3257, 6461)),
    "repetita/synth50",
)
DENSE_SET = ("regular_128_permutation", "regular_128_uniform", "torus_12_uniform", "k64_4_uniform")
_ZOO = ("Cernet", "Cogentco", "GtsCe", "UsCarrier")
ROUTES_SET = (*PUBLIC_SET[3:], *(f"repetita/{name}" for name in _ZOO))  # over every route
THROUGHPUT_SET = ("uscarrier_disjoint", "kdl_disjoint", "rf1239_disjoint", "meta_racks_155_4")
_GENERATING = ("lp-lazy", "lp-trees")
OPPONENTS: Mapping[str, tuple[str, tuple[str, ...]]] = {
    "the best LP, its whole call": ("seconds", ()),
    "the best LP with no constraint generation, its whole call": ("seconds", _GENERATING),
    "the best LP, its solver's time alone": ("solver_seconds", ()),
    "the best LP with no constraint generation, its solver's time alone": (
        "solver_seconds",
        _GENERATING,
    ),
}
_GIVEN = ("file", "published", "undirected", "peak")  # the patterns that are no family
_PEAK = Measure(lambda rows: rows["peak_mb"].max(), lambda found: f"{decimals(0)(found)} MB")
_EXCESS = Measure(
    lambda rows: 100 * (rows["normalized_mlu"].max() - 1), lambda found: f"{decimals(2)(found)}%"
)


def speed(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    groups = settings(rows)
    plus, loose = (
        f"SSDO+ to {100 * gap_of(rows, method):g}%" for method in ("ssdo-plus", "ssdo-plus-loose")
    )
    yield from _summary(f"{name}_summary", plus, groups)
    versus, own_times, memory = [], [], []
    for title, own in groups:
        ours = cell(proven(own, "ssdo-plus"), TIME)
        leads = [lead(own, column) for column in ("seconds", "solver_seconds")]
        if leads[0] and leads[1]:
            versus.append([title, ours, *(x for y in leads if y for x in (y.time, y.speed_up))])
        others = ("ssdo-plus-follow", "ssdo-plus-loose", "ssdo")
        if own["snapshot"].nunique() == 1 and own["pattern"].iloc[0] in _GIVEN:
            own = own[own["method"] != "ssdo-plus-follow"]  # a lone matrix has no last snapshot
        error = cell(proven(own, "ssdo"), _EXCESS)
        own_times.append([title, ours, *(cell(proven(own, x), TIME) for x in others), error])
        methods = ("ssdo-plus", "ssdo-plus-loose", "ssdo", "lp-lazy")
        memory.append([title, *(cell(proven(own, method), _PEAK) for method in methods)])
    yield Table(
        name,
        "SSDO+'s whole call against the best LP at the same accuracy; medians over the snapshots. "
        "A speed-up below 1× is a win for the LP, and ≥ marks an LP that reached its limit. The "
        "ratio to the solver's time alone is a floor under the speed-up.",
        ["instance", plus, "best LP, whole call", "speed-up", "best LP, solver alone", "floor"],
        versus,
    )
    yield from each_lp(f"{name}_lps", groups)
    if (rows["objective"] != DEFAULT.name).any():
        peaks = [[title, cell(proven(own, "ssdo-plus"), _PEAK)] for title, own in groups]
        yield Table(
            f"{name}_memory", "Peak memory of the whole process.", ["instance", plus], peaks
        )
    elif not _has_all_routes(rows):  # most of these methods need listed paths
        caption = "Median times. SSDO's excess is its worst, over a proven bound."
        header = ["instance", plus, "from the last snapshot", loose, "SSDO", "SSDO's excess"]
        yield Table(f"{name}_solver_free", caption, header, own_times)
        header = ["instance", plus, loose, "SSDO", "LP-lazy"]
        yield Table(f"{name}_memory", "Peak memory of the whole process.", header, memory)
    yield from _growth(f"{name}_growth", plus, groups)
    yield plot(name, plus, loose, groups)


def _has_all_routes(rows: pd.DataFrame) -> bool:
    return "paths_per_pair" in rows and bool((rows["paths_per_pair"] == 0).any())


def _summary(name: str, plus: str, groups: Groups) -> Iterator[Table]:
    body, counts = [], []
    sets = {"public": PUBLIC_SET, "dense": DENSE_SET}
    if all(_has_all_routes(own) for _, own in groups):
        sets = {"all-routes": ROUTES_SET}
    if any((own["objective"] == Throughput.name).any() for _, own in groups):
        sets = {"throughput": THROUGHPUT_SET}
    for label, members in sets.items():
        if chosen := [(title, own) for title, own in groups if own["topology"].iloc[0] in members]:
            body += [[label, *row] for row in means(chosen)]
            counts.append(f"{len(chosen)} of the {len(members)} instances of the {label} set")
    if not counts:
        chosen = [(title, own) for title, own in groups if lead(own)]
        body = [["neither", *row] for row in means(chosen)]
        counts = [f"the {len(chosen)} instances on which an LP ran"]
    if body:
        header = ["set", "against", "geometric mean", "worst", "best"]
        caption = f"The speed-up of {plus}, by its whole call, over {' and '.join(counts)}."
        yield Table(name, caption, header, body)


def means(
    chosen: Groups, opponents: Mapping[str, tuple[str, tuple[str, ...]]] = OPPONENTS
) -> Iterator[list[str]]:
    for opponent, (column, without) in opponents.items():
        found = {title: lead(own, column, without) for title, own in chosen}
        if without and not any(found.values()):
            continue
        if found:
            yield [opponent, *mean_and_ends(found)]


def mean_and_ends(found: Mapping[str, Lead | None]) -> list[str]:
    """An instance with no speed-up leaves the mean blank, so that none drops out of it unseen."""
    leads = {title: each for title, each in found.items() if each and each.ratio > 0}
    if missing := [title for title in found if title not in leads]:
        return ["–", f"no figure for {'; '.join(missing)}", "–"]
    ranked = sorted(leads, key=lambda title: leads[title].ratio)
    mean = float(np.exp(np.mean(np.log([each.ratio for each in leads.values()]))))
    sign = "≥ " * any(each.at_least for each in leads.values())
    ends = (f"{leads[title].speed_up}, {title}" for title in (ranked[0], ranked[-1]))
    return [f"{sign}{digits(mean)}×", *ends]


def each_lp(name: str, groups: Groups) -> Iterator[Table]:
    lps = [(title, own) for title, every in groups if len(own := accurate_lps(every))]
    if lps:
        caption = (
            "Median time inside each LP's solver. A timeout is the limit or a lost race, and an "
            "inaccurate LP missed SSDO+'s gap."
        )
        yield method_table(name, caption, lps, SOLVER_TIME).transposed("instance")


def _growth(name: str, plus: str, groups: Groups) -> Iterator[Table]:
    """Compare each complete graph with the next smaller one of its traffic and kind of paths."""
    families: dict[tuple[str, int], list[tuple[int, str, pd.DataFrame]]] = {}
    for title, own in groups:
        first, good = own.iloc[0], succeeded(proven(own, "ssdo-plus"))
        complete = first["links"] == first["nodes"] * (first["nodes"] - 1)
        if len(good) and complete and first["paths_per_pair"] and first["traffic"] == "synthetic":
            paths = first["paths_per_pair"] % (first["nodes"] - 1)
            families.setdefault((first["pattern"], paths), []).append((first["paths"], title, good))
    body = []
    for family in families.values():
        family.sort(key=lambda member: member[0])
        for (few, _, small), (many, title, large) in pairwise(family):
            ratios = (
                many / few,
                large["seconds"].median() / small["seconds"].median(),
                large["peak_mb"].max() / small["peak_mb"].max(),
            )
            body.append(
                [
                    title.removesuffix(" (synthetic)"),
                    f"K{small['nodes'].iloc[0]}",
                    *(f"{ratio:.1f}×" for ratio in ratios),
                ]
            )
    if body:
        header = ["instance", "against", "paths", "time", "peak memory"]
        yield Table(name, f"Synthetic traffic. How {plus} grows with size.", header, body)


def plot(name: str, plus: str, loose: str, groups: Groups) -> Plot:
    figure, keys = Figure(figsize=(PAGE, 1.0 + 0.17 * len(groups))), {}
    axes = figure.add_subplot(xscale="log", xlabel="time (s)")
    marks: dict[str, Any] = {"mec": "black", "mew": 0.5}
    for place, (_, own) in enumerate(groups):
        for column, label, colour in (
            ("seconds", "best LP, whole call", look("pop").colour),
            ("solver_seconds", "best LP, solver alone", "white"),
        ):
            if lp := lead(own, column):
                label, marker = (f"{label}, at least", ">") if lp.at_least else (label, "s")
                (keys[label],) = axes.plot(lp.seconds, place, marker, color=colour, ms=5, **marks)
        if old := lead_over_release(own):
            label, marker = ("release, at least", ">") if old.at_least else ("release", "o")
            (keys[label],) = axes.plot(
                old.seconds, place, marker, color=look("ssdo").colour, ms=5, **marks
            )
        for method, label, marker, colour, size in (
            ("ssdo", "SSDO, no proof", "o", look("ssdo").colour, 4.5),
            ("ssdo-plus-loose", loose, "*", "white", 7),
            ("ssdo-plus", plus, "*", look("ssdo-plus").colour, 8),
        ):
            if len(seconds := succeeded(proven(own, method))["seconds"]):
                axes.hlines(place, seconds.min(), seconds.max(), color="black", linewidth=0.6)
                (keys[label],) = axes.plot(
                    seconds.median(), place, marker, color=colour, ms=size, **marks
                )
    axes.set_yticks(range(len(groups)), [printable(title) for title, _ in groups])
    axes.set_ylim(len(groups) - 0.4, -0.6)
    axes.grid()
    plain_log_ticks(axes.xaxis)
    top_legend(figure, keys)
    mixed = are_mixed(*(own for _, own in groups))
    note = " The best LP's solver is not always Gurobi or always HiGHS; the table names it." * mixed
    return Plot(name, "Median times; lines span the seeds." + note, figure)
