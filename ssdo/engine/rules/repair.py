"""Passes over a pool that may drop traffic: they mend its flows, or the prices of its bound."""

import numpy as np

from ssdo.arrays import FloatArray, Index
from ssdo.engine.pool.arrays import Flows, Links, Status
from ssdo.engine.pool.pool import Pool
from ssdo.runtime.compiler import lean_kernel, part

_FULL = (
    1 - 1e-11
)  # Links are cut to this utilisation, which no other order of summing takes past 1.
_EXACT = 4.0  # After a cut from above this utilisation, the loads have too few digits to be kept.
_CLOSE = 0.2  # Choices that a sample prices within this of the best are priced again by the load.


def cut(pool: Pool, util: FloatArray) -> FloatArray:
    """Drop what overloads any link, and return the new utilisations."""
    while (peak := util.max(initial=0.0)) > _FULL**0.5:
        _cut(pool.handle, pool.link_handle, pool.status, util)
        if peak <= _EXACT:
            break
        util = pool.summed_utilization()
    return util


def fill(pool: Pool, util: FloatArray) -> FloatArray:
    """Carry whatever dropped traffic still fits on its paths, and return the new utilisations."""
    _fill(pool.handle, pool.link_handle, pool.status, util)
    return np.maximum(util, 0.0)


def dropped(pool: Pool) -> FloatArray:
    members, starts = pool.members, pool.flows.first_member[: pool.status.n_commodities]
    return np.add.reduceat(pool.flows.flow[members] * pool.flows.is_drop[members], starts)


@part
def _add(flows: Flows, links: Links, util: FloatArray, path: Index, flow: float) -> None:
    flows.flow[path] += flow
    for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
        util[flows.hops[hop]] += flow * links.inverse_capacity[flows.hops[hop]]


@part
def _drop_path(flows: Flows, commodity: Index) -> int:
    """Return the path on which a commodity can drop any amount."""
    found = 0
    for member in range(flows.first_member[commodity], flows.first_member[commodity + 1]):
        path = flows.members[member]
        found = path if flows.is_drop[path] and flows.most[path] == np.inf else found
    return found


@lean_kernel
def _cut(flows: Flows, links: Links, status: Status, util: FloatArray) -> None:
    for commodity in range(status.n_commodities):
        for member in range(flows.first_member[commodity], flows.first_member[commodity + 1]):
            path, excess = flows.members[member], 0.0
            if flows.flow[path] > 0:
                for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
                    link = flows.hops[hop]
                    if util[link] > _FULL**0.5:
                        excess = max(excess, (util[link] - _FULL) * links.capacity[link])
            if excess > 0:
                excess = min(excess, flows.flow[path])
                _add(flows, links, util, path, -excess)
                flows.flow[_drop_path(flows, commodity)] += excess


@lean_kernel
def _fill(flows: Flows, links: Links, status: Status, util: FloatArray) -> None:
    for commodity in range(status.n_commodities):
        first, end = flows.first_member[commodity], flows.first_member[commodity + 1]
        for entry in range(first, end):
            drop = flows.members[entry]
            for member in range(first, end if flows.is_drop[drop] else first):
                path, added = flows.members[member], flows.flow[drop]
                if added == 0 or flows.is_drop[path] or flows.cost[path] >= flows.cost[drop]:
                    continue
                added, hop = min(added, flows.most[path] - flows.flow[path]), flows.first_hop[path]
                while hop < flows.first_hop[path + 1] and added > 0:
                    link, hop = flows.hops[hop], hop + np.uint32(1)
                    room = (_FULL - util[link]) / links.inverse_capacity[link]
                    added = min(added, room) if util[link] < _FULL * _FULL else 0.0
                if added > 0:
                    _add(flows, links, util, path, added)
                    flows.flow[drop] -= added


@lean_kernel
def replace_stand_ins(flows: Flows, links: Links, status: Status) -> None:
    """Scale the flows of a sample to their true volumes, and put each other pair on one path.

    That is its cheapest at the last pricing pass or, of several that were close, by the loads now.
    """
    util, close = links.shifted_util, _CLOSE * status.cost_weight
    for commodity in range(status.n_commodities):
        first, end = flows.first_member[commodity], flows.first_member[commodity + 1]
        total, best, least, second = 0.0, 0, np.inf, np.inf
        for member in range(first, end):
            path = flows.members[member]
            total, price = total + flows.flow[path], flows.price[path]
            best = path if price < least else best
            least, second = min(least, price), min(second, max(least, price))
        lowest, scale = np.inf, flows.volume[commodity] / total
        for member in range(first, end if total > 0 or second <= least + close else first):
            path = flows.members[member]
            if total > 0:
                _add(flows, links, util, path, (scale - 1) * flows.flow[path])
            elif flows.price[path] <= least + close and lowest > 0:
                price = status.cost_weight * flows.cost[path]
                for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
                    price += max(util[flows.hops[hop]] - 1.0, 0.0)
                best, lowest = path if price < lowest else best, min(price, lowest)
        if total == 0:
            _add(flows, links, util, best, flows.volume[commodity])
