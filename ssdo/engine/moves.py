"""The step for one bundle: move flow from its dearest path to its cheapest, as far as that pays."""

from typing import Protocol

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.line_search import Move, best_amount
from ssdo.runtime.compiler import inlined, part
from ssdo.runtime.records import Record

_MOVE_WORK = 25  # A move takes as long as reading this many hops.
_DICE = 1_664_525  # the multiplier of a linear congruential generator


class Dice(Record):
    dice: int  # the state of a generator of random numbers


class QueuedFlows(Protocol):
    """An engine's paths. In turn t, those of `queue[queue_start[t]:queue_start[t + 1]]` compete."""

    @property
    def first_hop(self) -> IntArray: ...
    @property
    def hops(self) -> IntArray: ...
    @property
    def flow(self) -> FloatArray: ...
    @property
    def queue(self) -> IntArray: ...
    @property
    def queue_start(self) -> IntArray: ...


class LoadedLinks(Protocol):
    """An engine's links. `side` is a mark that is zero between moves."""

    @property
    def side(self) -> IntArray: ...
    @property
    def inverse_capacity(self) -> FloatArray: ...
    @property
    def shifted_util(self) -> FloatArray: ...
    @property
    def price(self) -> FloatArray: ...


@part
def shuffle(queue: IntArray, first: Index, end: Index, status: Dice) -> None:
    for entry in range(first + 1, end):
        status.dice = (status.dice * _DICE + 1) & (2**31 - 1)
        other = first + (status.dice * (entry - first + 1) >> 31)
        queue[entry], queue[other] = queue[other], queue[entry]


@inlined
def separate(flows: QueuedFlows, links: LoadedLinks, move: Move, dear: Index, cheap: Index) -> int:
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
def step(
    flows: QueuedFlows, links: LoadedLinks, move: Move, target: float, first: Index, end: Index
) -> int:
    """Make one move among the paths `queue[first:end]`, of one bundle. Return the work done."""
    cheap = dear = 0
    lowest, highest, work = np.inf, 0.0, 0
    for entry in range(first, end):
        path, price, peak = flows.queue[entry], 0.0, -1.0
        for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
            shifted = links.shifted_util[flows.hops[hop]]
            price += max(shifted - target, 0.0)
            peak = max(peak, shifted)
            work += 1
        # Of the paths that cost nothing, the one with the most room is taken.
        rank = price + min(peak - target, 0.0)
        cheap, lowest = path if rank < lowest else cheap, min(rank, lowest)
        price = price if flows.flow[path] > 0 else 0.0
        dear, highest = path if price > highest else dear, max(price, highest)
    if highest <= max(lowest, 0.0):
        return work + 1
    count = separate(flows, links, move, dear, cheap)
    moved = best_amount(move, links.shifted_util, target, count, flows.flow[dear])
    for place in range(count):
        links.shifted_util[move.link[place]] += moved * move.rise[place]
    flows.flow[dear] -= moved
    flows.flow[cheap] += moved
    return work + _MOVE_WORK
