"""Bring an allocation within the capacities, and give out the room that is left.

Flows under multipliers end slightly over their limits. Taking each link's excess off the paths that
cross it loses no more than the sum of the excesses, so an engine knows beforehand what will remain.
"""

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.market.allocation import Allocation, AlongPaths
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle

# Links are cut to this utilisation, which no other order of summing takes past one.
_FULL = 1 - 1e-11
_EXACT = 4.0  # After a cut from above this utilisation, the loads have too few digits to be kept.


def cut(
    allocation: Allocation, capacity: FloatArray, along: AlongPaths, load: FloatArray
) -> FloatArray:
    """Drop what overloads any link, and return the new `load`."""
    while (is_over := load > capacity).any():
        is_exact, limit = (load <= _EXACT * capacity).all(), capacity * _FULL
        _cut(
            handle(allocation),
            len(allocation.volume),
            along(is_over.astype(np.float64)),
            load,
            limit,
        )
        if is_exact:
            break
        load = allocation.load(len(capacity))
    return load


def fill(allocation: Allocation, capacity: FloatArray, along: AlongPaths, load: FloatArray) -> None:
    """Carry whatever dropped traffic still fits on its paths, and add it to `load`."""
    limit = capacity * _FULL
    blocked = along((load >= limit * _FULL).astype(np.float64))
    _fill(handle(allocation), len(allocation.volume), blocked, load, limit)


@lean_kernel
def _cut(
    allocation: Allocation, n_pairs: int, marks: FloatArray, load: FloatArray, limit: FloatArray
) -> None:
    for pair in range(n_pairs):
        for path in range(allocation.first_path[pair], allocation.first_path[pair + 1]):
            if (marks[path] > 0) & (allocation.flow[path] > 0):
                first, end, excess = allocation.first_hop[path], allocation.first_hop[path + 1], 0.0
                for hop in range(first, end):
                    link = allocation.hops[hop]
                    is_over = load[link] * _FULL > limit[link]
                    excess = max(excess, load[link] - limit[link] if is_over else 0.0)
                if excess > 0:
                    excess = min(excess, allocation.flow[path])
                    allocation.flow[path] -= excess
                    allocation.dropped[pair] += excess
                    for hop in range(first, end):
                        load[allocation.hops[hop]] -= excess


@lean_kernel
def _fill(
    allocation: Allocation, n_pairs: int, blocked: FloatArray, load: FloatArray, limit: FloatArray
) -> None:
    for pair in range(n_pairs):
        for path in range(allocation.first_path[pair], allocation.first_path[pair + 1]):
            if (blocked[path] == 0) & (allocation.dropped[pair] > 0):
                first, end = allocation.first_hop[path], allocation.first_hop[path + 1]
                added = allocation.dropped[pair]
                for hop in range(first, end):
                    link = allocation.hops[hop]
                    has_room = load[link] < limit[link] * _FULL
                    added = min(added, limit[link] - load[link] if has_room else 0.0)
                if added > 0:
                    allocation.flow[path] += added
                    allocation.dropped[pair] -= added
                    for hop in range(first, end):
                        load[allocation.hops[hop]] += added
