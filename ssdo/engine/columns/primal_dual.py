"""Column generation with primal-dual steps, for where each tight link has only a few pairs."""

from typing import Self

import numpy as np

from ssdo.engine.base import Engine
from ssdo.engine.columns.base import ColumnEngine
from ssdo.engine.primal_dual.paths_in_play import Extent, PathsInPlay
from ssdo.engine.primal_dual.restarts import Halpern
from ssdo.tasks.outcome import Start
from ssdo.tasks.task import Task

_MARGIN = 0.15  # It is wider than that of the sweeps, since a restart costs more than a sweep.
# Between two pricing passes come at least so many steps, this share of the run's, and as many as
# cost this many passes. Fewer find new paths sooner, and more spend less on pricing.
_LEAST_STEPS, _STEPS_SHARE, _PASSES = 32, 0.5, 1.0
_MOST_HOPS = 100_000_000  # The clock is read after this many.
_FIRST_TARGET = 0.8  # With no prices to start from, links above this share of the MLU get some.
# A run ends early once new routes save this share of what else is left of the gap.
_LACKING = 0.3
_WEIGHT, _WIDEST = 1.0, 30.0  # The steps are scaled so that the primal weight need not go far.


class ColumnPrimalDual(ColumnEngine):
    """The primal-dual engine of listed paths, which restarts whenever the pool takes in more."""

    name = "column primal-dual"

    @classmethod
    def take_over(cls, slow: Engine) -> Self | None:
        return cls(slow._task, slow) if isinstance(slow, ColumnEngine) else None

    def __init__(self, task: Task, start: Start | ColumnEngine) -> None:
        super().__init__(task, start)
        links, self._halpern = self.links, Halpern(_WEIGHT, _WIDEST)
        links.shifted_util[:] -= links.multiplier
        links.multiplier[:] = self.status.multiplier_sum = 0.0
        self._part: PathsInPlay | None = None
        self._pass_work = 0

    def advance(self) -> None:
        with np.errstate(all="ignore"):  # `hand_over` checks what comes of it.
            if self._part:
                self._take_steps(self._part)
            elif self.try_start_prices():
                return
            links, status = self.links, self.status
            if not links.price.any():
                floor = _FIRST_TARGET * status.current_mlu
                np.maximum(links.shifted_util - floor, 0.0, out=links.price)
            status.target_util = status.current_mlu
            found = self.pricing_pass()
            rest = status.current_mlu - status.mean_util + status.regret - found.savings
            is_due = not self._part or self._halpern.is_due or found.savings > _LACKING * rest
            self._pass_work = found.work
            if is_due and not self.is_proven:
                self.pool.add(found.offers, links.price, _MARGIN * self.mean_price)
                self._restart()

    def _take_steps(self, part: PathsInPlay) -> None:
        halpern = self._halpern
        count = max(_LEAST_STEPS, _STEPS_SHARE * halpern.age, _PASSES * self._pass_work / part.size)
        halpern.advance(max(1, int(min(count, _MOST_HOPS / part.size))))
        part.hand_over(halpern.point)
        links = self.links
        self.score_flows()
        if self.links is not links:  # The loads have been summed afresh, in another unit.
            self._part, self._halpern = None, Halpern(_WEIGHT, _WIDEST)

    def _restart(self) -> None:
        status = self.status
        if not status.n_queued:  # No pair can pay less, so the next pass prices the busiest alone.
            self.links.price[:], self._part = self.links.shifted_util == status.current_mlu, None
            return
        sizes = status.n_queued, status.n_paths, status.n_links
        extent = Extent(*sizes, status.bound, self.score / self._unit)
        self._part = part = PathsInPlay(self.pool.flows, self.links, extent)
        self._halpern.restart(part.saddle, None, part.start, part.steps)
