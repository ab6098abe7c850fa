"""Take out of a routing over all routes the paths that carry a sliver of their pair's demand.

A pair's slivers go onto its other paths. Where those lack the room, the slivers are gathered onto a
few of their own paths instead. Either may overload a link a little, so the pairs that are split
then even the loads out again, and each path keeps a least ratio meanwhile.
"""

import math
from itertools import product

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.pool.pool import Pool
from ssdo.engine.pool.sweeps import sweep_pool
from ssdo.engine.special.two_hop.slivers import SLIVER
from ssdo.model.demand_list import DemandList
from ssdo.paths.sequences import along
from ssdo.paths.some_pairs import SomePairs
from ssdo.tasks.outcome import Outcome
from ssdo.tasks.task import Task

# These are tried in turn: the least ratio and, for each, the share of a link's room that a pair's
# slivers may take if they go onto its other paths.
_LEAST_RATIOS = (SLIVER * (1 + 1e-9), SLIVER / 3, SLIVER / 10, SLIVER / 1000)
_SHARES_OF_ROOM = (math.inf, 0.3)
# Gathered slivers come to about this many times the least ratio. With less, a path has nothing that
# the sweeps may move, and with more, too few paths are left.
_GATHERED = 3
_SECONDS_PER_HOP = 2e-8  # about what it takes to list the routing again
_SWEEPS, _MOST_LOOKS = 4, 50  # The MLU is looked at after so many sweeps, and so many times.


def without_slivers(task: Task, found: Outcome, limit: float) -> Outcome:
    """Return `found` with no ratio under `SLIVER`, as far as an MLU up to `limit` allows."""
    some = found.routing.stated()
    if not some.ratios.min(initial=1.0) < SLIVER or not found.utilization.any():
        return found
    if not task.progress.affords(_SECONDS_PER_HOP * len(some.paths.hops)):
        return found
    counts = np.diff(some.grouped()[1])
    chosen = np.flatnonzero(np.repeat(counts > 1, counts))
    split = _SplitPairs(task, some.only(chosen), found.utilization, limit)
    for least, share in product(_LEAST_RATIOS, _SHARES_OF_ROOM):
        if (ratios := split.balanced(split.rounded(least, share), least)) is not None:
            whole = some.ratios.copy()
            whole[chosen] = ratios
            some = some._replace(ratios=whole).only(np.flatnonzero(whole))
            routing = task.paths.routing_of(some, isinstance(task.demand, DemandList))
            return Outcome.of(routing, task.demand)._replace(bound=found.bound, prices=found.prices)
        if task.progress.expired:
            break
    return found


class _SplitPairs:
    """The sweeps aim halfway from the MLU to the limit, which is their unit of utilisation."""

    def __init__(self, task: Task, split: SomePairs, util: FloatArray, limit: float) -> None:
        network, target = task.paths.network, (limit + float(util.max())) / 2
        self._split, (pairs, self._first_path) = split, split.grouped()
        self._demand = DemandList(network.n_nodes, pairs, DemandList.of(task.demand).at(pairs))
        self._owner = np.repeat(np.arange(len(pairs)), np.diff(self._first_path))
        self._inverse, self._limit = 1 / (network.capacity * target), limit / target
        self._others = util / target - self._utilization(split.ratios)
        self._progress, count = task.progress, len(split.ratios)
        self._pool = pool = Pool(len(pairs), count, len(split.paths.hops), network.n_links)
        pool.flows.first_hop[: count + 1], pool.flows.hops[: len(split.paths.hops)] = split.paths
        pool.status.n_paths, pool.status.n_links = count, network.n_links
        pool.status.target_util = 1.0
        pool.links.inverse_capacity[:] = self._inverse
        first_hop = split.paths.first_hop[self._first_path[:-1]]
        narrowest = np.maximum.reduceat(self._inverse[split.paths.hops], first_hop)
        self._peak = self._demand.volumes * narrowest  # the most that a pair adds to a link

    def _utilization(self, ratios: FloatArray) -> FloatArray:
        load = self._split._replace(ratios=ratios).load(self._demand, len(self._inverse))
        return load * self._inverse

    def _totals(self, values: FloatArray) -> FloatArray:
        """Return the sum over its pair for each path."""
        return np.add.reduceat(values, self._first_path[:-1])[self._owner]

    def _filled(self, floors: FloatArray, amounts: FloatArray) -> FloatArray:
        """Return ratios of at least `floors`, with the rest in proportion to `amounts`."""
        amounts = np.where(self._totals(amounts) > 0, amounts, floors)
        return floors + amounts / self._totals(amounts) * (1 - self._totals(floors)).clip(0.0)

    def rounded(self, least: float, share_of_room: float) -> FloatArray:
        """Return ratios that are zero or at least `least`.

        Slivers that are gathered are laid end to end, and the paths at even steps along them stay.
        """
        ratios = self._split.ratios
        slivers = np.where(ratios < least, ratios, 0.0)
        total = self._totals(slivers)
        lacks_room = total * self._peak[self._owner] > share_of_room * (self._limit - 1)
        count = np.ceil(total / (_GATHERED * least)) * (lacks_room | (total > 0.5))
        steps = np.divide(slivers * count, total, np.zeros(len(total)), where=count > 0)
        stays = np.diff(np.floor(np.cumsum(steps) + 0.5), prepend=0.0) > 0
        amounts = np.where(ratios < least, stays * total / np.maximum(count, 1), ratios)
        return self._filled(np.where(amounts > 0, least, 0.0), np.maximum(amounts - least, 0.0))

    def balanced(
        self, ratios: FloatArray, least: float, is_retry: bool = False
    ) -> FloatArray | None:
        """Return ratios of at least `least` on the same paths, within the limit, if found."""
        floors, volume = np.where(ratios > 0, least, 0.0), self._demand.volumes[self._owner]
        util, flow = self._others + self._utilization(ratios), (ratios - floors).clip(0.0) * volume
        has_choice = self._totals(floors) > least
        queue = np.flatnonzero(floors * volume * has_choice).astype(np.uint32)
        starts = np.unique(np.searchsorted(queue, self._first_path)).astype(np.uint32)
        pool, count = self._pool, len(flow)
        pool.flows.flow[:count], pool.flows.queue[: len(queue)] = flow, queue
        pool.set_links(util)
        pool.flows.queue_start[: len(starts)], pool.status.n_queued = starts, len(starts) - 1
        for _ in range(_MOST_LOOKS):
            above = np.where(volume > 0, pool.flows.flow[:count], ratios)
            if util.max() <= self._limit:
                return self._filled(floors, above)
            if self._progress.expired:
                return None
            sweep_pool(pool, _SWEEPS, math.inf)
            util = pool.utilization
            pool.set_links(util, np.maximum(pool.links.shifted_util - 1, 0.0))
        # The least ratios alone may overload a link. The paths that have no more then leave it.
        is_over = along(self._split.paths, 1.0 * (util > self._limit)) > 0
        leaves = is_over & (above == 0) & (self._totals(above) > 0) & (floors > 0)
        if is_retry or not leaves.any():
            return None
        return self.balanced(self._filled(floors * ~leaves, above), least, is_retry=True)
