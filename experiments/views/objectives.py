"""The tables and figures of any objective but the MLU. They follow from it, and from the rows."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import pandas as pd
from matplotlib.artist import Artist

from experiments.views import plots, summaries
from experiments.views.axes import Plot, panels, set_title, top_legend, wrapped
from experiments.views.cells import Measure, decimals
from experiments.views.estimates import written
from experiments.views.lineup import lineups
from experiments.views.style import look
from experiments.views.summaries import Groups, method_table, setting_title, settings
from experiments.views.tables import Table
from ssdo.objectives.base import Objective

_MOST_COLUMNS = 5  # With more settings, a table has a row for each, and a column for each method.
_LOAD, _FAILURES = r"(?:^|, )load [^,]+", r"(?:^|, )[^,]+ failed[^,]*(?:, blind)?"


class Shown(NamedTuple):
    """The column that figures show, and its name."""

    column: str
    label: str


def report(name: str, rows: pd.DataFrame, objective: Objective) -> Iterator[Table | Plot]:
    """A topology gets curves if its load or its failures vary, and otherwise a point a method."""
    rows = rows.assign(percent=100 * rows["satisfied"])
    shown, groups = Shown("normalized_score", f"{objective.label} over the optimum"), settings(rows)
    normalised = Measure(_mean(shown.column), decimals(4), True, objective.maximises)
    tables = [
        method_table(f"{name}_score", f"Mean {shown.label}.", groups, normalised),
        summaries.time_table(f"{name}_time", rows),
    ]
    if objective.may_drop:
        shown = Shown("percent", "satisfied demand (%)")
        caption = "Mean share of the demand that is satisfied, once overloads have been cut."
        tables.insert(0, method_table(name, caption, groups, _percent("satisfied", maximises=True)))
        caption = "Mean share of the demand that a method sent, and the evaluator had to cut."
        tables.append(method_table(f"{name}_cut", caption, groups, _percent("cut_share")))
    yield from (
        each.transposed("setting") if len(groups) > _MOST_COLUMNS else each for each in tables
    )

    by_load, by_failures = _varying(rows, _LOAD), _varying(rows, _FAILURES)
    if by_load:
        yield _curves(f"{name}_by_load", by_load, shown, is_by_load=True)
    if by_failures:
        yield _curves(f"{name}_by_failures", by_failures, shown, is_by_load=False)
    if not (by_load or by_failures):
        parts = list(lineups(name, rows, timed=True))  # Points do not crowd a figure as bars do.
        own = rows[rows.index.isin(pd.concat([part.rows for part in parts]).index)]
        yield plots.against_time(name, own, parts[0].note, *shown)


def _mean(column: str) -> Callable[[pd.DataFrame], float]:
    return lambda rows: rows[column].mean()


def _percent(column: str, maximises: bool = False) -> Measure:
    return Measure(
        lambda rows: 100 * rows[column].mean(),
        lambda found: f"{written(found, 2)}%",
        False,
        maximises,
    )


def _varying(rows: pd.DataFrame, part: str) -> Groups:
    """Return the settings that differ only in the `part` of their scenario's name, where any do."""
    rest = rows["scenario"].str.replace(part, "", regex=True)
    groups = (own for _, own in rows.assign(rest=rest).groupby(["topology", "rest"], sort=False))
    return [
        (", ".join([setting_title(own), *own["rest"].iloc[0].split(", ")[1:]]), own)
        for own in groups
        if own["scenario"].nunique() > 1
    ]


def _curves(name: str, groups: Groups, shown: Shown, is_by_load: bool) -> Plot:
    figure, every_axes = panels(len(groups), 2, 2.0, ylabel=shown.label)
    keys: dict[str, Artist] = {}
    is_pooled = plots.seeds_in(groups) > 1
    for axes, (title, rows) in zip(every_axes, groups, strict=True):
        first = rows.drop_duplicates("scenario").set_index("scenario")
        is_scaled = is_by_load and first["load"].notna().all()
        places = first["load"] if is_scaled else pd.Series(range(len(first)), first.index)
        for method, own in rows.groupby("method", sort=False):
            by_place = own.groupby(own["scenario"].map(places))
            spans = {x: plots.span(each, shown.column, is_pooled) for x, each in by_place}
            if found := {x: each for x, each in spans.items() if each}:
                style, (lows, middles, highs) = look(str(method)), zip(*found.values(), strict=True)
                axes.vlines([*found], lows, highs, color=style.colour, linewidth=0.6)
                (keys[plots.legend_title(str(method), groups)],) = axes.plot(
                    [*found], middles, **plots.dot(str(method)), zorder=2 + (style.marker == "*")
                )
        if is_scaled:
            axes.set(xscale="log", xlabel="load: the least MLU if all demand were sent")
            axes.set_xticks(places, [f"{load:g}" for load in places])
            axes.set_xticks([], minor=True)
        else:
            part = first.index.str.extract(f"({_LOAD if is_by_load else _FAILURES})")[0]
            texts = part.fillna("as given" if is_by_load else "none").str.removeprefix(", ")
            axes.set_xticks(places, [wrapped(text, 2.8 / len(texts)) for text in texts])
            axes.set_xlabel("load" if is_by_load else "failed links")
        set_title(axes, title + plots.failures_in(rows))
        axes.grid()
    top_legend(figure, keys)
    against = "the scale of the traffic" if is_by_load else "link failures"
    caption = f"Mean {shown.label} against {against}; {plots.span_note(groups, 'vertical lines')}"
    return Plot(name, caption + plots.marks_note(groups), figure)
