"""The cheapest routes from a few sources to one target, by a search of little of a large network.

A small ball is grown round the sources. The search back from the target then takes the distance
from them, or the ball's radius, as its guide (A*). Once it meets the ball, it goes straight in.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.paths.graph import Graph
from ssdo.paths.yen import pop, push
from ssdo.runtime.compiler import kernel, part


class Corridor(NamedTuple):
    """Room for such searches. Each clears only what the last has touched."""

    keys: FloatArray  # These two are a heap.
    nodes: IntArray
    in_ball: FloatArray  # This and the next three are for each node: its distance from the sources,
    offered: FloatArray  # that to the target as far as is known,
    distance: FloatArray  # the same once it is sure,
    onward: IntArray  # and the link that leads there.
    order: IntArray  # the nodes whose distance is sure
    ball: IntArray  # These two list the nodes that have been touched, after their count.
    touched: IntArray


@kernel
def room_for_corridor(size: int, n_links: int) -> Corridor:
    heap, far = n_links + size, np.full(size, np.inf)
    return Corridor(
        np.empty(heap),
        np.empty(heap, np.int64),
        far,
        far.copy(),
        far.copy(),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.zeros(heap + 1, np.int64),
        np.zeros(heap + 1, np.int64),
    )


@part
def _label(labels: FloatArray, touched: IntArray, node: Index, value: float) -> None:
    touched[0] += 1
    labels[node], touched[touched[0]] = value, node


@part
def grow_ball(
    graph: Graph, cost: FloatArray, room: Corridor, sources: IntArray, size: float
) -> float:
    """Find the distances of the `size` nodes that are nearest to the sources. Return the radius."""
    for place in range(1, room.ball[0] + 1):
        room.in_ball[room.ball[place]] = np.inf
    room.ball[0], count, radius = 0, 0, 0.0
    for source in sources:
        _label(room.in_ball, room.ball, source, 0.0)
        count = push(room, count, 0.0, source)
    while count and size > 0:
        radius, node, size = room.keys[0], room.nodes[0], size - 1
        count = pop(room, count)
        if radius > room.in_ball[node] or not (graph.transit[node] or radius == 0):
            continue
        for link in range(graph.first_out[node], graph.first_out[node + 1]):
            head, total = np.int64(graph.heads[link]), radius + cost[link]
            if total < room.in_ball[head]:
                _label(room.in_ball, room.ball, head, total)
                count = push(room, count, total, head)
    return radius


@part
def search_back(
    graph: Graph,
    cost: FloatArray,
    room: Corridor,
    sources: IntArray,
    target: Index,
    radius: float,
    most: float,
    tie: float,
) -> int:
    """Find the `distance` along the sources' routes, if they cost under `most`. Count the nodes.

    It includes the routes that are dearer than a source's cheapest by under the share `tie`.
    """
    for place in range(1, room.touched[0] + 1):
        room.offered[room.touched[place]] = room.distance[room.touched[place]] = np.inf
    room.touched[0], reached = 0, 0
    _label(room.offered, room.touched, target, 0.0)
    count = push(room, 0, 0.0, np.int64(target))
    while count and room.keys[0] < most:
        node = room.nodes[0]
        count = pop(room, count)
        if room.distance[node] < np.inf:
            continue
        room.distance[node], room.order[reached], reached = room.offered[node], node, reached + 1
        if room.in_ball[node] == 0:
            farthest = 0.0
            for source in sources:
                farthest = max(farthest, room.distance[source])
            most = min(most, farthest * (1 + tie) + (tie > 0) * 1e-300)
        if not (graph.transit[node] or node == target):
            continue
        for entry in range(graph.first_in[node], graph.first_in[node + 1]):
            link = graph.inbound[entry]
            tail, total = np.int64(graph.tails[link]), room.distance[node] + cost[link]
            if total < room.offered[tail] and room.distance[tail] == np.inf:
                _label(room.offered, room.touched, tail, total)
                room.onward[tail] = link
                count = push(room, count, total + min(room.in_ball[tail], radius), tail)
    return reached
