"""From tolls to loads, by three matrix products.

Each link has a toll. A pair splits what does not go direct over its two-hop paths in proportion to
exp(-their tolls). So with A = exp(-toll), and D the traffic that needs a via node,

    Z = A·A        M = D / Z        transit load = A ∘ (M·Aᵀ + Aᵀ·M).

BLAS does the products, unless so few pairs have demand that it is quicker to visit only those.

Tolls grow without limit, and A has a range of e^600. When that runs out, each pair's split so far
becomes a factor of its own on each path, and the tolls start again. Each pair is then visited.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.runtime.compiler import lean_kernel, vector_part
from ssdo.runtime.elementary import EXPONENT_LIMIT, exp, log
from ssdo.runtime.floats import largest
from ssdo.runtime.memory import require_memory

# The logarithm of a direct path's odds stays within this. Further out, a link that comes to be
# overloaded by its own pair is slow to shed any; further in, the routing stays above the optimum.
_MOST_ODDS = 9.0
_FEW = 0.1  # With demand on a larger share of the pairs, BLAS is quicker.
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
        self._inward = np.empty((size, size))

    def route(self, tolls: Tolls, whole: BoolArray | None = None) -> float:
        """Sum the loads that `tolls` give, but with the `whole` pairs direct. Return the MLU."""
        matrices, squares, ends = self.matrices, self.squares, self.ends
        by_blas = tolls.factors is None and not self.are_few
        weight, spread, by_head = squares.weight, squares.spread, squares.scratch
        _weigh(matrices, tolls.hop)
        if by_blas:
            np.matmul(weight, weight, out=spread)
        else:
            by_head[:] = weight.T
            _multiply_few(ends, tolls.factors, weight, by_head, spread)
        _split(matrices, tolls.direct)
        if whole is not None:
            matrices.direct[whole], matrices.spread[whole] = 1.0, 0.0
        if by_blas:
            np.matmul(spread, weight.T, out=squares.load)
            np.matmul(weight.T, spread, out=squares.loose)
        else:
            squares.load[:] = self._inward[:] = 0.0
            _spread_few(ends, tolls.factors, weight, by_head, spread, squares.load, self._inward)
            squares.loose[:] = self._inward.T
        return _sum_loads(matrices)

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


@lean_kernel
def _multiply_few(
    ends: IntArray,
    factors: FloatArray | None,
    by_tail: FloatArray,
    by_head: FloatArray,
    total: FloatArray,
) -> None:
    for pair in range(len(ends)):
        source, target = ends[pair, 0], ends[pair, 1]
        total[source, target] = _dot(by_tail[source], by_head[target], factors, pair)


@lean_kernel
def _spread_few(
    ends: IntArray,
    factors: FloatArray | None,
    by_tail: FloatArray,
    by_head: FloatArray,
    spread: FloatArray,
    outward: FloatArray,
    inward: FloatArray,
) -> None:
    """Add up M·Aᵀ in `outward`, and the transpose of Aᵀ·M in `inward`."""
    for pair in range(len(ends)):
        source, target = ends[pair, 0], ends[pair, 1]
        _add(outward[source], spread[source, target], by_head[target], factors, pair)
        _add(inward[target], spread[source, target], by_tail[source], factors, pair)


@vector_part
def _share_out(
    capacity: FloatArray,
    demand: FloatArray,
    toll: FloatArray,
    spread: FloatArray,
    direct: FloatArray,
) -> None:
    for pair in range(len(demand)):
        others = 2 * EXPONENT_LIMIT - log(max(spread[pair], TINY))  # as a toll
        odds = min(max(others - toll[pair], -_MOST_ODDS), _MOST_ODDS)
        toll[pair], direct[pair] = others - odds, 1 / (1 + exp(-odds))
    for pair in range(len(demand)):
        own, total = direct[pair], spread[pair]
        ratio = (own if total > 0 else 1.0) if capacity[pair] > 0 else 0.0
        direct[pair], spread[pair] = ratio, demand[pair] * (1 - ratio) / max(total, TINY)


@lean_kernel
def _split(matrices: Matrices, toll: FloatArray) -> None:
    """Share each pair's demand between its direct path and the others, and turn Z into M."""
    _share_out(matrices.capacity, matrices.demand, toll, matrices.spread, matrices.direct)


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
