"""Collect the nodes and links that a file or graph lists, and turn them into a network's arrays."""

from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.errors import FileError, InputError, TooLargeError
from ssdo.formats.listing import directions
from ssdo.formats.listing.attributes import both_ways, circuits_of, keys_of, numbers_of
from ssdo.formats.listing.capacities import Capacities
from ssdo.formats.listing.entries import Entry
from ssdo.formats.listing.identity import identities, ordered
from ssdo.formats.listing.naming import Listed
from ssdo.formats.listing.places import NOWHERE, Place, place_in
from ssdo.formats.listing.repeats import costlier, repeated
from ssdo.formats.listing.service import Service
from ssdo.formats.listing.unused import no_metrics, require_declared
from ssdo.formats.text.account import Account, counted, some
from ssdo.formats.text.choices import NONE, Choices
from ssdo.formats.text.fields import Fields
from ssdo.formats.text.source import Source
from ssdo.formats.text.spelling import tidy
from ssdo.formats.text.table import Row
from ssdo.model.limits import MAX_ATTRIBUTES, require_node_count
from ssdo.model.origin import Origin

_Ends = tuple[Hashable, Hashable]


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
    no_transit: set[Hashable]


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
        self.service = Service(self._choices, self.account, self.error)
        self._links: list[Entry] = []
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

    def describe(self, node: Hashable, attributes: Mapping[Any, Any]) -> None:
        self.service.nodes.note(node, attributes)
        self.locate(node, attributes)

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
        row: Row | None = None,
    ) -> None:
        """Add a link. Its `attributes` may hold its capacity, its direction and a better `name`.

        A table's `row` may lack an end, which is an error unless the link is out of service.
        """
        for end in (end for end in (tail, head) if end != "" or not row):
            self.mention(end, line)
        link = Entry(
            tail, head, attributes, line, self.directed if one_way is None else one_way, name, row
        )
        if tail == head and (tail != "" or not row):
            self.account.leave_out("self-loops", line)
        elif self.source and len(attributes) > MAX_ATTRIBUTES:
            raise self.error(
                line, f"{link}: past the limit of {MAX_ATTRIBUTES} attributes; drop some"
            )
        else:
            self._links.append(link)

    def parts(self, capacity: float | None) -> Parts:
        """Return the network's parts, with `capacity` on each link that has none."""
        if capacity is not None and not (isinstance(capacity, Real) and capacity > 0):
            raise InputError(f"the capacity is {capacity!r}; give a positive number")
        if not self._links and self.source:
            raise self.error(None, "the file lists no links; check that it is the network")
        try:
            return self._parts(capacity)
        except FileError:
            raise
        except InputError as error:
            units = "; its capacities have units, so demands with none may need --demand-unit"
            raise self.error(None, f"{error}{units * self.capacities.spelled}") from None

    def _parts(self, capacity: float | None) -> Parts:
        fields, links, is_up = self.service.sorted(self._links, is_file=bool(self.source))
        values = np.zeros((len(links), 2))
        values[is_up] = self.capacities.read(
            fields, [links[at] for at in np.flatnonzero(is_up)], self.error
        )
        if not self.capacities.keys:  # which is likelier to be the fault than any that follows
            self._require_capacities(links, values, capacity)
        node_of = self._nodes(links)
        ends = [(node_of[link.tail], node_of[link.head]) for link in links]
        one_way = self._one_way(fields, links, ends)
        rows = zip(links, ends, one_way.tolist(), values[:, 0].tolist(), strict=True)
        every = [Listed(place, *row) for place, row in enumerate(rows)]
        spare = self._are_spare(fields, every)
        if not is_up.all() or self.service.unchosen:
            single = [link for link in every if not (spare[link.place] and is_up[link.place])]
            spare[self.service.other_ends(fields, single, is_up, node_of)] = True
        kept = np.flatnonzero(is_up & ~spare)
        links, ends = [links[at] for at in kept], [ends[at] for at in kept]
        self._require_capacities(links, values[kept], capacity)
        values, unit = self.capacities.filled(values[kept], capacity)
        self._account_for(links, ends, values[:, 0])

        nodes, two_way = ordered(node_of.values()), np.flatnonzero(~one_way[kept])
        places = {node: place for place, node in enumerate(nodes)}
        labels = {node_of[name]: label for name, label in reversed(self.labels.items())}
        pairs = np.array([[places[end] for end in link] for link in ends]).reshape(-1, 2)
        pairs = np.concatenate((pairs, pairs[two_way, ::-1]))
        listed = np.concatenate((np.arange(len(ends)), two_way))
        values = np.concatenate((values[:, 0], values[two_way, 1]))
        keys, numerals = self.capacities.keys, self.capacities.numerals if self.source else None
        numbers = both_ways(numbers_of(links, keys, numerals), two_way, fields)
        weights = {key: column for key, column in numbers.items() if not np.isnan(column).any()}
        require_declared(fields, links, self.error)
        names, ports = circuits_of(fields, [every[at] for at in kept])
        self.service.nodes.rename(node_of)
        where = {node_of[name]: place for name, place in self._places.items() if name in node_of}
        origin = self.origin._replace(
            unit=unit,
            spelled=self.capacities.spelled,
            capacity_keys=tuple(keys),
            incomplete=tuple(key for key in numbers if key not in weights),
            no_metrics=(*self.origin.no_metrics, *no_metrics(fields, numbers)),
            ports=ports,
            places=tuple(where.get(node, NOWHERE) for node in nodes if where),
        )
        return Parts(
            nodes,
            pairs[:, 0],
            pairs[:, 1],
            values,
            weights | dict.fromkeys(keys if (values < 1e300).all() else (), values),
            [labels[node] for node in nodes],
            origin,
            [names[link] for link in listed] if any(names) else None,
            self.service.nodes.stated(len(nodes)),
        )

    def _are_spare(self, fields: Fields, listed: list[Listed]) -> BoolArray:
        """Say of each link whether it is left out for another with the same ends."""
        spare, choice = np.zeros(len(listed), bool), self._choices.parallel
        if self.source and choice != "all":
            spare[[*repeated(fields, listed, self.error)]] = True
            if choice:
                rest = [link for link in listed if link.capacity and not spare[link.place]]
                spare[costlier(fields, rest, choice, self.capacities.numerals)] = True
        return spare

    def _require_capacities(
        self, links: list[Entry], values: FloatArray, capacity: float | None
    ) -> None:
        named, missing = self._choices.capacity_column, np.flatnonzero(np.isnan(values[:, 0]))
        if named not in (None, NONE) and not self.capacities.keys:
            cause = f"no link has a value for {named!r:.40}, which --capacity-column names"
            raise self.error(None, f"{cause}; they have {some(keys_of(links), 8) or 'nothing'}")
        if missing.size and capacity is None:
            link = links[missing[0]]
            raise self.error(
                link.line,
                f"{len(missing):,} of {len(links):,} links have no capacity, the first being "
                f"{link.tail!r:.60} -> {link.head!r:.60}; {self.capacities.cure(keys_of(links))}",
            )

    def _nodes(self, links: list[Entry]) -> dict[Hashable, Hashable]:
        if not self.source:
            return {node: node for node in self.labels}
        similar, linked = self._choices.similar_names, {link[:2] for link in links}
        return identities(self._first_lines, self._declared, linked, similar, self.account)

    def _one_way(self, fields: Fields, links: list[Entry], ends: list[_Ends]) -> BoolArray:
        """Links that are out of service count too, since they show how the file lists links."""
        chosen, stated = self._choices.directed, [*map(self._stated_direction, links)]
        found = directions.one_way(ends, stated, chosen, self._usually_two_way, self.account)
        two_way = [link for link, one_way in zip(ends, found, strict=True) if not one_way]
        if chosen is None and not self.is_multigraph and directions.is_mirrored(two_way):
            raise InputError(
                "the links are marked as two-way and are also listed both ways, which would double "
                "their capacities; say --directed if each is one direction, or --undirected if "
                "they are parallel cables"
            )
        if two_way and (key := self.capacities.way_back) is not None:
            raise InputError(
                f"{fields.name(key)} may give the way back a capacity of its own; say so with "
                f"{fields.as_flag('reverse_column', '{}', key)}, or name the one for both ways "
                "with --capacity-column"
            )
        if self._choices.reverse_column and not two_way:
            raise InputError("the links are one-way, and so have no way back for --reverse-column")
        return np.array(found, bool)

    def _stated_direction(self, link: Entry) -> bool | None:
        if link.one_way is not None or self._choices.directed is not None:
            return link.one_way
        try:
            found = directions.stated_direction(link.attributes)
        except InputError as error:
            raise self.error(link.line, f"{link}: {error}") from None
        if found:
            self.account.spare.pop(found[0], None)
            self.account.state(f"direction from {found[0]!r:.40}")
        return found and found[1]

    def _account_for(self, links: list[Entry], ends: list[_Ends], values: FloatArray) -> None:
        for link in np.flatnonzero(values == 0):
            self.account.leave_out("links of capacity 0", links[link].line)
        if keys := [key for key in self.capacities.keys if self.account.spare.pop(key, None)]:
            self.account.state(f"capacity from {some(keys)}")
        if parallel := len(ends) - len(set(ends)):
            self.account.state(f"{counted(parallel, 'parallel link')} added to another")


def from_graph(graph: Any) -> LinkList:
    """Return the links of a NetworkX graph."""
    links = LinkList(None, graph.is_directed())
    for node, attributes in graph.nodes(data=True):
        links.add_node(node, attributes.get("label", attributes.get("name")))
        links.describe(node, attributes)
    defaults = graph.graph.get("edge_default")
    for tail, head, attributes in graph.edges(data=True):
        given = defaults | attributes if isinstance(defaults, dict) else attributes
        links.add_link(tail, head, {str(key): value for key, value in given.items()})
    return links
