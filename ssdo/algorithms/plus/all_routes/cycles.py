"""Find where a source's flow takes a dear way round, and push it onto the cheap one.

A link that carries flow and is not on the cheapest route to its head closes a cycle: back along the
flow until that meets the cheapest route, and then forward along the route. These are the paired
alternative segments of traffic assignment (Bar-Gera, 2010). A push is the move of listed paths.
"""

from typing import Any, NamedTuple

import numpy as np

from ssdo.algorithms.plus.all_routes.pricing import Search
from ssdo.algorithms.plus.all_routes.state import Flows, Links, column_of
from ssdo.algorithms.plus.listed.moves import Move, best_amount
from ssdo.arrays import Index, IntArray, WideArray
from ssdo.paths.graph import Graph
from ssdo.runtime.compiler import inlined, part
from ssdo.runtime.lanes import WIDTH
from ssdo.runtime.primitives import larger, smaller

_TRACING_WORK, _PUSH_WORK = 4, 25  # for each step of a cycle; for a push
N_KEYS = 2**14  # with fewer, more cycles are queued twice
_MIXER = 0x5851F42D4C957F2D  # odd, with its bits well spread


class Cycles(NamedTuple):
    """The queue. Cycle c has the steps `start[c]:start[c + 1]`.

    A step is a link and its opposite. Flow that is pushed round the cycle first comes off the link
    that runs `against` it, and only then goes onto the one that runs `along` it.
    """

    start: IntArray
    column: IntArray  # of its source
    moved: IntArray  # whether its last push moved any flow
    along: IntArray
    against: IntArray
    keys: WideArray  # a hash table of those in the queue


@inlined
def _fullest_inbound(graph: Graph, flows: Flows, column: Index, node: Index) -> int:
    fullest, most = 0, 0.0
    for entry in range(graph.first_in[node], graph.first_in[node + 1]):
        link = graph.inbound[entry]
        flow = flows.flow[column + link * WIDTH]
        fullest, most = link if flow > most else fullest, larger(flow, most)
    return fullest


@inlined
def _cancel(
    flows: Flows, links: Links, cycles: Cycles, column: Index, first: Index, end: Index
) -> None:
    """Take out flow that runs in a circle. Even at no price, it would hide the cycles behind it."""
    amount = np.inf
    for step in range(first, end):
        amount = smaller(amount, flows.flow[column + cycles.against[step] * WIDTH])
    for step in range(first, end):
        link = cycles.against[step]
        flows.flow[column + link * WIDTH] -= amount
        links.load[link] -= amount
        links.height[link] = links.load[link] * links.slope[link] + links.multiplier[link]


@inlined
def trace(
    graph: Graph,
    flows: Flows,
    links: Links,
    search: Search,
    cycles: Cycles,
    status: Any,
    source: Index,
    link: Index,
) -> bool:
    """Write the cycle that `link` closes after the last in the queue, and say if there is one."""
    mark, place, trail = search.mark, search.place, search.trail
    if flows.flow[column_of(status, source) + link * WIDTH] == 0:  # an earlier push has taken it
        return False
    status.stamp += 2
    cheap, dear, lane = status.stamp - 1, status.stamp, source % WIDTH
    node, count = graph.heads[link], 0
    while mark[node] != cheap:
        mark[node], place[node] = cheap, count
        if node != source:
            trail[count] = int(search.arrival[node * WIDTH + lane])
            node, count = graph.tails[trail[count]], count + 1
    if node != source:  # prices over many orders have rounded a loop's cost to nothing
        return False
    cycle = status.n_cycles
    first = end = cycles.start[cycle]
    cycles.column[cycle] = column_of(status, source)
    while True:
        cycles.along[end], cycles.against[end] = links.opposite[link], link
        node, end = graph.tails[link], end + 1
        if mark[node] >= cheap:
            break
        mark[node], place[node] = dear, end
        link = _fullest_inbound(graph, flows, cycles.column[cycle], node)
    status.work += _TRACING_WORK * (count + end - first)
    if mark[node] == dear:
        _cancel(flows, links, cycles, cycles.column[cycle], place[node], end)
        return False
    for hop in range(place[node]):
        cycles.along[end], cycles.against[end] = trail[hop], links.opposite[trail[hop]]
        end += 1
    cycles.start[cycle + 1] = end
    return True


@part
def enqueue(cycles: Cycles, status: Any) -> None:
    """Take in the cycle that follows the last, unless it is there already or there is no room."""
    cycle = status.n_cycles
    key = (status.n_reviews << 32) + cycles.column[cycle]
    for step in range(cycles.start[cycle], cycles.start[cycle + 1] * (status.mass > 0)):
        cable = (smaller(cycles.along[step], cycles.against[step]) + 1) * _MIXER
        key += cable ^ (cable >> 29)
    slot = (key * _MIXER >> 40) % N_KEYS
    is_new = cycles.keys[slot] != key or status.mass == 0
    cycles.keys[slot], cycles.moved[cycle] = key, 1
    fits = cycles.start[cycle + 1] < status.most_steps
    status.n_cycles += is_new and fits
    status.n_refused += not fits


@inlined
def keep_moving(cycles: Cycles, status: Any) -> None:
    """Empty the queue. Under multipliers, keep the cycles that still move.

    A review finds only those that pay at that moment, and without the others prices would swing.
    """
    count, status.n_cycles, end = status.n_cycles * (status.mass > 0), 0, 0
    cycles.start[0] = 0
    for cycle in range(count):
        first, end = end, cycles.start[cycle + 1]
        if cycles.moved[cycle]:
            kept = status.n_cycles
            shift = first - cycles.start[kept]
            for step in range(first, end):
                cycles.along[step - shift] = cycles.along[step]
                cycles.against[step - shift] = cycles.against[step]
            cycles.column[kept], cycles.start[kept + 1] = cycles.column[cycle], end - shift
            enqueue(cycles, status)


@part
def push(flows: Flows, links: Links, cycles: Cycles, move: Move, status: Any, cycle: Index) -> bool:
    """Push flow round a cycle, either way, as far as that pays. Say whether any has moved."""
    flow, height, level, column = flows.flow, links.height, status.level, cycles.column[cycle]
    first, end, moved = cycles.start[cycle], cycles.start[cycle + 1], False
    while True:
        forward = backward = 0.0
        for step in range(first, end):
            along, against = cycles.along[step], cycles.against[step]
            ahead, behind = larger(height[along] - level, 0.0), larger(height[against] - level, 0.0)
            forward += -behind if flow[column + against * WIDTH] > 0 else ahead
            backward += -ahead if flow[column + along * WIDTH] > 0 else behind
        status.work += 2 * (end - first)
        if not (forward < 0 or backward < 0):
            return moved
        onto = cycles.along if forward < 0 else cycles.against
        off = cycles.against if forward < 0 else cycles.along
        count, most = 0, np.inf
        for step in range(first, end):
            carried = flow[column + off[step] * WIDTH]
            link = move.link[count] = off[step] if carried > 0 else onto[step]
            move.rise[count] = -links.slope[link] if carried > 0 else links.slope[link]
            most = smaller(most, carried if carried > 0 else np.inf)
            count += links.slope[link] > 0
        amount = np.float64(int(best_amount(move, height, level, count, most)))
        status.work += _PUSH_WORK + 4 * count
        if not amount > 0:
            return moved
        for step in range(first, end):
            eases = flow[column + off[step] * WIDTH] > 0
            link, change = off[step] if eases else onto[step], -amount if eases else amount
            flow[column + link * WIDTH] += change
            links.load[link] += change
            height[link] = links.load[link] * links.slope[link] + links.multiplier[link]
        if amount < most:
            return True
        moved = True
