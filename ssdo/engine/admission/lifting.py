"""Prices that prove more, where a pair sends more than one of its paths can hold.

The bound lets such a pair put all its volume on a path that happens to be cheap. Raising the price
of that path's narrowest link costs the bound only what the link holds.
"""

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.market.allocation import Allocation
from ssdo.engine.market.sweeps import Links
from ssdo.engine.market.working_set import Regrets
from ssdo.runtime.compiler import inlined, lean_kernel

_MUCH = 0.1  # A pair that drops this share of its volume counts as paying the full toll.


@inlined
def _narrowest(allocation: Allocation, links: Links, path: Index) -> int:
    """Return the path's narrowest link, and of equals the one with the highest price."""
    best = allocation.hops[allocation.first_hop[path]]
    for hop in range(allocation.first_hop[path], allocation.first_hop[path + 1]):
        link = allocation.hops[hop]
        narrower = links.inverse_capacity[link] - links.inverse_capacity[best]
        if narrower > 0 or (narrower == 0 and links.shifted_util[link] > links.shifted_util[best]):
            best = link
    return best


@lean_kernel
def lift(
    allocation: Allocation, found: Regrets, links: Links, pairs: IntArray, prices: FloatArray
) -> bool:
    """Raise the cheap paths of `pairs` to what they pay, where that helps. Say if it ever does."""
    has_lifted = False
    for pair in pairs:
        volume, cost = allocation.volume[pair], 0.0
        is_dropping = allocation.dropped[pair] > _MUCH * volume
        level = 1.0 if is_dropping else min(found.paid[pair] / volume, 1.0)
        first = np.int64(allocation.first_path[pair])
        end = np.int64(allocation.first_path[pair + 1])
        for path in range(first, end):
            if found.path_price[path] < level:
                link = _narrowest(allocation, links, path)
                cost += (level - found.path_price[path]) / links.inverse_capacity[link]
        if not cost < volume * (level - found.least[pair]):
            continue
        has_lifted = True
        for path in range(first, end):
            if found.path_price[path] < level:
                lacking = level  # Other pairs may have raised it already.
                for hop in range(allocation.first_hop[path], allocation.first_hop[path + 1]):
                    lacking -= prices[allocation.hops[hop]]
                prices[_narrowest(allocation, links, path)] += max(lacking, 0.0)
    return has_lifted
