"""How the methods fare on matrices that they have not seen."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.views.comparisons import compare
from experiments.views.plots import Plot, plain_log_ticks, top_legend
from experiments.views.style import COLUMN, PAGE, look
from experiments.views.summaries import (
    bound_note,
    cell,
    duration,
    failure_of,
    median_time,
    settings,
    succeeded,
)
from experiments.views.tables import Table
from ssdo.text.escaping import printable

_LEARNED = ("dote", "figret")
_DASHES = {"ssdo-window": "-", "ssdo-last": ":", "dote": "--", "figret": "-."}


def _normalised(statistic: Callable[[pd.Series], float]) -> Callable[[pd.DataFrame], str]:
    return lambda rows: f"{statistic(rows['normalized_mlu']):.3f}"


def _training(rows: pd.DataFrame) -> str:
    seconds = rows["training_seconds"].dropna()
    return duration(seconds.max()) if len(seconds) else "–"


_COLUMNS: dict[str, Callable[[pd.DataFrame], str]] = {
    "99th percentile": _normalised(lambda values: values.quantile(0.99)),
    "worst": _normalised(pd.Series.max),
    "time a decision": median_time,
    "training time": _training,
    "chosen on validation": lambda rows: "; ".join(dict.fromkeys(rows["chosen"])) or "–",
}


def forecast(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    if not rows["scenario"].str.startswith("unseen").all():
        yield from compare(name, rows)
        return
    plain = rows["scenario"].str.removeprefix("unseen").str.removeprefix(", ").replace("", "base")
    groups, body = settings(rows.assign(scenario=plain), marks=True), []
    for title, own in groups:
        for method, its in own.groupby("method", sort=False):
            good = succeeded(its)
            mean = cell(its, lambda part: f"{part['normalized_mlu'].mean():.4f}")
            rest = [summary(good) if len(good) else "–" for summary in _COLUMNS.values()]
            body.append([title, look(str(method)).title, mean, *rest])
    caption = (
        "MLU over the optimum, on snapshots that the method has not seen. The time a decision is "
        "the median. Training includes the choice of settings." + bound_note(rows)
    )
    yield Table(name, caption, ["traffic", "method", "mean", *_COLUMNS], body)
    caption = (
        "The method with the least mean, and how far the next is behind, on the snapshots that all "
        "the methods with any result have routed."
    )
    header = ["traffic", "snapshots", "best", "next", "behind by"]
    yield Table(f"{name}_best", caption, header, [[title, *_ranking(own)] for title, own in groups])
    yield _plot(name, groups, bound_note(rows))


def _ranking(rows: pd.DataFrame) -> list[str]:
    scores = succeeded(rows).pivot(index="snapshot", columns="method", values="normalized_mlu")
    means = (shared := scores.dropna()).mean().dropna().sort_values(kind="stable")
    titles = [look(each).title + " (learned)" * (each in _LEARNED) for each in means.index[:2]]
    lead = [f"{means.iloc[1] / means.iloc[0] - 1:.2%}"] if len(means) > 1 else []
    return [f"{len(shared):,}", *[*titles, *lead, "–", "–", "–"][:3]]


def _plot(name: str, groups: list[tuple[str, pd.DataFrame]], note: str) -> Plot:
    columns = min(len(groups), 2)
    lines, keys = -(-len(groups) // columns), {}
    figure = Figure(figsize=(PAGE if columns > 1 else COLUMN, 0.4 + 2.0 * lines))
    for place, (title, own) in enumerate(groups):
        axes = figure.add_subplot(lines, columns, place + 1, xscale="log", yscale="log")
        failed = []
        for method, its in own.groupby("method", sort=False):
            style, values = look(str(method)), np.sort(succeeded(its)["normalized_mlu"].dropna())
            failed += [f"× {style.title}: {failure_of(its)}"] * bool(failure_of(its))
            if len(values):
                (keys[style.title],) = axes.step(
                    np.append(1.0, values),
                    np.append(100.0, 100 * np.arange(len(values), 0, -1) / len(values)),
                    color=style.colour,
                    linestyle=_DASHES.get(str(method), "-"),
                    marker=style.marker,
                    markevery=[-1],
                    markersize=4,
                )
        axes.set(xlabel="MLU over the optimum", ylabel="snapshots at or above this, %")
        axes.set_title(printable(title))
        axes.set_xlim(left=1.0)
        text = "\n".join(map(printable, failed))
        axes.text(0.98, 0.98, text, ha="right", va="top", transform=axes.transAxes)
        axes.grid()
        plain_log_ticks(axes.xaxis)
        plain_log_ticks(axes.yaxis)
    top_legend(figure, keys, 6 if columns > 1 else 3)
    caption = (
        "The share of unseen snapshots on which each method is at least so far above the optimum. "
        "Lower and to the left is better, and each line ends at its worst snapshot."
    )
    return Plot(name, caption + note, figure)
