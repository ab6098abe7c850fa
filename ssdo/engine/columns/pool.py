"""The paths found so far, their flows, and the queue of the pairs that have a choice.

A pair with one path is settled, and costs nothing between pricing passes. New paths go at the end,
and those that have fallen out of use stay where they are until the room runs out.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray, WideArray
from ssdo.engine.moves import Dice
from ssdo.engine.multipliers import Steering
from ssdo.errors import TooLargeError
from ssdo.model.demand_list import DemandList
from ssdo.model.limits import MAX_HOPS
from ssdo.model.network import Network
from ssdo.paths.sequences import Sequences, taken
from ssdo.paths.some_pairs import SomePairs
from ssdo.runtime.compiler import lean_kernel, part
from ssdo.runtime.floats import rounded
from ssdo.runtime.handles import handle
from ssdo.runtime.memory import require_memory

_GROWTH = 3  # The room is this many times what is in use. Pages never written cost nothing.
_LEAST_ROOM = 100_000
_BYTES_PER_PATH, _BYTES_PER_HOP = 24, 4
_UNSET = 2**31 - 1  # the place of a pair before its first paths have been queued


class PoolStatus(Steering, Dice):
    """The pool's sizes and figures."""

    n_nodes: int
    n_links: int
    n_paths: int
    n_queued: int


class Pairs(NamedTuple):
    """The pairs, source by source. The flows of one with no volume are its split ratios."""

    first_pair: WideArray  # for each node
    target: IntArray
    volume: FloatArray
    place: IntArray  # a settled pair's path; else -1 less its turn in the queue
    paid: FloatArray  # The last pricing pass found this for all its volume,
    known: FloatArray  # and this for a unit on its cheapest path.


def pairs_of(numbers: IntArray, volume: FloatArray, size: int) -> Pairs:
    """Return the pairs with these ascending `numbers` among `size` nodes, none of them placed."""
    first_pair, count = np.searchsorted(numbers, np.arange(size + 1) * size), len(numbers)
    rows = np.repeat(np.arange(size, dtype=np.uint32) * np.uint32(size), np.diff(first_pair))
    target, place = numbers.astype(np.uint32) - rows, np.full(count, _UNSET, np.int32)
    return Pairs(first_pair, target, volume, place, *np.zeros((2, count)))


class Flows(NamedTuple):
    """The paths. The pair `queued[t]` has those of `queue[queue_start[t]:queue_start[t + 1]]`."""

    first_hop: IntArray
    hops: IntArray
    owner: IntArray
    flow: FloatArray
    best_flow: FloatArray
    queue: IntArray
    queue_start: IntArray
    queued: IntArray


class Offers(NamedTuple):
    """New paths, in the order of the pairs that own them."""

    owner: IntArray
    paths: Sequences


class Pool:
    """It begins with the paths of `some`, which serve all of `demand`, in units of its largest."""

    def __init__(self, network: Network, some: SomePairs, demand: DemandList) -> None:
        self.numbers, first_path = some.grouped()
        self.status, size, count = PoolStatus.zeros(), network.n_nodes, len(self.numbers)
        self.status.n_nodes, self.status.n_links, volume = size, network.n_links, np.empty(count)
        rounded(demand.at(self.numbers), 1 / demand.max(), volume)
        self.pairs = pairs_of(self.numbers, volume, size)
        nothing, no_flow = np.zeros(1, np.uint32), np.empty(0)
        self._lay_out(
            Flows(*some.paths, nothing, no_flow, no_flow, nothing, nothing, nothing), 0, 0
        )
        given = first_path, np.ascontiguousarray(some.ratios)
        _take_in(handle(self.pairs), handle(self.flows), *given)
        self._requeue(0, np.empty(0), 0.0)

    def _lay_out(self, used: Flows, more_paths: int, more_hops: int) -> None:
        """Take the `used` paths into new arrays, with room for more."""
        n_paths, n_hops = len(used.first_hop) - 1 + more_paths, len(used.hops) + more_hops
        if n_hops > MAX_HOPS:
            raise TooLargeError(f"the paths have over {MAX_HOPS:,} hops in all; use fewer demands")
        need = 2 * (_BYTES_PER_PATH * n_paths + _BYTES_PER_HOP * n_hops)
        require_memory(need, f"a solve on {n_paths:,} paths")
        paths, hops = (min(_GROWTH * each + _LEAST_ROOM, MAX_HOPS) for each in (n_paths, n_hops))
        numbers = (np.empty(count, np.uint32) for count in (paths + 1, hops, paths))
        arrays: list[np.ndarray] = [*numbers, np.zeros(paths), np.zeros(paths)]
        for new, old in zip(arrays, used, strict=False):
            new[: len(old)] = old
        self.flows = Flows._make((*arrays, used.queue, used.queue_start, used.queued))
        self.status.n_paths = len(used.first_hop) - 1

    def _paths(self) -> Sequences:
        first_hop = self.flows.first_hop[: self.status.n_paths + 1].view(np.int32)
        return Sequences(first_hop, self.flows.hops[: first_hop[-1]].view(np.int32))

    def _make_room(self, more_paths: int, more_hops: int) -> None:
        """Drop the paths that neither the present routing nor the best has."""
        flows, place = self.flows, self.pairs.place
        queue, settled = flows.queue[: flows.queue_start[self.status.n_queued]], place >= 0
        is_kept = flows.best_flow[: self.status.n_paths] > 0
        is_kept[queue] = is_kept[place[settled]] = True
        kept, number = np.flatnonzero(is_kept), np.cumsum(is_kept) - 1
        queue[:], place[settled] = number[queue], number[place[settled]]
        values = (each[kept] for each in (flows.owner, flows.flow, flows.best_flow))
        used = Flows._make((*taken(self._paths(), kept), *values, *flows[-3:]))
        self._lay_out(used, more_paths, more_hops)

    def add(self, offers: list[Offers], price: FloatArray, margin: float) -> None:
        """Queue new paths, and drop the unused ones that cost over `margin` more than others."""
        status, n_paths = self.status, sum(len(each.owner) for each in offers)
        n_hops = sum(len(each.paths.hops) for each in offers)
        is_full = int(self.flows.first_hop[status.n_paths]) + n_hops > len(self.flows.hops)
        if is_full or status.n_paths + n_paths > len(self.flows.flow):
            self._make_room(n_paths, n_hops)
        flows, first_new = self.flows, int(status.n_paths)
        for owner, (first_hop, hops) in offers:
            path, hop = status.n_paths, int(flows.first_hop[status.n_paths])
            flows.owner[path : path + len(owner)], flows.hops[hop : hop + len(hops)] = owner, hops
            flows.first_hop[path : path + len(first_hop)] = first_hop + hop
            status.n_paths += len(owner)
        self._requeue(first_new, price, margin)

    def _requeue(self, first_new: int, price: FloatArray, margin: float) -> None:
        old, status = self.flows, self.status
        most = int(old.queue_start[status.n_queued] + 2 * (status.n_paths - first_new)) + 1
        queue, queue_start, queued = np.empty((3, most), np.uint32)
        self.flows = old._replace(queue=queue, queue_start=queue_start, queued=queued)
        self.handles = handle(self.pairs), handle(self.flows)
        _merge(*self.handles, handle(old), status, first_new, price, margin)

    @property
    def mean_hops(self) -> float:
        return int(self.flows.first_hop[self.status.n_paths]) / self.status.n_paths

    def load(self) -> FloatArray:
        """Return each link's load, summed afresh."""
        load = np.zeros(self.status.n_links)
        _add_load(*self.handles, self.status.n_paths, load)
        return load

    def keep(self) -> None:
        """Make the present routing the best."""
        self.flows.best_flow[: self.status.n_paths] = self.flows.flow[: self.status.n_paths]

    def best(self) -> SomePairs:
        """Return the paths of the best routing. The pool is of no use afterwards."""
        count, flows = int(self.status.n_paths), self.flows
        used, ratios = np.empty(count, np.int32), flows.flow[:count]
        count = _order_best(*self.handles, len(self.numbers), used, ratios)
        pair_of = self.numbers.take(flows.owner.take(used[:count]))
        return SomePairs(pair_of, taken(self._paths(), used[:count]), ratios[:count].copy())


@part
def price_of(flows: Flows, price: FloatArray, path: Index) -> float:
    total = 0.0
    for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
        total += price[flows.hops[hop]]
    return total


@lean_kernel
def _take_in(pairs: Pairs, flows: Flows, first_path: IntArray, ratios: FloatArray) -> None:
    for pair in range(len(first_path) - 1):
        volume = pairs.volume[pair] if pairs.volume[pair] > 0 else 1.0
        for path in range(first_path[pair], first_path[pair + 1]):
            flows.owner[path] = pair
            flows.flow[path] = flows.best_flow[path] = ratios[path] * volume


@lean_kernel
def _order_best(
    pairs: Pairs, flows: Flows, n_pairs: int, used: IntArray, ratios: FloatArray
) -> int:
    """Put the best routing's paths into `used`, pair by pair, with their `ratios`. Count them.

    This is a counting sort, in the room of the pairs' `place` and `paid`.
    """
    place, total, count = pairs.place, pairs.paid, 0
    for pair in range(n_pairs):
        place[pair], total[pair] = 0, 0.0
    for path in range(len(used)):
        place[flows.owner[path]] += flows.best_flow[path] > 0
        total[flows.owner[path]] += flows.best_flow[path]
    for pair in range(n_pairs):
        place[pair], count = count, count + place[pair]
    for path in range(len(used)):
        if flows.best_flow[path] > 0:
            pair = flows.owner[path]
            used[place[pair]], ratios[place[pair]] = path, flows.best_flow[path] / total[pair]
            place[pair] += 1
    return count


@lean_kernel
def _merge(
    pairs: Pairs,
    flows: Flows,
    old: Flows,
    status: PoolStatus,
    path: int,
    price: FloatArray,
    margin: float,
) -> None:
    """Write the queue from the `old` one and the paths from `path` on. Both are in pair order."""
    turn = count = end = flows.queue_start[0] = 0
    while turn < status.n_queued or path < status.n_paths:
        waiting = np.int64(old.queued[turn]) if turn < status.n_queued else _UNSET
        pair = min(waiting, np.int64(flows.owner[path]) if path < status.n_paths else _UNSET)
        if pair == waiting:
            highest = pairs.known[pair] + margin if pairs.paid[pair] > 0 else 0.0
            for entry in range(old.queue_start[turn], old.queue_start[turn + 1]):
                own = flows.queue[end] = old.queue[entry]
                end += flows.flow[own] > 0 or price_of(flows, price, own) < highest
            turn += 1
        elif pairs.place[pair] != _UNSET:
            flows.queue[end], end = pairs.place[pair], end + 1
        while path < status.n_paths and flows.owner[path] == pair:
            flows.queue[end], end, path = path, end + 1, path + 1
        if end == flows.queue_start[count] + 1:
            end -= 1
            pairs.place[pair] = flows.queue[end]
        elif pairs.volume[pair] > 0:
            flows.queued[count], pairs.place[pair] = pair, -1 - count
            count += 1
            flows.queue_start[count] = end
        else:
            end = int(flows.queue_start[count])
            pairs.place[pair] = flows.queue[end]
    status.n_queued = count


@lean_kernel
def _add_load(pairs: Pairs, flows: Flows, n_paths: int, load: FloatArray) -> None:
    for path in range(n_paths):
        if flows.flow[path] > 0 and pairs.volume[flows.owner[path]] > 0:
            for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
                load[flows.hops[hop]] += flows.flow[path]
