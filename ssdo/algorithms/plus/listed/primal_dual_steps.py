"""Steps of the primal-dual hybrid gradient method on min over flows, max over link prices.

Each step moves the flows against the path prices and the prices along the loads, and projects both
back: flows to sum to their demands, and prices so that Σ capacity × price = 1. It is then
reflected and drawn towards an anchor (Halpern's iteration), which accelerates it.

Paths lie in ranks: every bundle's first, then every second, and so on, with the bundles that have
most paths leading. So each loop runs across bundles, with no branch, on the vector units.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.runtime.compiler import inlined, lean_kernel, vector_part
from ssdo.runtime.primitives import larger

_EXACT = 1e-11  # of a sum: a projection that misses by less has found its level
_MOST_PASSES = 64  # a few suffice; this only ends a loop that rounding keeps alive


class Saddle(NamedTuple):
    """The problem. Each hop joins a path and a link."""

    ranks: IntArray  # where each rank of paths begins
    hop_path: IntArray
    hop_link: IntArray
    volume: FloatArray
    capacity: FloatArray
    fixed: FloatArray  # the load that no flow here affects


class Point(NamedTuple):
    """A value for each path and one for each link."""

    flow: FloatArray
    price: FloatArray


class Sums(NamedTuple):
    """Working room. The levels of the projections are kept, as guesses for the next step."""

    path: FloatArray
    link: FloatArray
    total: FloatArray  # these three for each bundle
    breadth: FloatArray
    level: FloatArray
    price_level: FloatArray  # one value


@vector_part
def cut_rank(
    wanted: FloatArray,
    steps: FloatArray,
    level: FloatArray,
    flow: FloatArray,
    total: FloatArray,
    breadth: FloatArray,
) -> None:
    """Lower a rank of paths by their bundles' levels, and add up the flows and their steps."""
    for bundle in range(len(flow)):
        flow[bundle] = larger(wanted[bundle] - level[bundle] * steps[bundle], 0.0)
        total[bundle] += flow[bundle]
    for bundle in range(len(flow)):
        step = steps[bundle]
        breadth[bundle] += step if flow[bundle] > 0 else 0.0


@vector_part
def cut_prices(
    wanted: FloatArray, steps: FloatArray, capacity: FloatArray, level: float, price: FloatArray
) -> tuple[float, float]:
    """Lower the prices by `level`. Return Σ capacity × price, and its fall with the level."""
    total = breadth = 0.0
    for link in range(len(price)):
        width = capacity[link]
        slope = steps[link] * width
        price[link] = own = larger(wanted[link] - level * slope, 0.0)
        total += own * width
        breadth += slope * width if own > 0 else 0.0
    return total, breadth


@vector_part
def reflect(
    now: FloatArray, new: FloatArray, anchor: FloatArray, pull: float, mirrored: FloatArray
) -> None:
    """Mirror `now` in `new`, and move `now` there, but for a `pull` towards `anchor`."""
    for place in range(len(now)):
        mirrored[place] = image = 2 * new[place] - now[place]
        now[place] = image + pull * (anchor[place] - image)


@inlined
def _settle(
    ranks: IntArray, steps: FloatArray, sums: Sums, flow: FloatArray, bundle: Index
) -> None:
    """Take a further Newton step on one bundle's level."""
    level = sums.level[bundle] = sums.level[bundle] + sums.total[bundle] / sums.breadth[bundle]
    total = breadth = 0.0
    for rank in range(len(ranks) - 1):
        path = ranks[rank] + bundle
        if path < ranks[rank + 1]:
            own = larger(sums.path[path] - level * steps[path], 0.0)
            total, breadth = total + own - flow[path], breadth + steps[path] * (own > 0)
            flow[path] = own
    sums.total[bundle] += total
    sums.breadth[bundle] = breadth


@inlined
def _project_flows(saddle: Saddle, steps: FloatArray, sums: Sums, flow: FloatArray) -> None:
    """Lower `sums.path` by each bundle's level times the steps, and cut it off at zero.

    One Newton step from the last level is exact unless a path dries or wets. Few do in one step,
    and their bundles are then put right one by one.
    """
    ranks, volume, wanted = saddle.ranks, saddle.volume, sums.path
    total, breadth, level = sums.total, sums.breadth, sums.level
    for attempt in range(2):
        for bundle in range(len(volume)):
            total[bundle], breadth[bundle] = -volume[bundle], 0.0
        for rank in range(len(ranks) - 1):
            own = slice(ranks[rank], ranks[rank + 1])
            cut_rank(wanted[own], steps[own], level, flow[own], total, breadth)
        for bundle in range(len(volume) * (1 - attempt)):
            # With no path wet, the level at which the first takes all is a safe start.
            rise, width = wanted[bundle] - volume[bundle], steps[bundle]
            if breadth[bundle] > 0:
                rise, width = total[bundle] + level[bundle] * breadth[bundle], breadth[bundle]
            level[bundle] = rise / width
    for bundle in range(np.uint64(len(volume))):
        passes = 0
        while total[bundle] > _EXACT * volume[bundle] and passes < _MOST_PASSES:
            _settle(ranks, steps, sums, flow, bundle)
            passes += 1


@lean_kernel
def iterate(
    saddle: Saddle,
    steps: Point,
    sums: Sums,
    now: Point,
    new: Point,
    anchor: Point,
    age: int,
    count: int,
) -> float:
    """Take `count` steps from `now`, `age` steps after the anchor was set.

    Return the squared length of the last, which is zero at the optimum.
    """
    square, level = 0.0, sums.price_level[0]
    for step in range(age, age + count):
        last, pull = step == age + count - 1, 1 / (step + 2)
        for path in range(len(now.flow)):
            sums.path[path] = 0.0
        for hop in range(len(saddle.hop_path)):
            sums.path[saddle.hop_path[hop]] += now.price[saddle.hop_link[hop]]
        for path in range(len(now.flow)):
            sums.path[path] = now.flow[path] - steps.flow[path] * sums.path[path]
        _project_flows(saddle, steps.flow, sums, new.flow)
        for path in range(len(now.flow) * last):
            square += (new.flow[path] - now.flow[path]) ** 2 / steps.flow[path]
        reflect(now.flow, new.flow, anchor.flow, pull, sums.path)

        for link in range(len(now.price)):
            sums.link[link] = saddle.fixed[link]
        for hop in range(len(saddle.hop_path)):
            sums.link[saddle.hop_link[hop]] += sums.path[saddle.hop_path[hop]]
        for link in range(len(now.price)):
            sums.link[link] = now.price[link] + steps.price[link] * sums.link[link]
        for _ in range(_MOST_PASSES):  # the level is an estimate of the MLU
            total, breadth = cut_prices(sums.link, steps.price, saddle.capacity, level, new.price)
            if not abs(total - 1) > _EXACT:
                break
            level += (total - 1) / breadth if breadth > 0 else -1 - abs(level)
        for link in range(len(now.price) * last):
            square += (new.price[link] - now.price[link]) ** 2 / steps.price[link]
        reflect(now.price, new.price, anchor.price, pull, sums.link)
    sums.price_level[0] = level
    return square
