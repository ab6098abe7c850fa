"""Keep a routing's paths that are still routes, and give the other pairs a shortest one."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import Index, IntArray
from ssdo.model.network import Network
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.graph import Graph, Trees, write_shortest
from ssdo.paths.listing import Listing, empty_listing, listing_of, routing_of
from ssdo.runtime.compiler import lean_kernel, part
from ssdo.runtime.handles import handle


class Renumbering(NamedTuple):
    """From an old network to a new one, with -1 for what the other lacks."""

    old_node: IntArray  # for each new node
    new_link: IntArray  # for each old link

    @classmethod
    def none(cls, network: Network) -> "Renumbering":
        """Return that from `network` to itself."""
        return cls(
            *(np.arange(count, dtype=np.int32) for count in (network.n_nodes, network.n_links))
        )


def kept_routing(
    network: Network,
    graph: Graph,
    trees: Trees,
    slack: int,
    old: tuple[ExplicitRouting, Renumbering] | None,
) -> ExplicitRouting:
    """Return `old` on its paths in use that `network` has, within `slack` hops of the shortest."""
    size = network.n_nodes
    routing, numbers = old or (None, Renumbering(*np.full((2, size), -1, np.int32)))
    known, old_size = listing_of(routing), routing.paths.network.n_nodes if routing else 0
    n_paths, hops = len(known.ratios) + size * size, len(known.hops) + int(trees.depth.sum())
    new = empty_listing(size, n_paths, hops)
    ours, theirs = (handle(graph), handle(trees), handle(new)), (handle(known), handle(numbers))
    _keep(*ours, *theirs, size, old_size, slack)
    return routing_of(network, new)


@part
def _keep_pair(
    graph: Graph,
    old: Listing,
    numbers: Renumbering,
    new: Listing,
    pair: Index,
    first: int,
    most_hops: Index,
) -> int:
    """Write the old pair's paths from number `first` on, and return the next number."""
    end, total = first, 0.0
    for path in range(old.first_path[pair], old.first_path[pair + 1]):
        start, place = old.first_hop[path], new.first_hop[end]
        length, is_route = old.first_hop[path + 1] - start, True
        if old.ratios[path] > 0 and length <= most_hops:
            for hop in range(length):
                link = new.hops[place + hop] = numbers.new_link[old.hops[start + hop]]
                is_route &= link >= 0 and (hop == 0 or graph.transit[graph.tails[link]] > 0)
            if is_route:
                new.first_hop[end + 1], new.ratios[end] = place + length, old.ratios[path]
                end, total = end + 1, total + old.ratios[path]
    for path in range(first, end):
        new.ratios[path] /= total
    return end


@lean_kernel
def _keep(
    graph: Graph,
    trees: Trees,
    new: Listing,
    old: Listing,
    numbers: Renumbering,
    size: int,
    old_size: int,
    slack: int,
) -> None:
    count = 0
    for source in range(size):
        for target in range(size):
            pair, first = source * size + target, count
            depth = trees.depth[pair]
            tail, head = numbers.old_node[source], numbers.old_node[target]
            if tail >= 0 and head >= 0:
                twin = tail * old_size + head
                count = _keep_pair(graph, old, numbers, new, twin, first, depth + slack)
            if count == first and depth > 0:
                write_shortest(graph, trees, new.hops, new.first_hop[count], source * size, target)
                new.first_hop[count + 1], new.ratios[count] = new.first_hop[count] + depth, 1.0
                count += 1
            new.first_path[pair + 1] = count
