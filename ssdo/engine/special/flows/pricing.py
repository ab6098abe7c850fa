"""The cheapest route from every source of a block to every node, all lanes at once."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray, WideArray
from ssdo.engine.oracles.any_route import Block, find_distances, room_for_block
from ssdo.engine.special.flows.state import FlowLinks, FlowStatus, SourceFlows
from ssdo.paths.graph import Graph
from ssdo.runtime.compiler import part
from ssdo.runtime.lanes import WIDTH, Lanes, choose, load, spread, store, total

_PASS_WORK, _REGRET_WORK = 2, 10  # These are the work of one link in all lanes.


class Search(NamedTuple):
    """Room for one block's search."""

    block: Block
    regret: FloatArray  # on each link, of all lanes
    mark: WideArray  # for each node; see `cycles`
    place: IntArray
    trail: IntArray


def room_for_search(status: FlowStatus) -> Search:
    size = status.n_nodes
    marks = np.zeros(size + 1, np.int64), *np.zeros((2, size + 1), np.int32)
    return Search(room_for_block(np.empty(size, np.int32)), np.empty(status.n_links), *marks)


@part
def least_payment(
    graph: Graph,
    flows: SourceFlows,
    links: FlowLinks,
    search: Search,
    status: FlowStatus,
    block: Index,
) -> float:
    """Find the distances under `cost`. Return what the block's demand pays on cheapest routes."""
    size, distance = status.n_nodes, search.block.distance
    count = min(WIDTH, int(size - block * WIDTH))
    for lane in range(count):
        search.block.sources[lane] = block * WIDTH + lane
    status.work += _PASS_WORK * find_distances(graph, links.cost, search.block, size, count, False)
    paid = spread(0.0)
    for node in range(size):
        paid = paid + load(distance, node) * load(flows.volume, block * size + node)
    return total(paid)


@part
def surcharge(graph: Graph, links: FlowLinks, search: Search, link: Index) -> Lanes:
    """Return how much more it costs to reach a link's head by that link than by the cheapest."""
    offered = load(search.block.distance, graph.departures[link]) + spread(links.cost[link])
    return offered - load(search.block.distance, graph.heads[link])


@part
def find_arrivals(
    graph: Graph,
    flows: SourceFlows,
    links: FlowLinks,
    search: Search,
    status: FlowStatus,
    block: Index,
) -> float:
    """Turn the distances into trees. A source, or a node that it cannot reach, gets any link.

    A flow's regret is its surcharge on a link times its size. Return the mean, weighted by itself.
    """
    for node in range(status.n_nodes):
        arrival = spread(0.0)
        for entry in range(graph.first_in[node], graph.first_in[node + 1]):
            link = graph.inbound[entry]
            offered = load(search.block.distance, graph.departures[link]) + spread(links.cost[link])
            arrival = choose(load(search.block.distance, node), offered, arrival, spread(link))
        store(search.block.arrival, node, arrival)
    regrets = squares = 0.0
    for link in range(status.n_links):
        flow = load(flows.flow, block * (status.n_links + 1) + link)
        regret = surcharge(graph, links, search, link) * flow
        search.regret[link] = total(regret)
        regrets, squares = regrets + search.regret[link], squares + total(regret * regret)
    status.work += _REGRET_WORK * status.n_links
    return squares / regrets
