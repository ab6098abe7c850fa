"""From paths to flows."""

import numpy as np

from ssdo.arrays import FloatArray, Index
from ssdo.engine.special.flows.state import (
    FlowLinks,
    FlowStatus,
    SourceFlows,
    column_of,
    place_of,
)
from ssdo.paths.graph import Graph, Trees
from ssdo.paths.listing import Listing
from ssdo.runtime.compiler import inlined, part
from ssdo.runtime.floats import round_off
from ssdo.runtime.lanes import WIDTH, load, spread, total


@part
def _pour_listed(
    start: Listing, flows: SourceFlows, column: Index, pair: Index, volume: float
) -> float:
    """Put a pair's `volume` on its paths, and return what is left."""
    left, ratio = volume, 0.0
    for path in range(start.first_path[pair], start.first_path[pair + 1]):
        ratio += start.ratios[path]
        due = volume if ratio > 1 - 1e-12 else np.float64(int(round_off(ratio * volume)))
        amount = min(due, volume) - (volume - left)
        left -= amount
        if amount > 0:
            for hop in range(start.first_hop[path], start.first_hop[path + 1]):
                flows.flow[column + start.hops[hop] * WIDTH] += amount
    return left


@inlined
def pour(
    graph: Graph,
    trees: Trees,
    start: Listing,
    flows: SourceFlows,
    links: FlowLinks,
    status: FlowStatus,
    demand: FloatArray,
    scale: float,
) -> None:
    """Put `demand`, times `scale`, on the paths of `start`, or on `trees` where it has none."""
    size, carried, is_hot, hops = status.n_nodes, flows.carried, status.most_old > 0, 0
    for source in range(size):
        column, row, sent = column_of(status, source), source * size, 0.0
        volumes = place_of(status, source, 0)
        for target in range(size):
            volume = np.float64(int(round_off(demand[row + target] * scale)))
            carried[target] = flows.volume[volumes + target * WIDTH] = volume
            flows.sent[size + target] += volume
            sent, hops = sent + volume, hops + trees.depth[row + target]
        flows.sent[source] = sent
        status.volume += sent
        if is_hot:
            for target in range(size):
                carried[target] = _pour_listed(start, flows, column, row + target, carried[target])
        for place in range(row + size - 1, row - 1, -1):
            node = trees.order[place] - 1
            if node >= 0:
                link = trees.arrival[row + node]
                carried[graph.tails[link]] += carried[node]
                flows.flow[column + link * WIDTH] += carried[node]
    status.shortest_hops = hops
    for link in range(status.n_links):
        lanes = spread(0.0)
        for block in range(status.n_blocks):
            lanes = lanes + load(flows.flow, block * (status.n_links + 1) + link)
        links.load[link] = total(lanes)
