"""SSDO+ over explicit paths: price the paths, and move flow to each pair's cheapest."""

import math
from typing import NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, Index, IntArray
from ssdo.kernels.compiler import inlined, lean_kernel, vector_kernel
from ssdo.kernels.elementary import exp
from ssdo.kernels.layout import LinkIndex, PathArrays
from ssdo.kernels.links import BLOCK_BITS, Links
from ssdo.kernels.path_state import Flows, remember


class Market(NamedTuple):
    """The price of a unit of flow on each link, and scratch space for a step."""

    price: FloatArray
    side: IntArray  # zero between steps
    giving: IntArray  # the links that only the dearer path crosses
    taking: IntArray  # the links that only the cheaper path crosses
    path_price: FloatArray


@lean_kernel
def appraise(
    paths: PathArrays,
    index: LinkIndex,
    flows: Flows,
    links: Links,
    hot: IntArray,
    weights: FloatArray,
    toll: FloatArray,
    marked: BoolArray,
    pairs: IntArray,
    regrets: FloatArray,
) -> tuple[float, int]:
    """Return what all demand pays now beyond its cheapest paths, and how many pairs overpay.

    Only the `hot` links have `weights`, so only pairs with flow on them can overpay. Those that
    do are put into `pairs`, and what each would save into `regrets`. `toll` and `marked` are zero
    on entry and on return.
    """
    entries = np.int64(0)
    for place, link in enumerate(hot):
        toll[link] = weights[place] * links.slope[link]
        entries += np.int64(index.start[link + 1] - index.start[link])
    everyone = entries > 2 * len(flows.demand)
    if not everyone:
        for link in hot:
            for entry in range(index.start[link], index.start[link + 1]):
                marked[index.pairs[entry]] |= flows.ratios[index.paths[entry]] > 0
    words = marked.view(np.int64)
    excess, count = 0.0, 0
    for word in range(len(words)):
        if not everyone and words[word] == 0:
            continue
        for pair in range(8 * word, min(8 * word + 8, len(flows.demand))):
            if not (everyone or marked[pair]) or flows.demand[pair] == 0:
                continue
            cheapest, paid = np.inf, 0.0
            for path in range(paths.first_path[pair], paths.first_path[pair + 1]):
                price = _path_price(paths, toll, path)
                cheapest, paid = min(cheapest, price), paid + price * flows.ratios[path]
            if paid > cheapest:
                pairs[count], regrets[count] = pair, (paid - cheapest) * flows.demand[pair]
                excess += regrets[count]
                count += 1
        words[word] = 0
    for link in hot:
        toll[link] = 0.0
    return excess, count


@inlined
def _path_price(paths: PathArrays, price: FloatArray, path: Index) -> float:
    total = 0.0
    for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
        total += price[paths.hops[hop]]
    return total


@vector_kernel
def _reprice_all(
    util: FloatArray, slope: FloatArray, price: FloatArray, beta: float, top: float
) -> None:
    for link in range(len(price)):
        price[link] = exp(beta * (util[link] - top)) * slope[link]


@lean_kernel
def reprice(
    paths: PathArrays, links: Links, price: FloatArray, queue: IntArray, beta: float, top: float
) -> None:
    """Bring the prices of the links that `queue` can use up to date."""
    if 8 * len(queue) * len(paths.hops) > len(price) * len(paths.first_path):
        _reprice_all(links.util, links.slope, price, beta, top)
        return
    for pair in queue:
        low, high = paths.first_path[pair], paths.first_path[pair + 1]
        for link in paths.hops[paths.first_hop[low] : paths.first_hop[high]]:
            price[link] = exp(beta * (links.util[link] - top)) * links.slope[link]


@inlined
def _separate(paths: PathArrays, market: Market, dear: Index, cheap: Index) -> tuple[int, int]:
    """List the links that the two paths do not share, and return the two lists' lengths."""
    for hop in range(paths.first_hop[cheap], paths.first_hop[cheap + 1]):
        market.side[paths.hops[hop]] = 1
    n_giving = n_taking = 0
    for hop in range(paths.first_hop[dear], paths.first_hop[dear + 1]):
        link = paths.hops[hop]
        market.giving[n_giving] = link
        n_giving += 1 - market.side[link]
        market.side[link] = 0
    for hop in range(paths.first_hop[cheap], paths.first_hop[cheap + 1]):
        link = paths.hops[hop]
        market.taking[n_taking] = link
        n_taking += market.side[link]
        market.side[link] = 0
    return n_giving, n_taking


@inlined
def _quote(links: Links, price: FloatArray, crossed: IntArray) -> tuple[float, float]:
    """Return the price of the `crossed` links, and its rise per unit of flow, over beta."""
    total = rise = 0.0
    for link in crossed:
        total += price[link]
        rise += price[link] * links.slope[link]
    return total, rise


@inlined
def _shift(
    links: Links, price: FloatArray, crossed: IntArray, flow: float, beta: float, top: float
) -> tuple[float, float]:
    """Add `flow` to the `crossed` links, and return their new `_quote`."""
    total = rise = 0.0
    for link in crossed:
        slope = links.slope[link]
        util = links.util[link] + flow * slope
        cost = exp(beta * (util - top)) * slope
        links.util[link], price[link], links.stale[link >> BLOCK_BITS] = util, cost, True
        total += cost
        rise += cost * slope
    return total, rise


@inlined
def _trade(
    links: Links,
    price: FloatArray,
    giving: IntArray,
    taking: IntArray,
    most: float,
    beta: float,
    top: float,
    boost: float,
) -> float:
    """Move up to `most` flow from `giving` to `taking` until their prices meet; return how much.

    This is Newton's step on the logarithm of the prices' quotient, lengthened by `boost` when it
    is small. A narrow link that is cheap now can make it overshoot, and then it is taken back.
    """
    dear, dear_rise = _quote(links, price, giving)
    cheap, cheap_rise = _quote(links, price, taking)
    if dear <= cheap:
        return 0.0
    moved, gap = most, 1.0
    if cheap > 0:
        gap = math.log(dear / cheap)
        aim = gap + boost * gap / (1 + gap)
        moved = min(most, aim / (beta * (dear_rise / dear + cheap_rise / cheap)))
    tolerance = 1 + 0.97 * min(gap, 1.0)
    change = moved
    for _ in range(40):
        dear, dear_rise = _shift(links, price, giving, -change, beta, top)
        cheap, cheap_rise = _shift(links, price, taking, change, beta, top)
        if cheap <= dear * tolerance + 1e-12 * cheap:
            return moved
        change = -math.log(cheap / dear) / (beta * (dear_rise / dear + cheap_rise / cheap))
        if cheap_rise > 1e100 or change < -0.999 * moved:
            change = -0.75 * moved
        moved += change
    return moved - change


@lean_kernel
def descend(
    paths: PathArrays,
    flows: Flows,
    links: Links,
    market: Market,
    queue: IntArray,
    beta: float,
    top: float,
    boost: float,
    least: float,
) -> float:
    """Step each pair of `queue` that can save more than `least`; return the total that could."""
    total = 0.0
    for pair in queue:
        low, high = np.int64(paths.first_path[pair]), np.int64(paths.first_path[pair + 1])
        best: Index = low
        cheapest, paid = np.inf, 0.0
        for path in range(low, high):
            price = _path_price(paths, market.price, path)
            market.path_price[path - low] = price
            paid += price * flows.ratios[path]
            best, cheapest = path if price < cheapest else best, min(price, cheapest)
        volume = flows.demand[pair]
        regret = (paid - cheapest) * volume
        total += regret
        if regret <= least:
            continue
        remember(paths, flows, pair)
        for path in range(low, high):
            flow = flows.ratios[path] * volume
            if flow * (market.path_price[path - low] - cheapest) * (high - low) <= 0.5 * regret:
                continue
            n_giving, n_taking = _separate(paths, market, path, best)
            giving, taking = market.giving[:n_giving], market.taking[:n_taking]
            moved = _trade(links, market.price, giving, taking, flow, beta, top, boost)
            share = flows.ratios[path] if moved == flow else min(moved / volume, flows.ratios[path])
            flows.ratios[path] -= share
            flows.ratios[best] += share
    return total
