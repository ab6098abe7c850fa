"""`python -m experiments.merge FOLDER... --out FOLDER`: join several runs into one report."""

import argparse
import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from experiments.folder import METRICS, RECORD, read_record, read_rows, rows_file, write_record
from experiments.folder.journal import JOURNAL, locked
from experiments.folder.overrides import swept_columns
from experiments.folder.pooling import join, parts_of
from experiments.folder.rows import as_csv
from experiments.views.display import Display, errors_reported
from experiments.views.report import draw
from ssdo import FileError
from ssdo.runtime.storage import write_text


def merge(folders: Sequence[Path], out: Path, display: Display) -> None:
    """Join the runs in or under `folders`, and pool those that differ only in their seed."""
    runs = [run for folder in folders for run in _runs(folder, out)]
    if any(rows_file(run).exists() for run in runs):
        for run in [each for each in runs if not rows_file(each).exists()]:
            display.notice(f"{run} is left out: its job ended before it had any rows")
            runs.remove(run)
    if (out / JOURNAL).exists() or ((out / RECORD).exists() and "runs" not in read_record(out)):
        raise FileError.at(out, None, "this folder holds a run of its own; choose another --out")
    record, rows, set_aside = join(
        [part for run in runs for part in parts_of(read_record(run), _rows_for(out, run))]
    )
    if set_aside:
        display.notice(
            f"{set_aside:,} rows are left out, since another job has another result for the same "
            "method, matrix and seed; the first that succeeded stands"
        )
    with locked(out):
        outputs = read_record(out).get("outputs", []) if (out / RECORD).exists() else []
        write_record(out, record | {"outputs": outputs})
        listed = [{k: v for k, v in row.items() if v == v} for row in rows.to_dict("records")]
        write_text(out / METRICS, as_csv(listed, swept_columns(record["runs"])))
        draw(out, display)


def _rows_for(out: Path, run: Path) -> pd.DataFrame:
    """Saved routings stay in the folder of their run."""
    rows, way = read_rows(run), os.path.relpath(run.resolve(), out.resolve())
    return rows.assign(routing=rows["routing"].map(lambda file: file and f"{way}/{file}"))


def _runs(folder: Path, out: Path) -> list[Path]:
    found = [file.parent for file in sorted(folder.glob(f"*/{RECORD}"))]
    found = [run for run in found if run.resolve() != out.resolve()]
    if (folder / RECORD).exists() and folder.resolve() != out.resolve():
        return [folder]
    if not found:
        raise FileError.at(folder, None, "there is no run in this folder; name the jobs' out=")
    return sorted(found, key=_launch_order)


def _launch_order(run: Path) -> tuple[str, list[str]]:
    """Jobs' folders are named by a digest, and tables should follow the command's order."""
    record = read_record(run)
    return record.get("started", ""), record.get("overrides", [])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.merge", description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="runs, or the out= of a multirun")
    parser.add_argument("--out", type=Path, required=True)
    arguments = parser.parse_args()
    with errors_reported():
        merge(arguments.folders, arguments.out, Display())


if __name__ == "__main__":
    main()
