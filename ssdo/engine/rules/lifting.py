"""Prices that prove more, where a commodity sends more than one of its paths can hold.

The bound lets it put all its volume on a path that happens to be cheap. Raising the price of that
path's narrowest link costs the bound only what the link holds.
"""

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.pool.arrays import Flows, Links, sum_along
from ssdo.engine.pool.pool import Pool
from ssdo.runtime.compiler import lean_kernel, part

_MUCH = 0.1  # One that drops this share of its volume counts as paying its cost of dropping.


def lifted(pool: Pool, price: FloatArray, level: float = 1.0) -> FloatArray | None:
    """Return higher prices than those of the last pass, if any help. Links may fill to `level`."""
    least = level * pool.capacity.min(where=pool.capacity > 0, initial=np.inf)
    heavy, price = np.flatnonzero(pool.volume > least), price.copy()
    return price if _lift(pool.handle, pool.link_handle, level, heavy, price) else None


@part
def narrowest(flows: Flows, links: Links, path: Index) -> int:
    """Return the path's narrowest link, and of equals the one with the highest price."""
    best = flows.hops[flows.first_hop[path]]
    for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
        link = flows.hops[hop]
        narrower = links.inverse_capacity[link] - links.inverse_capacity[best]
        if narrower > 0 or (narrower == 0 and links.shifted_util[link] > links.shifted_util[best]):
            best = link
    return best


@lean_kernel
def _lift(flows: Flows, links: Links, level: float, heavy: IntArray, price: FloatArray) -> bool:
    has_lifted = False
    for commodity in heavy:
        first, end = flows.first_member[commodity], flows.first_member[commodity + 1]
        volume, paid, floor, ceiling, cost = flows.volume[commodity], 0.0, 0.0, np.inf, 0.0
        for member in range(first, end):
            path = flows.members[member]
            paid += flows.flow[path] * flows.price[path]
            if flows.first_hop[path] == flows.first_hop[path + 1]:  # It has no link to raise.
                ceiling = min(ceiling, flows.price[path])
                floor = flows.price[path] if flows.flow[path] > _MUCH * volume else floor
        wanted = min(max(paid / volume, floor), ceiling)
        for member in range(first, end):
            path = flows.members[member]
            if flows.price[path] < wanted:
                inverse = links.inverse_capacity[narrowest(flows, links, path)]
                cost += (wanted - flows.price[path]) * level / inverse
        if cost < volume * (wanted - flows.least[commodity]):
            has_lifted = True
            for member in range(first, end):
                path = flows.members[member]
                if flows.price[path] < wanted:  # Other commodities may have raised it already.
                    lacking = max(wanted - sum_along(flows, price, path), 0.0)
                    price[narrowest(flows, links, path)] += lacking
    return has_lifted
