"""The tables that several experiments share, and the titles of their settings."""

import re
from collections.abc import Iterator
from typing import TypeAlias

import pandas as pd

from experiments.views.cells import MLU, NOTES, SOLVER_TIME, TIME, Measure, cell, reference_notes
from experiments.views.estimates import most_seeds
from experiments.views.solvers import are_mixed
from experiments.views.style import in_order, look, topology_title
from experiments.views.tables import Table, mark_best

Groups: TypeAlias = list[tuple[str, pd.DataFrame]]  # the title and the rows of each

_GENERATED = {
    "synthetic": "synthetic",
    "measured-mean": "synthetic noise",
    "unstated-mean": "synthetic noise",
    "measured-derived": "synthetic, from a trace",
}


def is_generated(rows: pd.DataFrame) -> pd.Series:
    return rows["traffic"].isin(list(_GENERATED))


def setting_title(rows: pd.DataFrame, joint: str = " ", marks: bool = False) -> str:
    """Name the topology of `rows`, say if its traffic is synthetic, and mark a bound with †."""
    title = topology_title(rows["topology"].iloc[0])
    title += "†" * (marks and bool((rows["reference_kind"] == "bound").any()))
    kinds = [text for kind, text in _GENERATED.items() if (rows["traffic"] == kind).any()]
    return title + "".join(f"{joint}({text})" for text in kinds[:1])


def figure_note(rows: pd.DataFrame) -> str:
    """Say what a figure's scores are over, where that is not simply the optimum."""
    bound = [NOTES["†"]] * bool((rows["reference_kind"] == "bound").any())
    return "".join(f" {note}" for note in (*reference_notes(rows), *bound)) + training_note(rows)


def settings(rows: pd.DataFrame, joint: str = " ", marks: bool = False) -> Groups:
    """Return the title and the rows of each topology under each scenario."""
    groups = [own for _, own in rows.groupby(["topology", "scenario"], sort=False)]
    names = [_scenario_title(own, _shared_training(rows)) for own in groups]
    if set(names) == {"base"}:
        return [(setting_title(own, joint, marks), own) for own in groups]
    joint = ", " if joint == " " else joint
    titles = (setting_title(own, marks=marks) for own in groups)
    return [
        (title + joint + name, own) for title, name, own in zip(titles, names, groups, strict=True)
    ]


def _scenario_title(rows: pd.DataFrame, training: str) -> str:
    """Leave out what no two columns of a table differ in: the objective, and any `training`."""
    parts, objective = rows["scenario"].iloc[0].split(", "), rows["objective"].iloc[0]
    return ", ".join(part for part in parts if part not in (objective, training)) or "base"


def _shared_training(rows: pd.DataFrame) -> str:
    """Return the part of every scenario's name that says what methods trained on, if any."""
    found = {re.sub(r".*?(trained on [^,]*|$).*", r"\1", x) for x in rows["scenario"].unique()}
    return found.pop() if len(found) == 1 else ""


def training_note(rows: pd.DataFrame) -> str:
    training = _shared_training(rows)
    return training and f" Learned methods are {training}."


def methods_in(groups: Groups) -> list[str]:
    return in_order(method for _, rows in groups for method in rows["method"])


def method_table(
    name: str, caption: str, groups: Groups, measure: Measure, spread: bool = False
) -> Table:
    """Return a table with a row for each method, and a column for each group of rows."""
    methods, seeds = methods_in(groups), max(most_seeds(rows) for _, rows in groups)
    mixed = measure in (TIME, SOLVER_TIME) and are_mixed(*(rows for _, rows in groups))
    columns = [
        [cell(rows[rows["method"] == method], measure, seeds, spread, mixed) for method in methods]
        for _, rows in groups
    ]
    for column in columns:
        mark_best(column)
    body = [[look(method).title, *cells] for method, *cells in zip(methods, *columns, strict=True)]
    caption += training_note(pd.concat([rows for _, rows in groups]))
    caption += " The LP solvers differ, and each is named in brackets." * mixed
    return Table(name, caption, ["method", *(title for title, _ in groups)], body)


def mlu_table(name: str, rows: pd.DataFrame) -> Table:
    return method_table(name, "Mean normalised MLU.", settings(rows), MLU, spread=True)


def time_table(name: str, rows: pd.DataFrame) -> Table:
    return method_table(name, "Median time from a matrix to split ratios.", settings(rows), TIME)


def failure_table(rows: pd.DataFrame) -> Iterator[Table]:
    bad = rows[(rows["status"] != "ok") | (rows["reason"] != "")]
    merged: dict[tuple[str, ...], list[tuple[str, int]]] = {}
    for (_, status, method), own in bad.groupby(["topology", "status", "method"], sort=False):
        key = setting_title(own), str(status), own["reason"].iloc[0]
        merged.setdefault(key, []).append((look(str(method)).title, len(own)))
    body = [
        [title, ", ".join(name for name, _ in each), status, str(sum(n for _, n in each)), reason]
        for (title, status, reason), each in merged.items()
    ]
    if body:
        header = ["topology", "methods", "status", "rows", "first reason"]
        yield Table("not_ok", "Rows that failed, or in whose period a solve did.", header, body)
