"""A search for cheaper paths than some pairs have, cut into pieces for the threads."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.engine.base import Stuck
from ssdo.engine.oracles.any_route import room_for_block, search_any
from ssdo.engine.oracles.few_hops import room_for_labels, search_within
from ssdo.engine.oracles.few_pairs import search_pairs
from ssdo.engine.oracles.offers import CHEAPER, Found, Tally, Wanted
from ssdo.engine.oracles.shortcuts import NO_SHORTCUTS, customise, hierarchy_of, is_road_like
from ssdo.engine.pool.pool import Offers
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet
from ssdo.paths.corridor import room_for_corridor
from ssdo.paths.graph import shortest_trees
from ssdo.paths.sequences import Sequences, joined, taken
from ssdo.paths.some_pairs import SomePairs
from ssdo.paths.two_hop import TwoHopPaths
from ssdo.paths.two_hop_layout import BARRED
from ssdo.runtime.compiler import kernel, vector_part
from ssdo.runtime.handles import handle
from ssdo.runtime.lanes import WIDTH
from ssdo.runtime.primitives import bits_of, from_bits
from ssdo.runtime.threads import spans, thread_map
from ssdo.tasks.progress import Progress

# A search aims to offer so many paths for each link. More make rounds dearer, and fewer of them.
OFFERS_PER_LINK = 6.0
# A piece has about this many sources × links, or two-hop paths: enough to pay for a thread, and few
# enough that the clock is read often.
_PIECE, _TWO_HOP_PIECE = 1_000_000, 20_000_000
_WORTHWHILE, _LEAST_WORTHWHILE, _MOST_WORTHWHILE = 1.5, 0.02, 4.0  # See `Tally`.
_LEAST_BLOCKS = 2  # With fewer in a piece, more lanes stay empty.
# A piece has room for this many paths for each of its pairs and the last links that a target has on
# average, each as long as this many of the pool's. What does not fit waits for the next search.
_PATHS_PER_PAIR, _STRETCH = 2, 3
# A cost under this share of all may be lost in a sum. Distances then show no way back.
_FELT = 1e-13
_LINKS_PER_TARGET = 4000  # With more for each target of a source, pairs are searched one by one.
_FAR = 1e30  # Any route is shorter than this many mean links.


class Asked(NamedTuple):
    """What one search is for."""

    cost: FloatArray  # of each link
    known: FloatArray  # for each pair: the price to beat, which the search lowers to the cheapest
    volume: FloatArray
    room: FloatArray  # for each link: the flow that would fill it
    mean_hops: float  # of the paths so far
    most: IntArray | None = None  # the paths that each pair may be offered, if not the usual
    rise: FloatArray | None = None  # as for `Wanted`; by default none


class Searched(NamedTuple):
    offers: Offers
    savings: float  # Σ volume × what `known` has fallen by
    work: int


class Search(ABC):
    """It serves some ascending `pairs`. Once time is up, it leaves some out, and proves nothing.

    It will `aim` to offer paths to so many of them. Over all routes, a pair that would fill its
    cheapest is offered up to so many `others`, by other last links. The pieces
    depend on the pairs alone, so that the thread count changes nothing.
    """

    def __init__(
        self, paths: PathSet, pairs: IntArray, progress: Progress, aim: float, others: int
    ) -> None:
        self._paths, self._pairs, self._progress, self._aim = paths, pairs, progress, aim
        self._others = np.full(len(pairs), others, np.int32)

    @abstractmethod
    def __call__(self, asked: Asked) -> Searched: ...


def _joined(pieces: list[Searched]) -> Searched:
    offers, savings, work = zip(*pieces, strict=True)
    owners, paths = zip(*offers, strict=True)
    return Searched(Offers(np.concatenate(owners), joined(paths)), sum(savings), sum(work))


class RouteSearch(Search):
    """Over all routes."""

    _paths: AllPaths

    def __init__(
        self, paths: AllPaths, pairs: IntArray, progress: Progress, aim: float, others: int
    ) -> None:
        super().__init__(paths, pairs, progress, aim, others)
        size, self._graph = paths.network.n_nodes, handle(paths.graph)
        first_pair = np.searchsorted(pairs, np.arange(size + 1) * size)
        sources = np.flatnonzero(counts := np.diff(first_pair))
        rows = np.repeat(np.arange(size, dtype=np.uint32) * np.uint32(size), counts)
        targets = pairs.astype(np.uint32) - rows
        self._groups = sources, np.append(first_pair[sources], len(pairs)), targets
        n_blocks = -(-len(sources) // WIDTH)
        count = min(len(sources) * paths.network.n_links // _PIECE, n_blocks // _LEAST_BLOCKS)
        blocks = spans(n_blocks, count + count % 2)
        self._pieces = [(low * WIDTH, min(high * WIDTH, len(sources))) for low, high in blocks]
        self._worthwhile = _WORTHWHILE if len(pairs) > self._aim else _LEAST_WORTHWHILE
        self._order, self._arcs, self._n_arcs = _end_to_end(paths), NO_SHORTCUTS, 0
        if is_road_like(paths, len(sources)):
            self._arcs = hierarchy_of(paths.network)
        self._arcs_handle = handle(self._arcs)
        is_large = paths.network.n_links > _LINKS_PER_TARGET * len(pairs) / max(len(sources), 1)
        self._has_few_pairs = is_large and paths.slack == size and not len(self._arcs.upper)
        self._goes_by_pairs = False

    def __call__(self, asked: Asked) -> Searched:
        if not asked.cost.min() >= 0:  # The search would go round a loop for ever.
            raise Stuck("its prices have left the positive numbers")
        self._n_arcs = len(self._arcs.upper) * bool(asked.cost.min() > _FELT * asked.cost.sum())
        if self._n_arcs:
            customise(self._arcs_handle, asked.cost, self._paths.network.n_nodes)
        # A pair that fills a link needs the many routes that a tree offers.
        self._goes_by_pairs = self._has_few_pairs and asked.volume.mean() < asked.room.min()
        rise = 0 * asked.cost if asked.rise is None else asked.rise
        others = self._others if asked.most is None else np.maximum(asked.most, self._others)
        of_pairs = asked.volume, asked.known, others.astype(np.int32, copy=False)
        wanted = Wanted(*self._groups, *of_pairs, asked.cost, rise, asked.room)
        found = _joined(thread_map(lambda own: self._piece(wanted, asked, 0, *own), self._pieces))
        count = np.count_nonzero(np.diff(found.offers.owner, prepend=-1))
        steered = self._worthwhile * math.sqrt(max(count / self._aim, 0.25))
        self._worthwhile = min(max(steered, _LEAST_WORTHWHILE), _MOST_WORTHWHILE)
        return found

    def each_alone(self, asked: Asked, costs: Callable[[slice], FloatArray]) -> Searched:
        """Search for each pair by its own link costs, of which `costs` gives some pairs' rows."""
        count, network = len(self._pairs), self._paths.network
        groups = self._pairs // network.n_nodes, np.arange(count + 1), self._groups[2]

        def of_piece(piece: tuple[int, int]) -> Searched:
            own = costs(slice(*piece)).ravel()
            wanted = Wanted(*groups, asked.volume, asked.known, self._others, own, own, asked.room)
            return self._piece(wanted, asked, network.n_links, *piece)

        self._worthwhile = 0.0
        return _joined(thread_map(of_piece, spans(count, count * network.n_links // _PIECE)))

    def _piece(self, wanted: Wanted, asked: Asked, stride: int, low: int, high: int) -> Searched:
        routes, tally = self._paths, Tally.zeros()
        size, n_links = routes.network.n_nodes, routes.network.n_links
        tally.low, tally.high = low, low if self._progress.expired else high
        tally.n_nodes, tally.slack, tally.worthwhile = size, routes.slack, self._worthwhile
        tally.stride, tally.n_arcs = stride, self._n_arcs
        n_pairs = wanted.first_pair[high] - wanted.first_pair[low]
        tally.most_paths = _PATHS_PER_PAIR * (n_pairs + (high - low) * n_links // size)
        tally.most_hops = int(_STRETCH * asked.mean_hops * tally.most_paths) + size
        counts = tally.most_paths, tally.most_paths + 1, tally.most_hops
        found = Found._make(np.empty(count, np.int32) for count in counts)
        found.first_hop[0] = 0
        if self._goes_by_pairs and not stride:
            room, sources = handle(room_for_corridor(size, n_links)), wanted.source
            search_pairs(self._graph, handle(wanted), room, sources, handle(found), tally)
        if routes.slack < size or stride:
            labels = handle(room_for_labels(size, routes.slack))
            search_within(self._graph, handle(wanted), labels, handle(found), tally)
        elif tally.low < tally.high:
            block = handle(room_for_block(self._order))
            wanted = wanted._replace(cost=wanted.cost.copy()) if self._n_arcs else wanted
            search_any(self._graph, self._arcs_handle, handle(wanted), block, handle(found), tally)
        first_hop = found.first_hop[: tally.n_paths + 1].copy()
        paths = Sequences(first_hop, found.hops[: first_hop[-1]].copy())
        offers = Offers(found.owner[: tally.n_paths].copy(), paths)
        return Searched(offers, float(tally.savings), int(tally.work))


def _end_to_end(routes: AllPaths) -> IntArray:
    """Order the nodes by their hops from one that is far from another, and so near one end."""
    depth: IntArray = np.zeros(1, np.int32)
    for _ in range(3):
        depth = shortest_trees(routes.network, np.array([depth.argmax()])).depth
    return np.argsort(depth, kind="stable").astype(np.int32)


class TwoHopSearch(Search):
    """Over two-hop paths."""

    _paths: TwoHopPaths

    def __call__(self, asked: Asked) -> Searched:
        paths, pairs, size = self._paths, self._pairs, self._paths.network.n_nodes
        outward = np.full((size, size), BARRED)
        outward.ravel()[paths.network.cells] = asked.cost
        inward = outward.T.copy()
        np.fill_diagonal(inward, 0.0)  # The direct path has no second hop.
        most = np.ones(len(pairs), np.int64) if asked.most is None else asked.most

        def of_piece(piece: tuple[int, int]) -> Searched:
            own = slice(0, 0) if self._progress.expired else slice(*piece)
            owner, via = found = np.empty((2, int(most[own].sum())), np.int32)
            before = (known := asked.known[own]).copy()
            count = _cheapest_vias(outward, inward, pairs[own], most[own], known, found)
            owner = owner[:count] + own.start
            offers = Offers(owner, paths.through(pairs[owner], via[:count]))
            return Searched(offers, float(((before - known) * asked.volume[own]).sum()), 0)

        pieces = spans(len(pairs), len(pairs) * size // _TWO_HOP_PIECE)
        return _joined(thread_map(of_piece, pieces))._replace(work=len(pairs) * size // 8)


@vector_part
def _least_sum(first: FloatArray, second: FloatArray, sums: FloatArray) -> float:
    bits = bits_of(BARRED)  # A minimum of integers runs on the vector units.
    for via in range(len(sums)):
        sums[via] = first[via] + second[via]
        bits = min(bits, bits_of(sums[via]))
    return from_bits(bits)


@kernel
def _cheapest_vias(
    outward: FloatArray,
    inward: FloatArray,
    pairs: IntArray,
    most: IntArray,
    known: FloatArray,
    found: IntArray,
) -> int:
    """Put the pair's place and the via node of each path that beats `known` in `found`."""
    count, sums = 0, np.empty(len(outward))
    for place in range(len(pairs)):
        if known[place] > 0:
            source, target = divmod(pairs[place], len(sums))
            least = _least_sum(outward[source], inward[target], sums)
            for _ in range(most[place] if least < CHEAPER * known[place] else 0):
                best = sums.argmin()
                if not sums[best] < CHEAPER * known[place]:
                    break
                found[0, count], found[1, count], sums[best] = place, best, BARRED
                count += 1
            known[place] = min(known[place], least)
    return count


def search_for(
    paths: PathSet, pairs: IntArray, progress: Progress, aim: float, others: int
) -> Search:
    """Return the search of paths that are not listed."""
    if isinstance(paths, AllPaths):
        return RouteSearch(paths, pairs, progress, aim, others)
    return TwoHopSearch(paths, pairs, progress, aim, others)


def shortened(paths: PathSet, some: SomePairs, lengths: FloatArray) -> SomePairs:
    """Return a shortest path by `lengths` for each of the pairs, which have one path each."""
    ones, listed = np.ones(len(some.ratios)), some.paths
    search, is_open = search_for(paths, some.pair_of, Progress(), np.inf, 1), ones > 0
    cost, room = lengths / lengths.mean(), np.full(len(lengths), np.inf)
    while is_open.any():  # A search may not have room for them all.
        offers = search(
            Asked(cost, np.where(is_open, _FAR, 0.0), ones, room, len(listed.hops) / len(ones))
        ).offers
        owners, first = np.unique(offers.owner, return_index=True)
        chosen = np.arange(len(ones))
        chosen[owners], is_open[owners] = len(ones) + first, False
        listed = taken(joined([listed, offers.paths]), chosen)
    return some._replace(paths=listed)
