"""The cheapest route from every source of a block to every node, all lanes at once."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray, WideArray
from ssdo.engine.special.flows.state import FlowLinks, FlowStatus, SourceFlows
from ssdo.paths.graph import Graph
from ssdo.runtime.compiler import part
from ssdo.runtime.lanes import (
    WIDTH,
    Lanes,
    any_below,
    choose,
    load,
    spread,
    store,
    total,
    zero_rows,
)

_UNREACHED = 1e300  # It is finite, so that a demand of zero times it is zero.
_PASS_WORK, _REGRET_WORK = 2, 10  # These are the work of one link in all lanes.


class Search(NamedTuple):
    """Room for one block's search."""

    distance: FloatArray  # a row of lanes for each node, and for the copy that its links may leave
    arrival: FloatArray  # and the link by which the cheapest route comes in
    regret: FloatArray  # on each link, of all lanes
    order: IntArray  # the nodes from one end of the network to the other
    mark: WideArray  # for each node; see `cycles`
    place: IntArray
    trail: IntArray


def room_for_search(status: FlowStatus) -> Search:
    size = status.n_nodes
    rows, order = (zero_rows(2 * size), zero_rows(size)), np.empty(size, np.int32)
    marks = np.zeros(size + 1, np.int64), *np.zeros((2, size + 1), np.int32)
    return Search(*rows, np.empty(status.n_links), order, *marks)


@part
def find_distances(
    graph: Graph,
    flows: SourceFlows,
    links: FlowLinks,
    search: Search,
    status: FlowStatus,
    block: Index,
) -> float:
    """Run Bellman-Ford under `cost`. Return what the block's demand pays on its cheapest routes.

    Passes run to and fro, so that one pass settles a route for as long as it keeps its direction.
    Each reads every link: to skip the settled nodes would cost more in branches than it saves.
    """
    size, distance = status.n_nodes, search.distance
    for node in range(size):
        store(distance, node, spread(_UNREACHED))
        if not graph.transit[node]:
            store(distance, size + node, spread(_UNREACHED))
    for source in range(block * WIDTH, min((block + 1) * WIDTH, size)):
        lane = source % WIDTH
        distance[source * WIDTH + lane] = distance[(size + source) * WIDTH + lane] = 0.0
    place, step, has_fallen = 0, 1, True
    while has_fallen:
        has_fallen = False
        for _ in range(size):
            node, place = search.order[place], place + step
            best = load(distance, node)
            for entry in range(graph.first_in[node], graph.first_in[node + 1]):
                link = graph.inbound[entry]
                offered = load(distance, graph.departures[link]) + spread(links.cost[link])
                best = choose(offered, best, offered, best)
            has_fallen |= any_below(best, load(distance, node))
            store(distance, node, best)
        place, step = place - step, -step
        status.work += _PASS_WORK * status.n_links
    paid = spread(0.0)
    for node in range(size):
        paid = paid + load(distance, node) * load(flows.volume, block * size + node)
    return total(paid)


@part
def surcharge(graph: Graph, links: FlowLinks, search: Search, link: Index) -> Lanes:
    """Return how much more it costs to reach a link's head by that link than by the cheapest."""
    offered = load(search.distance, graph.departures[link]) + spread(links.cost[link])
    return offered - load(search.distance, graph.heads[link])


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
            offered = load(search.distance, graph.departures[link]) + spread(links.cost[link])
            arrival = choose(load(search.distance, node), offered, arrival, spread(link))
        store(search.arrival, node, arrival)
    regrets = squares = 0.0
    for link in range(status.n_links):
        flow = load(flows.flow, block * (status.n_links + 1) + link)
        regret = surcharge(graph, links, search, link) * flow
        search.regret[link] = total(regret)
        regrets, squares = regrets + search.regret[link], squares + total(regret * regret)
    status.work += _REGRET_WORK * status.n_links
    return squares / regrets
