"""Check a demand matrix against a network."""

from decimal import Decimal
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import FloatArray, IntArray
from ssdo.errors import InputError
from ssdo.model.demand_list import Demand, DemandList
from ssdo.model.matrices import counts_from_zero, table_of
from ssdo.model.network import Network
from ssdo.runtime.memory import require_memory

FEW_NODES = 256  # Up to here, a table of all pairs costs next to nothing.
_SPARSE = 0.25  # With demand on a smaller share of the pairs, a list of them is cheaper.
_HUGE = np.float64(1e299).view(np.uint64)  # No matrix of smaller demands has a sum that overflows.
_CURE = (
    "label rows and columns by node, as `.reindex(index=net.nodes, columns=net.nodes)` does, or "
    "pass `.to_numpy()` if they are in that order"
)


def checked_matrix(demand: Any, network: Network, copy: bool = True) -> FloatArray:
    """Return `demand` with a zero diagonal, or raise InputError with what is wrong.

    Without `copy`, the result may be the caller's own array, and must not be changed.
    """
    if is_list(demand, network):
        return checked_list(demand, network).toarray()
    matrix = in_node_order(demand, network)
    if copy or not matrix.flags.carray or matrix.diagonal().any():
        matrix = matrix.copy()
        np.fill_diagonal(matrix, 0.0)
    # As unsigned integers, the bits of NaN and of negative numbers sort above all others.
    if matrix.view(np.uint64).max(initial=0) < _HUGE:
        return matrix
    if len(bad := np.argwhere(~((matrix >= 0) & (matrix < np.inf)))):
        source, target = bad[0]
        raise _bad_volume(network, source, target, matrix[source, target], demand)
    _require_finite_sum(matrix)
    return np.abs(matrix)  # A zero may have a minus sign.


def _require_finite_sum(volumes: FloatArray) -> None:
    with np.errstate(over="ignore"):
        if volumes.sum() == np.inf:
            raise InputError(
                f"demands of up to {volumes.max():g} are too large to add up; change the unit"
            )


def _bad_volume(
    network: Network, source: int, target: int, value: float, demand: Any
) -> InputError:
    kind = "NaN" if np.isnan(value) else f"negative ({value:g})" if value < 0 else "infinite"
    return InputError(
        f"the demand {network.nodes[source]!r} -> {network.nodes[target]!r} is {kind}; "
        "a demand must be a finite number, zero or more"
        + " (`.fillna(0)` fills a table's gaps)"
        * (kind == "NaN" and hasattr(demand, "fillna"))
    )


def checked_form(demand: Any, network: Network) -> Demand:
    """Return `demand` checked: as a list if the network is large and few pairs have any."""
    size = network.n_nodes
    if size <= FEW_NODES:
        return checked_matrix(demand, network, copy=False)
    if is_list(demand, network) or hasattr(demand, "tocoo"):
        listed = checked_list(demand, network)
        return listed if len(listed.pairs) < _SPARSE * size**2 else listed.toarray()
    matrix = checked_matrix(demand, network, copy=False)
    return DemandList.of(matrix) if np.count_nonzero(matrix) < _SPARSE * size**2 else matrix


def summed_by_pair(size: int, pairs: IntArray, volumes: FloatArray) -> Any:
    """Return the matrix of some entries. It is sparse if the network is large and they are few."""
    if size > FEW_NODES and len(pairs) < _SPARSE * size**2:
        from scipy.sparse import csr_array

        return csr_array((volumes, np.divmod(pairs, size)), (size, size))
    require_memory(16 * size**2, f"a demand matrix on {size:,} nodes")
    return np.bincount(pairs, volumes, size**2).astype(float, copy=False).reshape(size, size)


def is_list(demand: Any, network: Network) -> bool:
    """Say whether `demand` names its pairs: {(source, target): volume}, or a list of triples.

    A triple of numbers must be a tuple, so that a matrix of the wrong size is not taken for some.
    Among three nodes, three of them are a matrix even so.
    """
    if type(demand) not in (list, tuple):
        return isinstance(demand, DemandList | dict)
    if not demand:
        return True
    if not (isinstance(first := demand[0], list | tuple) and len(first) == 3):
        return False
    is_matrix = len(demand) == network.n_nodes == 3
    try:
        np.asarray(first, np.float64)
    except (TypeError, ValueError):
        return not is_matrix or all(each in network.nodes + network.names for each in first[:2])
    return isinstance(first, tuple) and not is_matrix


def checked_list(demand: Any, network: Network) -> DemandList:
    """Do as `checked_matrix` does, but return a list. Only a dense `demand` is read as a matrix."""
    size = network.n_nodes
    if isinstance(demand, DemandList) and demand.n_nodes == size:
        return demand
    if hasattr(demand, "tocoo") and demand.shape == (size, size):  # SciPy's sparse matrices
        entries = demand.tocoo()
        sources, targets, given = entries.row, entries.col, entries.data
    elif is_list(demand, network) and not isinstance(demand, DemandList):
        sources, targets, given = _entries(demand, network)
    else:
        matrix = demand.toarray() if isinstance(demand, DemandList) else demand
        return DemandList.of(checked_matrix(matrix, network, copy=False))
    apart, volumes = sources != targets, table_of(given, "the demand").values
    pairs, place = np.unique(
        (sources.astype(np.int64) * size + targets)[apart], return_inverse=True
    )
    totals = np.bincount(place, volumes[apart], len(pairs)).astype(np.float64)
    if len(bad := np.flatnonzero(apart & ~(volumes >= 0))):
        raise _bad_volume(network, sources[bad[0]], targets[bad[0]], volumes[bad[0]], None)
    if len(bad := pairs[totals == np.inf]):
        raise _bad_volume(network, int(bad[0]) // size, int(bad[0]) % size, np.inf, None)
    _require_finite_sum(totals)
    return DemandList(size, pairs, totals).where(totals > 0)


def _entries(demand: Any, network: Network) -> tuple[IntArray, IntArray, list[Any]]:
    """Return the positions of the sources and targets that `demand` names, and the volumes."""
    ends, volumes, is_keyed = [], [], isinstance(demand, dict)
    for place, entry in enumerate(demand.items() if is_keyed else demand):
        try:
            pair, volume = entry if is_keyed else (entry[:-1], entry[-1])
            if isinstance(pair, str) or len(pair) != 2 or not isinstance(volume, Real | Decimal):
                raise TypeError
            ends.append([network.position(node) for node in pair])
        except (TypeError, LookupError):
            raise InputError(
                f"entry {place} of the demand is {entry!r:.60}; give (source, target, volume), or "
                "a dictionary from (source, target) to the volume"
            ) from None
        except InputError as error:
            raise InputError(f"entry {place} of the demand: {error}") from None
        volumes.append(volume)
    sources, targets = np.array(ends, np.int64).reshape(-1, 2).T
    return sources, targets, volumes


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
        raise InputError(
            f"the demand is labelled, as with {rows[0]!r:.60}, and the network's nodes have no "
            "names; name them, or pass `.to_numpy()` if it is in their order"
        )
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


def name_pairs(network: Network, pairs: ArrayLike) -> str:
    """Name the first few of some pairs, given as places in a flattened matrix."""
    cells = np.asarray(pairs)
    ends = (divmod(int(cell), network.n_nodes) for cell in cells[:5])
    names = ", ".join(f"{_name(network, s)} -> {_name(network, d)}" for s, d in ends)
    return names + (f" and {len(cells) - 5:,} more pairs" if len(cells) > 5 else "")


def _name(network: Network, place: int) -> str:
    node, name = network.nodes[place], network.names[place]
    return repr(node if name == str(node) else name)
