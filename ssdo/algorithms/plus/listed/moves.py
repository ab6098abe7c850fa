"""The step for one bundle: move flow from its dearest path to its cheapest, as far as that pays.

The price of a unit of flow on a link is its height above the level. That is the gradient of the
penalty Σ capacity × (height - level)₊² / 2, which is piecewise quadratic along a move, so each
move goes to the exact minimum.
"""

from typing import NamedTuple

import numpy as np

from ssdo.algorithms.plus.listed.core import Flows, Links
from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.runtime.compiler import inlined
from ssdo.runtime.primitives import larger, smaller

# Where both paths can end below the level, a move goes up to this many times as far as it must.
# That leaves room for later moves; going further reroutes more traffic for nothing.
_REACH = 4.0
_MOVE_WORK = 25  # hops that can be read in the time of a move


class Move(NamedTuple):
    """Room for the links that only one of two paths crosses."""

    side: IntArray  # for each link of the core; zero between moves
    link: IntArray
    rise: FloatArray  # of its height with each unit moved: negative on the dear path
    kink: FloatArray  # the flow moved at which it meets the level
    path_price: FloatArray  # for each path of a bundle


@inlined
def _separate(flows: Flows, links: Links, move: Move, dear: Index, cheap: Index) -> int:
    """List the links that the two paths do not share, and return their count."""
    hops, first_hop, count = flows.hops, flows.first_hop, 0
    for hop in range(first_hop[cheap], first_hop[cheap + 1]):
        move.side[hops[hop]] = 1
    for hop in range(first_hop[dear], first_hop[dear + 1]):
        link = hops[hop]
        move.link[count], move.rise[count] = link, -links.slope[link]
        count += 1 - move.side[link]
        move.side[link] = 0
    for hop in range(first_hop[cheap], first_hop[cheap + 1]):
        link = hops[hop]
        move.link[count], move.rise[count] = link, links.slope[link]
        count += move.side[link]
        move.side[link] = 0
    return count


@inlined
def best_amount(move: Move, height: FloatArray, level: float, count: Index, most: float) -> float:
    """Return the flow, up to `most`, that evens out the two paths' prices."""
    relieved, room = 0.0, np.inf
    for place in range(count):
        kink = move.kink[place] = (level - height[move.link[place]]) / move.rise[place]
        relieved = larger(relieved, kink if move.rise[place] < 0 else 0.0)
        room = smaller(room, kink if move.rise[place] > 0 else np.inf)
    if room == np.inf:  # the cheap path has no finite link of its own
        return most
    if relieved <= room or most <= smaller(relieved, room):
        return smaller(most, smaller(_REACH * relieved, 0.5 * (relieved + room)))
    moved = larger(room, 0.0)
    while True:  # from kink to kink
        saving, curvature, end = 0.0, 0.0, most
        for place in range(count):
            rise, ahead = move.rise[place], move.kink[place] - moved
            above = abs(rise) if (ahead > 0) == (rise < 0) else 0.0
            saving += above * ahead
            curvature += above
            end = smaller(end, move.kink[place] if ahead > 0 else most)
        if not saving > curvature * (end - moved):
            return smaller(end, moved + saving / curvature) if saving > 0 else moved
        if end >= most:
            return most
        moved = end


@inlined
def step(flows: Flows, links: Links, move: Move, level: float, turn: Index) -> int:
    """Make one move among the paths of the bundle whose `turn` it is. Return the work done."""
    cheap = dear = 0
    lowest, highest, work = np.inf, 0.0, 0
    for entry in range(flows.queue_start[turn], flows.queue_start[turn + 1]):
        path, price, peak = flows.queue[entry], 0.0, -1.0
        for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
            height = links.height[flows.hops[hop]]
            price += larger(height - level, 0.0)
            peak = larger(peak, height)
            work += 1
        # Of the paths that cost nothing, the one with the most room is taken.
        rank = price + smaller(peak - level, 0.0)
        cheap, lowest = path if rank < lowest else cheap, smaller(rank, lowest)
        price = price if flows.flow[path] > 0 else 0.0
        dear, highest = path if price > highest else dear, larger(price, highest)
    if highest <= larger(lowest, 0.0):
        return work + 1
    count = _separate(flows, links, move, dear, cheap)
    moved = best_amount(move, links.height, level, count, flows.flow[dear])
    for place in range(count):
        links.height[move.link[place]] += moved * move.rise[place]
    flows.flow[dear] -= moved
    flows.flow[cheap] += moved
    return work + _MOVE_WORK
