"""Read shared-risk groups: a table with a row for each cable or node of each group."""

from typing import NamedTuple

from ssdo.errors import InputError
from ssdo.formats.names import NodeNames
from ssdo.formats.recognition import format_of
from ssdo.formats.text.account import Account, counted, some
from ssdo.formats.text.choices import Choices
from ssdo.formats.text.delimited import delimited_table
from ssdo.formats.text.headings import meaning_of
from ssdo.formats.text.source import FileName, Source
from ssdo.formats.text.spelling import loosely, tidy
from ssdo.formats.text.table import Row, Table, is_marked
from ssdo.network import Link, Network

_GROUP_WORDS = {"group", "groups", "srlg", "srg", "risk", "failure", "scenario", "duct", "conduit"}
_NODE_WORDS = {"node", "nodes", "router", "switch", "site", "pop", "device"}
_PADDING = {"id", "name", "failed"}
_HEADER = "begin the table with group,source,destination or group,node, or with all four"


class _Columns(NamedTuple):
    group: int | None
    source: int | None
    target: int | None
    node: int | None


def read_groups(
    file: FileName, network: Network, *, encoding: str | None = None, names: str | None = None
) -> dict[str, tuple[Link, ...]]:
    """Return the directed links that fail with each group of a table, for `sweep_failures`.

    A row has a `group`, and either a cable's `source` and `destination` or a `node`. Raises
    FileError, with the line and the cause, for a node or a cable that is not in the network.
    """
    groups, account = load_groups(file, network, Choices(encoding=encoding, names=names))
    account.log()
    return groups


def load_groups(
    file: FileName, network: Network, choices: Choices
) -> tuple[dict[str, tuple[Link, ...]], Account]:
    """As `read_groups`, for a caller that shows the account itself."""
    source = Source(file, choices)
    table = _table(source)
    if not (header := _header(table)):
        raise source.error(table.body()[0].line, f"no heading names the links or nodes; {_HEADER}")
    columns, rows = _columns(source, header), _rows(table, header)
    names = NodeNames(network, source)
    names.mentions = lambda: (row.cell(at) for row in rows for at in columns[1:] if at is not None)
    groups: dict[str, set[int]] = {}
    spellings: dict[str, str] = {}
    for row in rows:
        try:
            if any(row.cells[len(header.cells) :]):
                raise InputError("the row has more cells than headings; give each member a row")
            group, *members = ("" if at is None else row.cell(at) for at in columns)
            name, links = _member(network, names, *members)
            if columns.group is not None:
                name = _group_name(tidy(group), spellings)
        except InputError as error:
            raise source.error(row.line, error) from None
        groups.setdefault(name, set()).update(links)
    if not groups:
        raise source.error(header.line, "there are no rows under the headings; add some")
    if columns.group is None:
        source.account.assume("each row fails alone; a column headed 'group' would join them")
    source.account.size = counted(len(groups), "group")
    found = {name: tuple(network.links[at] for at in sorted(own)) for name, own in groups.items()}
    return found, source.account


def _table(source: Source) -> Table:
    if (kind := format_of(source)) == "workbook":
        from ssdo.formats.text.workbook import sheet_table  # openpyxl is slow to import

        return sheet_table(source, None, lambda _, table: _has_groups(table))
    if kind != "CSV":
        raise source.error(None, f"its format is {kind}; save the groups as CSV, and {_HEADER}")
    source.require_small()
    return delimited_table(source)


def _kind(heading: str) -> str | None:
    meaning = meaning_of(heading)
    if (words := meaning.words - _PADDING) and words <= _NODE_WORDS:
        return "node"
    if meaning.role in ("source", "target"):
        return meaning.role
    return "group" if meaning.words & _GROUP_WORDS else None


def _header(table: Table) -> Row | None:
    for row in table.sample:
        kinds = set(map(_kind, row.cells))
        if {"source", "target"} <= kinds or "node" in kinds:
            return row
    return None


def _has_groups(table: Table) -> bool:
    header = _header(table)
    return bool(header and "group" in map(_kind, header.cells))


def _columns(source: Source, header: Row) -> _Columns:
    kinds = [_kind(cell) for cell in header.cells]
    if "group" not in kinds:
        named = (meaning_of(cell).words == {"name"} for cell in header.cells)
        kinds = ["group" if is_name else kind for is_name, kind in zip(named, kinds, strict=True)]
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
    network: Network, names: NodeNames, source: str, target: str, node: str
) -> tuple[str, list[int]]:
    """Return the name and the links of a row's cable or node."""
    if node and not (source or target):
        place = names.position(node)
        own = network.links_at(network.nodes[place])
        return network.names[place], [link for ends in own for link in network.cable(*ends)]
    if source and target and not node:
        ends = [network.nodes[names.position(end)] for end in (source, target)]
        return network.cable_name(*ends), network.cable(*ends)
    raise InputError(
        "a row needs either a source and a destination, or a node under the heading 'node'"
    )


def _group_name(name: str, spellings: dict[str, str]) -> str:
    if not name:
        raise InputError("the row names no group; fill it in")
    if (first := spellings.setdefault(loosely(name), name)) != name:
        raise InputError(f"{name!r:.40} may or may not be the group {first!r:.40}; respell one")
    return name
