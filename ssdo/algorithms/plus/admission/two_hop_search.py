"""Two-hop paths as a list: those in use, the search for cheaper ones, and the way back."""

import numpy as np

from ssdo.algorithms.plus.columns.offers import CHEAPER
from ssdo.algorithms.plus.columns.pool import Offers, Pairs
from ssdo.algorithms.plus.columns.pricing import Priced
from ssdo.algorithms.shared.progress import Progress
from ssdo.arrays import FloatArray, IntArray
from ssdo.network import Network
from ssdo.paths.sequences import Sequences, blank
from ssdo.paths.some_pairs import SomePairs
from ssdo.paths.two_hop import TwoHopPaths, TwoHopRouting
from ssdo.paths.two_hop_layout import BARRED
from ssdo.runtime.compiler import lean_kernel, vector_part
from ssdo.runtime.handles import handle
from ssdo.runtime.memory import require_memory
from ssdo.runtime.primitives import bits_of, from_bits
from ssdo.runtime.threads import spans, thread_map

_PIECE = 20_000_000  # A piece prices about this many paths, and then the clock is read.


def _listed(network: Network, pairs: IntArray, vias: IntArray) -> Sequences:
    """Return the path of each of `pairs` through its via node."""
    sources, targets = np.divmod(pairs, network.n_nodes)
    is_detour = vias != targets
    first_hop, hops = paths = blank(1 + is_detour)
    hops[first_hop[:-1]] = network.link_matrix[sources, vias]
    hops[first_hop[1:][is_detour] - 1] = network.link_matrix[vias[is_detour], targets[is_detour]]
    return paths


def listed_in_use(routing: TwoHopRouting, pairs: IntArray) -> SomePairs:
    """Return the paths that `routing` uses for some ascending `pairs`."""
    rows = routing.row_of.ravel()[pairs]
    plain, split = pairs[rows < 0], routing.rows[rows[rows >= 0]]
    owners, vias = np.nonzero(split)
    pair_of = np.append(plain, pairs[rows >= 0][owners]).astype(np.int64)
    ratios, order = (
        np.append(np.ones(len(plain)), split[owners, vias]),
        pair_of.argsort(kind="stable"),
    )
    vias = np.append(routing.paths.first_via.ravel()[plain], vias)
    paths = _listed(routing.paths.network, pair_of[order], vias[order])
    return SomePairs(pair_of[order], paths, ratios[order])


def routing_of(paths: TwoHopPaths, some: SomePairs) -> TwoHopRouting:
    """Undo `listed_in_use`. Any other pair is on its first path."""
    size, vias = (
        paths.network.n_nodes,
        paths.network.heads[some.paths.hops[some.paths.first_hop[:-1]]],
    )
    moved = np.unique(some.pair_of[vias != paths.first_via.ravel()[some.pair_of]])
    require_memory(8 * size * len(moved), f"the split ratios of {len(moved):,} pairs")
    row_of, rows = np.full(size * size, -1, np.int32), np.zeros((len(moved), size))
    row_of[moved] = np.arange(len(moved))
    own = np.flatnonzero(row_of[some.pair_of] >= 0)
    np.add.at(rows, (row_of[some.pair_of[own]], vias[own]), some.ratios[own])
    return TwoHopRouting(paths, row_of.reshape(size, size), rows)


class TwoHopSearch:
    """It does for two-hop paths what `Pricer` does for all routes."""

    def __init__(self, network: Network, pairs: Pairs, progress: Progress) -> None:
        self._network, self._pairs, self._progress = network, pairs, progress
        self._sources = np.repeat(np.arange(network.n_nodes), np.diff(pairs.first_pair))

    def search(self, cost: FloatArray, most: IntArray) -> Priced:
        """Offer each pair its cheapest paths below `known`, up to its count in `most`."""
        network, pairs, size = self._network, self._pairs, self._network.n_nodes
        outward = np.full((size, size), BARRED)
        outward.ravel()[network.cells] = cost
        inward = outward.T.copy()
        np.fill_diagonal(inward, 0.0)  # The direct path has no second hop.

        def of_piece(span: tuple[int, int]) -> tuple[float, Offers]:
            low, high = (0, 0) if self._progress.expired else span
            owner, via = np.empty((2, int(most[low:high].sum())), np.int32)
            given = handle(pairs), self._sources, outward, inward, np.empty(size), most
            surplus, count = _search(*given, low, high, owner, via)
            owner, via = owner[:count], via[:count]
            numbers = self._sources[owner] * size + pairs.target[owner]
            return surplus, Offers(owner, _listed(network, numbers, via))

        count = len(pairs.volume)
        surpluses, offers = zip(
            *thread_map(of_piece, spans(count, count * size // _PIECE)), strict=True
        )
        return Priced(0.0, 0.0, list(offers), 0, 0, sum(surpluses))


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
) -> tuple[float, int]:
    surplus, count = 0.0, 0
    for pair in range(low, high):
        least = 0.0
        if pairs.known[pair] > 0:
            least = _least_sum(outward[sources[pair]], inward[pairs.target[pair]], sums)
        surplus += pairs.volume[pair] * max(1 - least, 0.0)
        for _ in range(most[pair] if least < CHEAPER * pairs.known[pair] else 0):
            best = sums.argmin()
            if not sums[best] < CHEAPER * pairs.known[pair]:
                break
            owner[count], via[count], sums[best] = pair, best, BARRED
            count += 1
    return surplus, count
