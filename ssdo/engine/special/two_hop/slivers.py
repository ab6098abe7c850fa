"""Take out of a two-hop routing the paths that its MLU does not need.

A soft maximum gives a little flow to every path that is not dear. Here each pair in turn goes back
to its first path if that has room below the MLU, and otherwise keeps the fewest of its paths that
have room for it together.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.special.two_hop.spare_room import Spare, close_source, open_source, spare_of
from ssdo.paths.two_hop import TwoHopRouting
from ssdo.paths.two_hop_layout import TwoHopTable
from ssdo.runtime.compiler import inlined, lean_kernel, part
from ssdo.runtime.floats import largest
from ssdo.runtime.primitives import bits_of
from ssdo.runtime.threads import spans
from ssdo.tasks.outcome import Outcome
from ssdo.tasks.task import Task

_ROUNDING = 1e-11  # The MLU may rise by this share, so that a ratio of mere rounding goes.
# A ratio below the first figure is dust. It goes even if that raises the MLU, by up to the second.
_DUST, _LEEWAY = 1e-6, 1e-5
SLIVER = 1e-3  # A first path with room for a smaller share of its pair is dropped like any other.
# Paths are ranked by their room, in this many classes. Each has a quarter of an octave.
_CLASSES, _CLASS_BITS = 64, 50
# One pair's move makes room for another's. A pass that drops under this share of the paths is the
# last.
_LITTLE, _MOST_PASSES = 0.02, 6
_ENTRIES_AT_ONCE = 20_000_000  # The clock is read after this many ratios.
_FAINT = 1e-200  # A smaller share of the largest demand has too few digits to move.


class _Lists(NamedTuple):
    used: IntArray  # one pair's via nodes
    classes: FloatArray  # the room of each class of its paths
    counts: IntArray  # the paths that this pass has dropped, and those of dust that it has left


class _Ends(NamedTuple):
    """The via nodes of a pair's direct path and of its first."""

    target: Index
    first: Index


def without_slivers(task: Task, found: Outcome) -> Outcome:
    """Return `found`, whose rows are changed in place, on fewer paths."""
    routing, network, size = found.routing, task.paths.network, task.paths.network.n_nodes
    assert isinstance(routing, TwoHopRouting)
    mlu, unit = float(found.utilization.max(initial=0.0)), float(task.matrix.max())
    if not (len(routing.rows) and 0 < mlu < np.inf):
        return found
    with np.errstate(all="ignore"):
        width = network.capacity / unit
        room = np.where(width < np.inf, (mlu * (1 + _ROUNDING) - found.utilization) * width, np.inf)
        extra = np.where(width < np.inf, mlu * _leeway(task, mlu, found.bound) * width, 0.0)
    table, demand, spare = routing.table, task.matrix / unit, spare_of(network.matrix(room))
    lists = _Lists(np.empty(size + 1, np.uint32), np.empty(_CLASSES), np.zeros(2, np.int64))
    pieces = spans(size, routing.rows.size // _ENTRIES_AT_ONCE)

    def make_pass(only_dust: bool) -> int:
        lists.counts[:], timely = 0, (each for each in pieces if not task.progress.is_too_late)
        return sum(_thin(table, demand, spare, lists, only_dust, *piece) for piece in timely)

    for _ in range(_MOST_PASSES):
        if _LITTLE * make_pass(only_dust=False) >= lists.counts[0]:
            break
    if lists.counts[1]:
        spare.inward[network.heads, network.tails] += extra
        make_pass(only_dust=True)
    thinned = TwoHopRouting(routing.paths, table.row_of, _closed_up(table.row_of, table.rows))
    return found._replace(routing=thinned, utilization=thinned.load(task.matrix) / network.capacity)


def _leeway(task: Task, mlu: float, bound: float) -> float:
    """Return the share by which `mlu` may rise: neither past the gap, nor above the start."""
    to_gap, to_start = bound * task.factor / mlu - 1, task.progress.history[0][1] / mlu - 1
    return max(min(_LEEWAY, abs(to_gap) / 2, to_start), 0.0)


def _closed_up(row_of: IntArray, rows: FloatArray) -> FloatArray:
    """Move the last rows into the places of those that no pair has any more."""
    count, is_used = int(np.count_nonzero(row_of >= 0)), np.zeros(len(rows), bool)
    is_used[row_of[row_of >= 0]] = True
    holes, is_last = np.flatnonzero(~is_used[:count]), row_of >= count
    rows[holes], row_of[is_last] = rows[row_of[is_last]], holes
    return rows[:count].copy() if 2 * count < len(rows) else rows[:count]


@part
def _list_paths(
    spare: Spare, used: IntArray, ratios: FloatArray, volume: float, pair: _Ends
) -> int:
    """List the pair's paths in use but its first, with their `room`, and return their count."""
    count, inward = 0, spare.inward[pair.target]
    for via in range(len(ratios)):
        used[count] = via
        count += ratios[via] > 0 and via != pair.first
    for place in range(count):
        via = used[place]
        room = ratios[via] * volume + min(spare.outward[via], inward[via])
        spare.room[place] = min(max(room, 0.0), volume)
    return count


@part
def _keep_roomiest(room: FloatArray, classes: FloatArray, need: float) -> float:
    """Zero the least of `room`, while the rest come to `need`. Return their sum."""
    top, last, total = bits_of(largest(room)) >> _CLASS_BITS, len(classes) - 1, 0.0
    for rank in range(last + 1):
        classes[rank] = 0.0
    for own in room:
        classes[min(top - (bits_of(own) >> _CLASS_BITS), last)] += own
    border = 0
    while border < last and total + classes[border] < need:
        total, border = total + classes[border], border + 1
    for place in range(len(room)):
        rank = min(top - (bits_of(room[place]) >> _CLASS_BITS), last)
        if rank == border and total < need:
            total += room[place]
        else:
            room[place] *= rank < border
    return total


@part
def _set_ratio(
    spare: Spare, ratios: FloatArray, volume: float, target: Index, via: Index, ratio: float
) -> None:
    change, ratios[via] = (ratio - ratios[via]) * volume, ratio
    spare.outward[via] -= change
    spare.inward[target, via] -= change


@inlined
def _thin_pair(
    spare: Spare, lists: _Lists, ratios: FloatArray, volume: float, pair: _Ends
) -> tuple[int, int]:
    """Return how many paths the pair had besides its first, and how many it has now."""
    count, first = _list_paths(spare, lists.used, ratios, volume, pair), pair.first
    own = ratios[first] * volume + min(spare.outward[first], spare.inward[pair.target, first])
    own, room = min(max(own, 0.0), volume), spare.room[:count]
    if own < SLIVER * volume and room.sum() >= volume:
        own = 0.0
    total = _keep_roomiest(room, lists.classes, volume - own) if own < volume else 0.0
    if not own + total > 0:
        return count, count
    # What the first path cannot take is no sliver either, where there is room for more.
    rest = min(max(volume - own, min(SLIVER * volume, total)), volume) if total > 0 else 0.0
    scale, kept = rest / (total * volume) if total > 0 else 0.0, 0
    for place in range(count):
        _set_ratio(spare, ratios, volume, pair.target, lists.used[place], room[place] * scale)
        kept += room[place] * scale > 0
        lists.counts[1] += 0 < room[place] * scale < _DUST
    _set_ratio(spare, ratios, volume, pair.target, first, 1 - rest / volume)
    lists.counts[1] += 0 < ratios[first] < _DUST
    return count, kept


@inlined
def _sweep_dust(spare: Spare, ratios: FloatArray, volume: float, target: Index) -> None:
    """Share the pair's dust among its other paths, if they all have room for it."""
    dust, growth = 0.0, np.inf
    for via in range(len(ratios)):
        if ratios[via] < _DUST:
            dust += ratios[via]
        else:
            room = min(spare.outward[via], spare.inward[target, via])
            growth = min(growth, room / (ratios[via] * volume))
    if 0 < dust / (1 - dust) <= growth:
        for via in range(len(ratios)):
            ratio = ratios[via] / (1 - dust) if ratios[via] >= _DUST else 0.0
            _set_ratio(spare, ratios, volume, target, via, ratio)


@lean_kernel
def _thin(
    table: TwoHopTable,
    demand: FloatArray,
    spare: Spare,
    lists: _Lists,
    only_dust: bool,
    low: int,
    high: int,
) -> int:
    """Thin the pairs of some sources. Return how many paths they have left, besides their first."""
    left = 0
    for source in range(low, high):
        open_source(spare, source)
        for target in range(len(demand)):
            row, volume = table.row_of[source, target], demand[source, target]
            if row < 0 or not volume > _FAINT:
                continue
            if only_dust:
                _sweep_dust(spare, table.rows[row], volume, target)
                continue
            pair = _Ends(target, np.int64(table.first[source, target]))
            had, has = _thin_pair(spare, lists, table.rows[row], volume, pair)
            left, lists.counts[0] = left + has, lists.counts[0] + had - has
            table.row_of[source, target] = row if has else -1
        close_source(spare, source)
    return left
