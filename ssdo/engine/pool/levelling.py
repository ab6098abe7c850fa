"""Sweeps under link prices that grow exponentially with the load, for road-like networks.

There a route has a hundred links, and many nearly as good. Prices that are zero below a target
cannot tell those apart, so all pairs take the same one. Here each link has a price, which a rise
of 1 / `sharpness` in its utilisation multiplies by e.
"""

import numpy as np

from ssdo.arrays import IntArray
from ssdo.engine.line_search import Move
from ssdo.engine.pool.arrays import Flows, Links, sum_along
from ssdo.engine.pool.pool import Pool
from ssdo.engine.pool.sweeps import separate
from ssdo.runtime.compiler import lean_kernel


def level(pool: Pool, turns: IntArray, sharpness: float, tolerance: float) -> IntArray:
    """Take some `turns` of the queue. Return those that saved over the share `tolerance`."""
    return turns[: _level(pool.handle, pool.link_handle, pool.move, turns, sharpness, tolerance)]


@lean_kernel
def _level(
    flows: Flows,
    links: Links,
    move: Move,
    turns: IntArray,
    sharpness: float,
    tolerance: float,
) -> int:
    """Each move is a Newton step, which changes no price more than e-fold."""
    n_moves = 0
    for turn in turns:
        lowest, highest, cheap, dear = np.inf, 0.0, 0, 0
        for entry in range(flows.queue_start[turn], flows.queue_start[turn + 1]):
            path = flows.queue[entry]
            price = sum_along(flows, links.price, path)
            cheap, lowest = path if price < lowest else cheap, min(price, lowest)
            price *= flows.flow[path] > 0
            dear, highest = path if price > highest else dear, max(price, highest)
        if highest <= lowest * (1 + tolerance):
            continue
        count, curvature, steepest = separate(flows, links, move, dear, cheap), 0.0, 0.0
        for place in range(count):
            curvature += links.price[move.link[place]] * abs(move.rise[place])
            steepest = max(steepest, abs(move.rise[place]))
        moved = min(flows.flow[dear], min((highest - lowest) / curvature, 1 / steepest) / sharpness)
        flows.flow[dear], flows.flow[cheap] = flows.flow[dear] - moved, flows.flow[cheap] + moved
        for place in range(count):
            link, rise = move.link[place], moved * move.rise[place]
            half = 0.5 * sharpness * rise
            links.shifted_util[link] += rise
            links.price[link] *= (1 + half * (1 + half * (1 / 2 + half * (1 / 6)))) ** 2
        turns[n_moves], n_moves = turn, n_moves + 1
    return n_moves
