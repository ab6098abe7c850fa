"""What a switch's limits cost: MLU against the group size, against stretch and against change."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.artist import Artist

from baselines.rounding import RULES
from experiments.views import plots
from experiments.views.axes import Plot, panels, plain_log_ticks, set_title, top_legend
from experiments.views.cells import MLU, STRETCH, TIME, Measure, decimals, succeeded
from experiments.views.estimates import written
from experiments.views.style import look
from experiments.views.summaries import Groups, figure_note, method_table, setting_title, settings
from experiments.views.tables import Table

_FIT = rf"(?:^|, )groups of ([0-9]+), ({'|'.join(RULES)})"
_RULES = {"nearest": ("nearest", ":", "#D55E00"), "wcmp": ("WCMP", "--", "#009E73")}
_LABEL = "MLU over the fractional optimum"
ENTRIES = Measure(lambda rows: rows["most_entries"].mean(), decimals(0))
MOVED = Measure(lambda rows: 100 * rows["moved"].mean(), lambda found: f"{written(found, 2)}%")
CHANGED = Measure(lambda rows: rows["changed_pairs"].mean(), decimals(1))


def installed_tables(name: str, rows: pd.DataFrame) -> Iterator[Table]:
    """Yield the tables of entries and of change, for the rows that have them."""
    captions = {
        "most_entries": ("entries", "Mean table entries at the fullest source.", ENTRIES),
        "moved": (
            "moved",
            "Mean share of the traffic that moves from one snapshot to the next.",
            MOVED,
        ),
        "changed_pairs": ("changed", "Mean count of the pairs whose splits change.", CHANGED),
    }
    for column, (suffix, caption, measure) in captions.items():
        if groups := [each for each in settings(rows) if each[1][column].notna().any()]:
            yield method_table(f"{name}_{suffix}", caption, groups, measure)


def by_group_size(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    """A method whose ratios had to be rounded counts as one for each rule."""
    fit = rows["scenario"].str.extract(_FIT)
    is_rounded = rows["method"].isin(rows["method"][rows["rounding"] != ""])
    rest = rows["scenario"].str.replace(_FIT, "", regex=True)
    rows = rows.assign(
        size=fit[0].astype(float), rule=fit[1].where(is_rounded, "").fillna(""), rest=rest
    )
    rows = rows.drop_duplicates(["topology", "rest", "size", "rule", "method", "snapshot", "seed"])
    titles = [
        look(method).title + (f", {_RULES[rule][0]}" if rule else "")
        for method, rule in zip(rows["method"], rows["rule"], strict=True)
    ]
    sizes = (", groups of " + fit[0]).fillna("")
    named = rows.assign(method=titles, scenario=(rest + sizes).str.removeprefix(", "))
    tables = {
        "": (f"Mean {_LABEL}.", MLU),
        "_entries": ("Mean table entries at the fullest source.", ENTRIES),
        "_time": ("Median time for one matrix. The scenario's rounding is not timed.", TIME),
    }
    for suffix, (caption, measure) in tables.items():
        yield method_table(name + suffix, caption, settings(named), measure).transposed("setting")
    groups = [
        (", ".join(filter(None, (setting_title(own, marks=True), own["rest"].iloc[0]))), own)
        for _, own in rows.dropna(subset="size").groupby(["topology", "rest"], sort=False)
    ]
    if groups:
        yield _curves(name, groups, figure_note(rows))


def _curves(name: str, groups: Groups, note: str) -> Plot:
    figure, every_axes = panels(
        len(groups), 4, 1.9, xscale="log", yscale="log", xlabel="group size"
    )
    keys: dict[str, Artist] = {}
    for axes, (title, rows) in zip(every_axes, groups, strict=True):
        is_alone = rows["method"][rows["rule"] != ""].nunique() == 1
        for (method, rule), own in rows.groupby(["method", "rule"], sort=False):
            spans = {
                x: plots.span(each, "normalized_mlu", plots.seeds_in(groups) > 1)
                for x, each in own.groupby("size")
            }
            if found := {x: each.middle for x, each in spans.items() if each}:
                text, dashes, colour = _RULES.get(str(rule), ("", "-", ""))
                style: dict[str, Any] = plots.dot(str(method)) | (
                    {"color": colour, "marker": "o", "ms": 3} if is_alone and rule else {}
                )
                key = ", ".join(filter(None, (plots.legend_title(str(method), groups), text)))
                (keys[key],) = axes.plot(
                    [*found], [*found.values()], ls=dashes, zorder=2 + (not rule), **style
                )
        set_title(axes, title + plots.failures_in(rows))
        sizes = sorted(set(rows["size"]))
        axes.set_xticks(sizes, [f"{size:g}" for size in sizes])
        axes.set_xticks([], minor=True)
        plain_log_ticks(axes.yaxis)
        axes.grid()
    figure.supylabel(_LABEL, fontsize=7)
    top_legend(figure, keys)
    return Plot(
        name, f"Mean {_LABEL}, against the most that a pair's weights may sum to.{note}", figure
    )


def over_traces(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    groups = settings(
        rows.assign(scenario=rows["scenario"].replace("in order", "base")), marks=True
    )
    yield method_table(name, "Mean normalised MLU.", groups, MLU)
    caption = "Mean path stretch: hops travelled, over those of shortest paths."
    yield method_table(f"{name}_stretch", caption, groups, STRETCH)
    yield method_table(f"{name}_time", "Median time for one matrix.", groups, TIME)
    yield _against(f"{name}_stretch", groups, "stretch", "path stretch", 1)
    yield _against(f"{name}_moved", groups, "moved", "traffic moved (%)", 100)


def _against(name: str, groups: Groups, column: str, label: str, scale: float) -> Plot:
    figure, every_axes = panels(len(groups), 4, 1.9, xlabel=label)
    keys: dict[str, Artist] = {}
    for axes, (title, rows) in zip(every_axes, groups, strict=True):
        for method, own in succeeded(rows).groupby("method", sort=False):
            point = scale * own[column].mean(), own["normalized_mlu"].mean()
            (keys[plots.legend_title(str(method), groups)],) = axes.plot(
                *point, ls="", **plots.dot(str(method))
            )
        set_title(axes, title + plots.failures_in(rows))
        axes.ticklabel_format(useOffset=False)
        axes.locator_params(axis="x", nbins=4)
        axes.margins(0.1)
        axes.grid()
    every_axes[0].set_ylabel("normalised MLU")
    top_legend(figure, keys)
    return Plot(name, f"Mean normalised MLU against mean {label}, over snapshots in order.", figure)
