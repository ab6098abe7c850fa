"""One attempt at a matrix by moving each source's flow, from the first paths to the last."""

import math

import numpy as np

from ssdo.algorithms.plus.all_routes import rounds
from ssdo.algorithms.plus.all_routes.cuts import Sets
from ssdo.algorithms.plus.all_routes.cycles import N_KEYS, Cycles
from ssdo.algorithms.plus.all_routes.listing import list_flows
from ssdo.algorithms.plus.all_routes.pouring import pour
from ssdo.algorithms.plus.all_routes.pricing import Search
from ssdo.algorithms.plus.all_routes.state import STATUS, Flows, Links, numbers
from ssdo.algorithms.plus.listed.moves import Move
from ssdo.algorithms.shared.outcome import Outcome
from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import checked_demand
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.graph import opposite_links
from ssdo.paths.sequences import listing_of
from ssdo.runtime.handles import handle
from ssdo.runtime.lanes import WIDTH, rows
from ssdo.runtime.memory import require_memory

_ALL_VOLUME = 2.0**50  # leaves three bits for flow that runs in circles
# Steps in the queue, for each flow and in all. A cycle that finds no room is pushed only once.
_STEPS_PER_FLOW, _MOST_STEPS = 16, 2**23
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
        status["factor"] = factor
        self.flows = Flows(
            rows(n_blocks * size), rows(n_blocks * (n_links + 1)), np.zeros(2 * size)
        )
        self.links = links = Links(opposite_links(network), *np.zeros((8, n_links + 1)))
        self._start = listing_of(start, size)
        graph, trees, flows = handle(routes.graph), handle(routes.trees), handle(self.flows)
        self._handles = graph, trees, (old := handle(self._start)), flows
        self._state = handle(rounds.State(graph, flows, own := handle(links), *self._room()))
        volumes = demand.ravel()
        if not pour(graph, trees, old, flows, own, status, volumes, self.scale, np.empty(size)):
            checked_demand(demand, routes)

        peak = float((links.load[:-1] * network.slope).max())
        self.unit = peak / (self.scale * network.capacity_unit)
        links.slope[:-1] = network.slope / (peak or 1.0)
        links.height[:], links.capacity[:] = links.load * links.slope, np.inf
        np.divide(1.0, links.slope, links.capacity, where=links.slope > 0)
        links.height[-1] = np.inf
        status["mlu"] = status["level"] = float(peak > 0)
        self._look()

    def _room(self) -> tuple[Sets, Search, Cycles, Move]:
        size, n_links = self.routes.network.n_nodes, self.routes.network.n_links
        cables = np.flatnonzero(self.links.opposite > np.arange(n_links)).astype(np.int32)
        n_steps = min(_MOST_STEPS, _STEPS_PER_FLOW * size * n_links)
        self.status["n_cables"], self.status["most_steps"] = len(cables), n_steps
        sets = Sets(cables, np.empty(n_links), *numbers(4, size), *np.empty((2, 2 * size)))
        depth = self.routes.trees.depth.reshape(size, size)
        order = np.argsort(depth[depth.sum(axis=1).argmax()], kind="stable")
        search = Search(rows(size), rows(size), order, *np.zeros((4, size + 1), np.int64))
        cycles = Cycles._make([*numbers(5, n_steps + 2 * size), np.zeros(N_KEYS, np.int64)])
        cycles.start[0] = 0
        move = Move(np.empty(1, np.int8), *numbers(1, size), *np.empty((3, size)))
        return sets, search, cycles, move

    def _look(self) -> None:
        self.mlu, self.bound = float(self.status["mlu"]), float(self.status["bound"])
        self.is_proven = self.mlu <= self.bound * self._factor

    def try_weights(self, weights: FloatArray) -> None:
        """Take the bound of an earlier solution's link `weights`, if it is the best."""
        usable = np.where((weights > 0) & (weights < np.inf), weights, 0.0)
        self.links.price[:-1] = usable * self.links.slope[:-1]
        rounds.try_prices(self._state, self.status)
        self._look()

    def advance(self, work: int) -> None:
        """Go on until the gap is proven or about `work` links have been read."""
        rounds.advance(self._state, self.status, int(self.status["work"]) + work)
        self._look()

    def listed(self) -> tuple[ExplicitRouting, FloatArray]:
        """Return the flows as a routing, and the loads that it makes of the caller's demand."""
        return list_flows(self.routes, self._start, self._handles, self.status, self._demand)

    def outcome(self, routing: ExplicitRouting, load: FloatArray) -> Outcome:
        """Return `routing` with the best bound."""
        capacity, price = self.routes.network.capacity, self.links.best_price[:-1]
        weights, utilization = np.zeros(len(load)), load / capacity
        np.multiply(price, capacity, weights, where=price > 0)
        weights /= weights.sum() or 1.0
        mlu = float(utilization.max())
        return Outcome(routing, utilization, mlu, self.bound * self.unit, weights)
