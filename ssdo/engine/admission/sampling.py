"""A cold start where pairs far outnumber links: find the prices on a sample of the pairs.

A sampled pair stands in for its neighbours in the list, with the volume of them all. Once the
sample has been solved, one pass takes each stand-in off the links and puts the true pairs on.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.market.allocation import Allocation
from ssdo.engine.market.sweeps import Links
from ssdo.engine.market.working_set import drawn
from ssdo.paths.explicit_layout import PathArrays, ranges
from ssdo.paths.sequences import Sequences, taken
from ssdo.runtime.compiler import inlined, lean_kernel
from ssdo.runtime.handles import handle

_CLOSE = 0.2  # Choices that the sample prices within this of the best are priced again by the load.


class Sample(NamedTuple):
    pairs: IntArray  # of the whole allocation
    allocation: Allocation


def sample_of(whole: Allocation, size: float, dice: FloatArray) -> Sample:
    """Return about `size` pairs, which drop everything. The large ones stand for themselves."""
    pairs, stand_in = drawn(whole.volume, size, dice)
    low, high = whole.first_path[pairs], whole.first_path[pairs + 1]
    first_path = np.append(0, np.cumsum(high - low)).astype(np.uint32)
    every = Sequences(whole.first_hop.view(np.int32), whole.hops.view(np.int32))
    first_hop, hops = taken(every, ranges(low, high)[0])
    paths = PathArrays(first_path, first_hop.view(np.uint32), hops.view(np.uint32))
    return Sample(pairs, Allocation.idle(paths, np.maximum(whole.volume[pairs], stand_in)))


def replace_stand_ins(
    sample: Sample, whole: Allocation, links: Links, path_price: FloatArray, toll: float
) -> None:
    """Fill in `whole`, which drops everything, while the links carry the `sample`."""
    given = handle(sample.allocation), sample.pairs, handle(whole), handle(links)
    _replace(*given, path_price, toll, len(whole.volume))


@inlined
def _add(allocation: Allocation, links: Links, path: Index, flow: float) -> None:
    for hop in range(allocation.first_hop[path], allocation.first_hop[path + 1]):
        link = allocation.hops[hop]
        links.shifted_util[link] += flow * links.inverse_capacity[link]


@inlined
def _choice(whole: Allocation, links: Links, price: FloatArray, toll: float, pair: int) -> int:
    """Return the pair's cheapest path, or -1 if dropping is cheaper."""
    first, end = np.int64(whole.first_path[pair]), np.int64(whole.first_path[pair + 1])
    best, least, second = -1, 1.0, np.inf
    for path in range(first, end):
        best = path if price[path] < least else best
        least, second = min(least, price[path]), min(second, max(least, price[path]))
    if second > least + _CLOSE:
        return best
    best, lowest = -1, toll
    for path in range(first, end):
        if price[path] <= least + _CLOSE and lowest > 0:
            own = 0.0
            for hop in range(whole.first_hop[path], whole.first_hop[path + 1]):
                own += max(links.shifted_util[whole.hops[hop]] - 1.0, 0.0)
            best, lowest = path if own < lowest else best, min(own, lowest)
    return best


@lean_kernel
def _replace(
    sample: Allocation,
    pairs: IntArray,
    whole: Allocation,
    links: Links,
    price: FloatArray,
    toll: float,
    n_pairs: int,
) -> None:
    place = 0
    for pair in range(n_pairs):
        volume = whole.volume[pair]
        if place < len(pairs) and pairs[place] == pair:
            first, place = np.int64(sample.first_path[place]), place + 1
            if sample.volume[place - 1] == volume:
                whole.dropped[pair] = sample.dropped[place - 1]
                for path in range(first, np.int64(sample.first_path[place])):
                    whole.flow[whole.first_path[pair] + path - first] = sample.flow[path]
                continue
            for path in range(first, np.int64(sample.first_path[place])):
                if sample.flow[path] > 0:
                    _add(sample, links, path, -sample.flow[path])
        path = _choice(whole, links, price, toll, pair) if volume > 0 else -1
        if path >= 0:
            whole.flow[path], whole.dropped[pair] = volume, 0.0
            _add(whole, links, path, volume)
