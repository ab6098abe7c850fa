"""The primal-dual method on listed paths, for when each tight link has only a few bundles.

There one bundle's move must ripple through the whole working set, and sweeps crawl. This engine
moves all flows and all prices at once. A pricing pass then scores them like any others.
"""

from typing import Self

import numpy as np

from ssdo.engine.base import Engine, Stuck
from ssdo.engine.listed.base import ListedEngine
from ssdo.engine.primal_dual.paths_in_play import Extent, PathsInPlay
from ssdo.engine.primal_dual.restarts import Halpern
from ssdo.tasks.outcome import Start
from ssdo.tasks.task import Task

_MARGIN = 0.15  # It is wider than that of the sweeps, since paths are chosen less often.
# Between two pricing passes come at least so many steps, this share of all so far, and as many as
# read the working set this many times. Fewer end a solve sooner, and more spend less on pricing.
_LEAST_STEPS, _STEPS_SHARE, _READS = 48, 0.12, 6
_MOST_HOPS = 20_000_000  # The clock is read after this many.
# In the sweeps' measure of work, these are the costs of a hop and of a round's calls to NumPy.
_STEP_WORK, _ROUND_WORK = 0.3, 10_000
# The MLU lags behind the mean utilisation, which is near the optimum long before. Once the mean is
# within this share of the gap, and the MLU within this many gaps, sweeps as long as this many
# pricing passes level off the last peaks.
_READY, _NEAR, _POLISH = 0.7, 20, 16
_NEVER = -(2**62)  # With so few tries counted, sweeps never take on multipliers.


class PrimalDual(ListedEngine):
    """Restarted Halpern iteration of the primal-dual hybrid gradient method."""

    name = "primal-dual"

    @classmethod
    def take_over(cls, slow: Engine) -> Self | None:
        if isinstance(slow, ListedEngine) and slow._has_digits(slow.bound):
            return cls(slow._task, slow)
        return None

    def __init__(self, task: Task, start: Start | ListedEngine) -> None:
        super().__init__(task, start)
        self._halpern = Halpern()
        self._part: PathsInPlay | None = None
        if isinstance(start, ListedEngine):
            self._price = self.price.copy()
        else:
            self._price = np.empty(0) if start.prices is None else self.prices_of(start.prices)

    def advance(self) -> None:
        with np.errstate(all="ignore"):  # `hand_over` checks what comes of it.
            if self._part:
                self._go_on(self._part)
            else:
                self._restart()

    def _aim_above_bound(self) -> None:
        """Set the target of the sweeps just above the bound, or at half the MLU."""
        status = self.status
        status.target_util, status.descent = max(status.bound, 0.5 * status.best_mlu), 0.0
        status.margin, status.n_queued, status.tries = 0.0, 0, _NEVER

    def _restart(self) -> None:
        self._aim_above_bound()
        self.price[:] = 0.0
        self.price[: len(self._price)] = self._price
        self.pricing_pass(_MARGIN)
        if not self.status.n_queued:  # A round of the sweeps prices the links above the target.
            self._aim_above_bound()
            self.sweep(1)
            self.pricing_pass(_MARGIN)
        if not self.status.n_queued:
            raise Stuck("its prices offer no pair a cheaper path")
        status, n_paths = self.status, int(self.flows.first_path[self.status.n_bundles])
        extent = Extent(status.n_queued, n_paths, status.n_links, status.bound, status.best_mlu)
        self._part = part = PathsInPlay(self.flows, self.links, extent)
        self._halpern.restart(part.saddle, None, part.start, part.steps)

    def _go_on(self, part: PathsInPlay) -> None:
        halpern, size = self._halpern, self.size
        count = max(_LEAST_STEPS, int(_STEPS_SHARE * halpern.total), _READS * size // part.size)
        halpern.advance(count := max(1, min(count, _MOST_HOPS // part.size)))
        self.status.work += int(_STEP_WORK * count * part.size) + _ROUND_WORK
        part.hand_over(halpern.point)
        self._price = self.price.copy()
        self.pricing_pass(_MARGIN)
        if not self.is_proven and self._is_nearly_done():
            self._aim_above_bound()
            self.sweep(_POLISH * size)
        if halpern.is_due or self.size > size:  # The steps know nothing of any new bundles.
            self._part = None

    def _is_nearly_done(self) -> bool:
        status = self.status
        slack = (status.factor - 1) * status.bound
        is_ready = status.mean_util - status.bound <= _READY * slack
        return is_ready and status.current_mlu - status.bound <= _NEAR * slack
