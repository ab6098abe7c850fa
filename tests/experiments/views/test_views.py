import io
import json

import matplotlib as mpl
import pandas as pd
import pytest

from experiments.folder.rows import _thinned
from experiments.views.cells import MLU, cell
from experiments.views.comparisons import failures, mlu_bars
from experiments.views.coverage import on_shared_snapshots, shared_remarks
from experiments.views.floors import with_floors
from experiments.views.general import show
from experiments.views.latex import latex
from experiments.views.plots import against, bars
from experiments.views.progress import convergence, hot_start
from experiments.views.speed import lead, speed, waits
from experiments.views.style import STYLE
from experiments.views.summaries import mlu_table, time_table
from experiments.views.tables import Table
from tests.experiments.views.frames import frame


def race(*lps, bound=1.0, topology="t"):
    columns = "method status mlu seconds solver_seconds time_limit lower_bound gap topology"
    ours = ("ssdo-plus", "ok", 1.0, 0.5, None, 30, bound, 1e-4, topology)
    return frame(columns, ours, *((*lp, None, None, topology) for lp in lps))


def test_the_opponent_is_the_fastest_call_that_is_as_accurate():
    rows = race(
        ("highs-ipm", "ok", 1.0, 5, 4, 30),
        ("lp-lazy", "ok", 1.0, 9, 2, 30),
        ("pdlp", "ok", 1.001, 1, 1, 30),
        ("pop", "ok", 1.0, 0.1, 0.1, 30),
    )
    assert lead(rows) == (5, 10, False, "highs-ipm")
    assert lead(rows, "solver_seconds") == (2, 4, False, "lp-lazy")


def test_an_lp_at_its_limit_gives_an_at_least():
    late = ("highs-ipm", "timeout", None, None, None, 30)
    assert lead(race(late)).speed_up == "≥ 60.0×"
    assert lead(race(late, ("lp-lazy", "ok", 1.0, 9, 2, 30))).speed_up == "18.0×"
    assert lead(race(("highs-ipm", "out-of-memory", None, None, None, 30))).speed_up == "–"


def test_the_headline_is_a_geometric_mean_from_which_nothing_drops_out():
    def summary(bound):
        parts = [
            race(("lp-lazy", "ok", 1.0, 1, 0.1, 30), topology="repetita/rf1221"),
            race(("lp-lazy", "ok", 1.0, 4, 0.1, 30), topology="repetita/synth50", bound=bound),
            race(("lp-lazy", "out-of-memory", None, None, None, 30), topology="k9_4"),
        ]
        rows = pd.concat(parts, ignore_index=True).assign(traffic="measured")
        return next(speed("speed", rows)).rows[0][1:3]

    assert summary(bound=1.0) == ["4.00×", "2.00×, rf1221"]
    assert summary(bound=0.999) == ["–", "no figure for synth50"]


def test_over_all_routes_the_tree_lp_is_an_opponent_and_the_edge_lp_has_its_own_column():
    lps = ("lp-trees-each", "ok", 1.0, 9, 0.25, 30), ("lp-edge", "ok", 1.0, 30, 20, 30)
    rows = race(*lps, topology="repetita/Cernet").assign(traffic="measured", paths_per_pair=0)
    summary, _, each, _ = speed("speed", rows)
    assert [row[:2] for row in summary.rows] == [
        ["best LP, whole call", "18.0×"],
        ["best LP, solver alone", "0.500×"],
    ]
    assert list(each.rows[0]) == ["Cernet", "9.00 s", "30.0 s"]


def test_an_lp_at_its_limit_makes_the_mean_an_at_least_and_one_with_no_lp_is_listed():
    parts = [
        race(("lp-lazy", "ok", 1.0, 9, 7.5, 30), topology="k64_4_uniform"),
        race(("lp-lazy", "timeout", None, None, None, 30), topology="torus_12_uniform"),
        race(topology="kdl_extra_hops"),
    ]
    summary, each, *_ = speed(
        "speed", pd.concat(parts, ignore_index=True).assign(traffic="measured")
    )
    assert summary.rows[1][1:3] == ["≥ 30.0×", "15.0×, K64, 4 paths, uniform"]
    assert "2 of the 3" in summary.caption
    assert [row[4] for row in each.rows] == ["18.0×", "≥ 60.0×", "–"]


def test_the_general_view_shows_what_is_asked_for_and_no_table_of_zeros():
    rows = frame(
        "method normalized_score stretch moved", ("a", 1.5, 1.25, 0.0), ("b", 2.0, 1.0, 0.0)
    )
    score, stretch = show("s", rows, ["score", "moved", "stretch"])
    assert (score.name, score.rows) == ("s_mlu", [["a", "1.5000"], ["b", "2.0000"]])
    assert (stretch.name, stretch.rows) == ("s_stretch", [["a", "1.250"], ["b", "1.000"]])


@pytest.mark.parametrize("worst", [1.0, 1.02, 1.4, 2.1, 4.3, 5.9, 30, 500])
def test_an_axis_of_normalised_mlu_has_a_tick_at_one(worst):
    rows = frame("method normalized_mlu", ("ssdo", 1.0), ("pop", worst))
    assert 1.0 in bars("f", "", [("t", rows)], "normalized_mlu").figure.axes[0].get_yticks()


def test_tables_mark_a_weak_model_and_give_a_spread_only_from_ten_snapshots():
    def table(count):
        scores = [("teal", 3 + at % 2, at) for at in range(count)]
        scores += [("ecmp", 2.0, at) for at in range(count)]
        return mlu_table("m", with_floors(frame("method normalized_mlu snapshot", *scores)))

    assert table(4).rows == [["Teal", "3.5000‡"], ["ECMP", "2.0000"]]
    assert table(10).rows[0] == ["Teal", "3.5000 ± 0.53‡"] and "‡ No better" in table(10).caption


def test_a_partial_failure_shows_in_its_cell():
    rows = frame("normalized_mlu status", (1.5, "ok"), (None, "timeout"))
    assert cell(rows, MLU) == "1.5000 (1 of 2; timeout)"


def test_names_stay_text_in_tables_and_figures():
    name = r"$\bad{x}$ & <b>_|%"
    table = Table("t", "c", ["method"], [[name]])
    assert r"\$\textbackslash{}bad\{x\}\$ \& \textless{}b\textgreater{}\_\textbar{}\%" in latex(
        table
    )
    assert r"\$\\bad{x}\$ \& \<b\>\_\|%" in table.markdown()
    with mpl.rc_context(STYLE):
        figure = bars(
            "f", "", [(name, frame("method seconds", (name, 1.0), ("_x", 2.0)))], "seconds"
        ).figure
        figure.savefig(io.BytesIO())
    assert [text.get_text() for text in figure.legends[0].get_texts()] == [name, "_x"]


@pytest.mark.parametrize(
    ("history", "cells", "curves"),
    [
        ("[[0,3],[0.4,2],[1,1]]", ["0.0%", "50.0%", "50.0%", "100.0%"], 1),
        ("[[0,3],[1,1]]", ["not recorded"] * 3 + ["100.0%"], 0),
    ],
)
def test_a_solve_that_records_only_its_ends_is_not_shown_as_stalled(history, cells, curves):
    rows = frame(
        "method history reference traffic pattern", ("ssdo-plus", history, 1.0, "measured", "")
    )
    table, plot = convergence("convergence", rows)
    assert table.rows[0][2:] == cells
    assert len(plot.figure.axes[0].lines) == curves
    assert ("have no curve" in plot.caption) == (not curves)


def test_an_interval_is_over_the_seeds_means_and_not_over_the_snapshots():
    scores = [(seed, at, 1 + seed / 10 + at) for seed in range(3) for at in range(2)]
    rows = frame("seed snapshot normalized_mlu", *scores)
    lone = frame("method normalized_mlu", ("own", 2.0))
    table = mlu_table("m", pd.concat([rows, lone], ignore_index=True))
    # The means are 1.5, 1.6 and 1.7, and Student's t is 4.3027 for two degrees of freedom.
    assert table.rows == [["m", "1.6000 ± 0.2484"], ["own", "2.0000 (1 seed)"]]
    assert "3 seeds" in table.caption and "95%" in table.caption


@pytest.mark.parametrize("table", [mlu_table, time_table])
def test_every_table_marks_few_steps_in_any_seed_and_a_stop_by_the_clock(table):
    rows = frame(
        "method seed training_steps training_stop chosen",
        ("own", 0, 5000, "", ""),
        ("own", 1, 999, "", ""),
        ("teal", 0, 5000, "clock", ""),
        ("hedge", 0, 0, "", "window=1"),
    ).assign(normalized_mlu=1.0, seconds=1.0)
    found = table("t", rows)
    assert [set(row[1]) & set("§¶") for row in found.rows] == [{"§"}, {"¶"}, set()]
    assert "under 1,000 steps" in found.caption and "The clock" in found.caption


@pytest.mark.parametrize(
    ("windows", "shown"), [((3, 3, 3), "window=3"), ((1, 3, 3), "window=3 (in 2 of 3 seeds)")]
)
def test_a_forecast_table_gives_the_settings_that_most_seeds_chose(windows, shown):
    rows = [(seed, at, f"window={size}") for seed, size in enumerate(windows) for at in range(2)]
    rows = frame("seed snapshot chosen", *rows)
    table = next(show("f", rows.assign(scenario="unseen"), ["chosen"]))
    assert table.rows[0][-1] == shown


def test_a_stored_history_is_exact_at_each_quarter_of_the_time():
    # The last 3% of the error goes between the 90th and the 96th of 200 steps.
    history = [(at / 200, 1 + max(1 - at / 10, 0.03 * (at < 96))) for at in range(201)]
    rows = frame("history reference", (_thinned(history), 1.0))
    assert next(convergence("c", rows)).rows[0][2:] == ["97.0%", "100.0%", "100.0%", "100.0%"]
    assert len(json.loads(rows["history"][0])) <= 42


def test_early_termination_shows_progress_however_short_the_solve():
    history = "[[0.001,4],[0.0011,3],[0.00125,2.5],[0.0015,2.2],[0.002,2]]"
    rows = frame("method history reference seconds", ("ssdo-hot", history, 2.0, 0.1))
    table = next(each for each in hot_start("hot", rows) if each.name == "hot_early")
    assert table.rows[0][2:] == ["2.0000", "1.5000", "1.2500", "1.1000", "1.0000", "1.00 ms"]


def test_means_side_by_side_are_over_the_same_snapshots():
    exact = [("lp-lazy", at, mlu, "ok") for at, mlu in enumerate((1.0, 2.0, 6.0))]
    top = [("lp-top", 0, 1.1, "ok"), ("lp-top", 1, 2.1, "ok"), ("lp-top", 2, None, "timeout")]
    none = [("pop", at, None, "timeout") for at in range(3)]
    rows = on_shared_snapshots(frame("method snapshot normalized_mlu status", *exact, *top, *none))
    cells = [row[1] for row in mlu_table("m", rows).rows]
    assert cells == ["1.5000", "1.6000 (2 of 3; timeout)", "timeout"]
    heights = [
        bar.get_y() + bar.get_height()
        for bar in next(mlu_bars("m", "", rows)).figure.axes[0].patches
    ]
    assert heights == pytest.approx([1.5, 1.6])
    assert "2 of 3 on t" in next(shared_remarks(rows)).markdown()


@pytest.mark.parametrize(
    ("mlu", "reference", "intact", "tables"),
    [(6.0, 3.0, 2.0, ["2.0000", "3.0000"]), (6.0, 2.0, float("nan"), ["3.0000"])],
)
def test_under_failures_each_caption_names_its_reference(mlu, reference, intact, tables):
    row = ("1 random failed", 1, 0.0, mlu, reference, intact, mlu / reference)
    columns = "scenario failed_links unroutable_share mlu reference intact_reference normalized_mlu"
    *found, plot = failures("f", frame(columns, row))
    assert [table.rows[0][1] for table in found] == tables
    assert all("of the intact network" in each.caption for each in (found[-1], plot))
    assert ("of the failed network" in found[0].caption) == (len(tables) == 2)


def test_an_axis_does_not_magnify_rounding_errors():
    rows = frame("method normalized_mlu seconds", ("lp-all", 1.0, 1.0), ("ssdo", 1 + 1e-12, 2.0))
    low, high = against("f", rows, "", "normalized_mlu", "").figure.axes[0].get_ylim()
    assert low < 0.9995 and high > 1.0005


def test_a_wait_that_was_stopped_counts_as_its_limit_and_is_not_proven():
    rows = frame(
        "topology method status mlu lower_bound gap seconds time_limit ended",
        ("a", "ssdo-plus", "ok", 1.0, 1.0, 1e-3, 0.1, 40, None),
        ("b", "ssdo-plus", "timeout", None, None, 1e-3, None, 40, None),
        ("c", "ssdo-plus", "ok", 1.0, 0.9, 1e-3, 2.0, 40, None),
        ("c", "ssdo-plus-short", "ok", 1.0, 0.99, 1e-3, 2.0, 40, "proven"),
    )
    summary, each = waits("waits", rows)
    assert summary.rows[0][0] == "2.00 s" and summary.rows[0][1].startswith("40.0 s, b")
    assert [row[-1] for row in each.rows] == ["1 of 1", "0 of 1", "0 of 1", "1 of 1"]
