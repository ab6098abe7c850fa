"""Benchmarks are not timed here. Their output is kept, and the manual links to all of it."""

import pytest

import ssdo
from benchmarks.store import FOLDER, MODULES, store
from experiments.storage.record import hardware
from tests.samples import ROOT


def test_a_page_has_the_output_and_outlives_a_failed_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    source = tmp_path / "counting.py"
    source.write_text('"""Count to three."""\nif __name__ == "__main__":\n    print(1, 2, 3)\n')
    page = store("count", "counting", tmp_path / "pages")
    text = page.read_text("utf-8")
    title, about, origin, output = text.split("\n\n")
    assert (title, about, output) == ("# count", "Count to three.", "1 2 3\n")
    assert "`python -m counting`" in origin and hardware()["processor"] in origin

    source.write_text("print(1)\nraise SystemExit(3)\n")
    with pytest.raises(ssdo.SsdoError, match="status 3"):
        store("count", "counting", tmp_path / "pages")
    assert page.read_text("utf-8") == text


def test_each_benchmark_has_a_stored_page_that_the_manual_links_to():
    manual = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))
    assert {page.stem for page in FOLDER.iterdir()} == set(MODULES)
    assert [name for name in MODULES if f"(../results/benchmarks/{name}.md)" not in manual] == []
