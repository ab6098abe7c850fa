import io

import matplotlib as mpl
import pandas as pd
import pytest

from experiments.tables import Table
from experiments.views.claims import Claim, judge
from experiments.views.plots import bars
from experiments.views.speed import fastest_lp
from experiments.views.style import STYLE
from experiments.views.summaries import cell, mean_mlu


def frame(columns, *rows):
    defaults = {
        "topology": "t",
        "scenario": "base",
        "snapshot": 0,
        "reference_kind": "lp",
        "status": "ok",
    }
    return pd.DataFrame([defaults | dict(zip(columns.split(), row, strict=True)) for row in rows])


@pytest.mark.parametrize(
    ("pop", "status", "verdict"),
    [
        (2.5, "ok", "holds"),
        (1.1, "ok", "differs"),
        (9, "ok", "differs"),
        (2.5, "timeout", "not testable here"),
    ],
)
def test_verdicts_follow_from_the_rows(pop, status, verdict):
    rows = frame("method normalized_mlu status", ("pop", pop, status), ("ssdo", 1.0, "ok"))
    assert judge(Claim("", "t", "pop", "ssdo", "normalized_mlu", "about", 2.44), rows)[1] == verdict


def test_an_lp_at_its_limit_gives_an_at_least():
    columns = "method snapshot status seconds time_limit"
    done = [("highs-ipm", 0, "ok", 5, 30), ("highs-simplex", 0, "ok", 2, 5)]
    late = [("highs-ipm", seed, "timeout", None, 30) for seed in (1, 2)]
    assert fastest_lp(frame(columns, *done)) == (2, False, "simplex")
    assert fastest_lp(frame(columns, *done, *late))[:2] == (30, True)


def test_a_partial_failure_shows_in_its_cell():
    rows = frame("normalized_mlu status", (1.5, "ok"), (None, "timeout"))
    assert cell(rows, mean_mlu) == "1.5000 (1 of 2; timeout)"


def test_names_stay_text_in_tables_and_figures():
    name = r"$\bad{x}$ & <b>_|%"
    table = Table("t", "c", ["method"], [[name]])
    assert (
        r"\$\textbackslash{}bad\{x\}\$ \& \textless{}b\textgreater{}\_\textbar{}\%" in table.latex()
    )
    assert r"\$\\bad{x}\$ \& \<b\>\_\|%" in table.markdown()
    with mpl.rc_context(STYLE):
        figure = bars(
            "f", "", [(name, frame("method seconds", (name, 1.0), ("_x", 2.0)))], "seconds"
        ).figure
        figure.savefig(io.BytesIO())
    assert [text.get_text() for text in figure.legends[0].get_texts()] == [name, "_x"]
