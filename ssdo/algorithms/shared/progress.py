"""The clock and the record of one solve."""

import math
import time
from collections.abc import Iterator

from ssdo.arrays import IntArray

NOISE = 1e-10  # a relative change of the MLU that rounding alone can make


class Progress:
    """Counts from its creation."""

    def __init__(self, time_limit: float | None = None) -> None:
        self._start = time.perf_counter()
        self._limit = math.inf if time_limit is None else time_limit
        self.ran_out = False  # whether time was up when it was last asked
        self.history: list[tuple[float, float]] = []

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def expired(self) -> bool:
        self.ran_out = self.seconds >= self._limit
        return self.ran_out

    @property
    def left(self) -> float | None:
        """The time limit for a solve within this one."""
        return None if self._limit == math.inf else max(self._limit - self.seconds, 0.0)

    def record(self, mlu: float) -> None:
        self.history.append((self.seconds, mlu))

    def levelled(self, mlu: float) -> list[tuple[float, float]]:
        """Return the record as it leads down to `mlu`, with steps of mere rounding made level."""
        if self.history[-1][1] > mlu * (1 + NOISE):
            self.record(mlu)
        points = []
        for seconds, value in reversed(self.history):
            mlu = value if value > mlu * (1 + NOISE) else mlu
            points.append((seconds, mlu))
        return points[::-1]

    def batches(self, queue: IntArray, size: int) -> Iterator[IntArray]:
        """Yield `queue` in pieces until time is up. Ctrl-C is noticed between them too."""
        for start in range(0, len(queue), size):
            if self.expired:
                return
            yield queue[start : start + size]
