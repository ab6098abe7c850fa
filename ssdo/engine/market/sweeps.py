"""Sweeps over a working set whose paths have costs, under a limit on each link.

This is the method of multipliers (Hestenes, Powell). A link's price is its shifted utilisation
above one, or zero, and its multiplier takes on that price after each sweep. A pair moves flow from
its dearest path to its cheapest, by cost and prices together, exactly as far as that pays.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.line_search import Move, balance, set_kinks
from ssdo.engine.moves import Dice, separate, shuffle
from ssdo.runtime.compiler import inlined, lean_kernel, vector_part

# A pair with many paths makes a move for each hand of this many and one more, which all its hands
# share. In one sweep of so many the hands are of one, or a narrow path could take every move.
_HAND, _PAIRED = 4, 8


class WorkingSet(NamedTuple):
    """A copy of some pairs' paths. Those of turn t are `queue[queue_start[t]:queue_start[t + 1]]`.

    What a pair drops is the flow on a path with no links, which comes first.
    """

    first_hop: IntArray
    hops: IntArray
    flow: FloatArray
    cost: FloatArray  # of a unit of flow, in the unit of the prices
    queue: IntArray
    queue_start: IntArray
    origin: (
        IntArray  # each path's number in the allocation; for what is dropped, -1 less the pair's
    )


class Links(NamedTuple):
    """One entry a link."""

    side: IntArray  # a mark that is zero between moves
    inverse_capacity: FloatArray
    shifted_util: FloatArray  # utilisation plus multiplier
    multiplier: FloatArray
    price: FloatArray  # the mean multiplier of the last sweeps, which is steadier than the last


class Pace(Dice):
    """The figures of one run of sweeps."""

    n_turns: int
    n_sweeps: int
    sweeps_per_update: int  # of the multipliers
    tolerance: float  # No move is made to save less than this on a unit of flow.


@inlined
def _step(
    work: WorkingSet,
    links: Links,
    move: Move,
    tolerance: float,
    first: Index,
    low: Index,
    end: Index,
) -> None:
    """Make one move among the paths `queue[first]` and `queue[low:end]`."""
    cheap = dear = 0
    lowest, highest = np.inf, 0.0
    for entry in range(low - 1, end):
        path = work.queue[first if entry < low else entry]
        price = work.cost[path]
        for hop in range(work.first_hop[path], work.first_hop[path + 1]):
            price += max(links.shifted_util[work.hops[hop]] - 1.0, 0.0)
        cheap, lowest = path if price < lowest else cheap, min(price, lowest)
        price = price if work.flow[path] > 0 else 0.0
        dear, highest = path if price > highest else dear, max(price, highest)
    if highest > lowest + tolerance:
        count, saving = separate(work, links, move, dear, cheap), work.cost[dear] - work.cost[cheap]
        set_kinks(move, links.shifted_util, 1.0, count)
        moved = balance(move, count, 0.0, work.flow[dear], saving)
        for place in range(count):
            links.shifted_util[move.link[place]] += moved * move.rise[place]
        work.flow[dear] -= moved
        work.flow[cheap] += moved


@vector_part
def _update(shifted: FloatArray, multiplier: FloatArray, mean: FloatArray, weight: float) -> None:
    for link in range(len(shifted)):
        price = max(shifted[link] - 1.0, 0.0)
        shifted[link] += price - multiplier[link]
        multiplier[link] = price
        mean[link] += weight * (price - mean[link])


@lean_kernel
def sweep(work: WorkingSet, links: Links, move: Move, pace: Pace) -> None:
    """Sweep `pace.n_sweeps` times. The later multipliers weigh more in `links.price`."""
    for count in range(1, pace.n_sweeps + 1):
        hand = _HAND if count % _PAIRED else 1
        for turn in range(pace.n_turns):
            first: Index = np.int64(work.queue_start[turn])
            end: Index = np.int64(work.queue_start[turn + 1])
            if end - first > hand + 1:
                shuffle(work.queue, first + (work.origin[work.queue[first]] < 0), end, pace)
            low = first + 1
            while low < end:
                _step(
                    work, links, move, pace.tolerance, first, low, low + min(hand, int(end - low))
                )
                low += hand
        if count % pace.sweeps_per_update == 0:
            weight = 2 / (count // pace.sweeps_per_update + 1)
            _update(links.shifted_util, links.multiplier, links.price, weight)
