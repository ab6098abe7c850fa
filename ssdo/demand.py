"""Check a demand matrix against a network."""

import logging
from difflib import get_close_matches
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.matrices import counts_from_zero, table_of
from ssdo.network import Network

_INFINITY = np.float64(np.inf).view(np.uint64)
_CURE = (
    "label rows and columns by node, as `.reindex(index=net.nodes, columns=net.nodes)` does, or "
    "pass `.to_numpy()` if they are in that order"
)


def checked_matrix(demand: ArrayLike, network: Network, copy: bool = True) -> FloatArray:
    """Return `demand` with a zero diagonal, or raise InputError with what is wrong.

    Without `copy`, the result may be the caller's own array, and must not be changed.
    """
    matrix = in_node_order(demand, network)
    if copy or not matrix.flags.carray or matrix.diagonal().any():
        matrix = matrix.copy()
        np.fill_diagonal(matrix, 0.0)
    # As unsigned integers, the bits of NaN and of negative numbers sort above those of infinity.
    if matrix.view(np.uint64).max(initial=0) < _INFINITY:
        return matrix
    if len(bad := np.argwhere(~((matrix >= 0) & (matrix < np.inf)))):
        source, target = bad[0]
        value = matrix[source, target]
        kind = "NaN" if np.isnan(value) else f"negative ({value:g})" if value < 0 else "infinite"
        raise InputError(
            f"the demand {network.nodes[source]!r} -> {network.nodes[target]!r} is {kind}; "
            "a demand must be a finite number, zero or more"
            + " (`.fillna(0)` fills a table's gaps)"
            * (kind == "NaN" and hasattr(demand, "fillna"))
        )
    return np.abs(matrix)  # A zero has a minus sign.


def in_node_order(demand: ArrayLike, network: Network) -> FloatArray:
    """Return `demand` as an n×n array. A table is aligned by its labels, and may lack nodes."""
    table, size = table_of(demand, "the demand"), network.n_nodes
    if table.rows and table.columns and (places := _places(table.rows, table.columns, network)):
        matrix = np.zeros((size, size))
        matrix[np.ix_(*places)] = table.values
        return matrix
    if table.values.shape != (size, size):
        raise InputError(
            f"the demand has shape {table.values.shape}; a network of {size} nodes needs "
            f"({size}, {size})"
        )
    return table.values


def _places(rows: list[str], columns: list[str], network: Network) -> list[list[int]] | None:
    """Return the node of each row and of each column, or None if they go by position."""
    size, ids = network.n_nodes, [*map(str, network.nodes)]
    if (
        counts_from_zero(rows)
        and counts_from_zero(columns)
        and not len(rows) == len(columns) == size
    ):
        return None
    is_unnamed = counts_from_zero(ids) and counts_from_zero(network.names)
    if is_unnamed and rows == columns and len(rows) == size and set(rows).isdisjoint(ids):
        _say_once("the network's nodes have no names, so the demand's labels were not used")
        return None
    namings = [{name: at for at, name in enumerate(names)} for names in (ids, network.names)]
    places, in_order, has_bare_side = [], list(range(size)), False
    for side, labels in (("row", rows), ("column", columns)):
        readings = [[own[each] for each in labels] for own in namings if own.keys() >= set(labels)]
        if counts_from_zero(labels) and len(labels) == size:
            has_bare_side |= not readings
            readings.append(in_order)
        if not readings:
            known = max(namings, key=lambda own: len(own.keys() & labels))
            label = next(each for each in labels if each not in known)
            hint = "".join(
                f" (did you mean {x!r}?)" for x in get_close_matches(label[:200], known, 1)
            )
            raise InputError(f"the demand's {side} {label!r:.60} is not a node{hint}; {_CURE}")
        if any(each != readings[0] for each in readings):
            raise InputError(f"the demand's {side} labels may be places, ids or names; {_CURE}")
        places.append(readings[0])
    if has_bare_side and places != [in_order] * 2:
        raise InputError(f"only one side of the demand is labelled, and not in node order; {_CURE}")
    return places


@cache
def _say_once(text: str) -> None:
    logging.getLogger("ssdo").warning(text)


def name_pairs(network: Network, pairs: ArrayLike) -> str:
    """Name the first few of some pairs, given as places in a flattened matrix."""
    cells = np.asarray(pairs)
    ends = (divmod(int(cell), network.n_nodes) for cell in cells[:5])
    names = ", ".join(f"{_name(network, s)} -> {_name(network, d)}" for s, d in ends)
    return names + (f" and {len(cells) - 5:,} more pairs" if len(cells) > 5 else "")


def _name(network: Network, place: int) -> str:
    node, name = network.nodes[place], network.names[place]
    return repr(node if name == str(node) else name)
