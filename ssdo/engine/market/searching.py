"""Where paths are not listed: search for cheaper ones, and take them into an allocation."""

from typing import Any, NamedTuple, cast

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.engine.columns.base import nudges_for
from ssdo.engine.columns.offers import Prices
from ssdo.engine.columns.pool import Offers, pairs_of
from ssdo.engine.columns.pricing import Priced, Pricer
from ssdo.engine.market.allocation import Allocation
from ssdo.engine.market.market import Market
from ssdo.engine.market.two_hop_search import TwoHopSearch
from ssdo.engine.market.working_set import Regrets
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.explicit_layout import path_arrays
from ssdo.paths.sequences import Sequences, blank, joined, taken
from ssdo.paths.some_pairs import SomePairs
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle
from ssdo.tasks.progress import Progress
from ssdo.tasks.task import Task

_OFFERS_PER_PAIR = 0.05  # A search aims to offer paths to this share of the pairs.
# A pair is offered as many two-hop paths as it has, or this many for each widest link's worth that
# it must move. Over all routes, one that would fill its cheapest is offered up to so many others.
_SPREAD, _OTHERS = 4.0, 3
_KEPT = 0.3  # An unused path stays listed if it costs at most this more than its pair's cheapest.
_FAR = 1e30  # Any route is shorter than this many mean links.


class Searcher:
    """It serves the ascending pair `numbers`, which may repeat. A widest link holds one `volume`.

    With no `others`, a pair that would fill its cheapest route is offered one by each last link.
    """

    def __init__(
        self,
        task: Task,
        numbers: IntArray,
        volume: FloatArray,
        others: int = _OTHERS,
        share: float = _OFFERS_PER_PAIR,
    ) -> None:
        self._network = network = task.paths.network
        self._pairs = pairs = pairs_of(numbers, volume, network.n_nodes)
        self._search: TwoHopSearch | Pricer
        if isinstance(task.paths, AllPaths):
            self._search = Pricer(task.paths, pairs, task.progress, share, others)
        else:
            self._search = TwoHopSearch(cast(Any, task.paths), pairs, task.progress)

    def search(
        self,
        allocation: Allocation,
        cost: FloatArray,
        known: FloatArray,
        paid: FloatArray,
        homeless: FloatArray,
    ) -> tuple[Priced, Offers]:
        """Offer paths whose links `cost` less than `known`. `homeless` is what a pair must move."""
        self._pairs.known[:], self._pairs.paid[:] = known, paid
        if isinstance(self._search, TwoHopSearch):
            wanted = np.minimum(_SPREAD * homeless, self._network.n_nodes).astype(np.int64)
            found = self._search.search(cost, np.maximum(np.diff(allocation.first_path), wanted))
        else:
            with np.errstate(divide="ignore"):
                prices = Prices(cost, cost, 1 / self._network.inverse_capacity)
            found = self._search.search(prices, None, len(allocation.hops) / len(allocation.flow))
        owners = np.concatenate([each.owner for each in found.offers])
        return found, Offers(owners, joined([each.paths for each in found.offers]))


def at_home(homes: Sequences, volume: FloatArray) -> Allocation:
    paths = path_arrays(np.arange(len(volume) + 1), *homes)
    return Allocation.split(paths, volume, volume, np.ones(len(volume)))


def shortened(task: Task, some: SomePairs, lengths: FloatArray) -> SomePairs:
    """Return a shortest route by `lengths` for each of the pairs, which have one path each."""
    ones, paths = np.ones(len(some.ratios)), some.paths
    searcher = Searcher(task._replace(progress=Progress()), some.pair_of, ones, 1, 1.0)
    known = np.full(len(ones), _FAR)
    while known.any():  # A search may not have room for them all.
        given = at_home(paths, ones), lengths / lengths.mean(), known, known, 0 * ones
        offers = searcher.search(*given)[1]
        owners, first = np.unique(offers.owner, return_index=True)
        chosen = np.arange(len(ones))
        chosen[owners], known[owners] = len(ones) + first, 0.0
        paths = taken(joined([paths, offers.paths]), chosen)
    return some._replace(paths=paths)


def nudges(market: Market, total: float) -> FloatArray:
    """Return small prices that send ties to spare room. The links' limits pay `total` for them."""
    inverse = market.links.inverse_capacity
    # Without the dice, all pairs would be offered the same few of the links that are free.
    dice = market.random.uniform(0.5, 1.5, len(inverse))
    return nudges_for(market.links.shifted_util, inverse, total) * inverse * dice


class _Fresh(NamedTuple):
    """Room for the paths of an allocation that takes in more."""

    first_path: IntArray
    paths: Sequences
    flow: FloatArray
    cost: FloatArray


def with_offers(
    old: Allocation, found: Regrets, offers: Offers, costs: FloatArray | None = None
) -> Allocation:
    """Return `old` with the new paths, and without the unused ones that are out of play."""
    lengths = np.append(np.diff(old.first_hop), np.diff(offers.paths.first_hop))
    new = _Fresh(np.empty_like(old.first_path), blank(lengths), *np.empty((2, len(lengths))))
    costs = np.zeros(len(offers.owner)) if costs is None else costs
    given = handle(old), handle(found), offers.owner, handle(offers.paths), costs
    count = _merge(*given, handle(new), len(old.volume))
    first_hop = new.paths.first_hop[: count + 1]
    paths = path_arrays(new.first_path, first_hop, new.paths.hops[: first_hop[-1]])
    return Allocation(*paths, old.volume, old.dropped, new.flow[:count], new.cost[:count])


@lean_kernel
def _merge(
    old: Allocation,
    found: Regrets,
    owner: IntArray,
    offered: Sequences,
    costs: FloatArray,
    new: _Fresh,
    n_pairs: int,
) -> int:
    count = end = entry = new.first_path[0] = 0
    for pair in range(n_pairs):
        highest = found.least[pair] + _KEPT * max(found.least[pair], 1.0)
        last = old.first_path[pair + 1]
        for path in range(old.first_path[pair], last):
            is_only = path + 1 == last and count == new.first_path[pair]
            if old.flow[path] > 0 or found.path_price[path] <= highest or is_only:
                for hop in range(old.first_hop[path], old.first_hop[path + 1]):
                    new.paths.hops[end], end = old.hops[hop], end + 1
                new.flow[count], new.paths.first_hop[count + 1] = old.flow[path], end
                new.cost[count], count = old.cost[path], count + 1
        while entry < len(owner) and owner[entry] == pair:
            for hop in range(offered.first_hop[entry], offered.first_hop[entry + 1]):
                new.paths.hops[end], end = offered.hops[hop], end + 1
            new.flow[count], new.paths.first_hop[count + 1] = 0.0, end
            new.cost[count], count, entry = costs[entry], count + 1, entry + 1
        new.first_path[pair + 1] = count
    return count
