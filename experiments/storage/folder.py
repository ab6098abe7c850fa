"""Read a run folder: its record and its rows."""

import json
import re
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.storage.overrides import swept_columns
from experiments.storage.rows import COLUMNS, IDENTITY, OPTIONAL, TEXT
from ssdo import FileError, InputError
from ssdo.formats.text.amounts import is_amount
from ssdo.formats.text.delimited import delimited_table
from ssdo.formats.text.documents import parse_json
from ssdo.formats.text.escaping import as_text
from ssdo.formats.text.numerals import Numerals
from ssdo.formats.text.source import Source
from ssdo.formats.text.spelling import loosely
from ssdo.objectives.catalogue import DEFAULT
from ssdo.runtime.storage import write_text

FORMAT = "ssdo-run"
# In version 1, rows have no seed and no swept overrides. Up to version 2, all are for the MLU,
# and none has a group size. Up to version 3, the reference under failures is the intact network's.
VERSION = 4
METRICS = "metrics.csv"
RECORD = "record.json"
_STUDY: dict[str, Any] = {
    "view": str,
    **dict.fromkeys(("topologies", "scenarios", "methods"), list),
    "snapshots": dict | Real,
}
_COUNTS = ("snapshot", "nodes", "links", "paths", "paths_per_pair", "failed_links")
_KEYWORDS = ("status", "traffic", "reference_kind", "training_stop", "objective")
_AS_WRITTEN = re.compile(r"(-?[0-9]+(\.[0-9]+)?(e[+-][0-9]+)?)?")


def read_record(folder: Path) -> dict[str, Any]:
    source = Source(folder / RECORD)
    if not source.path.exists():
        raise FileError.at(
            folder, None, f"there is no {RECORD}, so this is no run folder; name another"
        )
    record = parse_json(source, source.text())
    if not isinstance(record, dict) or not {"format", "version"} <= record.keys():
        raise source.error(None, "this is not a run's record; restore it, or name another folder")
    found = record["format"], record["version"]
    if found[0] != FORMAT or str(found[1]) not in map(str, range(1, VERSION + 1)):
        cause = f"the format is version {found[1]!r:.20}, and this ssdo reads up to {VERSION}"
        raise source.error(None, f"{cause}; upgrade ssdo")
    studies = record.get("studies", [])
    for study in studies if isinstance(studies, list) else [None]:
        for key, kind in _STUDY.items():
            value = study.get(key) if isinstance(study, dict) else None
            counts = value.values() if isinstance(value, dict) else ()
            if not isinstance(value, kind) or not all(isinstance(each, Real) for each in counts):
                cause = (
                    f"a study's {key!r} is missing or is not as a run writes it; restore the file"
                )
                raise source.error(None, cause)
    return dict(record)


def write_record(folder: Path, record: dict[str, Any]) -> None:
    # A record that was read keeps its own version.
    document = {"format": FORMAT, "version": VERSION, **record}
    write_text(folder / RECORD, json.dumps(document, indent=1) + "\n")


def runs_of(record: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the records of the runs that were merged into `record`, or else itself."""
    return list(record.get("runs", [record]))


def read_rows(folder: Path | str) -> pd.DataFrame:
    """Return a run's `metrics.csv`, with names as the text that they are, even `NA` and `007`."""
    runs = runs_of(read_record(Path(folder))) if Path(folder, RECORD).exists() else []
    swept = swept_columns(runs)
    columns, texts = [*COLUMNS, *swept], {*TEXT, *(name for name in swept if not swept[name])}
    table = delimited_table(source := Source(Path(folder) / METRICS))
    lines = (row for row in table.all_rows() if row.filled)
    header = next((row for row in lines if "topology" in map(str.casefold, row.cells)), None)
    headed = {cell.casefold(): at for at, cell in enumerate(header.cells)} if header else {}
    places = {name: headed[name.casefold()] for name in columns if name.casefold() in headed}
    cure = "the command that made this folder writes the file again"
    if missing := [name for name in COLUMNS if name not in (*places, *OPTIONAL)]:
        raise source.error(header and header.line, f"there is no column {missing[0]!r}; {cure}")
    numerals = table.numerals([at for name, at in places.items() if name not in texts])
    rows, last = [], max(places.values())
    for row in lines:
        try:
            if len(row.cells) <= last:
                raise InputError("the row is cut short")
            if not all(row.cell(places[name]) for name in IDENTITY):
                raise InputError("the row is no result, since it lacks a topology or a method")
            mlu, is_ok = row.cell(places["mlu"]), loosely(row.cell(places["status"])) == "ok"
            if is_ok and (not is_amount(mlu) or loosely(mlu) == "nan"):
                raise InputError("the row is ok and has no MLU")
            cells = {name: row.cell(places[name]) if name in places else "" for name in columns}
            rows.append(
                [
                    _text(name, cell)
                    if name in texts
                    else _number(numerals, table.separator, name, cell)
                    for name, cell in cells.items()
                ]
            )
        except InputError as error:
            raise source.error(row.line, f"{error}; {cure}") from None
    frame = pd.DataFrame(rows, columns=columns)
    studies = (study for run in runs for study in run.get("studies", ()))
    has_others = any(study.get("objective", DEFAULT.name) != DEFAULT.name for study in studies)
    if has_others and (frame["objective"] == "").any():
        raise source.error(None, f"a row has no objective; {cure}")
    frame["objective"] = frame["objective"].replace("", DEFAULT.name)
    is_mlu = frame["objective"] == DEFAULT.name
    for generic, own in ("score", "mlu"), ("normalized_score", "normalized_mlu"):
        frame[generic] = frame[generic].mask(is_mlu, frame[own])
    if ((frame["status"] == "ok") & frame["score"].isna()).any():
        raise source.error(None, f"a row is ok and has no score; {cure}")
    if "seed" not in places:
        frame["seed"] = _recorded_seeds(frame, runs)
    if frame["seed"].isna().any() and runs and "seed" in places:
        raise source.error(None, f"a row has no seed; {cure}")
    return frame


def _recorded_seeds(rows: pd.DataFrame, runs: list[dict[str, Any]]) -> pd.Series:
    """Version 1 names a topology apart for each seed, so the record tells each row's."""
    seeds: dict[str, set[int]] = {}
    for run in runs:
        for name in run.get("topologies", ()):
            seeds.setdefault(name, set()).add(run["seed"])
    if len(everywhere := set().union(*seeds.values())) == 1:
        return pd.Series(everywhere.pop(), rows.index)
    return rows["topology"].map({name: min(own) for name, own in seeds.items() if len(own) == 1})


def _text(name: str, cell: str) -> str:
    if name in _KEYWORDS:
        if not re.fullmatch(r"[a-z-]*", word := loosely(cell)):
            raise InputError(f"the {name} {cell!r:.40} is not one that a run writes")
        return word
    return cell[1:] if cell == as_text(cell[1:]) else cell


def _number(numerals: Numerals, separator: str, name: str, cell: str) -> float:
    is_as_written = separator == "," and _AS_WRITTEN.fullmatch(cell)
    value = float(cell or "nan") if is_as_written else numerals.read(cell or "nan", name)
    is_count = name in _COUNTS or (name == "seed" and cell != "")
    if is_count and not value.is_integer():
        raise InputError(f"the {name} {cell!r:.40} is not a whole number")
    return int(value) if is_count else value
