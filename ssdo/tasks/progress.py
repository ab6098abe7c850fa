"""The clock, the record and the log of one solve."""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy

from ssdo.arrays import IntArray
from ssdo.problems.base import Objective
from ssdo.problems.catalogue import DEFAULT
from ssdo.runtime.compiler import compile_seconds
from ssdo.runtime.threads import stop_if_cancelled

NOISE = 1e-10  # Rounding alone can change an MLU by this share.
_GRACE = 0.4  # seconds past a time limit, for writing the result
_LOG_SECONDS = 1.0  # A row is logged at least this often, and whenever the gap has halved.
_logger = logging.getLogger("ssdo")
_is_quiet = ContextVar("is_quiet", default=False)


@contextmanager
def quiet() -> Iterator[None]:
    """Keep the solves that begin within the block, which serve another, out of the log."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


class Progress:
    """Counts from its creation. The log calls the score by the `label`, or the objective's."""

    def __init__(
        self, time_limit: float | None = None, objective: Objective = DEFAULT, label: str = ""
    ) -> None:
        self._start = time.perf_counter()
        self._limit = math.inf if time_limit is None else time_limit
        self.ran_out = False  # whether time was up when it was last asked
        self._reserved, self._patience = 0.0, math.inf
        self.history: list[tuple[float, float]] = []
        self.subproblems = 0  # how often the paper's SSDO has balanced a pair
        self._objective, self._label = objective, label or objective.label
        self._logs = not _is_quiet.get() and _logger.isEnabledFor(logging.INFO)
        self._last_row = "", -math.inf, math.inf  # its engine, seconds and gap

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def _end(self) -> float:
        return min(self._limit, self._patience + compile_seconds())

    @property
    def expired(self) -> bool:
        stop_if_cancelled()
        self.ran_out = self.ran_out or self.seconds + self._reserved >= self._end
        return self.ran_out

    def has_time_for(self, seconds: float) -> bool:
        """Say whether so much writing, begun now, would end within the limit and its grace."""
        return self.seconds + seconds <= self._end + _GRACE

    def affords(self, seconds: float) -> bool:
        """Say the same of work that cannot be interrupted. If it would not, time is up."""
        is_late = seconds > _GRACE and not self.has_time_for(seconds)
        self.ran_out = self.ran_out or is_late
        return not is_late

    def reserve(self, seconds: float) -> None:
        """Let time be up early, if writing the result will take so long that it would be late."""
        self._reserved = max(seconds - _GRACE, 0.0)

    @property
    def is_too_late(self) -> bool:
        """Whether even the grace is too short for what time has been reserved for."""
        return not self.has_time_for(self._reserved)

    @property
    def left(self) -> float | None:
        """The time limit for a solve within this one."""
        return None if self._limit == math.inf else max(self._limit - self.seconds, 0.0)

    def stage(self, objective: Objective, seconds: float = math.inf) -> "Progress":
        """Return the progress, on the same clock, of a stage. Its `seconds` leave out compiling."""
        later = Progress(None, objective)
        later._start, later._limit = self._start, self._limit
        later._patience = self.seconds + seconds - compile_seconds()
        return later

    def part(self, share: float) -> "Progress":
        """Return the progress, in the same record, of work that has a `share` of the time left."""
        own, now = copy(self), self.seconds
        own._limit, own._last_row = now + share * (self._limit - now), ("", -math.inf, math.inf)
        return own

    def record(self, score: float) -> None:
        self.history.append((self.seconds, score))

    def log(self, engine: str, score: float, bound: float) -> None:
        """Log a row, if it is due. Its record has the attribute `row`, with each figure by name."""
        if not self._logs:
            return
        seconds, gap, last = self.seconds, self._objective.gap(score, bound), self._last_row
        if not last[0]:
            _logger.info(
                f"{'seconds':>8}  {'engine':17} {self._label:>12} {'bound':>12} {'gap':>10}"
            )
        if engine != last[0] or seconds > last[1] + _LOG_SECONDS or gap < last[2] / 2:
            self._last_row, shown = (engine, seconds, gap), f"{gap:.4%}" if gap < 1e3 else "-"
            row = {"seconds": seconds, "engine": engine, "score": score, "bound": bound, "gap": gap}
            text = f"{seconds:8.3f}  {engine:17} {score:12.6g} {bound:12.6g} {shown:>10}"
            _logger.info(text, extra={"row": row, "label": self._label})

    def log_end(self, status: str, score: float, bound: float, reason: str) -> None:
        if self._logs:
            gap, why = self._objective.gap(score, bound), f" ({reason})" if reason else ""
            figures = f"{self._label} {score:.6g}, bound {bound:.6g}, gap {gap:.4%}"
            _logger.info(f"{status} after {self.seconds:.3f} s: {figures}{why}")

    def levelled(self, score: float) -> list[tuple[float, float]]:
        """Return the record as it leads to `score`, with steps of mere rounding made level."""
        if not self.history or self._objective.gap(self.history[-1][1], score) > NOISE:
            self.record(score)
        points = []
        for seconds, value in reversed(self.history):
            score = value if self._objective.gap(value, score) > NOISE else score
            points.append((seconds, score))
        return points[::-1]

    def batches(self, queue: IntArray, size: int) -> Iterator[IntArray]:
        """Yield `queue` in pieces until time is up. Ctrl-C is noticed between them too."""
        for start in range(0, len(queue), size):
            if self.expired:
                return
            yield queue[start : start + size]
