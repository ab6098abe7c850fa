"""A pool: the paths that a solve has taken in, and the flows on them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import FloatArray, IntArray
from ssdo.engine.line_search import room_for_move
from ssdo.engine.pool.arrays import (
    PATH_ARRAYS,
    Flows,
    Status,
    room_for_flows,
    room_for_links,
    sum_along,
)
from ssdo.errors import TooLargeError
from ssdo.model.limits import MAX_HOPS
from ssdo.paths.sequences import Sequences, taken
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle
from ssdo.runtime.memory import require_memory
from ssdo.runtime.threads import spans, thread_map

_GROWTH, _LEAST_ROOM = 3, 10_000  # The room is this many times what is in use, and this much more.
HOPS_AT_ONCE = 1_500_000  # A piece of a pass with this many is worth a thread.
_BYTES_PER_PATH, _BYTES_PER_HOP = 48, 8  # at the peak, which is when the pool moves or is written


class Offers(NamedTuple):
    """New paths, in the order of the commodities that own them."""

    owner: IntArray
    paths: Sequences


class Splits(NamedTuple):
    """The paths on which the best flows carry traffic, and the share that each commodity sends."""

    paths: IntArray
    owner: IntArray
    ratios: FloatArray
    sent: FloatArray


class Pool:
    """It begins empty, with room for so many commodities, paths, hops and links."""

    def __init__(self, n_commodities: int, n_paths: int, n_hops: int, n_links: int) -> None:
        self.links, self.status = room_for_links(n_links), Status.zeros()
        self.link_handle, self.move = handle(self.links), handle(room_for_move(n_links + 1))
        self.take(_room_for(n_commodities, n_paths, n_hops))

    def take(self, flows: Flows) -> None:
        self.flows, self.handle = flows, handle(flows)

    @property
    def members(self) -> IntArray:
        return self.flows.members[: self.flows.first_member[self.status.n_commodities]]

    @property
    def paths(self) -> Sequences:
        first_hop = self.flows.first_hop[: self.status.n_paths + 1].view(np.int32)
        return Sequences(first_hop, self.flows.hops[: first_hop[-1]].view(np.int32))

    @property
    def n_hops(self) -> int:
        return int(self.flows.first_hop[self.status.n_paths])

    @property
    def mean_hops(self) -> float:
        """About those of a route."""
        return self.n_hops / max(int(self.status.n_paths) / 2, len(self.volume))

    @property
    def volume(self) -> FloatArray:
        return self.flows.volume[: self.status.n_commodities]

    @property
    def price(self) -> FloatArray:
        """The links' prices, to read or to set."""
        return self.links.price[: self.status.n_links]

    @property
    def capacity(self) -> FloatArray:
        return self.links.capacity[: self.status.n_links]

    @property
    def inverse_capacity(self) -> FloatArray:
        return self.links.inverse_capacity[: self.status.n_links]

    @property
    def utilization(self) -> FloatArray:
        count = self.status.n_links
        return self.links.shifted_util[:count] - self.links.multiplier[:count]

    def set_links(self, utilization: FloatArray, multiplier: FloatArray | float = 0.0) -> None:
        self.links.multiplier[: len(utilization)] = multiplier
        self.links.shifted_util[: len(utilization)] = utilization + multiplier

    def summed_utilization(self) -> FloatArray:
        """Return the utilisations summed afresh, which are free of the rounding of past moves."""
        load = np.zeros(count := self.status.n_links)
        _add_load(self.handle, self.status.n_paths, load)
        return self.links.fixed[:count] + load * self.inverse_capacity

    def keep(self) -> None:
        """Make the present flows the best."""
        self.flows.best_flow[: self.status.n_paths] = self.flows.flow[: self.status.n_paths]

    def sum_along(self, values: FloatArray, totals: FloatArray, first: int = 0) -> None:
        """Put the sum of the links' `values` along each path in `totals`, from member `first`."""
        pieces = spans(len(members := self.members[first:]), self.n_hops // HOPS_AT_ONCE)
        thread_map(
            lambda own: _sum_along(self.handle, values, members[slice(*own)], totals), pieces
        )

    def add(self, offers: Offers, kept: float = math.inf, **columns: ArrayLike) -> slice:
        """Take in new paths, whose `columns` of `Flows` are given or zero. Return their numbers.

        An unused route leaves the pool if its price is `kept` or more beyond the dearest used.
        """
        status, (first_hop, hops) = self.status, offers.paths
        n_paths, n_hops = status.n_paths + len(offers.owner), self.n_hops + len(hops)
        if n_paths >= len(self.flows.flow) or n_hops > len(self.flows.hops):
            self._move(len(offers.owner), len(hops))
        flows, end = self.flows, self.n_hops
        new = slice(int(status.n_paths), int(status.n_paths) + len(offers.owner))
        flows.first_hop[new.start : new.stop + 1] = first_hop + end
        if len(hops):  # The hops may be those of a path set, with no room to spare.
            flows.hops[end : end + len(hops)] = hops
        for name in PATH_ARRAYS if status.cost_weight else ("flow", "best_flow", "price"):
            getattr(flows, name)[new] = columns.get(name, 0)
        _merge(self.handle, status, offers.owner.astype(np.int32, copy=False), kept)
        self.take(flows._replace(members=flows.queue, queue=flows.members))
        status.n_paths, status.n_queued = new.stop, 0
        return new

    def _move(self, more_paths: int, more_hops: int) -> None:
        """Take the paths that are still members into new arrays."""
        old, members = self.flows, self.members
        first_hop, hops = taken(self.paths, members)
        new = _room_for(0, len(members) + more_paths, len(hops) + more_hops)
        new.first_hop[: len(first_hop)], new.hops[: len(hops)] = first_hop, hops
        new.members[: len(members)], self.status.n_paths = np.arange(len(members)), len(members)
        for name in PATH_ARRAYS:
            getattr(new, name)[: len(members)] = getattr(old, name)[members]
        n_own = Flows._fields.index("members")
        self.take(Flows._make((*old[:n_own], *new[n_own:])))

    def splits(self) -> Splits:
        size, count = len(self.members), self.status.n_commodities
        found = Splits(
            np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size), np.empty(count)
        )
        n_used = _split(self.handle, count, handle(found))
        return Splits(found.paths[:n_used], found.owner[:n_used], found.ratios[:n_used], found.sent)


def _room_for(n_commodities: int, n_paths: int, n_hops: int) -> Flows:
    if n_hops > MAX_HOPS:
        raise TooLargeError(f"the paths have over {MAX_HOPS:,} hops in all; use fewer demands")
    need = _BYTES_PER_PATH * n_paths + _BYTES_PER_HOP * n_hops
    require_memory(need, f"a solve on {n_paths:,} paths")
    paths, hops = (min(_GROWTH * each + _LEAST_ROOM, MAX_HOPS - 1) for each in (n_paths, n_hops))
    return room_for_flows(n_commodities, paths, hops)


@lean_kernel
def _add_load(flows: Flows, n_paths: int, load: FloatArray) -> None:
    for path in range(n_paths):
        if flows.flow[path] > 0:
            for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
                load[flows.hops[hop]] += flows.flow[path]


@lean_kernel
def _sum_along(flows: Flows, values: FloatArray, paths: IntArray, totals: FloatArray) -> None:
    for path in paths:
        totals[path] = sum_along(flows, values, path)


@lean_kernel
def _merge(flows: Flows, status: Status, owner: IntArray, kept: float) -> None:
    """Write the members that stay, and the new paths, into `queue`."""
    entry = end = low = 0
    for commodity in range(status.n_commodities):
        high = np.int64(flows.first_member[commodity + 1])
        for member in range(low, high):
            path = flows.queue[end] = flows.members[member]
            end += (
                high - low == 1
                or kept == np.inf
                or flows.flow[path] > 0
                or flows.best_flow[path] > 0
                or flows.price[path] < flows.dearest[commodity] + kept
                or (status.cost_weight > 0 and (flows.is_drop[path] or flows.most[path] < np.inf))
            )
        while entry < len(owner) and owner[entry] == commodity:
            flows.queue[end], end, entry = status.n_paths + entry, end + 1, entry + 1
        low, flows.first_member[commodity + 1] = int(high), end


@lean_kernel
def _split(flows: Flows, n_commodities: int, found: Splits) -> int:
    count = 0
    for commodity in range(n_commodities):
        first, carried, dropped = count, 0.0, 0.0
        for member in range(flows.first_member[commodity], flows.first_member[commodity + 1]):
            path = flows.members[member]
            if flows.is_drop[path]:
                dropped += flows.best_flow[path]
            elif flows.best_flow[path] > 0:
                found.paths[count], found.owner[count] = path, commodity
                carried, count = carried + flows.best_flow[path], count + 1
        for place in range(first, count):
            found.ratios[place] = flows.best_flow[found.paths[place]] / carried
        found.sent[commodity] = min(carried / flows.volume[commodity], 1.0) if dropped > 0 else 1.0
    return count
