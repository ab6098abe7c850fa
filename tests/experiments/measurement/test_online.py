import numpy as np
import pytest

import ssdo
from experiments.instances.changes import NO_DAMAGE
from experiments.instances.scenarios import Case
from experiments.measurement.evaluator import Decision, scored
from experiments.measurement.isolation import Outcome
from experiments.measurement.online import Timeline
from tests.samples import complete

PATHS = ssdo.k_shortest_paths(complete(3), 2)
FIRST = 10


def case(snapshot):
    demand = np.zeros((3, 3))
    demand[0, 1] = 100 + snapshot
    return Case(PATHS, demand, NO_DAMAGE, PATHS, demand)


def direct(snapshot):
    """The share that the answer for `snapshot` sends direct, and so its MLU for a unit."""
    return 0.5 + snapshot / 100


def answer(snapshot, seconds):
    decision = Decision(PATHS.routing([direct(snapshot), 1 - direct(snapshot)] * 6))
    score = scored(case(snapshot), decision)
    return Outcome("ok", seconds=seconds, score=score, decision=decision)


def shares(decide, earliest=0, count=4, give_up_after=None):
    timeline = Timeline(decide, 2.0, FIRST, earliest, give_up_after)
    times = range(FIRST, FIRST + count)
    return [timeline.outcome(at, case(at)).score.mlu / (100 + at) for at in times]


@pytest.mark.parametrize(
    ("seconds", "mean_ages"),
    [
        (0.0, [0, 0, 0, 0]),
        (0.5, [0.25] * 4),
        (2.0, [1, 1, 1, 1]),
        # Answers for 10, 11 and 13 are ready 1.5, 3 and 4.5 periods after 10 has arrived.
        (3.0, [2, 2, 2, 2]),
        (6.0, [3, 4, 5, 3]),
    ],
)
def test_the_score_is_the_mean_over_time(seconds, mean_ages):
    expected = [direct(FIRST + at - age) for at, age in enumerate(mean_ages)]
    assert shares(lambda at: answer(at, seconds)) == pytest.approx(expected)


def test_a_method_that_never_answers_keeps_its_first_routing():
    tried = []

    def decide(snapshot):
        tried.append(snapshot)
        return answer(snapshot, 1.0) if snapshot < FIRST else Outcome("timeout", "late", 3.0)

    assert shares(decide) == pytest.approx([direct(FIRST - 1)] * 4) and tried == [9, 10, 11, 13]
    tried.clear()
    assert shares(decide, FIRST, give_up_after=1) == [1] * 4 and tried == [10]  # shortest paths


def test_an_error_is_a_row_and_the_last_routing_stays():
    timeline = Timeline(lambda at: Outcome("error") if at == 11 else answer(at, 1), 2.0, FIRST, 0)
    assert timeline.outcome(11, case(11)).status == "error"
    later = timeline.outcome(12, case(12))
    assert later.score.mlu == pytest.approx(112 * direct(11))  # half by 10's, and half by 12's
    assert later.columns["stale_share"] == 0.5
