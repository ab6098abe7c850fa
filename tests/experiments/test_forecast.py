import numpy as np
import pytest

TRACE = np.random.default_rng(0).lognormal(0, 1, (40, 4, 4)) * (1 - np.eye(4))
FIRST, CHANGED = 30, 32


def on(trace, harness, tmp_path, *overrides):
    np.save(tmp_path / "trace.npy", trace)
    given = ("topology=k4_3", "demands=trace.npy", "synthetic=true", "snapshots=4")
    return harness("+exp=forecast", *given, *overrides)


def test_a_method_is_shown_the_same_whatever_snapshot_t_and_later_hold(
    harness, no_figures, notes, tmp_path
):
    other = np.concatenate([TRACE[:CHANGED], TRACE[CHANGED:].transpose(0, 2, 1) ** 2])
    scenarios = "scenario.failures=[0,1]", "scenario.pick=busiest"
    seen = []
    for trace in TRACE, other:
        rows = on(trace, harness, tmp_path, "methods=[hoarder]", *scenarios)
        assert set(rows["status"]) == {"ok"} and len(rows) == 8
        seen.append([line.split() for line in notes.read_text().splitlines()])
        notes.unlink()
    times = [int(call[0]) for call in seen[0]]
    assert times == sorted([*range(FIRST, FIRST + 4)] * 2)
    assert [one == two for one, two in zip(*seen, strict=True)] == [at <= CHANGED for at in times]
    totals = [float(call[2]) for call in seen[0]]
    assert np.diff(totals) == pytest.approx([TRACE[:at].sum() for at in times[1:]])


def test_every_method_is_tuned_scored_and_reported(harness, notes, tmp_path):
    pytest.importorskip("torch")
    methods = "methods=[dote,figret,predict-lp,hedge,ssdo-last,ssdo-window,lp-all,spy]"
    rows = on(TRACE, harness, tmp_path, methods, "training.epochs=1")
    assert set(rows["status"]) == {"ok"} and set(rows["scenario"]) == {"unseen"}
    assert set(rows["reference_kind"]) == {"lp"} and rows["normalized_mlu"].min() > 1 - 1e-6
    # A method that routes one matrix gets the last, and an LP's row is then no optimum.
    routed = [float(line.split()[1]) for line in notes.read_text().splitlines() if "routed" in line]
    assert routed == pytest.approx(TRACE[FIRST - 1 : FIRST + 3].sum(axis=(1, 2)))
    assert rows.query("method == 'lp-all'")["normalized_mlu"].min() > 1.01
    tuned = rows[~rows["method"].isin(["ssdo-last", "lp-all", "spy"])]
    assert tuned["chosen"].str.startswith("window=").all() and (tuned["training_seconds"] > 0).all()
    scores = rows.query("method == 'ssdo-window'")["normalized_mlu"]
    figures = f"{scores.mean():.4f}", f"{np.percentile(scores, 99):.3f}", f"{scores.max():.3f}"
    report = (harness.out / "report.md").read_text("utf-8")
    assert all(f"| SSDO+, window | {each} |" in report for each in figures)
    assert "(synthetic)" in report and "forecast_cdf.png" in report


def test_a_snapshot_with_no_past_is_a_row_that_says_so(harness, no_figures, tmp_path):
    rows = on(TRACE[:3], harness, tmp_path, "methods=[ssdo-window]")
    assert list(rows["status"]) == ["unavailable", "ok", "ok"]
    assert "no snapshot comes before" in rows["reason"][0]


def test_a_resumed_run_gives_the_rows_of_an_unbroken_one(harness, no_figures, tmp_path):
    given = "methods=[ssdo-window]", "method.ssdo-window.window=6", "method.ssdo-window.gap=0.03"
    whole = on(TRACE, harness, tmp_path, *given)
    journal = harness.out / "rows.jsonl"
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:2]))
    resumed = on(TRACE, harness, tmp_path, *given)
    assert resumed["mlu"].equals(whole["mlu"]) and resumed["stretch"].equals(whole["stretch"])
    assert list(resumed["seconds"] == whole["seconds"]) == [True, True, False, False]


def test_a_window_of_one_does_not_beat_the_last_matrix(harness, no_figures):
    rows = harness(
        "+exp=forecast",
        "topology=k6_all",
        "methods=[ssdo-last,ssdo-window]",
        "method.ssdo-window.window=[1]",
        "snapshots=10",
    )
    mlus = rows.pivot_table("mlu", "snapshot", "method")
    assert list(mlus["ssdo-last"]) == pytest.approx(list(mlus["ssdo-window"]), rel=1e-9)
