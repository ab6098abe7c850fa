"""A sweep: each commodity in turn moves flow from its dearest path to its cheapest, while it pays.

A link's price is its shifted utilisation above the target, or zero, and a path's is that of its
links and its weighted cost.
"""

import numpy as np

from ssdo.arrays import Index
from ssdo.engine.line_search import Move, balance, best_amount, set_kinks
from ssdo.engine.multipliers import update_multipliers
from ssdo.engine.pool.arrays import UNLIMITED, Flows, Links, Status
from ssdo.engine.pool.pool import Pool
from ssdo.paths.sequences import taken
from ssdo.runtime.compiler import inlined, lean_kernel, part
from ssdo.runtime.handles import handle
from ssdo.runtime.primitives import next_random

NO_LIMIT = 2**62
_MOST_WORK = 100_000_000  # The clock is read after this much.
_CACHED = 200_000  # hops
_MOVE_WORK = 25  # A move takes as long as reading this many hops.
# A commodity with many paths has them shuffled, and makes a move in each group of this many. In one
# sweep of so many the groups are of two, or a narrow path could take every move.
_GROUP, _PAIRED = 5, 4
# Under costs, each sweep takes this prime number of blocks of the queue in a new order. In a fixed
# order, the multipliers swing.
_BLOCKS = 61


@part
def _shuffle(flows: Flows, status: Status, first: Index, end: Index, leads: bool) -> None:
    """Shuffle part of the queue. If one path `leads`, it is that with the most flow."""
    queue, fullest = flows.queue, first
    for entry in range(first + 1, end):
        status.random_state = next_random(status.random_state)
        other = first + (status.random_state * (entry - first + 1) >> 31)
        queue[entry], queue[other] = queue[other], queue[entry]
    for entry in range(first + 1, end if leads else first):
        fullest = entry if flows.flow[queue[entry]] > flows.flow[queue[fullest]] else fullest
    queue[first], queue[fullest] = queue[fullest], queue[first]


@inlined
def separate(flows: Flows, links: Links, move: Move, dear: Index, cheap: Index) -> int:
    """List the finite links that the two paths do not share, and return their count."""
    hops, first_hop, count = flows.hops, flows.first_hop, 0
    for hop in range(first_hop[cheap], first_hop[cheap + 1]):
        links.side[hops[hop]] = 1
    for hop in range(first_hop[dear], first_hop[dear + 1]):
        link = hops[hop]
        move.link[count], move.rise[count] = link, -links.inverse_capacity[link]
        count += (links.side[link] == 0) & (links.inverse_capacity[link] > 0)
        links.side[link] = 0
    for hop in range(first_hop[cheap], first_hop[cheap + 1]):
        link = hops[hop]
        move.link[count], move.rise[count] = link, links.inverse_capacity[link]
        count += (links.side[link] != 0) & (links.inverse_capacity[link] > 0)
        links.side[link] = 0
    return count


@inlined
def _step(
    flows: Flows,
    links: Links,
    move: Move,
    status: Status,
    has_costs: bool,
    lead: Index,
    low: Index,
    end: Index,
) -> int:
    """Make one move among the paths `queue[lead]` and `queue[low:end]`. Return the work done."""
    target, weight, has_limits = status.target_util, status.cost_weight, status.has_limits
    cheap = dear = work = 0
    lowest, highest = np.inf, 0.0
    for entry in range(low - 1, end):
        path, price, peak = flows.queue[lead if entry < low else entry], 0.0, -1.0
        for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
            shifted = links.shifted_util[flows.hops[hop]]
            price += max(shifted - target, 0.0)
            peak = max(peak, shifted)
            work += 1
        if has_costs:
            price += weight * flows.cost[path]
            rank = price + UNLIMITED * (has_limits and flows.flow[path] >= flows.most[path])
        else:  # Of the paths that cost nothing, the one with the most room is taken.
            rank = price + min(peak - target, 0.0)
        cheap, lowest = path if rank < lowest else cheap, min(rank, lowest)
        price *= flows.flow[path] > 0
        dear, highest = path if price > highest else dear, max(price, highest)
    if highest <= max(lowest, 0.0) + status.tolerance:
        return work + 1
    count = separate(flows, links, move, dear, cheap)
    if has_costs:
        most = flows.most[cheap] if has_limits else np.inf
        room, saving = most - flows.flow[cheap], flows.cost[dear] - flows.cost[cheap]
        set_kinks(move, links.shifted_util, target, count)
        moved = balance(move, count, 0.0, min(flows.flow[dear], room), weight * saving)
        flows.flow[cheap] = flows.flow[cheap] + moved if moved < room else most
    else:
        moved = best_amount(move, links.shifted_util, target, count, flows.flow[dear])
        flows.flow[cheap] += moved
    flows.flow[dear] -= moved
    for place in range(count):
        links.shifted_util[move.link[place]] += moved * move.rise[place]
    return work + _MOVE_WORK


@inlined
def sweep(
    flows: Flows, links: Links, move: Move, status: Status, has_costs: bool, group: int, limit: int
) -> None:
    """Go on through the queue, until its end or until `status.work` reaches `limit`."""
    turn, work = status.n_stepped, status.work
    while turn < status.n_queued and work < limit:
        first, end = np.int64(flows.queue_start[turn]), np.int64(flows.queue_start[turn + 1])
        is_paired = group == 2
        if end - first > group:
            _shuffle(flows, status, first, end, not is_paired)
        low = first + 1
        while low < end:
            lead, high = low - 1 if is_paired else first, low + min(group - 1, int(end - low))
            work += _step(flows, links, move, status, has_costs, lead, low, high)
            low = high
        turn += 1
    status.n_stepped, status.work = turn, work


def sweep_pool(pool: Pool, count: int, work: float) -> None:
    """Sweep `count` times, or until that much `work` is done, and update the multipliers between.

    If the queue's paths lie too far apart to stay in the cache, a copy of them is swept.
    """
    flows, status = pool.flows, pool.status
    given = pool.link_handle, pool.move, status, count, int(min(work, _MOST_WORK))
    sweeps = _sweeps_under_costs if status.cost_weight else _sweeps_to_target
    if pool.n_hops < _CACHED:
        sweeps(pool.handle, *given)
        return
    paths = flows.queue[: flows.queue_start[status.n_queued]].astype(np.intp)
    first_hop, hops = (each.view(np.uint32) for each in taken(pool.paths, paths))
    names = ["flow"] + ["cost"] * bool(status.cost_weight) + ["most"] * bool(status.has_limits)
    columns = {name: getattr(flows, name).take(paths) for name in names}
    queue = np.arange(len(paths), dtype=np.uint32)
    sweeps(handle(flows._replace(first_hop=first_hop, hops=hops, queue=queue, **columns)), *given)
    flows.flow[paths] = columns["flow"]


@lean_kernel
def _sweeps_to_target(
    flows: Flows, links: Links, move: Move, status: Status, count: int, work: int
) -> None:
    """They end once the MLU is proven or, with no multipliers, is down to the target."""
    limit = status.work + work
    for number in range(1, count + 1):
        status.n_stepped, mlu = 0, 0.0
        sweep(flows, links, move, status, False, _GROUP if number % _PAIRED else 2, NO_LIMIT)
        for link in range(status.n_links):
            mlu = max(mlu, links.shifted_util[link] - links.multiplier[link])
        status.current_mlu, status.work = mlu, status.work + status.n_links
        if status.work >= limit or mlu <= status.bound * status.factor:
            return
        if status.multiplier_sum > 0:
            update_multipliers(links, status, 1.0)
        elif mlu <= status.target_util:
            return


@lean_kernel
def _sweeps_under_costs(
    flows: Flows, links: Links, move: Move, status: Status, count: int, work: int
) -> None:
    """`links.price` becomes a mean of the multipliers that favours the later, which is steadier."""
    limit = status.work + work
    for number in range(1, count + 1):
        target, share, n_turns = status.target_util, 2 / (number + 1), status.n_queued
        status.random_state = next_random(status.random_state)
        step, block = (
            1 + (status.random_state >> 8) % (_BLOCKS - 1),
            (status.random_state >> 16) % _BLOCKS,
        )
        for _ in range(_BLOCKS):
            block = (block + step) % _BLOCKS
            status.n_stepped, status.n_queued = (
                block * n_turns // _BLOCKS,
                (block + 1) * n_turns // _BLOCKS,
            )
            sweep(flows, links, move, status, True, _GROUP if number % _PAIRED else 2, NO_LIMIT)
        status.n_queued = n_turns
        for link in range(np.uint64(status.n_links)):
            price = max(links.shifted_util[link] - target, 0.0)
            links.shifted_util[link] += price - links.multiplier[link]
            links.multiplier[link] = price
            links.price[link] += (price - links.price[link]) * share
        if status.work >= limit:
            return
