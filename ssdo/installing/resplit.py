"""A pass of the search: take a pair off the links, and deal its entries out again.

A link that is x above the level costs its penalty × x × (x + a constant). That is convex, so on
paths that share no link, giving each entry in turn to the cheapest path is the best of all splits.
There may be several matrices, and then each link has a utilisation under each.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.runtime.compiler import inlined, lean_kernel, part
from ssdo.runtime.primitives import next_random
from ssdo.runtime.records import Record

_KINK = 0.02  # the constant above. It makes the last trace of an overload worth removing.
_HANDFULS = 256  # A larger group is dealt out in so many, and then evened out in halving steps.
_BETTER = 1 - 1e-9  # A split must cost under this share of the last, or rounding could decide.


class Groups(NamedTuple):
    """Some pairs and their paths. Path p crosses `hops[first_hop[p]:end_hop[p]]`."""

    first_path: IntArray
    first_hop: IntArray
    end_hop: IntArray
    hops: IntArray
    ratio: FloatArray
    cost: FloatArray  # of what a path has beyond its `free` ratio
    free: FloatArray
    volume: FloatArray  # for each pair and matrix; the rest are for each pair
    total: IntArray  # of its weights
    free_total: IntArray  # the same for its free ratios, or zero if they are no split that fits


class Loads(NamedTuple):
    """The first two have an entry for each link and matrix."""

    excess: FloatArray  # the utilisation less the matrix's level
    penalty: FloatArray
    inverse_capacity: FloatArray


class Detours(NamedTuple):
    """On two-hop paths, a pair's unused paths are slots that can be given any via node."""

    outward: IntArray  # the link from each node to each other, or -1
    inward: IntArray  # the transpose
    head: IntArray
    length: FloatArray  # These two are for each link, and the rest are for each pair
    least: FloatArray  # A new path costs its length less this.
    source: IntArray
    target: IntArray


class Room(NamedTuple):
    """An entry for each of one pair's paths, or via nodes, and the totals that are to be tried."""

    weight: IntArray
    price: FloatArray
    totals: IntArray


class Rules(Record):
    """The figures of a pass."""

    n_nodes: int
    n_matrices: int
    n_totals: int
    most_paths: int
    cost_weight: float  # what a path's cost counts for, beside the penalties
    entry_cost: float
    is_settling: bool  # whether to visit the pairs that have any cost, or those on overloads
    n_changed: int
    random_state: int


@part
def _rise(excess: float, added: float) -> float:
    before, after = max(excess, 0.0), max(excess + added, 0.0)
    return (after - before) * (after + before + _KINK)


@part
def _price(
    groups: Groups, loads: Loads, rules: Rules, pair: Index, path: Index, share: float
) -> float:
    """Return what the links' penalties rise by, with a further `share` of the pair on `path`."""
    count, total = rules.n_matrices, 0.0
    for hop in range(groups.first_hop[path], groups.end_hop[path]):
        link = np.int64(groups.hops[hop])
        rate = share * loads.inverse_capacity[link]
        for matrix in range(count):
            cell, added = link * count + matrix, rate * groups.volume[pair * count + matrix]
            total += loads.penalty[cell] * _rise(loads.excess[cell], added)
    return total


@part
def _cost(groups: Groups, rules: Rules, pair: Index, path: Index, ratio: float) -> float:
    rate = rules.cost_weight * groups.volume[pair * rules.n_matrices] * groups.cost[path]
    return rate * max(ratio - groups.free[path], 0.0)


@part
def _add(
    groups: Groups, loads: Loads, rules: Rules, pair: Index, path: Index, share: float
) -> None:
    count = rules.n_matrices
    for hop in range(groups.first_hop[path], groups.end_hop[path]):
        link = np.int64(groups.hops[hop])
        rate = share * loads.inverse_capacity[link]
        for matrix in range(count):
            loads.excess[link * count + matrix] += rate * groups.volume[pair * count + matrix]


@part
def _step_price(
    groups: Groups, loads: Loads, rules: Rules, pair: Index, path: Index, had: float, share: float
) -> float:
    """Return the cost of raising the ratio that `path` has `had` by `share`, of either sign."""
    extra = _cost(groups, rules, pair, path, had + share) - _cost(groups, rules, pair, path, had)
    return _price(groups, loads, rules, pair, path, share) + extra


@part
def _deal(
    groups: Groups,
    loads: Loads,
    room: Room,
    rules: Rules,
    pair: Index,
    total: Index,
    size: Index,
    count: Index,
) -> int:
    """Give `size` entries to the cheapest path, `count` times. Return the place of the last."""
    first = np.int64(groups.first_path[pair])
    n_paths, n_used, best, share = np.int64(groups.first_path[pair + 1]) - first, 0, 0, size / total
    for place in range(n_paths):
        had, n_used = room.weight[place] / total, n_used + (room.weight[place] > 0)
        room.price[place] = _step_price(groups, loads, rules, pair, first + place, had, share)
    while count > 0:
        best, least, second = -1, np.inf, np.inf
        for place in range(n_paths):
            if n_used < rules.most_paths or room.weight[place] > 0:
                price = room.price[place]
                best = place if price < least or best < 0 else best
                least, second = min(least, price), min(second, max(least, price))
        # Prices only rise, so one that is out of date need be renewed only if it is the lowest.
        had = room.weight[best] / total
        room.price[best] = _step_price(groups, loads, rules, pair, first + best, had, share)
        if not room.price[best] > second:
            _add(groups, loads, rules, pair, first + best, share)
            n_used, count = n_used + (room.weight[best] == 0), count - 1
            room.weight[best] += size
    return best


@inlined
def _split(
    groups: Groups, loads: Loads, room: Room, rules: Rules, pair: Index, total: Index
) -> None:
    """Put the pair on the links, by the weights of this `total` that are found to cost least."""
    first = np.int64(groups.first_path[pair])
    n_paths = np.int64(groups.first_path[pair + 1]) - first
    for place in range(n_paths):
        room.weight[place] = 0
    count = min(total, _HANDFULS if rules.most_paths >= n_paths else rules.most_paths)
    size = total // count
    _deal(groups, loads, room, rules, pair, total, size, count)
    if total > size * count:
        _deal(groups, loads, room, rules, pair, total, np.int64(1), total - size * count)
    while size > 1:
        size = (size + 1) // 2
        for _ in range(2 * n_paths):
            dear, least, share = -1, 0.0, -size / total
            for place in range(n_paths):
                if room.weight[place] >= size:
                    had = room.weight[place] / total
                    price = _step_price(groups, loads, rules, pair, first + place, had, share)
                    dear, least = place if price < least else dear, min(price, least)
            if dear < 0:
                break
            _add(groups, loads, rules, pair, first + dear, share)
            room.weight[dear] -= size
            if _deal(groups, loads, room, rules, pair, total, size, np.int64(1)) == dear:
                break


@part
def _lift(
    groups: Groups, loads: Loads, rules: Rules, pair: Index, path: Index, ratio: float
) -> float:
    """Take the `ratio` that `path` has off the links, and return what it cost."""
    if ratio == 0:
        return 0.0
    _add(groups, loads, rules, pair, path, -ratio)
    return _step_price(groups, loads, rules, pair, path, 0.0, ratio)


@inlined
def _fill_slots(
    groups: Groups,
    loads: Loads,
    detours: Detours,
    room: Room,
    rules: Rules,
    pair: Index,
    share: float,
) -> None:
    """Give the pair's slots the via nodes on which a `share` of it would cost least."""
    size, volume = rules.n_nodes, share * groups.volume[pair]
    source, target = np.int64(detours.source[pair]), np.int64(detours.target[pair])
    for via in range(size):
        out, back = detours.outward[source * size + via], detours.inward[target * size + via]
        price = np.inf
        if out >= 0 and (back >= 0 or via == target):
            price = _hop_price(loads, detours, rules, out, volume)
            price += _hop_price(loads, detours, rules, back, volume) if back >= 0 else 0.0
        room.price[via] = price
    first, end = np.int64(groups.first_path[pair]), np.int64(groups.first_path[pair + 1])
    for path in range(first, end):
        if groups.ratio[path] > 0 or groups.free[path] > 0:
            out = groups.hops[groups.first_hop[path]]
            room.price[detours.head[out]] = np.inf
    rules.random_state = next_random(rules.random_state)
    start = rules.random_state * size >> 31
    for path in range(first, end):
        if groups.ratio[path] == 0 and groups.free[path] == 0:
            via, least = int(target), room.price[target]
            for step in range(size):
                other = start + step - (size if start + step >= size else 0)
                if room.price[other] < least:
                    via, least = int(other), room.price[other]
            hop, room.price[via] = groups.first_hop[path], np.inf
            out, back = detours.outward[source * size + via], detours.inward[target * size + via]
            groups.hops[hop], groups.hops[hop + 1] = out, back
            groups.end_hop[path] = hop + 1 + (back >= 0)
            length = detours.length[out] + (detours.length[back] if back >= 0 else 0.0)
            groups.cost[path] = max(length - detours.least[pair], 0.0)


@part
def _hop_price(loads: Loads, detours: Detours, rules: Rules, link: Index, volume: float) -> float:
    rise = _rise(loads.excess[link], volume * loads.inverse_capacity[link])
    return loads.penalty[link] * rise + rules.cost_weight * volume * detours.length[link]


@inlined
def _is_due(groups: Groups, loads: Loads, rules: Rules, pair: Index) -> bool:
    count = rules.n_matrices
    if rules.is_settling and rules.entry_cost > 0:
        return groups.total[pair] > 1
    for path in range(groups.first_path[pair], groups.first_path[pair + 1]):
        if groups.ratio[path] > 0 and rules.is_settling:
            if _cost(groups, rules, pair, path, groups.ratio[path]) > 0:
                return True
        elif groups.ratio[path] > 0:
            for hop in range(groups.first_hop[path], groups.end_hop[path]):
                cell = np.int64(groups.hops[hop]) * count
                for matrix in range(count):
                    if loads.excess[cell + matrix] > 0:
                        return True
    return False


@lean_kernel
def resplit(
    groups: Groups, loads: Loads, detours: Detours | None, room: Room, rules: Rules, pairs: IntArray
) -> None:
    """Give each of `pairs` that is due the best of its split and those of each total."""
    for pair in pairs:
        if not _is_due(groups, loads, rules, pair):
            continue
        first, end = np.int64(groups.first_path[pair]), np.int64(groups.first_path[pair + 1])
        least, has_changed = rules.entry_cost * groups.total[pair], False
        for path in range(first, end):
            least += _lift(groups, loads, rules, pair, path, groups.ratio[path])
        if detours is not None:
            _fill_slots(
                groups,
                loads,
                detours,
                room,
                rules,
                pair,
                1 / min(room.totals[rules.n_totals - 1], rules.most_paths, end - first),
            )
        for turn in range(-1, rules.n_totals):
            total = np.int64(room.totals[turn] if turn >= 0 else groups.free_total[pair])
            value = rules.entry_cost * total
            if total == 0 or not value < _BETTER * least:
                continue
            if turn >= 0:
                _split(groups, loads, room, rules, pair, total)
            else:
                for path in range(first, end):
                    room.weight[path - first] = round(groups.free[path] * total)
                    _add(groups, loads, rules, pair, path, room.weight[path - first] / total)
            for path in range(first, end):
                value += _lift(groups, loads, rules, pair, path, room.weight[path - first] / total)
            if value < _BETTER * least:
                least, has_changed, groups.total[pair] = value, True, total
                for path in range(first, end):
                    groups.ratio[path] = room.weight[path - first] / total
        for path in range(first, end):
            if groups.ratio[path] > 0:
                _add(groups, loads, rules, pair, path, groups.ratio[path])
        rules.n_changed += has_changed


@lean_kernel
def add_loads(groups: Groups, loads: Loads, rules: Rules, n_pairs: int) -> None:
    """Put every pair on the links."""
    for pair in range(n_pairs):
        for path in range(np.int64(groups.first_path[pair]), np.int64(groups.first_path[pair + 1])):
            if groups.ratio[path] > 0:
                _add(groups, loads, rules, pair, path, groups.ratio[path])
