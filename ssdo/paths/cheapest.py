"""Each pair's cheapest route within a limit on hops, by Bellman-Ford in layers.

A label is a route from the source, known by its last link and the label before. Layer h holds
those of h hops that are cheaper than any shorter one to the same node. So a node's last label is
its cheapest route, has the fewest hops of any that tie, and has no loop.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.graph import Graph
from ssdo.paths.sequences import Sequences, blank
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle


class _Labels(NamedTuple):
    last: IntArray  # for each node
    link: IntArray
    parent: IntArray
    price: FloatArray


class _Pairs(NamedTuple):
    depth: IntArray
    price: FloatArray
    length: IntArray
    place: IntArray  # of the end of the pair's route among the hops; zero if it is not wanted
    hops: IntArray


class Cheapest:
    """The `price` of each pair's cheapest route under one `cost` a link; zero if it has none."""

    def __init__(self, routes: AllPaths, cost: FloatArray) -> None:
        self._routes, self._cost, size = routes, cost, routes.network.n_nodes
        self.price, self._length = np.zeros(size * size), np.zeros(size * size, np.int32)
        self._run(np.arange(size), np.zeros(size * size, np.int32), np.empty(0, np.int32))

    def paths(self, pairs: IntArray) -> Sequences:
        """Return the routes of `pairs`. It searches again, as all of them could fill the memory."""
        found, place = blank(self._length[pairs]), np.zeros_like(self._length)
        place[pairs] = found.first_hop[1:]
        self._run(np.unique(pairs // self._routes.network.n_nodes), place, found.hops)
        return found

    def _run(self, sources: IntArray, place: IntArray, hops: IntArray) -> None:
        routes, size = self._routes, self._routes.network.n_nodes
        most = size * min(size, routes.slack + 1) + 1
        last, link, parent = (np.empty(count, np.int32) for count in (size, most, most))
        labels = _Labels(last, link, parent, np.empty(most))
        pairs = _Pairs(routes.trees.depth, self.price, self._length, place, hops)
        graph, slack = handle(routes.graph), routes.slack
        _search(graph, self._cost, handle(labels), handle(pairs), sources, size, slack)


@lean_kernel
def _search(
    graph: Graph,
    cost: FloatArray,
    labels: _Labels,
    pairs: _Pairs,
    sources: IntArray,
    size: int,
    slack: int,
) -> None:
    for turn in range(len(sources)):
        source = sources[turn]
        row, low, count, hops = source * size, 0, 1, 0
        for node in range(size):
            labels.last[node] = -1
        labels.last[source], labels.price[0] = 0, 0.0
        while low < count:
            high, hops = count, hops + 1
            for label in range(low, high):
                node = graph.heads[labels.link[label]] if label > 0 else source
                for link in range(graph.first_out[node], graph.first_out[node + 1]):
                    head, price = graph.heads[link], labels.price[label] + cost[np.uint32(link)]
                    last = labels.last[head]
                    is_cheaper = last < 0 or price < labels.price[last]
                    if is_cheaper and hops <= pairs.depth[row + head] + slack:
                        if last < high:
                            last = labels.last[head] = count
                            count += 1
                        labels.link[last], labels.parent[last] = link, label
                        labels.price[last] = pairs.price[row + head] = price
                        pairs.length[row + head] = hops
            low = high
        for node in range(size):
            label, place = labels.last[node], pairs.place[row + node]
            while place > 0 and label > 0:
                place -= 1
                pairs.hops[place], label = labels.link[label], labels.parent[label]
