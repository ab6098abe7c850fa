"""A preference on two-hop paths or all routes: list a few paths, and search for cheaper."""

import numpy as np

from ssdo.arrays import BoolArray, FloatArray
from ssdo.engine.columns.base import require_room
from ssdo.engine.market.allocation import Allocation
from ssdo.engine.market.searching import Searcher, at_home, nudges, shortened, with_offers
from ssdo.engine.market.working_set import Regrets
from ssdo.engine.preference.base import PreferenceEngine
from ssdo.model.demand_list import DemandList
from ssdo.paths.base import Routing
from ssdo.paths.explicit import ExplicitPaths
from ssdo.paths.sequences import Sequences, along, taken
from ssdo.paths.some_pairs import SomePairs, summed
from ssdo.problems.preferences import Preference, Short, Steady
from ssdo.tasks.task import Task

_NUDGES = 0.1  # They come to this share of the gap, which the bound may lose.
_SECONDS_PER_HOP = 1.5e-7  # of the start, to list the homes and then to write and score a result


class GeneratedPreference(PreferenceEngine):
    """A lot is what a pair has on one path at home. It has the paths that it has been offered."""

    name = "preference columns"

    @staticmethod
    def suits(task: Task) -> bool:
        return isinstance(task.objective, Preference) and not isinstance(task.paths, ExplicitPaths)

    def fixed_seconds(self, start: Routing) -> float:
        return _SECONDS_PER_HOP * start.hop_count

    def find_homes(self) -> FloatArray:
        task, wanted, network = self.task, self.task.objective, self.task.paths.network
        require_room(network, task.demand)
        self._demand = demand = DemandList.of(task.demand)
        self._is_sparse = isinstance(task.demand, DemandList)
        if isinstance(wanted, Steady):
            pairs = np.union1d(wanted.before.stated_pairs, demand.pairs)
            self._homes = wanted.before.in_use(pairs)
        else:
            assert isinstance(wanted, Short)
            pairs = demand.pairs if self._is_sparse else np.flatnonzero(task.paths.counts)
            self._homes = task.paths.shortest_routing().in_use(pairs)
            if np.ptp(wanted.lengths):
                self._homes = shortened(task, self._homes, wanted.lengths)
        return self._homes.load(demand, network.n_links)

    def open(self, is_over: BoolArray) -> None:
        homes, wanted = self._homes, self.task.objective
        volume = self._demand.at(homes.pair_of) * homes.ratios / self.unit
        self._lots = lots = np.flatnonzero(volume)
        self.allocation = at_home(taken(homes.paths, lots), volume[lots])
        self._searcher = Searcher(self.task, homes.pair_of[lots], volume[lots], others=0)
        # A new path costs a lot the lengths of its links, less the offset.
        self._lengths, self._offset = np.zeros(len(is_over)), np.full(len(lots), -1.0)
        if isinstance(wanted, Short):
            self._lengths = wanted.lengths / self.cost_unit
            self._offset = self.allocation.along_paths(self._lengths)
        self.set_market(np.arange(len(is_over)), self.home_load / self.unit, np.zeros(len(is_over)))

    def price(self) -> Regrets:
        market, own = self.market, self.allocation
        prices = market.prices
        if prices.any():
            scale = self.total or float((own.flow * own.along_paths(prices).clip(max=1)).sum())
            prices = prices + nudges(market, _NUDGES * min(market.gap, 1.0) * scale)
        found = self.regrets(prices)
        known, paid = found.least + self._offset, found.paid + self._offset * own.volume
        homeless = own.volume * np.minimum(market.gap, 1.0)
        priced, offers = self._searcher.search(own, prices + self._lengths, known, paid, homeless)
        if self.task.progress.expired:  # Some lots may have been passed over.
            return found
        self.offer(self.regret(found) + priced.savings, prices)
        lengths = along(offers.paths, self._lengths)
        costs = np.maximum(lengths - self._offset[offers.owner], 0.0)
        # No search would offer a home again at its own cost, so it stays.
        found.path_price[own.first_path[:-1]] = 0.0
        self.allocation = with_offers(own, found, offers, costs)
        return self.regrets(market.prices)

    def result(self, own: Allocation | None, start_share: float) -> Routing:
        some, wanted = self._homes, self.task.objective
        if own is None and isinstance(wanted, Steady):
            return wanted.before
        if own is not None:
            used = np.flatnonzero(own.flow)
            owner = np.repeat(np.arange(len(own.volume)), np.diff(own.first_path))[used]
            totals = np.bincount(owner, own.flow[used])
            ratios = some.ratios[self._lots][owner] * (own.flow[used] / totals[owner])
            paths = taken(Sequences(own.first_hop.view(np.int32), own.hops.view(np.int32)), used)
            idle = np.setdiff1d(np.arange(len(some.ratios)), self._lots)
            parts = [SomePairs(some.pair_of[self._lots][owner], paths, ratios * (1 - start_share))]
            if start_share:
                assert self._start.routing
                start = self._start.routing.in_use(self._demand.pairs)
                parts.append(start._replace(ratios=start.ratios * start_share))
            some = summed(
                *parts, SomePairs(some.pair_of[idle], taken(some.paths, idle), some.ratios[idle])
            )
        return self.task.paths.routing_of(some, self._is_sparse)
