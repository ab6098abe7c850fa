"""The most traffic on two-hop paths or all routes: list a few paths, and search for cheaper."""

from typing import NamedTuple

import numpy as np

from ssdo.algorithms.plus.admission.allocation import Allocation, AlongPaths
from ssdo.algorithms.plus.admission.base import AdmissionEngine
from ssdo.algorithms.plus.admission.market import Quote
from ssdo.algorithms.plus.admission.two_hop_search import TwoHopSearch
from ssdo.algorithms.plus.admission.working_set import Regrets
from ssdo.algorithms.plus.columns.base import nudges_for, require_room
from ssdo.algorithms.plus.columns.offers import Prices
from ssdo.algorithms.plus.columns.pool import Offers, pairs_of
from ssdo.algorithms.plus.columns.pricing import Pricer
from ssdo.algorithms.plus.driver import drive
from ssdo.algorithms.plus.engine import Task
from ssdo.algorithms.shared.outcome import Start
from ssdo.algorithms.shared.progress import Progress, quiet
from ssdo.arrays import FloatArray, IntArray
from ssdo.demand_list import Demand, DemandList, as_matrix
from ssdo.objectives.throughput import Throughput
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import Routing
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.explicit_layout import path_arrays
from ssdo.paths.partial import PartialRouting, completed, listed_pairs
from ssdo.paths.sequences import Sequences, blank, joined
from ssdo.paths.some_pairs import SomePairs
from ssdo.paths.two_hop import TwoHopPaths, TwoHopRouting
from ssdo.paths.two_hop_listing import listed_in_use, routing_of
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle

_NUDGES = 0.1  # They come to this share of the gap, which the bound may lose.
_OFFERS_PER_PAIR = 0.05  # A search aims to offer paths to this share of the pairs.
# A search is due once the gap on the listed paths is under this share of the whole, or after so
# many rounds. Sooner finds paths that sweeps then have no time to try.
_LACKING, _MOST_ROUNDS = 0.5, 4
# A pair is offered as many two-hop paths as it has, or this many for each widest link's worth that
# it drops. Over all routes, one that would fill its cheapest is offered up to so many others.
_SPREAD, _OTHERS = 4.0, 3
_KEPT = 0.3  # An unused path stays listed if it costs at most this more than its pair's cheapest.
_DENSE = 0.5  # With links between this share of the pairs, all routes begin with two-hop paths.


class GeneratedAdmission(AdmissionEngine):
    """The allocation has the pairs with demand, and the paths that they have been offered."""

    name = "admission columns"

    @staticmethod
    def suits(task: Task) -> bool:
        is_unlisted = isinstance(task.paths, TwoHopPaths | AllPaths)
        return type(task.objective) is Throughput and is_unlisted

    def __init__(self, task: Task, start: Start) -> None:
        paths, network = task.paths, task.paths.network
        is_dense = network.n_links > _DENSE * network.n_nodes**2
        if is_dense and isinstance(paths, AllPaths) and paths.extra_hops != 0 and not start.routing:
            start = _from_two_hops(task)
        began = task.progress.seconds
        self._demand = demand = DemandList.of(task.demand)
        if isinstance(paths, TwoHopPaths):
            assert isinstance(start.routing, TwoHopRouting | None)
            some = listed_in_use(start.routing or paths.shortest_routing(), demand.pairs)
        else:
            assert isinstance(start.routing, ExplicitRouting | None)
            require_room(network, task.demand)
            some = listed_pairs(start.routing).including(network, demand.pairs)
            if len(some.ratios) > len(demand.pairs):
                some = some.only(np.flatnonzero(demand.at(some.pair_of)))
        sent = demand if start.admitted is None else DemandList.of(start.admitted)
        routed = (sent.at(demand.pairs), some.ratios) if start.routing else None
        arrays = path_arrays(some.grouped()[1], *some.paths)
        self._begin(task, start, arrays, demand.volumes, routed)
        self._pairs = pairs_of(demand.pairs, self.allocation.volume, network.n_nodes)
        self._searcher: TwoHopSearch | Pricer
        if isinstance(paths, AllPaths):
            self._searcher = Pricer(paths, self._pairs, task.progress, _OFFERS_PER_PAIR, _OTHERS)
        else:
            self._searcher = TwoHopSearch(network, self._pairs, task.progress)
        self._searched_at = 0.0
        task.progress.reserve(task.progress.seconds - began)  # Finishing takes about as long.

    def along(self, allocation: Allocation) -> AlongPaths:
        return allocation.along_paths

    def price(self, prices: FloatArray, is_trial: bool = False) -> Quote:
        market, allocation = self.market, self.allocation
        quote = market.quote(allocation, allocation.along_paths, prices)
        if is_trial:
            self._search(quote, 0.0)
            return quote
        score = self.score / self._unit
        is_lacking = quote.bound - score < _LACKING * (self.bound - self.score) / self._unit
        is_due = is_lacking or market.takes_steps or self.rounds >= self._searched_at + _MOST_ROUNDS
        if not (is_due and quote.prices.any()):
            return quote
        self._searched_at = self.rounds
        offers = self._search(quote, _NUDGES * min(market.gap, 1.0) * score)
        if not len(offers.owner) or self.is_proven or self._task.progress.expired:
            return quote
        self.allocation = allocation = _with_offers(allocation, quote.regrets, offers, _KEPT)
        path_price = allocation.along_paths(market.prices)
        return quote._replace(regrets=market.regrets(allocation, path_price))

    def _search(self, quote: Quote, all_nudges: float) -> Offers:
        """Return the paths that are cheaper than any of their pair's, and take the bound."""
        market, allocation = self.market, self.allocation
        inverse = market.links.inverse_capacity
        # Without the dice, all pairs would be offered the same few of the links that are free.
        nudges = nudges_for(market.links.shifted_util, inverse, all_nudges)
        cost = quote.prices + nudges * inverse * market.random.uniform(0.5, 1.5, len(inverse))
        self._pairs.known[:], self._pairs.paid[:] = quote.regrets.least, quote.regrets.paid
        if isinstance(self._searcher, TwoHopSearch):
            wanted = np.minimum(_SPREAD * allocation.dropped, self._demand.n_nodes).astype(np.int64)
            most = np.maximum(np.diff(allocation.first_path), wanted)
            found = self._searcher.search(cost, most)
        else:
            length = len(allocation.hops) / len(allocation.flow)
            found = self._searcher.search(Prices(cost, cost, 1 / inverse), None, length)
        if not self._task.progress.expired:  # or some pairs may have been passed over
            self.offer(found.surplus + float((cost * market.capacity).sum()), cost)
        owners = np.concatenate([each.owner for each in found.offers])
        return Offers(owners, joined([each.paths for each in found.offers]))

    def result(self, own: Allocation) -> tuple[Routing, Demand]:
        paths, demand, (sent, ratios) = self._task.paths, self._demand, own.splits()
        admitted = DemandList(demand.n_nodes, demand.pairs, sent).where(sent > 0)
        counts, listed = np.diff(own.first_path), (each.view(np.int32) for each in own[1:3])
        some = SomePairs(np.repeat(demand.pairs, counts), Sequences(*listed), ratios)
        some = some.only(np.flatnonzero(own.flow))
        if isinstance(paths, TwoHopPaths):
            return routing_of(paths, some), as_matrix(admitted)
        if isinstance(self._task.demand, DemandList):
            return PartialRouting.of(paths.network, some), admitted
        return completed(paths.network, some), as_matrix(admitted)


def _from_two_hops(task: Task) -> Start:
    """Return the optimum on two-hop paths, whose prices often prove it for all routes too.

    A search of all routes finds only a few of a source's cheap links at a time.
    """
    paths = TwoHopPaths(task.paths.network)
    if not (demand := paths.routable(task.demand)).any():
        return Start()
    with quiet():
        progress = Progress(task.progress.left, task.objective)
    inner = task._replace(paths=paths, demand=demand, progress=progress)
    found, _ = drive(inner, Start(), [GeneratedAdmission])
    assert isinstance(found.routing, TwoHopRouting)
    some = listed_in_use(found.routing, DemandList.of(demand).pairs)
    return Start(PartialRouting.of(paths.network, some), found.prices, admitted=found.admitted)


class _Fresh(NamedTuple):
    """Room for the paths of an allocation that takes in more."""

    first_path: IntArray
    paths: Sequences
    flow: FloatArray


def _with_offers(old: Allocation, found: Regrets, offers: Offers, margin: float) -> Allocation:
    """Return `old` with the new paths, and without the unused ones that are out of play."""
    lengths = np.append(np.diff(old.first_hop), np.diff(offers.paths.first_hop))
    new = _Fresh(np.empty_like(old.first_path), blank(lengths), np.empty(len(lengths)))
    given = handle(old), handle(found), offers.owner, handle(offers.paths)
    count = _merge(*given, handle(new), len(old.volume), margin)
    first_hop = new.paths.first_hop[: count + 1]
    paths = path_arrays(new.first_path, first_hop, new.paths.hops[: first_hop[-1]])
    return Allocation(*paths, old.volume, old.dropped, new.flow[:count])


@lean_kernel
def _merge(
    old: Allocation,
    found: Regrets,
    owner: IntArray,
    offered: Sequences,
    new: _Fresh,
    n_pairs: int,
    margin: float,
) -> int:
    count = end = entry = new.first_path[0] = 0
    for pair in range(n_pairs):
        highest, last = found.least[pair] + margin, old.first_path[pair + 1]
        for path in range(old.first_path[pair], last):
            is_only = path + 1 == last and count == new.first_path[pair]
            if old.flow[path] > 0 or found.path_price[path] <= highest or is_only:
                for hop in range(old.first_hop[path], old.first_hop[path + 1]):
                    new.paths.hops[end], end = old.hops[hop], end + 1
                new.flow[count], new.paths.first_hop[count + 1] = old.flow[path], end
                count += 1
        while entry < len(owner) and owner[entry] == pair:
            for hop in range(offered.first_hop[entry], offered.first_hop[entry + 1]):
                new.paths.hops[end], end = offered.hops[hop], end + 1
            new.flow[count], new.paths.first_hop[count + 1] = 0.0, end
            count, entry = count + 1, entry + 1
        new.first_path[pair + 1] = count
    return count
