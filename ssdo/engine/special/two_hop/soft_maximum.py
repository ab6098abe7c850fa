"""SSDO's pair-by-pair sweep over two-hop paths, on a soft maximum of the utilisations."""

import math

import numpy as np

from ssdo.engine.base import Engine, Patience
from ssdo.engine.special.two_hop.descent import TwoHopDescent
from ssdo.engine.special.two_hop.products import Products
from ssdo.paper.bounds import (
    Certificate,
    Pricing,
    best_of,
    node_cut,
    outcome_of,
    pricing,
    soft_pricing,
)
from ssdo.paper.two_hop_workspace import TwoHopWorkspace
from ssdo.paths.two_hop import TwoHopPaths
from ssdo.tasks.outcome import Outcome, Start
from ssdo.tasks.task import Task

# Sharpness is beta × MLU. A soft maximum moves far in few steps; a sharp one is near the true one.
_COLD_SHARPNESS = 20.0
_HOT_SHARPNESS = 60.0  # A solved snapshot's routing has less far to go.
_GROWTH = 2.0  # Faster growth leaves the steps behind the weights, and slower takes more rounds.
_SHARPEST = 1e10  # Beyond this, rounding in the utilisations decides the weights.

# Depth is how far, as a logarithm, weights are kept below what the gap needs. Deeper prices more
# links, and gives a truer bound.
_FIRST_DEPTH = 1.0
_DEEPEST = 30.0  # Smaller weights vanish in the sums.
_STUCK = 0.8  # A round that leaves this share of the regret deepens the weights by one.
_LEAST_SHORTFALL = 1e-12  # This keeps the depth finite once the gap is only rounding.

# Pairs with this share of the mean regret are stepped. A higher share takes more, shorter rounds.
_QUEUED = 0.3
_ROUND_COST = 200  # Before it has stepped any pair, a round costs as much as this many steps.
# It is slow once it has cost this many steps of every pair, and this many rounds. Most solves end
# sooner, and never pay for a list of the paths.
_TRIAL_STEPS, _TRIAL_ROUNDS = 15.0, 50
# It is slow from the start if the traffic fills this share of all capacity. Most links are then
# tight, where otherwise only those of a few nodes are.
_CROWDED = 0.9


class SoftMaximum(Engine):
    """Rounds of pair steps on a soft maximum that sharpens as they catch up with it."""

    name, patience, comes_back = "soft maximum", Patience(300, headway=0.95), True

    @staticmethod
    def suits(task: Task) -> bool:
        return task.is_least_mlu and isinstance(task.paths, TwoHopPaths)

    def __init__(self, task: Task, start: Start) -> None:
        assert isinstance(task.paths, TwoHopPaths)
        self._task, self._start, prices = task, start.routing, start.prices
        self._work = work = TwoHopWorkspace(task.paths, task.matrix, start.routing, undoable=True)
        self._descent = TwoHopDescent(work)
        self._mlu = self._best_mlu = self._first_mlu = work.peak()
        self.score, self._proof = self._mlu * work.unit, node_cut(work)
        self.bound = self._proof.bound * work.unit
        if prices is not None and not self._is_proven:
            links = np.flatnonzero((prices > 0) & (work.network.inverse_capacity > 0))
            if len(links):
                self._offer(pricing(work, work.own_numbers(links), prices[links]).certificate)
        self._sharpness = _COLD_SHARPNESS if prices is None else _HOT_SHARPNESS
        self._depth, self._regret = _FIRST_DEPTH, math.inf
        self._crowd = 1.0  # links weighed, for each unit of weight
        pairs = max(int(np.count_nonzero(work.demand)), _ROUND_COST)
        self._trial_left = _TRIAL_STEPS * pairs + _TRIAL_ROUNDS * _ROUND_COST
        self.is_slow = Products.suits(task) and self._fullness() > _CROWDED

    def _fullness(self) -> float:
        """Return the least share of all capacity that the traffic fills at an MLU of the bound."""
        network, demand = self._work.network, self._work.demand
        full = self._proof.bound / network.inverse_capacity
        direct = np.minimum(demand.take(network.cells), full).sum()
        return float((2 * demand.sum() - direct) / full.sum())

    @property
    def _is_proven(self) -> bool:
        return self.score <= self.bound * self._task.factor

    def _offer(self, proof: Certificate) -> None:
        self._proof = best_of(self._proof, proof)
        self.bound = self._proof.bound * self._work.unit

    def advance(self) -> None:
        """Bound, and then step the pairs that overpay."""
        work, shortfall = self._work, max(1 - self.bound / self.score, _LEAST_SHORTFALL)
        depth = self._depth + math.log(self._crowd / shortfall)
        found = soft_pricing(work, self._mlu, self._sharpness / self._mlu, depth)
        self._offer(found.certificate)
        if self._is_proven:
            return
        self._adapt(found)
        self._trial_left -= self._descend(found) + _ROUND_COST
        self._mlu, self.rounds, self.is_slow = work.peak(), self.rounds + 1, self._trial_left <= 0
        if self._mlu < self._best_mlu:
            self._best_mlu, self.score = self._mlu, self._mlu * work.unit
            work.checkpoint()

    def _adapt(self, found: Pricing) -> None:
        self._crowd = len(found.certificate.links) / found.weight_sum
        if found.mean - self._proof.bound < self._mlu - found.mean:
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
        for part in self._task.progress.batches(queue, self._work.batch):
            self._descent.descend(part, self._sharpness / self._mlu, self._mlu)
        return len(queue)

    def finish(self) -> Outcome:
        gain = 1 - self._best_mlu / self._first_mlu if self._first_mlu else 0.0
        return outcome_of(self._work, self._proof, self._task.matrix, self._start, gain)
