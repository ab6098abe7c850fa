"""Times from Gurobi never stand unmarked beside another solver's."""

import pytest

from baselines.lp.backends import gurobi
from experiments.views.plots import bars
from experiments.views.summaries import mlu_table, time_table
from tests.experiments.views.frames import frame


def rows(*backends):
    return frame(
        "method backend seconds normalized_mlu",
        *(("lp-all", backend, 1.0, 1.0) for backend in backends),
        ("ssdo", "", 1.0, 1.0),
    ).assign(traffic="synthetic")


def test_a_cell_that_mixes_solvers_names_both_and_a_table_of_one_names_none():
    assert time_table("t", rows("gurobi", "pulp")).rows[0][1].endswith("[Gurobi and HiGHS]")
    assert time_table("t", rows("gurobi+pulp")).rows[0][1].endswith("[Gurobi and HiGHS]")
    assert "[" not in time_table("t", rows("highs", "pulp")).rows[0][1]
    assert "[" not in mlu_table("t", rows("gurobi", "pulp")).rows[0][1]


def test_a_figure_marks_gurobis_bars():
    axes = bars("f", "", [("a", rows("gurobi")), ("b", rows("pulp"))], "seconds").figure.axes[0]
    assert [text.get_text() for text in axes.texts].count("G") == 1
    assert "Gurobi" in axes.get_xlabel()


def test_auto_names_the_solver_of_each_time_when_it_changes(harness):
    if gurobi.licence_kind() != "limited":
        pytest.skip("needs the licence inside gurobipy, which admits only small models")
    harness("+exp=compare", "topology=[k5_2,k40_4]", "methods=[lp-all,ecmp]", "snapshots=1")
    table = (harness.out / "tables" / "compare_time.md").read_text("utf-8")
    assert table.count("Gurobi") == table.count("HiGHS") == 1
    assert table.index("Gurobi") < table.index("HiGHS")
