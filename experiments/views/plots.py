"""The kinds of figure that several experiments share: bars, dots, points, curves, distributions."""

from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from experiments.views.axes import (
    LINE,
    Plot,
    panels,
    plain_log_ticks,
    set_title,
    top_legend,
    wrapped,
)
from experiments.views.cells import NOTES, TIME, failure_of, succeeded, training_marks
from experiments.views.estimates import estimate, most_seeds
from experiments.views.solvers import are_mixed, solvers_in
from experiments.views.style import COLUMN, PAGE, look
from experiments.views.summaries import Groups, figure_note, methods_in, settings, training_note

EDGE: dict[str, Any] = {"mec": "black", "mew": 0.4}
_AXES = {"seconds": "time (s)", "normalized_mlu": "normalised MLU"}
_AXES |= {"stretch": "path stretch", "moved": "share of the traffic moved"}
_ON_LOG_AXES = ("seconds", "normalized_mlu")
_FAILED = {"no result": "x", "incomplete": "o"}
_FAILED_STYLE: dict[str, Any] = {"mfc": "white", "mew": 0.7, "ms": 3, "ls": ""}
_NARROWEST = 1e-3  # range of a linear axis, as a share of its top
_DASHES = ("-", "--", "-.", ":")


class Span(NamedTuple):
    low: float
    middle: float
    high: float


def span(rows: pd.DataFrame, column: str, is_pooled: bool) -> Span | None:
    """Return the figure that the tables give, with its interval or else the snapshots' range."""
    good = succeeded(rows)
    if not len(values := good[column][(good[column] > 0) | (column not in _ON_LOG_AXES)].dropna()):
        return None
    found = estimate(good, TIME.of if column == "seconds" else lambda own: own[column].mean())
    if not is_pooled:
        return Span(values.min(), found.value, values.max())
    # A log axis cannot follow an interval down to zero, so it ends at the least value measured.
    low, high = found.ends
    return Span(max(low, values.min()), found.value, high)


def span_note(groups: Groups, lines: str) -> str:
    if (seeds := seeds_in(groups)) > 1:
        return f"{lines} are 95% intervals over {seeds} seeds, cut off at the least value measured."
    return f"{lines} span the snapshots."


def seeds_in(groups: Groups) -> int:
    return max(most_seeds(rows) for _, rows in groups)


def legend_title(method: str, groups: Groups) -> str:
    """Return a method's title, with any mark on its training in one of `groups`."""
    own = pd.concat([rows[rows["method"] == method] for _, rows in groups])
    return look(method).title + training_marks(succeeded(own))


def marks_note(groups: Groups) -> str:
    marks = training_marks(succeeded(pd.concat([rows for _, rows in groups])))
    return "".join(f" {NOTES[mark]}" for mark in marks)


def failures_in(rows: pd.DataFrame) -> str:
    """Return lines for a panel's title, on the methods that it cannot show in full."""
    failed: dict[str, list[str]] = {}
    for method, own in rows.groupby("method", sort=False):
        if failure_of(own):
            kind = "incomplete" if len(succeeded(own)) else "no result"
            failed.setdefault(kind, []).append(look(str(method)).title)
    return "".join(f"\n{kind}: {', '.join(titles)}" for kind, titles in failed.items())


def bars(name: str, caption: str, groups: Groups, column: str) -> Plot:
    """Return grouped bars on a log axis."""
    methods, is_pooled = methods_in(groups), seeds_in(groups) > 1
    wide = len(groups) * (len(methods) + 1) > 24 or len(groups) > 3
    inches = max(PAGE, len(groups) * 0.7) if wide else COLUMN
    titles = [wrapped(title, (inches - 0.5) / len(groups)) for title, _ in groups]
    figure = Figure(figsize=(inches, 1.8 + LINE * max(each.count("\n") + 1 for each in titles)))
    axes, width = figure.add_subplot(yscale="log"), 0.86 / len(methods)
    places = [
        (place + (number - (len(methods) - 1) / 2) * width, rows[rows["method"] == method])
        for place, (_, rows) in enumerate(groups)
        for number, method in enumerate(methods)
    ]
    spans = [span(own, column, is_pooled) for _, own in places]
    floor, top = _limits(spans, column)
    mixed = column == "seconds" and are_mixed(*(rows for _, rows in groups))
    keys: dict[str, Artist] = {
        each.title: Patch(facecolor=each.colour, edgecolor="black", lw=0.4)
        for each in map(look, methods)
    }
    clearance = (top / floor) ** 0.035  # between a bar and its marks
    for (x, own), found in zip(places, spans, strict=True):
        above = (found.high if found else floor) * clearance
        if found:
            colour = look(own["method"].iloc[0]).colour
            axes.bar(x, found.middle - floor, width, floor, color=colour, ec="black", lw=0.4)
            axes.vlines(x, found.low, found.high, color="black", linewidth=0.7)
        if failure_of(own):
            keys |= _mark_failure(axes, x, above, bool(found))
            above *= clearance**1.5
        if marks := training_marks(succeeded(own)) + "G" * (mixed and "Gurobi" in solvers_in(own)):
            axes.text(x, above, marks, ha="center", va="center", fontsize=5.5)
    if mixed:
        axes.set_xlabel("G: solved by Gurobi, in whole or in part. Other LPs are not.")
    axes.set(xlim=(-0.5, len(groups) - 0.5), ylim=(floor, top), ylabel=_AXES[column])
    axes.set_xticks(range(len(groups)), titles)
    axes.grid(axis="y")
    plain_log_ticks(axes.yaxis)
    top_legend(figure, keys)
    kind = "medians" if column == "seconds" else "means"
    how = f"Bars are {kind}; {span_note(groups, 'whiskers')}{marks_note(groups)}"
    return Plot(name, f"{caption} {how}", figure)


def dots(name: str, caption: str, groups: Groups, inches: float, label: str) -> Plot:
    """Return each method's mean normalised MLU as a dot, with a band for each of `groups`."""
    methods, is_pooled = methods_in(groups), seeds_in(groups) > 1
    titles = [wrapped(title, 0.36 * inches) for title, _ in groups]
    band = max(0.055 * len(methods), 0.1 + LINE * max(each.count("\n") + 1 for each in titles))
    figure = Figure(figsize=(inches, 0.5 + max(band * len(groups), 0.8)))
    axes = figure.add_subplot(xscale="log", xlabel=label)
    places = [
        (place + 0.85 * ((number + 0.5) / len(methods) - 0.5), rows[rows["method"] == method])
        for place, (_, rows) in enumerate(groups)
        for number, method in enumerate(methods)
    ]
    spans = [span(own, "normalized_mlu", is_pooled) for _, own in places]
    left, right = _limits(spans, "normalized_mlu")
    keys: dict[str, Artist] = {
        legend_title(method, groups): Line2D([], [], ls="", **dot(method)) for method in methods
    }
    for (y, own), found in zip(places, spans, strict=True):
        if found:
            axes.hlines(y, found.low, found.high, color="black", linewidth=0.6)
            axes.plot(found.middle, y, **dot(own["method"].iloc[0]))
        if failure_of(own):
            edge = right / (right / left) ** 0.02
            colour = look(own["method"].iloc[0]).colour
            keys |= _mark_failure(axes, edge, y, bool(found), colour)
    for place in range(0, len(groups), 2):
        axes.axhspan(place - 0.5, place + 0.5, color="0.96", zorder=0, linewidth=0)
    axes.set(xlim=(left, right), ylim=(len(groups) - 0.5, -0.5))
    axes.set_yticks(range(len(groups)), titles)
    axes.grid(axis="x")
    plain_log_ticks(axes.xaxis, 4 if inches < PAGE else 6)
    top_legend(figure, keys)
    how = f"Dots are means; {span_note(groups, 'lines')}{marks_note(groups)}"
    return Plot(name, f"{caption} {how}", figure)


def distributions(name: str, caption: str, groups: Groups) -> Plot:
    """Return a panel for each of `groups`, with the CDF of each method's normalised MLU."""
    figure, every_axes = panels(len(groups), 4, 1.85, xscale="log")
    lines: dict[str, dict[str, Any]] = {
        method: {"color": look(method).colour, "linestyle": _DASHES[number % len(_DASHES)]}
        for number, method in enumerate(methods_in(groups))
    }
    for axes, (title, rows) in zip(every_axes, groups, strict=True):
        spans = []
        for method, own in rows.groupby("method", sort=False):
            if len(values := np.sort(succeeded(own)["normalized_mlu"].dropna())):
                shares = np.linspace(0, 1, len(values) + 1)
                axes.step(np.append(values[0], values), shares, where="post", **lines[str(method)])
                spans.append(span(own, "normalized_mlu", is_pooled=False))
        set_title(axes, title + failures_in(rows))
        axes.set(xlim=_limits(spans, "normalized_mlu"), xlabel=_AXES["normalized_mlu"])
        axes.set(ylim=(0, 1.02), ylabel="CDF")
        axes.grid()
        plain_log_ticks(axes.xaxis, 3 if len(groups) > 2 else 6)
    top_legend(figure, {legend_title(x, groups): Line2D([], [], **lines[x]) for x in lines})
    pooled = f" It pools {seeds_in(groups)} seeds." * (seeds_in(groups) > 1)
    return Plot(name, caption + pooled + marks_note(groups), figure)


def against(
    name: str, rows: pd.DataFrame, note: str, column: str, label: str, across: str = "seconds"
) -> Plot:
    """Return a panel for each setting, with each method's `column` against its time, or another."""
    is_normalised, is_timed = column.startswith("normalized"), across == "seconds"
    groups = settings(rows, marks=is_normalised)
    is_pooled = seeds_in(groups) > 1
    figure, every_axes = panels(len(groups), 2, 2.1, xlabel=_AXES[across], ylabel=label)
    keys: dict[str, Artist] = {}
    for axes, (title, own) in zip(every_axes, groups, strict=True):
        by_gurobi = []
        axes.set_xscale("log" if is_timed else "linear")
        for method, each in own.groupby("method", sort=False):
            style = look(str(method))
            by_gurobi += [style.title] * ("Gurobi" in solvers_in(each) and are_mixed(rows))
            x, y = (span(each, key, is_pooled) for key in (across, column))
            if x and y:
                if is_timed:  # Other columns vary so much that their lines would hide the points.
                    axes.hlines(y.middle, x.low, x.high, color="black", linewidth=0.6)
                    axes.vlines(x.middle, y.low, y.high, color="black", linewidth=0.6)
                size = 9 if style.marker == "*" else 6
                (keys[legend_title(str(method), groups)],) = axes.plot(
                    x.middle, y.middle, style.marker, color=style.colour, ms=size, **EDGE
                )
        solvers = f"\nby Gurobi: {', '.join(by_gurobi)}" * bool(by_gurobi)
        set_title(axes, title + failures_in(own) + solvers)
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.margins(0.08)
        low, high = axes.get_ylim()
        if high - low < _NARROWEST * high:  # or the axis would magnify rounding errors
            axes.set_ylim(high * (1 - _NARROWEST), high * (1 + _NARROWEST))
        axes.grid()
        if is_timed:
            plain_log_ticks(axes.xaxis)
    top_legend(figure, keys)
    what = f"median time; {span_note(groups, 'lines')}" if is_timed else f"mean {_AXES[across]}."
    note += (figure_note if is_normalised else training_note)(rows) + marks_note(groups)
    return Plot(name, f"Mean {label} against {what}{note}", figure)


def curves(name: str, groups: Groups, column: str, label: str, across: str) -> Plot:
    """Return a panel for each of `groups`, with a line along `place` for each `variant`."""
    figure, every_axes = panels(len(groups), 2 if len(groups) < 5 else 4, 2.0, xlabel=across)
    keys: dict[str, Artist] = {}
    for axes, (title, rows) in zip(every_axes, groups, strict=True):
        places = list(dict.fromkeys(rows["place"]))
        for method, every in rows.groupby("method", sort=False):
            variants = list(every.groupby("variant", sort=False))
            for dashes, (variant, own) in zip(cycle(_DASHES), variants):
                each = (own[own["place"] == place] for place in places)
                spans = enumerate(span(x, column, seeds_in(groups) > 1) for x in each)
                if not (found := {x: each for x, each in spans if each}):
                    continue
                style, (lows, middles, highs) = dot(str(method)), zip(*found.values(), strict=True)
                key = legend_title(str(method), groups) + f", {variant}" * (len(variants) > 1)
                axes.vlines([*found], lows, highs, color=style["color"], linewidth=0.6)
                (keys[key],) = axes.plot([*found], middles, ls=dashes, **style)
        axes.set_xticks(range(len(places)), [wrapped(text, 2.8 / len(places)) for text in places])
        set_title(axes, title + failures_in(rows))
        axes.grid()
    figure.supylabel(label, fontsize=7)
    top_legend(figure, keys)
    note = figure_note(pd.concat([rows for _, rows in groups])) * column.startswith("normalized")
    caption = f"Mean {label} by {across.partition(':')[0]}; {span_note(groups, 'vertical lines')}"
    return Plot(name, caption + note + marks_note(groups), figure)


def dot(method: str) -> dict[str, Any]:
    style = look(method)
    size = 6 if style.marker == "*" else 4
    return {"marker": style.marker, "color": style.colour, "ms": size, **EDGE}


def _limits(spans: list[Span | None], column: str) -> tuple[float, float]:
    """Return the ends of a log axis that holds `spans` and their marks, and for MLUs also 1."""
    values = [value for each in spans if each for value in each] or [1.0]
    low, high = min(values if column == "seconds" else [*values, 1.0]), max(values)
    margin = max((high / low) ** 0.07, 1.01)
    return low / margin, high * margin**1.5


def _mark_failure(
    axes: Axes, x: float, y: float, in_part: bool, colour: str = "black"
) -> dict[str, Artist]:
    """Mark a method that has failed, and return the legend's entry."""
    title, marker = list(_FAILED.items())[in_part]
    axes.plot(x, y, marker=marker, color=colour, **_FAILED_STYLE)
    return {title: Line2D([], [], marker=marker, color="black", **_FAILED_STYLE)}
