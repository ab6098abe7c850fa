"""From tolls to loads, by three matrix products.

Each link has a toll. A pair splits what does not go direct over its two-hop paths in proportion to
exp(-their tolls). So with A = exp(-toll), and D the traffic that needs a via node,

    Z = A·A        M = D / Z        transit load = A ∘ (M·Aᵀ + Aᵀ·M).

BLAS does the products, unless so few pairs have demand that it is quicker to visit only those.

Tolls grow without limit, and A has a range of e^600. When that runs out, each pair's split so far
becomes a factor of its own on each path, and the tolls start again. Each pair is then visited.
"""

from functools import reduce
from operator import iadd
from typing import NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.runtime.compiler import lean_kernel, part, vector_part
from ssdo.runtime.elementary import EXPONENT_LIMIT, exp, log
from ssdo.runtime.floats import largest
from ssdo.runtime.memory import require_memory
from ssdo.runtime.threads import spans, thread_map

# The logarithm of a direct path's odds stays within this. Further out, a link that comes to be
# overloaded by its own pair is slow to shed any; further in, the routing stays above the optimum.
_MOST_ODDS = 9.0
_FEW = 0.1  # With demand on a larger share of the pairs, BLAS is quicker.
_PIECES, _WORTH_THREADS = 2, 200  # From so many nodes, a step is shared out in so many pieces.
LEAST_TOLL = 5.0  # A reflected step may lower a toll a little.
TINY = 1e-300


class Tolls(NamedTuple):
    """All that decides a routing. The tolls have an entry for each tail and head."""

    hop: FloatArray  # of a link as one of two hops
    direct: FloatArray  # and as a pair's direct path
    factors: FloatArray | None = None  # a row for each pair that has demand, by via node


class Matrices(NamedTuple):
    """n×n matrices, flattened. There is no link where `capacity` is zero."""

    capacity: FloatArray
    inverse_capacity: FloatArray
    demand: FloatArray
    weight: FloatArray  # A
    spread: FloatArray  # Z, and then M
    direct: FloatArray  # each pair's ratio on its direct path
    load: FloatArray  # first M·Aᵀ
    loose: FloatArray  # first Aᵀ·M, and then how fast the load falls as the link's tolls rise
    scratch: FloatArray


class Loader:
    """Set the first three of the `matrices`, and it fills in the others."""

    def __init__(self, matrices: Matrices, size: int) -> None:
        self.matrices = matrices
        self.squares = Matrices._make(each.reshape(size, size) for each in matrices)
        pairs = np.flatnonzero(matrices.demand)
        self.ends, self.are_few = np.stack(np.divmod(pairs, size), 1), len(pairs) < _FEW * size**2
        n_pieces = _PIECES if size >= _WORTH_THREADS else 1
        self._rows = [slice(*each) for each in spans(size, n_pieces)]
        self._inward = np.empty((n_pieces, size, size))  # Each piece adds to its own.

    def route(self, tolls: Tolls, whole: BoolArray | None = None) -> float:
        """Sum the loads that `tolls` give, but with the `whole` pairs direct. Return the MLU."""
        _weigh(self.matrices, tolls.hop)
        if tolls.factors is None and not self.are_few:
            self._route_by_products(tolls, whole)
        else:
            self._route_each_pair(tolls, whole)
        return _sum_loads(self.matrices)

    def _route_by_products(self, tolls: Tolls, whole: BoolArray | None) -> None:
        squares, weight = self.squares, self.squares.weight

        def from_sources(rows: slice) -> None:
            own = Matrices._make(each[rows].ravel() for each in squares)
            np.matmul(weight[rows], weight, out=squares.spread[rows])
            _split(own, tolls.direct.reshape(weight.shape)[rows].ravel())
            if whole is not None:
                own.direct[whole[rows].ravel()], own.spread[whole[rows].ravel()] = 1.0, 0.0
            np.matmul(squares.spread[rows], weight.T, out=squares.load[rows])

        def from_vias(rows: slice) -> None:
            np.matmul(weight.T[rows], squares.spread, out=squares.loose[rows])

        thread_map(from_sources, self._rows)
        thread_map(from_vias, self._rows)

    def _route_each_pair(self, tolls: Tolls, whole: BoolArray | None) -> None:
        squares = self.squares
        squares.scratch[:] = squares.weight.T
        marks = np.empty((0, 0), bool) if whole is None else whole

        def from_sources(piece: int) -> None:
            rows, inward = self._rows[piece], self._inward[piece]
            squares.load[rows] = inward[:] = 0.0
            low, high = self.ends[:, 0].searchsorted([rows.start, rows.stop])
            _route_pairs(squares, self.ends, tolls.direct, tolls.factors, marks, inward, low, high)

        thread_map(from_sources, range(len(self._rows)))
        squares.loose[:] = reduce(iadd, self._inward).T

    def absorb(self, tolls: Tolls, faintest: float) -> FloatArray:
        """Set every hop toll to the least, and return the factors that keep the routing.

        A pair's factors sum to one, and are then raised to `faintest`.
        """
        (sources, targets), weight = self.ends.T, self.squares.weight
        require_memory(24 * len(sources) * len(weight), f"the ratios of {len(sources):,} pairs")
        self.route(tolls)
        factors = weight[sources] * weight.T[targets]
        factors *= 1.0 if tolls.factors is None else tolls.factors
        totals = np.maximum(factors.sum(axis=1), TINY)
        np.maximum(np.divide(factors, totals[:, None], out=factors), faintest, out=factors)
        tolls.hop[:] = LEAST_TOLL
        tolls.direct[sources * len(weight) + targets] += np.log(totals) + 2 * (
            LEAST_TOLL - EXPONENT_LIMIT
        )
        return factors


@vector_part
def _exponentiate(capacity: FloatArray, toll: FloatArray, weight: FloatArray) -> None:
    for link in range(len(toll)):
        own = exp(EXPONENT_LIMIT - toll[link])
        weight[link] = own if capacity[link] > 0 else 0.0


@lean_kernel
def _weigh(matrices: Matrices, toll: FloatArray) -> None:
    """A toll of zero gets the largest weight that can be squared, which doubles their range."""
    _exponentiate(matrices.capacity, toll, matrices.weight)


@vector_part
def _dot(first: FloatArray, second: FloatArray, factors: FloatArray | None, pair: int) -> float:
    total = 0.0
    for via in range(len(first)):
        total += first[via] * second[via] * (1.0 if factors is None else factors[pair, via])
    return total


@vector_part
def _add(
    total: FloatArray, scale: float, values: FloatArray, factors: FloatArray | None, pair: int
) -> None:
    for via in range(len(total)):
        total[via] += scale * values[via] * (1.0 if factors is None else factors[pair, via])


@part
def _odds(total: float, toll: float) -> tuple[float, float]:
    """Return the logarithm of a direct path's odds against Z = `total`, and the toll for those."""
    others = 2 * EXPONENT_LIMIT - log(max(total, TINY))
    odds = min(max(others - toll, -_MOST_ODDS), _MOST_ODDS)
    return odds, others - odds


@part
def _shares(capacity: float, demand: float, total: float, odds: float) -> tuple[float, float]:
    """Return a pair's ratio on its direct path, and its entry of M."""
    own = 1 / (1 + exp(-odds))
    ratio = (own if total > 0 else 1.0) if capacity > 0 else 0.0
    return ratio, demand * (1 - ratio) / max(total, TINY)


@vector_part
def _share_out(
    capacity: FloatArray,
    demand: FloatArray,
    toll: FloatArray,
    spread: FloatArray,
    direct: FloatArray,
) -> None:
    for pair in range(len(demand)):
        direct[pair], toll[pair] = _odds(spread[pair], toll[pair])
    for pair in range(len(demand)):
        direct[pair], spread[pair] = _shares(
            capacity[pair], demand[pair], spread[pair], direct[pair]
        )


@lean_kernel
def _split(matrices: Matrices, toll: FloatArray) -> None:
    """Share each pair's demand between its direct path and the others, and turn Z into M."""
    _share_out(matrices.capacity, matrices.demand, toll, matrices.spread, matrices.direct)


@lean_kernel
def _route_pairs(
    squares: Matrices,
    ends: IntArray,
    toll: FloatArray,
    factors: FloatArray | None,
    whole: BoolArray,
    inward: FloatArray,
    low: int,
    high: int,
) -> None:
    """Do all for some pairs, given Aᵀ in `scratch`. The transpose of Aᵀ·M goes to `inward`."""
    for pair in range(low, high):
        source, target = ends[pair, 0], ends[pair, 1]
        first, second, cell = squares.weight[source], squares.scratch[target], (source, target)
        total, place = _dot(first, second, factors, pair), source * len(inward) + target
        odds, toll[place] = _odds(total, toll[place])
        ratio, spread = _shares(squares.capacity[cell], squares.demand[cell], total, odds)
        if len(whole) and whole[cell]:
            ratio, spread = 1.0, 0.0
        squares.direct[cell], squares.spread[cell] = ratio, spread
        _add(squares.load[source], spread, second, factors, pair)
        _add(inward[target], spread, first, factors, pair)


@vector_part
def _add_direct(
    demand: FloatArray, direct: FloatArray, weight: FloatArray, load: FloatArray, loose: FloatArray
) -> None:
    for link in range(len(load)):
        own, transit = demand[link] * direct[link], load[link] + loose[link]
        transit = weight[link] * transit if weight[link] > 0 else 0.0  # With no link, it overflows.
        load[link] = transit + own
        loose[link] = transit + own * (1 - direct[link])


@lean_kernel
def _sum_loads(matrices: Matrices) -> float:
    load, inverse, util = matrices.load, matrices.inverse_capacity, matrices.scratch
    _add_direct(matrices.demand, matrices.direct, matrices.weight, load, matrices.loose)
    for link in range(len(load)):
        util[link] = load[link] * inverse[link]
    return largest(util)
