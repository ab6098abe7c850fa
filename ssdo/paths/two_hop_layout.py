"""The layout of a two-hop routing: for each pair that splits, one ratio a via node."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.runtime.compiler import kernel, lean_kernel, part

BARRED = 1e100  # A missing link has this utilisation or price, which no flow ever reaches.


class Fabric(NamedTuple):
    """What never changes: n×n matrices by tail, and their transposes, by head."""

    barred_out: FloatArray  # BARRED where there is no link, else zero
    barred_in: FloatArray
    inverse_out: FloatArray
    inverse_in: FloatArray
    even: bool  # every link has capacity one


class TwoHopTable(NamedTuple):
    """Pair (s, d) splits as `rows[row_of[s, d]]`, or with no row goes through `first[s, d]`."""

    first: IntArray
    row_of: IntArray
    rows: FloatArray


@part
def _vias(linked: BoolArray, source: int, target: int, found: IntArray) -> int:
    """Put the pair's via nodes into `found`, in path order, and return their count."""
    if source == target:
        return 0
    found[0] = target
    count = int(linked[source, target])
    for via in range(len(linked)):
        if linked[source, via] and linked[via, target]:
            found[count] = via
            count += 1
    return count


def first_vias(linked: BoolArray) -> IntArray:
    """Return the via node of each pair's first path over `linked`, or -1."""
    nodes = np.arange(len(linked), dtype=np.int32)
    first = np.where(linked, nodes, np.int32(-1))
    for source, row in enumerate(linked):
        vias, targets = nodes[row], nodes[~row & (nodes != source)]
        if len(vias) and len(targets):
            joins = linked[np.ix_(vias, targets)]
            first[source, targets] = np.where(joins.any(axis=0), vias[joins.argmax(axis=0)], -1)
    return first


@kernel
def list_paths(link_matrix: IntArray, n_paths: int) -> tuple[IntArray, IntArray]:
    """Return `first_hop` and `hops` of all one- and two-hop paths."""
    size, linked = len(link_matrix), link_matrix >= 0
    first_hop, hops = np.zeros(n_paths + 1, np.int32), np.empty(2 * n_paths, np.int32)
    found = np.empty(size, np.int64)
    path = hop = 0
    for source in range(size):
        for target in range(size):
            for via in found[: _vias(linked, source, target, found)]:
                hops[hop] = link_matrix[source, via]
                hops[hop + 1] = link_matrix[via, target]
                hop += 1 if via == target else 2
                path += 1
                first_hop[path] = hop
    return first_hop, hops[:hop]


@kernel
def to_rows(
    linked: BoolArray, first_path: IntArray, ratios: FloatArray
) -> tuple[IntArray, FloatArray]:
    """Return `row_of` and `rows` for one ratio a path."""
    size = len(linked)
    row_of, found = np.full((size, size), -1, np.int32), np.empty(size, np.int64)
    n_rows = 0
    for pair in range(size * size):
        if first_path[pair] < first_path[pair + 1] and ratios[first_path[pair]] < 1:
            row_of[pair // size, pair % size] = n_rows
            n_rows += 1
    rows = np.zeros((n_rows, size))
    for pair in range(size * size):
        source, target = divmod(pair, size)
        if row_of[source, target] >= 0:
            for place in range(_vias(linked, source, target, found)):
                rows[row_of[source, target], found[place]] = ratios[first_path[pair] + place]
    return row_of, rows


@kernel
def to_ratios(linked: BoolArray, first_path: IntArray, table: TwoHopTable) -> FloatArray:
    """Return one ratio a path."""
    size = len(linked)
    ratios, found = np.zeros(first_path[-1]), np.empty(size, np.int64)
    for pair in range(size * size):
        source, target = divmod(pair, size)
        row = table.row_of[source, target]
        if row >= 0:
            for place in range(_vias(linked, source, target, found)):
                ratios[first_path[pair] + place] = table.rows[row, found[place]]
        elif first_path[pair] < first_path[pair + 1]:
            ratios[first_path[pair]] = 1.0
    return ratios


def load_matrix(table: TwoHopTable, demand: FloatArray) -> FloatArray:
    """Return the n×n matrix of link loads."""
    load, inward = np.zeros(demand.shape), np.zeros(demand.shape)
    _spread(table, demand, load, inward)
    load += inward.T
    np.fill_diagonal(load, 0.0)
    return load


@lean_kernel
def _spread(table: TwoHopTable, demand: FloatArray, load: FloatArray, inward: FloatArray) -> None:
    """Add the first hops' loads to `load`, and the second hops' to its transpose, `inward`."""
    for source in range(len(demand)):
        for target in range(len(demand)):
            volume, row = demand[source, target], table.row_of[source, target]
            if row >= 0:
                for via in range(len(demand)):
                    flow = volume * table.rows[row, via]
                    load[source, via] += flow
                    inward[target, via] += flow
            elif table.first[source, target] >= 0:
                via = table.first[source, target]
                load[source, via] += volume
                inward[target, via] += volume
