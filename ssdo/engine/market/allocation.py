"""How much each pair sends on each of its paths, and how much it drops."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.paths.explicit_layout import LinkIndex, PathArrays, link_load
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle
from ssdo.runtime.threads import spans, thread_map

_HOPS_AT_ONCE = 2_000_000  # The sums of their paths stay in the cache, and are worth a thread.

# It takes a value for each link, and returns their sum along each path.
AlongPaths: TypeAlias = Callable[[FloatArray], FloatArray]


class Allocation(NamedTuple):
    """Paths as in `PathArrays`. A pair's flows and what it drops come to its volume."""

    first_path: IntArray
    first_hop: IntArray
    hops: IntArray
    volume: FloatArray
    dropped: FloatArray
    flow: FloatArray
    cost: FloatArray  # of a unit on each path

    @classmethod
    def idle(cls, paths: PathArrays, volume: FloatArray) -> "Allocation":
        """Return the allocation that drops everything."""
        return cls(*paths, volume, volume.copy(), *np.zeros((2, len(paths.first_hop) - 1)))

    @classmethod
    def split(
        cls, paths: PathArrays, volume: FloatArray, sent: FloatArray, ratios: FloatArray
    ) -> "Allocation":
        """Return the allocation in which each pair splits what is `sent` of its volume."""
        flow = np.repeat(sent, np.diff(paths.first_path)) * ratios
        return cls(*paths, volume, volume - sent, flow, np.zeros(len(flow)))

    def copy(self) -> "Allocation":
        return self._replace(dropped=self.dropped.copy(), flow=self.flow.copy())

    def load(self, n_links: int) -> FloatArray:
        """Return each link's load, summed afresh."""
        as_one_pair = np.array([0, len(self.flow)], np.uint32)
        paths = PathArrays(as_one_pair, self.first_hop, self.hops)
        return link_load(paths, self.flow, np.ones(1), n_links)

    def along_paths(self, values: FloatArray) -> FloatArray:
        """Return the sum of the links' `values` along each path."""
        totals = np.empty(len(self.flow))
        _add_by_path(handle(self), values, totals)
        return totals

    def in_units(self, volume: FloatArray) -> "Allocation":
        """Return the same shares of each pair's `volume`."""
        scaled = self._replace(volume=volume).copy()
        _rescale(handle(scaled), self.volume)
        return scaled

    def splits(self) -> tuple[FloatArray, FloatArray]:
        """Return what each pair sends, and the split ratios. An idle pair has its first path."""
        sent, ratios = np.empty(len(self.volume)), np.empty(len(self.flow))
        _split(handle(self), sent, ratios)
        return sent, ratios


def along_indexed_paths(index: LinkIndex, n_paths: int) -> AlongPaths:
    """Do as `Allocation.along_paths` does, reading only the links whose values are not zero.

    The result is overwritten by the next call.
    """
    totals = np.empty(n_paths)
    pieces = spans(n_paths, len(index.paths) // _HOPS_AT_ONCE)

    def along(values: FloatArray) -> FloatArray:
        thread_map(lambda piece: _add_by_link(index, values, totals, *piece), pieces)
        return totals

    return along


@lean_kernel
def _add_by_path(allocation: Allocation, values: FloatArray, totals: FloatArray) -> None:
    for path in range(len(totals)):
        total = 0.0
        for hop in range(allocation.first_hop[path], allocation.first_hop[path + 1]):
            total += values[allocation.hops[hop]]
        totals[path] = total


@lean_kernel
def _add_by_link(
    index: LinkIndex, values: FloatArray, totals: FloatArray, low: int, high: int
) -> None:
    for path in range(low, high):
        totals[np.uint64(path)] = 0.0
    for link in range(len(values)):
        value = values[link]
        if value != 0:
            own = index.paths[index.start[link] : index.start[link + 1]]
            if high - low < len(totals):
                own = own[np.searchsorted(own, low) : np.searchsorted(own, high)]
            for path in own:
                totals[path] += value


@lean_kernel
def _rescale(allocation: Allocation, old_volume: FloatArray) -> None:
    for pair in range(len(old_volume)):
        old, new = old_volume[pair], allocation.volume[pair]
        factor = new / old if old > 0 else 0.0
        allocation.dropped[pair] = allocation.dropped[pair] * factor if old > 0 else new
        for path in range(allocation.first_path[pair], allocation.first_path[pair + 1]):
            allocation.flow[path] *= factor


@lean_kernel
def _split(allocation: Allocation, sent: FloatArray, ratios: FloatArray) -> None:
    for pair in range(len(sent)):
        first, end, total = allocation.first_path[pair], allocation.first_path[pair + 1], 0.0
        for path in range(first, end):
            total += allocation.flow[path]
        for path in range(first, end):
            ratios[path] = allocation.flow[path] / total if total > 0 else path == first
        volume = allocation.volume[pair]
        sent[pair] = min(total, volume) if allocation.dropped[pair] > 0 else volume
