"""A primal-dual engine, for cores in which each tight link has only a few bundles to balance it.

There one bundle's move must ripple through the whole core, and sweeps crawl. This engine moves all
flows and all prices at once. It contributes only routings and prices, which the core then scores
like any others.
"""

import math

import numpy as np

from ssdo.algorithms.plus.listed.primal_dual_steps import Point, Sums, iterate
from ssdo.algorithms.plus.listed.restriction import Restriction
from ssdo.algorithms.plus.listed.workspace import Breakdown, CoreWorkspace

_MARGIN = 0.15  # as for the sweeps, but wider, since paths are chosen less often
# The anchor moves up after this share of all the steps so far, or once steps have shrunk to the
# second share, as in PDLP. Sooner loses the acceleration; later keeps pulling towards a poor point.
_RESTART_SHARE, _SHRUNK = 0.6, 0.2
# A restart moves the balance of the two halves' steps by at most this power of this factor, since
# the distances that it rests on are noisy.
_MOST_REBALANCING, _TRUST = 8.0, 0.5
# Steps between two reviews: at least so many, this share of all so far, and as many as read the
# core this many times. Fewer end a solve sooner after it could end; more spend less on reviews.
_LEAST_STEPS, _STEPS_SHARE, _READS = 48, 0.12, 6
_MOST_HOPS = 20_000_000  # between two looks at the clock
_STEP_WORK, _REVIEW_WORK = 0.3, 10_000  # for a hop, in the sweeps' measure; for the calls to NumPy
# The MLU lags behind the mean, which is near the optimum long before. Once the mean is within this
# share of the gap and the MLU within this many gaps, sweeps as long as this many reviews level off
# the last peaks.
_READY, _NEAR, _POLISH = 0.7, 20, 16


class _Run:
    """The iteration from one anchor. `balance` lengthens price steps and shortens flow steps."""

    def __init__(self, part: Restriction, balance: float) -> None:
        self.part, self.age = part, 0
        self._balance = balance or self._quotient(*part.start) or 1.0
        self._steps = Point(part.steps.flow / self._balance, part.steps.price * self._balance)
        self._now, self.point = (Point(*map(np.copy, part.start)) for _ in range(2))
        sizes = *map(len, part.start), *[len(part.saddle.volume)] * 3, 1
        self._sums = Sums(*map(np.zeros, sizes))
        self.first_length = self.advance(1)

    def advance(self, count: int) -> float:
        """Take `count` steps, and return the length of the last."""
        points = self._now, self.point, self.part.start
        square = iterate(self.part.saddle, self._steps, self._sums, *points, self.age, count)
        self.age += count
        return math.sqrt(square)

    def _quotient(self, flow: np.ndarray, price: np.ndarray) -> float:
        primal = float((flow**2 / self.part.steps.flow).sum())
        dual = float((price**2 / self.part.steps.price).sum())
        return math.sqrt(dual / primal) if primal > 0 and dual > 0 else 0.0

    def next_balance(self) -> float:
        """Lengthen the steps of the half that has moved more."""
        point, start = self.point, self.part.start
        change = self._quotient(point.flow - start.flow, point.price - start.price) / self._balance
        change = min(max(change or 1.0, 1 / _MOST_REBALANCING), _MOST_REBALANCING)
        return self._balance * change**_TRUST


class PrimalDual:
    """Restarted Halpern iteration of the primal-dual hybrid gradient method."""

    def __init__(self, work: CoreWorkspace) -> None:
        self._work = work
        self._run: _Run | None = None
        self._price = work.price.copy()
        self._balance, self._total = 0.0, 0

    def advance(self) -> None:
        """Take some steps and have them reviewed, or else restart. Raises Breakdown."""
        with np.errstate(all="ignore"):  # `hand_over` checks what comes of it
            if self._run:
                self._go_on(self._run)
            else:
                self._restart()

    def _restart(self) -> None:
        work = self._work
        work.aim_at_level(patient=True)
        work.price[:] = 0.0
        work.price[: len(self._price)] = self._price
        work.review(_MARGIN)
        if work.is_over:
            return
        if not work.status["n_queued"]:
            raise Breakdown
        self._run = _Run(Restriction(work), self._balance)

    def _go_on(self, run: _Run) -> None:
        work, size, part = self._work, self._work.size, run.part
        count = max(_LEAST_STEPS, int(_STEPS_SHARE * self._total), _READS * size // part.size)
        count = max(1, min(count, _MOST_HOPS // part.size))
        length = run.advance(count)
        self._total += count
        work.status["work"] += int(_STEP_WORK * count * part.size) + _REVIEW_WORK
        part.hand_over(run.point, work)
        self._price = work.price.copy()
        work.review(_MARGIN)
        if not work.is_over and self._is_nearly_done():
            work.aim_at_level(patient=True)
            work.advance(_POLISH * size)
        grown = work.size > size  # the run knows nothing of the new bundles
        if grown or run.age >= _RESTART_SHARE * self._total or length < _SHRUNK * run.first_length:
            self._balance, self._run = run.next_balance(), None

    def _is_nearly_done(self) -> bool:
        status, bound = self._work.status, self._work.bound
        slack = (status["factor"] - 1) * bound
        return bool(
            status["mean"] - bound <= _READY * slack and status["top"] - bound <= _NEAR * slack
        )
