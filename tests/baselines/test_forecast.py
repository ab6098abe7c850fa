import itertools

import numpy as np
import pytest

import ssdo
from baselines import Forecaster, Setting, Unavailable
from baselines.forecast.hedging import Hedge
from baselines.forecast.prediction import PredictLp
from baselines.forecast.solver_free import SsdoWindow
from baselines.forecast.tuning import Tuned
from baselines.method import as_routing
from tests.samples import complete, optimum

PATHS = ssdo.two_hop_paths(complete(4))
RANDOM = np.random.default_rng(0)
TWO = RANDOM.lognormal(0, 1.5, (2, 4, 4)) * (1 - np.eye(4))
ALTERNATING = np.tile(TWO, (60, 1, 1))


def prepared(method, trace=ALTERNATING, paths=PATHS):
    method.prepare(Setting(paths, list(trace[:100]), list(trace[100:])))
    method.adapt(paths)
    return method


def decided(method, past, paths=PATHS):
    return as_routing(method.forecast(paths, np.asarray(past)[-method.window :]), paths)


def next_score(method):
    return decided(method, ALTERNATING).mlu(TWO[0]) / optimum(PATHS, TWO[0])


@pytest.mark.parametrize("interior", [False, True])
def test_regression_foresees_a_pattern_that_the_last_matrix_misses(interior):
    assert next_score(prepared(PredictLp(3, interior))) == pytest.approx(1, abs=1e-3)
    assert next_score(prepared(SsdoWindow(1))) > 1.1


def test_dote_learns_the_pattern_and_figret_spreads_more():
    pytest.importorskip("torch")
    from baselines.learned.history import Dote

    dote, figret = (
        prepared(Dote(2, each, head_start=0.0, width=32, epochs=150)) for each in (0.0, 3.0)
    )
    assert next_score(dote) < 1.03
    largest = [
        decided(each, ALTERNATING).ratios.reshape(-1, 3).max(axis=1).mean()
        for each in (dote, figret)
    ]
    assert largest[1] < 0.9 * largest[0]
    assert decided(dote, TWO[:1]).ratios.sum() == pytest.approx(12)


@pytest.mark.parametrize("interior", [False, True])
def test_hedging_routes_the_peak_under_its_ceiling(interior):
    capacity = np.ones((3, 3))
    capacity[0, 1] = 3
    paths, past = ssdo.two_hop_paths(ssdo.Network.from_matrix(capacity)), np.zeros((2, 3, 3))
    past[0, 0, 1], past[1, 0, 2], past[1, 2, 1] = 1, 1, 1
    # The direct link has 3/4 of the pair's capacity. The others load its detour, so it wants more.
    for spread, share in (1, 0.75), (0.9, 0.75 / 0.9):
        routing = decided(prepared(Hedge(2, spread, interior), past, paths), past, paths)
        assert routing.splits(0, 1)[0, 1] == pytest.approx(share, abs=1e-4)
        assert routing.splits(1, 0) == {(1, 0): 0.5, (1, 2, 0): 0.5}


def test_validation_chooses_the_window_that_suits_the_traffic():
    noisy = TWO[0] * RANDOM.lognormal(0, 0.5, (140, 4, 4))
    shifting = np.repeat(RANDOM.lognormal(0, 1.5, (7, 4, 4)), 20, axis=0)
    for trace, window in (noisy, 50), (shifting, 1):
        tuned = prepared(Tuned(SsdoWindow, window=[1, 50], gap=0.01), trace)
        assert (tuned.window, tuned.chosen, len(tuned.curve)) == (window, f"window={window}", 2)


class Scripted(Forecaster):
    """Sends `shares` of 0 → 1 direct, in turn. If that is all the traffic, it is the MLU."""

    def __init__(self, shares):
        super().__init__(1)
        self.shares = itertools.cycle(shares)

    def forecast(self, paths, past):
        share = next(self.shares)
        return np.array([share, 1 - share])


@pytest.mark.parametrize(("later", "wins"), [((0.74,), True), ((0.5, 0.98), False)])
def test_a_lead_that_may_be_chance_chooses_nothing(later, wins):
    # Both lead 0.75 by 0.01. Over 20 snapshots, the second's standard error is 0.055.
    paths = ssdo.ExplicitPaths.from_nodes(complete(3), [(0, 1), (0, 2, 1)])
    trace = np.tile([[0.0, 1, 0], [0, 0, 0], [0, 0, 0]], (120, 1, 1))
    tuned = prepared(Tuned(Scripted, shares=[(0.75,), later]), trace, paths)
    assert tuned.chosen == f"shares={later if wins else (0.75,)}"


def test_what_could_not_be_tried_is_said():
    short = prepared(Tuned(SsdoWindow, window=[5, 1]), ALTERNATING[:10])
    assert short.chosen == "window=5 (no validation snapshots)"
    assert prepared(Tuned(SsdoWindow, budget=0, window=[5, 1])).chosen == "window=5 (1 of 2 tried)"
    assert prepared(Tuned(PredictLp, window=[200, 2])).chosen == "window=2 (1 of 2 tried)"
    with pytest.raises(Unavailable, match="no snapshots to train on"):
        prepared(Tuned(PredictLp, window=[200, 300]))


def test_a_forecaster_is_never_handed_the_matrix():
    with pytest.raises(Unavailable, match="exp=forecast"):
        SsdoWindow(1).route(PATHS, TWO[0])
