import pytest

from experiments.views.claims import Claim
from experiments.views.findings import findings, summary
from experiments.views.verdicts import judge, judge_strongest
from tests.experiments.views.frames import frame

TIME = Claim("", "t", "ssdo", "lp-all", "seconds", "at most", 0.08, "less")
POP = Claim("", "t", "pop", "ssdo", "normalized_mlu", "about", 2.44)
TEAL = Claim("", "t", "ssdo", "teal", "normalized_mlu", "at most", 0.91, "less")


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
    assert judge(POP, rows).verdict == verdict


def learned(teal, steps=5000, floors=(("ecmp", 3.0), ("shortest-path", 4.0))):
    others = [(name, mlu, None) for name, mlu in (("ssdo", 1.0), ("fixed-routing", 1.01), *floors)]
    return frame("method normalized_mlu training_steps", ("teal", teal, steps), *others)


def test_the_fixed_routing_takes_the_place_of_a_learned_method_that_it_beats():
    assert judge(TEAL, learned(2.0))[:2] == ("50.00%", "holds")
    strongest = judge_strongest(TEAL, learned(2.0))
    assert (*strongest[:2], strongest.opponent) == ("0.99%", "differs", "fixed-routing")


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
    assert found.verdict == "withheld" and why in found.notes[0]


@pytest.mark.parametrize("steps", [500, 5000])
def test_the_opening_says_if_a_verdict_rests_on_brief_training(steps):
    rows = learned(2.0, steps).assign(topology="kdl", seconds=1.0)
    holding = dict(list(summary(findings(rows), rows))[1].points)["What reproduces:"]
    assert "Teal on Kdl (50.00% here" in holding
    assert ("under 1,000 steps" in holding) == (steps == 500)


def test_time_is_the_whole_call_of_lp_all_and_then_of_the_fastest_lp():
    columns, plain = "method seconds solver_seconds", [("ssdo", 1.0, None), ("lp-all", 100.0, 5.0)]
    rows = frame(columns, *plain, ("highs-simplex", 4.0, 3.0), ("lp-lazy", 20.0, 0.5))
    assert judge(TIME, rows)[:2] == ("99.00%", "holds")
    strongest = judge_strongest(TIME, rows)
    assert (*strongest[:2], strongest.opponent) == ("75.00%", "differs", "highs-simplex")
    assert judge_strongest(TIME, frame(columns, *plain)).verdict == "withheld"


def test_the_papers_pop_is_judged_though_a_stronger_one_ran():
    rows = frame("method seconds", ("ssdo", 1.0), ("pop", 50.0), ("pop-lazy", 3.0))
    claim = Claim("", "t", "pop", "ssdo", "seconds", "at least", 12)
    assert judge(claim, rows)[:2] == ("50.0×", "holds")
    assert judge_strongest(claim, rows)[:2] == ("3.00×", "differs")


@pytest.mark.parametrize(("step", "is_close"), [(0.01, False), (0.2, True)])
def test_a_verdict_is_close_if_the_seeds_interval_reaches_the_other(step, is_close):
    pops = [("pop", seed, 2.4 + step * (seed - 1)) for seed in range(3)]
    rows = frame("method seed normalized_mlu", *pops, *(("ssdo", seed, 1.0) for seed in range(3)))
    found = judge(POP, rows)
    assert found.ours.startswith("2.400 ± ") and (found.verdict, found.is_close) == (
        "holds",
        is_close,
    )


@pytest.mark.parametrize(
    ("scale", "shown", "is_close"),
    [(1e4, "10,000× (1,790 to 55,900)", False), (20, "20.0× (3.57 to 112)", True)],
)
def test_a_speed_up_has_the_interval_of_its_logarithm(scale, shown, is_close):
    pops = [("pop", seed, scale * 2.0 ** (seed - 1)) for seed in range(3)]
    rows = frame("method seed seconds", *pops, *(("ssdo", seed, 1.0) for seed in range(3)))
    found = judge(Claim("", "t", "pop", "ssdo", "seconds", "at least", 12), rows)
    assert (found.ours, found.verdict, found.is_close) == (shown, "holds", is_close)


def test_a_saving_in_time_stays_below_all_of_it():
    lps = [("lp-all", seed, 100 * 2.0 ** (seed - 1)) for seed in range(3)]
    rows = frame("method seed seconds", *lps, *(("ssdo", seed, 1.0) for seed in range(3)))
    assert judge(TIME, rows).ours == "99.00% (94.41 to 99.82)"


@pytest.mark.parametrize(
    ("mlu", "lp_seconds", "lead"),
    [
        (1.0, 100, "The paper reproduces, as far as this run tests it."),
        (1.0, 2, "The paper reproduces in part."),
        (1.5, 2, "The paper does not reproduce."),
    ],
)
def test_the_opening_sentences_are_made_from_the_rows(mlu, lp_seconds, lead):
    times = ("ssdo", mlu, 1.0), ("lp-all", 1.0, lp_seconds), ("lp-lazy", 1.0, 2.0)
    rows = frame("method normalized_mlu seconds", *times).assign(topology="meta_racks_365_4")
    opening, details = summary(findings(rows), rows)
    assert opening.points[0][0] == lead and "22 could not be tested" in opening.points[0][1]
    points = dict(details.points)
    where = "What reproduces:" if lp_seconds == 100 else "What does not:"
    assert f"time over the LP ({1 - 1 / lp_seconds:.2%} here, 92% in the paper)" in points[where]
    assert ("LP-lazy" in points["Against our strongest opponents:"]) == (lp_seconds == 100)
