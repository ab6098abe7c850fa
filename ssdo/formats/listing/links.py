"""Collect the nodes and links that a file or graph lists, and turn them into a network's arrays."""

from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.errors import InputError, TooLargeError
from ssdo.formats.listing import directions
from ssdo.formats.listing.capacities import Capacities, is_real, is_reverse_capacity
from ssdo.formats.listing.identity import identities, ordered
from ssdo.formats.listing.places import NOWHERE, Place, place_in
from ssdo.formats.text.account import Account, counted, some
from ssdo.formats.text.choices import NONE, Choices
from ssdo.formats.text.headings import circuit_rank
from ssdo.formats.text.numerals import readings
from ssdo.formats.text.source import Source
from ssdo.formats.text.spelling import tidy
from ssdo.limits import MAX_ATTRIBUTES, require_node_count
from ssdo.origin import Origin


class Parts(NamedTuple):
    """The arguments of `Network`."""

    nodes: list[Hashable]
    tails: IntArray
    heads: IntArray
    capacity: FloatArray
    weights: dict[str, FloatArray]
    labels: list[str]
    origin: Origin
    circuit_names: list[str] | None


class _Link(NamedTuple):
    tail: Hashable
    head: Hashable
    attributes: Mapping[str, Any]
    line: int | None
    one_way: bool | None
    name: str


class LinkList:
    """Links as listed: some may be parallel, loop back, or lack a capacity or a direction.

    `directed` is what the file says of all its links, if anything. A format that is
    `usually_two_way` has such links unless it says or shows otherwise.
    """

    def __init__(
        self, source: Source | None, directed: bool | None, usually_two_way: bool = False
    ) -> None:
        self.source, self.directed, self._usually_two_way = source, directed, usually_two_way
        self._choices = source.choices if source else Choices()
        self.account = source.account if source else Account()
        self.capacities = Capacities(self._choices, self.account)
        self.labels: dict[Hashable, str] = {}
        self.origin = Origin()
        self.is_multigraph = source is None  # so links listed both ways are parallel on purpose
        self._first_lines: dict[Hashable, int | None] = {}
        self._declared: set[Hashable] = set()
        self._links: list[_Link] = []
        self._places: dict[Hashable, Place] = {}

    def error(self, line: int | None, cause: object) -> InputError:
        return self.source.error(line, cause) if self.source else InputError(str(cause))

    def add_node(self, node: Hashable, label: object = None, line: int | None = None) -> None:
        if node in self._declared:
            raise self.error(line, f"two nodes have the id {node!r:.60}; give each its own")
        self.mention(node, line)
        self._declared.add(node)
        if label not in (None, ""):
            self.labels[node] = tidy(str(label))

    def locate(self, node: Hashable, attributes: Mapping[Any, Any]) -> None:
        """Note where a node is, if its `attributes` say so."""
        if node not in self._places and (place := place_in(attributes)):
            self._places[node] = place

    def mention(self, node: Hashable, line: int | None) -> None:
        """Add a node that the file uses and need not declare."""
        if node not in self.labels:
            self.labels[node], self._first_lines[node] = tidy(str(node)), line
            try:
                require_node_count(len(self.labels))
            except TooLargeError as error:
                raise (self.error(None, error) if self.source else error) from None

    def add_link(
        self,
        tail: Hashable,
        head: Hashable,
        attributes: Mapping[str, Any],
        line: int | None = None,
        one_way: bool | None = None,
        name: str = "",
    ) -> None:
        """Add a link. Its `attributes` may hold its capacity, its direction and a better `name`."""
        self.mention(tail, line)
        self.mention(head, line)
        if tail == head:
            self.account.leave_out("self-loops", line)
            return
        try:
            if self.source and len(attributes) > MAX_ATTRIBUTES:
                raise InputError(f"past the limit of {MAX_ATTRIBUTES} attributes; drop some")
            self.capacities.add(attributes)
            one_way = self.directed if one_way is None else one_way
            is_open = one_way is None and self._choices.directed is None
            if is_open and (found := directions.stated_direction(attributes)):
                self.account.state(f"direction from {found[0]!r:.40}")
                one_way = found[1]
        except InputError as error:
            raise self.error(line, f"link {tail!r:.60} -> {head!r:.60}: {error}") from None
        self._links.append(_Link(tail, head, attributes, line, one_way, name))

    def parts(self, capacity: float | None) -> Parts:
        """Return the network's parts, with `capacity` on each link that has none."""
        if capacity is not None and not (isinstance(capacity, Real) and capacity > 0):
            raise InputError(f"the capacity is {capacity!r}; give a positive number")
        if not self._links and self.source:
            raise self.error(None, "the file lists no links; check that it is the network")
        self._require_capacities(capacity)
        try:
            values, unit = self.capacities.filled(capacity)
            node_of = self._nodes()
            nodes = ordered(node_of.values())
            places = {node: place for place, node in enumerate(nodes)}
            ends = [(node_of[link.tail], node_of[link.head]) for link in self._links]
            two_way = np.flatnonzero(np.logical_not(self._one_way(ends)))
        except InputError as error:
            units = "; its capacities have units, so demands with none may need --demand-unit"
            raise self.error(None, f"{error}{units * self.capacities.spelled}") from None
        self._account_for(ends, values)
        labels = {node_of[name]: label for name, label in reversed(self.labels.items())}
        pairs = np.array([[places[end] for end in link] for link in ends]).reshape(-1, 2)
        pairs = np.concatenate((pairs, pairs[two_way, ::-1]))
        listed = np.concatenate((np.arange(len(ends)), two_way))
        weights = self._weights() | dict.fromkeys(self.capacities.keys, values)
        weights = {key: column[listed] for key, column in weights.items() if (column < 1e300).all()}
        where = {node_of[name]: place for name, place in self._places.items() if name in node_of}
        origin = self.origin._replace(
            unit=unit,
            spelled=self.capacities.spelled,
            capacity_keys=tuple(self.capacities.keys),
            incomplete=self._incomplete(weights),
            places=tuple(where.get(node, NOWHERE) for node in nodes if where),
        )
        names = self._circuit_names()
        return Parts(
            nodes,
            pairs[:, 0],
            pairs[:, 1],
            values[listed],
            weights,
            [labels[node] for node in nodes],
            origin,
            [names[link] for link in listed] if any(names) else None,
        )

    def _circuit_names(self) -> list[str]:
        key = max(filter(circuit_rank, self._keys()), key=circuit_rank, default="")
        given = (link.attributes.get(key, link.name) for link in self._links)
        return ["" if name is None else tidy(str(name)) for name in given]

    def _incomplete(self, weights: Mapping[str, FloatArray]) -> tuple[str, ...]:
        """Return the attributes that are a number on some links only."""
        return tuple(
            key
            for key in self._keys()
            if key not in weights
            and any(self._number(link.attributes.get(key)) < np.inf for link in self._links)
        )

    def _keys(self) -> list[str]:
        return list(dict.fromkeys(str(key) for link in self._links for key in link.attributes))

    def _require_capacities(self, capacity: float | None) -> None:
        named, missing = self._choices.capacity_column, self.capacities.missing()
        if named not in (None, NONE) and not self.capacities.keys:
            cause = f"no link has a value for {named!r:.40}, which --capacity-column names"
            raise self.error(None, f"{cause}; they have {some(self._keys(), 8) or 'nothing'}")
        if missing and capacity is None:
            link = self._links[missing[0]]
            raise self.error(
                link.line,
                f"{len(missing):,} of {len(self._links):,} links have no capacity, the first being "
                f"{link.tail!r:.60} -> {link.head!r:.60}; {self.capacities.cure(self._keys())}",
            )

    def _nodes(self) -> dict[Hashable, Hashable]:
        if not self.source:
            return {node: node for node in self.labels}
        similar = self._choices.similar_names
        return identities(self._first_lines, self._declared, similar, self.account)

    def _one_way(self, ends: list[tuple[Hashable, Hashable]]) -> list[bool]:
        chosen, stated = self._choices.directed, [link.one_way for link in self._links]
        found = directions.one_way(ends, stated, chosen, self._usually_two_way, self.account)
        two_way = [link for link, one_way in zip(ends, found, strict=True) if not one_way]
        if chosen is None and not self.is_multigraph and directions.is_mirrored(two_way):
            raise InputError(
                "the links are marked as two-way and are also listed both ways, which would double "
                "their capacities; say --directed if each is one direction, or --undirected if "
                "they are parallel cables"
            )
        reverse = [key for key in self._keys() if is_reverse_capacity(key)]
        if self.source and two_way and reverse and not self._choices.capacity_column:
            raise InputError(
                f"{reverse[0]!r:.40} gives the way back a capacity of its own; list each direction "
                "as a link, or name the one for both with --capacity-column"
            )
        return found

    def _account_for(self, ends: list[tuple[Hashable, Hashable]], values: FloatArray) -> None:
        for link in np.flatnonzero(values == 0):
            self.account.leave_out("links of capacity 0", self._links[link].line)
        if self.capacities.keys and self.capacities.key in (None, self._choices.capacity_column):
            self.account.state(f"capacity from {some(self.capacities.keys)}")
        if parallel := len(ends) - len(set(ends)):
            self.account.state(f"{counted(parallel, 'parallel link')} added to another")

    def _weights(self) -> dict[str, FloatArray]:
        """Return the attributes that are a number on every link."""
        return {
            key: np.array([self._number(link.attributes.get(key)) for link in self._links])
            for key in (self._links[0].attributes if self._links else ())
            if key not in self.capacities.keys
            and self._number(self._links[0].attributes[key]) < np.inf
        }

    def _number(self, value: Any) -> float:
        if self.source and isinstance(value, str) and readings(value):
            try:
                value = self.capacities.numerals.read(value, "weight")
            except InputError:
                return np.inf
        return float(value) if is_real(value) else np.inf


def from_graph(graph: Any) -> LinkList:
    """Return the links of a NetworkX graph."""
    links = LinkList(None, graph.is_directed())
    for node, attributes in graph.nodes(data=True):
        links.add_node(node, attributes.get("label", attributes.get("name")))
        links.locate(node, attributes)
    defaults = graph.graph.get("edge_default")
    for tail, head, attributes in graph.edges(data=True):
        links.add_link(
            tail, head, defaults | attributes if isinstance(defaults, dict) else attributes
        )
    return links
