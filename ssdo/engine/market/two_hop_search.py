"""The search for two-hop paths that are cheaper than those listed."""

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.engine.columns.offers import CHEAPER
from ssdo.engine.columns.pool import Offers, Pairs
from ssdo.engine.columns.pricing import Priced
from ssdo.paths.two_hop import TwoHopPaths
from ssdo.paths.two_hop_layout import BARRED
from ssdo.runtime.compiler import lean_kernel, vector_part
from ssdo.runtime.handles import handle
from ssdo.runtime.primitives import bits_of, from_bits
from ssdo.runtime.threads import spans, thread_map
from ssdo.tasks.progress import Progress

_PIECE = 20_000_000  # A piece prices about this many paths, and then the clock is read.


class TwoHopSearch:
    """It does for two-hop paths what `Pricer` does for all routes."""

    def __init__(self, paths: TwoHopPaths, pairs: Pairs, progress: Progress) -> None:
        self._paths, network = paths, paths.network
        self._network, self._pairs, self._progress = network, pairs, progress
        self._sources = np.repeat(np.arange(network.n_nodes), np.diff(pairs.first_pair))

    def search(self, cost: FloatArray, most: IntArray) -> Priced:
        """Offer each pair its cheapest paths below `known`, up to its count in `most`."""
        network, pairs, size = self._network, self._pairs, self._network.n_nodes
        outward = np.full((size, size), BARRED)
        outward.ravel()[network.cells] = cost
        inward = outward.T.copy()
        np.fill_diagonal(inward, 0.0)  # The direct path has no second hop.

        def of_piece(span: tuple[int, int]) -> tuple[float, float, Offers]:
            low, high = (0, 0) if self._progress.expired else span
            owner, via = np.empty((2, int(most[low:high].sum())), np.int32)
            given = handle(pairs), self._sources, outward, inward, np.empty(size), most
            savings, surplus, count = _search(*given, low, high, owner, via)
            owner, via = owner[:count], via[:count]
            numbers = self._sources[owner] * size + pairs.target[owner]
            return savings, surplus, Offers(owner, self._paths.through(numbers, via))

        count = len(pairs.volume)
        savings, surpluses, offers = zip(
            *thread_map(of_piece, spans(count, count * size // _PIECE)), strict=True
        )
        return Priced(0.0, sum(savings), list(offers), 0, 0, sum(surpluses))


@vector_part
def _least_sum(first: FloatArray, second: FloatArray, sums: FloatArray) -> float:
    bits = bits_of(BARRED)  # A minimum of integers runs on the vector units.
    for via in range(len(sums)):
        sums[via] = first[via] + second[via]
        bits = min(bits, bits_of(sums[via]))
    return from_bits(bits)


@lean_kernel
def _search(
    pairs: Pairs,
    sources: IntArray,
    outward: FloatArray,
    inward: FloatArray,
    sums: FloatArray,
    most: IntArray,
    low: int,
    high: int,
    owner: IntArray,
    via: IntArray,
) -> tuple[float, float, int]:
    savings, surplus, count = 0.0, 0.0, 0
    for pair in range(low, high):
        least = 0.0
        if pairs.known[pair] > 0:
            least = _least_sum(outward[sources[pair]], inward[pairs.target[pair]], sums)
        savings += pairs.volume[pair] * max(pairs.known[pair] - least, 0.0)
        surplus += pairs.volume[pair] * max(1 - least, 0.0)
        for _ in range(most[pair] if least < CHEAPER * pairs.known[pair] else 0):
            best = sums.argmin()
            if not sums[best] < CHEAPER * pairs.known[pair]:
                break
            owner[count], via[count], sums[best] = pair, best, BARRED
            count += 1
    return savings, surplus, count
