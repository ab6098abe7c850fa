"""Join runs into one record and one table of rows. Runs that differ only in their seed pool."""

import copy
from collections.abc import Iterator
from dataclasses import fields
from typing import Any, NamedTuple

import pandas as pd

from experiments.folder import runs_of
from experiments.folder.overrides import key_of, override_columns, swept_columns
from experiments.folder.rows import IDENTITY
from experiments.plan import Topology
from ssdo.runtime.storage import digest

_NAMED = {"topologies": "topology", "methods": "method"}
_SETS_NOTHING_APART = ("seed", "out")
_CHOOSES_ROWS = ("exp", "methods")  # and does not change them


class Run(NamedTuple):
    record: dict[str, Any]
    rows: pd.DataFrame


class Joined(NamedTuple):
    record: dict[str, Any]
    rows: pd.DataFrame
    set_aside: int  # rows that give way to another with the same names and another result


def parts_of(record: dict[str, Any], rows: pd.DataFrame) -> Iterator[Run]:
    """Yield the runs of a folder. One that was merged comes apart, to be joined afresh."""
    if "runs" not in record:
        yield Run(record, rows)
        return
    runs = [Run(run, _rows_from(run, record, rows)) for run in copy.deepcopy(runs_of(record))]
    # Rows whose names were edited are no run's, and must not be lost.
    others = rows.drop(pd.concat([run.rows for run in runs]).index.unique())
    runs[0] = Run(runs[0].record, pd.concat([runs[0].rows, others]))
    for run in runs:
        for group in _NAMED:
            entries = run.record[group].items()
            _rename(run, group, {name: _own_name(name, each, run.record) for name, each in entries})
        yield run


def _rows_from(run: dict[str, Any], merged: dict[str, Any], rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that `run` gave to `merged`, under the names that its own record has."""
    own = rows[rows["seed"].isna() | (rows["seed"] == run["seed"])].assign(seed=run["seed"])
    for group, column in _NAMED.items():
        # In version 1, merging a merged folder could tag a name and leave its runs' records be.
        retagged = {
            outer: name
            for name, entry in run[group].items()
            for outer, other in merged[group].items()
            if outer.startswith(f"{name} [") and other["key"] == entry["key"]
        }
        own[column] = own[column].replace(retagged)
    lists = {**_NAMED, "scenarios": "scenario"}
    named = [
        own[list(lists.values())].isin({column: study[key] for key, column in lists.items()})
        for study in run["studies"]
    ]
    return own[pd.concat([each.all(axis=1) for each in named], axis=1).any(axis=1)]


def _own_name(name: str, entry: dict[str, Any], run: dict[str, Any]) -> str:
    """Return `name` without a tag that a merge has added."""
    if "name" in entry:
        return str(entry["name"])
    base, _, tag = name.removesuffix("]").partition(" [")
    is_ours = tag == entry["key"][:6] or any(tag.startswith(each) for each in run["overrides"])
    return base if is_ours else name


def _rename(run: Run, group: str, names: dict[str, str]) -> None:
    record, column = run.record, _NAMED[group]
    run.rows[column] = run.rows[column].replace(names)
    record[group] = {names[name]: entry for name, entry in record[group].items()}
    for study in record["studies"]:
        study[group] = [names.get(name, name) for name in study[group]]


def join(runs: list[Run]) -> Joined:
    """Join `runs`, which this changes. What differs under one name gains the overrides as a tag."""
    records = [run.record for run in runs]
    for group in _NAMED:
        for run, names in zip(runs, _distinct_names(records, group), strict=True):
            for name, entry in run.record[group].items():
                entry["name"] = name
            _rename(run, group, names)
    varied = _varied_keys(records)
    for record in records:
        record["swept"] = record.get("swept", {}) | override_columns(record["overrides"], varied)
    swept = list(swept_columns(records))
    frames = [
        run.rows.assign(**{name: run.record["swept"].get(name, "") for name in swept})
        for run in runs
    ]
    rows, set_aside = _without_repeats(pd.concat(frames, ignore_index=True), swept)
    studies = {digest(study): study for record in records for study in record["studies"]}
    merged = {
        "experiment": ", ".join(dict.fromkeys(record["experiment"] for record in records)),
        "studies": list(studies.values()),
        **{
            group: {name: entry for each in records for name, entry in each[group].items()}
            for group in _NAMED
        },
        "runs": records,
    }
    return Joined(merged, rows, set_aside)


def _varied_keys(records: list[dict[str, Any]]) -> set[str]:
    """Return the keys that the runs' commands do not all set alike."""
    given = [{key_of(x): x.partition("=")[2] for x in record["overrides"]} for record in records]
    keys = {key for own in given for key in own} - {*_SETS_NOTHING_APART, *_CHOOSES_ROWS}
    return {key for key in keys if len({own.get(key) for own in given}) > 1}


def _without_repeats(rows: pd.DataFrame, swept: list[str]) -> tuple[pd.DataFrame, int]:
    """Where jobs overlap, a row that succeeded stands for the rest.

    It then belongs to no one value of a swept key on which those jobs differ.
    """
    identity = [*IDENTITY, "seed"]
    rows = rows.loc[(rows["status"] != "ok").sort_values(kind="stable").index]
    alike = rows.groupby([*identity, "status"], dropna=False)
    shared = {name: alike[name].transform("nunique") > 1 for name in swept}
    rows = rows.assign(**{x: rows[x].astype(object).mask(shared[x], "") for x in swept})
    results = rows.assign(score=rows["score"].map("{:.6g}".format))
    kept = rows.drop_duplicates(identity).sort_index()
    return kept, len(results.drop_duplicates([*identity, "status", "score"])) - len(kept)


def _distinct_names(records: list[dict[str, Any]], group: str) -> list[dict[str, str]]:
    """Return each record's new names: a name with several variants gains what set them apart."""
    names: list[dict[str, str]] = [{} for _ in records]
    given = [
        {each for each in record["overrides"] if key_of(each) not in _SETS_NOTHING_APART}
        for record in records
    ]
    for name in {name for record in records for name in record[group]}:
        variants = _variants(records, group, name)
        shared = [set.intersection(*(given[at] for at in variant)) for variant in variants]
        tags = [" ".join(sorted(own - set.intersection(*shared))) for own in shared]
        if len(set(tags)) < len(tags):
            tags = [records[variant[0]][group][name]["key"][:6] for variant in variants]
        for variant, tag in zip(variants, tags, strict=True):
            for at in variant:
                names[at][name] = f"{name} [{tag}]" if tag else name
    return names


def _variants(records: list[dict[str, Any]], group: str, name: str) -> list[list[int]]:
    """Group the records in which `name` is the same thing, but for what the seed draws."""

    def are_alike(one: dict[str, Any], other: dict[str, Any]) -> bool:
        if one[group][name]["key"] == other[group][name]["key"]:
            return True
        same_family = _family(one, group, name) == _family(other, group, name)
        return bool(same_family and one["seed"] != other["seed"])

    variants: list[list[int]] = []
    for at, record in enumerate(records):
        if name in record[group]:
            fitting = (x for x in variants if all(are_alike(record, records[y]) for y in x))
            if (variant := next(fitting, None)) is None:
                variants.append(variant := [])
            variant.append(at)
    return variants


def _family(record: dict[str, Any], group: str, name: str) -> str:
    """Return a key that does not depend on the seed. Version 1 has none, so its config gives it."""
    entry = record[group][name]
    if "family" in entry or group == "methods":
        return str(entry.get("family", entry["key"]))
    config, keys = record["config"], [*(field.name for field in fields(Topology)), "topologies"]
    places = (config, *config["studies"].values())
    settings = {(key, str(each[key])) for each in places for key in keys if key in each}
    return digest(sorted(settings), entry["sha256"])
