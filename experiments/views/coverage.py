"""Which rows a report rests on: a study's own, those still to come, and those that means share."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from experiments.folder import runs_of
from experiments.folder.rows import IDENTITY, TEXT
from experiments.plan import snapshot_count
from experiments.views.estimates import POINT
from experiments.views.style import look, topology_title
from experiments.views.tables import Remarks
from ssdo.formats.text.account import some

NAMED_IN_STUDIES = {"topology": "topologies", "scenario": "scenarios", "method": "methods"}
UNFINISHED = "unfinished"
_OF_THE_CASE = [
    *("topology", "scenario", "snapshot", "seed", "traffic", "pattern", "objective", "load"),
    *("nodes", "links", "paths", "paths_per_pair", "failed_links", "unroutable_share", "draw"),
]


def rows_of_study(study: dict[str, Any], rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that a recorded study asked for, in the order that it names things."""
    lists = {column: study[key] for column, key in NAMED_IN_STUDIES.items()}
    own = rows[rows[list(lists)].isin(lists).all(axis=1)]
    counts = own["paths"].map(lambda paths: snapshot_count(study["snapshots"], paths))
    own = own[own.groupby(["topology", "seed"], dropna=False)["snapshot"].rank("dense") <= counts]
    order = pd.DataFrame({key: own[key].map(names.index) for key, names in lists.items()})
    return own.loc[order.sort_values(list(lists), kind="stable").index]


def with_unfinished(record: dict[str, Any], rows: pd.DataFrame) -> pd.DataFrame:
    """Add a row for each method that an interrupted run has yet to give a matrix that it began."""
    parts = [rows]
    for run in _interrupted(record):
        for study in run["studies"]:
            cases = rows_of_study(study, rows[rows["seed"] == run["seed"]])[_OF_THE_CASE]
            wanted = cases.merge(pd.Series(study["methods"], name="method"), how="cross")
            parts.append(wanted.assign(status=UNFINISHED, reason="the run has not come to it"))
    if len(parts) == 1:
        return rows
    joined = pd.concat(parts, ignore_index=True).drop_duplicates([*IDENTITY, "seed"])
    return joined.fillna(dict.fromkeys(TEXT, ""))


def unfinished_remarks(record: dict[str, Any], rows: pd.DataFrame) -> Iterator[Remarks]:
    if not (runs := _interrupted(record)):
        return
    text = "Its figures rest on the rows so far, and the same command finishes it."
    for column, title in (("method", lambda x: look(x).title), ("topology", topology_title)):
        key, begun = NAMED_IN_STUDIES[column], set(rows[column][rows["status"] != UNFINISHED])
        names = dict.fromkeys(x for run in runs for study in run["studies"] for x in study[key])
        if missing := [title(name) for name in names if name not in begun]:
            text += f" Of its {len(names)} {key}, {len(missing)} have no rows: {some(missing)}."
    yield Remarks([("This run is unfinished.", text)], is_list=False)


def _interrupted(record: dict[str, Any]) -> list[dict[str, Any]]:
    """A run records how long it took only once it has all its rows."""
    return [run for run in runs_of(record) if "seconds" not in run]


def on_shared_snapshots(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the column `is_unshared`: whether a result is of a snapshot that a neighbour lacks.

    Such a result counts in no mean. A method that shares no snapshot with the rest keeps its own.
    """
    good, is_unshared = rows[rows["status"] == "ok"], pd.Series(False, rows.index)
    for _, own in good.groupby(["topology", "seed"], dropna=False):
        is_unshared[_unshared(own["snapshot"], [own["scenario"], own["method"]])] = True
        for _, drawn in own.groupby("scenario") if own["draw"].any() else ():
            cases = drawn.groupby(["snapshot", "draw"]).ngroup()
            is_unshared[_unshared(cases, [drawn["method"]])] = True
    return rows.assign(is_unshared=is_unshared)


def _unshared(cases: pd.Series, owners: list[pd.Series]) -> pd.Index:
    each, shared = [own for _, own in cases.groupby(owners)], set(cases)
    for own in sorted(each, key=len, reverse=True):
        shared = shared & set(own) or shared
    return cases.index[~cases.isin(shared) & cases.isin(shared).groupby(owners).transform("any")]


def shared_remarks(rows: pd.DataFrame) -> Iterator[Remarks]:
    parts = []
    for topology, own in rows.groupby("topology", sort=False):
        if own["is_unshared"].any():
            counted = own[(own["status"] == "ok") & ~own["is_unshared"]]
            kept, whole = (len(x.drop_duplicates(POINT)) for x in (counted, own))
            parts.append(f"{kept:,} of {whole:,} on {topology_title(str(topology))}")
    if parts:
        text = f"Figures are over those that each method with a result solved: {'; '.join(parts)}."
        yield Remarks([("Not every method has every snapshot.", text)], is_list=False)
