"""Column generation with sweeps, for where many pairs share each tight link."""

import numpy as np

from ssdo.algorithms.plus.columns.base import ColumnEngine, Links
from ssdo.algorithms.plus.columns.pool import Flows, PoolStatus
from ssdo.algorithms.plus.line_search import Move, room_for_move
from ssdo.algorithms.plus.moves import step
from ssdo.algorithms.plus.multipliers import Tuning, lower_target, rescaling, update_multipliers
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle

TUNING = Tuning(descent=0.5, reached=0.1, tries=3, regret_ratio=4.0)
# Multipliers start at this share of the MLU. Larger ones move flow sooner, and settle later.
_FIRST_MULTIPLIER = 0.02
# An unused path stays in play if it costs this share of a link's mean price extra.
_MARGIN = 0.03
# The sweeps after a pass do this multiple of its work, with no multipliers and with them.
_SWEEPING, _SWEEPING_LATER = 0.3, 1.5
_MOST_SWEEPS = 12  # More gain little while the pool lacks paths.
_MOST_WORK = 20_000_000  # The clock is read after this much.
_TRIAL_ROUNDS = 10
_FEW_PAIRS = 2.0
_FREE=0.5
_CROWD=10
DEBUG=0


class ColumnSweeps(ColumnEngine):
    """The sweeps of listed paths, on a pool that each pricing pass adds to."""

    name = "column generation"

    def advance(self) -> None:
        if self.try_start_prices():
            return
        links, status = self.links, self.status
        _steer(handle(links), status, TUNING, _FIRST_MULTIPLIER)
        np.maximum(links.shifted_util - status.target_util, 0.0, out=links.price)
        found = self.pricing_pass()
        if self.is_proven:
            return
        if status.multiplier_sum == 0 and status.mean_util - status.regret < _FREE * status.mean_util:
            status.tries -= 1
        if DEBUG: print(self.rounds,'mlu %.5g tgt %.5g mean %.5g regret %.3g sav %.3g b %.5g q %d pr %d ms %.3g new %d t %.2f'%(status.current_mlu,status.target_util,status.mean_util,status.regret,found.savings,status.bound,status.n_queued,np.count_nonzero(links.price),status.multiplier_sum,sum(len(o.owner) for o in found.offers),self._task.progress.seconds))
        n_priced, has_multipliers = np.count_nonzero(links.price), status.multiplier_sum > 0
        self.pool.add(found.offers, links.price, _MARGIN * links.price.sum() / n_priced if status.n_queued < _CROWD * n_priced else -1e-9*links.price.max())
        work = found.work + int(self.pool.flows.first_hop[status.n_paths])
        self.sweep(work * (_SWEEPING_LATER if has_multipliers else _SWEEPING))
        self.is_slow = (
            self.rounds >= _TRIAL_ROUNDS * (1 if has_multipliers else 3) and found.n_paying < _FEW_PAIRS * n_priced
        )

    def sweep(self, work: float) -> None:
        move, status = handle(room_for_move(2 * self.status.n_nodes)), self.status
        _sweep(self.pool.handles[1], handle(self.links), move, status, int(status.work + work), _MOST_SWEEPS)
        self.score_flows()


@lean_kernel
def _steer(links: Links, status: PoolStatus, tuning: Tuning, first_multiplier: float) -> None:
    if status.multiplier_sum == 0 and lower_target(status, tuning):
        status.mean_util = 0.0
        for link in range(status.n_links):
            excess = links.shifted_util[link] - status.target_util
            if excess > 0:
                first = max(excess, first_multiplier * status.current_mlu)
                status.multiplier_sum += links.capacity[link] * first
    if status.multiplier_sum > 0:
        update_multipliers(links, status, rescaling(status, tuning))


@lean_kernel
def _sweep(flows: Flows, links: Links, move: Move, status: PoolStatus, limit: int, most: int) -> None:
    """Sweep the queue once, and again until the gap is proven or `status.work` reaches `limit`."""
    for _ in range(most):
        work, target, mlu = status.n_links, status.target_util, 0.0
        for turn in range(status.n_queued):
            work += step(flows, links, move, target, turn)
        for link in range(status.n_links):
            mlu = max(mlu, links.shifted_util[link] - links.multiplier[link])
        status.work, status.current_mlu = status.work + work, mlu
        if status.work >= limit or mlu <= status.bound * status.factor:
            return
        if status.multiplier_sum > 0:
            update_multipliers(links, status, 1.0)
        elif mlu <= target:
            return
