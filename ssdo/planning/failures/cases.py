"""What fails in each case of a sweep."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np

from ssdo.arrays import IntArray
from ssdo.errors import InputError, TooLargeError
from ssdo.model.network import Circuit, Link, Network
from ssdo.paths.explicit_layout import grouped
from ssdo.runtime.memory import available_memory

Groups: TypeAlias = Mapping[str, Iterable[Link | Circuit]]
_BYTES_PER_CASE = 2_000  # with its result and what is written of it


class Case(NamedTuple):
    """The links or circuits `failed` are these `rows` of the network's circuits."""

    name: str
    failed: tuple[Link | Circuit, ...]
    rows: IntArray
    parts: tuple["Case", ...] = ()  # smaller cases that it includes
    node: int | None = None  # the place of the node that fails, if the case is one


def failure_cases(network: Network, groups: Groups | None, fail: str = "cables") -> list[Case]:
    """Return a case for each group or, with none, for each of what `fail` names."""
    if fail not in _KINDS:
        raise InputError(f"fail is {fail!r}; choose one of {', '.join(map(repr, _KINDS))}")
    if groups is None:
        return list(_KINDS[fail](network))
    if fail != "cables":
        raise InputError(f"the groups fail in place of the {fail}; ask for one or the other")
    if not isinstance(groups, Mapping):
        raise InputError("groups must give each a name, as in {'duct': [('a', 'b'), ('a', 'c')]}")
    cases = []
    for name, members in groups.items():
        try:
            cases.append(_case(network, str(name), _rows_of(network, members)))
        except InputError as error:
            raise InputError(f"group {name!r}: {error}") from None
    return cases


def _rows_of(network: Network, members: Iterable[Link | Circuit]) -> IntArray:
    links, rows = [], []
    for member in members:
        if not (isinstance(member, tuple | list | np.ndarray) and len(member) in (2, 3)):
            raise InputError(
                f"{member!r:.60} is not a link's two ends; for a node, give network.links_at(node)"
            )
        one, other, *name = member
        if name:
            rows += network.circuit(one, other, *name)
        else:
            links += network.cable(one, other)
    return np.union1d(network.circuits.rows_of(links), rows).astype(np.int64)


def _case(network: Network, name: str, rows: IntArray) -> Case:
    circuits, failed = network.circuits, list[Link | Circuit]()
    left = np.bincount(circuits.link, circuits.capacity_without(rows))
    for link in np.unique(circuits.link[rows]).tolist():
        if left[link]:
            lost = set(rows[circuits.link[rows] == link].tolist())
            cable = circuits.of_cable(sorted(network.cable(*network.links[link])))
            tail, head = network.links[link]
            failed += [(tail, head, x) for x, own in cable.items() if lost & set(own)]
        else:
            failed.append(network.links[link])
    return Case(name, tuple(failed), rows)


def _cables(network: Network) -> Iterator[Case]:
    link, ends = network.circuits.link, network.links
    start, rows = grouped(np.arange(len(link)), link, network.n_links)
    backs = network.links_between(network.heads, network.tails).tolist()
    for there, back in enumerate(backs):
        if links := [there] if back < 0 else [there, back] * (there < back):
            own = np.concatenate([rows[start[x] : start[x + 1]] for x in links], dtype=np.int64)
            yield Case(network.cable_name(*ends[there]), tuple(ends[x] for x in links), own)


def _circuits(network: Network) -> Iterator[Case]:
    for cable in _cables(network):
        if len(cable.rows) == len(cable.failed):
            yield cable
            continue
        links = np.unique(network.circuits.link[cable.rows]).tolist()
        for name, rows in network.circuits.of_cable(links).items():
            yield _case(network, f"{cable.name} ({name})", np.array(rows))


def _nodes(network: Network) -> Iterator[Case]:
    for place, name in enumerate(network.names):
        links = np.flatnonzero((network.tails == place) | (network.heads == place))
        yield _case(network, name, network.circuits.rows_of(links))._replace(node=place)


def _pairs(network: Network) -> Iterator[Case]:
    cables = list(_cables(network))
    if (count := len(cables) * (len(cables) - 1) // 2) * _BYTES_PER_CASE > available_memory():
        raise TooLargeError(
            f"{count:,} pairs of cables are too many to hold; list those that matter as groups"
        )
    for one, other in combinations(cables, 2):
        name, rows = f"{one.name} and {other.name}", np.append(one.rows, other.rows)
        yield Case(name, one.failed + other.failed, rows, (one, other))


_KINDS: dict[str, Callable[[Network], Iterator[Case]]] = {
    "cables": _cables,
    "circuits": _circuits,
    "nodes": _nodes,
    "pairs": _pairs,
}
