"""Take out of a routing over all routes the paths that carry a sliver of their pair's demand.

Their traffic goes onto the pair's other paths. That may overload a link a little, so the pairs that
are split then even the loads out again, on the paths that they have left.
"""

import numpy as np

from ssdo.algorithms.plus.engine import Task
from ssdo.algorithms.plus.line_search import room_for_move
from ssdo.algorithms.plus.market.sweeps import Links, Pace, WorkingSet, sweep
from ssdo.algorithms.plus.two_hop.slivers import SLIVER
from ssdo.algorithms.shared.outcome import Outcome
from ssdo.arrays import FloatArray
from ssdo.demand_list import DemandList
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.partial import PartialRouting, listed_pairs
from ssdo.paths.sequences import taken
from ssdo.paths.some_pairs import SomePairs
from ssdo.runtime.handles import handle

# The thinnest go first, as others then grow. Each step takes those under so many times as much.
_FIRST_FLOOR, _GROWTH = SLIVER / 64, 4
_MOST_STEPS, _MOST_FAILURES = 30, 4  # After a failure, the floor grows by the root of that factor.
_SWEEPS, _MOST_LOOKS = 4, 50  # The MLU is looked at after so many sweeps, and so many times.


def without_slivers(task: Task, found: Outcome, limit: float) -> Outcome:
    """Return `found` with no ratio under `SLIVER`, as far as an MLU up to `limit` allows."""
    assert isinstance(found.routing, ExplicitRouting)
    network, some = task.paths.network, listed_pairs(found.routing)
    if not some.ratios.min(initial=1.0) < SLIVER:
        return found
    chosen = np.flatnonzero(some.ratios < 1)
    split = SomePairs(some.pair_of[chosen], taken(some.paths, chosen), some.ratios[chosen])
    work, ratios = _SplitPairs(task, split, found.utilization, limit), split.ratios
    floor, growth, failures = _FIRST_FLOOR, float(_GROWTH), 0
    for _ in range(_MOST_STEPS):
        if task.progress.expired or not ((ratios > 0) & (ratios < SLIVER)).any():
            break
        if (thinned := work.without(ratios, floor)) is not None:
            ratios = thinned
        elif (failures := failures + 1) == _MOST_FAILURES:
            break
        else:
            floor, growth = floor / growth, growth**0.5
        floor = min(floor * growth, SLIVER)
    whole = some.ratios.copy()
    whole[chosen] = ratios
    some = some._replace(ratios=whole).only(np.flatnonzero(whole))
    is_partial = isinstance(found.routing, PartialRouting)
    routing = PartialRouting.of(network, some) if is_partial else some.in_table(network)
    return Outcome.of(routing, task.demand)._replace(bound=found.bound, prices=found.prices)


class _SplitPairs:
    """The sweeps aim halfway from the MLU to the limit, which is their unit of utilisation."""

    def __init__(self, task: Task, split: SomePairs, util: FloatArray, limit: float) -> None:
        network, target = task.paths.network, (limit + float(util.max())) / 2
        self._split, (pairs, self._first_path) = split, split.grouped()
        self._demand = DemandList(network.n_nodes, pairs, DemandList.of(task.demand).at(pairs))
        self._owner = np.repeat(np.arange(len(pairs)), np.diff(self._first_path))
        self._inverse, self._limit = 1 / (network.capacity * target), limit / target
        self._others = util / target - self._utilization(split.ratios)
        self._move, self._progress = handle(room_for_move(2 * network.n_nodes)), task.progress

    def _utilization(self, ratios: FloatArray) -> FloatArray:
        load = self._split._replace(ratios=ratios).load(self._demand, len(self._inverse))
        return load * self._inverse

    def _as_ratios(self, amounts: FloatArray) -> FloatArray:
        return amounts / np.add.reduceat(amounts, self._first_path[:-1])[self._owner]

    def without(self, ratios: FloatArray, floor: float) -> FloatArray | None:
        """Return ratios within the limit that are zero where these are under `floor`, if found."""
        largest = np.maximum.reduceat(ratios, self._first_path[:-1])[self._owner]
        ratios = self._as_ratios(np.where(ratios < np.minimum(floor, largest), 0.0, ratios))
        util, volume = self._others + self._utilization(ratios), self._demand.volumes[self._owner]
        queue = np.flatnonzero(ratios * volume).astype(np.uint32)
        starts, flow = np.searchsorted(queue, self._first_path).astype(np.uint32), ratios * volume
        first_hop, hops = (each.view(np.uint32) for each in self._split.paths)
        costs, origin = np.zeros(len(flow)), np.arange(len(flow))
        work = handle(WorkingSet(first_hop, hops, flow, costs, queue, starts, origin))
        links = Links(np.zeros(len(util), np.uint8), self._inverse, util, *np.zeros((2, len(util))))
        pace = Pace.zeros()
        pace.n_turns, pace.n_sweeps, pace.sweeps_per_update = len(starts) - 1, _SWEEPS, _SWEEPS
        for _ in range(_MOST_LOOKS):
            if (links.shifted_util - links.multiplier).max() <= self._limit:
                return self._as_ratios(np.where(volume > 0, flow, ratios))
            if self._progress.expired:
                break
            sweep(work, links, self._move, pace)
        return None
