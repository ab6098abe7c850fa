import io

import matplotlib as mpl
import pytest

from experiments.views.comparisons import compare
from experiments.views.plots import bars
from experiments.views.selection import Selection, naming_of
from experiments.views.style import COLUMN, STYLE, named_by
from tests.experiments.views.frames import frame

METHODS = "lp-all lp-lazy lp-top pop dote-m teal own fixed-routing ssdo ssdo-plus ssdo-hot ecmp"
SIZES = dict.fromkeys(["nodes", "links", "paths", "paths_per_pair", "stretch"], 1)
REST = {"pattern": "", "solver_seconds": None, "unroutable_share": 0, "failed_links": 0}


@pytest.fixture(autouse=True)
def styled():
    with mpl.rc_context(STYLE):
        yield


def legend(figure):
    """Return the legend's titles as they are read, line by line."""
    figure.savefig(io.BytesIO())
    boxes = [(x.get_window_extent(), x.get_text()) for x in figure.legends[0].get_texts()]
    return [text for _, text in sorted(boxes, key=lambda x: (-round(x[0].y1 / 9), x[0].x0))]


def figures(selection):
    methods = METHODS.split()
    scores = [
        (method, at, 1 + at, 1e-7 if method in ("ecmp", "fixed-routing") else 1.0)
        for method in methods
        for at in range(2)
    ]
    rows = frame("method snapshot normalized_mlu seconds", *scores).assign(**SIZES, **REST)
    with named_by(naming_of({"studies": [{"methods": methods}]}, selection)):
        found = compare("c", selection.apply(rows))
        return {each.name: each.figure for each in found if hasattr(each, "figure")}


def test_the_first_figure_has_the_papers_methods_in_its_order_and_the_second_the_rest():
    drawn = figures(Selection())
    assert legend(drawn["c_mlu"]) == ["POP", "Teal", "DOTE-m", "LP-top", "SSDO", "SSDO+", "own"]
    assert legend(drawn["c_time"])[:4] == ["POP", "Teal", "LP-all", "DOTE-m"]
    assert legend(drawn["c_mlu_others"]) == [
        "LP-all",
        "LP-lazy",
        "Fixed routing",
        "SSDO-hot",
        "ECMP",
    ]
    assert legend(drawn["c_cdf"]) == legend(drawn["c_column"]) == legend(drawn["c_mlu"])
    assert drawn["c_column"].get_figwidth() == COLUMN
    assert all(drawn[name].axes[0].get_ylim()[0] > 0.1 for name in ("c_time", "c_time_others"))
    colours = [bar.get_facecolor() for bar in drawn["c_mlu"].axes[0].patches]
    assert len(set(colours)) == len(colours) == 7


def test_the_users_choice_is_one_figure_in_that_order():
    drawn = figures(Selection(["ecmp", "own", "pop"], method_labels={"own": "Ours"}))
    assert legend(drawn["c_mlu"]) == legend(drawn["c_time"]) == ["ECMP", "Ours", "POP"]
    assert not [name for name in drawn if "others" in name]


@pytest.mark.parametrize("length", [3, 30, 150])
def test_a_legend_is_never_clipped(length):
    rows = frame(
        "method normalized_mlu", *((f"{at} " + "word " * (length // 5), 1.0) for at in range(5))
    )
    figure = bars("f", "", [("t", rows)], "normalized_mlu").figure
    figure.draw_without_rendering()
    box, whole = figure.legends[0].get_window_extent(), figure.bbox
    assert whole.x0 <= box.x0 and box.x1 <= whole.x1 and box.y1 <= whole.y1
    assert figure.axes[0].get_window_extent().height > figure.dpi


def test_a_failure_is_a_mark_in_the_legend_and_no_text_among_the_bars():
    rows = frame(
        "method normalized_mlu status",
        ("ssdo", 1.0, "ok"),
        ("ssdo", None, "skipped"),
        ("pop", None, "out-of-memory"),
    )
    figure = bars("f", "", [("t", rows)], "normalized_mlu").figure
    assert legend(figure) == ["SSDO", "POP", "incomplete", "no result"]
    assert [line.get_marker() for line in figure.axes[0].lines] == ["o", "x"]
    assert not figure.axes[0].texts
