"""Choose the engine as the solve goes, and decide when it is over."""

import numpy as np
from numpy.typing import ArrayLike

from ssdo.algorithms.plus.listed.primal_dual import PrimalDual
from ssdo.algorithms.plus.listed.sweeps import Sweeps
from ssdo.algorithms.plus.listed.workspace import Breakdown, CoreWorkspace
from ssdo.algorithms.shared.bounds import SAFETY, tightest_cut
from ssdo.algorithms.shared.outcome import Outcome
from ssdo.algorithms.shared.progress import Progress
from ssdo.arrays import FloatArray
from ssdo.paths.base import Routing, checked_demand
from ssdo.paths.explicit import ExplicitPaths

# Work is counted in hops read, and never by the clock, so that a result can be repeated.
# The gap makes headway when it falls to this share. An engine that makes none for this many
# reviews' worth of work, and for as much as came before, gives way to the other.
_HEADWAY, _TURN = 0.9, 300
_MOST_TURNS = 4  # without headway; fewer give up on slow instances, more prolong a gap out of reach
_LEAST_SIZE = 500  # of a review, however small the core
_WORTH_RENEWING = 0.25  # an unproven MLU under this share of the core's unit has digits to gain


def minimise_listed(
    paths: ExplicitPaths,
    demand: ArrayLike,
    factor: float,
    progress: Progress,
    start: Routing | None,
    prices: FloatArray | None,
) -> Outcome:
    """Do as `search.minimise` does, until the MLU is within `factor` of the bound."""
    work = CoreWorkspace(paths, demand, start, factor)
    if start and not work.is_accurate:
        work.finish()
        work = CoreWorkspace(paths, demand, start, factor, exact=True)
    progress.record(work.mlu * work.unit)
    _search(work, progress, prices)
    outcome = work.finish()
    while not outcome.mlu <= outcome.bound * factor:
        # The core's numbers have drifted from the true ones, or are too coarse for what is left.
        drifted = work.mlu < _WORTH_RENEWING or (work.is_proven and not work.exact)
        if progress.expired or not drifted:
            return outcome.with_bound_of(_node_cut(outcome, checked_demand(demand, paths)))
        work = CoreWorkspace(paths, demand, outcome.routing, factor, exact=True)
        _search(work, progress, outcome.weights)
        outcome = work.finish().with_bound_of(outcome)
    return outcome


def _search(work: CoreWorkspace, progress: Progress, prices: FloatArray | None) -> None:
    if progress.expired or work.is_over:
        return
    best, mark, marked_at, turn_at, turns, untried = work.mlu, 1.0, 0, 0, 0, True
    engine: Sweeps | PrimalDual = Sweeps(work, prices)
    while not work.is_over:
        try:
            engine.advance()
            broken = False
        except Breakdown:
            work.recover()
            broken = True
        if work.mlu < best:
            best = work.mlu
            progress.record(best * work.unit)
        if work.is_over or progress.expired:
            return
        done, shortfall = work.done, work.mlu - work.bound
        if shortfall < _HEADWAY * mark:
            mark, marked_at, turn_at, turns = shortfall, done, done, 0
        spent = broken or done - turn_at > max(_TURN * max(work.size, _LEAST_SIZE), marked_at)
        if spent:
            turn_at, turns = done, turns + 1
        if turns >= _MOST_TURNS or shortfall < 2 * SAFETY:
            return
        if isinstance(engine, Sweeps):
            if spent or (untried and engine.is_crawling):
                engine, untried = PrimalDual(work), False
        elif spent:
            work.aim_at_level(patient=False)
            engine = Sweeps(work)


def load_engines(paths: ExplicitPaths, demand: FloatArray) -> None:
    """Start each engine on `demand`, which its first paths must not route best."""
    work = CoreWorkspace(paths, demand, None, 1.0)
    work.advance(1)
    PrimalDual(work).advance()


def _node_cut(outcome: Outcome, demand: FloatArray) -> Outcome:
    """Return `outcome` with the bound of the tightest node, which a short search may not beat."""
    network = outcome.routing.paths.network
    bound, links = tightest_cut(network, demand)
    weights = np.zeros(network.n_links)
    if bound > 0:
        weights[links] = network.capacity[links] / network.capacity[links].sum()
    return outcome._replace(bound=bound, weights=weights)
