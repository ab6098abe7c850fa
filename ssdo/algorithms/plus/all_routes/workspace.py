"""One attempt at a matrix by moving each source's flow, from the first paths to the last."""

import math

import numpy as np

from ssdo.algorithms.plus.all_routes import rounds
from ssdo.algorithms.plus.all_routes.beginning import begin
from ssdo.algorithms.plus.all_routes.cuts import Sets
from ssdo.algorithms.plus.all_routes.cycles import N_KEYS, Cycles
from ssdo.algorithms.plus.all_routes.listing import list_flows
from ssdo.algorithms.plus.all_routes.pricing import Search
from ssdo.algorithms.plus.all_routes.state import STATUS, Flows, Links
from ssdo.algorithms.plus.listed.moves import Move
from ssdo.algorithms.shared.outcome import Outcome
from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import checked_demand
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.sequences import listing_of
from ssdo.runtime.arena import Zeros, carve, vector
from ssdo.runtime.handles import handle
from ssdo.runtime.lanes import WIDTH
from ssdo.runtime.memory import require_memory

_ALL_VOLUME = 2.0**50  # leaves three bits for flow that runs in circles
# Steps in the queue: for each flow, at first, and at most. A cycle that finds no room is pushed
# only once. Most solves never fill the first queue, and would pay for the pages of a larger.
_STEPS_PER_FLOW, _FIRST_STEPS, _MOST_STEPS = 16, 2**16, 2**23
_BYTES_PER_FLOW, _BYTES_PER_PAIR = 16, 48


class FlowWorkspace:
    """A routing under change, as flows. `mlu` and `bound` are in `unit`s.

    `demand` has been checked, and is not all zero. Raises NoPathError if some of it has no route.
    """

    def __init__(
        self, routes: AllPaths, demand: FloatArray, start: ExplicitRouting | None, factor: float
    ) -> None:
        network = routes.network
        size, n_links, n_blocks = network.n_nodes, network.n_links, -(-network.n_nodes // WIDTH)
        need = size * (_BYTES_PER_FLOW * n_links + _BYTES_PER_PAIR * size)
        require_memory(need, f"a solve over all routes of {size:,} nodes")
        self.routes, self._demand, self._factor = routes, demand, factor
        self.scale = _ALL_VOLUME / float(demand.sum())  # from the caller's volumes to the flows'
        if not 0 < self.scale * network.capacity_unit < math.inf:
            raise InputError("the demands are too large or too small to compute with; scale them")
        self.status = status = np.zeros(1, STATUS)[0]
        status["n_nodes"], status["n_links"], status["n_blocks"] = size, n_links, n_blocks
        status["factor"], old = factor, listing_of(start)
        if start:
            status["most_old"] = np.diff(old.first_path[::size]).max()
        volumes, flows = (Zeros(n_blocks * WIDTH * count) for count in (size, n_links + 1))
        self.flows, self.links, *room = carve(
            {
                Flows: (volumes, flows, Zeros(2 * size), size),
                Links: (n_links, *[Zeros(n_links + 1)] * 8),
                Sets: (n_links + 1, n_links, size, size, size, size, 2 * size, 2 * size),
                Search: (size * WIDTH, size * WIDTH, n_links, size, *[Zeros(size + 1)] * 3),
                Move: (1, size, size, size, 1),
                Cycles: self._queue(_FIRST_STEPS),
            }
        )
        vector(self.links, "slope")[:-1] = network.slope
        graph, trees, old = handle(routes.graph), handle(routes.trees), handle(old)
        self._handles = graph, trees, old, self.flows
        self._parts = rounds.State(graph, self.flows, self.links, *room)
        self._state = handle(self._parts)
        if (peak := begin(self._state, trees, old, status, demand.ravel(), self.scale)) < 0:
            checked_demand(demand, routes)
        self.unit = peak / (self.scale * network.capacity_unit)
        self._look()

    def _queue(self, most: int) -> list[int]:
        """Return the lengths of a new, empty queue's arrays."""
        network, status = self.routes.network, self.status
        n_steps = min(most, _STEPS_PER_FLOW * network.n_nodes * network.n_links)
        status["most_steps"], status["n_cycles"] = n_steps, 0
        return [*[n_steps + 2 * network.n_nodes] * 5, Zeros(N_KEYS)]

    def _look(self) -> None:
        self.mlu, self.bound = float(self.status["mlu"]), float(self.status["bound"])
        self.is_proven = self.mlu <= self.bound * self._factor

    def try_weights(self, weights: FloatArray) -> None:
        """Take the bound of an earlier solution's link `weights`, if it is the best."""
        usable = np.where((weights > 0) & (weights < np.inf), weights, 0.0)
        vector(self.links, "price")[:-1] = usable * vector(self.links, "slope")[:-1]
        rounds.try_prices(self._state, self.status)
        self._look()

    def advance(self, work: int) -> None:
        """Go on until the gap is proven or about `work` links have been read."""
        if self.status["n_refused"] and self.status["most_steps"] == _FIRST_STEPS:
            (cycles,) = carve({Cycles: self._queue(_MOST_STEPS)})
            self._state = handle(self._parts._replace(cycles=cycles))
        rounds.advance(self._state, self.status, int(self.status["work"]) + work)
        self._look()

    def listed(self) -> tuple[ExplicitRouting, FloatArray]:
        """Return the flows as a routing, and the loads that it makes of the caller's demand."""
        return list_flows(self.routes.network, self._handles, self.status, self._demand)

    def outcome(self, routing: ExplicitRouting, load: FloatArray) -> Outcome:
        """Return `routing` with the best bound."""
        capacity, price = self.routes.network.capacity, vector(self.links, "best_price")[:-1]
        weights, utilization = np.zeros(len(load)), load / capacity
        np.multiply(price, capacity, weights, where=price > 0)
        weights /= weights.sum() or 1.0
        mlu = float(utilization.max())
        return Outcome(routing, utilization, mlu, self.bound * self.unit, weights)
