"""A run folder that a spreadsheet or an editor has saved again."""

import csv
import gzip
import json
import shutil

import pytest

import ssdo
from experiments.folder import read_record, read_rows
from tests.samples import ROOT, module

STORED = ROOT / "tests" / "stored" / "run-1"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED, tmp_path / "run")


def edit(file, old, new):
    file.write_text(file.read_text("utf-8").replace(old, new, 1), "utf-8")


@pytest.mark.parametrize(("encoding", "separator"), [("utf-16", ","), ("utf-8", ";")])
def test_metrics_that_a_spreadsheet_has_saved_in_another_form_are_refused(
    folder, encoding, separator
):
    rows = csv.reader((STORED / "metrics.csv").read_text("utf-8").splitlines())
    with (folder / "metrics.csv").open("w", encoding=encoding, newline="") as stream:
        csv.writer(stream, delimiter=separator).writerows(rows)
    with pytest.raises(ssdo.FileError, match=r"metrics\.csv: this is not a whole table"):
        read_rows(folder)


def test_compressed_rows_are_read_and_redrawn(folder):
    (folder / "metrics.csv.gz").write_bytes(gzip.compress((folder / "metrics.csv").read_bytes()))
    for name in "metrics.csv", "rows.jsonl":
        (folder / name).unlink()
    assert read_rows(folder).equals(read_rows(STORED))
    assert "SSDO from the detours" in module("experiments.redraw", folder).stdout


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("ok,0.2,", "ok,,", "ok and has no score"),
        ("ok,0.2,", "ok,NaN,", "mlu is not a number"),
        ("base,0,", "base,0.5,", "not a whole number"),
    ],
)
def test_a_changed_row(folder, old, new, cause):
    edit(folder / "metrics.csv", old, new)
    with pytest.raises(ssdo.FileError, match=f"line 2.*{cause}"):
        read_rows(folder)


def test_a_row_that_no_study_names_is_not_dropped_in_silence(folder):
    edit(folder / "metrics.csv", ",ssdo,", ",SSDO,")
    edit(folder / "metrics.csv", ",lp-all,", ",lp,")
    assert "method 'SSDO', 'lp' are left out" in module("experiments.redraw", folder).stdout


def test_a_record_that_lacks_a_part(folder):
    record = read_record(folder)
    del record["studies"][0]["view"]
    (folder / "record.json").write_text(json.dumps(record))
    with pytest.raises(ssdo.FileError, match="a study's 'view' is missing"):
        read_record(folder)
