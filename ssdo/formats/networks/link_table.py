"""A table with a row for each link."""

from collections.abc import Iterable
from functools import cache

from ssdo.errors import InputError
from ssdo.formats.listing.entries import Entry
from ssdo.formats.listing.links import LinkList
from ssdo.formats.listing.nodes import NodeAttributes, bars_transit, end_and_attribute
from ssdo.formats.listing.places import end_and_axis
from ssdo.formats.networks.capacity_matrix import read_capacity_matrix
from ssdo.formats.text.amounts import is_amount
from ssdo.formats.text.columns import Columns
from ssdo.formats.text.fields import Terms
from ssdo.formats.text.spelling import is_integer, tidy
from ssdo.formats.text.states import is_yes_no
from ssdo.formats.text.table import Row, Table, checked, is_marked


def read_link_table(table: Table, has_filler: bool) -> LinkList:
    """`has_filler` says that the user has given a capacity for links with none."""
    _keep_marked_names(table)
    source = table.source
    if not source.choices.link_ends and (links := read_capacity_matrix(table, has_filler)):
        return links
    columns = Columns(table, "link_ends")
    tail, head = columns.ends()
    terms = _capacity_terms(columns, has_filler)
    amounts = [at for term in terms for at in term]
    named = (at for at in columns.unused() if columns.heading(at) or not columns.header)
    keys = {at: columns.fields.spare_name(at) for at in named}
    keys = {
        at: key
        for at, key in keys.items()
        if not terms or (key != "capacity" and at not in amounts)
    }
    links = LinkList(source, True if source.account.format == "pyNTM" else None)
    links.service.fields, links.capacities.terms = columns.fields, terms
    links.capacities.numerals = table.numerals([*keys, *amounts])
    if terms:
        columns.used |= dict.fromkeys(amounts, "capacity")
        links.capacities.keys["capacity"] = None
        links.capacities.declare(next(filter(None, map(columns.unit, amounts)), None))
    # A matrix's rows follow a table of nodes, but for pyNTM's, which need not list them all.
    if source.account.format != "pyNTM":
        _declare_nodes(table, links)
    rows = list(columns.records()) if columns.sample else []
    of_nodes = _of_nodes(columns, keys, rows, links.service.nodes)
    for at in of_nodes:
        columns.used[at] = "the nodes"
        source.account.spare.pop(keys[at], None)
    for row in rows if columns.header else _without_counts(table, rows):
        try:
            start, end = (tidy(checked(row.cell(at))) for at in (tail, head))
        except InputError as error:
            raise source.error(row.line, error) from None
        attributes = {key: row.cell(at) for at, key in keys.items()}
        links.add_link(start, end, attributes, row.line, row=row)
        for role, node in (("source", start), ("target", end)) if of_nodes else ():
            links.describe(
                node, {key: row.cell(at) for at, (of, key) in of_nodes.items() if of == role}
            )
    for row in columns.unchosen():
        start, end = (tidy(row.cell(at)) for at in (tail, head))
        links.service.unchosen.append(Entry(start, end, {}, row.line, row=row))
    if source.account.format == "pyNTM":
        _declare_nodes(table, links)
    return links


def _of_nodes(
    columns: Columns, keys: Iterable[int], rows: list[Row], nodes: NodeAttributes
) -> dict[int, tuple[str, str]]:
    """Return the columns that place an end or may bar transit through it, each with both."""
    found = {}
    for at, heading in ((at, columns.heading(at)) for at in keys):
        own = end_and_attribute(heading)
        if axis := end_and_axis(heading):
            found[at] = axis
        elif own and (
            nodes.is_of_transit(own[1])
            or any(bars_transit(own[1], cell) for cell in {row.cell(at) for row in rows})
        ):
            found[at] = own
    return found


def _declare_nodes(table: Table, links: LinkList) -> None:
    for line, name, attributes in table.nodes:
        links.add_node(name, line=line)
        links.describe(name, attributes)


def _keep_marked_names(table: Table) -> None:
    """A row that starts with `#` is data if names do too, as those in the second column show."""

    @cache
    def are_names() -> bool:
        return any(is_marked(row.cell(1)) and row.cells[1][1:2].strip() for row in table.all_rows())

    table.keep_marked(lambda _: are_names())


def _capacity_terms(columns: Columns, has_filler: bool) -> Terms:
    if (back := columns.named("reverse_column")) is not None:
        columns.used[back] = "the way back"
    if terms := columns.formula("capacity_column"):
        return terms
    column = _capacity_column(columns, has_filler)
    return [] if column is None else [[column]]


def _capacity_column(columns: Columns, has_filler: bool) -> int | None:
    if columns.table.source.choices.capacity_column:
        return columns.named("capacity_column")
    if columns.header:
        return columns.best("capacity", "capacity_column")
    free = columns.unused()
    if columns.table.source.choices.link_ends and len(free) > 1:
        raise columns.error("there is no header; give the capacity's number with --capacity-column")
    if (
        has_filler
        and free
        and all(row.cell(free[0]) for row in columns.sample[1:] or columns.sample)
    ):
        raise columns.error(
            f"there is no header, so column {free[0] + 1} could be a weight, or a capacity that "
            f"overrides --capacity; say which with --capacity-column {free[0] + 1} or none"
        )
    return free[0] if free else 2


def _without_counts(table: Table, rows: list[Row]) -> list[Row]:
    """Return `rows` without a first one that counts nodes and links, or refuse a likely header."""
    if len(rows) < 3:
        return rows
    first, *rest = rows
    names, both = {cell for row in rest for cell in row.cells[:2]}, first.cells[:2]
    is_counted = False
    if first.filled == 2 and all(map(is_integer, both)):
        (nodes, links), is_shorter = map(int, both), all(row.filled > 2 for row in rest)
        if is_shorter and nodes + links == len(rest):
            cause = "this is an Inet topology, with counts and then nodes; keep only its links"
            raise table.source.error(first.line, cause)
        if 0 < links < len(rest) and _are_of_nodes(rest[links:], nodes, rest[0].filled):
            raise table.source.error(
                rest[links].line,
                "this row follows the counted links, with a value for each node, and what it means "
                "is unknown; remove it, and name any nodes that forward nothing with --no-transit",
            )
        is_counted = links == len(rest) and len(names) <= nodes
        if is_counted and (len(first.cells) < len(rest[0].cells) or not {*both} <= names):
            table.source.account.leave_out("the counts of nodes and links", first.line)
            return rest
    is_apart = len(names) <= len(rows) and not (names & {*both} or any(map(is_amount, first.cells)))
    if (is_counted or is_apart) and not table.source.choices.link_ends:
        raise table.source.error(
            first.line,
            "this could be a header, or a link; remove the line, or if it is a link, say "
            "--link-ends 1,2",
        )
    return rows


def _are_of_nodes(rows: list[Row], n_nodes: int, link_width: int) -> bool:
    """Say whether the `rows` after the counted links have a value for each node, and no link."""
    cells = [cell for row in rows for cell in row.cells if cell]
    is_other = rows[0].filled != link_width or is_yes_no(cells)
    return link_width > 2 and len(cells) == n_nodes and is_other
