"""The experiments about how a solve goes: convergence, hot starts and the deadlock."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from experiments.views import summaries
from experiments.views.axes import Plot, panels, set_title, top_legend
from experiments.views.cells import (
    MLU,
    Measure,
    cell,
    decimals,
    failure_of,
    marked,
    significant,
    succeeded,
    training_marks,
)
from experiments.views.claims import EARLY, HALF_TIME
from experiments.views.comparisons import mlu_bars, time_bars
from experiments.views.estimates import duration, most_seeds, over_seeds, written
from experiments.views.style import COLOURS, in_order, look, untagged
from experiments.views.summaries import figure_note, settings
from experiments.views.tables import Table
from ssdo.arrays import FloatArray

_TIMES = np.linspace(0, 1, 201)
# The paper stops after 0, 3, 5 and 10 s, where a whole solve takes it 18 s.
_LIMITS, _CASES = (0, 3 / 18, 5 / 18, 10 / 18, 1), 8
_NO_ERROR = 1e-6  # A start this near its reference is optimal, to an LP's tolerance.
_DASHES = ("-", "--", "-.", ":")
_UNRECORDED = "not recorded"
_UNRECORDED_NOTE = " Solves that record only their start and their end have no curve."


def _mlus_at(history: str, shares: ArrayLike) -> FloatArray:
    """Return the MLU that a solve had reached after each of `shares` of its time."""
    seconds, mlu = np.array(json.loads(history)).T
    seconds -= seconds[0]
    reached: FloatArray = mlu[
        np.searchsorted(seconds, np.multiply(shares, seconds[-1]), "right") - 1
    ]
    return reached


def _error_removed(history: str, reference: float, shares: ArrayLike) -> FloatArray:
    """Return the share of the starting error that is gone at each of `shares`, or NaN for none."""
    start = _mlus_at(history, 0)
    error = start - reference if start > reference * (1 + _NO_ERROR) else np.nan
    return (start - _mlus_at(history, shares)) / error


def _histories(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.loc[rows["history"] != "", ["history", "reference"]]


def error_reduction(rows: pd.DataFrame) -> FloatArray:
    """Return, for each row that had an error to remove, the share removed at each of `_TIMES`."""
    solves = _histories(rows).to_numpy()
    curves = [_error_removed(history, reference, _TIMES) for history, reference in solves]
    return np.reshape([curve for curve in curves if not np.isnan(curve[0])], (-1, len(_TIMES)))


def with_milestones(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the columns by which the paper's claims on convergence and early stops are judged."""
    solves = _histories(rows)
    figures = [
        (_error_removed(history, reference, 0.5) / 0.5, np.divide(*_mlus_at(history, _LIMITS[:2])))
        for history, reference in solves.to_numpy()
    ]
    return rows.join(pd.DataFrame(figures, solves.index, [HALF_TIME, EARLY], float))


def _has_only_ends(rows: pd.DataFrame) -> bool:
    """Whether no history has a point between its start and its end, as after one compiled call."""
    return all(len(json.loads(history)) <= 2 for history in rows["history"] if history)


def _removed_by_quarter(rows: pd.DataFrame) -> list[str]:
    """Return the share of the error removed after each quarter of the time."""
    curves = (error_reduction(own) for _, own in rows.groupby("seed", dropna=False))
    means = np.array([100 * each.mean(axis=0) for each in curves if len(each)])
    shares = [f"{written(over_seeds(means[:, at]), 1)}%" for at in (50, 100, 150, 200)]
    return [*[_UNRECORDED] * 3, shares[-1]] if _has_only_ends(rows) else shares


def convergence(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    methods, body, keys = in_order(rows["method"]), [], {}
    figure, every_axes = panels(len(methods), 3, 2.1)
    for axes, method in zip(every_axes, methods, strict=True):
        for number, (setting, every) in enumerate(settings(rows, marks=True)):
            good = succeeded(own := every[every["method"] == method])
            title = marked(look(method).title, training_marks(good))
            if not len(curves := 100 * error_reduction(good)):
                body.append([setting, title, *[failure_of(own) or "–"] * 4])
                continue
            body.append([setting, title, *_removed_by_quarter(good)])
            if not _has_only_ends(good):
                colour, dashes = COLOURS[number % len(COLOURS)], _DASHES[number % 4]
                (keys[setting],) = axes.plot(_TIMES, curves.mean(axis=0), dashes, color=colour)
                low, high = np.percentile(curves, (25, 75), axis=0)
                axes.fill_between(_TIMES, low, high, color=colour, alpha=0.15, lw=0)
        set_title(axes, look(method).title)
        axes.set(xlabel="normalised time", ylabel="error reduction (%)")
        axes.set(xlim=(0, 1), ylim=(-2, 102))
        axes.grid()
    top_legend(figure, keys)
    caption = "The share of the starting error removed, by the share of the time after set-up."
    caption += _UNRECORDED_NOTE if any(_UNRECORDED in line for line in body) else ""
    pooled = " ± gives the 95% interval over the seeds." * (most_seeds(rows) > 1)
    header = ["topology", "method", "25%", "50%", "75%", "100%"]
    yield Table(name, caption + pooled + figure_note(rows), header, body)
    spread = " Lines are means; bands hold the middle half of the snapshots."
    yield Plot(name, caption + spread + figure_note(rows), figure)


def hot_start(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    yield summaries.mlu_table(f"{name}_mlu", rows)
    yield summaries.time_table(f"{name}_time", rows)
    caption = "Starts from DOTE-m's routing, whose time counts, beside SSDO from cold."
    yield from mlu_bars(f"{name}_mlu", caption, rows)
    yield from time_bars(f"{name}_time", caption, rows)
    yield from _early_by_history(f"{name}_early", rows)


def _early_by_history(name: str, rows: pd.DataFrame) -> Iterator[Table]:
    hot = succeeded(rows[rows["method"].map(untagged) == "ssdo-hot"])
    body = []
    for title, own in settings(hot, marks=True):
        for case in own.head(_CASES).to_dict("records"):
            mlus = _mlus_at(case["history"], _LIMITS) / case["reference"]
            seconds = np.ptp([at for at, _ in json.loads(case["history"])])
            figures = (f"{mlu:.4f}" for mlu in mlus)
            body.append([title, str(case["snapshot"]), *figures, duration(seconds)])
    caption = (
        "Normalised MLU of the first hot starts, after each share of the time that follows "
        "DOTE-m's. The shares are the paper's limits, over the time of its whole solve."
    )
    if body:
        header = ["topology", "snapshot", *(f"{share:.0%}" for share in _LIMITS), "whole time"]
        yield Table(name, caption + figure_note(hot), header, body)


def deadlock(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    columns = {
        "MLU": Measure(lambda own: own["mlu"].mean(), decimals(4)),
        "normalised": MLU,
        "proven bound": Measure(lambda own: own["lower_bound"].mean(), significant(4)),
    }
    body = [
        [title, look(str(method)).title, *(cell(each, measure) for measure in columns.values())]
        for title, own in settings(rows)
        for method, each in own.groupby("method", sort=False)
    ]
    caption = "With every pair on its detour, no single pair can lower the MLU."
    yield Table(name, caption, ["topology", "method", *columns], body)
