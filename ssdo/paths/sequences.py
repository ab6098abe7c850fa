"""Paths as the bare arrays that kernels write."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssdo.arrays import IntArray
from ssdo.errors import TooLargeError
from ssdo.model.limits import MAX_HOPS
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle
from ssdo.runtime.memory import require_memory

_BYTES_PER_HOP = 4


class Sequences(NamedTuple):
    """Path i crosses the links `hops[first_hop[i]:first_hop[i + 1]]`."""

    first_hop: IntArray
    hops: IntArray


def room_for_hops(count: int, others: int = 0) -> IntArray:
    if count > MAX_HOPS:
        raise TooLargeError(f"the paths would have over {MAX_HOPS:,} hops in all; use fewer nodes")
    require_memory(_BYTES_PER_HOP * (count + others), f"a list of {count:,} hops")
    return np.empty(count + others, np.int32)


def blank(lengths: IntArray) -> Sequences:
    """Return paths of these lengths, whose hops are yet to be set."""
    hops, first_hop = room_for_hops(int(lengths.sum())), np.zeros(len(lengths) + 1, np.int32)
    np.cumsum(lengths, dtype=np.int32, out=first_hop[1:])
    return Sequences(first_hop, hops)


def joined(parts: Sequence[Sequences]) -> Sequences:
    """Return the paths of one part after another."""
    nothing = np.empty(0, np.int32)
    whole = blank(np.concatenate([nothing, *(np.diff(part.first_hop) for part in parts)]))
    np.concatenate([nothing, *(part.hops for part in parts)], out=whole.hops)
    return whole


def taken(paths: Sequences, chosen: IntArray) -> Sequences:
    """Return the `chosen` paths, in that order."""
    new = blank(paths.first_hop[1:].take(chosen) - paths.first_hop.take(chosen))
    _copy(handle(paths), chosen.astype(np.int32, copy=False), handle(new))
    return new


@lean_kernel
def _copy(old: Sequences, chosen: IntArray, new: Sequences) -> None:
    for path in range(len(chosen)):
        shift = old.first_hop[chosen[path]] - new.first_hop[path]
        for hop in range(new.first_hop[path], new.first_hop[path + 1]):
            new.hops[hop] = old.hops[hop + shift]


def along(paths: Sequences, values: np.ndarray) -> np.ndarray:
    """Return the sum of the links' `values` along each path."""
    return np.add.reduceat(values[paths.hops], paths.first_hop[:-1])


def keys_of(paths: Sequences) -> IntArray:
    """Return 64 bits that tell each path from the others. A path is known by its links."""
    count, keys = int(paths.hops.max(initial=0)) + 1, np.zeros(len(paths.first_hop) - 1, np.uint64)
    _add_keys(handle(paths), np.random.PCG64(0).random_raw(count), keys)
    return keys


@lean_kernel
def _add_keys(paths: Sequences, link_keys: IntArray, keys: IntArray) -> None:
    for path in range(len(keys)):
        for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
            keys[path] += link_keys[paths.hops[hop]]
