import pandas as pd
import pytest

from experiments.views.claims import CLAIMS, SSDO, Claim, Side
from experiments.views.estimates import with_interval
from experiments.views.findings import claim_by_claim, findings, summary
from experiments.views.verdicts import judge, judge_strongest
from tests.experiments.views.frames import frame

TIME = Claim("", {"t": 12.5}, Side("lp-all"), column="seconds")
POP = Claim("", {"t": 2.44}, Side("pop"))
TEAL = Claim("", {"t": 1.1}, Side("teal"))
NEAR = Claim("", {"t": 1.01}, Side(SSDO), None, is_near=True)


@pytest.mark.parametrize(
    ("pop", "status", "direction", "size"),
    [
        (2.5, "ok", "holds", "matches"),
        (1.1, "ok", "holds", "smaller"),
        (9, "ok", "holds", "larger"),
        (1.0, "ok", "does not hold", ""),
        (2.5, "timeout", "not testable here", ""),
    ],
)
def test_direction_and_size_are_judged_apart(pop, status, direction, size):
    rows = frame("method normalized_mlu status", ("pop", pop, status), (SSDO, 1.0, "ok"))
    assert judge(POP, rows)[1:3] == (direction, size)


@pytest.mark.parametrize(
    ("mlu", "verdict"),
    [(1.0, ("holds", "matches")), (1.04, ("holds", "larger")), (1.2, ("does not hold", ""))],
)
def test_near_optimal(mlu, verdict):
    assert judge(NEAR, frame("method normalized_mlu", (SSDO, mlu)))[1:3] == verdict


def test_a_claim_on_several_networks_has_one_verdict():
    claim = Claim("", {"a": 2, "b": 8}, Side("ssdo-static"), column="seconds")
    own = [(name, SSDO, 1.0, 10) for name in "ab"]
    static = ("a", "ssdo-static", 0.5, 20), ("b", "ssdo-static", 32.0, 80)
    found = judge(claim, frame("topology method seconds subproblems", *own, *static))
    assert (*found[1:3], found.ratio.value, found.paper) == ("holds in part", "matches", 4, 4)
    assert found.notes == ("0.500× on a, 32.0× on b", "by the count of subproblems, it is 4.00×")


def learned(teal, steps=5000, floors=(("ecmp", 3.0), ("shortest-path", 4.0)), fixed=1.01):
    others = [(name, mlu, None) for name, mlu in ((SSDO, 1.0), ("fixed-routing", fixed), *floors)]
    return frame("method normalized_mlu training_steps", ("teal", teal, steps), *others)


@pytest.mark.parametrize(
    ("traffic", "fixed", "direction"),
    [
        ("measured", 1.01, "holds"),
        ("synthetic", 1.11, "holds"),
        *((kind, 1.09, "withheld") for kind in ("synthetic", "measured-mean", "measured-derived")),
        ("synthetic", float("nan"), "withheld"),
    ],
)
def test_trivial_synthetic_traffic_supports_no_verdict_on_quality(traffic, fixed, direction):
    rows = learned(2.0, fixed=fixed).assign(traffic=traffic)
    assert judge(TEAL, rows).direction == judge(NEAR, rows).direction == direction
    timed = frame("method seconds", ("lp-all", 9.0), (SSDO, 1.0)).assign(traffic=traffic)
    assert judge(TIME, timed).direction == "holds"


def test_the_fixed_routing_takes_the_place_of_a_learned_method_that_it_beats():
    assert judge(TEAL, learned(2.0)).ratio.value == 2
    found = judge_strongest(TEAL, learned(2.0))
    assert (found.claim.top.method, found.size) == ("fixed-routing", "smaller")
    assert found.ratio.value == pytest.approx(1.01)


@pytest.mark.parametrize(
    ("case", "why"),
    [
        ({"teal": 3.5}, "Teal (3.500) does not beat ECMP (3.000)"),
        ({"teal": 2.5, "floors": [("ecmp", 3), ("shortest-path", 2.5)]}, "beat Shortest path"),
        ({"teal": 2.0, "steps": 14}, "trained for only 14 steps"),
        ({"teal": 2.0, "floors": []}, "ECMP was not run"),
    ],
)
def test_a_verdict_on_a_weak_baseline_is_withheld(case, why):
    found = judge(TEAL, learned(**case))
    assert found.direction == "withheld" and why in found.notes[0]


def opening(rows):
    lead, details = summary(findings(rows), rows)
    return dict(details.points) | {"lead": " ".join(lead.points[0])}


@pytest.mark.parametrize("steps", [500, 5000])
def test_the_opening_says_if_a_verdict_rests_on_brief_training(steps):
    holding = opening(learned(2.0, steps).assign(topology="kdl"))["What holds at another size:"]
    assert "Teal's on Kdl (2.00×, 1.1× in the paper" in holding
    assert ("under 1,000 steps" in holding) == (steps == 500)


def test_time_is_the_whole_call_of_lp_all_and_then_of_the_fastest_lp():
    columns, plain = "method seconds solver_seconds", [(SSDO, 1.0, None), ("lp-all", 100.0, 5.0)]
    rows = frame(columns, *plain, ("highs-simplex", 4.0, 3.0), ("lp-lazy", 20.0, 0.5))
    assert judge(TIME, rows).ratio.value == pytest.approx(100)
    found = judge_strongest(TIME, rows)
    assert (found.claim.top.method, found.ratio.value) == ("highs-simplex", pytest.approx(4))
    assert judge_strongest(TIME, frame(columns, *plain)) is None


@pytest.mark.parametrize(
    ("scale", "shown", "close"),
    [
        (1e4, "10,000× (1,790 to 55,900)", (False, False)),
        (20, "20.0× (3.57 to 112)", (False, True)),
        (3, "3.00× (0.536 to 16.8)", (True, True)),
    ],
)
def test_a_verdict_is_close_if_the_seeds_interval_reaches_another(scale, shown, close):
    lps = [("lp-all", seed, scale * 2.0 ** (seed - 1)) for seed in range(3)]
    found = judge(TIME, frame("method seed seconds", *lps, *((SSDO, at, 1.0) for at in range(3))))
    assert (with_interval(found.ratio), (found.is_close, found.is_size_close)) == (shown, close)


@pytest.mark.parametrize(
    ("mlu", "lp_seconds", "lead"),
    [
        (1.0, 12, "The paper reproduces, as far as this run tests it."),
        (1.0, 2, "The paper reproduces in part."),
        (1.5, 0.5, "The paper does not reproduce."),
    ],
)
def test_the_opening_sentences_are_made_from_the_rows(mlu, lp_seconds, lead):
    times = (SSDO, mlu, 1.0), ("lp-all", 1.0, lp_seconds), ("lp-lazy", 1.0, 2.0)
    said = opening(
        frame("method normalized_mlu seconds", *times).assign(topology="meta_racks_365_4")
    )
    count = sum(map(len, CLAIMS.values()))
    assert said["lead"].startswith(lead) and f"{count - 2} get no verdict" in said["lead"]
    assert ("LP-lazy" in said.get("Against our strongest opponents:", "")) == (lp_seconds == 12)
    assert "SSDO/literal follows the paper's text" in said["The three SSDOs:"]


def test_a_run_from_before_the_authors_queue_is_judged_on_plain_ssdo():
    said = opening(frame("topology method", ("meta_pod_db", "ssdo")))
    assert "SSDO is near optimal" in said["What holds:"]
    assert "not that of the authors' code" in said["Unlike the paper:"]


@pytest.mark.parametrize("traffic", ["measured", "unstated", "measured-mean"])
def test_the_opening_calls_traffic_synthetic_only_if_it_is(traffic):
    said = opening(frame("topology method traffic", ("meta_racks_155_4", SSDO, traffic)))
    assert ("synthetic" in said["Unlike the paper:"]) == (traffic == "measured-mean")


def test_failures_convergence_and_the_hot_start_get_verdicts():
    columns = "method scenario normalized_mlu seconds training_steps history"
    rows = frame(
        columns,
        (SSDO, "base", 1.0, 1.0, None, "[[0,3],[0.4,1.2],[1,1]]"),
        ("ssdo-hot", "base", 1.0, 4.0, 5000, "[[0,1.6],[0.1,1.2],[1,1]]"),
        ("dote-m", "base", 1.6, 3.0, 5000, ""),
        ("dote-m", "10% random failed", 2.0, 3.0, 5000, ""),
    )
    floors = frame("method normalized_mlu", ("ecmp", 3.0), ("shortest-path", 3.0))
    rows = pd.concat([rows, floors], ignore_index=True).assign(topology="meta_racks_365_4")
    table = next(claim_by_claim(findings(rows), rows))
    said = {row[0]: row[4:] for row in table.rows if not table.is_heading(row)}
    assert said["DOTE-m declines as links fail"] == ["1.250×", "holds", "–"]
    assert said["SSDO's error falls early"] == ["1.800×", "holds", "–"]
    assert said["A hot start is faster"] == ["0.250×", "does not hold", "–"]
    assert said["A hot start gains if stopped early"] == ["1.333×", "holds", "matches"]
