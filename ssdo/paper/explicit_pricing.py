"""Pricing over explicit paths: what each pair pays beyond its cheapest path."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, Index, IntArray
from ssdo.paper.links import Utilisations
from ssdo.paths.explicit_layout import LinkIndex, PathArrays
from ssdo.runtime.compiler import lean_kernel, part

# With more hot entries of the link index than this for each pair, pricing all pairs is quicker
# than marking those that the entries name.
_ENTRIES_PER_PAIR = 2


class Splits(NamedTuple):
    """One demand a pair, and one ratio a path."""

    demand: FloatArray
    ratios: FloatArray


@lean_kernel
def find_regrets(
    paths: PathArrays,
    index: LinkIndex,
    flows: Splits,
    links: Utilisations,
    hot: IntArray,
    weights: FloatArray,
    unit_price: FloatArray,
    marked: BoolArray,
    pairs: IntArray,
    regrets: FloatArray,
) -> tuple[float, int]:
    """Return what all demand pays now beyond its cheapest paths, and how many pairs overpay.

    Only the `hot` links have `weights`, so only pairs with flow on them can overpay. Those that
    do are put into `pairs`, and what each would save into `regrets`. `unit_price` and `marked` are
    zero on entry and on return.
    """
    entries = np.int64(0)
    for place, link in enumerate(hot):
        unit_price[link] = weights[place] * links.inverse_capacity[link]
        entries += np.int64(index.start[link + 1] - index.start[link])
    everyone = entries > _ENTRIES_PER_PAIR * len(flows.demand)
    if not everyone:
        for link in hot:
            for entry in range(index.start[link], index.start[link + 1]):
                marked[index.pairs[entry]] |= flows.ratios[index.paths[entry]] > 0
    # Eight marks are read at a time, so that unmarked pairs cost next to nothing.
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
                price = path_price(paths, unit_price, path)
                cheapest, paid = min(cheapest, price), paid + price * flows.ratios[path]
            if paid > cheapest:
                pairs[count], regrets[count] = pair, (paid - cheapest) * flows.demand[pair]
                excess += regrets[count]
                count += 1
        words[word] = 0
    for link in hot:
        unit_price[link] = 0.0
    return excess, count


@part
def path_price(paths: PathArrays, price: FloatArray, path: Index) -> float:
    """Return the sum of `price` over the links of `path`."""
    total = 0.0
    for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
        total += price[paths.hops[hop]]
    return total
