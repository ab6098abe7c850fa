"""A run folder. This module reads its record and its rows, and those beside it write them."""

import json
import re
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.folder.overrides import swept_columns
from experiments.folder.rows import COLUMNS, IDENTITY, OPTIONAL, OWN_COLUMN, TEXT
from ssdo import FileError
from ssdo.formats.text.documents import parse_json
from ssdo.formats.text.escaping import unescaped
from ssdo.formats.text.source import Source
from ssdo.problems.catalogue import DEFAULT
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
_COUNTS = ("snapshot", "draw", "nodes", "links", "paths", "paths_per_pair", "failed_links")
_KEYWORDS = ("status", "traffic", "reference_kind", "training_stop", "objective")
_NUMBER = r"(-?([0-9]+(\.[0-9]+)?([eE][+-][0-9]+)?|inf|nan))?"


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


def rows_file(folder: Path) -> Path:
    """Return the folder's `metrics.csv`, or else that file gzipped."""
    packed = folder / f"{METRICS}.gz"
    return packed if packed.exists() and not (folder / METRICS).exists() else folder / METRICS


def read_rows(folder: Path | str) -> pd.DataFrame:
    """Return a run's `metrics.csv`, with names as the text that they are, even `NA` and `007`."""
    runs = runs_of(read_record(Path(folder))) if Path(folder, RECORD).exists() else []
    swept, source = swept_columns(runs), Source(rows_file(Path(folder)))
    columns, texts = [*COLUMNS, *swept], {*TEXT, *(name for name in swept if not swept[name])}
    cure = "the command that made this folder writes the file again"
    with source.open() as stream, source.damage_reported("table of rows"):
        given = pd.read_csv(stream, dtype=str, na_filter=False, skip_blank_lines=False)
    if missing := [name for name in COLUMNS if name not in (*given, *OPTIONAL)]:
        raise source.error(1, f"there is no column {missing[0]!r}; {cure}")
    further = [name for name in given if name not in columns and re.fullmatch(OWN_COLUMN, name)]
    texts |= {name for name in further if not all(map(_is_float, given[name].unique()))}
    frame = given[(given != "").any(axis=1)].reindex(columns=[*columns, *further], fill_value="")
    frame["draw"] = frame["draw"].replace("", "0")

    def require(is_good: pd.Series, cause: str) -> None:
        if not is_good.all():
            raise source.error(int(is_good.idxmin()) + 2, f"{cause}; {cure}")

    require((frame[list(IDENTITY)] != "").all(axis=1), "the row lacks a topology or a method")
    for name, cells in frame.items():
        if name in _KEYWORDS:
            word = f"({OWN_COLUMN})?" if name == "objective" else "[a-z-]*"
            require(cells.str.fullmatch(word), f"the {name} is not one that a run writes")
        if name in texts:
            frame[name] = cells.map({cell: unescaped(cell) for cell in cells.unique()}).astype(str)
            continue
        require(cells.str.fullmatch(_NUMBER), f"the {name} is not a number")
        frame[name] = cells.replace("", "nan").astype(float)
        if name in _COUNTS or (name == "seed" and frame[name].notna().all()):
            require(frame[name] % 1 == 0, f"the {name} is not a whole number")
            frame[name] = frame[name].astype(int)
    studies = (study for run in runs for study in run.get("studies", ()))
    has_others = any(study.get("objective", DEFAULT.name) != DEFAULT.name for study in studies)
    require((frame["objective"] != "") | (not has_others), "the row has no objective")
    frame["objective"] = frame["objective"].replace("", DEFAULT.name)
    is_mlu = frame["objective"] == DEFAULT.name
    for generic, own in ("score", "mlu"), ("normalized_score", "normalized_mlu"):
        frame[generic] = frame[generic].mask(is_mlu, frame[own])
    require((frame["status"] != "ok") | frame["score"].notna(), "the row is ok and has no score")
    if "seed" not in given:
        frame["seed"] = _recorded_seeds(frame, runs)
    elif runs:
        require(frame["seed"].notna(), "the row has no seed")
    return frame.reset_index(drop=True)


def _is_float(cell: str) -> bool:
    """Say whether a cell of one of the user's columns is a number as we write it, or is empty."""
    return bool(re.fullmatch(_NUMBER, cell)) and (not cell or repr(float(cell)) == cell)


def _recorded_seeds(rows: pd.DataFrame, runs: list[dict[str, Any]]) -> pd.Series:
    """Version 1 names a topology apart for each seed, so the record tells each row's."""
    seeds: dict[str, set[int]] = {}
    for run in runs:
        for name in run.get("topologies", ()):
            seeds.setdefault(name, set()).add(run["seed"])
    if len(everywhere := set().union(*seeds.values())) == 1:
        return pd.Series(everywhere.pop(), rows.index)
    return rows["topology"].map({name: min(own) for name, own in seeds.items() if len(own) == 1})
