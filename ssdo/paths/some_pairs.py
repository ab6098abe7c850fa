"""Paths and split ratios for some pairs only, in arrays whose size follows those pairs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray, WideArray, places_in
from ssdo.errors import InputError
from ssdo.model.demand_list import DemandList
from ssdo.model.network import Network
from ssdo.paths.checks import MISFIT, check_paths, checked_totals
from ssdo.paths.explicit_layout import link_load, path_arrays
from ssdo.paths.graph import Graph, Trees, graph_of, in_batches, shortest_trees, write_shortest
from ssdo.paths.sequences import Sequences, blank, joined, keys_of, taken
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle
from ssdo.runtime.threads import thread_map


class SomePairs(NamedTuple):
    """Each path has its pair, `s * n + d`, in `pair_of`, which ascends, and a split ratio."""

    pair_of: WideArray
    paths: Sequences
    ratios: FloatArray

    def grouped(self) -> tuple[WideArray, WideArray]:
        """Return the pairs, and where each one's paths begin, with the end of the last."""
        is_first = np.ones(len(self.pair_of) + 1, bool)
        np.not_equal(self.pair_of[1:], self.pair_of[:-1], out=is_first[1:-1])
        pairs = self.pair_of if is_first.all() else self.pair_of[is_first[:-1]]
        return pairs, np.flatnonzero(is_first)

    def check(self, network: Network) -> None:
        """Raise InputError unless the arrays describe simple paths that join their pairs."""
        check_paths(network, self.pair_of, *self.paths)
        if self.ratios.shape != self.pair_of.shape or (np.diff(self.pair_of) < 0).any():
            raise InputError(MISFIT)

    def check_ratios(self, network: Network) -> None:
        """Raise InputError unless each pair's ratios are a split."""
        pairs, first_path = self.grouped()
        checked_totals(network, pairs, first_path[:-1], self.ratios)

    def only(self, chosen: IntArray) -> SomePairs:
        """Return the `chosen` paths, with each pair's ratios scaled to sum to one."""
        some = SomePairs(self.pair_of[chosen], taken(self.paths, chosen), self.ratios[chosen])
        first_path = some.grouped()[1]
        totals = np.add.reduceat(some.ratios, first_path[:-1])
        return some._replace(ratios=some.ratios / np.repeat(totals, np.diff(first_path)))

    def in_use(self, pairs: IntArray) -> SomePairs:
        """Return the paths that have a ratio, of those of the ascending `pairs` that are listed."""
        used = np.flatnonzero(self.ratios)
        if not np.array_equal(self.grouped()[0], pairs):
            used = used[places_in(pairs, self.pair_of[used]) >= 0]
        kept = self.paths if len(used) == len(self.ratios) else taken(self.paths, used)
        return SomePairs(self.pair_of[used], kept, self.ratios[used])

    def including(self, network: Network, pairs: IntArray) -> SomePairs:
        """Add a shortest path for each of the ascending `pairs` that has a route and no path."""
        missing = pairs[places_in(self.pair_of, pairs) < 0] if len(self.pair_of) else pairs
        return self.merged(_shortest(network, missing)) if len(missing) else self

    def merged(self, other: SomePairs) -> SomePairs:
        """Return these paths and those of some `other` pairs."""
        if not (len(self.pair_of) and len(other.pair_of)):
            return self if len(self.pair_of) else other
        pair_of, ratios = (
            np.append(self.pair_of, other.pair_of),
            np.append(self.ratios, other.ratios),
        )
        order = np.argsort(pair_of, kind="stable")
        paths = taken(joined([self.paths, other.paths]), order)
        return SomePairs(pair_of[order], paths, ratios[order])

    def within(self, network: Network, slack: int) -> SomePairs:
        """Return `only` the paths that are at most `slack` hops longer than a shortest."""
        if slack >= network.n_nodes:
            return self
        pairs, first_path = self.grouped()
        most = np.repeat(fewest_hops(network, pairs) + slack, np.diff(first_path))
        return self.only(np.flatnonzero(np.diff(self.paths.first_hop) <= most))

    def ratios_of(self, wanted: SomePairs) -> FloatArray:
        """Return its ratio for each of the `wanted` paths of the same network."""
        order = (keys := keys_of(self.paths)).argsort()
        return np.append(self.ratios[order], 0.0)[places_in(keys[order], keys_of(wanted.paths))]

    def load(self, demand: DemandList, n_links: int) -> FloatArray:
        """Return the links' loads from the demand of these pairs."""
        pairs, first_path = self.grouped()
        arrays = path_arrays(first_path, *self.paths)
        return link_load(arrays, self.ratios, demand.at(pairs), n_links)


NO_PAIRS = SomePairs(np.empty(0, np.int64), blank(np.empty(0, np.int32)), np.empty(0))


def fewest_hops(network: Network, pairs: IntArray) -> IntArray:
    """Return the hops of each of the ascending `pairs`' shortest path, or zero if it has none."""
    hops = np.empty(len(pairs), np.int32)
    for run, sources, places in in_batches(network.n_nodes, pairs):
        hops[run] = shortest_trees(network, sources).depth[places]
    return hops


def _shortest(network: Network, pairs: IntArray) -> SomePairs:
    graph, size = handle(graph_of(network)), network.n_nodes

    def of_batch(batch: tuple[slice, IntArray, IntArray]) -> tuple[IntArray, Sequences]:
        run, sources, places = batch
        trees = shortest_trees(network, sources)
        lengths = trees.depth[places]
        paths = blank(lengths[lengths > 0])
        _write_all(graph, handle(trees), places[lengths > 0], handle(paths), size)
        return pairs[run][lengths > 0], paths

    found = thread_map(of_batch, list(in_batches(size, pairs)))
    pair_of = np.concatenate([NO_PAIRS.pair_of, *(own for own, _ in found)], dtype=np.int64)
    return SomePairs(pair_of, joined([paths for _, paths in found]), np.ones(len(pair_of)))


@lean_kernel
def _write_all(graph: Graph, trees: Trees, places: IntArray, paths: Sequences, size: int) -> None:
    row = 0
    for path in range(len(places)):
        while places[path] >= row + size:
            row += size
        write_shortest(graph, trees, paths.hops, paths.first_hop[path], row, places[path] - row)


def summed(*parts: SomePairs) -> SomePairs:
    """Return each path of the `parts` once, with the sum of its ratios, in the order first met."""
    pair_of = np.concatenate([part.pair_of for part in parts])
    ratios = np.concatenate([part.ratios for part in parts])
    whole = SomePairs(pair_of, joined([part.paths for part in parts]), ratios)
    _, first, same = np.unique(keys_of(whole.paths), return_index=True, return_inverse=True)
    order = np.lexsort((first, pair_of[first]))
    first, totals = first[order], np.bincount(same, ratios)[order].astype(np.float64)
    return SomePairs(pair_of[first], taken(whole.paths, first), totals)
