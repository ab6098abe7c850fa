"""The working state of a two-hop solve, and the view of one pair that each step starts from.

Link (i, j) is entry `i * n + j` of the link arrays. A pair's first hops are a row of that matrix
and its second hops a column, which is copied out so that the step's loops run over plain vectors.
The direct path counts as going via the target, whose second hop has no utilisation and
infinite capacity.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.paper.links import BLOCK_BITS, Utilisations
from ssdo.paper.water import Vessels
from ssdo.paths.two_hop_layout import Fabric, TwoHopTable
from ssdo.runtime.compiler import part, vector_part


class TwoHopFlows(NamedTuple):
    """Demand and ratios, with a log of what the ratios were at the last checkpoint."""

    demand: FloatArray
    table: TwoHopTable
    logged: IntArray  # for each row, the checkpoint since which it is in the log
    log_pairs: IntArray
    log_rows: FloatArray
    cursor: IntArray  # the checkpoint, the entries in the log, the rows in use now and back then


class PairView(NamedTuple):
    """Scratch vectors with one entry a via node."""

    inward: FloatArray  # the second hops' utilisation
    target_ratios: FloatArray
    vessels: Vessels


@part
def open_pair(
    flows: TwoHopFlows, links: Utilisations, view: PairView, source: Index, target: Index
) -> Index:
    """Copy out the pair's second hops, and return its row of ratios, giving it one if need be."""
    size, table = len(view.inward), flows.table
    for via in range(size):
        view.inward[via] = links.util[np.uint64(via * size + target)]
    row = np.int64(table.row_of[source, target])
    if row < 0:
        row = flows.cursor[2]
        flows.cursor[2] += 1
        table.row_of[source, target] = row
        for via in range(size):
            table.rows[row, via] = 0.0
        table.rows[row, table.first[source, target]] = 1.0
    return row


@part
def remember(flows: TwoHopFlows, pair: int, row: Index) -> None:
    """Log the pair's ratios, if it had a row at the checkpoint and has not changed since."""
    cursor = flows.cursor
    if row < cursor[3] and flows.logged[row] != cursor[0]:
        flows.logged[row] = cursor[0]
        flows.log_pairs[cursor[1]] = pair
        ratios, saved = flows.table.rows[row], flows.log_rows[cursor[1]]
        for via in range(len(ratios)):
            saved[via] = ratios[via]
        cursor[1] += 1


@vector_part
def normalise(shares: FloatArray) -> bool:
    """Scale `shares` to sum to one. Return False if they are all zero."""
    total = 0.0
    for via in range(len(shares)):
        total += shares[via]
    if total <= 0:
        return False
    for via in range(len(shares)):
        shares[via] /= total
    return True


@vector_part
def adopt(
    fabric: Fabric,
    links: Utilisations,
    view: PairView,
    ratios: FloatArray,
    source: Index,
    target: Index,
    volume: float,
) -> None:
    """Give the pair the view's target ratios, and update its links."""
    size = len(ratios)
    outward = links.util[source * size : (source + 1) * size]
    inverse_out, inverse_in = fabric.inverse_out[source], fabric.inverse_in[target]
    for via in range(size):
        flow = (view.target_ratios[via] - ratios[via]) * volume
        outward[via] += flow * inverse_out[via]
        view.inward[via] = flow * inverse_in[via]
    for via in range(size):
        ratios[via] = view.target_ratios[via]
    for via in range(size):
        link = np.uint64(via * size + target)
        links.util[link] += view.inward[via]
        links.stale[link >> np.uint64(BLOCK_BITS)] = True
    for block in range(
        (source * size) >> BLOCK_BITS, (((source + 1) * size - 1) >> BLOCK_BITS) + 1
    ):
        links.stale[block] = True
