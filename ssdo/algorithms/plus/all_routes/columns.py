"""Column generation: solve on a few listed paths, add the routes that its prices favour, repeat.

It is slower than moving flows, but can limit hops, and its memory follows the paths in use.
"""

import numpy as np

from ssdo.algorithms.plus.driver import drive
from ssdo.algorithms.plus.engine import Engine, Patience, Stuck, Task
from ssdo.algorithms.plus.listed.primal_dual import PrimalDual
from ssdo.algorithms.plus.listed.sweeps import Sweeps
from ssdo.algorithms.shared.bounds import SAFETY
from ssdo.algorithms.shared.outcome import Outcome, Start
from ssdo.algorithms.shared.progress import Progress, quiet
from ssdo.arrays import FloatArray, IntArray
from ssdo.objectives.mlu import Mlu
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.cheapest import Cheapest
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.paths.sequences import Sequences, arranged, joined, pairs_of

# A round is solved to this share of the gap that is left, and at least to the second figure. Early
# rounds need only say where the bottleneck is.
_ROUND_SHARE, _LOOSEST = 0.2, 0.02
# The last is solved to this share of the requested gap. The rest is for routes that gain little.
_LAST_SHARE = 0.5
# Prices name only the present bottleneck. A second search adds this share of weights that fall by e
# for each 1 / _SHARPNESS of the MLU, and so finds ways round the next ones too.
_SOFT_SHARE, _SHARPNESS = 0.5, 20.0
_CHEAPER = 1 - 1e-9  # A route that saves less is one that rounding has priced otherwise.
# Routes are added for this share of the savings on offer. Less makes more rounds, and cheaper ones.
_SAVINGS_TAKEN = 0.95
_PRUNING = 0.9  # Unused paths are dropped when the gap has fallen to this share, and no sooner.


class ColumnGeneration(Engine):
    """Its start serves every pair. Each round has the driver solve a task on listed paths."""

    name, patience = "column generation", Patience(100, share_of_past=0)

    @staticmethod
    def suits(task: Task) -> bool:
        return type(task.objective) is Mlu and isinstance(task.paths, AllPaths)

    def __init__(self, task: Task, start: Start) -> None:
        assert isinstance(task.paths, AllPaths)
        self._task, self._routes, self._prices = task, task.paths, start.prices
        self._routing = start.routing or task.paths.shortest_routing()
        cut = task.objective.quick_bound(task.paths.network, task.demand)
        self._best = Outcome.of(self._routing, task.demand).with_bound(*cut)
        self.score, self.bound = float(self._best.utilization.max()), max(start.bound, cut[0])
        self._gap = self._pruned_at = np.inf

    def advance(self) -> None:
        listed, ratios, factor = (
            self._routing.paths.explicit(),
            self._routing.ratios,
            self._task.factor,
        )
        paths = self._with_cheaper_routes(listed)
        if self.score <= self.bound * factor:
            return
        shortfall, last_gap = self.score - self.bound, self._gap
        gap = min(_ROUND_SHARE * shortfall / self.score, _LOOSEST, last_gap)
        self._gap, self.rounds = max(gap, _LAST_SHARE * (factor - 1)), self.rounds + 1
        if len(paths.hops) == len(listed.hops) and self._gap >= last_gap:
            raise Stuck("its prices offer no new route")
        kept = np.ones(len(paths.first_hop) - 1, bool)
        if shortfall < _PRUNING * self._pruned_at:
            kept[: listed.n_paths], self._pruned_at = ratios > 0, shortfall
        listed, order = arranged(listed.network, paths, np.flatnonzero(kept))
        ratios = np.pad(ratios, (0, len(kept) - len(ratios)))[kept][order]
        with quiet():
            own = Progress(self._task.progress.left)
        inner = self._task._replace(paths=listed, factor=1 + self._gap, progress=own)
        start = Start(ExplicitRouting(listed, ratios), self._prices)
        found, _ = drive(inner, start, (Sweeps, PrimalDual))
        self._routing, self._prices = found.routing, found.prices
        if (mlu := float(found.utilization.max())) < self.score:
            self.score = mlu
            self._best = self._best._replace(routing=found.routing, utilization=found.utilization)

    def _with_cheaper_routes(self, listed: ExplicitPaths) -> Sequences:
        """Search under the last prices and under softened ones, each of which gives a bound."""
        volume, capacity = self._task.demand.ravel(), listed.network.capacity
        paths, prices = Sequences(listed.first_hop, listed.hops), self._prices
        offers = [prices] if prices is not None and prices.sum() > 0 else []
        soft = np.exp(_SHARPNESS * (self._best.utilization / self.score - 1)) * np.isfinite(
            capacity
        )
        softened = sum((each / each.sum() for each in offers), _SOFT_SHARE * soft / soft.sum())
        for weights in (*offers, softened):
            cheapest = Cheapest(self._routes, weights / capacity)
            bound = (1 - SAFETY) * float(volume @ cheapest.price) / weights.sum()
            self._best = self._best.with_bound(bound, weights / weights.sum())
            self.bound = max(self.bound, self._best.bound)
            if self.score <= self.bound * self._task.factor:
                break
            pairs = _gainers(listed, paths, weights / capacity, cheapest.price, volume)
            paths = joined(paths, cheapest.paths(pairs))
        return paths

    def finish(self) -> Outcome:
        listed, ratios = self._best.routing.paths.explicit(), self._best.routing.ratios
        used = np.flatnonzero(ratios)
        paths, order = arranged(listed.network, Sequences(listed.first_hop, listed.hops), used)
        return self._best._replace(routing=ExplicitRouting(paths, ratios[used][order]))


def _gainers(
    listed: ExplicitPaths, paths: Sequences, cost: FloatArray, price: FloatArray, volume: FloatArray
) -> IntArray:
    """Return the pairs that have most to save by a route at `price`, over any of their `paths`."""
    known = np.full(len(price), np.inf)
    everyone = np.arange(len(paths.first_hop) - 1)
    own = np.add.reduceat(cost[paths.hops], paths.first_hop[:-1])
    np.minimum.at(known, pairs_of(listed.network, paths, everyone), own)
    pairs = np.flatnonzero((price < _CHEAPER * known) & (volume > 0))
    savings = (known[pairs] - price[pairs]) * volume[pairs]
    order = np.argsort(-savings, kind="stable")
    taken = np.searchsorted(np.cumsum(savings[order]), _SAVINGS_TAKEN * savings.sum()) + 1
    return pairs[order[:taken]]
