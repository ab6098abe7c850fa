"""A pricing pass over an allocation, and the choice of the pairs and paths that are swept next.

A path's price here includes its cost. Dropping a unit costs the `ceiling`, which may be infinite.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.engine.market.allocation import Allocation
from ssdo.engine.market.sweeps import WorkingSet
from ssdo.runtime.compiler import kernel, lean_kernel, vector_part
from ssdo.runtime.handles import handle

_SPLIT = 4.0  # A pair that is split is this many times as likely to be chosen, as it sets prices.


class Regrets(NamedTuple):
    """What a pricing pass has found. All but the first have an entry for each pair."""

    path_price: FloatArray
    least: FloatArray  # the price of its cheapest path, or the ceiling if that is less
    paid: FloatArray  # for its flows and what it drops
    urgency: FloatArray  # zero if it has no choice to make


def pricing_pass(
    allocation: Allocation, path_price: FloatArray, ceiling: float, margin: float, tie: float
) -> Regrets:
    """A pair's urgency is what it could save, and `tie` for each unit of its volume.

    Here and below, an unused path is in play if it costs at most `margin` more than the cheapest,
    or that share more if the cheapest costs over one.
    """
    found = Regrets(path_price, *np.empty((3, len(allocation.volume))))
    _price_pairs(handle(allocation), handle(found), len(found.least), ceiling, margin, tie)
    return found


@lean_kernel
def _price_pairs(
    allocation: Allocation, found: Regrets, n_pairs: int, ceiling: float, margin: float, tie: float
) -> None:
    for pair in range(n_pairs):
        volume, dropped = allocation.volume[pair], allocation.dropped[pair]
        least, second, n_used = ceiling, np.inf, int(dropped > 0)
        paid = dropped * ceiling if dropped > 0 else 0.0
        for path in range(allocation.first_path[pair], allocation.first_path[pair + 1]):
            price, flow = found.path_price[path], allocation.flow[path]
            least, second = min(least, price), min(second, max(least, price))
            paid, n_used = paid + price * flow, n_used + (flow > 0)
        regret = max(paid - least * volume, 0.0)
        near = margin * max(least, 1.0)
        has_choice = (n_used > 1) | (second <= least + near) | (regret > near * volume)
        weight = (_SPLIT if n_used > 1 else 1.0) * (has_choice & (paid > 0))
        found.least[pair], found.paid[pair] = least, paid
        found.urgency[pair] = weight * (regret + tie * volume)


@vector_part
def _surplus(volume: FloatArray, least: FloatArray, markup: float) -> float:
    total = 0.0
    for pair in range(len(volume)):
        total += volume[pair] * max(1.0 - markup * least[pair], 0.0)
    return total


@lean_kernel
def surplus(volume: FloatArray, least: FloatArray, markup: float) -> float:
    """Return what all the volume would gain on its cheapest paths, at prices times `markup`."""
    return _surplus(volume, least, markup)


@vector_part
def _capped_sum(weights: FloatArray, cap: float) -> tuple[float, float]:
    """Count the weights that reach `cap`, and add up the others."""
    count = total = 0.0
    for place in range(len(weights)):
        weight = weights[place]
        count += 1.0 if weight >= cap else 0.0
        total += 0.0 if weight >= cap else weight
    return count, total


@kernel
def drawn(weights: FloatArray, most: float, dice: FloatArray) -> tuple[IntArray, float]:
    """Draw about `most` places, by systematic sampling, and return the weight that is sure to be.

    Those with less have a chance in proportion. `dice` holds numbers in [0, 1), to be used in turn.
    """
    places, count, cap = np.empty(len(weights) + 1, np.uint32), 0, 0.0
    for place in range(len(weights)):
        places[count] = place
        count += weights[place] > 0
    if count <= most:
        return places[:count], cap
    own, n_sure, cap = weights[places[:count]], -1.0, np.finfo(np.float64).max
    while True:  # The cap falls, and a few turns settle it.
        n_capped, rest = _capped_sum(own, cap)
        if n_capped <= n_sure + 0.01 * most * (n_sure > 0) or n_capped >= most - 1:
            break
        n_sure, cap = n_capped, rest / (most - n_capped)
    n_drawn, n_strata, credit, due = 0, 0, 0.0, dice[0] * cap
    for place in range(count):
        places[n_drawn], is_sure = places[place], own[place] >= cap
        credit += 0.0 if is_sure else own[place]
        n_drawn += is_sure
        if not is_sure and credit > due:
            n_drawn, n_strata = n_drawn + 1, n_strata + 1
            due = (n_strata + dice[n_strata % len(dice)]) * cap
    return places[:n_drawn], cap


def working_set(
    allocation: Allocation,
    found: Regrets,
    pairs: IntArray,
    ceiling: float,
    margin: float,
    toll: float,
) -> tuple[WorkingSet, int]:
    """Return the paths in play of `pairs`, and how many. Costs are multiplied by `toll`."""
    low, high = allocation.first_path[pairs], allocation.first_path[pairs + 1]
    n_paths = int((high - low).sum()) + len(pairs)
    n_hops = int((allocation.first_hop[high] - allocation.first_hop[low]).sum())
    first_hop, queue, queue_start = np.empty((3, n_paths + 1), np.uint32)
    (flow, cost), origin = np.empty((2, n_paths)), np.empty(n_paths, np.int64)
    work = WorkingSet(
        first_hop, np.empty(n_hops, np.uint32), flow, cost, queue, queue_start, origin
    )
    given = handle(allocation), handle(found), pairs
    return work, _gather(*given, ceiling, margin, toll, handle(work))


@lean_kernel
def _gather(
    allocation: Allocation,
    found: Regrets,
    pairs: IntArray,
    ceiling: float,
    margin: float,
    toll: float,
    work: WorkingSet,
) -> int:
    count = end = work.first_hop[0] = work.queue_start[0] = 0
    for turn in range(len(pairs)):
        pair = pairs[turn]
        highest = found.least[pair] + margin * max(found.least[pair], 1.0)
        if allocation.dropped[pair] > 0 or highest >= ceiling:
            work.flow[count], work.cost[count] = allocation.dropped[pair], toll * ceiling
            work.queue[count], work.first_hop[count + 1] = count, end
            work.origin[count] = -1 - np.int64(pair)
            count += 1
        for path in range(allocation.first_path[pair], allocation.first_path[pair + 1]):
            if allocation.flow[path] > 0 or found.path_price[path] <= highest:
                for hop in range(allocation.first_hop[path], allocation.first_hop[path + 1]):
                    work.hops[end], end = allocation.hops[hop], end + 1
                work.flow[count] = allocation.flow[path]
                work.cost[count] = toll * allocation.cost[path]
                work.queue[count], work.origin[count], work.first_hop[count + 1] = count, path, end
                count += 1
        work.queue_start[turn + 1] = count
    return count


@lean_kernel
def hand_back(work: WorkingSet, n_paths: int, allocation: Allocation) -> None:
    """Write the working set's flows into the allocation that it was taken from."""
    for path in range(n_paths):
        if work.origin[path] < 0:
            allocation.dropped[-1 - work.origin[path]] = work.flow[path]
        else:
            allocation.flow[work.origin[path]] = work.flow[path]
