"""Read a run folder: its record and its rows."""

import json
import re
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.storage.rows import COLUMNS, IDENTITY, OPTIONAL, TEXT
from ssdo import FileError, InputError
from ssdo.runtime.storage import write_text
from ssdo.text.amounts import is_amount
from ssdo.text.delimited import delimited_table
from ssdo.text.documents import parse_json
from ssdo.text.escaping import as_text
from ssdo.text.numerals import Numerals
from ssdo.text.source import Source
from ssdo.text.spelling import loosely

FORMAT = "ssdo-run"
VERSION = 1
METRICS = "metrics.csv"
RECORD = "record.json"
_STUDY: dict[str, Any] = {
    "view": str,
    **dict.fromkeys(("topologies", "scenarios", "methods"), list),
    "snapshots": dict | Real,
}
_COUNTS = ("snapshot", "nodes", "links", "paths", "paths_per_pair", "failed_links")
_KEYWORDS = ("status", "traffic", "reference_kind")
_AS_WRITTEN = re.compile(r"([0-9]+(\.[0-9]+)?(e[+-][0-9]+)?)?")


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
    if found not in ((FORMAT, VERSION), (FORMAT, str(VERSION))):
        cause = (
            f"the format is version {found[1]!r:.20}, and this ssdo reads {VERSION}; upgrade ssdo"
        )
        raise source.error(None, cause)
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
    document = {"format": FORMAT, "version": VERSION, **record}
    write_text(folder / RECORD, json.dumps(document, indent=1) + "\n")


def read_rows(folder: Path | str) -> pd.DataFrame:
    """Return a run's `metrics.csv`, with names as the text that they are, even `NA` and `007`."""
    table = delimited_table(source := Source(Path(folder) / METRICS))
    lines = (row for row in table.all_rows() if row.filled)
    header = next((row for row in lines if "topology" in map(str.casefold, row.cells)), None)
    places = {cell.casefold(): at for at, cell in enumerate(header.cells)} if header else {}
    cure = "the command that made this folder writes the file again"
    if missing := [name for name in COLUMNS if name not in (*places, *OPTIONAL)]:
        raise source.error(header and header.line, f"there is no column {missing[0]!r}; {cure}")
    numerals = table.numerals([places[name] for name in COLUMNS if name in places.keys() - TEXT])
    rows, last = [], max(places.get(name, 0) for name in COLUMNS)
    for row in lines:
        try:
            if len(row.cells) <= last:
                raise InputError("the row is cut short")
            if not all(row.cell(places[name]) for name in IDENTITY):
                raise InputError("the row is no result, since it lacks a topology or a method")
            if loosely(row.cell(places["status"])) == "ok" and not is_amount(
                row.cell(places["mlu"])
            ):
                raise InputError("the row is ok and has no MLU")
            cells = (row.cell(places[name]) if name in places else "" for name in COLUMNS)
            rows.append([*map(partial(_value, numerals, table.separator), COLUMNS, cells)])
        except InputError as error:
            raise source.error(row.line, f"{error}; {cure}") from None
    return pd.DataFrame(rows, columns=COLUMNS)


def _value(numerals: Numerals, separator: str, name: str, cell: str) -> Any:
    if name in _KEYWORDS:
        if not re.fullmatch(r"[a-z-]*", word := loosely(cell)):
            raise InputError(f"the {name} {cell!r:.40} is not one that a run writes")
        return word
    if name in TEXT:
        return cell[1:] if cell == as_text(cell[1:]) else cell
    is_as_written = separator == "," and _AS_WRITTEN.fullmatch(cell)
    value = float(cell or "nan") if is_as_written else numerals.read(cell or "nan", name)
    if name in _COUNTS and not value.is_integer():
        raise InputError(f"the {name} {cell!r:.40} is not a whole number")
    return int(value) if name in _COUNTS else value
