"""Choose between the simplex method and interior point by a race, as Gurobi does on every LP.

HiGHS runs one algorithm, and either may be fifty times as fast as the other. The race is run on
training snapshots, so that the winner's time on a test snapshot is all its own.
"""

import contextlib
import math
import time
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from baselines.method import OutOfTime
from ssdo.arrays import FloatArray

# Route a matrix by an algorithm, or raise OutOfTime once the solver has had so many seconds.
Attempt = Callable[[FloatArray, str, float], object]

_SNAPSHOTS, _ENOUGH_SECONDS = 3, 10.0  # No further race begins once they have taken so long.
# Limits grow from the first, so that a hopeless algorithm costs little more than the winner.
_FIRST_LIMIT, _GROWTH = 4.0, 30
# Times vary, and the choice should not: interior point must win by this factor, and these seconds.
_LEAD, _LEAST_LEAD = 1.5, 0.25


def fastest(attempt: Attempt, training: Sequence[FloatArray], limit: float | None) -> str:
    """Return the algorithm that wins on most of a few `training` matrices, spread over time.

    Raises OutOfTime if neither finishes any of them within `limit`.
    """
    began, wins = time.perf_counter(), Counter[str]()
    for index in np.unique(np.linspace(0, len(training) - 1, _SNAPSHOTS).astype(int)):
        if winner := _winner(attempt, training[int(index)], limit or math.inf):
            wins[winner] += 1
        if time.perf_counter() - began > _ENOUGH_SECONDS:
            break
    if not wins:
        raise OutOfTime(
            f"neither simplex nor interior point solved a training snapshot within {limit:g} s"
        )
    return "ipm" if wins["ipm"] > wins["simplex"] else "simplex"


def _winner(attempt: Attempt, demand: FloatArray, limit: float) -> str | None:
    def seconds(algorithm: str, allowed: float) -> float:
        began = time.perf_counter()
        with contextlib.suppress(OutOfTime):
            attempt(demand, algorithm, allowed)
            return time.perf_counter() - began
        return math.inf

    allowed = min(_FIRST_LIMIT, limit)
    while True:
        simplex = seconds("simplex", allowed)
        to_beat = min(simplex / _LEAD, simplex - _LEAST_LEAD)
        if to_beat > 0 and seconds("ipm", min(to_beat, allowed)) < to_beat:
            return "ipm"
        if simplex < math.inf:
            return "simplex"
        if allowed >= limit:
            return None
        allowed = min(_GROWTH * allowed, limit)
