"""The sheets of an .xlsx workbook as tables. openpyxl reads them.

It keeps a cell's error, such as #DIV/0!, where the faster python-calamine gives an empty cell,
which a matrix would take for no demand.
"""

import datetime
import io
import zipfile
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter

from ssdo.formats.text.account import some
from ssdo.formats.text.amounts import is_amount
from ssdo.formats.text.choices import flag
from ssdo.formats.text.number_formats import shown
from ssdo.formats.text.numerals import Uncalculated, is_zero
from ssdo.formats.text.source import Source
from ssdo.formats.text.table import Row, Table, as_cell
from ssdo.formats.text.units import split_amount
from ssdo.model import limits

_SPRAWLING = "a sheet is past the limit on empty cells and repeated text; delete stray cells"
_MOST_REPEATS = 16


def sheet_table(source: Source, choice: str | None, fitness: Callable[[str, Table], int]) -> Table:
    """Return the sheet that `choice` names, or else the one of the highest `fitness`."""
    sheets, hidden = _sheets(source)
    wanted, names = getattr(source.choices, choice) if choice else None, list(sheets)
    if wanted is not None:
        names = [name for name in sheets if name.strip().casefold() == wanted.strip().casefold()]
    elif len(sheets) > 1:
        visible = [name for name in sheets if name not in hidden] or names
        ranks = {
            name: (choice and _has_data(sheets[name]), fitness(name, sheets[name]))
            for name in visible
        }
        names = [name for name, rank in ranks.items() if rank == max(ranks.values())]
    if not sheets:
        raise source.error(None, "the workbook is empty; check that it was saved")
    if len(names) != 1:
        cause = f"any of the sheets {some(names)} could be meant" if names else "no such sheet"
        cure = f"choose from {some(sheets, 8)} with {flag(choice)}" if choice else "save one as CSV"
        raise source.error(None, f"{cause}; {cure}")
    source.account.state(f"sheet {names[0]!r}")
    if others := [name for name in sheets if name != names[0]]:
        source.account.leave_out(f"sheet{'s' * (len(others) > 1)} {some(others)}")
    return sheets[names[0]]


def _has_data(table: Table) -> bool:
    return any(row.filled > 1 and any(map(is_amount, row.cells)) for row in table.sample)


def _sheets(source: Source) -> tuple[dict[str, Table], set[str]]:
    """Return the sheets that hold anything, and the names of the hidden ones."""
    data, tables = io.BytesIO(source.whole()), {}
    with source.damage_reported("workbook"):
        size = sum(each.file_size for each in zipfile.ZipFile(data).infolist())
        if size > limits.MAX_WORKBOOK_BYTES:
            limit = f"{limits.MAX_WORKBOOK_BYTES:,} bytes"
            raise source.error(None, f"unpacked, it is past the limit of {limit}; save it as CSV")
        # Cells may be far apart, or share a string, so the size is no bound on the table.
        budget = _MOST_REPEATS * size + limits.MAX_EMPTY_CELLS
        load = partial(openpyxl.load_workbook, data, read_only=True, keep_links=False)
        book, formulas = load(data_only=True), load()
        for sheet in book.worksheets:
            rows, computed = [], defaultdict[int, list[Row]](list)
            for each in sheet, formulas[sheet.title]:
                each.reset_dimensions()  # some programs state them wrongly
            pairs = zip(sheet.rows, formulas[sheet.title].rows, strict=True)
            for line, (cells, typed) in enumerate(pairs, 1):
                row = Row(line, [*map(_text, cells)])
                if (budget := budget - 1 - len(cells) - sum(map(len, row.cells))) < 0:
                    raise source.error(line, _SPRAWLING)
                for at in (at for at, cell in enumerate(typed) if cell.data_type == "f"):
                    if cells[at].value is None and cells[at].data_type == "n":
                        raise source.error(line, _uncalculated(row, at).error())
                    computed[at].append(row)
                rows += [row] * bool(row.filled)
            # A program that cannot calculate stores 0, and asks for that to be done on loading.
            for at, own in computed.items() if book.calculation.fullCalcOnLoad else ():
                if all(is_zero(split_amount(row.cell(at))[0]) for row in own):
                    for row in own:
                        row.cells[at] = _uncalculated(row, at)
            if rows:
                tables[sheet.title] = Table(source, _squared(source, rows).__iter__)
    return tables, {sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"}


def _uncalculated(row: Row, column: int) -> Uncalculated:
    return Uncalculated(f"cell {get_column_letter(column + 1)}{row.line}")


def _squared(source: Source, rows: list[Row]) -> list[Row]:
    """Return `rows` at one width, without the empty columns to the left."""
    width = max(len(row.cells) for row in rows)
    if width * len(rows) > limits.MAX_EMPTY_CELLS + _MOST_REPEATS * sum(row.filled for row in rows):
        raise source.error(None, _SPRAWLING)
    left = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)
    return [Row(row.line, (row.cells + [""] * (width - len(row.cells)))[left:]) for row in rows]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return shown(value, cell.number_format) if is_number else as_cell(value)
