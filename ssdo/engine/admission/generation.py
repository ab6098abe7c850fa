"""The most traffic on two-hop paths or all routes: list a few paths, and search for cheaper."""

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.admission.base import AdmissionEngine
from ssdo.engine.admission.quotes import Quote
from ssdo.engine.columns.base import require_room
from ssdo.engine.columns.pool import Offers
from ssdo.engine.driver import drive
from ssdo.engine.market.allocation import Allocation, AlongPaths
from ssdo.engine.market.searching import Searcher, nudges, with_offers
from ssdo.model.demand_list import Demand, DemandList, as_matrix
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import Routing
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.explicit_layout import path_arrays
from ssdo.paths.partial import PartialRouting
from ssdo.paths.sequences import Sequences
from ssdo.paths.some_pairs import NO_PAIRS, SomePairs
from ssdo.paths.two_hop import TwoHopPaths, TwoHopRouting
from ssdo.problems.throughput import Throughput
from ssdo.tasks.outcome import Start
from ssdo.tasks.progress import Progress, quiet
from ssdo.tasks.task import Task

_NUDGES = 0.1  # They come to this share of the gap, which the bound may lose.
# A search is due once the gap on the listed paths is under this share of the whole, or after so
# many rounds. Sooner finds paths that sweeps then have no time to try.
_LACKING, _MOST_ROUNDS = 0.5, 4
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
        is_dense = network.n_links > _DENSE * network.n_nodes**2 and not network.no_transit
        if is_dense and isinstance(paths, AllPaths) and paths.extra_hops != 0 and not start.routing:
            start = _from_two_hops(task)
        began = task.progress.seconds
        self._demand = demand = DemandList.of(task.demand)
        if isinstance(paths, TwoHopPaths):
            assert isinstance(start.routing, TwoHopRouting | None)
            some = (start.routing or paths.shortest_routing()).in_use(demand.pairs)
        else:
            assert isinstance(start.routing, ExplicitRouting | None)
            require_room(network, task.demand)
            some = (start.routing.stated() if start.routing else NO_PAIRS).including(
                network, demand.pairs
            )
            if len(some.ratios) > len(demand.pairs):
                some = some.only(np.flatnonzero(demand.at(some.pair_of)))
        sent = demand if start.admitted is None else DemandList.of(start.admitted)
        routed = (sent.at(demand.pairs), some.ratios) if start.routing else None
        arrays = path_arrays(some.grouped()[1], *some.paths)
        self._begin(task, start, arrays, demand.volumes, routed)
        self._searcher = Searcher(task, demand.pairs, self.allocation.volume)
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
        self.allocation = allocation = with_offers(allocation, quote.regrets, offers)
        path_price = allocation.along_paths(market.prices)
        return quote._replace(regrets=market.regrets(allocation, path_price))

    def _search(self, quote: Quote, all_nudges: float) -> Offers:
        """Return the paths that are cheaper than any of their pair's, and take the bound."""
        market, allocation = self.market, self.allocation
        cost = quote.prices + nudges(market, all_nudges)
        known, paid = quote.regrets.least, quote.regrets.paid
        found, offers = self._searcher.search(allocation, cost, known, paid, allocation.dropped)
        if not self._task.progress.expired:  # or some pairs may have been passed over
            self.offer(found.surplus + float((cost * market.capacity).sum()), cost)
        return offers

    def result(self, own: Allocation) -> tuple[Routing, Demand]:
        paths, demand, (sent, ratios) = self._task.paths, self._demand, own.splits()
        admitted = DemandList(demand.n_nodes, demand.pairs, sent).where(sent > 0)
        counts, listed = np.diff(own.first_path), (each.view(np.int32) for each in own[1:3])
        some = SomePairs(np.repeat(demand.pairs, counts), Sequences(*listed), ratios)
        is_sparse = isinstance(self._task.demand, DemandList)
        routing = paths.routing_of(some.only(np.flatnonzero(own.flow)), is_sparse)
        return routing, admitted if is_sparse else as_matrix(admitted)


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
    some = found.routing.in_use(DemandList.of(demand).pairs)
    return Start(PartialRouting.of(paths.network, some), found.prices, admitted=found.admitted)
