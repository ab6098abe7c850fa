"""Kernels that take bundles of listed paths into a working set, and write its flows out again."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.pool.arrays import Flows, Links, Status
from ssdo.paths.bundles import Bundles
from ssdo.paths.explicit_layout import Moves
from ssdo.runtime.compiler import lean_kernel, part
from ssdo.runtime.floats import round_off
from ssdo.runtime.records import Record

_OPENING_WORK = 2  # Opening a bundle takes as long as reading its hops this many times.
_ROUNDING = 1e-11  # A flow that differs by this share has not changed.


class Scales(Record):
    """How a working set stands to the whole."""

    util_scale: float  # These two lead from the caller's units to the pool's.
    volume_scale: float
    n_blocks: int
    outside: float  # No link outside the set is busier than this.


class Whole(NamedTuple):
    """The problem that a working set is drawn from, in the caller's units."""

    bundles: Bundles
    demand: FloatArray
    util: FloatArray  # at the start
    capacity: FloatArray
    inverse_capacity: FloatArray
    block_start: IntArray  # the blocks of `FirstPaths`
    block_peak: FloatArray  # at least that of the block's links outside the set
    link_place: IntArray  # a link's number in the set, plus one; zero if it is outside
    is_open: IntArray  # for each bundle


@part
def _admit(whole: Whole, links: Links, status: Status, scales: Scales, link: Index) -> int:
    """Return the set's number for one of the network's links, which joins if it is new."""
    if whole.link_place[link] == 0:
        place, inverse = status.n_links, whole.inverse_capacity[link]
        whole.link_place[link] = status.n_links = place + 1
        links.number[place], links.inverse_capacity[place] = link, inverse
        links.fixed[place] = round_off(whole.util[link] * scales.util_scale)
        links.shifted_util[place] = links.fixed[place]
        links.capacity[place] = 1 / inverse if inverse > 0 else 0.0
        links.multiplier[place] = links.price[place] = 0.0
        links.is_open[place] = False
    return whole.link_place[link] - 1


@part
def open_bundle(
    whole: Whole, flows: Flows, links: Links, status: Status, scales: Scales, number: Index
) -> bool:
    """Take in a bundle, with its demand on its first path, unless it is open or has no demand."""
    if whole.is_open[number]:
        return False
    paths, members, volume = whole.bundles.paths, whole.bundles.members, 0.0
    for entry in range(members.start[number], members.start[number + 1]):
        volume += whole.demand[members.items[entry]]
    volume = round_off(volume * scales.volume_scale)
    if volume == 0:
        return False
    commodity, own = status.n_commodities, status.n_paths
    whole.is_open[number] = True
    flows.number[commodity], flows.volume[commodity] = number, volume
    low, high = paths.first_path[number], paths.first_path[number + 1]
    shift = np.int64(flows.first_hop[own]) - paths.first_hop[low]
    for hop in range(paths.first_hop[low], paths.first_hop[high]):
        flows.hops[hop + shift] = _admit(whole, links, status, scales, paths.hops[hop])
    for path in range(low, high):
        flows.flow[own] = flows.best_flow[own] = volume if path == low else 0.0
        flows.members[own], flows.origin[own] = own, path  # No path ever leaves the set.
        own += 1
        flows.first_hop[own] = paths.first_hop[path + 1] + shift
    flows.first_member[commodity + 1] = status.n_paths = own
    status.n_commodities += 1
    status.work += _OPENING_WORK * (paths.first_hop[high] - paths.first_hop[low])
    return True


@part
def admit_above(whole: Whole, links: Links, status: Status, scales: Scales) -> None:
    """Take in every link that is above the target."""
    if scales.outside <= status.target_util:
        return
    threshold, outside = status.target_util / scales.util_scale, 0.0
    for block in range(scales.n_blocks):
        if whole.block_peak[block] > threshold:
            start, peak = whole.block_start[block], 0.0
            for link in range(start, whole.block_start[block + 1]):
                if whole.util[link] > threshold:
                    _admit(whole, links, status, scales, link)
                else:
                    peak = max(peak, whole.util[link])
            whole.block_peak[block] = peak
        outside = max(outside, whole.block_peak[block])
    scales.outside = round_off(outside * scales.util_scale)


@lean_kernel
def take_in(
    whole: Whole,
    flows: Flows,
    links: Links,
    status: Status,
    scales: Scales,
    numbers: IntArray,
    start: Moves,
    counts: IntArray,
    entry_of: IntArray,
    loaded: bool,
) -> None:
    """Open some bundles with the flows of `start`, and take in the links above the target.

    With no target yet, it becomes the MLU. `loaded` says that `whole.util` is that of `start`, and
    not of first paths. `counts` gives each pair's paths, and `entry_of` is zero for each pair on
    entry and on return.
    """
    first_new, entry, members = status.n_commodities, 1, whole.bundles.members
    for number in numbers:
        open_bundle(whole, flows, links, status, scales, number)
    for pair in start.pairs:
        entry_of[pair] = entry
        entry += counts[pair]
    for commodity in range(first_new, status.n_commodities):
        low, high = flows.first_member[commodity], flows.first_member[commodity + 1]
        number, volume = flows.number[commodity], flows.volume[commodity]
        flows.flow[low] = 0.0
        for member in range(members.start[number], members.start[number + 1]):
            pair = members.items[member]
            own, shift = (
                whole.demand[pair] * scales.volume_scale,
                np.int64(entry_of[pair]) - 1 - low,
            )
            if entry_of[pair]:
                for path in range(low, high):
                    flows.flow[path] += own * start.ratios[path + shift]
            else:
                flows.flow[low] += own
        for path in range(low, high):
            flows.best_flow[path] = flows.flow[path]  # It is not rounded, as the start may stand.
            flow = flows.flow[path] = round_off(flows.flow[path])
            counted = flow if loaded else volume if path == low else 0.0
            if flow > 0 or counted > 0:
                for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
                    link = flows.hops[hop]
                    links.fixed[link] -= counted * links.inverse_capacity[link]
                    links.shifted_util[link] += (flow - counted) * links.inverse_capacity[link]
    for pair in start.pairs:
        entry_of[pair] = 0
    has_target = status.target_util > 0
    for _ in range(2):  # The second turn has any busier links that were outside.
        for link in range(0 if has_target else status.n_links):
            status.target_util = max(status.target_util, links.shifted_util[link])
        admit_above(whole, links, status, scales)


@lean_kernel
def write_moves(
    whole: Whole, flows: Flows, links: Links, status: Status, moves: Moves
) -> tuple[int, int]:
    """Give a bundle's pairs all the same split, that of the best flows. Count pairs and ratios.

    `whole.util` goes from that of first paths to that of the routing, in the caller's own numbers.
    """
    members, n_pairs, n_ratios = whole.bundles.members, 0, 0
    for commodity in range(status.n_commodities):
        low, high = flows.first_member[commodity], flows.first_member[commodity + 1]
        number, total, volume = flows.number[commodity], 0.0, 0.0
        for path in range(low, high):
            total += flows.best_flow[path]
        if flows.best_flow[low] == total:
            continue
        for member in range(members.start[number], members.start[number + 1]):
            pair = members.items[member]
            if whole.demand[pair] > 0:
                volume += whole.demand[pair]
                moves.pairs[n_pairs] = pair
                n_pairs += 1
                for path in range(low, high):
                    moves.ratios[n_ratios] = flows.best_flow[path] / total
                    n_ratios += 1
        for path in range(low, high):
            change = (flows.best_flow[path] / total - (path == low)) * volume
            if change != 0:
                for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
                    link = links.number[flows.hops[hop]]
                    whole.util[link] = max(whole.util[link] + change / whole.capacity[link], 0.0)
    return n_pairs, n_ratios


@lean_kernel
def empty(whole: Whole, flows: Flows, links: Links, status: Status) -> None:
    for commodity in range(status.n_commodities):
        whole.is_open[flows.number[commodity]] = False
    for link in range(status.n_links):
        whole.link_place[links.number[link]] = 0


@lean_kernel
def move_whole_pairs(
    whole: Whole, numbers: IntArray, split: FloatArray, first_path: IntArray, ratios: FloatArray
) -> None:
    """Change the pairs' `ratios` until some bundles have the ratios in `split`, which is used up.

    A bundle's pairs move one after another, each wholly if it fits, so that few are changed.
    """
    members, demand = whole.bundles.members, whole.demand
    for number in numbers:
        first, end, volume = members.start[number], members.start[number + 1], 0.0
        own = np.int64(whole.bundles.paths.first_path[number])
        change = split[own : whole.bundles.paths.first_path[number + 1]]
        for member in range(first, end):
            volume += demand[members.items[member]]
        for place in range(len(change)):
            had = 0.0
            for member in range(first, end):
                pair = members.items[member]
                had += demand[pair] * ratios[first_path[pair] + place]
            more = change[place] * volume - had
            change[place] = more if abs(more) > _ROUNDING * had else 0.0
        gainer = 0
        for member in range(first, end):
            pair = members.items[member]
            for loser in range(len(change) if demand[pair] > 0 else 0):
                path = first_path[pair] + loser
                while change[loser] < 0 and ratios[path] > 0 and gainer < len(change):
                    amount = min(-change[loser], change[gainer])
                    if amount <= 0:
                        gainer += 1
                        continue
                    share = amount / demand[pair]
                    if share > ratios[path] * (1 - _ROUNDING):
                        share, amount = ratios[path], min(ratios[path] * demand[pair], amount)
                    ratios[path] -= share
                    ratios[first_path[pair] + gainer] += share
                    change[loser], change[gainer] = change[loser] + amount, change[gainer] - amount
