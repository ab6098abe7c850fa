"""Bring a routing into the core at the start of a solve, and the best one out at its end."""

from typing import Any

from ssdo.algorithms.plus.listed.core import Flows, Links, Whole, admit_above, open_bundle
from ssdo.algorithms.shared.links import round_off
from ssdo.arrays import FloatArray, IntArray
from ssdo.paths.explicit_layout import Moves
from ssdo.runtime.compiler import scalar_kernel
from ssdo.runtime.primitives import larger


@scalar_kernel
def adopt(
    whole: Whole,
    flows: Flows,
    links: Links,
    status: Any,
    start: Moves,
    counts: IntArray,
    entry_of: IntArray,
    loaded: bool,
) -> None:
    """Open the bundles of the pairs that `start` has moved, with its flows, and set `status.mlu`.

    `loaded` says that `whole.util` is that of `start`, and not of first paths. `counts` gives each
    pair's paths, and `entry_of` is zero for each pair on entry and on return.
    """
    entry = 1
    for pair in start.pairs:
        entry_of[pair] = entry
        entry += counts[pair]
        open_bundle(whole, flows, links, status, whole.bundles.bundle_of[pair])
    members = whole.bundles.members
    for bundle in range(status.n_bundles):
        low, high = flows.first_path[bundle], flows.first_path[bundle + 1]
        number, volume = flows.number[bundle], flows.volume[bundle]
        flows.flow[low] = 0.0
        for member in range(members.start[number], members.start[number + 1]):
            pair = members.items[member]
            own, shift = whole.demand[pair] * status.volume_scale, entry_of[pair] - 1 - low
            if entry_of[pair]:
                for path in range(low, high):
                    flows.flow[path] += own * start.ratios[path + shift]
            else:
                flows.flow[low] += own
        for path in range(low, high):
            flows.best_flow[path] = flows.flow[path]  # unrounded, in case the start stands
            flow = flows.flow[path] = round_off(flows.flow[path])
            counted = flow if loaded else volume if path == low else 0.0
            if flow > 0 or counted > 0:
                for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
                    link = flows.hops[hop]
                    links.fixed[link] -= counted * links.slope[link]
                    links.height[link] += (flow - counted) * links.slope[link]
    for pair in start.pairs:
        entry_of[pair] = 0
    status.level = 0.0
    for _ in range(2):  # the second time with any busier links that were outside
        for link in range(status.n_links):
            status.level = larger(status.level, links.height[link])
        admit_above(whole, links, status)
    status.mlu = status.level


@scalar_kernel
def close(
    whole: Whole, flows: Flows, links: Links, status: Any, moves: Moves, weights: FloatArray
) -> tuple[float, int, int]:
    """Write out the best routing and link weights, and leave the core empty.

    `whole.util` goes from that of first paths to that of the routing, in the caller's own numbers.
    Return its peak, and how much of each array of `moves` is filled.
    """
    members, util = whole.bundles.members, whole.util
    n_pairs = n_ratios = 0
    for bundle in range(status.n_bundles):
        low, high = flows.first_path[bundle], flows.first_path[bundle + 1]
        number, total, volume = flows.number[bundle], 0.0, 0.0
        whole.is_open[number] = False
        for path in range(low, high):
            total += flows.best_flow[path]
        if flows.best_flow[low] == total:
            continue
        for member in range(members.start[number], members.start[number + 1]):
            pair = members.items[member]
            if whole.demand[pair] > 0:
                volume += whole.demand[pair]
                moves.pairs[n_pairs] = pair
                n_pairs += 1
                for path in range(low, high):
                    moves.ratios[n_ratios] = flows.best_flow[path] / total
                    n_ratios += 1
        for path in range(low, high):
            change = (flows.best_flow[path] / total - (path == low)) * volume
            if change != 0:
                for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
                    link = links.number[flows.hops[hop]]
                    util[link] += change / whole.capacity[link]
    top = mass = 0.0
    for place in range(status.n_links):
        link = links.number[place]
        whole.link_place[link] = 0
        util[link] = larger(util[link], 0.0)
        top = larger(top, util[link])
        mass += links.best_price[place] / links.slope[place] if place < status.n_proving else 0.0
    for place in range(status.n_proving):
        if links.best_price[place] > 0:
            weights[links.number[place]] = links.best_price[place] / links.slope[place] / mass
    for block in range(status.n_blocks):
        if whole.block_peak[block] > top:
            for link in range(whole.block_start[block], whole.block_start[block + 1]):
                top = larger(top, util[link])
    return top, n_pairs, n_ratios
