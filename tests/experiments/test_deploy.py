"""The scenarios that fit a group size and measure change, and the experiment on them."""

import pytest

SMALL = "topology=k5_3_uniform", "lp.backend=highs"


def test_every_method_is_fitted_by_the_same_rule(harness, no_figures):
    methods = "methods=[lp-all,even-split,shortest-path,ssdo-plus-weights,milp]"
    rows = harness("+exp=compare", *SMALL, methods, "snapshots=2", "scenario.group_size=[2,3]")
    assert set(rows["status"]) == {"ok"} and set(rows["reference_kind"]) == {"lp"}
    own = rows.set_index(["group_size", "method"]).sort_index()
    for size in 2, 3:
        assert list(own["entries"][size, "even-split"]) == [20 * size] * 2
        assert list(own["most_entries"][size, "shortest-path"]) == [4, 4]
        best = own["normalized_mlu"][size, "milp"].to_numpy()
        assert (best > 1).all() and (
            own["normalized_mlu"][size].to_numpy().reshape(-1, 2) > best / 1.001
        ).all()
    assert set(own["rounding"][2, "even-split"]) == {"nearest"}
    assert (
        set(own["rounding"][3, "even-split"])
        == set(own["rounding"][2, "ssdo-plus-weights"])
        == {""}
    )
    moved = own["moved"][2, "shortest-path"]
    assert moved.isna().tolist() == [True, False] and moved.iloc[1] == 0
    assert (harness.out / "tables" / "compare_entries.md").exists()


def test_a_resumed_run_measures_the_same_change(harness, no_figures, tmp_path):
    study = "+exp=compare", *SMALL, "methods=[ssdo-plus,ssdo-plus-steady]", "scenario.in_order=true"
    harness(*study, "snapshots=2")
    resumed = harness(*study, "snapshots=4")
    harness.out.rename(tmp_path / "earlier")
    whole = harness(*study, "snapshots=4")
    for column in "mlu", "moved", "changed_pairs":
        assert list(resumed[column]) == pytest.approx(list(whole[column]), nan_ok=True)
    moved = whole.groupby("method")["moved"].mean()
    assert 0 < moved["ssdo-plus-steady"] < moved["ssdo-plus"]


def test_the_experiment_draws_its_figures(harness):
    methods = "methods=[ssdo-plus,ssdo-plus-weights]"
    harness("+exp=deploy", *SMALL, methods, "snapshots=2", "scenario.group_size=[2,4]")
    figures = {file.stem for file in (harness.out / "figures").iterdir()}
    assert figures == {"deploy_by_group_size", "deploy_traces_by_stretch", "deploy_traces_by_moved"}
    table = (harness.out / "tables" / "deploy_mlu.md").read_text("utf-8")
    assert "| SSDO+ |" in table and "wcmp" in table


def test_a_wish_of_the_method_leaves_the_reference_alone(harness, no_figures):
    wishes = "method.ssdo-plus.prefer=short", "method.ssdo-plus.slack=0.2", "reference=bound"
    rows = harness("+exp=compare", *SMALL, "methods=[ssdo-plus,milp]", "snapshots=1", *wishes)
    assert list(rows["status"]) == ["ok", "unavailable"]
    assert rows["normalized_mlu"][0] == pytest.approx(1.2, 0.01)


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        (["scenario.group_size=0"], "scenario.group_size"),
        (["scenario.group_size=4", "scenario.rounding=up"], "nearest or wcmp"),
        (["scenario.group_size=4", "objective=throughput"], "serve the objective mlu"),
    ],
)
def test_a_bad_scenario_is_refused(harness, overrides, cause):
    assert cause in harness("+exp=compare", *SMALL, *overrides, status=2)
