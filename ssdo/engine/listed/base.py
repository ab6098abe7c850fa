"""What the engines on listed paths share: a working set, from the start of a turn to its result."""

import math

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.base import Engine, Patience, Stuck
from ssdo.engine.listed import rounds, transfer
from ssdo.engine.listed.room import leave_room, take_room
from ssdo.engine.listed.working_set import SetStatus
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.explicit_layout import NO_MOVES, Moves
from ssdo.paths.first_paths import first_utilisation
from ssdo.paths.two_hop import TwoHopPaths
from ssdo.problems.mlu import Mlu
from ssdo.runtime.handles import handle
from ssdo.tasks.outcome import SAFETY, Outcome, Start, out_of_range
from ssdo.tasks.task import Task

_MOST_LISTED = 500_000  # A list of more two-hop paths would undo what their implicit form saves.
# An MLU within these multiples of first paths' keeps ten digits when it is reckoned from them.
_LOWEST, _HIGHEST = 1e-3, 2.0
_BLUR = 100  # A gap of under this many safety margins is blurred by them.
_LEAST_SIZE = 500  # A round is this much work, however small the working set.


def is_listable(paths: PathSet) -> bool:
    """Say whether `paths` are listed, or are few enough to be."""
    is_too_many = isinstance(paths, TwoHopPaths) and paths.n_paths > _MOST_LISTED
    return not (is_too_many or isinstance(paths, AllPaths))


class ListedEngine(Engine):
    """A routing under change, as first paths and a working set.

    Loads are kept as changes to those of first paths, and lose digits where these were far higher.
    Then they are summed afresh from every path of the start.
    """

    patience, comes_back = Patience(300), True

    @staticmethod
    def suits(task: Task) -> bool:
        return type(task.objective) is Mlu and is_listable(task.paths)

    def __init__(self, task: Task, start: "Start | ListedEngine") -> None:
        if isinstance(start, ListedEngine):
            self._inherit(start)
            return
        self._task, self._paths, self._moves = task, task.paths.explicit(), NO_MOVES
        if routing := start.routing:
            if not isinstance(routing, ExplicitRouting):
                routing = ExplicitRouting(self._paths, routing.ratios)
            self._moves = routing.moves
        self._open(None)
        if routing and not self._has_digits(start.bound):
            self._close()
            self._open(routing)
        self._first_mlu = self.status.best_mlu
        self.score, self.bound = float(self._first_mlu * self._unit), start.bound
        self.status.bound = start.bound * self.status.util_scale

    def _inherit(self, earlier: "ListedEngine") -> None:
        """Take the working set of an `earlier` engine as it stands, less any multipliers."""
        vars(self).update(vars(earlier), rounds=0.0, is_slow=False)
        links, status = self.links, self.status
        links.shifted_util[: status.n_links] -= links.multiplier[: status.n_links]
        links.multiplier[: status.n_links] = status.multiplier_sum = 0.0
        status.work = status.next_pass = 0

    def _has_digits(self, bound: float) -> bool:
        """Say whether the MLU can be reckoned from that of first paths, and told from `bound`."""
        mlu, done = self.status.best_mlu, bound * self.status.util_scale * self._task.factor
        return self._unit > 0 and max(_LOWEST, done + _BLUR * SAFETY) < mlu < _HIGHEST

    def _open(self, exact: Routing | None) -> None:
        """Fill a working set, with loads reckoned from those of `exact`, or else of first paths."""
        paths, network, demand = self._paths, self._paths.network, self._task.matrix.ravel()
        self._room = room = take_room(paths)
        self.flows, self.links, self._is_exact = room.flows, room.links, exact is not None
        if exact and network.n_links:
            util = exact.load(demand) / network.capacity
            np.maximum.reduceat(util, room.whole.block_start[:-1], out=room.block_peak)
            self._unit = float(room.block_peak.max())
        else:
            util = np.empty(network.n_links)
            self._unit = first_utilisation(
                room.first_paths, demand, room.carried, util, room.block_peak
            )
        scale = 1 / (self._unit or 1.0)
        if not 0 < scale / network.capacity_unit < math.inf:
            raise out_of_range(network, demand)
        self.status = status = SetStatus.zeros()
        status.util_scale, status.volume_scale = scale, scale / network.capacity_unit
        status.best_mlu = status.outside = status.target_util = float(self._unit > 0)
        status.factor, status.n_blocks = self._task.factor, len(room.block_peak)
        whole = handle(room.whole._replace(demand=demand, util=util))
        self._state, self._util = (whole, *room.handles, status), util
        if len(self._moves.pairs):
            counts = paths.counts.ravel()
            transfer.adopt(*self._state, self._moves, counts, room.entry_of, self._is_exact)

    @property
    def is_proven(self) -> bool:
        return self.score <= self.bound * self._task.factor

    @property
    def size(self) -> int:
        """About the work of one pricing pass."""
        flows, status = self.flows, self.status
        return int(flows.first_hop[flows.first_path[status.n_bundles]] + status.n_links)

    @property
    def price(self) -> FloatArray:
        """The prices of the working set's links, to read or to set."""
        return self.links.price[: self.status.n_links]

    def prices_of(self, weights: FloatArray) -> FloatArray:
        """Return what one weight for each of the network's links makes of `price`."""
        count = self.status.n_links
        return weights.take(self.links.number[:count]) * self.links.inverse_capacity[:count]

    def _weights_of(self, price: FloatArray) -> FloatArray:
        weights, priced = np.zeros(len(self._util)), np.flatnonzero((price > 0) & (price < np.inf))
        own = price[priced] * self.links.capacity[priced]
        weights[self.links.number[priced]] = own / own.sum()
        return weights

    def sweep(self, work: int) -> None:
        """Sweep until the gap is proven or about `work` hops have been read. It may raise Stuck."""
        status = self.status
        rounds.advance(*self._state, self._room.move, int(status.work) + work)
        self.rounds = status.work / max(self.size, _LEAST_SIZE)
        mlu, bound = float(status.best_mlu), float(status.bound)
        self.score, self.bound = mlu * self._unit, bound * self._unit
        if math.isnan(status.current_mlu):
            raise Stuck("a utilisation is no longer finite")
        if mlu <= rounds.DRIFTED or mlu - bound < 2 * SAFETY:
            raise Stuck("its sums have no more digits")

    def pricing_pass(self, margin: float) -> None:
        """Score the flows and `price` as they have been set, and queue the paths in play."""
        status = self.status
        status.offered, status.margin, status.n_queued = True, margin, 0
        self.sweep(1)
        status.offered, status.next_pass, status.n_stepped = False, 0, status.n_queued

    def _close(self) -> Moves:
        spare = self._room.moves
        n_pairs, n_ratios = transfer.close(*self._state, self._room.moves_handle)
        moves = Moves(spare.pairs[:n_pairs].copy(), spare.ratios[:n_ratios].copy())
        leave_room(self._paths, self._room)
        return moves

    def finish(self) -> Outcome:
        status, task, util = self.status, self._task, self._util
        weights = self._weights_of(self.links.best_price[: status.n_proving])
        latest = None if self.is_proven else self._weights_of(self.price)
        moves = self._close()
        if len(self._moves.pairs):
            has_gained = status.best_mlu < self._first_mlu
            moves = self._with_idle_pairs(moves) if has_gained else self._moves
        routing: Routing = ExplicitRouting(self._paths, moves)
        if self._is_exact or status.best_mlu < _LOWEST:
            util = routing.load(task.matrix) / self._paths.network.capacity
        if task.paths is not self._paths:
            routing = task.paths.routing(routing.ratios)
        return Outcome(routing, util, self.bound if status.n_proving else 0.0, weights, latest)

    def _with_idle_pairs(self, moves: Moves) -> Moves:
        """Let the pairs that have no demand keep the ratios that they started with."""
        start, volumes = self._moves, self._task.matrix.take(self._moves.pairs)
        if volumes.all():
            return moves
        kept = start.ratios[np.repeat(volumes == 0, self._paths.counts.ravel()[start.pairs])]
        return Moves(
            np.append(moves.pairs, start.pairs[volumes == 0]), np.append(moves.ratios, kept)
        )
