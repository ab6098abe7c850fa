"""What an algorithm hands back."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ssdo.algorithms.shared.bounds import Certificate
from ssdo.algorithms.shared.progress import NOISE, Progress
from ssdo.algorithms.shared.workspace import Workspace
from ssdo.arrays import FloatArray
from ssdo.paths.base import Routing


class Outcome(NamedTuple):
    """A routing and a bound, in the caller's units, with one utilisation and weight a link."""

    routing: Routing
    utilization: FloatArray
    mlu: float
    bound: float
    weights: FloatArray

    def with_bound_of(self, other: Outcome) -> Outcome:
        """Return this outcome with the better of the two bounds."""
        if other.bound <= self.bound:
            return self
        return self._replace(bound=other.bound, weights=other.weights)


def unloaded(routing: Routing, progress: Progress) -> Outcome:
    """Return the outcome where there is no demand."""
    progress.record(0.0)
    nothing = np.zeros(routing.paths.network.n_links)
    return Outcome(routing, nothing, 0.0, 0.0, nothing)


def outcome_of(
    work: Workspace,
    proof: Certificate,
    demand: FloatArray,
    start: Routing | None,
    progress: Progress,
) -> Outcome:
    """Finish `work`, and put its result and the record in `progress` into the caller's units."""
    network = work.network
    # Setting up may have moved traffic onto infinite links; else, with no gain, `start` stands.
    gained = progress.history[-1][1] < progress.history[0][1] * (1 - NOISE)
    routing = work.finish() if gained or network.has_infinite_links or not start else start
    progress.history = [(seconds, mlu * work.unit) for seconds, mlu in progress.history]
    # The MLU is computed afresh from the ratios and the caller's own numbers.
    utilization = routing.load(demand) / network.capacity
    weights = np.zeros(network.n_links)
    weights[work.link_numbers(proof.links)] = proof.weights / proof.weights.sum()
    return Outcome(routing, utilization, float(utilization.max()), proof.bound * work.unit, weights)
