"""Read shared-risk groups: a table with a row for each cable, circuit or node of each group."""

import re
from collections import defaultdict
from typing import NamedTuple

from ssdo.errors import InputError
from ssdo.formats.listing.naming import is_part_of_node, short_port
from ssdo.formats.names import NodeNames
from ssdo.formats.tables import plain_table
from ssdo.formats.text.account import Account, counted, some
from ssdo.formats.text.choices import Choices
from ssdo.formats.text.headings import circuit_rank, meaning_of
from ssdo.formats.text.source import FileName, Source
from ssdo.formats.text.spelling import loosely, tidy
from ssdo.formats.text.table import Row, Table, is_marked
from ssdo.formats.text.words import GROUP
from ssdo.model.network import Circuit, Link, Network, Node

Members = dict[str, tuple[Link | Circuit, ...]]

_HEADER = "begin the table with group,source,destination or group,node, or with all four"


class _Columns(NamedTuple):
    group: int | None
    source: int | None
    target: int | None
    node: int | None
    circuit: int | None
    port: int | None


def read_groups(
    file: FileName, network: Network, *, encoding: str | None = None, names: str | None = None
) -> Members:
    """Return the directed links that fail with each group of a table, for `sweep_failures`.

    A row has a `group`, and either a cable's `source` and `destination` or a `node`. A
    `circuit` is one of several parallel links, and comes as (tail, head, its name). A node's
    `port` stands for the circuit there. Raises FileError, with the line and the cause, for any of
    these that is not in the network.
    """
    groups, account = load_groups(file, network, Choices(encoding=encoding, names=names))
    account.log()
    return groups


def load_groups(file: FileName, network: Network, choices: Choices) -> tuple[Members, Account]:
    """As `read_groups`, for a caller that shows the account itself."""
    source = Source(file, choices)
    table = plain_table(source, _has_groups, f"save the groups as CSV, and {_HEADER}")
    source.require_small()
    if not (header := _header(table)):
        raise source.error(table.body()[0].line, f"no heading names the links or nodes; {_HEADER}")
    rows = _rows(table, header)
    columns, circuits = _columns(source, header, rows, network), _Circuits(network, source)
    names = NodeNames(network, source)
    names.mentions = lambda: (row.cell(at) for row in rows for at in columns[1:4] if at is not None)
    groups: dict[str, set[tuple[int, str]]] = {}
    spellings: dict[str, str] = {}
    named = set() if (at := columns.group) is None else {tidy(row.cell(at)) for row in rows}
    for row in rows:
        try:
            if any(row.cells[len(header.cells) :]):
                raise InputError("the row has more cells than headings; give each member a row")
            group, *members = ("" if at is None else row.cell(at) for at in columns)
            name, links = _member(circuits, names, members)
            own = [name]
            if columns.group is not None:
                own = [_group_name(each, spellings) for each in _listed(group, named)]
        except InputError as error:
            raise source.error(row.line, error) from None
        for name in own:
            groups.setdefault(name, set()).update(links)
    if not groups:
        raise source.error(header.line, "there are no rows under the headings; add some")
    if columns.group is None:
        source.account.assume("each row fails alone; a column headed 'group' would join them")
    source.account.size = counted(len(groups), "group")
    found: Members = {
        name: tuple(
            (*network.links[link], circuit) if circuit else network.links[link]
            for link, circuit in sorted(own)
        )
        for name, own in groups.items()
    }
    return found, source.account


def _kind(heading: str) -> str | None:
    meaning = meaning_of(heading)
    if (words := meaning.words - GROUP.padding) and words <= GROUP.nodes:
        return "node"
    if meaning.role in ("source", "target"):
        return meaning.role
    if circuit_rank(heading) > 1:
        return "circuit"
    if is_part_of_node(heading):
        return "port"
    return "group" if meaning.words & GROUP.names else None


def _header(table: Table) -> Row | None:
    for row in table.sample:
        kinds = set(map(_kind, row.cells))
        if {"source", "target"} <= kinds or kinds & {"node", "circuit"}:
            return row
    return None


def _has_groups(table: Table) -> bool:
    header = _header(table)
    return bool(header and "group" in map(_kind, header.cells))


def _columns(source: Source, header: Row, rows: list[Row], network: Network) -> _Columns:
    kinds = [_kind(cell) for cell in header.cells]
    if "group" not in kinds:
        named = (meaning_of(cell).words == {"name"} for cell in header.cells)
        kinds = ["group" if is_name else kind for is_name, kind in zip(named, kinds, strict=True)]
    known = {name.casefold() for name in network.circuits.names or ()}
    for at, heading in enumerate(header.cells):
        # A heading such as "id" stands for circuits only if its cells do.
        cells = {tidy(row.cell(at)).casefold() for row in rows} - {""}
        is_free = not kinds[at] and "circuit" not in kinds and circuit_rank(heading)
        if is_free and cells and cells <= known:
            source.account.assume(f"{heading!r:.40} names circuits; if not, head it otherwise")
            kinds[at] = "circuit"
    for kind in _Columns._fields:
        if len(rivals := [header.cells[at] for at, own in enumerate(kinds) if own == kind]) > 1:
            raise source.error(header.line, f"any of {some(rivals)} could be the {kind}; keep one")
    if others := [
        cell for cell, kind in zip(header.cells, kinds, strict=True) if cell and not kind
    ]:
        if "group" not in kinds:
            cause = f"{some(others)} may name the groups; head it 'group', or remove it"
            raise source.error(header.line, cause)
        source.account.leave_out(f"column{'s' * (len(others) > 1)} {some(others)}")
    return _Columns(*(kinds.index(kind) if kind in kinds else None for kind in _Columns._fields))


def _rows(table: Table, header: Row) -> list[Row]:
    """Return the rows under `header`. Groups may be called #1 and #2, if all of them are."""
    table.note_title(header.line)
    if table.has_marked_ids(header):
        table.keep_marked(lambda _: True)
    rows = [row for row in table.rows(header.line) if row.cells != header.cells]
    read = {row.line for row in rows}
    for row in table.all_rows():
        if row.line > header.line and row.line not in read and is_marked(row.cell(0)):
            table.source.account.leave_out("rows commented out", row.line)
    return rows


def _member(
    circuits: "_Circuits", names: NodeNames, cells: list[str]
) -> tuple[str, list[tuple[int, str]]]:
    """Return the name of what a row fails, and its links, each with its circuit or else ""."""
    network, (source, target, node, circuit, port) = circuits.network, cells
    circuit, port = tidy(circuit), tidy(port)
    if node and not (source or target) and (port or circuit):
        one = network.nodes[names.position(node)]
        return circuits.member(one, *circuits.at_node(one, port, circuit))
    if node and not (source or target):
        place = names.position(node)
        own = network.links_at(network.nodes[place])
        return network.names[place], [(link, "") for ends in own for link in network.cable(*ends)]
    if node or bool(source) != bool(target) or not (source or circuit):
        raise InputError(
            "a row needs either a source and a destination, or a node under the heading 'node'"
        )
    one, other = (
        (network.nodes[names.position(end)] for end in (source, target))
        if source
        else circuits.ends(circuit)
    )
    return circuits.member(one, other, circuit or circuits.on_cable(one, other, port))


class _Circuits:
    """Finds the cable of a circuit that a row gives by its name alone."""

    def __init__(self, network: Network, source: Source) -> None:
        self.network, self._account = network, source.account
        self._links = defaultdict[str, list[Link]](list)
        for name, link in zip(network.circuits.names or (), network.circuits.link, strict=False):
            self._links[name.casefold()].append(network.links[link])
        self._ports = defaultdict[tuple[Node, str], dict[Node, str]](dict)
        for port in network.origin.ports:
            self._ports[port.node, port.name][port.neighbour] = port.circuit

    def member(self, one: Node, other: Node, circuit: str) -> tuple[str, list[tuple[int, str]]]:
        name, links = self.network.cable_name(one, other), self.network.cable(one, other)
        if not circuit or self._is_whole(circuit, links):
            return name, [(link, "") for link in links]
        failed = self.network.circuits.link[self.network.circuit(one, other, circuit)].tolist()
        return f"{name} ({circuit})", [(link, circuit) for link in failed]

    def at_node(self, node: Node, port: str, circuit: str) -> tuple[Node, str]:
        """Return the neighbour and the circuit that a node's port, or else circuit, stands for."""
        if port:
            found = self._ports[node, short_port(port)]
        else:
            cables = (ends for ends in self._links[circuit.casefold()] if node in ends)
            found = {ends[ends[0] == node]: circuit for ends in cables}
        if len(found) != 1:
            raise InputError(
                f"the network has {len(found) or 'no'} cables at {port or circuit!r:.40} of "
                f"{node!r:.40}; give the source and destination of each, or the node alone"
            )
        return next(iter(found.items()))

    def on_cable(self, one: Node, other: Node, port: str) -> str:
        """Return the circuit that has this `port` at either end, or else the port's own name."""
        near, far = (self._ports[end, short_port(port)] for end in (one, other))
        return near.get(other) or far.get(one) or port

    def _is_whole(self, name: str, links: list[int]) -> bool:
        """Say whether the cable of `links` has just one circuit, which `name` must then mean."""
        circuits = self.network.circuits
        is_single = len(circuits.rows_of(links)) == len(links)
        if is_single and not any(circuits.called(name, links)):
            self._account.assume(
                "a cable that the network lists once fails whole, whichever circuit is named; list "
                "each circuit there to fail it alone"
            )
        return is_single

    def ends(self, name: str) -> Link:
        links = self._links[name.casefold()]
        if (count := len({*map(frozenset, links)})) != 1:
            raise InputError(
                f"{count or 'no'} cables have a circuit {name!r:.40}; check its name, or give its "
                "source and destination"
            )
        return links[0]


def _listed(cell: str, cells: set[str]) -> list[str]:
    """Return the groups in a cell. Codes such as 101 may have commas or spaces between them."""
    are_codes = re.fullmatch(r"[0-9\s,/+&]+|[\w-]*[0-9](, ?[\w-]*[0-9])+", cell)
    names = [tidy(name) for name in re.split(r"[\s,/+&]" if are_codes else r"[;|\n]", cell)]
    for name in names:
        parts = {*re.split(r"[\s/+&]+", name)}
        if "," in name or (len(parts) > 1 and parts <= cells):
            cure = "part a list with semicolons, and keep commas out of names"
            raise InputError(f"{name!r:.40} could be one name or a list; {cure}")
    return [*filter(None, names)] or [""]


def _group_name(name: str, spellings: dict[str, str]) -> str:
    if not name:
        raise InputError("the row names no group; fill it in")
    if (first := spellings.setdefault(loosely(name), name)) != name:
        raise InputError(f"{name!r:.40} may or may not be the group {first!r:.40}; respell one")
    return name
