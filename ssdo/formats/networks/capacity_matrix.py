"""A square matrix of capacities, as in DOTE's `_int.txt`, with or without the nodes' names."""

from ssdo.formats.listing.links import LinkList
from ssdo.formats.margins import framed
from ssdo.formats.text.amounts import is_amount
from ssdo.formats.text.choices import NONE
from ssdo.formats.text.numerals import is_zero, readings
from ssdo.formats.text.spelling import loosely, tidy
from ssdo.formats.text.table import TOTAL, Row, Table
from ssdo.model.network import Node

_TELLING_ROWS = 9  # only the first rows of a large matrix are looked at


def read_capacity_matrix(table: Table, has_filler: bool) -> LinkList | None:
    """Return the links of a matrix, or None if the table is not one."""
    rows = table.body()
    if side := _side(rows):
        names = {_plain(row.cell(side - 1)) for row in table.rows()}
        names -= {name for name in names if not name or TOTAL.fullmatch(name)}
        top, *body = framed(table, lambda cell: _plain(cell) in names, 0)
        nodes = {_plain(row.cell(0)): tidy(row.cell(0)) for row in body}
        across = top.cells[len(top.cells) - len(body) :]
        if len(top.cells) > len(body) + 1 or sorted(map(_plain, across)) != sorted(nodes):
            cause = "the matrix does not have the same nodes along its top and its side; mend them"
            raise table.source.error(top.line, cause)
        body = [Row(row.line, row.cells[1:]) for row in body]
        heads = [nodes[_plain(cell)] for cell in across]
        return _links(table, top, [*nodes.values()], [*heads], body, has_filler)
    if _is_bare_matrix(table, rows):
        body = list(table.rows(rows[0].line - 1))
        return _links(table, rows[0], [*range(len(body))], [*range(len(body))], body, has_filler)
    return None


def _plain(cell: str) -> str:
    return loosely(tidy(cell))


def _side(rows: list[Row]) -> int:
    """Return the number, from 1, of the column of names that stand along the top too, or 0."""
    for place, top in enumerate(rows[:2]):
        below = rows[place + 1 :]
        for side in {0, max(len(top.cells) - 1, 0)}:
            if is_amount(top.cell(side)):
                continue
            down = {_plain(row.cell(side)) for row in below} - {""}
            named = [at for at, cell in enumerate(top.cells) if at != side and _plain(cell) in down]
            cells = [row.cell(at) for row in below for at in named[:_TELLING_ROWS]]
            numeric = sum(is_amount(cell) or _is_no_link(cell) for cell in cells)
            if any(is_amount(top.cells[at]) and not top.cells[at].isdigit() for at in named):
                continue  # a symmetric matrix has the same numbers along its top and its side
            if len(named) > 1 and len(down) >= len(below) - 1 and numeric > 0.8 * len(cells):
                return side + 1
    return 0


def _is_bare_matrix(table: Table, rows: list[Row]) -> bool:
    size = table.filled_width()
    if not (size > 2 and min(size, _TELLING_ROWS) <= len(rows) <= size):
        return False
    faults = sum(not _is_no_link(row.cell(at)) for at, row in enumerate(rows))
    words = sum(not (is_amount(cell) or _is_no_link(cell)) for row in rows for cell in row.cells)
    if max(faults, words) > (size > 3):  # one is reported where it stands
        return False
    if size == 3 and any(rows[i].cell(j) != rows[j].cell(i) for i in range(3) for j in range(i)):
        raise table.source.error(
            rows[0].line,
            "this could be a matrix of capacities or three links; write the nodes' names along the "
            "top and the side, or say --link-ends 1,2",
        )
    return True


def _is_no_link(cell: str) -> bool:
    return cell in ("", "-") or is_zero(cell)


def _links(
    table: Table, top: Row, tails: list[Node], heads: list[Node], rows: list[Row], has_filler: bool
) -> LinkList:
    source, entries = table.source, []
    links = LinkList(source, None)
    for tail, row in zip(tails, rows, strict=False):
        if len(tails) != len(rows) or len(row.cells) < len(heads) or any(row.cells[len(heads) :]):
            cause = f"a matrix needs a row and a column for each of its {len(rows):,} nodes"
            raise source.error(row.line, f"{cause}; make it square")
        links.add_node(tail, line=row.line)
        cells = zip(heads, row.cells, strict=False)
        entries += [(tail, head, cell, row.line) for head, cell in cells if not _is_no_link(cell)]
    only_marks = all({*readings(cell).values()} == {1} for _, _, cell, _ in entries)
    chosen = source.choices.capacity_column
    if has_filler and not only_marks and not chosen:
        raise source.error(
            top.line,
            "the matrix could hold weights, or capacities that override --capacity; leave out "
            "--capacity, or say --capacity-column none",
        )
    source.account.format += " matrix"
    if not (only_marks or chosen == NONE):
        source.account.assume("its entries are capacities, from row to column, and 0 is no link")
    links.capacities.numerals = table.numerals(range(len(heads) + 2))
    links.capacities.declare(table.unit_above(top.line, top.cells[0]))
    for tail, head, cell, line in entries:
        links.add_link(tail, head, {} if only_marks else {"capacity": cell}, line)
    return links
