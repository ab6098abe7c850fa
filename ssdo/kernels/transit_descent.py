"""SSDO+ over all two-hop paths: water-filling on the soft maximum of each path's two links."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.kernels.compiler import lean_kernel, vector_kernel
from ssdo.kernels.elementary import exp, log1p
from ssdo.kernels.links import Links, largest
from ssdo.kernels.transit_state import (
    Fabric,
    PairView,
    TransitFlows,
    adopt,
    normalise,
    open_pair,
    remember,
)
from ssdo.kernels.water import DRY, holding, uneven_level, water_level

_FEW = 8  # with under one hot link in this many, listing them beats the vector units


class Tolls(NamedTuple):
    """Link prices by tail and by head (DRY for no link), and each node's priced links."""

    outward: FloatArray
    inward: FloatArray
    n_out: IntArray
    n_in: IntArray
    heads: IntArray
    tails: IntArray


class Scales(NamedTuple):
    """The logarithm of each link's slope, by tail and by head; -DRY for infinite capacity."""

    outward: FloatArray
    inward: FloatArray


@lean_kernel
def post_tolls(tolls: Tolls, slope: FloatArray, hot: IntArray, weights: FloatArray) -> None:
    """Price the `hot` links by `weights`, and all others at zero."""
    size = len(tolls.n_out)
    for tail in range(size):
        for head in tolls.heads[tail, : tolls.n_out[tail]]:
            tolls.outward[tail, head] = tolls.inward[head, tail] = 0.0
        tolls.n_out[tail] = tolls.n_in[tail] = 0
    for place, link in enumerate(hot):
        tail, head = link // np.uint32(size), link % np.uint32(size)
        tolls.outward[tail, head] = tolls.inward[head, tail] = weights[place] * slope[link]
        tolls.heads[tail, tolls.n_out[tail]] = head
        tolls.tails[head, tolls.n_in[head]] = tail
        tolls.n_out[tail] += 1
        tolls.n_in[head] += 1


@vector_kernel
def cheapest_transit(outward: FloatArray, inward: FloatArray) -> float:
    """Return the least of `outward + inward`, which are not negative."""
    bits = np.float64(DRY).view(np.int64)
    for via in range(len(outward)):
        bits = min(bits, np.float64(outward[via] + inward[via]).view(np.int64))
    return np.int64(bits).view(np.float64)


@vector_kernel
def price_paid(outward: FloatArray, inward: FloatArray, ratios: FloatArray) -> float:
    """Return the mean price of a pair's paths, weighted by its `ratios`."""
    paid = 0.0
    for via in range(len(ratios)):
        paid += ratios[via] * (outward[via] + inward[via])
    return paid


@lean_kernel
def appraise(
    tolls: Tolls,
    flows: TransitFlows,
    counts: IntArray,
    low: int,
    high: int,
    pairs: IntArray,
    regrets: FloatArray,
) -> tuple[float, int]:
    """Do as `path_descent.appraise` does, for the sources from `low` to `high`."""
    size, table = len(counts), flows.table
    excess, count = 0.0, 0
    for source in range(low, high):
        outward = tolls.outward[source]
        for target in range(size):
            priced, pair = tolls.n_out[source] + tolls.n_in[target], source * size + target
            if priced == 0 or flows.demand[pair] == 0:
                continue
            inward, row = tolls.inward[target], table.row_of[source, target]
            if row < 0:
                paid = outward[table.first[source, target]]
                if table.first[source, target] != target:
                    paid += inward[table.first[source, target]]
            elif priced * _FEW < size:
                paid = 0.0
                for via in tolls.heads[source, : tolls.n_out[source]]:
                    paid += table.rows[row, via] * outward[via]
                for via in tolls.tails[target, : tolls.n_in[target]]:
                    paid += table.rows[row, via] * inward[via]
            else:
                paid = price_paid(outward, inward, table.rows[row])
            if paid > 0 and priced >= counts[source, target]:
                paid -= cheapest_transit(outward, inward)
            if paid > 0:
                pairs[count], regrets[count] = pair, paid * flows.demand[pair]
                excess += regrets[count]
                count += 1
    return excess, count


@vector_kernel
def soft_floors(
    outward: FloatArray,
    inward: FloatArray,
    barred_out: FloatArray,
    barred_in: FloatArray,
    beta: float,
    floors: FloatArray,
) -> None:
    """Put the soft maximum of each path's two utilisations into `floors`."""
    for via in range(len(floors)):
        softening = log1p(exp(-beta * abs(outward[via] - inward[via]))) * (1 / beta)
        floors[via] = max(outward[via], inward[via]) + softening + barred_out[via] + barred_in[via]


@vector_kernel
def _even_step(
    fabric: Fabric,
    view: PairView,
    outward: FloatArray,
    ratios: FloatArray,
    source: Index,
    target: Index,
    volume: float,
    beta: float,
) -> None:
    """With equal capacities a path's soft maximum rises as its flow does: the step is exact."""
    floors, shares = view.vessels.floors[0], view.target_ratios
    soft_floors(
        outward, view.inward, fabric.barred_out[source], fabric.barred_in[target], beta, floors
    )
    floors[target] = outward[target] + fabric.barred_out[source, target]
    for via in range(len(floors)):
        shares[via] = floors[via] if ratios[via] > 0 else 0.0
        floors[via] -= volume * ratios[via]
    level = water_level(floors, volume, largest(shares))
    for via in range(len(floors)):
        shares[via] = max(level - floors[via], 0.0)


@vector_kernel
def _uneven_step(
    fabric: Fabric,
    scales: Scales,
    view: PairView,
    outward: FloatArray,
    ratios: FloatArray,
    source: Index,
    target: Index,
    volume: float,
    beta: float,
    top: float,
) -> float:
    """Fill over three lines below each path's log price: its tangent, and each link's own.

    Return the highest log price in use.
    """
    (floors, widths), shares = view.vessels, view.target_ratios
    highest = -DRY
    for via in range(len(ratios)):
        first, second = fabric.slope_out[source, via], fabric.slope_in[target, via]
        first_log = beta * (outward[via] - top) + scales.outward[source, via]
        second_log = beta * (view.inward[via] - top) + scales.inward[target, via]
        if second_log > first_log:
            first, second, first_log, second_log = second, first, second_log, first_log
        minor, flow = exp(second_log - first_log), volume * ratios[via]
        price_log, rise = first_log + log1p(minor), (first + minor * second) / (1 + minor)
        if second == 0:
            second, second_log = first, first_log
        barred = fabric.barred_out[source, via] + fabric.barred_in[target, via] > 0 or first == 0
        floors[0, via] = DRY if barred else price_log - beta * flow * rise
        floors[1, via] = first_log - beta * flow * first
        floors[2, via] = second_log - beta * flow * second
        widths[0, via] = 1.0 if barred else 1 / (beta * rise)
        widths[1, via] = 1.0 if barred else 1 / (beta * first)
        widths[2, via] = 1.0 if barred else 1 / (beta * second)
        shares[via] = price_log if flow > 0 else -DRY
    for via in range(len(ratios)):
        highest = max(highest, shares[via])
    level = uneven_level(view.vessels, volume, highest)
    for via in range(len(ratios)):
        shares[via] = max(holding(view.vessels, via, level)[0], 0.0)
    return highest


@vector_kernel
def _incline(
    fabric: Fabric,
    scales: Scales,
    view: PairView,
    outward: FloatArray,
    ratios: FloatArray,
    source: Index,
    target: Index,
    push: float,
    beta: float,
    top: float,
    shift: float,
) -> float:
    """Return the potential's slope towards the target ratios, once `push` of demand has moved."""
    total = 0.0
    for via in range(len(ratios)):
        change = view.target_ratios[via] - ratios[via]
        first = outward[via] + push * change * fabric.slope_out[source, via] - top
        second = view.inward[via] + push * change * fabric.slope_in[target, via] - top
        price = exp(beta * first + scales.outward[source, via] - shift)
        total += change * (price + exp(beta * second + scales.inward[target, via] - shift))
    return total


@lean_kernel
def descend(
    fabric: Fabric,
    scales: Scales,
    flows: TransitFlows,
    links: Links,
    view: PairView,
    queue: IntArray,
    beta: float,
    top: float,
) -> None:
    """Give each pair of `queue` in turn the split that evens out its paths' prices."""
    size, shares = len(view.inward), view.target_ratios
    for pair in queue:
        source, target = divmod(np.int64(pair), size)
        row = open_pair(flows, links, view, source, target)
        ratios, volume = flows.table.rows[row], flows.demand[pair]
        outward = links.util[source * size : (source + 1) * size]
        if fabric.even:
            _even_step(fabric, view, outward, ratios, source, target, volume, beta)
            if not normalise(shares):
                continue
        else:
            shift = _uneven_step(
                fabric, scales, view, outward, ratios, source, target, volume, beta, top
            )
            if not normalise(shares):
                continue
            pair_at = (fabric, scales, view, outward, ratios, source, target)
            start = _incline(*pair_at, 0.0, beta, top, shift)
            # The lines lie below the true prices, so the step can overshoot on a narrow link.
            for _ in range(30):
                if _incline(*pair_at, volume, beta, top, shift) <= 0.8 * abs(start) + 1e-15:
                    break
                for via in range(size):
                    shares[via] = 0.5 * (shares[via] + ratios[via])
        remember(flows, pair, row)
        adopt(fabric, links, view, ratios, source, target, volume)
