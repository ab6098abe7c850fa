"""How much flow to move from a dear route to a cheap one.

A link's price is the gradient of the penalty Σ capacity × (shifted utilisation - target)₊² / 2.
That is piecewise quadratic along a move, so each move goes to the exact minimum.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.runtime.compiler import inlined

# Where both routes can end below the target, a move goes up to this many times as far as it must.
# That leaves room for later moves; going further reroutes more traffic for nothing.
_REACH = 4.0


class Move(NamedTuple):
    """The links that only one of the two routes crosses."""

    link: IntArray
    rise: FloatArray  # of its utilisation with each unit moved: negative on the dear route
    kink: FloatArray  # the flow moved at which it meets the target


def room_for_move(n_links: int) -> Move:
    return Move(np.empty(n_links, np.int32), np.empty(n_links), np.empty(n_links))


@inlined
def best_amount(move: Move, shifted: FloatArray, target: float, count: Index, most: float) -> float:
    """Return the flow, up to `most`, that evens out the two routes' prices."""
    relieved, room = 0.0, np.inf
    for place in range(count):
        kink = move.kink[place] = (target - shifted[move.link[place]]) / move.rise[place]
        relieved = max(relieved, kink if move.rise[place] < 0 else 0.0)
        room = min(room, kink if move.rise[place] > 0 else np.inf)
    if room == np.inf:  # The cheap route has no finite link of its own.
        return most
    if relieved <= room or most <= min(relieved, room):
        return min(most, min(_REACH * relieved, 0.5 * (relieved + room)))
    return balance(move, count, max(room, 0.0), most, 0.0)


@inlined
def set_kinks(move: Move, shifted: FloatArray, target: float, count: Index) -> None:
    for place in range(count):
        move.kink[place] = (target - shifted[move.link[place]]) / move.rise[place]


@inlined
def balance(move: Move, count: Index, moved: float, most: float, fixed_saving: float) -> float:
    """Go on from the flow `moved` until a further unit saves nothing. The kinks have been set.

    Each unit also saves `fixed_saving`, whatever the loads.
    """
    while True:  # Each turn goes on to the next kink.
        saving, curvature, end = fixed_saving, 0.0, most
        for place in range(count):
            rise, ahead = move.rise[place], move.kink[place] - moved
            above = abs(rise) if (ahead > 0) == (rise < 0) else 0.0
            saving += above * ahead
            curvature += above
            end = min(end, move.kink[place] if ahead > 0 else most)
        if not saving > curvature * (end - moved):
            return min(end, moved + saving / curvature) if saving > 0 else moved
        if end >= most:
            return most
        moved = end
