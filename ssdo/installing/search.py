"""The search: move entries off the links that are above a level, whose penalties grow meanwhile."""

from collections.abc import Sequence

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.installing.candidates import Candidates
from ssdo.installing.resplit import Loads, Room, Rules, add_loads, resplit
from ssdo.installing.rounding import FINE
from ssdo.paths.base import Routing
from ssdo.paths.weights import Switch
from ssdo.problems.preferences import Short, Steady
from ssdo.runtime.handles import handle
from ssdo.tasks.task import Task

# A pair tries so many sums for its weights, which covers every split of a group of 16. The second
# figure covers 64 and is slower, so it serves only a search that is stuck this far from its bound.
_TOTALS, _MOST_TOTALS, _FAR = 8, 32, 1.006
# A group of more entries is near any split, so one sum is tried first, under bolder penalties.
_FINE_GROUP, _FINE_GROWTH = 64, 8.0
_GROWTH, _MOST_PENALTY = 2.0, 1e12  # of a link's penalty, in each pass that leaves it overloaded
# A level is given up after so many passes in which the overload has not fallen to this share.
_PATIENCE, _HEADWAY = 40, 0.9
# The next level is this share of the way from the best MLU to the bound, or to the last level that
# was given up. The search ends with so many of those.
_STRIDE, _MOST_FAILURES = 0.6, 4
# Among fewer pairs than this, the search soon runs in circles. From so many passes with no headway,
# the weights are shaken up after every so many. Among more, that would undo too much.
_FEW_PAIRS, _FIRST_SHAKE, _SHAKE = 200, 20, 5
_WIDENING = 8  # Over all routes, more are looked for after each so many passes with no headway.
_COST_WEIGHTS = (
    1e-1,
    1e-2,
    1e-3,
)  # A preference is tried at each of these, beside a penalty of one.
_TIE = 1e-12  # What only settles ties counts for this much. Loads are known as finely.
_FINEST = 1e-6  # A score that is this near to its bound is not lowered, whatever the gap.
_SETTLING_PASSES = 4
_CELLS_AT_ONCE = 200_000  # The clock is read after so many pairs times matrices.
# A search takes about this long to begin and end, for each hop of its start. It takes the second
# figure if it must also match the paths with those of an earlier routing.
_SECONDS_PER_HOP, _STEADY_SECONDS_PER_HOP = 5e-8, 1.5e-7


def can_search(task: Task, start: Routing) -> bool:
    """Say whether a search from `start` could end in time. If not, time is up."""
    is_matched = isinstance(task.objective, Steady) and task.paths.routes
    seconds = _STEADY_SECONDS_PER_HOP if is_matched else _SECONDS_PER_HOP
    return task.progress.affords(seconds * start.hop_count)


class Search:
    """Its `score` is the MLU, or the mean of those of a stack of matrices. `unit` is about that.

    Between calls, the weights are the best that have been found.
    """

    _peaks: FloatArray  # the MLU under each matrix, with the best weights

    def __init__(self, task: Task, start: Routing, switch: Switch, unit: float) -> None:
        self._task, self._unit, network = task, unit, task.paths.network
        self.candidates = candidates = Candidates(task, start, switch, unit * network.capacity_unit)
        self._rules = rules = Rules.zeros()
        rules.n_nodes, rules.most_paths = network.n_nodes, min(switch.most_paths, FINE)
        rules.n_matrices = count = len(candidates.groups.volume) // len(candidates.pairs)
        self._excess, self._penalty = np.zeros((2, network.n_links, count))
        self._loads = Loads(self._excess.ravel(), self._penalty.ravel(), network.inverse_capacity)
        self._level, self._random = np.zeros(count), np.random.default_rng(0)
        size = 1 if switch.most_paths == 1 else switch.group_size
        is_fine = size is not None and size > _FINE_GROUP
        first, self._growth = (1, _FINE_GROWTH) if is_fine else (_TOTALS, _GROWTH)
        self._totals, self._all_totals = (_totals(size, most) for most in (first, _MOST_TOTALS))
        self._small_totals = range(1, min(size or 1, _TOTALS) + 1)
        self._take_candidates()
        self._sum_loads()

    @property
    def score(self) -> float:
        return float(self._peaks.mean()) * self._unit

    def lower(self, bound: float, enough: float) -> None:
        """Lower the score towards `bound`, until it is `enough` or the search gets no further."""
        floor, failures, progress = bound / self._unit, 0, self._task.progress
        while self.score > enough and failures < _MOST_FAILURES and not progress.expired:
            best = self._peaks.mean()
            if best <= floor * (self._task.factor if failures else 1 + _FINEST):
                break
            level = self._peaks - _STRIDE * (best - floor)
            if not self._clear(level, 0.0, enough):
                if self._totals != self._all_totals and self._peaks.mean() > _FAR * floor:
                    self._totals = self._all_totals
                else:
                    floor, failures = float(level.mean()), failures + 1
            progress.log("weights", self.score, bound)
        self._restore()

    def shrink(self) -> None:
        """Give each pair the smallest weights that raise no MLU."""
        self._settle(self._peaks, self._small_totals, 0.0)

    def cheapen(self, limit: float, enough: float) -> Routing | None:
        """Return the cheapest routing found under `limit`, if any. Stop if a cost is `enough`."""
        level, wanted = np.array([limit / self._unit]), self._task.objective
        unit = float(wanted.lengths.mean() or 1.0) if isinstance(wanted, Short) else 1.0
        best, least = None, np.inf
        for cost_weight in (0.0, *_COST_WEIGHTS):
            if (
                cost_weight
            ):  # Pairs go back where that is worth an overload, which must then be cured.
                self._aim_at(level)
                self._pass(self._totals, cost_weight / unit, is_settling=True)
            if self._clear(level, (cost_weight or _TIE) / unit, None):
                self._settle(level, self._totals, _TIE / unit)
                if (cost := self.candidates.cost) < least:
                    least, best = cost, self.candidates.routing()
            if least <= enough or self._task.progress.expired:
                break
        return best

    def _clear(self, level: FloatArray, cost_weight: float, enough: float | None) -> bool:
        """Try to bring every link under `level`. With `enough`, keep each lower score."""
        self._aim_at(level)
        excess, penalty, idle, least = self._loads.excess, self._loads.penalty, 0, np.inf
        while len(over := np.flatnonzero(excess > 0)):
            idle += 1
            if (overload := excess[over].sum()) < _HEADWAY * least:
                least, idle = overload, 0
            if idle > _PATIENCE or self._task.progress.expired:
                return False
            if idle >= _FIRST_SHAKE and idle % _SHAKE == 0 and len(self._pairs) < _FEW_PAIRS:
                self._shake(level, cost_weight)
            if idle % _WIDENING == _WIDENING - 1 and self._task.paths.routes and len(level) == 1:
                self._widen()
            penalty[over] = np.minimum(penalty[over] * self._growth, _MOST_PENALTY)
            self._pass(self._totals, cost_weight)
            peaks = self._excess.max(axis=0) + self._level
            if enough is not None and peaks.mean() < self._peaks.mean() - _TIE:
                self._peaks = peaks
                self._keep()
                self._task.progress.record(self.score)
                if self.score <= enough:
                    break
        return True

    def _shake(self, level: FloatArray, cost_weight: float) -> None:
        """Make a pass under a far lower level, and random penalties."""
        self._aim_at(level / 2)
        self._penalty[:] = self._random.lognormal(0, 2, self._penalty.shape)
        self._pass(self._totals, cost_weight)
        self._aim_at(level)

    def _settle(self, level: FloatArray, totals: Sequence[int], cost_weight: float) -> None:
        self._aim_at(level)
        for _ in range(_SETTLING_PASSES):
            if not self._pass(totals, cost_weight, is_settling=True):
                break
        self._keep()
        self._sum_loads()

    def _pass(self, totals: Sequence[int], cost_weight: float, is_settling: bool = False) -> int:
        """Return how many pairs it has changed. Where costs do not count, small weights win."""
        rules, pairs = self._rules, self._pairs
        rules.cost_weight, rules.entry_cost = (
            cost_weight,
            0.0 if cost_weight else _TIE / self._totals[-1],
        )
        rules.is_settling, rules.n_totals, rules.n_changed = is_settling, len(totals), 0
        self._room.totals[: len(totals)] = totals
        # A shuffle would be no better than a random first pair, and would miss the cache.
        first = self._random.integers(len(pairs) + 1)
        order, size = np.append(pairs[first:], pairs[:first]), _CELLS_AT_ONCE // len(self._level)
        for batch in self._task.progress.batches(order, max(size, 1)):
            resplit(*self._state, rules, batch)
        return int(rules.n_changed)

    def _aim_at(self, level: FloatArray) -> None:
        self._excess += self._level - (level + _TIE)
        self._level, self._penalty[:] = level + _TIE, 1.0

    def _widen(self) -> None:
        """Look for routes round the links that are nearly full, or have long been overloaded."""
        fullness = np.minimum(1 + self._loads.excess / self._level, 1.0)
        jitter = self._random.uniform(0.5, 1.5, len(fullness))
        prices = (0.01 + fullness**8 * self._loads.penalty) * jitter * self._loads.inverse_capacity
        self._take_candidates(self.candidates.widen(prices, self._loads.excess > 0))

    def _take_candidates(self, old_places: IntArray | None = None) -> None:
        groups, detours = self.candidates.groups, self.candidates.detours
        counts = np.diff(groups.first_path)
        self._pairs, size = np.flatnonzero(counts > 1), max(counts.max(), self._rules.n_nodes)
        self._room = Room(
            np.empty(size, np.int64), np.empty(size), np.empty(_MOST_TOTALS + 1, np.int64)
        )
        self._state = (
            handle(groups),
            handle(self._loads),
            detours and handle(detours),
            handle(self._room),
        )
        slots = [groups.hops, groups.end_hop, groups.cost] if detours else []
        self._changing = [groups.ratio, groups.total, *slots]
        if old_places is None:
            self._kept = [each.copy() for each in self._changing]
        else:
            self._kept[0] = np.bincount(old_places, self._kept[0], len(groups.ratio))

    def _sum_loads(self) -> None:
        self._excess[:], self._level = 0.0, np.zeros(len(self._level))
        add_loads(*self._state[:2], self._rules, len(self.candidates.pairs))
        self._peaks = self._excess.max(axis=0)

    def _keep(self) -> None:
        for kept, now in zip(self._kept, self._changing, strict=True):
            kept[:] = now

    def _restore(self) -> None:
        for kept, now in zip(self._kept, self._changing, strict=True):
            now[:] = kept
        self._sum_loads()


def _totals(size: int | None, most: int) -> list[int]:
    """Return 1 and the `most` largest sums. One under half the `size` can be doubled."""
    return sorted({1, *(range(max(size // 2, size - most) + 1, size + 1) if size else [FINE])})
