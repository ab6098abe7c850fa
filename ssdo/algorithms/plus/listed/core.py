"""The core: the bundles that a solve has opened, and the links that their paths cross.

All other traffic stays on its first path and is never read again, so the work of a solve follows
the size of its core, not that of the network. The core numbers its own bundles, paths and links
in the order in which they came, which keeps them together in the processor's cache.

Its unit of utilisation is the MLU of first paths, and its unit of capacity the largest finite one.
"""

from typing import Any, NamedTuple

import numpy as np

from ssdo.algorithms.shared.links import round_off
from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.paths.bundles import Bundles
from ssdo.runtime.compiler import inlined
from ssdo.runtime.primitives import larger

_OPENING_WORK = 2  # for each hop of a bundle

STATUS = np.dtype(
    [
        ("util_scale", np.float64),  # from the caller's units to the core's
        ("volume_scale", np.float64),
        ("factor", np.float64),  # a solve is done once mlu ≤ bound × factor
        ("mlu", np.float64),  # of `best_flow`
        ("bound", np.float64),  # of `best_price`
        ("n_blocks", np.int64),
        ("n_bundles", np.int64),
        ("n_links", np.int64),
        ("n_proving", np.int64),  # the links that the core had when `best_price` was set
        ("outside", np.float64),  # no link outside the core is busier
        ("work", np.int64),  # hops read, or their equal in time
        # What steers the sweeps:
        ("level", np.float64),
        ("descent", np.float64),  # how far below the MLU the level was last put
        ("tries", np.int64),  # reviews since then
        ("mass", np.float64),  # what Σ capacity × price is held at; zero with no multipliers
        ("margin", np.float64),  # an unused path stays in play if it costs this little extra
        ("offered", np.bool_),  # whether `price` has been set from outside, for the next review
        ("next_review", np.int64),  # in work
        ("n_stepped", np.int64),  # of the queue
        # What the last review found:
        ("n_queued", np.int64),
        ("n_priced", np.int64),
        ("top", np.float64),  # the MLU of `flow`
        ("mean", np.float64),  # the utilisation, weighted by capacity × price
        ("regret", np.float64),  # the mean less the bound of those weights
        ("priced_mass", np.float64),  # their sum
        ("typical_volume", np.float64),  # of the bundles that pay, weighted by what they pay
    ],
    align=True,
)


class Whole(NamedTuple):
    """The problem that a core is drawn from, in the caller's units."""

    bundles: Bundles
    demand: FloatArray
    slope: FloatArray
    util: FloatArray  # at the start
    block_start: IntArray  # the blocks of `FirstPaths`
    block_peak: FloatArray  # at least that of the block's links outside the core
    link_place: IntArray  # a link's number in the core, plus one; zero if it is outside
    is_open: IntArray  # for each bundle
    capacity: FloatArray


class Flows(NamedTuple):
    """The core's bundles and their paths."""

    number: IntArray  # among all bundles
    volume: FloatArray
    first_path: IntArray
    first_hop: IntArray
    hops: IntArray
    flow: FloatArray
    best_flow: FloatArray
    queue: IntArray  # the paths in play, bundle by bundle
    queue_start: IntArray


class Links(NamedTuple):
    """The core's links."""

    number: IntArray  # in the network
    expanded: IntArray  # whether every bundle with flow on it is open
    priced: IntArray  # a list of those that had a price or a multiplier in the last review
    slope: FloatArray
    height: FloatArray  # utilisation plus multiplier
    multiplier: FloatArray
    fixed: FloatArray  # the utilisation that open bundles do not cause
    price: FloatArray  # of a unit of flow
    best_price: FloatArray


@inlined
def _admit(whole: Whole, links: Links, status: Any, link: Index) -> int:
    """Return the core's number for one of the network's links, which joins if it is new."""
    if whole.link_place[link] == 0:
        place = status.n_links
        status.n_links += 1
        whole.link_place[link] = status.n_links
        links.number[place], links.slope[place] = link, whole.slope[link]
        links.height[place] = links.fixed[place] = round_off(whole.util[link] * status.util_scale)
        links.multiplier[place] = links.price[place] = 0.0
        links.expanded[place] = False
    return whole.link_place[link] - 1


@inlined
def open_bundle(whole: Whole, flows: Flows, links: Links, status: Any, number: Index) -> bool:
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
    shift = flows.first_hop[own] - paths.first_hop[low]
    for hop in range(paths.first_hop[low], paths.first_hop[high]):
        flows.hops[hop + shift] = _admit(whole, links, status, paths.hops[hop])
    for path in range(low, high):
        flows.flow[own] = flows.best_flow[own] = volume if path == low else 0.0
        own += 1
        flows.first_hop[own] = paths.first_hop[path + 1] + shift
    flows.first_path[bundle + 1] = own
    status.work += _OPENING_WORK * (paths.first_hop[high] - paths.first_hop[low])
    return True


@inlined
def admit_above(whole: Whole, links: Links, status: Any) -> None:
    """Take in every link that is above the level."""
    if status.outside <= status.level:
        return
    threshold, outside = status.level / status.util_scale, 0.0
    for block in range(status.n_blocks):
        if whole.block_peak[block] > threshold:
            start, peak = whole.block_start[block], 0.0
            for link in range(start, whole.block_start[block + 1]):
                if whole.util[link] > threshold:
                    _admit(whole, links, status, link)
                else:
                    peak = larger(peak, whole.util[link])
            whole.block_peak[block] = peak
        outside = larger(outside, whole.block_peak[block])
    status.outside = round_off(outside * status.util_scale)
