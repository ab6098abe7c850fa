"""The kernels behind `detours.py`: find the detours that some links cannot tell apart.

Each link that has a row in the LP has a random 64-bit tag. A detour's key is the sum of the tags
that it joins, less those that it leaves, so equal columns have equal keys and others almost never.
"""

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.paths.explicit_layout import PathArrays
from ssdo.runtime.compiler import kernel, part

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@part
def _scrambled(key: np.uint64) -> np.uint64:
    """Break the sums in a key, so that sets of keys can be summed in their turn."""
    key = (key ^ (key >> np.uint64(31))) * _GOLDEN
    return key ^ (key >> np.uint64(29))


@kernel
def first_path_load(
    paths: PathArrays, pairs: IntArray, volumes: FloatArray, n_links: int
) -> FloatArray:
    """Return each link's load with all of `volumes` on the first paths of `pairs`."""
    load = np.zeros(n_links)
    for place in range(len(pairs)):
        path = np.int64(paths.first_path[pairs[place]])
        for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
            load[paths.hops[hop]] += volumes[place]
    return load


@kernel
def useful_detours(
    paths: PathArrays, pairs: IntArray, tags: IntArray, costs: FloatArray
) -> tuple[IntArray, IntArray, IntArray]:
    """Return the paths of `pairs` that an optimum may need, their places in `pairs`, and keys.

    A detour must leave a tagged link of its pair's first path. One that joins no tagged link, and
    leaves all that any of the pair's paths leaves, makes every other kind needless, unless one of
    them costs less. `costs` has one for each path, or is empty.
    """
    total = np.int64(0)
    for pair in pairs:
        total += np.int64(paths.first_path[pair + 1]) - np.int64(paths.first_path[pair])
    chosen, owners = np.empty(total, np.int64), np.empty(total, np.int64)
    keys, left = np.empty(total, np.uint64), np.empty(total, np.int32)
    crossings = np.zeros(len(tags), np.int64)  # by the pair's paths, of its first path's links
    found = 0
    for place in range(len(pairs)):
        low = np.int64(paths.first_path[pairs[place]])
        high = np.int64(paths.first_path[pairs[place] + 1])
        own, own_key, start, least = 0, np.uint64(0), found, np.inf
        for hop in range(paths.first_hop[low], paths.first_hop[low + 1]):
            if tags[paths.hops[hop]]:
                crossings[paths.hops[hop]] = 1
                own, own_key = own + 1, own_key + tags[paths.hops[hop]]
        for path in range(low + 1, high):
            kept, joins, key = 0, False, np.uint64(0)
            for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
                link = paths.hops[hop]
                key += tags[link]
                if crossings[link]:
                    crossings[link] += 1
                    kept += 1
                elif tags[link]:
                    joins = True
            if kept < own:
                cost = costs[path] if len(costs) else 0.0
                key += _scrambled(np.float64(cost).view(np.uint64))
                chosen[found], owners[found], keys[found] = path, place, _scrambled(key - own_key)
                left[found] = -1 if joins else own - kept
                found, least = found + 1, min(least, cost)
        avoidable = 0
        for hop in range(paths.first_hop[low], paths.first_hop[low + 1]):
            avoidable += 0 < crossings[paths.hops[hop]] < high - low
            crossings[paths.hops[hop]] = 0
        best = start
        for at in range(start, found):
            if left[at] == avoidable and not (len(costs) and costs[chosen[at]] > least):
                chosen[best], keys[best] = chosen[at], keys[at]
                best += 1
        found = best if best > start else found
    return chosen[:found], owners[:found], keys[:found]


@kernel
def classes(keys: IntArray, within: IntArray) -> tuple[IntArray, IntArray]:
    """Number the distinct (key, within) by first appearance; return those places, and numbers."""
    size = 2
    while size < 2 * len(keys):
        size *= 2
    table = np.full(size, -1, np.int64)
    firsts, numbers = np.empty(len(keys), np.int64), np.empty(len(keys), np.int64)
    count = 0
    for at in range(len(keys)):
        slot = np.int64(_scrambled(keys[at] + np.uint64(within[at]) * _GOLDEN) % np.uint64(size))
        met = table[slot]
        while met >= 0 and (keys[met] != keys[at] or within[met] != within[at]):
            slot = (slot + 1) % size
            met = table[slot]
        if met < 0:
            table[slot], firsts[count], numbers[at] = at, at, count
            count += 1
        else:
            numbers[at] = numbers[met]
    return firsts[:count], numbers
