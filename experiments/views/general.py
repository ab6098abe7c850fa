"""The view of every study that is not the paper's. Its YAML lists what to `show`, by name."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import pandas as pd

from baselines.rounding import RULES
from experiments.views import cells, plots
from experiments.views.axes import Plot
from experiments.views.cells import Measure, decimals, significant
from experiments.views.comparisons import mlu_bars
from experiments.views.estimates import Estimate, written
from experiments.views.lineup import lineups
from experiments.views.style import PAGE, Quantity, look, objective_of
from experiments.views.summaries import (
    Groups,
    figure_note,
    method_table,
    methods_in,
    setting_title,
    settings,
)
from experiments.views.tables import Table
from experiments.views.worth import worth_table
from ssdo import InputError
from ssdo.problems.base import Objective
from ssdo.problems.catalogue import DEFAULT

_MOST_COLUMNS = 5  # With more settings, a table has a row for each, and a column for each method.
# What a curve runs along: the part of a scenario's name that varies, and the axis's label.
_AXES = {
    "load": (r"load ([^,]+)", "load: the least MLU if all demand were sent"),
    "failures": (r"([^,]+ failed[^,]*(?:, blind)?)", "failed links"),
    "group_size": (r"groups of ([0-9]+)", "group size"),
    "error": (r"error ([^,]+)", "the spread of the error"),
    "period": (r"every ([^,]+) s", "period (s)"),
}
_PERCENTILE = re.compile(r"p([0-9]{1,2}(?:\.[0-9]+)?|100)")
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
    "stale": (
        "Mean share of the time in which the routing in force was made for an earlier snapshot.",
        *_of("stale_share", _percent),
    ),
    "entries": ("Mean table entries at the fullest source.", *_of("most_entries", decimals(0))),
    "moved": (
        "Mean share of the traffic that moves from one snapshot to the next.",
        *_of("moved", _percent),
    ),
    "changed": ("Mean count of the pairs whose splits change.", *_of("changed_pairs", decimals(1))),
}
INSTALLED = ("entries", "moved", "changed")  # shown under any view, where the scenario has them


def checked_items(items: Sequence[object]) -> tuple[str, ...]:
    for item in map(str, items):
        if item not in ITEMS and not _PERCENTILE.fullmatch(item):
            cure = f"choose from {', '.join(ITEMS)}, or a percentile such as p99"
            raise InputError(f"there is no table or figure called {item!r}; {cure}")
    return tuple(map(str, items))


def show(name: str, rows: pd.DataFrame, items: Sequence[str] = ()) -> Iterator[Table | Plot]:
    """Yield the `items`, or else what suits the objective and the scenarios of `rows`."""
    for item in items or _usual(rows):
        if item in ITEMS:
            yield from ITEMS[item](name, rows)
        else:
            yield from _percentiles(name, rows, _scored(rows), [item])


def show_metric(
    name: str, rows: pd.DataFrame, metric: Quantity, items: Sequence[str]
) -> Iterator[Table | Plot]:
    """Yield its mean, any percentiles among the `items`, and its figures."""
    yield _means(name, rows, metric)
    yield from _percentiles(name, rows, metric, items)
    for item in _usual_figures(rows) or ["by_time"]:
        yield from _FIGURES[item](name, rows, metric)


def _objective(rows: pd.DataFrame) -> Objective | Quantity:
    return objective_of(rows["objective"].iloc[0])


def _usual_figures(rows: pd.DataFrame) -> list[str]:
    return [f"by_{axis}" for axis in _AXES if _varying(rows, axis)]


def _usual(rows: pd.DataFrame) -> list[str]:
    objective = _objective(rows)
    figures = _usual_figures(rows) or ["bars" if objective is DEFAULT else "by_time"]
    if objective.may_drop:
        return ["satisfied", "time", "score", "cut", "worth", *figures]
    return ["score", "time", "worth", *figures]


def _fitted(table: Table) -> Table:
    return table.transposed("setting") if len(table.header) > _MOST_COLUMNS + 1 else table


def _table(item: str, name: str, rows: pd.DataFrame) -> Iterator[Table]:
    """A table with nothing in it but zeros is left out."""
    caption, column, measure = _TABLES[item]
    if (rows[column].round(9) > 0).any():
        yield _fitted(method_table(f"{name}_{item}", caption, settings(rows), measure))


def _scored(rows: pd.DataFrame) -> Quantity:
    """A user's own objective may have no bound to be divided by."""
    objective = _objective(rows)
    if isinstance(objective, Quantity) and rows["normalized_score"].isna().all():
        return objective._replace(name="score")
    return Quantity("normalized_score", f"{objective.label} over the optimum", objective.maximises)


def _means(name: str, rows: pd.DataFrame, shown: Quantity) -> Table:
    measure = Measure(lambda own: own[shown.name].mean(), significant(4), False, shown.maximises)
    return _fitted(method_table(name, f"Mean {shown.label}.", settings(rows), measure))


def _score(name: str, rows: pd.DataFrame) -> Iterator[Table]:
    objective, shown = _objective(rows), _scored(rows)
    if isinstance(objective, Quantity):
        yield _means(f"{name}_value", rows, objective._replace(name="score"))
    if shown.name != "score":
        measure = cells.MLU._replace(
            of=lambda own: own[shown.name].mean(), maximises=shown.maximises
        )
        name += "_mlu" if objective is DEFAULT else "_score"
        yield _fitted(
            method_table(name, f"Mean {shown.label}.", settings(rows), measure, spread=True)
        )


def _percentiles(
    name: str, rows: pd.DataFrame, shown: Quantity, items: Sequence[str]
) -> Iterator[Table]:
    for found in filter(None, map(_PERCENTILE.fullmatch, items)):
        quantile = partial(pd.Series.quantile, q=float(found[1]) / 100)
        measure = _of(shown.name, significant(4), quantile)[1]._replace(maximises=shown.maximises)
        caption = f"Percentile {found[1]} of the {shown.label}."
        yield _fitted(method_table(f"{name}_{found[0]}", caption, settings(rows), measure))


def _worth(name: str, rows: pd.DataFrame) -> Iterator[Table]:
    if groups := _varying(rows, "period"):
        yield from worth_table(f"{name}_worth", groups, _scored(rows))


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


def _shown(rows: pd.DataFrame, metric: Quantity | None = None) -> tuple[pd.DataFrame, str, str]:
    """Return `rows` with the column that figures show, and its name and label."""
    if _objective(rows).may_drop and not metric:
        return rows.assign(percent=100 * rows["satisfied"]), "percent", "satisfied demand (%)"
    return rows, *(metric or _scored(rows))[:2]


def _dots(name: str, rows: pd.DataFrame) -> Iterator[Plot]:
    caption, groups = "Normalised MLU." + figure_note(rows), settings(rows, marks=True)
    yield plots.dots(name, caption, groups, PAGE, "normalised MLU")


def _cdf(name: str, rows: pd.DataFrame) -> Iterator[Plot]:
    caption = "The distribution of normalised MLU over the snapshots." + figure_note(rows)
    yield plots.distributions(f"{name}_cdf", caption, settings(rows, marks=True))


def _by_time(name: str, rows: pd.DataFrame, metric: Quantity | None = None) -> Iterator[Plot]:
    rows, column, label = _shown(rows, metric)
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


def _curves(
    axis: str, name: str, rows: pd.DataFrame, metric: Quantity | None = None
) -> Iterator[Plot]:
    rows, column, label = _shown(rows, metric)
    if groups := _varying(rows, axis):
        yield plots.curves(f"{name}_by_{axis}", groups, column, label, _AXES[axis][1])


_FIGURES: dict[str, Callable[..., Iterator[Plot]]] = {
    "by_time": _by_time,
    **{f"by_{axis}": partial(_curves, axis) for axis in _AXES},
}
ITEMS: dict[str, Callable[[str, pd.DataFrame], Iterator[Table | Plot]]] = {
    "score": _score,
    **{item: partial(_table, item) for item in _TABLES},
    "chosen": _chosen,
    "worth": _worth,
    "bars": lambda name, rows: mlu_bars(f"{name}_mlu", "Normalised MLU.", rows),
    "dots": _dots,
    "cdf": _cdf,
    **{f"by_{column}": partial(_against, column) for column in ("stretch", "moved")},
    **_FIGURES,
}
