"""The paper's SSDO over explicit paths: SD selection, and PB-BBSM (its Algorithm 3)."""

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.paper.explicit_pricing import Splits
from ssdo.paper.explicit_workspace import ExplicitWorkspace
from ssdo.paper.links import BLOCK_BITS, Utilisations
from ssdo.paper.water import AT_REST, MOST_PASSES
from ssdo.paths.explicit_layout import LinkIndex, PathArrays
from ssdo.runtime.compiler import kernel, lean_kernel, part

_ROUNDING = 1e-14  # Taking flow off and on again can raise the peak by this share.


class ExplicitBalancer:
    """The two operations of SSDO on a workspace."""

    def __init__(self, work: ExplicitWorkspace) -> None:
        self._work = work
        self._tally = np.zeros(len(work.demand), np.int32)
        self._shares = np.empty(work.paths.max_count)

    def pairs_on(self, hot: IntArray) -> tuple[IntArray, IntArray]:
        """Return the pairs with demand and a path over `hot` links, and how many each meets."""
        return _pairs_on(self._work.link_index, self._work.demand, hot, self._tally)

    def balance(self, queue: IntArray) -> None:
        """Apply BBSM to each pair in turn."""
        _balance(self._work.arrays, self._work.flows, self._work.links, queue, self._shares)


@kernel
def _pairs_on(
    index: LinkIndex, demand: FloatArray, hot: IntArray, tally: IntArray
) -> tuple[IntArray, IntArray]:
    """Return the pairs with demand and a path over a `hot` link, and how many such links each has.

    `tally` is zero on entry and on return.
    """
    entries = np.int64(0)
    for link in hot:
        entries += np.int64(index.start[link + 1] - index.start[link])
    pairs, count = np.empty(entries, np.int64), 0
    for link in hot:
        previous = np.int64(-1)
        for pair in index.pairs[index.start[link] : index.start[link + 1]]:
            if pair != previous and demand[pair] > 0:
                pairs[count] = pair
                count += tally[pair] == 0
                tally[pair] += 1
            previous = np.int64(pair)
    frequency = np.empty(count, np.int64)
    for place in range(count):
        frequency[place], tally[pairs[place]] = tally[pairs[place]], 0
    return pairs[:count], frequency


@part
def _add_flow(paths: PathArrays, links: Utilisations, path: Index, flow: float) -> None:
    if flow != 0:
        for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
            link = paths.hops[hop]
            links.util[link] += flow * links.inverse_capacity[link]
            links.stale[link >> BLOCK_BITS] = True


@part
def _peak_on(paths: PathArrays, links: Utilisations, low: Index, high: Index) -> float:
    top = 0.0
    for hop in range(paths.first_hop[low], paths.first_hop[high]):
        top = max(top, links.util[paths.hops[hop]])
    return top


@part
def _spare(
    paths: PathArrays, links: Utilisations, path: Index, level: float
) -> tuple[float, float]:
    """Return the flow that brings `path` up to `level`, and the capacity of its bottleneck."""
    spare, width = np.inf, 0.0
    for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
        link = paths.hops[hop]
        if links.inverse_capacity[link] > 0:
            capacity = 1 / links.inverse_capacity[link]
            if (level - links.util[link]) * capacity < spare:
                spare, width = (level - links.util[link]) * capacity, capacity
    return spare, width


@part
def _balanced_ratios(
    paths: PathArrays,
    links: Utilisations,
    low: Index,
    volume: float,
    level: float,
    shares: FloatArray,
) -> bool:
    """Pour `volume` over the paths from `low` on, as `water.uneven_level` does, into `shares`.

    Return False if the volume is too small to register beside the other traffic.
    """
    shares[:] = 1.0
    has_dropped = True
    while has_dropped:
        for _ in range(MOST_PASSES):
            total = used_width = 0.0
            for place in range(len(shares)):
                if shares[place] != 0:
                    spare, width = _spare(paths, links, low + place, level)
                    total, used_width = total + spare, used_width + width
            if used_width == 0:
                return False
            step = (total - volume) / used_width
            level -= step
            if abs(step) <= AT_REST * abs(level):
                break
        has_dropped, total = False, 0.0
        for place in range(len(shares)):
            if shares[place] != 0:
                shares[place] = max(_spare(paths, links, low + place, level)[0], 0.0)
                total += shares[place]
                has_dropped |= shares[place] == 0
    for place in range(len(shares)):
        shares[place] /= total
    return True


@lean_kernel
def _balance(
    paths: PathArrays, flows: Splits, links: Utilisations, queue: IntArray, scratch: FloatArray
) -> None:
    """Give each pair of `queue` in turn its balanced split, with all the others fixed."""
    for pair in queue:
        low, high = np.int64(paths.first_path[pair]), np.int64(paths.first_path[pair + 1])
        if high - low < 2:
            continue
        volume, shares = flows.demand[pair], scratch[: high - low]
        before = _peak_on(paths, links, low, high)
        for path in range(low, high):
            _add_flow(paths, links, path, -volume * flows.ratios[path])
        if _balanced_ratios(paths, links, low, volume, before, shares):
            for path in range(low, high):
                _add_flow(paths, links, path, volume * shares[path - low])
            # Paths that share a link have each counted on all of its spare capacity.
            if _peak_on(paths, links, low, high) <= before * (1 + _ROUNDING):
                for path in range(low, high):
                    flows.ratios[path] = shares[path - low]
                continue
            for path in range(low, high):
                _add_flow(paths, links, path, -volume * shares[path - low])
        for path in range(low, high):
            _add_flow(paths, links, path, volume * flows.ratios[path])
