"""Sweep until the gap is proven, or until it is clear that listed paths would do better."""

import numpy as np

from ssdo.algorithms.plus.two_hop.incumbent import Incumbent
from ssdo.algorithms.plus.two_hop.sweep import ROUND_COST, Sweep
from ssdo.algorithms.shared.bounds import Certificate, node_cut, pricing
from ssdo.algorithms.shared.progress import Progress
from ssdo.algorithms.shared.two_hop_workspace import TwoHopWorkspace
from ssdo.arrays import FloatArray

# Where the paths can be listed, the sweep has the effort of this many steps of every pair, and
# this many rounds. Most instances end within that, and never pay for the list.
_TRIAL_STEPS, _TRIAL_ROUNDS = 15.0, 50
# A sweep has stalled if its gap stays above this share for this many rounds, or for as many as
# came before them. Less patience gives up on slow instances; more prolongs a gap out of reach.
_HEADWAY, _PATIENCE = 0.95, 300


def sweep(
    work: TwoHopWorkspace, factor: float, progress: Progress, prices: FloatArray | None, trial: bool
) -> Certificate:
    """Improve `work` until its MLU is within `factor` of the bound, which is returned.

    It ends sooner if time is up, headway ends or a `trial` is over. `prices` are link weights
    worth trying first, such as those of the previous snapshot.
    """
    best = Incumbent(work.peak(), node_cut(work), factor, progress)
    if prices is not None and not best.done:
        links = np.flatnonzero((prices > 0) & (work.network.slope > 0))
        if len(links):
            best.offer_proof(pricing(work, work.own_numbers(links), prices[links]).certificate)
    if best.done:
        return best.proof
    engine = Sweep(work, best, progress, hot=prices is not None)
    pairs = max(int(np.count_nonzero(work.demand)), ROUND_COST)
    allowance = _TRIAL_STEPS * pairs + _TRIAL_ROUNDS * ROUND_COST if trial else np.inf
    rounds, mark, marked_at = 0, best.shortfall, 0
    while not best.done and allowance > 0 and rounds - marked_at <= max(_PATIENCE, marked_at):
        allowance -= engine.round()
        rounds += 1
        if best.shortfall < _HEADWAY * mark:
            mark, marked_at = best.shortfall, rounds
    return best.proof
