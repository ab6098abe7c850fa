"""The cheapest routes within a limit on hops, by Bellman-Ford in layers.

A label is a route from the source, known by its last link and the label before. Layer h holds
those of h hops that are cheaper than any shorter one to the same node. So a node's last label is
its cheapest route, has the fewest hops of any that tie, and has no loop.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.engine.oracles.offers import (
    Found,
    Tally,
    Wanted,
    count_in,
    has_room,
    is_chosen,
    offer,
    pays,
    saving_of,
    worthwhile,
)
from ssdo.paths.graph import Graph
from ssdo.runtime.compiler import inlined, lean_kernel

_LABEL_WORK = 12  # This is the work of one label and the links that leave it.


class Labels(NamedTuple):
    """Room for the search from one source."""

    last: IntArray  # for each node
    depth: IntArray  # for each node that has a label: the hops of its first
    link: IntArray
    parent: IntArray
    cost: FloatArray


def room_for_labels(size: int, slack: int) -> Labels:
    most = size * (slack + 1) + 1
    last, depth, link, parent = (np.empty(count, np.int32) for count in (size, size, most, most))
    return Labels(last, depth, link, parent, np.empty(most))


@inlined
def _find_labels(graph: Graph, wanted: Wanted, labels: Labels, tally: Tally, group: int) -> None:
    source, row = wanted.source[group], np.uint64((group - tally.low) * tally.stride)
    for node in range(tally.n_nodes):
        labels.last[node] = -1
    labels.last[source], labels.depth[source], labels.cost[0] = 0, 0, 0.0
    low, count, hops = 0, 1, 0
    while low < count:
        high, hops = count, hops + 1
        for label in range(low, high):
            node = graph.heads[labels.link[label]] if label > 0 else source
            if label > 0 and not graph.transit[node]:
                continue
            for link in range(graph.first_out[node], graph.first_out[node + 1]):
                head, offered = (
                    graph.heads[link],
                    labels.cost[label] + wanted.cost[row + np.uint32(link)],
                )
                last = labels.last[head]
                if last < 0:
                    labels.depth[head] = hops
                elif not (offered < labels.cost[last] and hops <= labels.depth[head] + tally.slack):
                    continue
                if last < high:
                    last = labels.last[head] = count
                    count += 1
                labels.link[last], labels.parent[last], labels.cost[last] = link, label, offered
        low = high
    tally.work += _LABEL_WORK * count


@lean_kernel
def search_within(
    graph: Graph,
    wanted: Wanted,
    labels: Labels,
    found: Found,
    tally: Tally,
) -> None:
    """Search from the tally's sources, but not from those that pay nothing."""
    for group in range(tally.low, tally.high):
        if not pays(wanted, group):
            continue
        _find_labels(graph, wanted, labels, tally, group)
        for pair in range(wanted.first_pair[group], wanted.first_pair[group + 1]):
            count_in(wanted, tally, pair, labels.cost[labels.last[wanted.target[pair]]])
        least_saving = worthwhile(tally)
        for pair in range(wanted.first_pair[group], wanted.first_pair[group + 1]):
            label, end = labels.last[wanted.target[pair]], np.int64(found.first_hop[tally.n_paths])
            saving = saving_of(wanted, pair, labels.cost[label])
            wanted.known[pair] = min(wanted.known[pair], labels.cost[label])
            if is_chosen(tally, saving, least_saving) and has_room(found, tally):
                while label > 0:
                    found.hops[end], end, label = labels.link[label], end + 1, labels.parent[label]
                offer(found, tally, pair, end)
