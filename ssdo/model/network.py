"""A directed network with link capacities."""

from __future__ import annotations

import difflib
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import BoolArray, FloatArray, IntArray, places_in
from ssdo.errors import InputError
from ssdo.model.circuits import Circuits
from ssdo.model.limits import require_node_count
from ssdo.model.matrices import counts_from_zero, table_of
from ssdo.model.origin import Origin
from ssdo.runtime.storage import digest

Node: TypeAlias = Hashable
Link: TypeAlias = tuple[Node, Node]
Circuit: TypeAlias = tuple[Node, Node, str]  # one of several parallel links, by its name
_VAST = 1e30  # No real link is this many times as wide as the median one.
_WIDEST = 1e305  # A larger ratio of two capacities overflows in the solver's sums.


class Network:
    """Named nodes, and directed links sorted by (tail, head).

    `tails`, `heads`, `capacity` and each array in `weights` hold one value a link, in `links`
    order. Parallel links add their capacities and keep their least weight, and `circuits` has them
    apart, under any `circuit_names`. Self-loops and links of zero capacity are left out. A capacity
    may be infinite. A network never changes.

    The nodes in `no_transit`, such as hosts, send and receive, but no path passes through them.
    `transit` says of each node whether one may.

    >>> Network.from_matrix([[0, 5], [0, 0]]).links
    ((0, 1),)
    """

    def __init__(
        self,
        nodes: Iterable[Node],
        tails: ArrayLike,
        heads: ArrayLike,
        capacity: ArrayLike,
        weights: Mapping[str, ArrayLike] | None = None,
        labels: Sequence[str] | None = None,
        origin: Origin | None = None,
        circuit_names: Sequence[str] | None = None,
        no_transit: Iterable[Node] = (),
    ) -> None:
        self.origin = origin or Origin()
        self.nodes: tuple[Node, ...] = tuple(nodes)
        self.labels: tuple[str, ...] = tuple(map(str, self.nodes) if labels is None else labels)
        size = len(self.nodes)
        require_node_count(size)
        if len(self.labels) != size:
            raise InputError("labels must hold one text a node")
        self._positions = {node: position for position, node in enumerate(self.nodes)}
        if len(self._positions) != size:
            raise InputError("two nodes have the same name; give each its own")
        if isinstance(no_transit, str) or not isinstance(no_transit, Iterable):
            raise InputError(f"no_transit is {no_transit!r:.60}; give a list of nodes")
        self.transit: BoolArray = np.ones(size, bool)
        self.transit[[self.position(node) for node in no_transit]] = False
        self.no_transit: tuple[Node, ...] = tuple(compress(self.nodes, ~self.transit))
        tail, head = np.asarray(tails, np.int64), np.asarray(heads, np.int64)
        value = np.asarray(capacity, np.float64)
        if tail.ndim != 1 or not tail.shape == head.shape == value.shape:
            raise InputError("tails, heads and capacity must each hold one value a link")
        if ((tail < 0) | (tail >= size) | (head < 0) | (head >= size)).any():
            raise InputError(f"tails and heads must be node positions from 0 to {size - 1}")
        if (bad := np.flatnonzero(~(value >= 0) & (tail != head))).size:
            raise InputError(
                f"link {self.nodes[tail[bad[0]]]!r} -> {self.nodes[head[bad[0]]]!r} has capacity "
                f"{value[bad[0]]}; a capacity must be zero or more"
            )
        kept = (tail != head) & (value > 0)
        cells, link = np.unique((tail * size + head)[kept], return_inverse=True)
        self.cells: IntArray = cells  # each link's place in a flattened n×n matrix
        self.tails: IntArray = (cells // max(size, 1)).astype(np.int32)
        self.heads: IntArray = (cells % max(size, 1)).astype(np.int32)
        self.capacity: FloatArray = np.bincount(link, value[kept], len(cells)).astype(np.float64)
        self.capacity.flags.writeable = False
        if circuit_names is not None and len(circuit_names) != len(kept):
            raise InputError("circuit_names must hold one text a link")
        self.circuits = Circuits(
            link,
            value[kept],
            {name: np.asarray(each, np.float64)[kept] for name, each in (weights or {}).items()},
            None if circuit_names is None else [*compress(circuit_names, kept.tolist())],
        )
        self.weights: dict[str, FloatArray] = {}
        for name, values in self.circuits.weights.items():
            self.weights[name] = np.full(len(cells), np.inf)
            np.minimum.at(self.weights[name], link, values)

    @classmethod
    def from_matrix(cls, capacity: ArrayLike, no_transit: Iterable[Node] = ()) -> Network:
        """Return the network on nodes 0…n-1 whose link i → j has `capacity[i][j]`; 0 is no link.

        A table's columns are matched to its rows by label, and the rows' labels name the nodes.
        """
        table, names = table_of(capacity, "the capacity"), None
        matrix = table.values
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"the capacity matrix has shape {matrix.shape}; it must be square")
        if (rows := table.rows) and (columns := table.columns):
            names = columns if counts_from_zero(rows) else rows
            if set(names) == set(numbers := [*map(str, range(len(names)))]):
                names = numbers
            matrix = matrix[np.ix_(*(_order_of(names, side) for side in (rows, columns)))]
        tails, heads = np.nonzero(matrix)
        links = tails, heads, matrix[tails, heads]
        return cls(range(len(matrix)), *links, labels=names, no_transit=no_transit)

    @classmethod
    def from_networkx(
        cls, graph: Any, capacity: float | None = None, no_transit: Iterable[Node] | None = None
    ) -> Network:
        """Return the network of a NetworkX graph; an undirected edge becomes two links.

        `capacity` fills in for edges with no capacity attribute. Without it they are an error.
        `no_transit` takes the place of what the nodes' attributes say, as a file's would.
        """
        from ssdo.formats.listing.links import from_graph  # only this needs the readers' rules

        network = Network(*from_graph(graph).parts(capacity))
        return network if no_transit is None else network.with_no_transit(no_transit)

    @property
    def account(self) -> str:
        """What was understood of the file that this network was read from."""
        return self.origin.account

    @property
    def n_nodes(self) -> int:
        return len(self.nodes)

    @property
    def n_links(self) -> int:
        return len(self.cells)

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """Each link as (tail name, head name)."""
        ends = zip(self.tails.tolist(), self.heads.tolist(), strict=True)
        return tuple((self.nodes[tail], self.nodes[head]) for tail, head in ends)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """What to call each node in print: its label, with its id where labels repeat."""
        uses = Counter(self.labels)
        pairs = zip(self.labels, self.nodes, strict=True)
        return tuple(label if uses[label] == 1 else f"{label} ({node})" for label, node in pairs)

    @cached_property
    def fingerprint(self) -> str:
        """A key for the nodes, the links and where transit is barred, whatever the capacities."""
        barred = [self.transit] if self.no_transit else []
        return digest(tuple(map(str, self.nodes)), self.cells, *barred)

    @cached_property
    def departures(self) -> IntArray:
        """Each link's tail, plus n if that carries no transit.

        A search for routes leaves such a node from this copy of it, which no link enters, and so
        only if it began there.
        """
        return np.where(self.transit[self.tails], self.tails, self.tails + self.n_nodes)

    @cached_property
    def link_matrix(self) -> IntArray:
        """The n×n matrix of link numbers, with -1 where there is no link."""
        matrix = np.full((self.n_nodes, self.n_nodes), -1, np.int32)
        matrix.ravel()[self.cells] = np.arange(self.n_links)
        return matrix

    def links_between(self, tails: ArrayLike, heads: ArrayLike) -> IntArray:
        """Return `link_matrix[tails, heads]`, without that matrix."""
        return places_in(self.cells, np.asarray(tails, np.int64) * self.n_nodes + np.asarray(heads))

    @cached_property
    def has_infinite_links(self) -> bool:
        return bool(np.isinf(self.capacity).any())

    @cached_property
    def capacity_unit(self) -> float:
        """The largest finite capacity, in which the solver measures the others.

        One that is vastly above the median stands for "unlimited", and would make a poor unit.
        """
        finite = np.sort(self.capacity[np.isfinite(self.capacity)])
        return (
            float(finite[finite / _VAST <= finite[(len(finite) - 1) // 2]][-1])
            if len(finite)
            else 1.0
        )

    @cached_property
    def inverse_capacity(self) -> FloatArray:
        """`capacity_unit / capacity`, rounded as the solver rounds demands."""
        if self.capacity.min(initial=np.inf) < self.capacity_unit / _WIDEST:
            raise self._spread_error()
        mantissa, exponent = np.frexp(self.capacity_unit / self.capacity)
        return np.ldexp(np.round(mantissa * 2.0**40), exponent - 40)

    def _spread_error(self) -> InputError:
        """Return the error for capacities that are too far apart to compute with."""
        finite = np.where(np.isfinite(self.capacity), self.capacity, 0.0)
        ends = [self.capacity.argmin(), finite.argmax()]
        low, high = (
            f"{self.capacity[link]:g} on {self.names[tail]} -> {self.names[head]}"
            for link, tail, head in zip(ends, self.tails[ends], self.heads[ends], strict=True)
        )
        return InputError(
            f"the capacities run from {low} to {high}, too far to compute with; write inf for a "
            "link with no limit, and 0 for one that is down"
        )

    @cached_property
    def cut_capacity(self) -> FloatArray:
        """Each node's outward capacity, then each node's inward; infinite if it has no link."""
        ends = np.concatenate((self.tails, self.heads + self.n_nodes))
        total = np.bincount(ends, np.tile(self.capacity, 2), 2 * self.n_nodes)
        return np.where(total > 0, total, np.inf)

    def matrix(self, values: ArrayLike) -> FloatArray:
        """Return one value a link as an n×n matrix, with 0 where there is no link."""
        matrix = np.zeros((self.n_nodes, self.n_nodes))
        matrix.ravel()[self.cells] = values
        return matrix

    def position(self, node: Node) -> int:
        """Return the place of a node, given by id or name, or raise InputError with the nearest."""
        if node in self._positions:
            return self._positions[node]
        if node in self.names:
            return self.names.index(str(node))
        names = {str(name): name for name in (*self.names, *self.nodes)}
        close = difflib.get_close_matches(str(node)[:200], names, n=1)
        cure = f"did you mean {names[close[0]]!r}?" if close else "check the network's node names"
        raise InputError(f"node {node!r:.60} is not in the network ({cure})")

    def links_at(self, node: Node) -> tuple[Link, ...]:
        """Return the links out of and into a node, which all fail if it does."""
        place = self.position(node)
        own = np.flatnonzero((self.tails == place) | (self.heads == place))
        return tuple(self.links[link] for link in own)

    def cable(self, one: Node, other: Node) -> list[int]:
        """Return the numbers of the links between two nodes, either way, or raise InputError."""
        ends = [self.position(one), self.position(other)]
        if links := [int(link) for link in self.links_between(ends, ends[::-1]) if link >= 0]:
            return links
        first, second = (self.names[end] for end in ends)
        raise InputError(f"there is no link between {first!r} and {second!r}; check its ends")

    def cable_name(self, one: Node, other: Node) -> str:
        """Return "a -- b" for the links between two nodes, or "a -> b" if there is only that."""
        first, *back = sorted(self.cable(one, other))
        tail, head = self.names[self.tails[first]], self.names[self.heads[first]]
        return f"{tail} {'--' if back else '->'} {head}"

    def circuit(self, one: Node, other: Node, name: str) -> list[int]:
        """Return the rows in `circuits` of one between two nodes, or raise InputError."""
        links = sorted(self.cable(one, other))
        if rows := [row for _, own in self.circuits.called(str(name), links) for row in own]:
            return rows
        known = ", ".join(map(repr, self.circuits.of_cable(links)))
        raise InputError(
            f"{self.cable_name(one, other)} has no circuit {name!r:.60}; it has {known:.200}"
        )

    def without(self, links: Iterable[Link | Circuit]) -> Network:
        """Return this network after the directed `links` have failed.

        (tail, head, name) is one of several parallel links.
        """
        whole, rows = [], []
        for tail, head, *name in links:
            link = int(self.links_between(self.position(tail), self.position(head)))
            if link < 0:
                raise InputError(f"there is no link {tail!r} -> {head!r} to remove")
            if name:
                own = self.circuit(tail, head, *name)
                rows += [row for row in own if self.circuits.link[row] == link]
            else:
                whole.append(link)
        failed = np.append(self.circuits.rows_of(whole), rows).astype(np.int64)
        return self.with_circuits(self.circuits.capacity_without(failed))

    def with_circuits(self, capacity: FloatArray) -> Network:
        """Return this network with another `capacity` for each row of `circuits`."""
        return self._rebuilt(capacity, self.no_transit)

    def with_no_transit(self, nodes: Iterable[Node]) -> Network:
        """Return this network with just these `nodes` carrying no transit."""
        return self._rebuilt(self.circuits.capacity, nodes)

    def _rebuilt(self, capacity: FloatArray, no_transit: Iterable[Node]) -> Network:
        link, _, weights, names = self.circuits
        links = self.tails[link], self.heads[link], capacity
        return Network(self.nodes, *links, weights, self.labels, self.origin, names, no_transit)

    def __repr__(self) -> str:
        return f"Network({self.n_nodes} nodes, {self.n_links} links)"


def _order_of(names: list[str], labels: list[str]) -> list[int]:
    """Return where each of the `names` stands among the `labels` of one side of a table."""
    if set(labels) == set(names):
        places = {label: place for place, label in enumerate(labels)}
        return [places[name] for name in names]
    if counts_from_zero(labels):
        return list(range(len(labels)))
    odd = next(label for label in labels if label not in names)
    raise InputError(f"the capacity has a column {odd!r:.60} and no such row; give both each node")
