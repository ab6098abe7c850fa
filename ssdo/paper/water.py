"""Water-filling: the level at which a pair's demand, poured over its paths, comes to rest.

This is the balanced utilisation that BBSM searches for. Both functions start from a level known
to be high enough, solve as if every path below it stayed in use, and repeat with those that did.
The level only falls, so they end after a few passes, at the exact root.
"""

from typing import NamedTuple

from ssdo.arrays import FloatArray
from ssdo.runtime.compiler import part, vector_part

MOST_PASSES = 64  # A few suffice; this only ends a loop that rounding keeps alive.
AT_REST = 1e-15  # A level that changes by this share has moved a few units in the last place.


class Vessels(NamedTuple):
    """At level L, path k holds the least over j of `(L - floors[j, k]) * widths[j, k]`."""

    floors: FloatArray
    widths: FloatArray


@vector_part
def water_level(floors: FloatArray, volume: float, level: float) -> float:
    """Return the level of `volume` over `floors` of equal width, starting from `level` above it."""
    before = len(floors) + 1
    while True:
        n_used, depth = 0, 0.0
        for path in range(len(floors)):
            n_used += floors[path] <= level
            depth += max(level - floors[path], 0.0)
        if n_used == 0 or n_used >= before:
            return level
        level -= (depth - volume) / n_used
        before = n_used


@part
def holding(vessels: Vessels, path: int, level: float) -> tuple[float, float]:
    """Return what `path` holds at `level` (negative if it is not in use), and its width there."""
    floors, widths = vessels
    held, width = (level - floors[0, path]) * widths[0, path], widths[0, path]
    second = (level - floors[1, path]) * widths[1, path]
    held, width = min(held, second), widths[1, path] if second < held else width
    third = (level - floors[2, path]) * widths[2, path]
    return min(held, third), widths[2, path] if third < held else width


@vector_part
def uneven_level(vessels: Vessels, volume: float, level: float) -> float:
    """Return the level of `volume` over `vessels`, starting from `level` above it.

    What a fixed set of paths holds is concave in the level, so Newton's method finds its root.
    """
    for _ in range(MOST_PASSES):
        ceiling = level
        for _ in range(MOST_PASSES):
            total = used_width = 0.0
            for path in range(vessels.floors.shape[1]):
                held, width = holding(vessels, path, level)
                is_used = holding(vessels, path, ceiling)[0] >= 0
                total += held if is_used else 0.0
                used_width += width if is_used else 0.0
            if used_width == 0:
                return level
            step = (total - volume) / used_width
            level -= step
            if abs(step) <= AT_REST * abs(level):
                break
        if level >= ceiling - AT_REST * abs(ceiling):
            break
    return level
