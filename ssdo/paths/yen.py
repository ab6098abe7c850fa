"""Yen's k shortest simple paths, or k that share no link, from every node towards one target.

The tree of shortest paths into the target gives each first path, and is an exact guide (A*) for
the searches that leave it. A search gives up once it cannot beat the candidates in hand.
"""

from typing import Any, NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.paths.graph import Graph
from ssdo.runtime.compiler import kernel, lean_kernel

_NUDGE = 1e-9  # It breaks ties between lengths whose mean is one, and changes no other order.


class Found(NamedTuple):
    """Each source's number of paths, each path's hop count, and all their links."""

    counts: IntArray
    lengths: IntArray
    hops: IntArray


class _Search(NamedTuple):
    length: FloatArray  # of each link
    remaining: FloatArray  # from each node to the target
    reached: FloatArray  # from the spur node to each node
    arrival: IntArray  # the link by which each node was reached
    seen: IntArray  # the search that last reached each node
    closed: IntArray  # the search for which each link is closed
    keys: FloatArray  # the heap
    nodes: IntArray


class _Candidates(NamedTuple):
    """One pair's best paths so far; `order` ranks the slots by length."""

    hops: IntArray
    size: IntArray
    length: FloatArray
    fork: IntArray  # where each left its parent; no earlier spur can be new (Lawler)
    order: IntArray


@lean_kernel
def _draw(seed: int, first: int, second: int) -> float:
    """Return a number in [0, 1) that depends on the arguments alone."""
    mixed = seed
    for part in (first, second, 0):
        mixed = (mixed + part + 1) * 0x5851F42D4C957F2D
        mixed ^= (mixed >> 32) & 0xFFFFFFFF
    return (mixed & (2**48 - 1)) / 2**48


@lean_kernel
def push(search: Any, count: int, key: float, node: Index) -> int:
    place = count
    while place > 0:
        parent = (place - 1) >> 1
        if search.keys[parent] <= key:
            break
        search.keys[place], search.nodes[place] = search.keys[parent], search.nodes[parent]
        place = parent
    search.keys[place], search.nodes[place] = key, node
    return count + 1


@lean_kernel
def pop(search: Any, count: int) -> int:
    count -= 1
    key, place = search.keys[count], 0
    while 2 * place + 1 < count:
        child = 2 * place + 1
        if child + 1 < count and search.keys[child + 1] < search.keys[child]:
            child += 1
        if search.keys[child] >= key:
            break
        search.keys[place], search.nodes[place] = search.keys[child], search.nodes[child]
        place = child
    search.keys[place], search.nodes[place] = key, search.nodes[count]
    return count


@lean_kernel
def _grow_tree(
    graph: Graph, search: _Search, target: int, onward: IntArray, order: IntArray
) -> int:
    """Dijkstra's algorithm, backwards: fill in `remaining`, and each node's `onward` link.

    Return how many nodes reach the target. They are written to `order`, the nearest first.
    """
    search.remaining[target] = 0.0
    count, reached = push(search, 0, 0.0, target), 0
    while count:
        distance, node = search.keys[0], search.nodes[0]
        count = pop(search, count)
        if distance > search.remaining[node]:
            continue
        order[reached], reached = node, reached + 1
        for link in graph.inbound[graph.first_in[node] : graph.first_in[node + 1]]:
            tail, total = graph.tails[link], distance + search.length[link]
            if total < search.remaining[tail]:
                search.remaining[tail], onward[tail] = total, link
                count = push(search, count, total, tail)
    return reached


@kernel
def lengths_towards(graph: Graph, lengths: FloatArray, target: int) -> FloatArray:
    """Return `lengths`, with infinity into every other node that carries no transit."""
    own = lengths.copy()
    for link, head in enumerate(graph.heads):
        if head != target and not graph.transit[head]:
            own[link] = np.inf
    return own


@kernel
def _room_for_search(size: int, lengths: FloatArray) -> _Search:
    return _Search(
        lengths,
        np.full(size, np.inf),
        np.empty(size),
        np.empty(size, np.int64),
        np.zeros(size, np.int64),
        np.zeros(len(lengths), np.int64),
        np.empty(len(lengths) + 1),
        np.empty(len(lengths) + 1, np.int64),
    )


@kernel
def nearest_first(graph: Graph, lengths: FloatArray, target: int) -> tuple[FloatArray, IntArray]:
    """Return each node's distance to `target`, and the nodes that reach it, the nearest first."""
    size = len(graph.first_out) - 1
    search, order = _room_for_search(size, lengths), np.empty(size, np.int64)
    reached = _grow_tree(graph, search, target, np.empty(size, np.int64), order)
    return search.remaining, order[:reached]


@lean_kernel
def _detour(
    graph: Graph, search: _Search, stamp: int, spur: int, target: int, budget: float
) -> bool:
    """Search from `spur` for a way to `target` within `budget`, over open links and nodes."""
    search.seen[spur], search.reached[spur] = stamp, 0.0
    count = push(search, 0, 0.0, spur)
    while count:
        node = search.nodes[0]
        count = pop(search, count)
        if node == target:
            return True
        distance = search.reached[node]
        if distance < 0:
            continue
        search.reached[node] = -1.0  # settled: nothing can improve on it
        for link in range(graph.first_out[node], graph.first_out[node + 1]):
            head, total = graph.heads[link], distance + search.length[link]
            if search.closed[link] == stamp or not total + search.remaining[head] < budget:
                continue
            if search.seen[head] < stamp or total < search.reached[head]:
                search.seen[head], search.reached[head], search.arrival[head] = stamp, total, link
                count = push(search, count, total + search.remaining[head], head)
    return False


@lean_kernel
def _admit(
    graph: Graph,
    search: _Search,
    best: _Candidates,
    parent: int,
    fork: int,
    target: int,
    length: float,
) -> None:
    """Replace the worst candidate with `parent` up to hop `fork`, then the detour just found."""
    rank = len(best.order) - 1
    slot, spur = best.order[rank], graph.tails[best.hops[parent, fork]]
    size, node = fork, target
    while node != spur:
        node = graph.tails[search.arrival[node]]
        size += 1
    node = target
    for hop in range(size - 1, fork - 1, -1):
        best.hops[slot, hop] = search.arrival[node]
        node = graph.tails[search.arrival[node]]
    for hop in range(fork):
        best.hops[slot, hop] = best.hops[parent, hop]
    best.size[slot], best.length[slot], best.fork[slot] = size, length, fork
    while best.order[rank - 1] != parent and best.length[best.order[rank - 1]] > length:
        best.order[rank] = best.order[rank - 1]
        rank -= 1
    best.order[rank] = slot


@lean_kernel
def _branch(
    graph: Graph, search: _Search, best: _Candidates, rank: int, target: int, stamp: int
) -> int:
    """Offer every way of leaving the path of this `rank`. Return the last stamp used."""
    slot = best.order[rank]
    path = best.hops[slot, : best.size[slot]]
    root = 0.0
    for fork in range(len(path)):
        spur = graph.tails[path[fork]]
        if fork >= best.fork[slot]:
            stamp += 1
            for other in best.order[: rank + 1]:
                hop = 0
                while hop < fork and best.hops[other, hop] == path[hop]:
                    hop += 1
                if hop == fork:
                    search.closed[best.hops[other, fork]] = stamp
            if _detour(graph, search, stamp, spur, target, best.length[best.order[-1]] - root):
                _admit(graph, search, best, slot, fork, target, root + search.reached[target])
        search.seen[spur], search.reached[spur] = 2**62, -1.0  # closed to all later spurs
        root += search.length[path[fork]]
    for link in path:
        search.seen[graph.tails[link]] = 0
    return stamp


@lean_kernel
def _avoid(
    graph: Graph, search: _Search, best: _Candidates, rank: int, target: int, stamp: int
) -> int:
    """Offer the shortest path that shares no link with those up to `rank`. Return its stamp."""
    if rank + 1 == graph.first_in[target + 1] - graph.first_in[target]:
        return stamp  # No link into the target is left, which a search would be slow to find.
    stamp, last = stamp + 1, best.order[rank]
    for slot in best.order[: rank + 1]:
        for link in best.hops[slot, : best.size[slot]]:
            search.closed[link] = stamp
    if _detour(graph, search, stamp, graph.tails[best.hops[last, 0]], target, np.inf):
        _admit(graph, search, best, last, 0, target, search.reached[target])
    return stamp


@kernel
def paths_towards(
    graph: Graph, lengths: FloatArray, target: int, k: int, seed: int, disjoint: bool
) -> Found:
    """Return every source's `k` shortest paths to `target`; `seed` -1 prefers low nodes.

    If they are to be `disjoint`, each is the shortest without the links of those before it.
    """
    size, n_links = len(graph.first_out) - 1, len(lengths)
    search = _room_for_search(size, lengths_towards(graph, lengths, target))
    for link in range(n_links):
        tie = (graph.heads[link] + 1) / size if seed < 0 else _draw(seed, target, link)
        search.length[link] += _NUDGE * tie
    onward = np.empty(size, np.int64)
    _grow_tree(graph, search, target, onward, np.empty(size, np.int64))
    best = _Candidates(
        np.empty((k, size), np.int32),
        np.zeros(k, np.int64),
        np.empty(k),
        np.zeros(k, np.int64),
        np.arange(k),
    )
    counts, sizes = np.zeros(size, np.int32), np.empty(size * k, np.int32)
    hops = np.empty(4 * size, np.int32)
    stamp = n_paths = n_hops = 0
    for source in range(size):
        if source == target or search.remaining[source] == np.inf:
            continue
        best.length[:] = np.inf
        slot, node = best.order[0], source
        best.length[slot], best.size[slot], best.fork[slot] = search.remaining[source], 0, 0
        while node != target:
            best.hops[slot, best.size[slot]] = onward[node]
            best.size[slot] += 1
            node = graph.heads[onward[node]]
        for rank in range(k):
            slot = best.order[rank]
            if best.length[slot] == np.inf:
                break
            if n_hops + size > len(hops):
                hops = np.concatenate((hops, hops))
            for hop in range(best.size[slot]):
                hops[n_hops + hop] = best.hops[slot, hop]
            n_hops += best.size[slot]
            sizes[n_paths] = best.size[slot]
            n_paths += 1
            counts[source] += 1
            if rank + 1 < k and disjoint:
                stamp = _avoid(graph, search, best, rank, target, stamp)
            elif rank + 1 < k:
                stamp = _branch(graph, search, best, rank, target, stamp)
    return Found(counts, sizes[:n_paths].copy(), hops[:n_hops].copy())


@kernel
def sort_by_source(counts: IntArray, sizes: IntArray, hops: IntArray) -> tuple[IntArray, IntArray]:
    """Return `first_hop` and `hops` in pair order, from paths listed target by target."""
    size = len(counts)
    next_path, next_hop = np.empty(size, np.int64), np.empty(size, np.int64)
    path = hop = 0
    for target in range(size):
        next_path[target], next_hop[target] = path, hop
        for source in range(size):
            for _ in range(counts[target, source]):
                hop += sizes[path]
                path += 1
    first_hop, ordered = np.zeros(len(sizes) + 1, np.int32), np.empty_like(hops)
    path = hop = 0
    for source in range(size):
        for target in range(size):
            for _ in range(counts[target, source]):
                for _ in range(sizes[next_path[target]]):
                    ordered[hop] = hops[next_hop[target]]
                    next_hop[target] += 1
                    hop += 1
                next_path[target] += 1
                path += 1
                first_hop[path] = hop
    return first_hop, ordered


@kernel
def complete_graph_paths(size: int, k: int, seed: int) -> tuple[IntArray, IntArray]:
    """Return `first_hop` and `hops` of each pair's direct link and `k - 1` two-hop paths."""
    n_pairs = size * (size - 1)
    first_hop = np.zeros(n_pairs * k + 1, np.int32)
    hops = np.empty(n_pairs * (2 * k - 1), np.int32)
    taken = np.full(size, -1, np.int64)
    path = hop = 0
    for pair in range(size * size):
        source, target = divmod(pair, size)
        if source == target:
            continue
        taken[source] = taken[target] = pair
        via, attempt = target, 0
        for rank in range(k):
            while rank > 0 and taken[via] == pair:
                via = attempt if seed < 0 else int(_draw(seed, pair, attempt) * size)
                attempt += 1
            taken[via] = pair
            hops[hop] = source * (size - 1) + via - (via > source)
            hop += 1
            if rank > 0:
                hops[hop] = via * (size - 1) + target - (target > via)
                hop += 1
            path += 1
            first_hop[path] = hop
    return first_hop, hops
