"""Column generation with sweeps, for where many pairs share each tight link."""

import numpy as np

from ssdo.arrays import Index
from ssdo.engine.columns.base import ColumnEngine, Links
from ssdo.engine.columns.bottleneck import Bottlenecks
from ssdo.engine.columns.pool import Flows, PoolStatus
from ssdo.engine.columns.pricing import Priced
from ssdo.engine.line_search import Move, room_for_move
from ssdo.engine.moves import shuffle, step
from ssdo.engine.multipliers import Tuning, steer, update_multipliers
from ssdo.paths.all_routes import AllPaths
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle
from ssdo.tasks.outcome import Start
from ssdo.tasks.task import Task

# A lower target takes fewer pricing passes, and moves more pairs than need move.
_TUNING = Tuning(descent=0.65, reached=0.03, tries=3, regret_ratio=12.0)
# While the cheapest routes cost under this share of what pairs pay, there is capacity yet to find.
# The target then falls once the mean utilisation is within the second share of the last descent,
# and no try is counted unless that mean has changed by under the third.
_FREE, _NEAR, _STILL = 0.2, 0.2, 0.002
# An unused path stays in play if it costs this share of a link's mean price extra, but not once the
# queue has this many pairs for each priced link.
_MARGIN, _CROWD = 0.03, 10
# The sweeps after a pass do this multiple of its work, with no multipliers and with them, but the
# clock is read after the third figure.
_SWEEPING, _SWEEPING_LATER, _MOST_WORK = 0.6, 1.5, 100_000_000
# There are at most so many: few while new routes save over this share of the MLU's excess.
_FEW_SWEEPS, _MANY_SWEEPS, _LACKING = 6, 100, 0.3
# A pair with many paths has them shuffled, and makes a move in each hand of this many. In one sweep
# of so many the hands are of two, or a narrow path could take every move, filling and emptying.
_HAND, _PAIRED = 5, 4
# Under multipliers, sweeps are slow after so many rounds if fewer pairs than the second figure pay
# for each priced link, and otherwise once the gap has taken the third to halve.
_TRIAL_ROUNDS, _FEW_PAIRS, _HALVING_ROUNDS = 8, 2.0, 12


class ColumnSweeps(ColumnEngine):
    """The sweeps of listed paths, on a pool that each pricing pass adds to."""

    name = "column generation"

    def __init__(self, task: Task, start: Start) -> None:
        super().__init__(task, start)
        self._mark, self._marked_at, self._last_mean, self._bottlenecks = np.inf, 0.0, 0.0, None
        if isinstance(task.paths, AllPaths) and isinstance(task.demand, np.ndarray):
            self._bottlenecks = Bottlenecks(task.paths, task.demand)

    def advance(self) -> None:
        with np.errstate(all="ignore"):  # Each MLU and bound is checked.
            if self.try_start_prices():
                return
            if self._bottlenecks and self.status.multiplier_sum == 0:
                self.offer(*self._bottlenecks.tightest(self.links.shifted_util))
            if not self.is_proven:
                self._set_prices()
                found = self.pricing_pass()
                if not (self.is_proven or self._task.progress.expired):
                    self._sweep(found)
                    self._judge_speed(found)

    def _set_prices(self) -> None:
        links, status = self.links, self.status
        if status.multiplier_sum == 0 and status.regret > (1 - _FREE) * status.mean_util > 0:
            status.tries -= abs(status.mean_util - self._last_mean) > _STILL * status.mean_util
            self._last_mean = status.mean_util
            if status.mean_util - status.target_util < _NEAR * status.descent:
                status.current_mlu = min(status.current_mlu, status.target_util)
        _steer(handle(links), status, _TUNING)
        np.maximum(links.shifted_util - status.target_util, 0.0, out=links.price)

    def _sweep(self, found: Priced) -> None:
        links, status = self.links, self.status
        is_crowded = status.n_queued >= _CROWD * np.count_nonzero(links.price)
        self.pool.add(
            found.offers, links.price, -np.inf if is_crowded else _MARGIN * self.mean_price
        )
        work = found.work + float(self.pool.flows.first_hop[status.n_paths])
        work *= _SWEEPING_LATER if status.multiplier_sum > 0 else _SWEEPING
        is_lacking = found.savings > _LACKING * (status.current_mlu - status.mean_util)
        state = self.pool.handles[1], handle(links), handle(room_for_move(2 * status.n_nodes))
        _sweep(
            *state, status, int(min(work, _MOST_WORK)), _FEW_SWEEPS if is_lacking else _MANY_SWEEPS
        )
        self.score_flows()

    def _judge_speed(self, found: Priced) -> None:
        has_multipliers = self.status.multiplier_sum > 0
        if not has_multipliers or self.score - self.bound < self._mark / 2:
            self._mark, self._marked_at = self.score - self.bound, self.rounds
        are_few = found.n_paying < _FEW_PAIRS * np.count_nonzero(self.links.price)
        is_early = self.rounds <= _TRIAL_ROUNDS or not has_multipliers
        is_crawling = self.rounds > self._marked_at + _HALVING_ROUNDS
        self.is_slow = bool(is_crawling or (are_few and not is_early))


@lean_kernel
def _steer(links: Links, status: PoolStatus, tuning: Tuning) -> None:
    if status.multiplier_sum == 0:
        status.mean_util = 0.0  # The first multipliers are not scaled by a pass that had none.
    steer(links, status, tuning)


@lean_kernel
def _sweep(
    flows: Flows, links: Links, move: Move, status: PoolStatus, work: int, most_sweeps: int
) -> None:
    """Sweep the queue once, and again until the gap is proven or that much `work` is done."""
    for sweep in range(1, most_sweeps + 1):
        target, mlu, hand = status.target_util, 0.0, _HAND if sweep % _PAIRED else 2
        for turn in range(status.n_queued):
            first: Index = np.int64(flows.queue_start[turn])
            end: Index = np.int64(flows.queue_start[turn + 1])
            if end - first > hand:
                shuffle(flows.queue, first, end, status)
            for low in range(first, end - 1, hand - 1):
                work -= step(flows, links, move, target, low, low + min(hand, int(end - low)))
        for link in range(status.n_links):
            mlu = max(mlu, links.shifted_util[link] - links.multiplier[link])
        work -= status.n_links
        status.current_mlu = mlu
        if work <= 0 or mlu <= status.bound * status.factor:
            return
        if status.multiplier_sum > 0:
            update_multipliers(links, status, 1.0)
        elif mlu <= target:
            return
