"""Tables under one another in one file: the nodes, the links and the demands."""

import re
from collections.abc import Callable
from itertools import islice

from ssdo.formats.listing.nodes import NodeAttributes
from ssdo.formats.text.amounts import is_amount
from ssdo.formats.text.delimited import delimited_table
from ssdo.formats.text.headings import role_of
from ssdo.formats.text.source import Source
from ssdo.formats.text.spelling import tidy
from ssdo.formats.text.table import Row, Table, is_header, is_marked

_TITLES = {
    "nodes": "node|router|switch|switche|device|site|pop|vertice",
    "capacity": "link|edge|circuit|interface|cable",
    "demand": "demand|traffic|flow",
}
_PYNTM_TITLES = {"capacity": "INTERFACES_TABLE", "demand": "DEMANDS_TABLE"}
_PYNTM_ENDS = {"node_object_name": "source", "remote_node_object_name": "target"}

_Sections = dict[str, list[Row]]


def pyntm_table(source: Source, amount: str) -> Table:
    """Return the table of a pyNTM model whose `amount` is "capacity", or else "demand"."""
    source.require_small()
    # pyNTM puts tabs in a .csv, so a spreadsheet may have saved each line as one cell.
    is_wrapped = any(
        re.match(r'sep=,|"[^"]*\t|[^,]*\t.*,\w*$', line) for line in source.opening()[:4]
    )
    whole = delimited_table(source, "," if is_wrapped else None)
    rows = [
        Row(row.line, [cell.strip() for cell in row.cell(0).split("\t")]) if is_wrapped else row
        for row in whole.all_rows()
    ]
    sections = _sections(rows, _pyntm_title)
    if (name := _PYNTM_TITLES[amount]) not in sections:
        raise source.error(None, f"this pyNTM model has no {name}; add one")
    if "RSVP_LSP_TABLE" in sections:
        source.account.leave_out("RSVP_LSP_TABLE")
    for row in sections[name][:1]:
        row.cells[:] = [_PYNTM_ENDS.get(cell.lower(), cell) for cell in row.cells]
    table = Table(source, sections[name].__iter__, whole.separator)
    table.nodes = _nodes(sections.get("NODES_TABLE", []), table)
    _join_states(sections[name] if amount == "capacity" else [], table)
    return table


def section_of(whole: Table, amount: str) -> Table:
    """Return the table of `amount` in a file that has several, or else the `whole`."""
    opening = whole.sample[:3]
    is_titled = any(_title(row) in ("nodes", "capacity") for row in islice(whole.all_rows(), 20))
    is_listing = amount == "capacity" and any(map(_heads_nodes, opening))
    if not (is_titled or is_listing):
        return whole
    rows = [row for row in whole.all_rows() if row.filled]
    sections = _sections(rows, _title) if is_titled else {}
    if len(sections) < 2 and is_listing:
        start = next(at for at, row in enumerate(rows) if _heads_nodes(row))
        stop = next((at for at in range(start, len(rows)) if is_header(rows[at])), start)
        sections = {"nodes": rows[start:stop], "capacity": rows[stop:]} if stop > start + 1 else {}
    if len(sections) < 2:
        return whole
    source = whole.source
    if not sections.get(amount):
        wanted = "links" if amount == "capacity" else "demands"
        raise source.error(None, f"it has several tables, and none is titled {wanted!r}; add it")
    source.account.format += " with several tables"
    # The title above the first table may give the unit.
    first = min(section[0].line for section in sections.values() if section)
    above = [Row(row.line, ["# " + " ".join(row.cells)]) for row in rows if row.line < first]
    table = Table(source, (above + sections[amount]).__iter__, whole.separator)
    table.nodes = _nodes(sections.get("nodes", []), table)
    _head_ends(sections[amount], {name for _, name, _ in table.nodes})
    _join_states(sections[amount] if amount == "capacity" else [], table)
    return table


def _join_states(rows: list[Row], table: Table) -> None:
    """Give each link the states of its ends, in columns such as "source status"."""
    nodes = {name: attributes for _, name, attributes in table.nodes}
    own = NodeAttributes(table.source.choices, table.source.account)
    for name, attributes in nodes.items():
        own.note(name, attributes)
    keys = own.for_links()
    if not (keys and (header := next(filter(is_header, rows), None))):
        return
    width, roles = len(header.cells), [*map(role_of, header.cells)]
    for row in (row for row in rows if row.line >= header.line and not any(row.cells[width:])):
        ends = {
            end: nodes.get(tidy(row.cell(roles.index(end))), {}) for end in ("source", "target")
        }
        row.cells[:] = [*map(row.cell, range(width))] + [
            f"{end} {key}" if row is header else cells.get(key, "")
            for end, cells in ends.items()
            for key in keys
        ]


def _sections(rows: list[Row], title_of: Callable[[Row], str | None]) -> _Sections:
    sections: _Sections = {}
    current: list[Row] = []
    for row in rows:
        if title := title_of(row):
            current = sections.setdefault(title, [])
        elif row.filled:
            current.append(row)
    return sections


def _pyntm_title(row: Row) -> str | None:
    title = row.cell(0).upper()
    return title if row.filled <= 2 and title.endswith("_TABLE") else None


def _title(row: Row) -> str | None:
    text = " ".join(row.cells).strip(" #[]<>*:=-") if row.filled <= 2 else ""
    forms = ((kind, f"({words})s?([ _](table|list))?") for kind, words in _TITLES.items())
    return next((kind for kind, form in forms if re.fullmatch(form, text, re.IGNORECASE)), None)


def _names_nodes(heading: str) -> bool:
    form = rf"#? ?(({_TITLES['nodes']})[ _]?(id|name)?|(host)?name|id|label)"
    return bool(re.fullmatch(form, heading, re.IGNORECASE))


def _heads_nodes(row: Row) -> bool:
    is_plain = not (is_header(row) or any(map(is_amount, row.cells)))
    return (
        _names_nodes(row.cell(row.cell(0) == "#"))
        and is_plain
        and "capacity" not in map(role_of, row.cells)
    )


def _nodes(rows: list[Row], links: Table) -> list[tuple[int, str, dict[str, str]]]:
    """Return the line, name and attributes of each node. Its name is the one that links use."""
    header = next((row for row in rows[:3] if _heads_nodes(row)), Row(0, []))
    headings = [cell.lstrip("# ") for cell in header.cells if cell != "#"]
    rows = [row for row in rows if row.line > header.line and not is_marked(row.cell(0))]
    used = {cell for row in links.all_rows() for cell in row.cells}
    columns = [at for at, heading in enumerate(headings) if _names_nodes(heading)] or [0]
    column = max(columns, key=lambda at: sum(row.cell(at) in used for row in rows))
    others = [at for at, heading in enumerate(headings) if heading and at != column]
    return [
        (row.line, tidy(row.cell(column)), {headings[at]: row.cell(at) for at in others})
        for row in rows
        if row.cell(column).strip("-:=")
    ]


def _head_ends(rows: list[Row], nodes: set[str]) -> None:
    """Head the first two columns as the ends, if they have other headings and hold the `nodes`."""
    first = next((at for at, row in enumerate(rows) if {*row.cells[:2]} <= nodes), 0)
    if first and not is_header(header := rows[first - 1]):
        cells = header.cells[header.cell(0) == "#" :]
        if "capacity" in map(role_of, cells[2:]):
            header.cells[:] = ["source", "target", *cells[2:]]
