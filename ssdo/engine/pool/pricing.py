"""A pricing pass: what each path costs at some link prices, and which paths are then in play."""

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.pool.arrays import UNLIMITED, Flows, Status
from ssdo.engine.pool.pool import HOPS_AT_ONCE, Pool
from ssdo.runtime.compiler import inlined, lean_kernel
from ssdo.runtime.threads import spans, thread_map

_PATHS_AT_ONCE = 300_000  # A piece of this many is worth a thread.
_SPLIT = 3.0  # A commodity that is split sets prices, and is this many times more urgent.
_ENOUGH, _MOST_TRIES = 20_000, 20  # So many weights and a few tries settle which are sure draws.


@inlined
def price_commodity(
    flows: Flows, link_price: FloatArray, commodity: Index, is_in_order: bool
) -> tuple[float, int]:
    """Price the paths of a commodity that has no costs. If it `is_in_order`, they are its members.

    Return the least that a unit need pay, and the fewest links with a price that it must cross.
    """
    least, fewest, dearest = np.inf, 1 << 32, 0.0
    for member in range(flows.first_member[commodity], flows.first_member[commodity + 1]):
        path, price, crossings = member if is_in_order else flows.members[member], 0.0, 0
        for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
            price += link_price[flows.hops[hop]]
            crossings += link_price[flows.hops[hop]] > 0
        flows.price[path], least, fewest = price, min(least, price), min(fewest, crossings)
        dearest = max(dearest, price * (flows.flow[path] > 0))
    flows.dearest[commodity] = dearest
    return least, fewest


@lean_kernel
def _price_free(flows: Flows, link_price: FloatArray, low: int, high: int) -> tuple[float, int]:
    payment, n_paying = 0.0, 0
    for commodity in range(np.uint64(low), np.uint64(high)):
        flows.least[commodity] = price_commodity(flows, link_price, commodity, False)[0]
        payment += flows.volume[commodity] * flows.least[commodity]
        n_paying += flows.dearest[commodity] > 0
    return payment, n_paying


def price_pool(pool: Pool, link_price: FloatArray) -> tuple[float, int]:
    """Make a pass with no costs. Return the least that all need pay, and how many pay any."""
    pieces = spans(int(pool.status.n_commodities), pool.n_hops // HOPS_AT_ONCE)
    found = thread_map(lambda piece: _price_free(pool.handle, link_price, *piece), pieces)
    return sum(payment for payment, _ in found), sum(count for _, count in found)


@inlined
def _add_cost(flows: Flows, status: Status, commodity: Index, has_limits: bool) -> None:
    """Add each path's weighted cost to what its links charge, and find the commodity's urgency.

    That is about what it could save, and a little for each unit of its volume, if it has a choice.
    A path with a limit on its flow does not count towards `least`, unless it is the dearest used.
    Products stand in for branches, which the processor could not predict.
    """
    least = lowest = second = UNLIMITED
    dearest = charged = paid = 0.0
    first, end, n_used = flows.first_member[commodity], flows.first_member[commodity + 1], 0
    for member in range(first, end):
        path = flows.members[member]
        flow, charged = flows.flow[path], max(charged, flows.price[path])
        price = with_room = flows.price[path] + status.cost_weight * flows.cost[path]
        flows.price[path], paid, n_used = price, paid + flow * price, n_used + (flow > 0)
        if has_limits:
            least = min(least, price + UNLIMITED * (flows.most[path] < np.inf))
            is_full = flow >= flows.most[path]
            with_room, n_used = price + UNLIMITED * is_full, n_used - is_full
        lowest, second = min(lowest, with_room), min(second, max(lowest, with_room))
        dearest = max(dearest, price * (flow > 0))
    volume = flows.volume[commodity]
    saving = max(paid - lowest * volume, 0.0) * (dearest > lowest)
    if has_limits:
        saving = 0.0
        for member in range(first, end):
            path = flows.members[member]
            saving += flows.flow[path] * max(flows.price[path] - lowest, 0.0)
    flows.least[commodity] = min(least, dearest) if has_limits else lowest
    flows.dearest[commodity] = dearest
    rival = lowest if has_limits & (n_used == 0) else second
    is_near = rival < dearest + max(status.margin, status.margin_share * dearest)
    has_choice = (is_near & (charged > 0) & (dearest > 0)) | (saving > 0)
    urgency = (saving + status.tolerance * volume) * (1 + _SPLIT * (n_used > 1))
    flows.urgency[commodity] = urgency * has_choice


@lean_kernel
def _add_costs(flows: Flows, status: Status, low: int, high: int) -> None:
    for commodity in range(np.uint64(low), np.uint64(high)):
        if status.has_limits:
            _add_cost(flows, status, commodity, True)
        else:
            _add_cost(flows, status, commodity, False)


def add_costs(pool: Pool) -> None:
    """Finish a pricing pass under costs, once each path's `price` is what its links charge."""
    pieces = spans(int(pool.status.n_commodities), len(pool.members) // _PATHS_AT_ONCE)
    thread_map(lambda piece: _add_costs(pool.handle, pool.status, *piece), pieces)


@inlined
def queue_paths(flows: Flows, status: Status, commodity: Index, has_limits: bool) -> None:
    """Give a commodity the next turn, if it has two paths in play after a pricing pass.

    A path is in play if it has flow that it could soon shed, or room that it could soon fill.
    """
    first, last = flows.first_member[commodity], flows.first_member[commodity + 1]
    near, lowest = max(status.margin, status.margin_share * flows.dearest[commodity]), UNLIMITED
    start = end = np.int64(flows.queue_start[status.n_queued])
    for member in range(first, last if has_limits else first):
        path = flows.members[member]
        lowest = min(lowest, flows.price[path] + UNLIMITED * (flows.flow[path] >= flows.most[path]))
    highest = flows.dearest[commodity] + near
    for member in range(first, last):
        path = flows.queue[end] = flows.members[member]
        if has_limits and flows.flow[path] >= flows.most[path]:
            end += flows.price[path] >= lowest - near
        else:
            end += (flows.flow[path] > 0) | (flows.price[path] < highest)
    flows.queue_start[status.n_queued + 1] = end
    status.n_queued += int(end > start + 1)


@lean_kernel
def fill_queue(flows: Flows, status: Status, commodities: IntArray) -> None:
    status.n_queued = 0
    for commodity in commodities:
        queue_paths(flows, status, commodity, status.has_limits)


def queue_all(pool: Pool) -> None:
    """Give a turn to every commodity that has a choice."""
    n_members = np.diff(pool.flows.first_member[: len(pool.volume) + 1])
    fill_queue(pool.handle, pool.status, np.flatnonzero(n_members > 1))


def drawn(weights: FloatArray, most: float, random: np.random.Generator) -> tuple[IntArray, float]:
    """Draw about `most` places by systematic sampling. Return them, and the weight that is sure.

    Those with less have a chance in proportion.
    """
    rest = weights[:: (stride := len(weights) // _ENOUGH | 1)]  # These tell what weight is sure.
    rest, sure = rest[rest > 0], 0.0
    left = most / stride  # of the draws, for those that are not sure
    for _ in range(_MOST_TRIES if len(rest) > left else 0):
        sure, count = float(rest.sum() / left), len(rest)
        rest = rest[rest < sure]
        left -= count - len(rest)
        if count - len(rest) <= 0.01 * most / stride or left < 1:
            break
    if not sure > 0:
        return np.flatnonzero(weights > 0), 0.0
    places = np.empty(len(weights), np.int64)
    return places[: _draw(weights, sure, random.random(), places)], sure


@lean_kernel
def _draw(weights: FloatArray, sure: float, start: float, places: IntArray) -> int:
    count, credit, scale = 0, start, 1 / sure
    for place in range(len(weights)):
        credit += min(weights[place] * scale, 1.0)
        places[count], count = place, count + (int(credit) > count)
    return count
