"""The paths that the search may put weights on, for each kind of path set."""

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.engine.oracles.search import OFFERS_PER_LINK, Asked, search_for
from ssdo.installing.resplit import Detours, Groups
from ssdo.installing.rounding import FINE, nearest
from ssdo.model.demand_list import DemandList
from ssdo.paths.base import Routing
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.explicit_layout import path_arrays, ranges
from ssdo.paths.sequences import Sequences, along, taken
from ssdo.paths.some_pairs import SomePairs, summed
from ssdo.paths.two_hop import TwoHopPaths
from ssdo.paths.weights import Switch, group_totals
from ssdo.problems.cheapest import volumes_and_costs
from ssdo.problems.preferences import Short, Steady
from ssdo.tasks.task import Task

# On two-hop paths a pair has so many spare slots, and more for each link's worth that it sends, up
# to the third figure. More make a step surer, and dearer.
_SLOTS, _SLOTS_PER_LINK, _MOST_SLOTS = 2, 4.0, 32
_OFFERS_PER_PAIR, _OTHERS = 0.05, 3  # as for a `Search`


class Candidates:
    """The `groups` of the `pairs`, which begin as the nearest split to `start` that fits.

    Volumes are in the `unit` of load. In a window, a pair has one for each matrix.
    """

    detours: Detours | None = None

    def __init__(self, task: Task, start: Routing, switch: Switch, unit: float) -> None:
        self._task, self._switch, self._unit, paths = task, switch, unit, task.paths
        self._is_listed = paths.is_listed or not (task.objective.window is None or paths.routes)
        if self._is_listed:
            some = ExplicitRouting(paths.explicit(), start.ratios).stated()
        else:
            pairs = np.union1d(start.stated_pairs, DemandList.of(task.demand).pairs)
            if isinstance(task.objective, Steady):
                pairs = np.union1d(pairs, task.objective.before.stated_pairs)
                before = task.objective.before.in_use(pairs)
                some = summed(start.in_use(pairs), before._replace(ratios=0 * before.ratios))
            else:
                some = start.in_use(pairs)
        self._lay_out(some._replace(ratios=nearest(some.grouped()[1], some.ratios, switch)))
        if isinstance(paths, TwoHopPaths) and not self._is_listed:
            self._add_slots(paths)

    def _lay_out(self, some: SomePairs) -> None:
        task, wanted = self._task, self._task.objective
        self.pairs, first_path = some.grouped()
        counts = np.diff(first_path)
        if wanted.window is None:
            volume = DemandList.of(task.demand).at(self.pairs)
        else:
            volume = wanted.window.reshape(len(wanted.window), -1).T[self.pairs].ravel()
        cost, free = np.zeros((2, len(some.ratios)))
        self._least = np.zeros(len(counts))
        free_total: IntArray = np.zeros(len(counts), np.int64)
        if isinstance(wanted, Short):
            self._least[volume > 0] = volumes_and_costs(task.paths, task.demand, wanted.lengths)[1]
            cost = np.maximum(
                along(some.paths, wanted.lengths) - np.repeat(self._least, counts), 0.0
            )
        elif isinstance(wanted, Steady):
            cost, old = cost + 1, wanted.before
            free = old.ratios.copy() if self._is_listed else old.in_use(self.pairs).ratios_of(some)
            free_total = self._totals(first_path, free) * self._switch.holds(first_path, free)
        _, first_hop, hops = path_arrays(first_path, *some.paths)
        self.groups = Groups(
            first_path.astype(np.uint32),
            first_hop[:-1],
            first_hop[1:],
            hops,
            some.ratios,
            cost,
            free,
            volume / self._unit,
            self._totals(first_path, some.ratios),
            free_total,
        )

    def _totals(self, first_path: IntArray, ratios: FloatArray) -> IntArray:
        if size := self._switch.group_size:
            return group_totals(first_path, ratios, size)
        return np.where(np.maximum.reduceat(ratios, first_path[:-1]) < 1, FINE, 1)

    def _add_slots(self, paths: TwoHopPaths) -> None:
        """Give every path room for two hops, and every pair some paths that are yet to be set."""
        old, network, wanted = self.groups, paths.network, self._task.objective
        kept = np.flatnonzero(old.ratio + old.free)
        owner = np.searchsorted(old.first_path, kept, "right") - 1
        counts = np.bincount(owner)
        spare = np.minimum(_SLOTS + _SLOTS_PER_LINK * old.volume, _MOST_SLOTS).astype(np.int64)
        spare = np.minimum(spare, self._switch.most_paths + 1) * (old.volume > 0)
        first_path = np.append(
            0, np.minimum(counts + spare, paths.counts.ravel()[self.pairs]).cumsum()
        )
        places, count = ranges(first_path[:-1], first_path[:-1] + counts)[0], first_path[-1]
        first_hop = np.arange(0, 2 * count, 2, dtype=np.uint32)
        hops = np.zeros(2 * count, np.uint32)
        hops[2 * places] = old.hops[old.first_hop[kept]]
        hops[2 * places + 1] = old.hops[old.end_hop[kept] - 1]
        end_hop, columns = first_hop.copy(), np.zeros((3, count))
        end_hop[places] += (old.end_hop - old.first_hop)[kept]
        columns[:, places] = old.ratio[kept], old.cost[kept], old.free[kept]
        ratio, cost, free = columns
        slots = first_path.astype(np.uint32), first_hop, end_hop, hops, ratio, cost, free
        self.groups = Groups(*slots, old.volume, old.total, old.free_total)
        lengths = wanted.lengths if isinstance(wanted, Short) else np.zeros(network.n_links)
        least, links = self._least - isinstance(wanted, Steady), network.link_matrix
        ends = np.divmod(self.pairs, network.n_nodes)
        self.detours = Detours(links.ravel(), links.T.ravel(), network.heads, lengths, least, *ends)

    def listing(self, is_kept: BoolArray) -> SomePairs:
        groups, kept = self.groups, np.flatnonzero(is_kept)
        # Each path is followed by the spare room in its slot, which counts here as a path too.
        bounds = np.column_stack((groups.first_hop, groups.end_hop)).ravel().view(np.int32)
        paths = taken(Sequences(bounds, groups.hops.view(np.int32)), 2 * kept)
        owner = np.searchsorted(groups.first_path, kept, "right") - 1
        return SomePairs(self.pairs[owner], paths, groups.ratio[kept])

    @property
    def cost(self) -> float:
        """That of the preference, in the caller's units."""
        groups = self.groups
        paid = groups.cost * np.maximum(groups.ratio - groups.free, 0.0)
        each = np.add.reduceat(paid, groups.first_path[:-1]) + self._least
        return float((each * groups.volume).sum()) * self._unit

    def routing(self) -> Routing:
        paths, ratios = self._task.paths, self.groups.ratio
        if self._is_listed:
            return (
                ExplicitRouting(paths.explicit(), ratios.copy())
                if paths.is_listed
                else paths.routing(ratios)
            )
        return paths.routing_of(self.listing(ratios > 0), isinstance(self._task.demand, DemandList))

    def widen(self, prices: FloatArray, is_over: BoolArray) -> IntArray:
        """Over all routes, offer cheaper ones to the pairs that cross a link that `is_over`.

        Return the new places of the paths that there were.
        """
        some, volume = self.listing(np.ones(len(self.groups.ratio), bool)), self.groups.volume
        first_path = some.grouped()[1]
        is_due = np.logical_or.reduceat(
            along(some.paths, is_over) * some.ratios > 0, first_path[:-1]
        )
        known = np.minimum.reduceat(along(some.paths, prices), first_path[:-1]) * (
            is_due & (volume > 0)
        )
        task, hops = self._task, len(some.paths.hops) / len(some.ratios)
        network = task.paths.network
        asked = Asked(prices, known, volume, network.capacity / network.capacity_unit, hops)
        aim = OFFERS_PER_LINK * network.n_links + _OFFERS_PER_PAIR * len(self.pairs)
        offers = search_for(task.paths, self.pairs, task.progress, aim, _OTHERS)(asked).offers
        new = SomePairs(self.pairs[offers.owner], offers.paths, np.zeros(len(offers.owner)))
        self._lay_out(summed(some, new))
        return ranges(starts := self.groups.first_path[:-1], starts + np.diff(first_path))[0]
