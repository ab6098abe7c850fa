"""The least MLU on listed paths. A round can take microseconds, so a kernel runs many at once."""

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.base import Patience, Stuck
from ssdo.engine.oracles.working_set import WorkingSet
from ssdo.engine.primal_dual.in_play import InPlay, under_mlu
from ssdo.engine.rules import listed_rounds
from ssdo.engine.rules.base import Pacing
from ssdo.engine.rules.least_mlu import MARGIN, WIDE_MARGIN, LeastMlu
from ssdo.engine.rules.lifting import lifted
from ssdo.engine.rules.listed_rounds import FIRST_MULTIPLIER, TUNING, Passes
from ssdo.tasks.outcome import SAFETY, Outcome, Start
from ssdo.tasks.task import Task

# An MLU within these multiples of first paths' keeps ten digits when it is reckoned from them.
_LOWEST, _HIGHEST = 1e-3, 2.0
_BLUR = 100  # A gap of under this many safety margins is blurred by them.
_LEAST_SIZE = 500  # A round is this much work, however small the working set.
# The work between two looks at the clock is this share of all so far, and within these limits.
_SHARE, _LEAST_WORK, _MOST_WORK = 0.25, 150_000, 2_000_000
# Sweeps are not called slow before this much work and this many pricing passes' worth. Most solves
# end sooner, and never pay for laying out primal-dual steps.
_TRIAL_WORK, _TRIAL_PASSES = 250_000, 25
_FEW_BUNDLES = 4  # With more than this many in play for each priced link, sweeps stay ahead.
_MANY_PRICES = 10  # Fewer priced links are found afresh sooner than old multipliers are corrected.
_READS = 6  # Steps between two pricing passes read the working set at least this many times.
# In the sweeps' measure of work, these are the costs of a step's hop and of its calls to NumPy.
_STEP_WORK, _ROUND_WORK = 0.3, 10_000
# Under steps the MLU lags behind the mean utilisation, which is near the optimum long before. Once
# the mean is within this share of the gap, and the MLU within this many gaps, sweeps as long as
# this many pricing passes level off the last peaks.
_READY, _NEAR, _POLISH = 0.7, 20, 16
_LAGGING = 100  # The bound lags if its part of the gap is this many times the rest.
_NEVER = -(2**62)  # With so few tries counted, sweeps never take on multipliers.


class ListedMlu(LeastMlu):
    """A round is as much work as one pricing pass over the working set."""

    patience, pacing = Patience(300), Pacing(48, 0.12, np.inf)
    oracle: WorkingSet

    def __init__(self, task: Task, start: Start) -> None:
        routing = start.routing or task.paths.explicit().shortest_routing()
        oracle, self._is_exact = WorkingSet(task, routing), False
        mlu, unit = oracle.pool.status.target_util, oracle.util_unit
        done = start.bound / (unit or 1.0) * task.factor + _BLUR * SAFETY
        if start.routing and not (unit > 0 and max(_LOWEST, done) < mlu < _HIGHEST):
            oracle.close()
            oracle, self._is_exact = WorkingSet(task, routing, is_exact=True), True
        super().__init__(task, oracle)
        status, self._unit, self._passes = self.pool.status, oracle.util_unit, Passes.zeros()
        self._first_mlu = self._passes.best_mlu = status.current_mlu = status.target_util
        self.score, self.bound = float(self._first_mlu * self._unit), start.bound
        status.bound, status.factor = start.bound / (self._unit or 1.0), task.factor
        # The prices that another engine has failed with are no help.
        self._untried, self._state = None if start.bound else start.prices, oracle.state

    @property
    def _size(self) -> int:
        return self.pool.n_hops + int(self.pool.status.n_links)

    def hand_over(self) -> None:
        super().hand_over()
        self._passes.margin, self._passes.next_pass = 0.0, 0

    def _advance(self, work: int) -> None:
        """Sweep until the gap is proven or about `work` hops have been read. It may raise Stuck."""
        status, before = self.pool.status, self.pool.status.work
        listed_rounds.advance(*self._state, self._passes, self.pool.move, int(before) + work)
        self.rounds += (status.work - before) / max(self._size, _LEAST_SIZE)
        mlu, bound = float(self._passes.best_mlu), float(status.bound)
        self.score, self.bound = mlu * self._unit, bound * self._unit
        self._require_digits(mlu, bound)

    def _pricing_pass(self, margin: float) -> None:
        """Score the flows and the prices as they have been set, and queue the paths in play."""
        status, passes = self.pool.status, self._passes
        passes.has_prices, passes.margin, status.n_queued = True, margin, 0
        self._advance(1)
        passes.has_prices, passes.next_pass, status.n_stepped = False, 0, status.n_queued

    def sweep(self) -> None:
        status, weights, self._untried = self.pool.status, self._untried, None
        if weights is not None:
            self._try(weights)
            return
        self._advance(min(max(int(_SHARE * status.work), _LEAST_WORK), _MOST_WORK))
        self.is_slow = (
            status.multiplier_sum > 0
            and status.work > _TRIAL_WORK + _TRIAL_PASSES * self._size
            and status.n_queued < _FEW_BUNDLES * status.n_priced
        )

    def _try(self, weights: FloatArray) -> None:
        """Take an earlier solution's link weights as the first bound and, if many, multipliers."""
        pool, status, passes = self.pool, self.pool.status, self._passes
        self._set_prices(weights)
        self._pricing_pass(0.0)
        if status.n_priced >= _MANY_PRICES and passes.typical_volume > 0:
            status.multiplier_sum = FIRST_MULTIPLIER * passes.typical_volume * status.n_priced
            pool.set_links(
                pool.utilization, pool.price * (status.multiplier_sum / passes.price_sum)
            )
            status.target_util, passes.margin = status.mean_util, MARGIN
            status.regret = (status.current_mlu - status.mean_util) * TUNING.regret_ratio

    def _aim_above_bound(self) -> None:
        """Set the target of the sweeps just above the bound, or at half the MLU."""
        status = self.pool.status
        status.target_util, status.descent = max(status.bound, 0.5 * self._passes.best_mlu), 0.0
        self._passes.margin, status.n_queued, status.tries = 0.0, 0, _NEVER

    def review(self, work: int) -> bool:
        status, size, weights, self._untried = self.pool.status, self._size, self._untried, None
        if not work:  # The pass that lays out the first steps will do.
            if weights is not None:
                self._set_prices(weights)
            return True
        self.rounds += (_STEP_WORK * work + _ROUND_WORK) / max(size, _LEAST_SIZE)
        self._pricing_pass(WIDE_MARGIN)
        slack, price = (status.factor - 1) * status.bound, self.pool.price.copy()
        is_lagging = status.regret > _LAGGING * (status.current_mlu - status.mean_util)
        if is_lagging and (higher := lifted(self.pool, price, status.current_mlu)) is not None:
            self.pool.price[:] = higher
            self._pricing_pass(WIDE_MARGIN)
        is_ready = status.mean_util - status.bound <= _READY * slack
        if not self.is_proven and is_ready and status.current_mlu - status.bound <= _NEAR * slack:
            self._aim_above_bound()
            self._advance(_POLISH * size)
        self.pool.price[:] = np.pad(price, (0, status.n_links - len(price)))
        return self._size > size  # The steps know nothing of any new bundles.

    def in_play(self) -> InPlay:
        status = self.pool.status
        self._aim_above_bound()
        self._pricing_pass(WIDE_MARGIN)
        if not status.n_queued:  # A round of the sweeps prices the links above the target.
            self._aim_above_bound()
            self._advance(1)
            self._pricing_pass(WIDE_MARGIN)
        if not status.n_queued:
            raise Stuck("its prices offer no pair a cheaper path")
        self.pass_work = _READS * self._size
        return under_mlu(self.pool, self._passes.best_mlu)

    def outcome(self) -> Outcome:
        task, mlu, n_proving = self.task, self._passes.best_mlu, self._passes.n_proving
        weights = self._weights_of(self.pool.links.best_price[:n_proving])
        latest = None if self.is_proven else self._weights_of(self.pool.price)
        routing, util = self.oracle.best_moves(bool(mlu < self._first_mlu))
        if self._is_exact or mlu < _LOWEST:
            util = routing.load(task.matrix) / task.paths.network.capacity
        if routing.paths is not task.paths:
            routing = task.paths.routing(routing.ratios)
        return Outcome(routing, util, self.bound if n_proving else 0.0, weights, latest)
