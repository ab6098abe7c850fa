"""The networks that need no file: complete and regular graphs, tori, a ring, and TopoHub's."""

import numpy as np

from ssdo import ExplicitPaths, InputError, Network
from ssdo.arrays import FloatArray
from ssdo.formats.listing.links import LinkList
from ssdo.limits import require_node_count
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
