"""Bring a routing into the working set at the start of a turn, and the best one out at its end."""

import numpy as np

from ssdo.arrays import IntArray
from ssdo.engine.listed.working_set import (
    SetFlows,
    SetLinks,
    SetStatus,
    Whole,
    admit_above,
    open_bundle,
)
from ssdo.paths.explicit_layout import Moves
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.floats import round_off


@lean_kernel
def adopt(
    whole: Whole,
    flows: SetFlows,
    links: SetLinks,
    status: SetStatus,
    start: Moves,
    counts: IntArray,
    entry_of: IntArray,
    loaded: bool,
) -> None:
    """Open the bundles of the pairs that `start` has moved, with its flows, and find its MLU.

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
            own, shift = (
                whole.demand[pair] * status.volume_scale,
                np.int64(entry_of[pair]) - 1 - low,
            )
            if entry_of[pair]:
                for path in range(low, high):
                    flows.flow[path] += own * start.ratios[path + shift]
            else:
                flows.flow[low] += own
        for path in range(low, high):
            flows.best_flow[path] = flows.flow[path]  # It is not rounded, as the start may stand.
            flow = flows.flow[path] = round_off(flows.flow[path])
            counted = flow if loaded else volume if path == low else 0.0
            if flow > 0 or counted > 0:
                for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
                    link = flows.hops[hop]
                    links.fixed[link] -= counted * links.inverse_capacity[link]
                    links.shifted_util[link] += (flow - counted) * links.inverse_capacity[link]
    for pair in start.pairs:
        entry_of[pair] = 0
    status.target_util = 0.0
    for _ in range(2):  # The second turn has any busier links that were outside.
        for link in range(status.n_links):
            status.target_util = max(status.target_util, links.shifted_util[link])
        admit_above(whole, links, status)
    status.best_mlu = status.current_mlu = status.target_util


@lean_kernel
def close(
    whole: Whole, flows: SetFlows, links: SetLinks, status: SetStatus, moves: Moves
) -> tuple[int, int]:
    """Write out the best routing, and leave the working set empty.

    `whole.util` goes from that of first paths to that of the routing, in the caller's own numbers.
    Return how much of each array of `moves` is filled.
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
    for place in range(status.n_links):
        link = links.number[place]
        whole.link_place[link] = 0
        util[link] = max(util[link], 0.0)
    return n_pairs, n_ratios
