"""The sweeps as an engine: where they start from, and when they should give way."""

from ssdo.algorithms.plus.listed.rounds import BALANCE, FIRST_MULTIPLIER, MARGIN
from ssdo.algorithms.plus.listed.workspace import CoreWorkspace
from ssdo.arrays import FloatArray

# Work between two looks at the clock, as a share of all so far and within these limits.
_SHARE, _LEAST_WORK, _MOST_WORK = 0.25, 150_000, 2_000_000
# The trial lasts this much work and this many reviews' worth. Most solves end within it, and never
# pay for laying out the primal-dual engine.
_TRIAL_WORK, _TRIAL_REVIEWS = 250_000, 25
_FEW_BUNDLES = 4  # in play for each priced link; with more, sweeps stay ahead
_MANY_PRICES = 10  # links; fewer are found afresh sooner than old multipliers can be corrected


class Sweeps:
    """Sweeps to a level, which take on multipliers once the level stops falling.

    The link `weights` of an earlier solution are the first bound and, if many, the multipliers.
    """

    def __init__(self, work: CoreWorkspace, weights: FloatArray | None = None) -> None:
        self._work = work
        if weights is None:
            return
        status, links = work.status, work.links
        count = status["n_links"]
        work.price[:] = weights.take(links.number[:count]) * links.slope[:count]
        work.review(0.0)
        if status["n_priced"] >= _MANY_PRICES and status["typical_volume"] > 0:
            count = status["n_links"]
            status["mass"] = FIRST_MULTIPLIER * status["typical_volume"] * status["n_priced"]
            links.multiplier[:count] = work.price * (status["mass"] / status["priced_mass"])
            links.height[:count] += links.multiplier[:count]
            status["level"], status["margin"] = status["mean"], MARGIN
            status["regret"] = (status["top"] - status["mean"]) * BALANCE

    def advance(self) -> None:
        """Sweep until the gap is proven, or it is time to look at the clock."""
        work = self._work
        work.advance(min(max(int(_SHARE * work.done), _LEAST_WORK), _MOST_WORK))

    @property
    def is_crawling(self) -> bool:
        """Say whether the sweeps have had their trial, and few bundles balance each tight link."""
        work, status = self._work, self._work.status
        return bool(
            status["mass"] > 0
            and work.done > _TRIAL_WORK + _TRIAL_REVIEWS * work.size
            and status["n_queued"] < _FEW_BUNDLES * status["n_priced"]
        )
