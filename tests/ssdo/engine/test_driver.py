"""The driver's rules, on engines that follow a script. The optimum of the triangle is 0.75."""

import logging

import numpy as np
import pytest

import ssdo
from ssdo.engine.base import Engine, Patience, Stuck
from ssdo.engine.catalogue import using
from ssdo.engine.methods import Sweeps
from ssdo.engine.special.two_hop.soft_maximum import SoftMaximum
from ssdo.tasks.outcome import Outcome
from tests.samples import complete

PATHS = ssdo.two_hop_paths(complete(3, 2)).explicit()
DEMAND = [[0, 2, 1], [0, 0, 1], [0, 0, 0]]


def scripted(name, turns, step=None, routing=None, comes_back=False):
    """An engine that does `step` in each round, and notes each of its turns in `turns`."""

    class Scripted(Engine):
        patience = Patience(5)

        @staticmethod
        def suits(task):
            return True

        def __init__(self, task, start):
            self.task, self.routing = task, start.routing or task.paths.shortest_routing()
            self.score = self.routing.mlu(task.demand)
            turns.append(self)

        def advance(self):
            self.rounds += 1
            if step:
                step(self)

        def finish(self):
            return Outcome.of(routing or self.routing, self.task.demand)

    return type(name, (Scripted,), {"name": name, "comes_back": comes_back})


def solve(*engines, **options):
    with using(*engines):
        solution = ssdo.solve(PATHS, DEMAND, **options)
    ssdo.verify(PATHS, DEMAND, solution)
    return solution


def test_engines_with_no_headway_take_turns_and_the_solve_says_why_it_stalled():
    turns = []
    solution = solve(*(scripted(name, turns, comes_back=name != "a") for name in "abc"))
    assert [(turn.name, turn.rounds) for turn in turns] == [(name, 6) for name in "abcb"]
    assert (solution.status, solution.mlu) == ("stalled", 1)
    assert "c: the gap fell by under 10% in 6 rounds" in solution.reason


def test_a_slow_engine_gives_way_only_to_one_that_has_had_no_turn():
    turns = []
    slow = scripted("slow", turns, lambda engine: setattr(engine, "is_slow", True))
    assert solve(slow, Sweeps).status == "proven" and solve(slow).status == "stalled"
    assert [turn.rounds for turn in turns] == [1, 6]


def test_a_stuck_engine_gives_its_reason_and_the_next_goes_on():
    def fail(_):
        raise Stuck("it has no idea")

    stuck = scripted("stuck", [], fail)
    assert solve(stuck).reason == "stuck: it has no idea"
    assert (solve(stuck, Sweeps).status, solve(stuck, Sweeps).reason) == ("proven", "")


def test_an_engine_that_counts_no_rounds_still_ends():
    assert solve(scripted("idle", [], lambda engine: setattr(engine, "rounds", 0))).reason


def test_an_engines_own_score_proves_nothing():
    boastful = scripted(
        "boastful", [], lambda engine: setattr(engine, "score", 0.0), comes_back=True
    )
    solution = solve(boastful)
    assert (solution.status, solution.mlu) == ("stalled", 1)
    assert solution.history[-1][1] == 1 and solve(boastful, Sweeps).status == "proven"


def test_a_later_engine_cannot_make_the_routing_worse():
    good, bad = ssdo.solve(PATHS, DEMAND).routing, PATHS.shortest_routing()
    solution = solve(scripted("good", [], routing=good), scripted("bad", [], routing=bad), gap=0)
    assert solution.mlu == good.mlu(DEMAND) < 0.76


def test_a_task_that_no_engine_suits_is_refused():
    with using(SoftMaximum), pytest.raises(ssdo.InputError, match="no engine serves"):
        ssdo.solve(ssdo.all_paths(complete(3)), DEMAND)


@pytest.mark.parametrize("method", ["ssdo-plus", "ssdo"])
def test_the_log_has_a_heading_rows_and_an_ending(method, caplog):
    paths, demand = (
        ssdo.k_shortest_paths(complete(20), 4),
        np.random.default_rng(0).random((20, 20)),
    )
    ssdo.solve(paths, demand, method)
    assert not [each for each in caplog.records if each.levelno == logging.INFO]
    with caplog.at_level(logging.INFO, "ssdo"):
        caplog.clear()
        solution = ssdo.solve(paths, demand, method, gap=0)
    heading, *rows, ending = caplog.records
    assert heading.message.split() == ["seconds", "engine", "MLU", "bound", "gap"]
    assert rows[0].row["score"] == pytest.approx(paths.shortest_routing().mlu(demand))
    assert all(each.row["bound"] <= solution.mlu <= each.row["score"] * (1 + 1e-9) for each in rows)
    assert ending.message.startswith("stalled after") and solution.reason in ending.message
    assert solution.reason


def test_solves_within_a_solve_stay_out_of_the_log(caplog):
    matrices = np.random.default_rng(0).random((4, 6, 6))
    with caplog.at_level(logging.INFO, "ssdo"):
        ssdo.solve_window(ssdo.k_shortest_paths(complete(6), 3), matrices)
        ssdo.solve(ssdo.all_paths(complete(6), 1), matrices[0])
    engines = {each.row["engine"] for each in caplog.records if hasattr(each, "row")}
    assert engines == {"primal-dual", "sweeps"} and caplog.text.count("proven after") == 2
