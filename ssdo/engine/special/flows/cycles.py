"""Find where a source's flow takes a dear way round, and push it onto the cheap one.

A link that carries flow and is not on the cheapest route to its head closes a cycle: back along the
flow until that meets the cheapest route, and then forward along the route. These are the paired
alternative segments of traffic assignment (Bar-Gera, 2010). A push is the move of listed paths.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import Index, IntArray, WideArray
from ssdo.engine.line_search import Move, balance, best_amount, set_kinks
from ssdo.engine.special.flows.pricing import Search
from ssdo.engine.special.flows.state import FlowLinks, FlowStatus, SourceFlows, column_of
from ssdo.paths.graph import Graph
from ssdo.runtime.compiler import inlined, part
from ssdo.runtime.lanes import WIDTH

_TRACING_WORK, _PUSH_WORK = 4, 25  # These are the work of a cycle's step, and of a push.
# The queue has room for this many steps for each flow, and this many in all. A cycle that finds no
# room is pushed only once.
_STEPS_PER_FLOW, _MOST_STEPS = 16, 2**23
_N_KEYS = 2**14  # With fewer, more cycles are queued twice.
_MIXER = 0x5851F42D4C957F2D  # It is odd, with its bits well spread.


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


def room_for_cycles(status: FlowStatus) -> Cycles:
    """Return an empty queue. Pages that are never written cost nothing."""
    status.most_steps = min(_MOST_STEPS, _STEPS_PER_FLOW * status.n_nodes * status.n_links)
    steps = (np.empty(status.most_steps + 2 * status.n_nodes, np.int32) for _ in range(5))
    return Cycles._make((*steps, np.zeros(_N_KEYS, np.int64)))


@part
def _fullest_inbound(graph: Graph, flows: SourceFlows, column: Index, node: Index) -> int:
    fullest, most = 0, 0.0
    for entry in range(graph.first_in[node], graph.first_in[node + 1]):
        link = graph.inbound[entry]
        flow = flows.flow[column + link * WIDTH]
        fullest, most = link if flow > most else fullest, max(flow, most)
    return fullest


@inlined
def _cancel(
    flows: SourceFlows, links: FlowLinks, cycles: Cycles, column: Index, first: Index, end: Index
) -> None:
    """Take out flow that runs in a circle. Even at no price, it would hide the cycles behind it."""
    amount = np.inf
    for step in range(first, end):
        amount = min(amount, flows.flow[column + cycles.against[step] * WIDTH])
    for step in range(first, end):
        link = cycles.against[step]
        flows.flow[column + link * WIDTH] -= amount
        links.load[link] -= amount
        links.shifted_util[link] = (
            links.load[link] * links.inverse_capacity[link] + links.multiplier[link]
        )


@part
def trace(
    graph: Graph,
    flows: SourceFlows,
    links: FlowLinks,
    search: Search,
    cycles: Cycles,
    status: FlowStatus,
    source: Index,
    link: Index,
) -> bool:
    """Write the cycle that `link` closes after the last in the queue, and say if there is one."""
    mark, place, trail = search.mark, search.place, search.trail
    if flows.flow[column_of(status, source) + link * WIDTH] == 0:  # An earlier push has taken it.
        return False
    status.stamp += 2
    cheap, dear, lane = status.stamp - 1, status.stamp, source % WIDTH
    node, count = graph.heads[link], 0
    while mark[node] != cheap:
        mark[node], place[node] = cheap, count
        if node != source:
            trail[count] = int(search.block.arrival[node * WIDTH + lane])
            node, count = graph.tails[trail[count]], count + 1
    if node != source:  # Prices over many orders have rounded a loop's cost to nothing.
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
def enqueue(cycles: Cycles, status: FlowStatus) -> None:
    """Take in the cycle that follows the last, unless it is there already or there is no room."""
    cycle = status.n_cycles
    key = (status.n_passes << 32) + cycles.column[cycle]
    if status.multiplier_sum > 0:
        for step in range(cycles.start[cycle], cycles.start[cycle + 1]):
            cable = (np.int64(min(cycles.along[step], cycles.against[step])) + 1) * _MIXER
            key += cable ^ (cable >> 29)
    slot = (key * _MIXER >> 40) % _N_KEYS
    is_new = cycles.keys[slot] != key or status.multiplier_sum == 0
    cycles.keys[slot], cycles.moved[cycle] = key, 1
    fits = cycles.start[cycle + 1] < status.most_steps
    status.n_cycles += is_new and fits


@part
def keep_moving(cycles: Cycles, status: FlowStatus) -> None:
    """Empty the queue. Under multipliers, keep the cycles that still move.

    A pricing pass finds only those that pay just then. Without the others, prices would swing.
    """
    count = status.n_cycles if status.multiplier_sum > 0 else 0
    status.n_cycles = cycles.start[0] = end = 0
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
def push(
    flows: SourceFlows,
    links: FlowLinks,
    cycles: Cycles,
    move: Move,
    status: FlowStatus,
    cycle: Index,
) -> bool:
    """Push flow round a cycle, either way, as far as that pays. Say whether any has moved."""
    flow, shifted, target, column = (
        flows.flow,
        links.shifted_util,
        status.target_util,
        cycles.column[cycle],
    )
    first, end, moved = cycles.start[cycle], cycles.start[cycle + 1], False
    while True:
        forward = backward = 0.0
        for step in range(first, end):
            along, against = cycles.along[step], cycles.against[step]
            ahead = max(shifted[along] - target, 0.0) + links.length_cost[along]
            behind = max(shifted[against] - target, 0.0) + links.length_cost[against]
            forward += -behind if flow[column + against * WIDTH] > 0 else ahead
            backward += -ahead if flow[column + along * WIDTH] > 0 else behind
        status.work += 2 * (end - first)
        if not (forward < 0 or backward < 0):
            return moved
        onto = cycles.along if forward < 0 else cycles.against
        off = cycles.against if forward < 0 else cycles.along
        count, most, saving = 0, np.inf, 0.0
        for step in range(first, end):
            carried = flow[column + off[step] * WIDTH]
            link = move.link[count] = off[step] if carried > 0 else onto[step]
            move.rise[count] = (
                -links.inverse_capacity[link] if carried > 0 else links.inverse_capacity[link]
            )
            most = min(most, carried if carried > 0 else np.inf)
            saving += links.length_cost[link] if carried > 0 else -links.length_cost[link]
            count += links.inverse_capacity[link] > 0
        if saving == 0:
            amount = best_amount(move, shifted, target, count, most)
        else:
            set_kinks(move, shifted, target, count)
            amount = balance(move, count, 0.0, most, saving)
        amount = np.float64(int(amount))
        status.work += _PUSH_WORK + 4 * count
        if not amount > 0:
            return moved
        for step in range(first, end):
            eases = flow[column + off[step] * WIDTH] > 0
            link, change = off[step] if eases else onto[step], -amount if eases else amount
            flow[column + link * WIDTH] += change
            links.load[link] += change
            shifted[link] = links.load[link] * links.inverse_capacity[link] + links.multiplier[link]
        if amount < most:
            return True
        moved = True
