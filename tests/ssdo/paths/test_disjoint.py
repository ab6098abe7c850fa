from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import ssdo
from tests.routes import graph_of, wan
from tests.samples import SEEDS, complete


@given(SEEDS)
def test_each_path_is_the_shortest_without_the_links_of_those_before(seed):
    network, k = wan(seed)[0], 1 + seed % 5
    lengths = np.random.default_rng(seed).integers(1, 9 if seed % 2 else 2, network.n_links)
    paths = ssdo.edge_disjoint_paths(network, k, lengths if seed % 2 else None, cache=False)
    paths.check()
    for pair in permutations(network.nodes, 2):
        graph, own = graph_of(network), paths.between(*pair)
        nx.set_edge_attributes(graph, dict(zip(network.links, lengths, strict=True)), "length")
        for path in own:
            least = nx.shortest_path_length(graph, *pair, "length")
            assert nx.path_weight(graph, path, "length") == least
            graph.remove_edges_from(pairwise(path))
        assert len(own) == k or (len(own) < k and not nx.has_path(graph, *pair))


def test_the_cache_keeps_them_apart_from_the_k_shortest():
    network = ssdo.Network(range(4), [0, 1, 1, 2], [1, 2, 3, 3], np.ones(4))
    for _ in range(2):
        assert len(ssdo.k_shortest_paths(network, 2).between(0, 3)) == 2
        assert ssdo.edge_disjoint_paths(network, 2).between(0, 3) == [(0, 1, 3)]


def test_a_bad_count_is_refused():
    with pytest.raises(ssdo.InputError, match="k is 0"):
        ssdo.edge_disjoint_paths(complete(3), 0)
