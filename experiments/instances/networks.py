"""The networks that need no file: complete and regular graphs, grids, rings, and TopoHub's."""

from collections.abc import Sequence
from numbers import Real

import numpy as np

from ssdo import ExplicitPaths, InputError, Network
from ssdo.arrays import FloatArray
from ssdo.formats.listing.links import LinkList
from ssdo.model.limits import require_node_count
from ssdo.runtime.memory import require_memory


def complete_graph(size: int, capacity: float) -> Network:
    if size < 2:
        raise InputError("a complete graph needs two nodes or more")
    require_node_count(size)
    require_memory(128 * size**2, f"a complete graph on {size:,} nodes")
    return Network.from_matrix(np.full((size, size), capacity))


def regular_graph(size: int, degree: int, capacity: float, seed: int) -> Network:
    """Return a random graph in which every node has `degree` neighbours, as in Jellyfish."""
    import networkx

    if not 0 < degree < size or size * degree % 2:
        raise InputError("a regular graph needs a degree below its size, and an even product")
    require_node_count(size)
    graph = networkx.random_regular_graph(degree, size, seed)
    return Network.from_matrix(capacity * networkx.to_numpy_array(graph, range(size)))


def torus(rows: int, columns: int, capacity: float) -> Network:
    """Return a grid whose rows and columns each close into a ring."""
    if min(rows, columns) < 3:
        raise InputError("a torus needs three rows and three columns, or more")
    require_node_count(rows * columns)
    grid = np.arange(rows * columns).reshape(rows, columns)
    heads = np.ravel([np.roll(grid, shift, axis) for axis in (0, 1) for shift in (1, -1)])
    return Network(range(grid.size), np.tile(grid.ravel(), 4), heads, np.full(len(heads), capacity))


def grid(rows: int, columns: int, capacity: float) -> Network:
    """Return nodes in rows and columns, each with a cable to the next in both."""
    if min(rows, columns) < 2:
        raise InputError("a grid needs two rows and two columns, or more")
    require_node_count(rows * columns)
    nodes = np.arange(rows * columns).reshape(rows, columns)
    ends = np.array([np.append(nodes[:, :-1], nodes[:-1]), np.append(nodes[:, 1:], nodes[1:])])
    return Network(
        range(nodes.size), ends.ravel(), ends[::-1].ravel(), np.full(ends.size, capacity)
    )


def ring_with_chords(size: int, chords: int, capacity: float, seed: int) -> Network:
    """Return a ring with so many further cables, each between two random nodes."""
    if not (size >= 3 and 0 <= chords <= size * (size - 3) // 4):
        raise InputError("a ring needs three nodes or more, and has room for n(n - 3)/4 chords")
    require_node_count(size)
    random = np.random.default_rng(seed)
    cables = {frozenset((node, (node + 1) % size)): None for node in range(size)}
    while len(cables) < size + chords:
        cables[frozenset(random.choice(size, 2, replace=False).tolist())] = None
    ends = np.array([sorted(cable) for cable in cables]).T
    return Network(range(size), ends.ravel(), ends[::-1].ravel(), np.full(ends.size, capacity))


def with_speeds(network: Network, speeds: Sequence[float], seed: int) -> Network:
    """Give each cable one of the capacities `speeds`, at random and the same both ways."""
    if not (speeds and all(isinstance(speed, Real) and speed > 0 for speed in speeds)):
        raise InputError(f"speeds is {list(speeds)!r}; give capacities above zero, as in [10, 40]")
    tails, heads = network.tails, network.heads
    ends = np.sort([tails, heads], axis=0).astype(np.int64)
    cables, cable_of = np.unique(ends[0] * network.n_nodes + ends[1], return_inverse=True)
    capacity = np.random.default_rng([seed, 1]).choice(speeds, len(cables))[cable_of]
    rest = network.weights, network.labels, network.origin
    return Network(network.nodes, tails, heads, capacity, *rest, no_transit=network.no_transit)


def with_lengths(network: Network, least: float, most: float, seed: int) -> Network:
    """Give each link a random `length`."""
    lengths = np.random.default_rng([seed, 2]).uniform(least, most, network.n_links)
    own = network.nodes, network.tails, network.heads, network.capacity
    rest = network.weights | {"length": lengths}, network.labels, network.origin
    return Network(*own, *rest, no_transit=network.no_transit)


def deadlock_ring(size: int) -> tuple[ExplicitPaths, FloatArray]:
    """Return the paper's ring, whose neighbours may use their link or go round all the others.

    A detour skips a node at each end, over links of infinite capacity. With every demand on its
    detour each ring link is full, and no pair alone can lower the MLU; the optimum is 1/(n - 3).
    """
    step = np.roll(np.eye(size), 1, axis=1)
    network = Network.from_matrix(np.where(step @ step > 0, np.inf, step))
    routes = ([0, 1], [0, *range(2, size), size + 1])
    paths = ([(start + hop) % size for hop in route] for start in range(size) for route in routes)
    return ExplicitPaths.from_nodes(network, paths), step / (size - 3)


def topohub_network(key: str, capacity: float) -> tuple[Network, FloatArray]:
    """Return a TopoHub network, which has no capacities of its own, and its demands, if any."""
    import topohub

    document = topohub.get(key)
    links = LinkList(None, bool(document.get("directed")))
    links.origin = links.origin._replace(no_metrics=("dist",))  # TopoHub's own, from coordinates
    for node in document["nodes"]:
        links.add_node(node["id"], node.get("name"))
    for edge in document["edges"]:
        links.add_link(edge["source"], edge["target"], {"dist": edge.get("dist")})
    network = Network(*links.parts(capacity))
    places = {str(node): place for place, node in enumerate(network.nodes)}
    demand = np.zeros((network.n_nodes, network.n_nodes))
    for source, row in document["graph"].get("demands", {}).items():
        for target, volume in row.items():
            demand[places[str(source)], places[str(target)]] = volume
    return network, demand
