"""A preference on listed paths. Only lots whose homes cross a link with a price take part."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.engine.market.allocation import Allocation
from ssdo.engine.market.working_set import Regrets
from ssdo.engine.preference.base import PreferenceEngine
from ssdo.engine.preference.homes import Homes
from ssdo.paths.base import Routing
from ssdo.paths.bundles import Bundles
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.paths.explicit_layout import PathArrays, path_arrays, ranges
from ssdo.paths.sequences import Sequences, joined, taken
from ssdo.problems.preferences import Preference
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle
from ssdo.tasks.task import Task

_WATCHED = 0.9  # Links above this share of the limit are watched too, which spares later scans.
_ROUNDING = 1e-13  # No pair is split for this share of a volume.


class _Lots(NamedTuple):
    """A lot is what a bundle has on one of its paths, the `home`."""

    bundle: IntArray
    home: IntArray


class ListedPreference(PreferenceEngine):
    """Each lot has all of its bundle's paths. Later lots are added at the end."""

    name = "preference"

    @staticmethod
    def suits(task: Task) -> bool:
        return isinstance(task.objective, Preference) and isinstance(task.paths, ExplicitPaths)

    def find_homes(self) -> FloatArray:
        self._paths = self.task.paths.explicit()
        self._homes = homes = Homes(self._paths, self.task.objective)
        self._bundles, self._home = homes.bundles, homes.routing
        return homes.routing.load(self.task.matrix)

    def open(self, is_over: BoolArray) -> None:
        network, self._waiting = self._paths.network, self._homes.volumes(self.task.matrix)
        self._is_watched = np.zeros(network.n_links, bool)
        self._place = np.full(network.n_links, -1, np.int32)  # among the market's links
        none, start = np.empty(0, np.uint32), np.zeros(1, np.uint32)
        self.allocation = Allocation.idle(PathArrays(start, start, none), np.empty(0))
        self.links, self._lots = np.empty(0, np.int64), _Lots(none, none)
        self._watch(np.flatnonzero(is_over))

    def _watch(self, links: IntArray) -> None:
        """Take in the lots whose homes cross these of the network's links, and their links."""
        self._is_watched[links], market, old = True, self.market, self.allocation
        every = self._bundles.paths
        found = _Lots(*np.empty((2, len(self._waiting)), np.uint32))
        count = _crossing(every, self._waiting, self._is_watched, handle(found))
        lots = _Lots(found.bundle[:count], found.home[:count])
        volume, self._waiting[lots.home] = self._waiting[lots.home] / self.unit, 0.0
        chosen, owner = ranges(every.first_path[lots.bundle], every.first_path[lots.bundle + 1])
        paths = taken(Sequences(every.first_hop.view(np.int32), every.hops.view(np.int32)), chosen)

        is_new = np.zeros(len(self._place), bool)
        is_new[paths.hops] = is_new[links] = True
        is_new[self.links] = False
        added = np.flatnonzero(is_new)
        self._place[added] = len(self.links) + np.arange(len(added))
        paths.hops[:] = self._place[paths.hops]
        load = np.append(self.utilization * market.capacity, self.home_load[added] / self.unit)
        self.set_market(np.append(self.links, added), load, np.append(market.prices, 0.0 * added))

        is_home = chosen == lots.home[owner]
        cost = self._homes.costs(chosen, lots.home[owner])
        first_path = np.append(old.first_path, len(old.flow) + np.bincount(owner).cumsum())
        both = joined([Sequences(old.first_hop.view(np.int32), old.hops.view(np.int32)), paths])
        fresh = volume, 0.0 * volume, volume[owner] * is_home, cost / self.cost_unit
        columns = map(np.append, old[3:], fresh)
        self.allocation = Allocation(*path_arrays(first_path, *both), *columns)
        self._lots = _Lots(*map(np.append, self._lots, lots))

    def price(self) -> Regrets:
        is_unwatched = ~self._is_watched[self.links]
        if self.market.prices[is_unwatched].any():
            is_near = (self.utilization > _WATCHED) | (self.market.prices > 0)
            self._watch(self.links[is_unwatched & is_near])
        found = self.regrets(prices := self.market.prices)
        self.offer(self.regret(found), prices)
        return found

    def result(self, own: Allocation | None, start_share: float) -> Routing:
        if own is None:
            return self._home
        home, ratios = self._home.ratios, self._home.ratios.copy()
        given = handle(self._bundles), handle(self._lots), handle(own), len(own.volume)
        volumes = self.task.matrix.ravel() / self.unit
        _pour(*given, self._paths.arrays.first_path, volumes, home, ratios)
        if start_share:
            assert self._start.routing
            ratios += start_share * (self._start.routing.ratios - ratios)
        return ExplicitRouting(self._paths, ratios)


@lean_kernel
def _crossing(paths: PathArrays, volume: FloatArray, is_marked: BoolArray, found: _Lots) -> int:
    count = 0
    for owner in range(len(paths.first_path) - 1):
        for path in range(paths.first_path[owner], paths.first_path[owner + 1]):
            if volume[path] > 0:
                for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
                    if is_marked[paths.hops[hop]]:
                        found.bundle[count], found.home[count], count = owner, path, count + 1
                        break
    return count


@lean_kernel
def _pour(
    bundles: Bundles,
    lots: _Lots,
    own: Allocation,
    n_lots: int,
    first_path: IntArray,
    demand: FloatArray,
    before: FloatArray,
    ratios: FloatArray,
) -> None:
    """Move a lot's pairs one after another, each wholly if it fits, so that few are changed."""
    for lot in range(n_lots):
        owner, first = lots.bundle[lot], np.int64(own.first_path[lot])
        home = np.int64(lots.home[lot]) - np.int64(bundles.paths.first_path[owner])
        member, end = np.int64(bundles.members.start[owner]), bundles.members.start[owner + 1]
        taken_share = 0.0  # of the present member's demand
        for place in range(np.int64(own.first_path[lot + 1]) - first):
            left = own.flow[first + place] if place != home else 0.0
            while left > 0 and member < end:
                pair = bundles.members.items[member]
                path = np.int64(first_path[pair])
                share = before[path + home] - taken_share if demand[pair] > 0 else 0.0
                if left < share * demand[pair] * (1 - _ROUNDING):
                    share, left = left / demand[pair], 0.0
                    taken_share += share
                else:
                    left -= share * demand[pair]
                    left = left if left > _ROUNDING * own.volume[lot] else 0.0
                    member, taken_share = member + 1, 0.0
                ratios[path + place] += share
                rest = ratios[path + home] - share
                ratios[path + home] = rest if rest > _ROUNDING * share else 0.0
