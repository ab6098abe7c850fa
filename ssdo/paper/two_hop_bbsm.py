"""The paper's SSDO over all two-hop paths: SD selection, and BBSM (its Algorithm 1)."""

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, Index, IntArray
from ssdo.paper.links import Utilisations
from ssdo.paper.two_hop_state import PairView, TwoHopFlows, adopt, normalise, open_pair
from ssdo.paper.two_hop_workspace import TwoHopWorkspace
from ssdo.paper.water import holding, uneven_level, water_level
from ssdo.paths.two_hop_layout import BARRED, Fabric
from ssdo.runtime.compiler import kernel, lean_kernel, vector_part
from ssdo.runtime.floats import largest


class TwoHopBalancer:
    """Does as `ExplicitBalancer` does."""

    def __init__(self, work: TwoHopWorkspace) -> None:
        self._work = work

    def pairs_on(self, hot: IntArray) -> tuple[IntArray, IntArray]:
        frequency = count_hot_links(self._work.paths.linked, hot).ravel()
        pairs = np.flatnonzero((frequency > 0) & (self._work.demand > 0))
        return pairs, frequency[pairs]

    def balance(self, queue: IntArray) -> None:
        work = self._work
        work.reserve(queue)
        _balance(work.fabric, work.flows, work.links, work.view, queue)


@kernel
def count_hot_links(linked: BoolArray, hot: IntArray) -> IntArray:
    """Return the n×n matrix of how many of the `hot` links lie on each pair's paths."""
    size = len(linked)
    frequency = np.zeros((size, size), np.int32)
    for link in hot:
        tail, head = divmod(np.int64(link), size)
        frequency[tail, head] += 1
        for node in range(size):
            frequency[tail, node] += linked[head, node]
            frequency[node, head] += linked[node, tail]
    return frequency


@vector_part
def even_floors(
    outward: FloatArray,
    inward: FloatArray,
    barred_out: FloatArray,
    barred_in: FloatArray,
    ratios: FloatArray,
    volume: float,
    floors: FloatArray,
) -> None:
    """Put each path's utilisation without the pair's own flow into `floors`."""
    for via in range(len(floors)):
        busiest = max(outward[via], inward[via]) + barred_out[via] + barred_in[via]
        floors[via] = busiest - volume * ratios[via]


@vector_part
def _uneven_floors(
    fabric: Fabric,
    view: PairView,
    outward: FloatArray,
    ratios: FloatArray,
    source: Index,
    target: Index,
    volume: float,
) -> None:
    floors, widths = view.vessels
    for via in range(len(ratios)):
        first, second = fabric.inverse_out[source, via], fabric.inverse_in[target, via]
        first_util, second_util = outward[via], view.inward[via]
        # A link of infinite capacity limits nothing: its twin stands in for it.
        if first == 0:
            first, first_util = second, second_util
        if second == 0:
            second, second_util = first, first_util
        barred = fabric.barred_out[source, via] + fabric.barred_in[target, via] > 0 or first == 0
        floors[0, via] = BARRED if barred else first_util - volume * ratios[via] * first
        floors[1, via] = floors[2, via] = second_util - volume * ratios[via] * second
        widths[0, via] = 1.0 if barred else 1 / first
        widths[1, via] = widths[2, via] = 1.0 if barred else 1 / second


@lean_kernel
def _balance(
    fabric: Fabric, flows: TwoHopFlows, links: Utilisations, view: PairView, queue: IntArray
) -> None:
    """Give each pair of `queue` in turn its balanced split, with all the others fixed."""
    size, shares = len(view.inward), view.target_ratios
    for pair in queue:
        source, target = divmod(np.int64(pair), size)
        ratios = flows.table.rows[open_pair(flows, links, view, source, target)]
        outward, volume = links.util[source * size : (source + 1) * size], flows.demand[pair]
        level = max(largest(outward), largest(view.inward))
        if fabric.even:
            floors = view.vessels.floors[0]
            barred_out, barred_in = fabric.barred_out[source], fabric.barred_in[target]
            even_floors(outward, view.inward, barred_out, barred_in, ratios, volume, floors)
            level = water_level(floors, volume, level)
            for via in range(size):
                shares[via] = max(level - floors[via], 0.0)
        else:
            _uneven_floors(fabric, view, outward, ratios, source, target, volume)
            level = uneven_level(view.vessels, volume, level)
            for via in range(size):
                shares[via] = max(holding(view.vessels, via, level)[0], 0.0)
        if normalise(shares):
            adopt(fabric, links, view, ratios, source, target, volume)
