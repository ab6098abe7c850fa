"""The engine that moves each source's flow over all routes, and lists paths only at the end."""

import math

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.base import Engine, Patience
from ssdo.engine.line_search import room_for_move
from ssdo.engine.oracles.complete import is_on_roads
from ssdo.engine.special.flows import rounds
from ssdo.engine.special.flows.beginning import begin
from ssdo.engine.special.flows.cuts import room_for_sets
from ssdo.engine.special.flows.cycles import room_for_cycles
from ssdo.engine.special.flows.listing import list_flows
from ssdo.engine.special.flows.pricing import room_for_search
from ssdo.engine.special.flows.state import ALL_VOLUME, empty_flows
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.listing import listing_of
from ssdo.runtime.handles import handle
from ssdo.runtime.memory import require_memory
from ssdo.tasks.outcome import Outcome, Start, out_of_range
from ssdo.tasks.task import Task

# Flows take nodes × links numbers. Up to the first figure they start sooner than a pool of paths.
# Up to the second they stay ahead if a path has more hops than the third times a node's links.
FEW_FLOWS, MOST_FLOWS, _LONG = 1_000_000, 25_000_000, 2.0
_TRIAL_ROUNDS = 8  # With fewer demands than links, flows are slow after this many.
_WORK = 3_000_000  # This much comes between two looks at the clock, which may copy the flows.
_SECONDS_PER_HOP = 3e-8  # about what it takes to list the paths, which a time limit allows for
_BYTES_PER_FLOW, _BYTES_PER_PAIR = 16, 48


def suits_flows(routes: AllPaths) -> bool:
    """Say whether a solve over `routes` begins by moving flows."""
    network = routes.network
    size, n_flows = network.n_nodes, network.n_nodes * network.n_links
    if routes.slack < size or n_flows > MOST_FLOWS:
        return False
    return n_flows <= FEW_FLOWS or routes.mean_hops > _LONG * network.n_links / size


class FlowsBySource(Engine):
    """Its start uses all its paths, and serves every pair. A round is one pricing pass."""

    name = "flows by source"
    patience = Patience(40, share_of_past=0.5, headway=0.7)  # Where flows crawl, columns do better.

    @staticmethod
    def suits(task: Task) -> bool:
        paths, is_matrix = task.paths, isinstance(task.demand, np.ndarray)
        is_wanted = task.is_least_mlu and is_matrix
        return (
            is_wanted
            and isinstance(paths, AllPaths)
            and suits_flows(paths)
            and not is_on_roads(task)
        )

    def __init__(self, task: Task, start: Start) -> None:
        routes, demand, routing = task.paths, task.matrix, start.routing
        assert isinstance(routes, AllPaths) and isinstance(routing, ExplicitRouting | None)
        network, size = routes.network, routes.network.n_nodes
        need = size * (_BYTES_PER_FLOW * network.n_links + _BYTES_PER_PAIR * size)
        require_memory(need, f"a solve over all routes of {size:,} nodes")
        self._routes, self._demand, self._start = routes, demand, routing
        self._untried = start.prices
        self.scale = ALL_VOLUME / float(demand.sum())  # from the caller's volumes to the flows'
        if not 0 < self.scale < math.inf:
            raise out_of_range(network, demand)
        self.flows, self.links, self._status = _, _, status = empty_flows(network)
        status.factor, old = task.factor, listing_of(routing)
        if routing:
            status.most_old = np.diff(old.first_path[::size]).max()
        graph, trees, old = handle(routes.graph), handle(routes.trees), handle(old)
        self._handles = graph, trees, old, (flows := handle(self.flows))
        room = room_for_sets(status), room_for_search(status), room_for_move(size)
        self._state = handle(
            rounds.FlowState(graph, flows, self.links, *room, room_for_cycles(status))
        )
        self.links.inverse_capacity[:] /= ALL_VOLUME  # Else a narrow link could overflow.
        peak = begin(self._state, trees, old, status, demand.ravel(), self.scale)
        self._unit = peak * (ALL_VOLUME / self.scale) / network.capacity_unit
        if not self._unit < math.inf:
            raise out_of_range(network, demand)
        self.score = self._first_score = float(status.current_mlu * self._unit)
        task.progress.reserve(_SECONDS_PER_HOP * status.shortest_hops)
        self._saved: FloatArray | None = None  # the best flows, unless they are the present ones

    def advance(self) -> None:
        status = self._status
        if (weights := self._untried) is not None:
            self.links.price[:-1], self._untried = weights * self.links.inverse_capacity[:-1], None
            rounds.try_prices(self._state, status)
        else:
            rounds.advance(self._state, status, int(status.work) + _WORK)
        self.bound, self.rounds = float(status.bound * self._unit), int(status.n_passes)
        if self.rounds >= _TRIAL_ROUNDS:
            self.is_slow = bool(np.count_nonzero(self._demand) < status.n_links)
        if (mlu := float(status.current_mlu * self._unit)) < self.score:
            is_proven = status.current_mlu <= status.bound * status.factor
            self.score, self._saved = mlu, None if is_proven else self.flows.flow.copy()

    def listed(self) -> tuple[ExplicitRouting, FloatArray]:
        """Return the flows as a routing, and the loads that it makes of the caller's demand."""
        return list_flows(self._routes.network, self._handles, self._status, self._demand)

    def best_routing(self) -> tuple[ExplicitRouting, FloatArray]:
        """Return the same for the flows that have the best score, which may be the start's."""
        if self.score == self._first_score and (self._start or self.rounds):
            routing = self._start or self._routes.shortest_routing()
            return routing, routing.load(self._demand)
        if self._saved is not None:
            self.flows.flow[:] = self._saved
        return self.listed()

    def finish(self) -> Outcome:
        capacity, price = self._routes.network.capacity, self.links.best_price[:-1]
        routing, load = self.best_routing()
        weights = np.multiply(
            price, self.links.capacity[:-1], np.zeros(len(price)), where=price > 0
        )
        return Outcome(routing, load / capacity, self.bound, weights / (weights.sum() or 1.0))
