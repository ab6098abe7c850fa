"""SSDO+ over all two-hop paths: water-filling on the soft maximum of each path's two links."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.paper.links import Utilisations
from ssdo.paper.two_hop_state import (
    PairView,
    TwoHopFlows,
    adopt,
    normalise,
    open_pair,
    remember,
)
from ssdo.paper.two_hop_workspace import TwoHopWorkspace
from ssdo.paper.water import holding, uneven_level, water_level
from ssdo.paths.two_hop_layout import BARRED, Fabric
from ssdo.runtime.compiler import lean_kernel, vector_part
from ssdo.runtime.elementary import exp, log1p
from ssdo.runtime.floats import largest

# A step stands if it ends climbing less steeply than this share of the slope that it started
# down. Nearer to one keeps more long steps, each of which gains less.
_OVERSHOOT = 0.8
_FLAT = 1e-15  # A slope below this is rounding, since the dearest price in use is one.
_MOST_HALVINGS = 30  # By then a billionth of the step is left.


class TwoHopDescent:
    """Steps a workspace's pairs down the soft maximum, whose weights are exp(beta × (u - top))."""

    def __init__(self, work: TwoHopWorkspace) -> None:
        self._work = work
        inverse = work.fabric.inverse_out[: 0 if work.fabric.even else None]
        logs = np.log(inverse, where=inverse > 0, out=np.full(inverse.shape, -BARRED))
        self._scales = Scales(logs, np.ascontiguousarray(logs.T))

    def descend(self, queue: IntArray, beta: float, top: float) -> None:
        """Give each pair of `queue` in turn the split that evens out its paths' prices."""
        work = self._work
        work.reserve(queue)
        state = work.fabric, work.flows, work.links, work.view, queue, beta
        if work.fabric.even:
            _descend_even(*state)
        else:
            _descend_uneven(*state, top, self._scales)


class Scales(NamedTuple):
    """The logarithm of each link's inverse capacity, or -BARRED, by tail and by head."""

    outward: FloatArray
    inward: FloatArray


@vector_part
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
        peak = max(outward[via], inward[via])
        floors[via] = peak + softening + barred_out[via] + barred_in[via]


@vector_part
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


@vector_part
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
    highest = -BARRED
    for via in range(len(ratios)):
        first, second = fabric.inverse_out[source, via], fabric.inverse_in[target, via]
        first_log = beta * (outward[via] - top) + scales.outward[source, via]
        second_log = beta * (view.inward[via] - top) + scales.inward[target, via]
        if second_log > first_log:
            first, second, first_log, second_log = second, first, second_log, first_log
        minor, flow = exp(second_log - first_log), volume * ratios[via]
        price_log, rise = first_log + log1p(minor), (first + minor * second) / (1 + minor)
        if second == 0:
            second, second_log = first, first_log
        barred = fabric.barred_out[source, via] + fabric.barred_in[target, via] > 0 or first == 0
        floors[0, via] = BARRED if barred else price_log - beta * flow * rise
        floors[1, via] = first_log - beta * flow * first
        floors[2, via] = second_log - beta * flow * second
        widths[0, via] = 1.0 if barred else 1 / (beta * rise)
        widths[1, via] = 1.0 if barred else 1 / (beta * first)
        widths[2, via] = 1.0 if barred else 1 / (beta * second)
        shares[via] = price_log if flow > 0 else -BARRED
    for via in range(len(ratios)):
        highest = max(highest, shares[via])
    level = uneven_level(view.vessels, volume, highest)
    for via in range(len(ratios)):
        shares[via] = max(holding(view.vessels, via, level)[0], 0.0)
    return highest


@vector_part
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
        first = outward[via] + push * change * fabric.inverse_out[source, via] - top
        second = view.inward[via] + push * change * fabric.inverse_in[target, via] - top
        price = exp(beta * first + scales.outward[source, via] - shift)
        total += change * (price + exp(beta * second + scales.inward[target, via] - shift))
    return total


@lean_kernel
def _descend_even(
    fabric: Fabric,
    flows: TwoHopFlows,
    links: Utilisations,
    view: PairView,
    queue: IntArray,
    beta: float,
) -> None:
    size = len(view.inward)
    for pair in queue:
        source, target = divmod(np.int64(pair), size)
        row = open_pair(flows, links, view, source, target)
        ratios, volume = flows.table.rows[row], flows.demand[pair]
        outward = links.util[source * size : (source + 1) * size]
        _even_step(fabric, view, outward, ratios, source, target, volume, beta)
        if normalise(view.target_ratios):
            remember(flows, pair, row)
            adopt(fabric, links, view, ratios, source, target, volume)


@lean_kernel
def _descend_uneven(
    fabric: Fabric,
    flows: TwoHopFlows,
    links: Utilisations,
    view: PairView,
    queue: IntArray,
    beta: float,
    top: float,
    scales: Scales,
) -> None:
    size, shares = len(view.inward), view.target_ratios
    for pair in queue:
        source, target = divmod(np.int64(pair), size)
        row = open_pair(flows, links, view, source, target)
        ratios, volume = flows.table.rows[row], flows.demand[pair]
        outward = links.util[source * size : (source + 1) * size]
        pair_at = (fabric, scales, view, outward, ratios, source, target)
        shift = _uneven_step(*pair_at, volume, beta, top)
        if not normalise(shares):
            continue
        start = _incline(*pair_at, 0.0, beta, top, shift)
        # The lines lie below the true prices, so the step can overshoot on a narrow link.
        for _ in range(_MOST_HALVINGS):
            if _incline(*pair_at, volume, beta, top, shift) <= _OVERSHOOT * abs(start) + _FLAT:
                break
            for via in range(size):
                shares[via] = 0.5 * (shares[via] + ratios[via])
        remember(flows, pair, row)
        adopt(fabric, links, view, ratios, source, target, volume)
