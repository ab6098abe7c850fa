"""The experiments about how a solve goes: convergence, hot starts and the deadlock."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.views import summaries
from experiments.views.plots import Plot, bars, top_legend
from experiments.views.style import COLOURS, COLUMN, PAGE, look
from experiments.views.summaries import bound_note, cell, mean_mlu, settings, succeeded
from experiments.views.tables import Table
from ssdo.arrays import FloatArray
from ssdo.text.escaping import printable

_TIMES = np.linspace(0, 1, 201)
_DASHES = ("-", "--", "-.", ":")
_UNRECORDED = "not recorded"
_UNRECORDED_NOTE = " Solves that record only their start and their end have no curve."


def error_reduction(rows: pd.DataFrame) -> FloatArray:
    """Return, for each row that had an error to remove, the share removed at each of `_TIMES`."""
    curves = []
    for history, reference in rows.loc[rows["history"] != "", ["history", "reference"]].to_numpy():
        seconds, mlu = np.array(json.loads(history)).T
        if mlu[0] > reference * (1 + 1e-6):
            seconds -= seconds[0]
            reached = np.searchsorted(seconds, _TIMES * seconds[-1], side="right") - 1
            curves.append((mlu[0] - mlu[reached]) / (mlu[0] - reference))
    return np.array(curves).reshape(-1, len(_TIMES))


def _has_only_ends(rows: pd.DataFrame) -> bool:
    """Whether no history has a point between its start and its end, as after one compiled call."""
    return all(len(json.loads(history)) <= 2 for history in rows["history"] if history)


def convergence(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    methods, body, keys = list(dict.fromkeys(rows["method"])), [], {}
    figure = Figure(figsize=(PAGE if len(methods) > 1 else COLUMN, 2.5))
    for place, method in enumerate(methods, 1):
        axes, title = figure.add_subplot(1, len(methods), place), look(method).title
        for number, (setting, own) in enumerate(settings(rows, marks=True)):
            own = own[own["method"] == method]
            if not len(curves := 100 * error_reduction(succeeded(own))):
                body.append([setting, title, *[summaries.failure_of(own) or "–"] * 4])
                continue
            mean, colour = curves.mean(axis=0), COLOURS[number % len(COLOURS)]
            if _has_only_ends(succeeded(own)):
                body.append([setting, title, *[_UNRECORDED] * 3, f"{mean[-1]:.1f}%"])
                continue
            body.append([setting, title, *(f"{mean[at]:.1f}%" for at in (50, 100, 150, 200))])
            (keys[setting],) = axes.plot(_TIMES, mean, _DASHES[number % 4], color=colour)
            quartiles = np.percentile(curves, (25, 75), axis=0)
            axes.fill_between(_TIMES, quartiles[0], quartiles[1], color=colour, alpha=0.15, lw=0)
        axes.set(title=printable(title), xlabel="normalised time", ylabel="error reduction (%)")
        axes.set(xlim=(0, 1), ylim=(-2, 102))
        axes.grid()
    top_legend(figure, keys, min(len(methods), 2))
    caption = "The share of the starting error removed, by the share of the time after set-up."
    caption += _UNRECORDED_NOTE if any(_UNRECORDED in line for line in body) else ""
    header = ["topology", "method", "25%", "50%", "75%", "100%"]
    yield Table(name, caption + bound_note(rows), header, body)
    spread = " Lines are means; bands hold the middle half of the snapshots."
    yield Plot(name, caption + spread + bound_note(rows), figure)


def hot_start(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    whole = rows[~rows["method"].str.contains("@")]
    if len(whole):
        yield summaries.mlu_table(f"{name}_mlu", whole)
        yield summaries.time_table(f"{name}_time", whole)
        caption = (
            "Hot and cold starts; plain SSDO starts cold. A hot start's time includes DOTE-m's."
        )
        groups = settings(whole, "\n", marks=True)
        yield bars(f"{name}_mlu", caption + bound_note(whole), groups, "normalized_mlu")
        yield bars(f"{name}_time", caption, settings(whole, "\n"), "seconds")
    budgets = [method for method in dict.fromkeys(rows["method"]) if "@" in method]
    body = [
        [
            title,
            str(snapshot),
            *(cell(each[each["method"] == method], mean_mlu) for method in budgets),
        ]
        for title, own in settings(rows[rows["method"].isin(budgets)])
        for snapshot, each in own.groupby("snapshot")
    ]
    if body:
        parts = (method.partition("@") for method in budgets)
        header = [
            "topology",
            "snapshot",
            *(f"{look(base).title}, {limit} s" for base, _, limit in parts),
        ]
        caption = "Normalised MLU when the solve that follows the start is stopped early."
        yield Table(f"{name}_early", caption + bound_note(rows), header, body)


def deadlock(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    columns = {
        "MLU": lambda own: f"{own['mlu'].mean():.4f}",
        "normalised": mean_mlu,
        "proven bound": lambda own: summaries.digits(own["lower_bound"].mean(), 4),
    }
    body = [
        [title, look(str(method)).title, *(cell(each, summary) for summary in columns.values())]
        for title, own in settings(rows)
        for method, each in own.groupby("method", sort=False)
    ]
    caption = "With every pair on its detour, no single pair can lower the MLU."
    yield Table(name, caption + bound_note(rows), ["topology", "method", *columns], body)
