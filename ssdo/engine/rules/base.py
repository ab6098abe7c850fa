"""What sweeps and primal-dual steps ask of a rule for link prices."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.base import Patience
from ssdo.engine.oracles.base import Oracle
from ssdo.engine.primal_dual.in_play import InPlay
from ssdo.tasks.outcome import Outcome
from ssdo.tasks.task import Task

# Most links are free, so a search adds a nudge to each: a price that grows with its utilisation,
# from the share `_EMPTY` of a full link's. Ties thus go to few hops, wide links and spare room. All
# the nudges come to this share of the gap that is left, which the bound may lose.
NUDGES, _EMPTY = 0.1, 0.1


class Pacing(NamedTuple):
    """How primal-dual steps are taken under a rule."""

    # Between two pricing passes come at least so many steps, or this share of all so far up to the
    # `most`. Fewer find new paths and the proof sooner, and more spend less on pricing.
    least: int
    share: float
    most: float
    weight: float = 0.0  # These two are as for `Halpern`.
    widest: float = 1e6


class Rule(ABC):
    """A pool under change. It passes from sweeps to primal-dual steps and back as it stands.

    `score`, `bound`, `rounds` and `is_slow` are as for an `Engine`.
    """

    patience: Patience
    pacing: Pacing
    score: float
    bound: float
    rounds = 0.0
    is_slow = False
    pass_work = 0.0  # what a pricing pass is worth, in hops read by steps

    def __init__(self, task: Task, oracle: Oracle) -> None:
        self.task, self.oracle, self.pool = task, oracle, oracle.pool
        self._mark, self._marked_at = np.inf, 0.0

    @property
    def is_proven(self) -> bool:
        lower, upper = self.task.objective.bracket(self.score, self.bound)
        return upper <= lower * self.task.factor

    def _rounds_since_halving(self, gap: float) -> float:
        """Take the present `gap`, and return the rounds since it last fell by half."""
        if gap < self._mark / 2:
            self._mark, self._marked_at = gap, self.rounds
        return self.rounds - self._marked_at

    def hand_over(self) -> None:  # noqa: B027
        """Forget what only the last method needed, as the other takes over."""

    def sweep(self) -> None:
        """Make a pricing pass and the sweeps that follow it. It may raise Stuck."""
        raise NotImplementedError

    @abstractmethod
    def review(self, work: int) -> bool:
        """Score and bound the flows and prices that steps of so much `work` have left.

        Say whether other paths should now be in play. It may raise Stuck.
        """

    @abstractmethod
    def in_play(self) -> InPlay | None:
        """Return what the next steps are to move, if the last review has found anything."""

    @abstractmethod
    def outcome(self) -> Outcome:
        """Return the best routing and bound. The pool is of no use afterwards."""

    def in_pool(self, values: FloatArray) -> FloatArray:
        """Return one of the network's link `values` for each link of the pool."""
        return values.take(self.pool.links.number[: self.pool.status.n_links])


def nudges_for(fullness: FloatArray, inverse_capacity: FloatArray, total: float) -> FloatArray:
    """Return a price for each link, which grows with its `fullness`. Capacities pay `total`."""
    squares = np.minimum(fullness, 1.0) ** 2
    extra = (_EMPTY + squares * squares) * (inverse_capacity > 0)
    return extra * inverse_capacity * (total / extra.sum())
