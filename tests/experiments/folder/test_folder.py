"""A run folder that a spreadsheet or an editor has saved again."""

import csv
import json
import shutil

import pytest

import ssdo
from experiments.folder import read_record, read_rows
from tests.samples import ROOT, python

STORED = ROOT / "tests" / "stored" / "run-1"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED, tmp_path / "run")


def edit(file, old, new):
    file.write_text(file.read_text("utf-8").replace(old, new, 1), "utf-8")


def test_metrics_as_a_continental_spreadsheet_saves_them(folder):
    header, *rows = csv.reader((STORED / "metrics.csv").read_text("utf-8").splitlines())
    rows = [[cell if "[" in cell else cell.replace(".", ",") for cell in row] for row in rows]
    with (folder / "metrics.csv").open("w", encoding="utf-16", newline="") as stream:
        csv.writer(stream, delimiter=";").writerows([["My run"], map(str.upper, header), [], *rows])
    assert read_rows(folder).equals(read_rows(STORED))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("ok,0.2,", "ok,,", "ok and has no MLU"),
        ("ok,0.2,", "ok,NaN,", "ok and has no MLU"),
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
    assert "method 'lp' are left out" in python("-m", "experiments.redraw", folder).stdout


def test_a_record_that_lacks_a_part(folder):
    record = read_record(folder)
    del record["studies"][0]["view"]
    (folder / "record.json").write_text(json.dumps(record))
    with pytest.raises(ssdo.FileError, match="a study's 'view' is missing"):
        read_record(folder)
