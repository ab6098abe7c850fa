"""What keeping to a few shortest paths costs, against the optimum over every route."""

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from experiments.views.plots import Plot, plain_log_ticks, top_legend
from experiments.views.style import PAGE, look
from experiments.views.summaries import (
    bound_note,
    failure_of,
    mean_mlu,
    median_time,
    method_table,
    settings,
    succeeded,
)
from experiments.views.tables import Table
from ssdo.text.escaping import printable

_FEW_PATHS = re.compile(r"ssdo-plus-k[0-9]+")
_MARKS: dict[str, Any] = {"mec": "black", "mew": 0.4, "ms": 4}


def routes(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    groups, caption = settings(rows), "Mean MLU over the optimum of every route." + bound_note(rows)
    yield method_table(name, caption, groups, mean_mlu).transposed("network")
    text = "Median time for one matrix. Only the search for k shortest paths is left out."
    yield method_table(f"{name}_time", text, groups, median_time).transposed("network")
    text = "Mean path stretch: hops travelled, over those of shortest paths."
    stretch = method_table(
        f"{name}_stretch", text, groups, lambda own: f"{own['stretch'].mean():.3f}"
    )
    yield stretch.transposed("network")
    few = rows[rows["method"].str.fullmatch(_FEW_PATHS)]
    yield _plot(name, caption, few if len(few) else rows)


def _plot(name: str, caption: str, rows: pd.DataFrame) -> Plot:
    groups, keys = settings(rows, marks=True), {}
    figure = Figure(figsize=(PAGE, 1.0 + 0.24 * len(groups)))
    axes = figure.add_subplot(xscale="log", xlabel="MLU over the optimum of every route")
    methods, titles = list(dict.fromkeys(rows["method"])), []
    for place, (title, own) in enumerate(groups):
        titles.append(printable(title + f", × {failure_of(own)}" * bool(failure_of(own))))
        for number, style in enumerate(map(look, methods)):
            good = succeeded(own[own["method"] == methods[number]])
            if len(values := good["normalized_mlu"].dropna()):
                shift = (number + 0.5) / len(methods) - 0.5  # so that ties all show
                point = values.mean(), place + 0.6 * shift
                (keys[style.title],) = axes.plot(*point, style.marker, c=style.colour, **_MARKS)
    axes.axvline(1.0, color="black", linewidth=0.6, zorder=1)
    axes.set_yticks(range(len(groups)), titles)
    axes.set_ylim(len(groups) - 0.4, -0.6)
    axes.grid()
    plain_log_ticks(axes.xaxis)
    top_legend(figure, keys, 5)
    return Plot(name, caption, figure)
