"""Instances and yardsticks for a solve over every route. They share no code with the project."""

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import ssdo


def wan(seed, most_nodes=14, decades=3):
    """A sparse network, in parts one-way, cut in two or of infinite capacity, and its demand."""
    random = np.random.default_rng(seed)
    size = int(random.integers(3, most_nodes + 1))
    linked = np.triu(random.random((size, size)) < random.uniform(1, 4) / size, 1)
    linked[np.arange(size - 1), np.arange(1, size)] |= random.random(size - 1) < 0.9
    linked = (linked | linked.T) & (random.random((size, size)) < random.choice([0.8, 1, 1]))
    capacity = 10 ** random.uniform(0, decades, (size, size))
    demand = random.lognormal(0, 1.5, (size, size))
    if seed % 3 == 0:  # full of ties
        capacity, demand = random.integers(1, 3, (2, size, size)).astype(float)
    if seed % 5 == 0:
        capacity[random.random((size, size)) < 0.15] = np.inf
    demand *= random.random((size, size)) < random.choice([0.1, 0.7, 1])
    linked[0, 1] = capacity[0, 1] = demand[0, 1] = 1
    network = ssdo.Network.from_matrix(np.where(linked, capacity, 0))
    return network, demand * reachable(network)


def graph_of(network):
    graph = nx.empty_graph(network.nodes, nx.DiGraph)
    graph.add_edges_from(network.links)
    return graph


def with_hosts(network, seed):
    """Return `network` with no transit through about a third of its nodes."""
    is_host = np.random.default_rng(seed).random(network.n_nodes) < 0.35
    return network.with_no_transit(np.array(network.nodes)[is_host].tolist())


def reachable(network):
    found, graph = np.zeros((network.n_nodes,) * 2, bool), graph_of(network)
    for place, source in enumerate(network.nodes):
        barred = graph.out_edges(set(network.no_transit) - {source})
        others = nx.descendants(nx.restricted_view(graph, [], barred), source)
        found[place] = [node in others for node in network.nodes]
    return found


def edge_optimum(network, demand, lengths=None, limit=None):
    """The textbook edge LP, with a flow for each source on each link.

    With `lengths`, it gives the least total length under an MLU of `limit`.
    """
    size, links = network.n_nodes, np.arange(network.n_links)
    finite, unit = np.isfinite(network.capacity), demand.max() or 1.0
    if not finite.any() and lengths is None:
        return 0.0
    signs = np.repeat([1, -1], len(links))
    ends = np.append(network.heads, network.tails), np.tile(links, 2)
    conservation = sparse.kron(
        sparse.eye(size), sparse.coo_array((signs, ends), (size, len(links)))
    )
    loads = sparse.hstack([sparse.eye(len(links), format="csr")[finite]] * size)
    widest = network.capacity[finite].max(initial=1e-9)
    is_barred = np.isin(np.array(network.nodes)[network.tails], network.no_transit)
    is_barred = is_barred & (network.tails != np.arange(size)[:, None])
    most = np.append(np.where(is_barred, 0, np.inf), limit * widest / unit if limit else np.inf)
    costs = np.zeros(len(links)) if lengths is None else lengths
    solved = linprog(
        np.append(np.tile(costs, size), lengths is None),
        sparse.hstack([loads, -network.capacity[finite, None] / widest]),
        np.zeros(finite.sum()),
        sparse.hstack([conservation, np.zeros((size * size, 1))]),
        (demand - np.diag(demand.sum(axis=1))).ravel() / unit,
        np.column_stack((np.zeros(len(most)), most)),
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    assert solved.success
    return solved.fun * unit / (widest if lengths is None else 1)


def enumerated(network, extra_hops):
    """Every simple path within `extra_hops` of a shortest, listed by NetworkX."""
    graph = graph_of(network)
    paths = [
        path
        for source, distances in nx.all_pairs_shortest_path_length(graph)
        for target, hops in distances.items()
        if hops
        for path in nx.all_simple_paths(graph, source, target, hops + extra_hops)
    ]
    return ssdo.ExplicitPaths.from_nodes(network, paths)


def ladder():
    """0 sends 3 to 1, over disjoint routes of one, three and four hops that hold 1 each."""
    cables = [(0, 1), (0, 2), (2, 3), (3, 1), (0, 4), (4, 5), (5, 6), (6, 1)]
    demand = np.zeros((7, 7))
    demand[0, 1] = 3
    tails, heads = np.transpose(cables + [cable[::-1] for cable in cables])
    return ssdo.Network(range(7), tails, heads, np.ones(len(tails))), demand


def repetita(data, name):
    (graph,), (demands,) = (data.glob(f"repetita/{name}*.{end}") for end in ("graph", "demands"))
    network = ssdo.read_network(graph)
    return network, ssdo.read_demands(demands, network)[0]


def metric_wan(seed, most_nodes=8):
    """Circuits (tail, head, capacity, metric) with many parallels and ties, a network, a demand."""
    random = np.random.default_rng(seed)
    size = int(random.integers(3, most_nodes + 1))
    circuits = []
    for _ in range(random.integers(size, 3 * size)):
        tail, head = random.choice(size, 2, replace=False).tolist()
        capacity, metric = random.integers(1, 4, 2).tolist()
        circuits.append((tail, head, capacity, metric))
        if random.random() < 0.9:
            circuits.append((head, tail, capacity, metric + int(random.random() < 0.2)))
    tails, heads, capacity, metric = np.transpose(circuits)
    unit = random.choice([1, 0.1, 1e6])  # 0.1 + 0.2 must tie with 0.3
    network = ssdo.Network(range(size), tails, heads, capacity, {"metric": metric * unit})
    demand = random.lognormal(0, 1, (size, size)) * (random.random((size, size)) < 0.7)
    return circuits, network, demand * reachable(network)


def walked(circuits, demand):
    """Each circuit's utilisation, from following each pair's next hops one router at a time."""
    graph, load = nx.empty_graph(len(demand), nx.MultiDiGraph), np.zeros(len(circuits))
    graph.add_weighted_edges_from((tail, head, metric) for tail, head, _, metric in circuits)

    def send(node, left, volume):
        hops = [
            (at, head)
            for at, (tail, head, _, metric) in enumerate(circuits)
            if tail == node and head in left and left[head] + metric == left[node]
        ]
        for at, head in hops:
            load[at] += volume / len(hops)
            send(head, left, volume / len(hops))

    for source, target in np.argwhere(demand).tolist():
        if source in (left := nx.shortest_path_length(graph, target=target, weight="weight")):
            send(source, left, demand[source, target])
    return load / [capacity for _, _, capacity, _ in circuits]
