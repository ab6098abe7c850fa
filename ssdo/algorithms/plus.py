"""SSDO+: SSDO's pair-by-pair sweep on a soft maximum, until a lower bound proves it done.

docs/algorithms.md derives the step and the bound, and explains the schedule.
"""

import math

import numpy as np

from ssdo.algorithms.bounds import Certificate, Survey, best_of, node_cut, soft_survey, survey
from ssdo.algorithms.momentum import MomentumSearch
from ssdo.algorithms.progress import Progress
from ssdo.algorithms.workspace import Workspace
from ssdo.arrays import FloatArray

_COLD_SHARPNESS = 20.0  # beta × MLU at the start
_HOT_SHARPNESS = 60.0  # a solved snapshot's routing has less far to go
_GROWTH = 2.0
_PASSES = 4  # over one queue, at most
_BOOST = 0.3  # over-relaxation of small steps
_SHARPEST = 1e10  # beyond this, rounding in the utilisations decides the weights
_PATIENCE = 300  # rounds without headway before giving up, or as many as came before them
_ROUND_COST = 200  # in steps of one pair: what a round costs before it has stepped any


class _Incumbent:
    """The best MLU and the best bound so far."""

    def __init__(self, mlu: float, proof: Certificate, gap: float, progress: Progress) -> None:
        self.mlu, self.proof = mlu, proof
        self._factor = 1 + gap * (1 - 1e-6)  # the final MLU is recomputed, and may differ a little
        self._progress = progress
        progress.record(mlu)

    @property
    def shortfall(self) -> float:
        return 1 - self.proof.bound / self.mlu

    @property
    def done(self) -> bool:
        return self.mlu <= self.proof.bound * self._factor or self._progress.expired

    def offer_mlu(self, mlu: float) -> bool:
        """Say whether `mlu` is the best so far, and record it if so."""
        if not mlu < self.mlu:
            return False
        self.mlu = mlu
        self._progress.record(mlu)
        return True

    def offer_proof(self, proof: Certificate) -> None:
        self.proof = best_of(self.proof, proof)


class _Sweep:
    """Rounds of pair steps on a soft maximum that sharpens as they catch up with it."""

    def __init__(
        self, work: Workspace, best: _Incumbent, progress: Progress, sharpness: float
    ) -> None:
        self._work, self._best, self._progress = work, best, progress
        self._top = best.mlu
        self._sharpness = sharpness
        self._depth = 1.0  # how far, as a logarithm, weights are kept below what the gap needs
        self._crowd = 1.0  # links weighed, for each unit of weight
        self._regret = math.inf

    def round(self) -> int:
        """Bound, then step the pairs that overpay. Return the effort, in steps of one pair."""
        work, best, top = self._work, self._best, self._top
        depth = self._depth + math.log(self._crowd / max(best.shortfall, 1e-12))
        found = soft_survey(work, top, self._sharpness / top, depth)
        best.offer_proof(found.certificate)
        if best.done:
            return 0
        self._adapt(found)
        effort = self._descend(found)
        self._top = work.peak()
        if best.offer_mlu(self._top):
            work.checkpoint()
            work.rival = None
        return effort + _ROUND_COST

    def _adapt(self, found: Survey) -> None:
        self._crowd = len(found.certificate.links) / found.mass
        if found.mean - self._best.proof.bound < self._top - found.mean:
            # Most of the gap is the softness of the maximum, which no step can remove.
            self._sharpness = min(self._sharpness * _GROWTH, _SHARPEST)
            self._regret = math.inf
            return
        regret = found.mean - found.certificate.bound
        if regret > 0.8 * self._regret:
            # What the steps do not remove may be an artefact of the weights left out.
            self._depth = min(self._depth + 1, 30.0)
        self._regret = regret

    def _descend(self, found: Survey) -> int:
        excess, pairs, regrets = found.appraisal
        if not len(pairs):
            return 0
        work, top, beta = self._work, self._top, self._sharpness / self._top
        typical = excess / len(pairs)
        queue = pairs[regrets >= 0.3 * typical]
        work.reprice(queue, beta, top)
        met: list[float] = []
        while len(met) < _PASSES and (not met or met[-1] > 0.3 * met[0]):
            batches = self._progress.batches(queue, work.batch)
            met.append(
                sum(work.descend(part, beta, top, _BOOST, 0.1 * typical) for part in batches)
            )
        return len(met) * len(queue)


def minimise(
    work: Workspace, gap: float, progress: Progress, prices: FloatArray | None = None
) -> Certificate:
    """Improve `work` until `gap` is proven, time is up or headway ends. Return the best bound.

    `prices` are link weights worth trying first, such as those of the previous snapshot.
    """
    best = _Incumbent(work.peak(), node_cut(work), gap, progress)
    if prices is not None and not best.done:
        links = np.flatnonzero((prices > 0) & (work.network.slope > 0))
        if len(links):
            best.offer_proof(survey(work, work.own_numbers(links), prices[links]).certificate)
    if best.done:
        return best.proof
    sweep = _Sweep(work, best, progress, _COLD_SHARPNESS if prices is None else _HOT_SHARPNESS)
    search = None
    pairs = max(int(np.count_nonzero(work.demand)), _ROUND_COST)
    # Most instances end within the sweep's head start. After it, its effort earns the other turns.
    credit = -15.0 * pairs - 50 * _ROUND_COST
    rounds, mark, marked_at = 0, best.shortfall, 0
    while not best.done and rounds - marked_at <= max(_PATIENCE, marked_at):
        if credit > 0 and work.listable:
            search = search or MomentumSearch(work, best.proof, best.mlu)
            mlu, proof = search.advance()
            best.offer_proof(proof)
            if best.offer_mlu(mlu):
                work.rival = search.point.ratios.copy()
            credit -= search.steps * pairs / 16
            continue
        credit += sweep.round()
        rounds += 1
        if best.shortfall < 0.95 * mark:
            mark, marked_at = best.shortfall, rounds
    return best.proof
