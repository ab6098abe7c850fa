"""The view of every study that is not the paper's. Its YAML lists what to `show`, by name."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import pandas as pd

from baselines.rounding import RULES
from experiments.views import cells, plots
from experiments.views.axes import Plot
from experiments.views.cells import Measure, decimals
from experiments.views.comparisons import mlu_bars
from experiments.views.estimates import Estimate, written
from experiments.views.lineup import lineups
from experiments.views.style import PAGE, look
from experiments.views.summaries import (
    Groups,
    figure_note,
    method_table,
    methods_in,
    setting_title,
    settings,
)
from experiments.views.tables import Table
from ssdo.objectives.base import Objective
from ssdo.objectives.catalogue import DEFAULT, objective_named

_MOST_COLUMNS = 5  # With more settings, a table has a row for each, and a column for each method.
# What a curve runs along: the part of a scenario's name that varies, and the axis's label.
_AXES = {
    "load": (r"load ([^,]+)", "load: the least MLU if all demand were sent"),
    "failures": (r"([^,]+ failed[^,]*(?:, blind)?)", "failed links"),
    "group_size": (r"groups of ([0-9]+)", "group size"),
}
_RULE = rf", ({'|'.join(RULES)})$"


def _of(column: str, show: Callable, statistic: str | Callable = "mean") -> tuple[str, Measure]:
    return column, Measure(lambda rows: rows[column].agg(statistic), show)


def _percent(found: Estimate) -> str:
    return f"{written(Estimate(100 * found.value, found.margin and 100 * found.margin), 2)}%"


_TABLES: dict[str, tuple[str, str, Measure]] = {
    "time": ("Median time from a matrix to split ratios.", "seconds", cells.TIME),
    "solver_time": ("Median time inside the LP solver.", "solver_seconds", cells.SOLVER_TIME),
    "training_time": (
        "Time to train, and to choose settings.",
        *_of("training_seconds", cells.as_time, "max"),
    ),
    "p99": (
        "The 99th percentile of the normalised MLU.",
        *_of("normalized_mlu", decimals(3), lambda values: values.quantile(0.99)),
    ),
    "worst": ("The worst normalised MLU.", *_of("normalized_mlu", decimals(3), "max")),
    "stretch": (
        "Mean path stretch: hops travelled, over those of the shortest candidate paths.",
        *_of("stretch", decimals(3)),
    ),
    "satisfied": (
        "Mean share of the demand that is satisfied, once overloads have been cut.",
        "satisfied",
        Measure(lambda rows: rows["satisfied"].mean(), _percent, maximises=True),
    ),
    "cut": (
        "Mean share of the demand that a method sent, and the evaluator had to cut.",
        *_of("cut_share", _percent),
    ),
    "entries": ("Mean table entries at the fullest source.", *_of("most_entries", decimals(0))),
    "moved": (
        "Mean share of the traffic that moves from one snapshot to the next.",
        *_of("moved", _percent),
    ),
    "changed": ("Mean count of the pairs whose splits change.", *_of("changed_pairs", decimals(1))),
}
INSTALLED = ("entries", "moved", "changed")  # shown under any view, where the scenario has them


def show(name: str, rows: pd.DataFrame, items: Sequence[str] = ()) -> Iterator[Table | Plot]:
    """Yield the `items`, or else what suits the objective and the scenarios of `rows`."""
    for item in items or _usual(rows):
        yield from ITEMS[item](name, rows)


def _objective(rows: pd.DataFrame) -> Objective:
    return objective_named(rows["objective"].iloc[0])


def _usual(rows: pd.DataFrame) -> list[str]:
    objective = _objective(rows)
    curves = [f"by_{axis}" for axis in _AXES if _varying(rows, axis)]
    figures = curves or ["bars" if objective is DEFAULT else "by_time"]
    if objective.may_drop:
        return ["satisfied", "time", "score", "cut", *figures]
    return ["score", "time", *figures]


def _fitted(table: Table) -> Table:
    return table.transposed("setting") if len(table.header) > _MOST_COLUMNS + 1 else table


def _table(item: str, name: str, rows: pd.DataFrame) -> Iterator[Table]:
    """A table with nothing in it but zeros is left out."""
    caption, column, measure = _TABLES[item]
    if (rows[column].round(9) > 0).any():
        yield _fitted(method_table(f"{name}_{item}", caption, settings(rows), measure))


def _score(name: str, rows: pd.DataFrame) -> Iterator[Table]:
    objective = _objective(rows)
    measure = cells.MLU._replace(
        of=lambda own: own["normalized_score"].mean(), maximises=objective.maximises
    )
    name += "_mlu" if objective is DEFAULT else "_score"
    caption = f"Mean {objective.label} over the optimum."
    yield _fitted(method_table(name, caption, settings(rows), measure, spread=True))


def _chosen(name: str, rows: pd.DataFrame) -> Iterator[Table]:
    def commonest(own: pd.DataFrame) -> str:
        choices = Counter(cells.succeeded(own).drop_duplicates(["seed", "chosen"])["chosen"])
        text, count = next(iter(choices.most_common(1)), ("", 0))
        return (text or "–") + f" (in {count} of {choices.total()} seeds)" * (len(choices) > 1)

    groups = settings(rows)
    body = [
        [look(method).title, *(commonest(own[own["method"] == method]) for _, own in groups)]
        for method in methods_in(groups)
        if rows["chosen"][rows["method"] == method].any()
    ]
    if body:
        header = ["method", *(title for title, _ in groups)]
        yield Table(f"{name}_chosen", "Settings chosen on validation snapshots.", header, body)


def _shown(rows: pd.DataFrame) -> tuple[pd.DataFrame, str, str]:
    """Return `rows` with the column that figures show, and its name and label."""
    if (objective := _objective(rows)).may_drop:
        return rows.assign(percent=100 * rows["satisfied"]), "percent", "satisfied demand (%)"
    return rows, "normalized_score", f"{objective.label} over the optimum"


def _dots(name: str, rows: pd.DataFrame) -> Iterator[Plot]:
    caption, groups = "Normalised MLU." + figure_note(rows), settings(rows, marks=True)
    yield plots.dots(name, caption, groups, PAGE, "normalised MLU")


def _cdf(name: str, rows: pd.DataFrame) -> Iterator[Plot]:
    caption = "The distribution of normalised MLU over the snapshots." + figure_note(rows)
    yield plots.distributions(f"{name}_cdf", caption, settings(rows, marks=True))


def _by_time(name: str, rows: pd.DataFrame) -> Iterator[Plot]:
    rows, column, label = _shown(rows)
    parts = list(lineups(name, rows, timed=True))  # Points do not crowd a figure as bars do.
    own = rows[rows.index.isin(pd.concat([part.rows for part in parts]).index)]
    yield plots.against(name, own, parts[0].note, column, label)


def _against(across: str, name: str, rows: pd.DataFrame) -> Iterator[Plot]:
    rows, column, label = _shown(rows)
    if rows[across].notna().any():
        yield plots.against(f"{name}_by_{across}", rows, "", column, label, across)


def _varying(rows: pd.DataFrame, axis: str) -> Groups:
    """Return the settings that differ only along `axis`, with the columns `place` and `variant`."""
    names, part = rows["scenario"].str.replace(_RULE, "", regex=True), f"(?:^|, ){_AXES[axis][0]}"
    rows = rows.assign(
        place=names.str.extract(part)[0].fillna("none").str.strip(),
        variant=rows["scenario"].str.extract(_RULE)[0].fillna(""),
        rest=names.str.replace(part, "", regex=True).replace("base", ""),
    )
    plain = rf"^({re.escape(_objective(rows).name)})?(, )?"
    return [
        (", ".join(filter(None, (setting_title(own), re.sub(plain, "", str(rest))))), own)
        for (_, rest), own in rows.groupby(["topology", "rest"], sort=False)
        if own["place"].nunique() > 1
    ]


def _curves(axis: str, name: str, rows: pd.DataFrame) -> Iterator[Plot]:
    rows, column, label = _shown(rows)
    if groups := _varying(rows, axis):
        yield plots.curves(f"{name}_by_{axis}", groups, column, label, _AXES[axis][1])


ITEMS: dict[str, Callable[[str, pd.DataFrame], Iterator[Table | Plot]]] = {
    "score": _score,
    **{item: partial(_table, item) for item in _TABLES},
    "chosen": _chosen,
    "bars": lambda name, rows: mlu_bars(f"{name}_mlu", "Normalised MLU.", rows),
    "dots": _dots,
    "cdf": _cdf,
    "by_time": _by_time,
    **{f"by_{column}": partial(_against, column) for column in ("stretch", "moved")},
    **{f"by_{axis}": partial(_curves, axis) for axis in _AXES},
}
