"""What people put around a matrix: group names, totals, remarks and empty columns."""

from collections.abc import Callable

from ssdo.formats.text.amounts import is_amount
from ssdo.formats.text.table import TOTAL, Row, Table


def framed(table: Table, is_name: Callable[[str], bool], size: int) -> list[Row]:
    """Return just the rows and columns of a matrix, with any names at its top and its left.

    One with no names should have `size` rows, and may have empty columns among its own.
    """
    rows = _trimmed(list(table.rows(table.title_end())) or table.sample, size)
    table.note_title(rows[0].line)
    is_grouped = len(rows) > 2 and _count(rows[1], is_name) > 1
    if is_grouped and not any(is_amount(c) or is_name(c) for c in rows[0].cells[1:]):
        table.source.account.leave_out("group names", rows[0].line)
        rows = rows[1:]
    top, *body = rows
    if body and all(_is_named_last(row, is_name) for row in body) and not is_name(top.cells[-1]):
        rows = [Row(row.line, [row.cells[-1], *row.cells[:-1]]) for row in rows]
    last = rows[-1]
    if body and TOTAL.fullmatch(last.cell(0)) and not is_name(last.cell(0)):
        table.source.account.leave_out("totals", last.line)
        rows = rows[:-1]
    return _without_remarks(table, rows, is_name)


def _count(row: Row, is_name: Callable[[str], bool]) -> int:
    return sum(is_name(cell) and not is_amount(cell) for cell in row.cells)


def _is_named_last(row: Row, is_name: Callable[[str], bool]) -> bool:
    last = row.cell(len(row.cells) - 1)
    return is_name(last) and not is_amount(last) and (not row.cell(0) or is_amount(row.cell(0)))


def _trimmed(rows: list[Row], size: int) -> list[Row]:
    """Return `rows` without the empty columns that a spreadsheet saves on either side."""
    filled = [at for row in rows for at, cell in enumerate(row.cells) if cell]
    start, stop = min(filled), max(filled) + 1
    if stop - start < size <= len(rows[0].cells) and len(rows) == size:
        start, stop = 0, size
    return [Row(row.line, row.cells[start:stop]) for row in rows]


def _without_remarks(table: Table, rows: list[Row], is_name: Callable[[str], bool]) -> list[Row]:
    """Return `rows` without the columns that are headed by no node, and hold totals or words."""
    top, *body = rows
    if not body or len(top.cells) < max(len(row.cells) for row in body):
        return rows
    dropped = set()
    for at, heading in enumerate(top.cells):
        if at and heading and not is_amount(heading) and not is_name(heading):
            cells = filter(None, (row.cell(at) for row in body))
            if TOTAL.fullmatch(heading) or not any(is_amount(c) or is_name(c) for c in cells):
                table.source.account.leave_out(f"the column {heading!r:.40}")
                dropped.add(at)
    return [
        Row(row.line, [cell for at, cell in enumerate(row.cells) if at not in dropped])
        for row in rows
    ]
