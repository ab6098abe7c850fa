"""The working set: the bundles that a solve has opened, and the links that their paths cross.

All other traffic stays on its first path and is never read again, so the work of a solve follows
the size of its working set, not that of the network. The set numbers its own bundles, paths and
links in the order in which they came, which keeps them together in the processor's cache.

Its unit of utilisation is the MLU of first paths, and its unit of capacity the largest finite one.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.multipliers import Steering
from ssdo.paths.bundles import Bundles
from ssdo.runtime.compiler import part
from ssdo.runtime.floats import round_off

_OPENING_WORK = 2  # Opening a bundle takes as long as reading its hops this many times.


class SetStatus(Steering):
    """The working set's sizes and figures. `bound` is that of `best_price`."""

    util_scale: float  # from the caller's units to the working set's
    volume_scale: float
    best_mlu: float  # of `best_flow`
    n_blocks: int
    n_bundles: int
    n_links: int
    n_proving: int  # the links that the set had when `best_price` was written
    outside: float  # No link outside the set is busier than this.
    margin: float  # An unused path stays in play if it costs at most this share of a price extra.
    offered: bool  # whether `price` has been set from outside, for the next pricing pass
    next_pass: int  # the `work` at which it is due
    n_stepped: int  # of the queue
    # The last pricing pass has set these:
    n_queued: int
    price_sum: float  # Σ capacity × price
    typical_volume: float  # of the bundles that pay, weighted by what they pay


class Whole(NamedTuple):
    """The problem that a working set is drawn from, in the caller's units."""

    bundles: Bundles
    demand: FloatArray
    util: FloatArray  # at the start
    capacity: FloatArray
    inverse_capacity: FloatArray
    block_start: IntArray  # the blocks of `FirstPaths`
    block_peak: FloatArray  # at least that of the block's links outside the set
    link_place: IntArray  # a link's number in the set, plus one; zero if it is outside
    is_open: IntArray  # for each bundle


class SetFlows(NamedTuple):
    """The working set's bundles and their paths."""

    number: IntArray  # among all bundles
    volume: FloatArray
    first_path: IntArray
    first_hop: IntArray
    hops: IntArray
    flow: FloatArray
    best_flow: FloatArray
    queue: IntArray  # the paths in play, bundle by bundle
    queue_start: IntArray
    path_price: FloatArray  # room for those of one bundle


class SetLinks(NamedTuple):
    """The working set's links."""

    number: IntArray  # in the network
    priced: IntArray  # a list of those that had a price or a multiplier in the last pricing pass
    expanded: IntArray  # whether every bundle with flow on it is open
    side: IntArray  # a mark that is zero between moves
    capacity: FloatArray
    inverse_capacity: FloatArray
    shifted_util: FloatArray  # utilisation plus multiplier
    multiplier: FloatArray
    fixed: FloatArray  # the utilisation that open bundles do not cause
    price: FloatArray  # of a unit of flow
    best_price: FloatArray


@part
def _admit(whole: Whole, links: SetLinks, status: SetStatus, link: Index) -> int:
    """Return the set's number for one of the network's links, which joins if it is new."""
    if whole.link_place[link] == 0:
        place = status.n_links
        status.n_links += 1
        whole.link_place[link] = status.n_links
        links.number[place], links.inverse_capacity[place] = link, whole.inverse_capacity[link]
        links.shifted_util[place] = links.fixed[place] = round_off(
            whole.util[link] * status.util_scale
        )
        links.capacity[place] = 1 / whole.inverse_capacity[link]
        links.multiplier[place] = links.price[place] = 0.0
        links.expanded[place] = False
    return whole.link_place[link] - 1


@part
def open_bundle(
    whole: Whole, flows: SetFlows, links: SetLinks, status: SetStatus, number: Index
) -> bool:
    """Take in a bundle, with its demand on its first path, unless it is open or has no demand."""
    if whole.is_open[number]:
        return False
    paths, members, volume = whole.bundles.paths, whole.bundles.members, 0.0
    for entry in range(members.start[number], members.start[number + 1]):
        volume += whole.demand[members.items[entry]]
    volume = round_off(volume * status.volume_scale)
    if volume == 0:
        return False
    bundle = status.n_bundles
    status.n_bundles += 1
    whole.is_open[number] = True
    flows.number[bundle], flows.volume[bundle] = number, volume
    low, high = paths.first_path[number], paths.first_path[number + 1]
    own = flows.first_path[bundle]
    shift = np.int64(flows.first_hop[own]) - paths.first_hop[low]
    for hop in range(paths.first_hop[low], paths.first_hop[high]):
        flows.hops[hop + shift] = _admit(whole, links, status, paths.hops[hop])
    for path in range(low, high):
        flows.flow[own] = flows.best_flow[own] = volume if path == low else 0.0
        own += 1
        flows.first_hop[own] = paths.first_hop[path + 1] + shift
    flows.first_path[bundle + 1] = own
    status.work += _OPENING_WORK * (paths.first_hop[high] - paths.first_hop[low])
    return True


@part
def admit_above(whole: Whole, links: SetLinks, status: SetStatus) -> None:
    """Take in every link that is above the target."""
    if status.outside <= status.target_util:
        return
    threshold, outside = status.target_util / status.util_scale, 0.0
    for block in range(status.n_blocks):
        if whole.block_peak[block] > threshold:
            start, peak = whole.block_start[block], 0.0
            for link in range(start, whole.block_start[block + 1]):
                if whole.util[link] > threshold:
                    _admit(whole, links, status, link)
                else:
                    peak = max(peak, whole.util[link])
            whole.block_peak[block] = peak
        outside = max(outside, whole.block_peak[block])
    status.outside = round_off(outside * status.util_scale)
