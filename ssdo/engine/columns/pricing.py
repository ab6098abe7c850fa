"""A pricing pass: the search for cheaper routes, cut into pieces for the threads."""

import math
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np

from ssdo.arrays import IntArray
from ssdo.engine.columns.any_route import room_for_block, search_any
from ssdo.engine.columns.few_hops import room_for_labels, search_within
from ssdo.engine.columns.offers import Found, Prices, Tally
from ssdo.engine.columns.pool import Flows, Offers, Pairs
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.graph import Graph, shortest_trees
from ssdo.paths.sequences import Sequences
from ssdo.runtime.handles import handle
from ssdo.runtime.lanes import WIDTH
from ssdo.runtime.threads import spans, thread_map
from ssdo.tasks.progress import Progress

# A piece has about this many sources × links: enough to pay for a thread, and few enough that the
# clock is read often.
_PIECE = 1_000_000
# A pass aims to offer this many paths for each link, and for this share of the pairs. More make
# rounds dearer, and fewer make more of them.
_OFFERS_PER_LINK, _OFFERS_PER_PAIR = 6.0, 0.005
_WORTHWHILE, _LEAST_WORTHWHILE, _MOST_WORTHWHILE = 1.5, 0.02, 4.0  # See `Tally`.
_LEAST_BLOCKS = 2  # With fewer in a piece, more lanes stay empty.
# A piece has room for this many paths for each of its pairs and the last links that a target has on
# average, each as long as this many of the pool's. What does not fit waits for the next pass.
_PATHS_PER_PAIR, _STRETCH = 2, 3

_State: TypeAlias = tuple[Graph, Pairs, Flows | None, Prices]  # as handles


class Priced(NamedTuple):
    """What a pass has found."""

    bill: float  # no more than the demand would pay on its cheapest routes
    savings: float  # of the new routes, over the cheapest paths that their pairs have
    offers: list[Offers]
    n_paying: int  # pairs
    work: int
    surplus: float  # what the demand would gain on them, if a unit were worth one


class Pricer:
    """The pieces depend on the demand alone, so that the thread count changes nothing."""

    def __init__(
        self,
        routes: AllPaths,
        pairs: Pairs,
        progress: Progress,
        offers_per_pair: float = _OFFERS_PER_PAIR,
        most_others: int = 0,
    ) -> None:
        self._routes, self._pairs, self._progress = routes, pairs, progress
        self._most_others = most_others
        network, self._graph = routes.network, handle(routes.graph)
        sources = np.flatnonzero(np.diff(pairs.first_pair))
        n_blocks = -(-len(sources) // WIDTH)
        count = min(len(sources) * network.n_links // _PIECE, n_blocks // _LEAST_BLOCKS)
        firsts = [sources[low * WIDTH] for low, _ in spans(n_blocks, count + count % 2)]
        self._pieces = list(zip(firsts, [*firsts[1:], network.n_nodes], strict=True))
        n_pairs = len(pairs.volume)
        self._aim = _OFFERS_PER_LINK * network.n_links + offers_per_pair * n_pairs
        self._worthwhile = _WORTHWHILE if n_pairs > self._aim else _LEAST_WORTHWHILE
        self._order = _end_to_end(routes)

    def search(self, prices: Prices, flows: Flows | None, length: float) -> Priced:
        """`flows` are a pool's, as a handle, and `length` is the mean hops of the paths so far.

        Once time is up, the pieces that are left count as paying nothing.
        """
        state = self._graph, handle(self._pairs), flows, handle(prices)
        pieces = thread_map(lambda piece: self._search(state, length, *piece), self._pieces)
        bills, savings, offers, paying, work, surplus = zip(*pieces, strict=True)
        count = min(sum(len(each.owner) for each in chain(*offers)), sum(paying))
        steered = self._worthwhile * math.sqrt(max(count / self._aim, 0.25))
        self._worthwhile = min(max(steered, _LEAST_WORTHWHILE), _MOST_WORTHWHILE)
        return Priced(
            sum(bills), sum(savings), [*chain(*offers)], sum(paying), sum(work), sum(surplus)
        )

    def _search(self, state: _State, length: float, low: int, high: int) -> Priced:
        first_pair, routes, tally = self._pairs.first_pair, self._routes, Tally.zeros()
        size, n_links = routes.network.n_nodes, routes.network.n_links
        tally.low, tally.high = low, low if self._progress.expired else high
        tally.n_nodes, tally.slack, tally.worthwhile = size, routes.slack, self._worthwhile
        tally.most_others = self._most_others
        n_pairs = first_pair[high] - first_pair[low]
        tally.most_paths = _PATHS_PER_PAIR * (n_pairs + (high - low) * n_links // size)
        tally.most_hops = int(_STRETCH * length * tally.most_paths) + size
        counts = tally.most_paths, tally.most_paths + 1, tally.most_hops
        found = Found._make(np.empty(count, np.int32) for count in counts)
        found.first_hop[0] = 0
        if routes.slack == size:
            search_any(*state, handle(room_for_block(self._order)), handle(found), tally)
        else:
            search_within(*state, handle(room_for_labels(size, routes.slack)), handle(found), tally)
        first_hop = found.first_hop[: tally.n_paths + 1].copy()
        paths = Sequences(first_hop, found.hops[: first_hop[-1]].copy())
        offers = Offers(found.owner[: tally.n_paths].copy(), paths)
        counted = int(tally.n_paying), int(tally.work)
        return Priced(
            float(tally.bill), float(tally.savings), [offers], *counted, float(tally.surplus)
        )


def _end_to_end(routes: AllPaths) -> IntArray:
    """Order the nodes by their hops from one that is far from another, and so near one end."""
    depth: IntArray = np.zeros(1, np.int32)
    for _ in range(3):
        depth = shortest_trees(routes.network, np.array([depth.argmax()])).depth
    return np.argsort(depth, kind="stable").astype(np.int32)
