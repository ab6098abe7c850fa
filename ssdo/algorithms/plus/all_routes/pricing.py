"""The cheapest route from every source of a block to every node, all lanes at once."""

from typing import Any, NamedTuple

from ssdo.algorithms.plus.all_routes.state import Flows, Links
from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.paths.graph import Graph
from ssdo.runtime.compiler import inlined, part
from ssdo.runtime.lanes import WIDTH, Lanes, any_below, choose, load, spread, store, total
from ssdo.runtime.primitives import smaller

_UNREACHED = 1e300  # finite, so that no demand times it is zero
_RELAXING_WORK = 3  # for one link in all lanes


class Search(NamedTuple):
    """Room for one block's search."""

    distance: FloatArray  # a row of lanes for each node
    arrival: FloatArray  # and the link by which the cheapest route comes in
    order: IntArray  # the nodes from one end of the network to the other
    is_stale: IntArray  # whether a node's links have yet to hand on its distances
    mark: IntArray  # for each node; see `cycles`
    place: IntArray
    trail: IntArray


@part
def find_distances(
    graph: Graph, flows: Flows, links: Links, search: Search, status: Any, block: Index
) -> float:
    """Run Bellman-Ford under `cost`. Return what the block's demand pays on its cheapest routes.

    Passes run to and fro, so that one pass settles a route for as long as it keeps its direction.
    """
    size, distance, is_stale = status.n_nodes, search.distance, search.is_stale
    for node in range(size):
        store(distance, node, spread(_UNREACHED))
    for source in range(block * WIDTH, smaller((block + 1) * WIDTH, size)):
        distance[source * WIDTH + source % WIDTH], is_stale[source] = 0.0, 1
    place, step, relaxed, before = 0, 1, size, 0
    while relaxed > before:
        before = relaxed
        for _ in range(size):
            node, place = search.order[place], place + step
            if not is_stale[node]:
                continue
            here, is_stale[node], relaxed = load(distance, node), 0, relaxed + 1
            for link in range(graph.first_out[node], graph.first_out[node + 1]):
                head = graph.heads[link]
                known, offered = load(distance, head), here + spread(links.cost[link])
                store(distance, head, choose(offered, known, offered, known))
                is_stale[head] |= any_below(offered, known)
                relaxed += 1
        place, step = place - step, -step
    status.work += _RELAXING_WORK * relaxed
    paid = spread(0.0)
    for node in range(size):
        paid = paid + load(distance, node) * load(flows.volume, block * size + node)
    return total(paid)


@inlined
def surcharge(graph: Graph, links: Links, search: Search, link: Index) -> Lanes:
    """Return how much more it costs to reach a link's head by that link than by the cheapest."""
    offered = load(search.distance, graph.tails[link]) + spread(links.cost[link])
    return offered - load(search.distance, graph.heads[link])


@inlined
def find_arrivals(
    graph: Graph, flows: Flows, links: Links, search: Search, status: Any, block: Index
) -> float:
    """Turn the distances into trees. A source, or a node that it cannot reach, gets any link.

    A flow's regret is its surcharge on a link times its size. Return the mean, weighted by itself.
    """
    regrets = squares = nothing = spread(0.0)
    for link in range(status.n_links):
        head, extra = graph.heads[link], surcharge(graph, links, search, link)
        store(
            search.arrival, head, choose(nothing, extra, load(search.arrival, head), spread(link))
        )
        regret = extra * load(flows.flow, block * (status.n_links + 1) + link)
        regrets, squares = regrets + regret, squares + regret * regret
    status.work += 4 * _RELAXING_WORK * status.n_links
    return total(squares) / total(regrets)
