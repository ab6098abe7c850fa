"""What keeping to a few shortest paths costs, against the optimum over every route."""

import re
from collections.abc import Iterator

import pandas as pd

from experiments.views.axes import Plot
from experiments.views.cells import MLU, STRETCH, TIME
from experiments.views.plots import dots
from experiments.views.style import PAGE, naming
from experiments.views.summaries import figure_note, method_table, settings
from experiments.views.tables import Table

_FEW_PATHS = re.compile(r"ssdo-plus-k[0-9]+")


def routes(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    groups, label = settings(rows), "MLU over the optimum of every route"
    yield method_table(name, f"Mean {label}.", groups, MLU).transposed("network")
    text = "Median time for one matrix. Only the search for k shortest paths is left out."
    yield method_table(f"{name}_time", text, groups, TIME).transposed("network")
    text = "Mean path stretch: hops travelled, over those of shortest paths."
    yield method_table(f"{name}_stretch", text, groups, STRETCH).transposed("network")
    few = rows[rows["method"].str.fullmatch(_FEW_PATHS)]
    shown = few if len(few) and not naming().chosen_methods else rows
    yield dots(name, f"{label}.{figure_note(rows)}", settings(shown, marks=True), PAGE, label)
