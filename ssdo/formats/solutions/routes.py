"""Some pairs' routes by the names of their nodes, as a switch is to be given them."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ssdo.arrays import IntArray
from ssdo.paths.weights import weights_of
from ssdo.solution import Solution


class Route(NamedTuple):
    nodes: list[str]
    ratio: float
    weight: int | None  # in lowest terms, if the solution has a group size


def routed_pairs(solution: Solution) -> IntArray:
    """Return every pair that has a route, whether it has demand or not."""
    return np.flatnonzero((solution.routes or solution.paths).counts)


def routes_of(solution: Solution, pairs: IntArray) -> Iterator[tuple[int, list[Route]]]:
    """Yield each of the ascending `pairs` with the paths that it uses."""
    network, some = solution.paths.network, solution.routing.in_use(pairs)
    names, (first_hop, hops) = np.array(network.names, object), some.paths
    weights = weights_of(some).tolist() if solution.group_size else [None] * len(some.ratios)
    listed, first_path = some.grouped()
    for pair, (first, end) in zip(listed.tolist(), pairwise(first_path.tolist()), strict=True):
        source, routes = names[pair // network.n_nodes], []
        for path in range(first, end):
            nodes = names[network.heads[hops[first_hop[path] : first_hop[path + 1]]]]
            routes.append(Route([source, *nodes], float(some.ratios[path]), weights[path]))
        yield pair, routes
