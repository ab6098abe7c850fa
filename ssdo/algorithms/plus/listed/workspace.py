"""One attempt at a matrix: its core, from the first pass over the demand to the result."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ssdo.algorithms.plus.listed import rounds, transfer
from ssdo.algorithms.plus.listed.core import STATUS
from ssdo.algorithms.plus.listed.room import leave_room, take_room
from ssdo.algorithms.shared.outcome import Outcome
from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.paths.base import Routing, checked_demand
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.paths.explicit_layout import NO_MOVES, Moves
from ssdo.paths.first_paths import first_utilisation
from ssdo.runtime.handles import repoint

# An MLU within these multiples of first paths' keeps ten digits when it is reckoned from them.
_LOWEST, _HIGHEST = 1e-3, 2.0


class Breakdown(ArithmeticError):
    """An engine has left the finite numbers, or cannot move. The best routing and bound stand."""


class CoreWorkspace:
    """A routing under change, as first paths and a core. `mlu` and `bound` are in `unit`s.

    Loads are kept as changes to those of first paths, and lose digits where these were far higher.
    With `exact` they start from the loads of `start` itself, at the cost of reading every path.
    """

    def __init__(
        self,
        paths: ExplicitPaths,
        demand: ArrayLike,
        start: Routing | None,
        factor: float,
        exact: bool = False,
    ) -> None:
        self._paths, self._start = paths, NO_MOVES
        if start:
            own = start if isinstance(start, ExplicitRouting) else paths.routing(start.ratios)
            self._start = own.moves
        self._room = room = take_room(paths)
        self.flows, self.links, self.exact = room.flows, room.links, exact
        network, blocks = paths.network, paths.first_paths.block_start[:-1]
        util = np.empty(network.n_links)
        self._demand, self.unit = self._survey(demand, util)
        if exact and start and len(util):
            util = start.load(self._demand) / network.capacity
            np.maximum.reduceat(util, blocks, out=room.block_peak)
            self.unit = float(util.max())
        repoint(room.handles[0], "demand", self._demand)
        repoint(room.handles[0], "util", util)
        self.status = status = np.zeros(1, STATUS)[0]
        self._state, self._util, scale = (*room.handles, status), util, 1 / (self.unit or 1.0)
        status["n_blocks"] = len(blocks)
        if not 0 < scale / network.capacity_unit < math.inf:
            raise InputError("the demands are too large or too small to compute with; scale them")
        status["util_scale"], status["volume_scale"] = scale, scale / network.capacity_unit
        status["mlu"] = status["outside"] = status["level"] = float(self.unit > 0)
        status["factor"] = self._factor = factor
        if len(self._start.pairs):
            transfer.adopt(*self._state, self._start, paths.counts.ravel(), room.entry_of, exact)
        self._look()
        self._first_mlu = self.mlu

    def _survey(self, demand: ArrayLike, util: FloatArray) -> tuple[FloatArray, float]:
        """Return the checked demand and its first paths' MLU. A sound matrix is not copied."""
        paths, room = self._paths, self._room
        if (
            type(demand) is np.ndarray
            and demand.dtype == np.float64
            and demand.shape == paths.counts.shape
            and demand.flags.carray
        ):
            flat = demand.ravel()
            peak = first_utilisation(room.first_paths, flat, room.carried, util, room.block_peak)
            if peak < math.inf:
                return flat, peak
        flat = np.abs(checked_demand(demand, paths).ravel())  # a zero may have a minus sign
        peak = first_utilisation(room.first_paths, flat, room.carried, util, room.block_peak)
        return flat, peak

    def _look(self) -> None:
        self.mlu, self.bound = float(self.status["mlu"]), float(self.status["bound"])
        self.is_proven = self.mlu <= self.bound * self._factor
        self.is_over = self.is_proven or self.mlu <= rounds.DRIFTED

    @property
    def is_accurate(self) -> bool:
        """Say whether the MLU is near enough to that of first paths to be reckoned from it."""
        return self.unit > 0 and _LOWEST < self.mlu < _HIGHEST

    @property
    def done(self) -> int:
        """The work so far, in hops read."""
        return int(self.status["work"])

    @property
    def size(self) -> int:
        """About the work of one review."""
        flows, status = self.flows, self.status
        return int(flows.first_hop[flows.first_path[status["n_bundles"]]] + status["n_links"])

    @property
    def price(self) -> FloatArray:
        """The prices of the core's links, to read or to set."""
        return self.links.price[: self.status["n_links"]]

    def advance(self, work: int) -> None:
        """Sweep until the gap is proven or about `work` hops have been read. Raises Breakdown."""
        rounds.advance(*self._state, self._room.move, self.done + work)
        self._look()
        if math.isnan(self.status["top"]):
            raise Breakdown

    def review(self, margin: float) -> None:
        """Score the flows and `price` as they have been set, and queue the paths in play."""
        status = self.status
        status["offered"], status["margin"], status["n_queued"] = True, margin, 0
        try:
            self.advance(1)
        finally:
            status["offered"], status["next_review"] = False, 0
            status["n_stepped"] = status["n_queued"]

    def aim_at_level(self, patient: bool) -> None:
        """Drop any multipliers, and set the level just above the bound, or at half the MLU.

        Unless `patient`, sweeps that do not reach it take on multipliers again.
        """
        links, status = self.links, self.status
        count = status["n_links"]
        links.height[:count] -= links.multiplier[:count]
        links.multiplier[:count] = status["mass"] = status["margin"] = status["n_queued"] = 0
        status["level"], status["descent"] = max(self.bound, 0.5 * self.mlu), 0.0
        status["tries"] = -(2**62) if patient else 0

    def recover(self) -> None:
        """Return to the best flows and prices, and sum the links' utilisations afresh."""
        flows, links, status = self.flows, self.links, self.status
        count, proving = status["n_links"], status["n_proving"]
        first_hop = flows.first_hop[: flows.first_path[status["n_bundles"]] + 1]
        flow = flows.flow[: len(first_hop) - 1] = flows.best_flow[: len(first_hop) - 1]
        load = np.bincount(flows.hops[: first_hop[-1]], np.repeat(flow, np.diff(first_hop)), count)
        links.height[:count] = links.fixed[:count] + load * links.slope[:count]
        links.multiplier[:count] = self.price[:] = status["top"] = 0.0
        self.price[:proving] = links.best_price[:proving]
        self.aim_at_level(patient=False)

    def finish(self) -> Outcome:
        """Return the best routing, or without a gain the start. The workspace is then spent."""
        paths, spare, util = self._paths, self._room.moves, self._util
        capacity, weights = paths.network.capacity, np.zeros(len(util))
        mlu, n_pairs, n_ratios = transfer.close(*self._state, self._room.moves_handle, weights)
        moves = Moves(spare.pairs[:n_pairs].copy(), spare.ratios[:n_ratios].copy())
        leave_room(paths, self._room)
        if len(self._start.pairs):
            moves = self._with_idle_pairs(moves) if self.mlu < self._first_mlu else self._start
        routing = ExplicitRouting(paths, moves)
        if self.exact or mlu < _LOWEST * self.unit:
            util = routing.load(self._demand) / capacity
            mlu = float(util.max(initial=0.0))
        return Outcome(routing, util, mlu, self.bound * self.unit, weights)

    def _with_idle_pairs(self, moves: Moves) -> Moves:
        """Let the pairs that have no demand keep the ratios that they started with."""
        start, volumes = self._start, self._demand.take(self._start.pairs)
        if volumes.all():
            return moves
        kept = start.ratios[np.repeat(volumes == 0, self._paths.counts.ravel()[start.pairs])]
        return Moves(
            np.append(moves.pairs, start.pairs[volumes == 0]), np.append(moves.ratios, kept)
        )
