import shutil
import subprocess

import pandas as pd
import pytest

from experiments.views.latex import latex
from experiments.views.summaries import mlu_table
from experiments.views.tables import Table
from tests.experiments.views.frames import frame
from tests.samples import ROOT


def scores(topologies):
    results = ("ssdo", 1.00001, "ok"), ("own", 1.00002, "ok"), ("pop", 1.5, "ok")
    results += ("teal", 0.5, "ok"), ("teal", None, "timeout")
    rows = frame("method normalized_mlu status", *results).assign(traffic="measured-mean")
    parts = [rows.assign(topology=f"meta_racks_{at}_4_varied") for at in range(topologies)]
    return mlu_table("my table", pd.concat(parts, ignore_index=True))


def test_a_table_has_a_label_short_headings_and_its_best_in_bold():
    text = latex(scores(1))
    assert r"\label{tab:my-table}" in text and r"\begin{table}" in text
    assert (
        r"{0 racks\strut\\4 paths\textsuperscript{n}\strut}" in text and "synthetic noise" in text
    )
    # The two that tie are bold. Teal's mean lacks the snapshot on which it failed.
    assert text.count(r"\textbf{1.0000}") == text.count(r"\textbf") == 2
    assert r"Teal & 0.5000 (1/2)" in text


def test_a_transposed_table_has_the_best_of_each_row_in_bold():
    lines = latex(scores(2).transposed("network")).splitlines()
    assert [line.count(r"\textbf") for line in lines if "racks" in line] == [2, 2]


def test_each_part_of_a_wide_and_tall_table_is_a_float_that_names_its_rows():
    rows = [[f"net{at // 5}", f"method{at % 5}", *["1.2345±0.0001"] * 8] for at in range(25)]
    floats = latex(Table("t", "Wide.", list("abcdefghij"), rows)).split(r"\begin{table*}")[1:]
    assert len(floats) == 2 and r"\label{tab:t-2}" in floats[1]
    assert all("net4 & method3 & 1.2345" in each for each in floats)
    assert sum(each.count("1.2345") for each in floats) == 200


def test_every_table_compiles_within_a_two_column_page(tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    odd = Table("odd", "$\\bad{x}$ Köln", ["[a]", "b_#"], [["*c & ~^%", "long words " * 30]])
    made = [latex(table) for table in (odd, *map(scores, (1, 4, 9, 30)))]
    kept = [file.read_text("utf-8") for file in sorted(ROOT.glob("results/**/*.tex"))]
    body = "\\clearpage\n".join(made + kept)
    start = r"\documentclass[twocolumn]{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "all.tex").write_text(start + body + r"\end{document}", "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Overfull" not in done.stdout and "too large" not in done.stdout
