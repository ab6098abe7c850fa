"""Time the search for Kdl's two shortest paths a pair, beside NetworkX's on a sample."""

import time
from itertools import islice

import networkx as nx
import numpy as np

import ssdo
from experiments.instances.public_data import fetch
from experiments.views.display import errors_reported

_K, _SAMPLE = 2, 500


def main() -> None:
    (file,) = fetch("teal/Kdl.json").values()
    network = ssdo.read_network(file)
    ssdo.k_shortest_paths(network.without(network.links[9:]), _K, cache=False)  # compiles
    began = time.perf_counter()
    paths = ssdo.k_shortest_paths(network, _K, cache=False)
    pairs = np.argwhere(paths.counts)
    ours = (time.perf_counter() - began) / len(pairs)

    graph = nx.DiGraph(network.links)
    sample = np.random.default_rng(0).choice(pairs, _SAMPLE, replace=False).tolist()
    began = time.perf_counter()
    found = [list(islice(nx.shortest_simple_paths(graph, *pair), _K)) for pair in sample]
    theirs = (time.perf_counter() - began) / _SAMPLE
    equal = sum(
        list(map(len, own)) == list(map(len, paths.between(*pair)))
        for pair, own in zip(sample, found, strict=True)
    )
    print(f"- ssdo: {ours * 1e6:.1f} µs a pair, over all {len(pairs):,} pairs")
    print(
        f"- NetworkX: {theirs * 1e6:.1f} µs a pair, over {_SAMPLE}: {theirs / ours:,.0f}× as long"
    )
    print(f"- The lengths are equal for {equal} of the {_SAMPLE} pairs.")


if __name__ == "__main__":
    with errors_reported():
        main()
