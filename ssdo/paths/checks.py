"""Whether some links are a simple path that may be taken, and some ratios a split."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, Index, IntArray
from ssdo.errors import InputError
from ssdo.model.demand import name_pairs
from ssdo.model.network import Network, Node
from ssdo.runtime.threads import spans

SUM_TOLERANCE = 1e-5  # admits single-precision ratios; they are then made exact
MISFIT = "the arrays of the paths do not fit together"
_HOPS_AT_ONCE = 1_000_000  # A check sorts this many, which takes several times their memory.


def check_paths(network: Network, pair_of: IntArray, first_hop: IntArray, hops: IntArray) -> None:
    """Raise InputError unless the arrays describe simple paths that join the pairs `pair_of`."""
    size, tails, heads = network.n_nodes, network.tails, network.heads
    if not (
        pair_of.ndim == 1
        and first_hop.shape == (len(pair_of) + 1,)
        and first_hop[0] == 0
        and np.diff(first_hop).min(initial=1) >= 1
        and hops.shape == (first_hop[-1],)
        and ((hops >= 0) & (hops < len(tails))).all()
    ):
        raise InputError(MISFIT)
    starts, stops = first_hop[:-1], first_hop[1:] - 1
    joined = heads[hops[:-1]] == tails[hops[1:]]
    joined[stops[:-1]] = True
    pairs = tails[hops[starts]].astype(np.int64) * size + heads[hops[stops]]
    if not (joined.all() and (pairs == pair_of).all()):
        raise InputError("a path does not join its pair link by link")
    for low, high in spans(len(pair_of), len(hops) // _HOPS_AT_ONCE):
        own, rows = first_hop[low : high + 1], np.arange(high - low) * size
        visits = np.repeat(rows, np.diff(own)) + heads[hops[own[0] : own[-1]]]
        if not np.diff(np.sort(np.append(visits, rows + tails[hops[own[:-1]]]))).all():
            raise InputError("a path visits a node twice")
    refuse_transit(network, first_hop, hops)


def in_transit(network: Network, first_hop: IntArray, hops: IntArray) -> BoolArray:
    """Say of each hop whether it goes on from a node that carries no transit."""
    is_barred = (~network.transit)[network.tails][hops]
    is_barred[first_hop[:-1]] = False
    return is_barred


def refuse_transit(network: Network, first_hop: IntArray, hops: IntArray) -> None:
    """Raise InputError if a path passes through a node that carries no transit."""
    if network.no_transit and (barred := np.flatnonzero(in_transit(network, first_hop, hops))).size:
        path = np.searchsorted(first_hop, barred[0], "right") - 1
        stops = nodes_along(network, hops[first_hop[path] : first_hop[path + 1]])
        raise _transit_error(network, stops, network.tails[hops[barred[0]]])


def _transit_error(network: Network, nodes: Sequence[Node], place: Index) -> InputError:
    return InputError(
        f"path {tuple(nodes)} passes through {network.names[place]!r}, which carries no transit; "
        "remove the path, or let that node forward"
    )


def nodes_along(network: Network, links: IntArray) -> tuple[Node, ...]:
    """Undo `path_links`."""
    stops = [network.tails[links[0]], *network.heads[links].tolist()]
    return tuple(network.nodes[stop] for stop in stops)


def path_links(network: Network, nodes: Sequence[Node]) -> tuple[int, ...]:
    """Return the links along `nodes`, or raise InputError if they are no simple path."""
    stops = [network.position(node) for node in nodes]
    if len(stops) < 2 or len(set(stops)) < len(stops):
        raise InputError(f"path {tuple(nodes)} must join two nodes and visit none twice")
    links = tuple(int(network.link_matrix[tail, head]) for tail, head in pairwise(stops))
    if -1 in links:
        tail, head = nodes[links.index(-1)], nodes[links.index(-1) + 1]
        raise InputError(
            f"path {tuple(nodes)} uses the link {tail!r} -> {head!r}, which the network lacks; "
            "remove the path or add the link"
        )
    if barred := [stop for stop in stops[1:-1] if not network.transit[stop]]:
        raise _transit_error(network, nodes, barred[0])
    return links


def checked_totals(
    network: Network, pairs: IntArray, starts: IntArray, values: FloatArray
) -> FloatArray:
    """Return the sum of each pair's ratios, which begin at `starts`, or raise InputError."""
    if (bad := ~(np.minimum.reduceat(values, starts) >= 0)).any():
        raise InputError(f"{name_pairs(network, pairs[bad])}: a negative or NaN split ratio")
    totals = np.add.reduceat(values, starts)
    if (bad := np.abs(totals - 1) > SUM_TOLERANCE).any():
        raise InputError(
            f"{name_pairs(network, pairs[bad])}: the split ratios sum to "
            f"{totals[bad][0]:.6g}, and must sum to one"
        )
    return totals
