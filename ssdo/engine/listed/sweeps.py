"""Sweeps on listed paths: where they start from, and when they are slow."""

from ssdo.arrays import FloatArray
from ssdo.engine.listed.base import ListedEngine
from ssdo.engine.listed.rounds import FIRST_MULTIPLIER, MARGIN, TUNING
from ssdo.tasks.outcome import Start
from ssdo.tasks.task import Task

# The work between two looks at the clock is this share of all so far, and within these limits.
_SHARE, _LEAST_WORK, _MOST_WORK = 0.25, 150_000, 2_000_000
# Sweeps are not called slow before this much work and this many pricing passes' worth. Most solves
# end sooner, and never pay for laying out the primal-dual engine.
_TRIAL_WORK, _TRIAL_PASSES = 250_000, 25
_FEW_BUNDLES = 4  # With more than this many in play for each priced link, sweeps stay ahead.
_MANY_PRICES = 10  # Fewer priced links are found afresh sooner than old multipliers are corrected.


class Sweeps(ListedEngine):
    """Sweeps to a target utilisation, which take on multipliers once the target stops falling."""

    name = "sweeps"

    def __init__(self, task: Task, start: Start) -> None:
        super().__init__(task, start)
        # The prices that another engine has failed with are no help.
        self._untried = None if start.bound else start.prices

    def advance(self) -> None:
        if (weights := self._untried) is not None:
            self._untried = None
            self._try(weights)
            return
        status = self.status
        self.sweep(min(max(int(_SHARE * status.work), _LEAST_WORK), _MOST_WORK))
        self.is_slow = (
            status.multiplier_sum > 0
            and status.work > _TRIAL_WORK + _TRIAL_PASSES * self.size
            and status.n_queued < _FEW_BUNDLES * status.n_priced
        )

    def _try(self, weights: FloatArray) -> None:
        """Take an earlier solution's link weights as the first bound and, if many, multipliers."""
        status, links = self.status, self.links
        self.price[:] = self.prices_of(weights)
        self.pricing_pass(0.0)
        if status.n_priced >= _MANY_PRICES and status.typical_volume > 0:
            count = status.n_links
            status.multiplier_sum = FIRST_MULTIPLIER * status.typical_volume * status.n_priced
            links.multiplier[:count] = self.price * (status.multiplier_sum / status.price_sum)
            links.shifted_util[:count] += links.multiplier[:count]
            status.target_util, status.margin = status.mean_util, MARGIN
            status.regret = (status.current_mlu - status.mean_util) * TUNING.regret_ratio
