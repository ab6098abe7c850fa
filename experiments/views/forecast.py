"""How the methods fare on matrices that they have not seen."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments.views.axes import Plot, panels, plain_log_ticks, set_title, top_legend
from experiments.views.cells import (
    MLU,
    TIME,
    Measure,
    as_time,
    cell,
    decimals,
    marked,
    succeeded,
    training_marks,
)
from experiments.views.comparisons import compare
from experiments.views.estimates import POINT, most_seeds, over_seeds, written
from experiments.views.floors import steps_of
from experiments.views.plots import failures_in, legend_title, marks_note
from experiments.views.style import look
from experiments.views.summaries import Groups, figure_note, settings
from experiments.views.tables import Table, mark_best

_DASHES = {"ssdo-window": "-", "ssdo-last": ":", "dote": "--", "figret": "-."}
_MEASURES = {
    "99th percentile": Measure(lambda rows: rows["normalized_mlu"].quantile(0.99), decimals(3)),
    "worst": Measure(lambda rows: rows["normalized_mlu"].max(), decimals(3)),
    "time a decision": TIME,
    "training time": Measure(lambda rows: rows["training_seconds"].max(), as_time),
}


def forecast(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    if not rows["scenario"].str.startswith("unseen").all():
        yield from compare(name, rows)
        return
    plain = rows["scenario"].str.removeprefix("unseen").str.removeprefix(", ").replace("", "base")
    groups, body = settings(rows.assign(scenario=plain), marks=True), []
    seeds = most_seeds(rows)
    for title, own in groups:
        lines = [_line(str(each), its, seeds) for each, its in own.groupby("method", sort=False)]
        for column in list(zip(*lines, strict=True))[1:-2]:
            mark_best(column)
        body += [[title, *line] for line in lines]
    caption = (
        "MLU over the optimum, on snapshots that the method has not seen. The time a decision is "
        "the median. Training includes the choice of settings."
    )
    header = ["traffic", "method", "mean", *_MEASURES, "chosen on validation"]
    yield Table(name, caption, header, body)
    caption = (
        "The method with the least mean, and how far the next is behind, on the snapshots that all "
        "the methods with any result have routed."
    )
    caption += " ± gives the 95% interval over the seeds." * (seeds > 1)
    header = ["traffic", "snapshots", "best", "next", "behind by"]
    yield Table(f"{name}_best", caption, header, [[title, *_ranking(own)] for title, own in groups])
    pooled = f" A line has the snapshots of all {seeds} seeds." * (seeds > 1)
    yield _plot(name, groups, pooled + figure_note(rows))


def _line(method: str, rows: pd.DataFrame, seeds: int) -> list[str]:
    """The first figure carries the marks, and the count of seeds, for the whole line."""
    good = succeeded(rows)
    unmarked = good.assign(training_steps=np.nan, training_stop="")
    rest = [cell(unmarked, measure) for measure in _MEASURES.values()]
    for each in rest:
        each.notes = ()
    return [look(method).title, cell(rows, MLU, seeds), *rest, _chosen(good)]


def _chosen(rows: pd.DataFrame) -> str:
    """Return the settings that most seeds chose. The rows have each seed's own."""
    choices = Counter(rows.drop_duplicates(["seed", "chosen"])["chosen"])
    if len(choices) < 2:
        return next(iter(choices), "") or "–"
    ((text, count),) = choices.most_common(1)
    return f"{text} (in {count} of {choices.total()} seeds)"


def _ranking(rows: pd.DataFrame) -> list[str]:
    good = succeeded(rows)
    shared = good.pivot(index=POINT, columns="method", values="normalized_mlu").dropna()
    by_seed = shared.groupby("seed", dropna=False).mean()
    ranked, titles = by_seed.mean().dropna().sort_values(kind="stable").index[:2], []
    for method in ranked:
        own = good[good["method"] == method]
        title = look(method).title + " (learned)" * bool(steps_of(own).notna().any())
        titles.append(marked(title, training_marks(own)))
    lead = []
    if len(ranked) > 1:
        behind = over_seeds(100 * (by_seed[ranked[1]] / by_seed[ranked[0]] - 1))
        lead.append(f"{written(behind, 2)}%")
    count = shared.index.get_level_values("snapshot").nunique()
    return [f"{count:,}", *[*titles, *lead, "–", "–", "–"][:3]]


def _plot(name: str, groups: Groups, note: str) -> Plot:
    figure, every_axes = panels(len(groups), 2, 2.0, xscale="log", yscale="log")
    keys = {}
    for axes, (title, own) in zip(every_axes, groups, strict=True):
        for method, its in own.groupby("method", sort=False):
            style, values = look(str(method)), np.sort(succeeded(its)["normalized_mlu"].dropna())
            if len(values):
                (keys[legend_title(str(method), groups)],) = axes.step(
                    np.append(1.0, values),
                    np.append(100.0, 100 * np.arange(len(values), 0, -1) / len(values)),
                    color=style.colour,
                    linestyle=_DASHES.get(str(method), "-"),
                    marker=style.marker,
                    markevery=[-1],
                    markersize=4,
                )
        axes.set(xlabel="MLU over the optimum", ylabel="snapshots at or above this, %")
        set_title(axes, title + failures_in(own))
        axes.set_xlim(left=1.0)
        axes.grid()
        plain_log_ticks(axes.xaxis)
        plain_log_ticks(axes.yaxis)
    top_legend(figure, keys)
    caption = (
        "The share of unseen snapshots on which each method is at least so far above the optimum. "
        "Lower and to the left is better, and each line ends at its worst snapshot."
    )
    return Plot(name, caption + note + marks_note(groups), figure)
