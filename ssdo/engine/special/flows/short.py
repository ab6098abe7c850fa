"""The shortest routing under a limit on the MLU, by moving each source's flow.

A unit of flow pays each link's length, under a weight, beside the link's price. The target stays
just under the limit, and the multipliers rise until they hold the links there. A high weight
shortens the routing sooner, and a low one leaves less overload.
"""

import math

import numpy as np

from ssdo.engine.base import Patience, Stuck
from ssdo.engine.oracles.complete import is_on_roads
from ssdo.engine.oracles.search import shortened
from ssdo.engine.special.flows.cycles import keep_moving, push
from ssdo.engine.special.flows.least_mlu import FEW_FLOWS, MOST_FLOWS, FlowsBySource
from ssdo.engine.special.flows.rounds import FlowState, find_mlu, price_block
from ssdo.engine.special.flows.state import FlowStatus
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.some_pairs import NO_PAIRS
from ssdo.problems.preferences import Short
from ssdo.runtime.compiler import lean_kernel
from ssdo.tasks.outcome import SAFETY, Outcome, Start
from ssdo.tasks.task import Task

# A pass finds one new way round for each link in use. With more links a node than this, a large
# demand needs too many, and the multipliers run away meanwhile.
_MOST_DEGREE = 20
_FINEST = 1 + 1e-5  # A pool of paths reaches narrower gaps more surely.
# The weight first makes a route of mean length cost this share of the limit. It then moves by this
# power of at most 4, until the regret is what the links' excess and spare room add to the gap.
_FIRST_WEIGHT, _STEERING = 0.1, 0.3
_LEAST_WEIGHT, _MOST_WEIGHT = 1e-9, 100.0  # Beyond these, a price or a weight has too few digits.
# The target is under the limit by what costs this share of the gap, or by this share of the room
# that the start has, if that is less.
_CLEARANCE, _ROOM = 0.4, 0.9
# Each link counts as a little longer, so that none is free. That costs this share of the gap.
_NUDGES = 0.01
_MOST_SWEEPS = 100  # after one pass. They end sooner once they have done as much work as it did.


class ShortFlows(FlowsBySource):
    """The start is a routing under the limit. A round is a pricing pass and the sweeps after it."""

    name, patience = "short flows", Patience(40, share_of_past=0.0)

    @staticmethod
    def suits(task: Task) -> bool:
        routes, size, count = task.paths, task.paths.network.n_nodes, task.paths.network.n_links
        most_flows = MOST_FLOWS if count <= _MOST_DEGREE * size else FEW_FLOWS
        return (
            isinstance(task.objective, Short)
            and task.objective.window is None
            and not task.objective.may_drop
            and isinstance(routes, AllPaths)
            and routes.slack == size
            and isinstance(task.demand, np.ndarray)
            and size * count <= most_flows
            and task.factor >= _FINEST
            and not is_on_roads(task)
        )

    def __init__(self, task: Task, start: Start) -> None:
        wanted = task.objective
        assert isinstance(wanted, Short) and task.anchor
        super().__init__(task, Start(task.anchor.routing))
        links, self._gap, self._own_lengths = self.links, task.factor - 1, wanted.lengths
        self._task = task
        self._room = max(-task.excess(task.anchor), 0.0)
        self._limit = wanted.limit / self._unit * (1 - SAFETY) if self._unit else math.inf
        # Lengths are in units of the mean route's, and the costs below in those of the start's.
        self._first_score = self.score = float(links.load[:-1] @ wanted.lengths) / self.scale
        self._lengths = np.append(wanted.lengths * (task.demand.sum() / (self.score or 1.0)), 0.0)
        self._capacity = np.where(links.inverse_capacity > 0, links.capacity, 0.0)
        self._nudge = _NUDGES * min(self._gap, 1.0)
        self._weight, self._revenue = _FIRST_WEIGHT * self._limit, 0.0
        self._prices = np.zeros(len(wanted.lengths))
        self._status.multiplier_sum = 1.0  # The queue of cycles is kept as under multipliers.

    def advance(self) -> None:
        self.rounds += 1
        status, work = self._status, self._status.work
        regret, misfit = self._price()
        is_short = self._length() <= self.bound * (1 + self._gap)
        _sweep(self._state, status, 2 * status.work - work, self._limit * is_short)
        length = self._length()
        if status.current_mlu <= self._limit and length < self.score:
            self.score, self._saved = length, self.flows.flow.copy()
        if not math.isfinite(regret + misfit):
            raise Stuck("its prices have left the finite numbers")
        if length <= self.bound * (1 + self._gap) and regret < self._gap:
            self._scale_weight(0.5)  # Only an overload is left, which a low weight squeezes out.
        elif self.rounds > 2:
            ratio = regret / misfit if misfit > 0 else math.inf
            self._scale_weight(min(max(ratio, 0.25), 4.0) ** _STEERING)

    def _length(self) -> float:
        """Return the flows' total length, in the caller's units."""
        return float(self.links.load @ self._lengths / self._status.volume * self._first_score)

    def _price(self) -> tuple[float, float]:
        """Make a pricing pass, take its bound, and return the two parts of the gap."""
        links, status, load = self.links, self._status, self.links.load.copy()
        affordable = _CLEARANCE * self._gap / self._revenue if self._revenue else math.inf
        status.target_util = target = self._limit * (1 - min(affordable, _ROOM * self._room))
        links.length_cost[:] = self._weight * (self._lengths + self._nudge / status.n_nodes)
        price = np.where(self._capacity > 0, links.shifted_util - target, 0.0).clip(0.0)
        links.cost[:], unit = price + links.length_cost, self._weight * status.volume
        paid, least = (
            load @ links.cost,
            _pricing_pass(self._state, status, self._weight * self._nudge),
        )
        self._revenue = float(price @ self._capacity * self._limit / unit)
        bound = (
            float(least / unit - self._nudge - self._revenue * (1 + 4 * SAFETY)) * self._first_score
        )
        if self.bound < bound <= self.score:
            self.bound = bound
            self._prices = price[:-1] * (self._first_score / self._demand.sum() / self._weight)
        misfit = price @ np.abs(load - self._capacity * target)
        return float((paid - least) / unit), float(misfit / unit)

    def _scale_weight(self, scale: float) -> None:
        weight = min(
            max(self._weight * scale, _LEAST_WEIGHT * self._limit), _MOST_WEIGHT * self._limit
        )
        links, scale, self._weight = self.links, weight / self._weight, weight
        links.shifted_util[:] += (scale - 1) * links.multiplier
        links.multiplier[:] *= scale

    def finish(self) -> Outcome:
        routing, load = self.best_routing()
        utilization, length = load / self._routes.network.capacity, float(load @ self._own_lengths)
        return Outcome(
            self._with_idle(routing), utilization, self.bound, self._prices, value=length
        )

    def _with_idle(self, routing: ExplicitRouting) -> ExplicitRouting:
        """Flows leave a pair that sends nothing on its fewest hops, which may not be shortest."""
        routes, sends = self._routes, self._demand.ravel() > 0
        idle = np.flatnonzero(~sends & (routes.counts.ravel() > 0))
        if not (len(idle) and np.ptp(self._own_lengths)):
            return routing
        some = shortened(routes, NO_PAIRS.including(routes.network, idle), self._own_lengths)
        return ExplicitRouting.in_table(
            routes.network, some.merged(routing.in_use(np.flatnonzero(sends)))
        )


@lean_kernel
def _pricing_pass(state: FlowState, status: FlowStatus, noticeable: float) -> float:
    """Return what the demand would pay on its cheapest routes."""
    status.n_passes += 1
    keep_moving(state.cycles, status)
    least = 0.0
    for block in range(status.n_blocks):
        least += price_block(state, status, block, noticeable)
    return least


@lean_kernel
def _sweep(state: FlowState, status: FlowStatus, most_work: int, enough: float) -> None:
    """Update the multipliers and push round each cycle, until the MLU is low `enough`."""
    links, cycles = state.links, state.cycles
    for _ in range(_MOST_SWEEPS):
        for link in range(status.n_links):
            price = max(links.shifted_util[link] - status.target_util, 0.0)
            links.shifted_util[link] += price - links.multiplier[link]
            links.multiplier[link] = price
        for cycle in range(status.n_cycles):
            cycles.moved[cycle] = push(state.flows, links, cycles, state.move, status, cycle)
        status.work += status.n_links
        if find_mlu(links, status) <= enough or status.work > most_work:
            return
