"""Turn tolls into rows of ratios, and on the way bring the last peaks down to a ceiling.

The mean utilisation is near the optimum long before the highest is. A link's excess is then a few
parts in a thousand, and the other paths of any pair that crosses it have that much to spare.
"""

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.special.two_hop.loading import Loader, Matrices, Tolls
from ssdo.engine.special.two_hop.spare_room import Spare, close_source, open_source, spare_of
from ssdo.paths.two_hop import TwoHopPaths, TwoHopRouting
from ssdo.runtime.compiler import lean_kernel, vector_part
from ssdo.runtime.memory import require_memory

_IN_USE = 1e-3  # Excess goes to the paths that carry this share of the pair's mean flow, or more.
_DIRECT = 0.99  # A pair with this ratio on its direct link goes wholly on it, if it fits.


def count_rows(matrices: Matrices) -> int:
    """Return about how many rows the last routing would take."""
    return int(np.count_nonzero((matrices.direct < _DIRECT) & (matrices.demand > 0)))


def settled(paths: TwoHopPaths, loader: Loader, tolls: Tolls, ceiling: float) -> TwoHopRouting:
    """Return the routing of `tolls`, with as little as may be above the utilisation `ceiling`."""
    squares, size = loader.squares, paths.network.n_nodes
    loader.route(tolls)
    full = ceiling * squares.capacity
    is_whole = (squares.direct > _DIRECT) & (squares.demand < full)
    loader.route(tolls, is_whole)
    has_row = squares.spread > 0
    count, row_of = int(np.count_nonzero(has_row)), np.full((size, size), -1, np.int32)
    require_memory(8 * size * count, f"a routing that splits {count:,} pairs")
    row_of[has_row], rows = np.arange(count), np.empty((count, size))
    weights, spare = (squares.weight, squares.weight.T.copy()), spare_of(full - squares.load)
    flows = squares.spread, squares.direct * squares.demand, squares.demand
    rows[:] = 1.0 if tolls.factors is None else tolls.factors[has_row[squares.demand > 0]]
    _settle(*weights, *flows, spare, row_of, rows)
    return TwoHopRouting(paths, row_of, rows)


@vector_part
def _find_room(spare: Spare, target: Index) -> None:
    """Set `room` for the pair whose `flow` has been set."""
    inward, outward, flow, room = spare.inward[target], spare.outward, spare.flow, spare.room
    for via in range(len(flow)):
        room[via] = max(flow[via] + min(outward[via], inward[via]), 0.0)


@vector_part
def _take_new_flow(spare: Spare, target: Index, ratios: FloatArray) -> None:
    """Put the pair on `new_flow`, and write its `ratios`."""
    inward, outward, flow, new = spare.inward[target], spare.outward, spare.flow, spare.new_flow
    total = 0.0
    for via in range(len(flow)):
        outward[via] -= new[via] - flow[via]
        inward[via] -= new[via] - flow[via]
        total += new[via]
    scale = 1 / total
    for via in range(len(flow)):
        ratios[via] = new[via] * scale


@vector_part
def _level_off(spare: Spare, volume: float) -> None:
    """Take flow off the paths that lack room for it, as far as others in use have some."""
    flow, room, new = spare.flow, spare.room, spare.new_flow
    excess, free, least = 0.0, 0.0, _IN_USE * volume / len(flow)
    for via in range(len(flow)):
        change = room[via] - flow[via]
        excess += max(-change, 0.0)
        free += max(change, 0.0) if flow[via] > least else 0.0
    moved = min(excess, free)
    off, onto = moved / excess if moved > 0 else 0.0, moved / free if moved > 0 else 0.0
    for via in range(len(flow)):
        change = room[via] - flow[via]
        share = off if change < 0 else onto if flow[via] > least else 0.0
        new[via] = max(flow[via] + share * change, 0.0)


@vector_part
def _spread_over(
    first: FloatArray, second: FloatArray, scale: float, factors: FloatArray, flow: FloatArray
) -> None:
    for via in range(len(flow)):
        flow[via] = first[via] * second[via] * scale * factors[via]


@lean_kernel
def _settle(
    by_tail: FloatArray,
    by_head: FloatArray,
    spread: FloatArray,
    direct_flow: FloatArray,
    demand: FloatArray,
    spare: Spare,
    row_of: IntArray,
    rows: FloatArray,
) -> None:
    """Turn `rows` from the pairs' factors into their ratios. A is given `by_tail` and `by_head`."""
    for source in range(len(demand)):
        open_source(spare, source)
        for target in range(len(demand)):
            row, scale = row_of[source, target], spread[source, target]
            if row >= 0:
                _spread_over(by_tail[source], by_head[target], scale, rows[row], spare.flow)
                spare.flow[target] = direct_flow[source, target]
                _find_room(spare, target)
                _level_off(spare, demand[source, target])
                _take_new_flow(spare, target, rows[row])
        close_source(spare, source)
