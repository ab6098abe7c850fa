"""A figure over several seeds, with its 95% interval, and how figures are written."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

POINT = ["seed", "snapshot", "draw"]  # the columns that name one case of a setting


class Estimate(NamedTuple):
    value: float
    margin: float | None = None  # half the width of the 95% interval; None for one seed
    seeds: int = 1
    is_geometric: bool = False  # if so, the margin is that of the value's logarithm

    @property
    def ends(self) -> tuple[float, float]:
        margin = self.margin or 0.0
        if self.is_geometric:
            return self.value * math.exp(-margin), self.value * math.exp(margin)
        return self.value - margin, self.value + margin


def over_seeds(values: Iterable[float]) -> Estimate:
    """Return the mean of one figure for each seed, with Student's t interval.

    The seed is the unit, since the snapshots of a run share its training and its traffic.

    >>> found = over_seeds([1.0, 2.0, 3.0])
    >>> found.value, round(found.margin, 3), found.seeds
    (2.0, 2.484, 3)
    """
    known = [float(value) for value in values if not math.isnan(value)]
    if (count := len(known)) < 2:
        return Estimate(known[0] if known else math.nan)
    margin = stdtrit(count - 1, 0.975) * np.std(known, ddof=1) / math.sqrt(count)
    return Estimate(float(np.mean(known)), float(margin), count)


def geometric_over_seeds(ratios: Iterable[float]) -> Estimate:
    """Return the geometric mean of one ratio for each seed, with the interval of its logarithm.

    A ratio of times varies by a factor, so an even margin around it would reach below zero.

    >>> found = geometric_over_seeds([50.0, 100.0, 200.0])
    >>> round(found.value), [round(end) for end in found.ends]
    (100, [18, 559])
    """
    known = [ratio for ratio in ratios if not math.isnan(ratio)]
    if len(known) < 2 or not all(0 < ratio < math.inf for ratio in known):
        return over_seeds(known)
    logs = over_seeds(map(math.log, known))
    return logs._replace(value=math.exp(logs.value), is_geometric=True)


def estimate(rows: pd.DataFrame, statistic: Callable[[pd.DataFrame], float]) -> Estimate:
    return over_seeds(statistic(own) for _, own in rows.groupby("seed", dropna=False))


def most_seeds(rows: pd.DataFrame) -> int:
    """Return the most seeds that any method has in any setting."""
    seeds = rows.groupby(["topology", "scenario", "method"])["seed"].nunique(dropna=False)
    return int(seeds.max()) if len(seeds) else 1


def places_for(value: float, count: int = 3) -> int:
    """Return how many decimal places show `count` significant digits. It may be negative."""
    if not math.isfinite(value) or value == 0:
        return 0
    return count - 1 - math.floor(math.log10(abs(float(f"{value:.{count}g}"))))


def written(found: Estimate, places: int) -> str:
    """Return a figure and its margin, to the same decimal place.

    >>> written(Estimate(1234.5, 66.0, 3), -1), written(Estimate(1.23456), 4)
    ('1,230 ± 70', '1.2346')
    """
    if not math.isfinite(found.value):
        return "–"
    parts = (each for each in found[:2] if each is not None)
    return " ± ".join(f"{round(each, places):z,.{max(places, 0)}f}" for each in parts)


def digits(value: float, count: int = 3) -> str:
    """Return `value` to `count` significant digits, in full.

    >>> digits(1234.5), digits(0.012345), digits(2.0)
    ('1,230', '0.0123', '2.00')
    """
    return written(Estimate(value), places_for(value, count))


def times(ratio: float) -> str:
    """Return a ratio, with a further digit where it is near 1.

    >>> times(1.0004), times(2.386), times(6764.0)
    ('1.000×', '2.39×', '6,760×')
    """
    return f"{digits(ratio, 4 if 0.9995 <= ratio < 2 else 3)}×"


def with_interval(ratio: Estimate) -> str:
    """Return a ratio with its interval, unless that rounds to nothing."""
    low, high = (times(end).removesuffix("×") for end in ratio.ends)
    return times(ratio.value) + f" ({low} to {high})" * (low != high)


def duration(seconds: float, margin: float | None = None) -> str:
    """Return a time in seconds or milliseconds.

    >>> duration(2.0), duration(0.0123, 0.0004)
    ('2.00 s', '12.3 ± 0.4 ms')
    """
    if math.isnan(seconds):
        return "–"
    scale, unit = (1e3, "ms") if seconds < 0.9995 else (1.0, "s")
    scaled = Estimate(scale * seconds, margin and scale * margin)
    return f"{written(scaled, places_for(scaled.value))} {unit}"
