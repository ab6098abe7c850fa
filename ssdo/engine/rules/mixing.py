"""Limits on the links where all traffic must be carried, as for a preference.

Flows aim a little below the limits, by a clearance that costs a share of the gap. The task's anchor
is a routing with room under them, so mixing in some of it cures any excess that is left.
"""

import math

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.base import Patience, Stuck
from ssdo.engine.driver import ONLY_ROUNDING
from ssdo.engine.oracles.choice import cheapest_routing, oracle_for
from ssdo.engine.rules.limits import Limits
from ssdo.model.demand_list import DemandList
from ssdo.paths.some_pairs import summed
from ssdo.tasks.outcome import SAFETY, Outcome, Start
from ssdo.tasks.task import Task

AT_LIMIT = 4e-10  # A routing that is over the limit by this share needs no change.
_CLEARANCE = 0.4  # It costs this share of the gap, and takes at most this share of the spare room.
# A mixture leaves slivers on the anchor's paths. So it is scored with a surcharge of this many
# times its share, and stands only as a last resort.
_RELUCTANCE = 100.0
_BLUR = 4.0  # No gap gets below this many times what rounding takes off the bound.
# The first weight of the costs is this share of the usual, or less for a slight overload. None is
# under the second share of that. Lower weights suit many full links, and higher ones a few.
_FIRST_WEIGHT, _LEAST_WEIGHT, _TINY_WEIGHT = 0.4, 1e-3, 1e-12
_ON_ROADS = 6.0  # The first weight is so many times that on a road-like network.
_MOST_PEAK = 3.0  # The worst overload counts for at most this many times the gap, in steering.
# Prices that rose while paths were lacking would fall only slowly. They are halved while the room
# that is left unused pays over this share of the cost, or their bound lies below the cost by over
# the second figure times it.
_OVERPRICED, _DIVERGING = 0.1, 2.0
_TRACE = 1e-100  # In a mixture, a pair that sends nothing counts as sending this share.


class Mixing(Limits):
    """Traffic begins where it costs least, and prices push it away."""

    n_sweeps = 5

    patience = Patience(200)

    def __init__(self, task: Task, start: Start) -> None:
        assert task.anchor
        super().__init__(task, oracle_for(task, cheapest_routing(task)))
        pool = self.pool
        paid = self.costs.apply(task.anchor.admitted)
        if self.oracle.search and not task.form.previous:
            self.shortest = pool.flows.cost[: len(pool.volume)] * (1 + SAFETY)
        if self.oracle.is_complete:
            pool.set_links(pool.summed_utilization())
        else:
            self.outside_cost = self.oracle.start_cost(self.costs.lengths) - paid
        self.total = self.costs.total() + self.outside_cost
        self.least = 0.0 if task.form.least_carried else self.total * (1 - SAFETY)
        excess = float(pool.utilization.max(initial=0.0)) - 1
        self.status.cost_weight *= _FIRST_WEIGHT * (min(excess, 1.0) if excess > AT_LIMIT else 1.0)
        self.least_weight, self.score = self.status.cost_weight * _LEAST_WEIGHT, math.inf
        if self.oracle.is_on_roads:
            self.status.cost_weight *= _ON_ROADS
        pool.price[:] = np.maximum(pool.utilization - 1, 0.0)
        self._stays = excess <= AT_LIMIT and not task.form.least_carried
        self.take_bound()
        self.score_flows()
        if self._stays:
            self.score = self.bound = self.total * self.unit

    def take_bound(self) -> None:
        self.bound = self.least * self.unit

    def score_flows(self) -> None:
        self.total = self.costs.total() + self.outside_cost
        if not math.isfinite(
            (excess := float(self.pool.utilization.max(initial=0)) - 1) + self.total
        ):
            raise Stuck("a load is no longer finite")
        if (score := mixed_score(self.task, self.total * self.unit, excess)) < self.score:
            self.score = score
            self.pool.keep()

    def unserved(self) -> FloatArray:
        return self.pool.volume * min(self.gap, 1.0)

    def price(self, is_urgent: bool = False) -> float:
        revenue = (
            float((self.in_pool(self.prices) * self.pool.capacity).sum()) * self.oracle.flow_unit
        )
        if self.score - self.bound <= _BLUR * SAFETY * self.oracle.first_peak * revenue:
            raise Stuck(ONLY_ROUNDING)
        return super().price(is_urgent)

    def steer(self, regret: float) -> None:
        """Set the clearance too."""
        pool, status, total = self.pool, self.status, self.total
        revenues, over = (
            pool.price * pool.capacity / status.cost_weight,
            pool.utilization - status.target_util,
        )
        revenue, allowed = float(revenues.sum()), (self.task.factor - 1) * total
        clearance = clearance_for(self.task, total, revenue)
        status.target_util = 1 - clearance
        peak = max(float(over.max()), 0.0) / clearance if clearance else math.inf
        misfit = float((revenues * np.abs(over)).sum())
        if regret + misfit < allowed:  # Only an overload is left, which a low weight squeezes out.
            self.least_weight = _TINY_WEIGHT
        misfit += allowed * min(_CLEARANCE * peak, _MOST_PEAK)
        if self.rounds > 2:
            self.steer_weight(regret, misfit)
        unused = -float((revenues * over).sum())
        is_diverging = self.rounds > 2 and regret + unused > _DIVERGING * total > 0
        if is_diverging or unused > _OVERPRICED * total + regret > 0:
            self.scale_prices(0.5)
        self.gap = (regret + misfit) / total if total else math.inf

    def outcome(self) -> Outcome:
        task, (routing, carried) = self.task, self.oracle.result()
        if self._stays and task.form.previous:
            routing = task.form.previous
        found = within_limits(task, task.outcome_of(routing, carried))
        return found._replace(bound=self.bound, prices=self.prices)


def _room(task: Task) -> float:
    assert task.anchor
    return max(-task.excess(task.anchor), 0.0)


def clearance_for(task: Task, cost: float, revenue: float) -> float:
    """Return the share by which to aim below the limits, given the links' `revenue` when full."""
    return _CLEARANCE * min(
        (task.factor - 1) * cost / revenue if revenue and cost else math.inf, _room(task)
    )


def mixed_score(task: Task, cost: float, excess: float) -> float:
    """Return the score of flows that have this `cost`, and this `excess` over the limits."""
    if excess <= SAFETY:
        return cost
    most = float(task.demand.sum()) if task.form.previous else task.anchor and task.anchor.value
    return cost + _RELUCTANCE * excess / (excess + _room(task)) * (most or 1.0)


def within_limits(task: Task, found: Outcome) -> Outcome:
    """Return `found`, with as much of the task's anchor mixed in as its excess needs."""
    if not task.anchor or (excess := task.excess(found)) <= AT_LIMIT:
        return found
    share, demand = excess / (excess + _room(task)), DemandList.of(task.demand)
    if not share < 1:
        return task.anchor
    pairs, parts, carried = np.union1d(found.routing.stated_pairs, demand.pairs), [], []
    for each, weight in (found, 1 - share), (task.anchor, share):
        own = demand if each.admitted is None else DemandList.of(each.admitted)
        some = each.routing.in_use(pairs if each is found else demand.pairs)
        sent = np.maximum(own.at(some.pair_of) / demand.max(), _TRACE)
        parts.append(some._replace(ratios=weight * sent * some.ratios))
        carried.append(weight * own.at(demand.pairs))
    some, is_sparse = summed(*parts), isinstance(task.demand, DemandList)
    routing = task.paths.routing_of(some.only(np.flatnonzero(some.ratios)), is_sparse)
    both = demand.like(np.minimum(carried[0] + carried[1], demand.volumes), task.demand)
    return task.outcome_of(routing, both if task.objective.may_drop else None)
