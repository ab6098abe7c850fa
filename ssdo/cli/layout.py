"""Where a picture puts each node."""

import networkx
import numpy as np
from scipy.sparse import csgraph, csr_array, diags_array
from scipy.sparse.linalg import spsolve

import ssdo
from ssdo.arrays import FloatArray

_MOST_RELAXED = 800  # nodes; beyond that the layout stays at its first guess
_PIVOTS = 100  # The first guess keeps the distances to this many nodes.
_LEAST_PLACED = 0.5  # With coordinates for a smaller share of the nodes, none are used.
_FEWEST_FOR_A_MAP = 8  # Fewer nodes do not show where a map ends.
_SPREAD = 0.012  # Nodes in one place stand on a circle, whose radius is this share of the map.
_PULL = 1e-6  # towards the middle, which places nodes that no located one is joined to


def layout(network: ssdo.Network) -> tuple[FloatArray, str]:
    """Return each node's x and y, and a line that says where they come from."""
    size = network.n_nodes
    graph = csr_array((np.ones(network.n_links), (network.tails, network.heads)), (size, size))
    places = np.array(network.origin.places).reshape(-1, 2)
    is_known = _is_known(places)
    if is_known.sum() < _LEAST_PLACED * size or not np.ptp(places[is_known], axis=0).any():
        return _by_hops(graph), "Nodes are placed by hops, not by geography."
    note = "Nodes are at the file's coordinates."
    if count := size - is_known.sum():
        places = _among_neighbours(graph + graph.T, places, is_known)
        note = f"{note} The {count:,} that have none are among their neighbours."
    if (np.abs(places) <= (180, 90)).all():  # If they are degrees, those of longitude are shorter.
        places[:, 0] *= max(np.cos(np.radians(places[:, 1].mean())), 0.3)
    return _spread(places), note


def _is_known(places: FloatArray) -> np.ndarray:
    """Files often say (0, 0) for "unknown". It is taken so if it is far from all the rest."""
    is_finite = np.isfinite(places.sum(axis=1))
    others = places[is_other := is_finite & places.any(axis=1)]
    if len(others) >= _FEWEST_FOR_A_MAP and np.hypot(*others.T).min() > np.ptp(others, 0).max() / 2:
        return is_other
    return is_finite


def _by_hops(graph: csr_array) -> FloatArray:
    """Make distance follow hops: by Brandes and Pich's pivot scaling, then Kamada and Kawai's."""
    size, random = graph.shape[0], np.random.default_rng(0)
    is_relaxed = size <= _MOST_RELAXED
    pivots = np.arange(size) if is_relaxed else random.choice(size, _PIVOTS, replace=False)
    hops = csgraph.shortest_path(graph, directed=False, unweighted=True, indices=pivots).T
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() / 2 + 1
    squares = hops**2 - (hops**2).mean(axis=0)
    vectors, values, _ = np.linalg.svd(squares.mean(axis=1, keepdims=True) - squares, False)
    places = random.normal(0, 0.1, (size, 2))  # parts nodes that coincide
    places[:, : min(size, 2)] += vectors[:, :2] * np.sqrt(values[:2] / 2)
    if not is_relaxed:
        return places
    distances = {node: dict(enumerate(row)) for node, row in enumerate(hops)}
    relaxed = networkx.kamada_kawai_layout(
        networkx.empty_graph(size), distances, dict(enumerate(places))
    )
    return np.array([relaxed[node] for node in range(size)])


def _among_neighbours(graph: csr_array, places: FloatArray, is_known: np.ndarray) -> FloatArray:
    """Put each node that has no place at the mean of its neighbours'."""
    rows, known = graph[~is_known], places[is_known]
    system = diags_array(rows.sum(axis=1) + _PULL) - rows[:, ~is_known]
    places = places.copy()
    places[~is_known] = spsolve(system.tocsc(), rows[:, is_known] @ known + _PULL * known.mean(0))
    return places


def _spread(places: FloatArray) -> FloatArray:
    """Part the routers of one site, so that the links between them show."""
    radius = _SPREAD * np.ptp(places, axis=0).max()
    _, site, counts = np.unique(
        np.round(places / radius * 10), axis=0, return_inverse=True, return_counts=True
    )
    for shared in np.flatnonzero(counts > 1):
        turns = 2 * np.pi * np.arange(counts[shared]) / counts[shared]
        places[site.ravel() == shared] += radius * np.column_stack((np.cos(turns), np.sin(turns)))
    return places
