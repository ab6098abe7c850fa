"""Place displaced traffic in the `room` that the links have left. Each says whether it all fits.

They are greedy, so they may miss a way that exists. What they place is taken from `room`.
"""

import numpy as np

from ssdo.arrays import FloatArray, IntArray, WideArray
from ssdo.paths.explicit_layout import PathArrays
from ssdo.paths.graph import Graph
from ssdo.paths.two_hop import TwoHopPaths
from ssdo.runtime.compiler import kernel, lean_kernel


@kernel
def round_links(graph: Graph, links: WideArray, volumes: FloatArray, room: FloatArray) -> bool:
    """Send each of `volumes` from its link's tail to its head, by the fewest hops with room."""
    size = len(graph.first_out) - 1
    arrival, queue = np.empty(size, np.int64), np.empty(size, np.int64)
    for place in range(len(links)):
        source, target, left = graph.tails[links[place]], graph.heads[links[place]], volumes[place]
        while left > 0:
            arrival[:] = -1
            queue[0], done, count = source, 0, 1
            while done < count and arrival[target] < 0:
                for link in range(graph.first_out[queue[done]], graph.first_out[queue[done] + 1]):
                    head = graph.heads[link]
                    is_open = head == target or (head != source and graph.transit[head] > 0)
                    if room[link] > 0 and arrival[head] < 0 and is_open:
                        arrival[head], queue[count], count = link, head, count + 1
                done += 1
            if arrival[target] < 0:
                return False
            sent, node = left, target
            while node != source:
                sent, node = min(sent, room[arrival[node]]), graph.tails[arrival[node]]
            left, node = left - sent, target
            while node != source:
                room[arrival[node]] -= sent
                node = graph.tails[arrival[node]]
    return True


@lean_kernel
def onto_listed(paths: PathArrays, pairs: WideArray, volumes: FloatArray, room: FloatArray) -> bool:
    """Fill each pair's paths in order."""
    for place in range(len(pairs)):
        left = volumes[place]
        for path in range(paths.first_path[pairs[place]], paths.first_path[pairs[place] + 1]):
            sent = left
            for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
                sent = min(sent, room[paths.hops[hop]])
            for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
                room[paths.hops[hop]] -= sent
            left -= sent
        if left > 0:
            return False
    return True


def onto_two_hops(
    paths: TwoHopPaths, pairs: IntArray, volumes: FloatArray, room: FloatArray
) -> bool:
    """Spread each pair over its paths, which share no link, in proportion to their room."""
    links = paths.network.link_matrix
    for pair, volume in zip(pairs.tolist(), volumes.tolist(), strict=True):
        source, target = divmod(pair, len(links))
        vias = paths.linked[source] & paths.linked[:, target]
        first, second = links[source, vias], links[vias, target]
        if (direct := links[source, target]) >= 0:
            first, second = np.append(first, direct), np.append(second, direct)
        spare = np.minimum(room[first], room[second]).clip(max=volume)
        if spare.sum() < volume:
            return False
        sent = spare * (volume / spare.sum())
        room[first], room[second] = room[first] - sent, room[second] - sent
    return True
