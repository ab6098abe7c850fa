"""Which algorithm an LP method takes. The clock is the test's own, so nothing here is timed."""

import numpy as np
import pytest

import ssdo
from baselines import OutOfTime, Setting
from baselines.lp import race
from baselines.lp.exact import LpAll, LpTop
from baselines.lp.pop import Pop
from baselines.method import as_routing
from experiments.instances.traffic import family_matrix
from tests.samples import complete, optimum


@pytest.fixture
def run_race(monkeypatch):
    def run(needs, limit=None):
        run.clock = 0.0
        monkeypatch.setattr(race.time, "perf_counter", lambda: run.clock)

        def attempt(_, algorithm, allowed):
            run.clock += min(needs[algorithm], allowed)
            if needs[algorithm] > allowed:
                raise OutOfTime

        return race.fastest(attempt, [np.zeros((2, 2))] * 5, limit)

    return run


@pytest.mark.parametrize(
    ("simplex", "ipm", "winner"),
    [(2, 69, "simplex"), (69, 2, "ipm"), (500, 30, "ipm"), (30, 500, "simplex")],
)
def test_the_faster_wins_and_the_slower_is_not_waited_for(run_race, simplex, ipm, winner):
    assert run_race({"simplex": simplex, "ipm": ipm}) == winner
    assert run_race.clock < max(simplex, ipm) / 2


@pytest.mark.parametrize(("simplex", "ipm"), [(1.2, 1), (0.02, 0.001)])
def test_a_lead_that_noise_could_give_does_not_change_the_choice(run_race, simplex, ipm):
    assert run_race({"simplex": simplex, "ipm": ipm}) == "simplex"


def test_where_neither_finishes_the_method_is_out_of_time(run_race):
    with pytest.raises(OutOfTime, match="within 60 s"):
        run_race({"simplex": 100, "ipm": 100}, limit=60)


@pytest.mark.parametrize("winner", ["ipm", "simplex"])
@pytest.mark.parametrize("kind", [LpAll, lambda **x: LpTop(1.0, **x), lambda **x: Pop(1, **x)])
def test_each_lp_method_races_on_training_snapshots_and_keeps_the_winner(monkeypatch, kind, winner):
    paths = ssdo.k_shortest_paths(complete(6), 3)
    *training, demand = (family_matrix("skewed", paths.network, seed) for seed in range(3))

    def fastest(attempt, matrices, _):
        assert matrices is training
        for algorithm in ("simplex", "ipm"):
            attempt(matrices[0], algorithm, 60)
        return winner

    monkeypatch.setattr(race, "fastest", fastest)
    method = kind(lp={"backend": "highs", "algorithm": "auto"}, form="detours")
    method.prepare(Setting(paths, training))
    try:
        mlu = as_routing(method.route(paths, demand), paths).mlu(demand)
    finally:
        method.close()
    assert (method.router.options.algorithm, method.router.time_limit) == (winner, None)
    assert method.chosen == f"algorithm={winner}" and mlu == pytest.approx(optimum(paths, demand))
