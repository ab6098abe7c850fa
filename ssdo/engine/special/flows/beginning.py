"""All that the rounds need to have been set, from a network and the first paths."""

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.special.flows.pouring import pour
from ssdo.engine.special.flows.rounds import FlowState
from ssdo.engine.special.flows.state import FlowStatus
from ssdo.paths.graph import Trees
from ssdo.paths.listing import Listing
from ssdo.runtime.compiler import inlined, lean_kernel


@inlined
def _pair_links(state: FlowState, status: FlowStatus) -> None:
    """Find each link's opposite, and one link of each cable.

    A link at a node that carries no transit gets none, or a push could turn flow through that node.
    """
    graph, link_to = state.graph, state.search.place
    for node in range(status.n_nodes):
        for link in range(graph.first_out[node], graph.first_out[node + 1]):
            link_to[graph.heads[link]] = link
        for entry in range(graph.first_in[node], graph.first_in[node + 1]):
            link = graph.inbound[entry]
            back = link_to[graph.tails[link]]
            is_back = graph.tails[back] == node and graph.heads[back] == graph.tails[link]
            is_back &= graph.transit[node] > 0 and graph.transit[graph.tails[link]] > 0
            state.links.opposite[link] = back if is_back else status.n_links
    for link in range(status.n_links):
        state.sets.cables[status.n_cables] = link
        status.n_cables += state.links.opposite[link] > link


@inlined
def _order_nodes(state: FlowState, trees: Trees, size: int) -> None:
    """Begin at a node that is far from another, which is near one end of the network."""
    row = 0
    for _ in range(2):
        last = row
        for place in range(size):
            last = (trees.order[row + place] - 1) * size if trees.order[row + place] else last
        row = last
    count = 0
    for node in range(size):
        if trees.depth[row + node] == 0:
            state.search.block.order[count], count = node, count + 1
    for place in range(size - count):
        state.search.block.order[count + place] = trees.order[row + place] - 1


@lean_kernel
def begin(
    state: FlowState,
    trees: Trees,
    start: Listing,
    status: FlowStatus,
    demand: FloatArray,
    scale: float,
) -> float:
    """Pour `demand`, times `scale`. Return the highest utilisation, and make that the unit."""
    links, peak = state.links, 0.0
    _pair_links(state, status)
    _order_nodes(state, trees, status.n_nodes)
    pour(state.graph, trees, start, state.flows, links, status, demand, scale)
    for link in range(status.n_links):
        peak = max(peak, links.load[link] * links.inverse_capacity[link])
    for link in range(status.n_links + 1):
        inverse = links.inverse_capacity[link] = links.inverse_capacity[link] / (
            peak if peak > 0 else 1.0
        )
        links.shifted_util[link], links.capacity[link] = links.load[link] * inverse, 1.0 / inverse
    links.shifted_util[status.n_links] = np.inf
    status.current_mlu = status.target_util = 1.0 if peak > 0 else 0.0
    return peak
