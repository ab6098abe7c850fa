"""Round split ratios to the nearest that a switch can hold, with no regard to the loads."""

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.paths.weights import Switch
from ssdo.runtime.compiler import kernel

FINE = 2**20  # With no group size, a split is searched for in so many parts.


def nearest(first_path: IntArray, ratios: FloatArray, switch: Switch) -> FloatArray:
    """Give each pair's largest ratios the whole group, by largest remainders, unless they fit."""
    rounded, is_held = ratios.copy(), switch.holds(first_path, ratios)
    _round(
        first_path.astype(np.int64), is_held, switch.group_size or FINE, switch.most_paths, rounded
    )
    return rounded


@kernel
def _round(
    first_path: IntArray, is_held: BoolArray, total: int, most_paths: int, ratios: FloatArray
) -> None:
    for pair in range(len(is_held)):
        if is_held[pair]:
            continue
        own = ratios[first_path[pair] : first_path[pair + 1]]
        kept, given = np.zeros(len(own)), 0.0
        for _ in range(min(most_paths, len(own))):
            place = int(own.argmax())
            kept[place], own[place] = max(own[place], 0.0), -1.0
        scale = total / kept.sum()
        for place in range(len(own)):
            own[place] = np.floor(kept[place] * scale)
            kept[place] = kept[place] * scale - own[place] if kept[place] > 0 else -1.0
            given += own[place]
        for _ in range(total - int(given)):
            place = int(kept.argmax())
            own[place], kept[place] = own[place] + 1, kept[place] - 1
        for place in range(len(own)):
            own[place] /= total
