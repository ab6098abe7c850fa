"""The costs of a form on the paths of a pool, and the two sums that score and bound its flows.

Both sums are net: they leave out what it would cost to drop all the traffic, which can be so much
more than is at stake that it would take every digit.
"""

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.oracles.base import Oracle
from ssdo.engine.pool.arrays import UNLIMITED, Flows, Status
from ssdo.engine.pool.pool import Offers
from ssdo.model.demand_list import Demand, DemandList
from ssdo.paths.sequences import Sequences, along
from ssdo.runtime.compiler import lean_kernel, vector_part
from ssdo.tasks.task import Task


class Costs:
    """A cost of one in the pool is `unit` in the caller's terms.

    A floor on the traffic carried is a limit on one more link, which all that is dropped crosses.
    """

    def __init__(self, task: Task, oracle: Oracle) -> None:
        self._form, self._oracle, self._pool = form, _, pool = task.form, oracle, oracle.pool
        network, self._n_done, self._n_paths = task.paths.network, 0, 0
        self.unit = max((float(np.max(each.drop_cost)) for each in form.commodities), default=1.0)
        self.lengths = np.zeros(network.n_links)
        if form.lengths is not None:
            if task.anchor and not form.commodities:  # the mean length of a hop that is in use
                load = task.anchor.utilization.reshape(-1, network.n_links).mean(axis=0)
                load = load * np.where(np.isfinite(network.capacity), network.capacity, 0.0)
                self.unit = float(load @ form.lengths / (load.sum() or 1.0) or form.lengths.max())
            self.unit = self.unit or 1.0
            self.lengths = form.lengths / self.unit
        self._dearest = float(bool(form.commodities))  # of the costs of dropping
        self._cheaper = 0.0  # what dropping everything costs less than at that rate
        self._surcharge = float(form.previous is not None)  # of a path that a search offers
        pool.status.has_limits = bool(form.previous or len(form.commodities) > 1)
        if form.least_carried:
            floor, links, last = form.least_carried / oracle.flow_unit, pool.links, network.n_links
            links.capacity[last], links.inverse_capacity[last] = floor, 1 / floor
            links.fixed[last], pool.status.n_links = 2 - pool.volume.sum() / floor, last + 1

    def apply(self, carried: Demand | float | None = None) -> float:
        """Put costs on the commodities that are new to the pool. Return their flows' net cost.

        If they may drop traffic, they then send only what is `carried`, or that share of it.
        """
        pool, form, flows = self._pool, self._form, self._pool.flows
        low, self._n_done = self._n_done, int(pool.status.n_commodities)
        first_member, new = flows.first_member[low : self._n_done + 1], slice(low, self._n_done)
        own = slice(self._n_paths, pool.status.n_paths)
        flows.is_drop[own], flows.most[own], flows.cost[own] = 0, np.inf, 0
        lengths = self.lengths.take(pool.links.number, mode="clip")
        if form.lengths is not None:
            pool.sum_along(lengths, flows.cost, int(first_member[0]))
        paid = _net(flows.flow[own], flows.cost[own], 1.0, self._dearest)
        if form.previous:
            owner = np.repeat(np.arange(low, self._n_done), np.diff(first_member))
            self._oracle.limit_flows(pool.members[first_member[0] :].copy(), owner, self._surcharge)
        if form.commodities or form.least_carried:
            self._let_drop(new, carried)
        self._n_paths = int(pool.status.n_paths)
        return paid

    def _let_drop(self, new: slice, carried: Demand | float | None) -> None:
        pool, form, flow_unit = self._pool, self._form, self._oracle.flow_unit
        pairs, left = pool.flows.number[new], pool.flows.volume[new]
        owner, dropped, count = np.arange(new.start, new.stop), 0 * left, len(left)
        if isinstance(carried, float):
            pool.flows.flow[self._n_paths : pool.status.n_paths] *= carried
            dropped = left * (1 - carried)
        elif carried is not None:
            whole = DemandList.of(self._oracle.task.demand).at(pairs)
            share = np.minimum(DemandList.of(carried).at(pairs) / whole, 1.0)
            first_member = pool.flows.first_member[new.start : new.stop + 1]
            paths = pool.flows.members[first_member[0] : first_member[-1]]
            pool.flows.flow[paths] *= np.repeat(share, np.diff(first_member))
            dropped = left * (1 - share)
        n_hops = int(bool(form.least_carried))
        hops = np.full(n_hops * count, pool.status.n_links - 1, np.int32)
        offers = Offers(owner, Sequences(n_hops * np.arange(count + 1, dtype=np.int32), hops))
        for place, (drop_cost, most) in enumerate(form.commodities or [(0.0, np.inf)]):
            cost = _of_pairs(drop_cost, pairs) / self.unit
            own = np.minimum(left, _of_pairs(most, pairs) / flow_unit)
            # The dearest is dropped last, and so needs no limit of its own.
            left, limit = left - own, own if place else np.inf
            pool.add(offers, is_drop=True, cost=cost, most=limit, flow=0.0 if place else dropped)
            self._cheaper += (
                float((own * (self._dearest - cost)).sum())
                if np.any(cost != self._dearest)
                else 0.0
            )

    def known(self) -> FloatArray:
        """Return what the links of a new route must cost less than, for each commodity."""
        least = self._pool.flows.least[: len(self._pool.volume)]
        return np.maximum(least - self._pool.status.cost_weight * self._surcharge, 0.0)

    def lower_least(self, known: FloatArray) -> None:
        """Count the routes by which a search has lowered what was `known`."""
        least = self._pool.flows.least[: len(known)]
        np.minimum(least, known + self._pool.status.cost_weight * self._surcharge, out=least)

    def take(self, offers: Offers, link_price: FloatArray, kept: float) -> None:
        """Add `offers` to the pool, as if they had been there at its last pricing pass."""
        cost = self._surcharge + along(offers.paths, self.lengths)
        price = along(offers.paths, link_price) + self._pool.status.cost_weight * cost
        flows, owner = self._pool.flows, offers.owner
        flows.urgency[owner] += np.abs(flows.dearest[owner] - price) * flows.volume[owner]
        self._pool.add(offers, kept, cost=cost, price=price, most=np.inf)

    def total(self) -> float:
        """Return the net cost of the pool's flows."""
        flows, count = self._pool.flows, self._pool.status.n_paths
        return _net(flows.flow[:count], flows.cost[:count], 1.0, self._dearest) + self._cheaper

    def least(self, markup: float = 1.0) -> float:
        """Return the least that they could pay, net, in costs and in the last pass's prices.

        Where dropping is the only cost, the prices may be raised by a `markup`.
        """
        pool, weight = self._pool, self._pool.status.cost_weight
        least = _net(
            pool.volume, pool.flows.least[: len(pool.volume)], markup, self._dearest * weight
        )
        discount = _discount(pool.handle, pool.status) if pool.status.has_limits else 0.0
        return (least - discount) / weight + self._cheaper


def _of_pairs(values: float | FloatArray, pairs: np.ndarray) -> float | FloatArray:
    return values.take(pairs) if isinstance(values, np.ndarray) else values


@vector_part
def _net_sum(amounts: FloatArray, costs: FloatArray, markup: float, dearest: float) -> float:
    total, ceiling = 0.0, 0.0 if markup > 1 else UNLIMITED
    for place in range(len(amounts)):
        total += amounts[place] * min(markup * costs[place] - dearest, ceiling)
    return total


@lean_kernel
def _net(amounts: FloatArray, costs: FloatArray, markup: float, dearest: float) -> float:
    """Return Σ amount × (cost - `dearest`). A cost that is marked up stops at `dearest`."""
    return _net_sum(amounts, costs, markup, dearest)


@lean_kernel
def _discount(flows: Flows, status: Status) -> float:
    """Return what commodities save by filling their cheaper paths that have limits."""
    total = 0.0
    for commodity in range(status.n_commodities):
        for member in range(flows.first_member[commodity], flows.first_member[commodity + 1]):
            path = flows.members[member]
            if flows.most[path] < np.inf:
                total += flows.most[path] * max(flows.least[commodity] - flows.price[path], 0.0)
    return total
