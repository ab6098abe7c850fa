"""A square matrix of capacities, as in DOTE's `_int.txt`, with or without the nodes' names."""

from ssdo.listing.links import LinkList
from ssdo.text.amounts import is_amount
from ssdo.text.choices import NONE
from ssdo.text.numerals import readings
from ssdo.text.spelling import tidy
from ssdo.text.table import Row, Table, is_header

_TELLING_ROWS = 9  # only the first rows of a large matrix are looked at


def read_capacity_matrix(table: Table, has_filler: bool) -> LinkList | None:
    """Return the links of a matrix, or None if the table is not one."""
    first, *below = table.body()
    down = [row.cell(0) for row in below]
    if not is_amount(first.cells[0]) and len({*down}) == len(down) > 1:
        if {*down} <= {*first.cells[1:]} and not (first.cells[0] and is_header(first)):
            return _links(table, first, True, has_filler)
        return None
    size = max(at for at, cell in enumerate(first.cells) if cell) + 1
    is_square = size > 2 and len(below) + 1 >= min(size, _TELLING_ROWS) and len(below) < size
    rows = [first, *below]
    if not is_square or not all(is_amount(cell) for row in rows for cell in row.cells[:size]):
        return None
    if not all(_is_zero(row.cell(at)) for at, row in enumerate(rows)):
        return None
    if size == 3 and any(rows[i].cell(j) != rows[j].cell(i) for i in range(3) for j in range(i)):
        raise table.source.error(
            first.line,
            "this could be a matrix of capacities or three links; write the nodes' names along the "
            "top and the side, or say --link-ends 1,2",
        )
    return _links(table, first, False, has_filler)


def _is_zero(cell: str) -> bool:
    return cell in ("", "-") or {*readings(cell).values()} == {0}


def _links(table: Table, first: Row, is_named: bool, has_filler: bool) -> LinkList:
    source = table.source
    rows = list(table.rows(first.line - (not is_named)))
    names = [*map(tidy, filter(None, first.cells[1:]))] if is_named else [*range(len(rows))]
    links, entries = LinkList(source, None), []
    for name in names:
        links.add_node(name, line=first.line)
    for place, row in enumerate(rows):
        cells = row.cells[is_named:]
        if len(rows) != len(names) or len(cells) < len(names) or any(cells[len(names) :]):
            cause = (
                f"a matrix of {len(rows):,} rows needs as many capacities in each; make it square"
            )
            raise source.error(row.line, cause)
        if is_named and tidy(row.cells[0]) != names[place]:
            raise source.error(row.line, "the rows are not in the order of the columns; sort them")
        entries += [
            (names[place], name, cell, row.line)
            for name, cell in zip(names, cells, strict=False)
            if name != names[place] and not _is_zero(cell)
        ]
    only_marks = all({*readings(cell).values()} == {1} for _, _, cell, _ in entries)
    chosen = source.choices.capacity_column
    if has_filler and not only_marks and not chosen:
        raise source.error(
            first.line,
            "the matrix could hold capacities, which would override --capacity, or weights; leave "
            "out --capacity, or say --capacity-column none",
        )
    source.account.format += " matrix"
    if not (only_marks or chosen == NONE):
        source.account.assume("its entries are capacities, from row to column, and 0 is no link")
    links.capacities.numerals = table.numerals(range(is_named, len(names) + 1))
    links.capacities.declare(table.unit_above(first.line, first.cells[0] * is_named))
    for tail, head, cell, line in entries:
        links.add_link(tail, head, {} if only_marks else {"capacity": cell}, line)
    return links
