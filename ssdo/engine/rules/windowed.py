"""The rules for a window, whose matrices share one routing and each have prices of their own.

The pool holds the mean demand. A cell is one link under one matrix, and its price is for a unit of
utilisation. Only the cells that have come near to mattering are listed, and have prices.
"""

import math

import numpy as np

from ssdo.arrays import BoolArray, FloatArray
from ssdo.engine.base import Patience, Stuck
from ssdo.engine.oracles.choice import cheapest_routing
from ssdo.engine.oracles.complete import Listed, Searching
from ssdo.engine.oracles.search import Asked, RouteSearch
from ssdo.engine.pool.arrays import UNLIMITED, Flows, Status
from ssdo.engine.pool.pool import Offers
from ssdo.engine.pool.pricing import add_costs, fill_queue
from ssdo.engine.primal_dual.cells import OnCells
from ssdo.engine.rules.base import Pacing, Rule
from ssdo.engine.rules.costs import Costs
from ssdo.engine.rules.mixing import AT_LIMIT, clearance_for, mixed_score, within_limits
from ssdo.runtime.compiler import lean_kernel, vector_part
from ssdo.tasks.outcome import SAFETY, Outcome, Start
from ssdo.tasks.task import Task

# A cell this near its matrix's MLU is listed. Wider makes steps shorter and dearer; narrower leaves
# more cells to be found by overloading them.
_MARGIN = 0.03
_PASS_WORK = 0.2  # A pass reads a hop under one matrix in this share of a step's time for an entry.
# Its calls take as long as so many entries, but are worth no more than so many steps.
_CALL_WORK, _CALL_STEPS = 250_000, 100
_LACKING = 0.3  # Steps restart once new routes save this share of the gap.
_SLIGHT = 1e-3  # Where less than this share of the load must move, flows take shorter steps.
_ROUNDING = 1e-12


class Windowed(Rule):
    """It serves the least mean MLU, a limit on that mean, or a limit on every cell.

    Costs are weighted so that each matrix's prices sum to about one. A round is one step.
    """

    patience, pacing = Patience(25_000, share_of_past=0.5), Pacing(16, 0.1, math.inf, 2.0)

    def __init__(self, task: Task, start: Start) -> None:
        form, window, network = task.form, task.objective.window, task.paths.network
        self._form = form
        assert window is not None
        routing = start.routing if start.routing and not task.anchor else cheapest_routing(task)
        is_searched = task.paths.routes
        super().__init__(
            task, Searching(task, routing, 1.0, 0) if is_searched else Listed(task, routing)
        )
        pool, count = self.pool, len(window)
        pairs, self._inverse = (
            pool.flows.number[: len(pool.volume)],
            pool.links.inverse_capacity[:-1],
        )
        self._factor = np.ascontiguousarray(window.reshape(count, -1).T[pairs])
        self._factor *= (self.oracle.util_unit / (form.limit or 1.0) / task.matrix.take(pairs))[
            :, None
        ]
        pool.status.cost_weight, pool.status.margin = count / pool.volume.sum(), UNLIMITED
        self._costs = Costs(task, self.oracle)
        self._costs.apply(start.admitted if form.commodities else None)
        self._unit = self._costs.unit * self.oracle.flow_unit
        # From the caller's prices to those of the cells:
        self._scale = np.ones((network.n_links, 1))
        if form.limit:
            self._scale[:, 0] = (
                np.where(self._inverse > 0, pool.capacity, 1.0)
                * pool.status.cost_weight
                / self._costs.unit
            )
        self._util, self._price = np.zeros((2, network.n_links, count))
        self._price += 0.0 if start.prices is None else start.prices.T * self._scale
        self._listed, self._target = self._price > 0, 1.0
        self._offers: Offers | None = None
        self.bound = 0.0 if task.anchor else 1.0  # Each optimum counts as one.
        self.score = -math.inf if form.commodities else math.inf
        self._score_flows()
        self._stays = bool(task.anchor) and self._mean - 1 <= AT_LIMIT  # where it costs least
        if self._stays:
            self.score = self.bound = self._cost
        elif form.previous and (share := (self._mean - 1) / _SLIGHT) < 1:
            self.pacing = self.pacing._replace(weight=self.pacing.weight / share)
        busiest = self._util.argmax(axis=0), np.arange(count)
        self._listed[busiest] = True
        self._price[busiest] += ~self._price.any(axis=0) & (form.limit is None)
        self._prices = (self._price / self._scale).T

    def _score_flows(self) -> None:
        pool, form = self.pool, self._form
        _load_cells(pool.handle, pool.status, self._factor, self._inverse, self._util)
        self._peaks = self._util.max(axis=0)
        score = self._mean = float(self._peaks.sum()) / len(self._peaks)
        if form.commodities:  # Each pair is cut by as much as its most overloaded path needs.
            over, members = (
                1 - (1 - SAFETY) / np.maximum(self._util.max(axis=1), 1 - SAFETY),
                pool.members,
            )
            pool.sum_along(over, pool.flows.price)
            cuts = pool.flows.price[members] * (pool.flows.flow[members] > 0)
            starts = pool.flows.first_member[: len(pool.volume)]
            cut = np.minimum(np.maximum.reduceat(cuts, starts), 1.0)
            carried = np.add.reduceat(
                pool.flows.flow[members] * (1 - pool.flows.is_drop[members]), starts
            )
            score = max(-self._costs.total() - float((cut * carried).sum()), 0.0) * self._unit
        elif form.limit:
            self._cost = self._costs.total() * self._unit
            score = mixed_score(self.task, self._cost, self._mean - 1)
        if not math.isfinite(score):
            raise Stuck("its steps have left the finite numbers")
        if self.task.objective.beats(score, self.score):
            self.score, self._cut = score, cut if form.commodities else None
            self._best_util = self._util.copy()
            pool.keep()

    def _least(self) -> float:
        """Return the bound of the last pricing pass, in the caller's units."""
        sums, weight = self._price.sum(axis=0), self.pool.status.cost_weight
        least = self._costs.least() * weight
        revenue = float(sums.sum() if self._form.commodities else len(sums) * sums.max())
        if not self._form.limit:
            return least / revenue * (1 - SAFETY)
        net = float(least - revenue - SAFETY * (abs(least) + revenue)) / weight * self._unit
        return -net if self._form.commodities else net

    def review(self, work: int) -> bool:
        pool, form, objective = self.pool, self._form, self.task.objective
        if work:
            self.rounds += work / self._size
            self._score_flows()
        charges = self._price * self._inverse[:, None]
        _charge_paths(pool.handle, pool.status, self._factor, charges, charges.max(axis=1) > 0)
        add_costs(pool)
        bound = within_pool = self._least()
        if isinstance(search := self.oracle.search, RouteSearch):
            lengths, known = pool.status.cost_weight * self._costs.lengths, self._costs.known()
            asked = Asked(lengths, known, pool.volume, lengths, pool.mean_hops)
            self._offers = search.each_alone(
                asked, lambda own: self._factor[own] @ charges.T + lengths
            ).offers
            self._costs.lower_least(known)
            bound = self.bound if self.task.progress.expired else self._least()
        if objective.beats(self.bound, bound) and math.isfinite(bound):
            self.bound, self._prices = bound, (self._price / self._scale).T
        listed = (self._util * self._listed).max(axis=0)
        if form.commodities:
            lacks_cells = self._peaks.max() - 1 > 2 * max(listed.max() - 1, _ROUNDING)
        else:
            floor, mean = self._target if form.limit else self.bound, listed.sum() / len(listed)
            lacks_cells = self._mean - mean > max(mean - floor, 0.0) + _ROUNDING
        return lacks_cells or abs(within_pool - bound) > _LACKING * abs(self.score - bound)

    def in_play(self) -> OnCells | None:
        pool, form, count = self.pool, self._form, len(self._peaks)
        if self._offers:
            self._costs.take(self._offers, 0 * self._inverse, math.inf)
        if not pool.status.n_queued:  # The queue has every path, and lasts until more are added.
            fill_queue(pool.handle, pool.status, np.arange(len(pool.volume)))
        busiest = 1.0 if form.commodities else (self._util * self._listed).max(axis=0)
        self._listed |= self._util >= (1 - _MARGIN) * np.maximum(busiest, 1 / (form.limit or 1.0))
        if form.limit and not form.commodities:
            revenue = self._price.sum() / pool.status.cost_weight * self._unit
            self._target = 1 - clearance_for(self.task, self._cost, float(revenue))
        if not pool.status.n_queued:  # Only the prices can change, and the busiest cells have them.
            total = max(2 * self._price.sum() / count, 1.0) if form.limit else 1.0
            self._price[:] = 0.0
            self._price[self._util.argmax(axis=0), np.arange(count)] = total
            return None
        part = OnCells(pool, self._factor, self._util, self._price, self._listed)
        part.set_saddle(bool(form.commodities), self._target if form.limit else 0.0)
        self._size = part.size
        self.pass_work = _PASS_WORK * (pool.n_hops + len(self._util)) * count
        self.pass_work += min(_CALL_WORK, _CALL_STEPS * part.size)
        return part

    def outcome(self) -> Outcome:
        task, pairs = self.task, self.pool.flows.number[: len(self.pool.volume)]
        routing, carried = self.oracle.result()
        routing = self.oracle.start if self._stays and self._form.previous else routing
        if self._cut is not None:
            carried = np.array(carried)
            carried.ravel()[pairs] *= 1 - self._cut
        if not self._form.limit:
            return Outcome(routing, self._best_util.T, self.bound, self._prices)
        found = within_limits(task, task.outcome_of(routing, carried))
        return found._replace(bound=self.bound, prices=self._prices)


@vector_part
def _add_multiple(total: FloatArray, factor: float, values: FloatArray) -> None:
    for place in range(len(total)):
        total[place] += factor * values[place]


@vector_part
def _dot(one: FloatArray, other: FloatArray) -> float:
    total = 0.0
    for place in range(len(one)):
        total += one[place] * other[place]
    return total


@lean_kernel
def _load_cells(
    flows: Flows, status: Status, factor: FloatArray, inverse: FloatArray, util: FloatArray
) -> None:
    for link in range(len(util)):
        for matrix in range(util.shape[1]):
            util[link, matrix] = 0.0
    for commodity in range(status.n_commodities):
        for member in range(flows.first_member[commodity], flows.first_member[commodity + 1]):
            path = flows.members[member]
            if flows.flow[path] > 0:
                for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
                    link = flows.hops[hop]
                    _add_multiple(util[link], flows.flow[path] * inverse[link], factor[commodity])


@lean_kernel
def _charge_paths(
    flows: Flows, status: Status, factor: FloatArray, charges: FloatArray, is_priced: BoolArray
) -> None:
    for commodity in range(status.n_commodities):
        for member in range(flows.first_member[commodity], flows.first_member[commodity + 1]):
            path, price = flows.members[member], 0.0
            for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
                if is_priced[flows.hops[hop]]:
                    price += _dot(charges[flows.hops[hop]], factor[commodity])
            flows.price[path] = price
