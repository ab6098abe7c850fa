"""SSDO's pair-by-pair sweep, on a soft maximum of the utilisations."""

import math

from ssdo.algorithms.plus.two_hop.descent import TwoHopDescent
from ssdo.algorithms.plus.two_hop.incumbent import Incumbent
from ssdo.algorithms.shared.bounds import Pricing, soft_pricing
from ssdo.algorithms.shared.progress import Progress
from ssdo.algorithms.shared.two_hop_workspace import TwoHopWorkspace

# Sharpness is beta × MLU. A soft maximum moves far in few steps; a sharp one is near the true one.
_COLD_SHARPNESS = 20.0
_HOT_SHARPNESS = 60.0  # a solved snapshot's routing has less far to go
_GROWTH = 2.0  # faster leaves the steps behind the weights; slower takes more rounds
_SHARPEST = 1e10  # beyond this, rounding in the utilisations decides the weights

# Depth is how far, as a logarithm, weights are kept below what the gap needs. Deeper prices more
# links, and gives a truer bound.
_FIRST_DEPTH = 1.0
_DEEPEST = 30.0  # smaller weights vanish in the sums
_STUCK = 0.8  # a round that leaves this share of the regret deepens the weights by one
_LEAST_SHORTFALL = 1e-12  # keeps the depth finite once the gap is only rounding

# Of the mean regret. A higher share steps fewer pairs in a round, and takes more rounds.
_QUEUED = 0.3

ROUND_COST = 200  # in steps of one pair: what a round costs before it has stepped any


class Sweep:
    """Rounds of pair steps on a soft maximum that sharpens as they catch up with it."""

    def __init__(
        self,
        work: TwoHopWorkspace,
        best: Incumbent,
        progress: Progress,
        hot: bool,
    ) -> None:
        self._work, self._best, self._progress = work, best, progress
        self._descent = TwoHopDescent(work)
        self._top = best.mlu
        self._sharpness = _HOT_SHARPNESS if hot else _COLD_SHARPNESS
        self._depth = _FIRST_DEPTH
        self._crowd = 1.0  # links weighed, for each unit of weight
        self._regret = math.inf

    def round(self) -> int:
        """Bound, then step the pairs that overpay. Return the effort, in steps of one pair."""
        work, best, top = self._work, self._best, self._top
        depth = self._depth + math.log(self._crowd / max(best.shortfall, _LEAST_SHORTFALL))
        found = soft_pricing(work, top, self._sharpness / top, depth)
        best.offer_proof(found.certificate)
        if best.done:
            return 0
        self._adapt(found)
        effort = self._descend(found)
        self._top = work.peak()
        if best.offer_mlu(self._top):
            work.checkpoint()
        return effort + ROUND_COST

    def _adapt(self, found: Pricing) -> None:
        self._crowd = len(found.certificate.links) / found.mass
        if found.mean - self._best.proof.bound < self._top - found.mean:
            # Most of the gap is the softness of the maximum, which no step can remove.
            self._sharpness = min(self._sharpness * _GROWTH, _SHARPEST)
            self._regret = math.inf
            return
        regret = found.mean - found.certificate.bound
        if regret > _STUCK * self._regret:
            # What the steps do not remove may be an artefact of the weights left out.
            self._depth = min(self._depth + 1, _DEEPEST)
        self._regret = regret

    def _descend(self, found: Pricing) -> int:
        total, pairs, regrets = found.regrets
        if not len(pairs):
            return 0
        queue = pairs[regrets >= _QUEUED * (total / len(pairs))]
        for part in self._progress.batches(queue, self._work.batch):
            self._descent.descend(part, self._sharpness / self._top, self._top)
        return len(queue)
