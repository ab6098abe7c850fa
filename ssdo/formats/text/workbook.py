"""The sheets of an .xlsx workbook as tables. openpyxl reads them, once they are known to be safe.

It keeps a cell's error, such as #DIV/0!, where the faster python-calamine gives an empty cell,
which a matrix would take for no demand.
"""

import datetime
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import openpyxl
from openpyxl.utils import column_index_from_string, get_column_letter

from ssdo import limits
from ssdo.formats.text.account import some
from ssdo.formats.text.amounts import is_amount
from ssdo.formats.text.choices import flag
from ssdo.formats.text.documents import scan_xml
from ssdo.formats.text.number_formats import shown
from ssdo.formats.text.numerals import Uncalculated, is_zero
from ssdo.formats.text.source import Source
from ssdo.formats.text.table import Row, Table, as_cell
from ssdo.formats.text.units import split_amount

_LAST_ROW = 2**20  # as in Excel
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
    data, tables = source.whole(), {}
    with source.damage_reported("workbook"):
        # Cells may share a string, and sheets their cells, so the size is no bound on the text.
        size, is_uncalculated = _inspected(source, data)
        budget = _MOST_REPEATS * size + limits.MAX_EMPTY_CELLS
        load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
        book = load(io.BytesIO(data), data_only=True)
        formulas = load(io.BytesIO(data)) if is_uncalculated else None
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            rows = []
            for line, cells in enumerate(sheet.rows, 1):
                row = Row(line, [*map(_text, cells)])
                if (budget := budget - 1 - len(cells) - sum(map(len, row.cells))) < 0:
                    cause = "its cells repeat far more text than it stores; save it as CSV"
                    raise source.error(line, cause)
                rows += [row] * bool(row.filled)
            if formulas:
                _mark_uncalculated(formulas[sheet.title], rows)
            if rows:
                tables[sheet.title] = Table(source, _squared(source, rows).__iter__)
    return tables, {sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"}


def _squared(source: Source, rows: list[Row]) -> list[Row]:
    """Return `rows` at one width, without the empty columns to the left."""
    width = max(len(row.cells) for row in rows)
    _require_compact(source, width * len(rows), sum(row.filled for row in rows))
    left = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)
    return [Row(row.line, (row.cells + [""] * (width - len(row.cells)))[left:]) for row in rows]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return shown(value, cell.number_format) if is_number else as_cell(value)


def _mark_uncalculated(sheet: Any, rows: list[Row]) -> None:
    """Mark the formulas of each column in which all are 0. `sheet` has them, and `rows` values.

    A program that cannot calculate stores 0, and asks for the workbook to be calculated on loading.
    """
    sheet.reset_dimensions()
    by_line, formulas = {row.line: row for row in rows}, defaultdict[int, list[Row]](list)
    for line, cells in enumerate(sheet.rows, 1):
        for at in (at for at, cell in enumerate(cells) if cell.data_type == "f"):
            formulas[at] += [by_line[line]] if line in by_line else []
    for at, own in formulas.items():
        if all(is_zero(split_amount(row.cell(at))[0]) for row in own):
            for row in own:
                row.cells[at] = Uncalculated(f"cell {get_column_letter(at + 1)}{row.line}")


def _require_compact(source: Source, area: int, filled: int) -> None:
    if area > limits.MAX_EMPTY_CELLS + 16 * filled:
        raise source.error(
            None,
            f"a sheet is past the limit of {limits.MAX_EMPTY_CELLS:,} empty cells; delete the "
            "stray cells far from the table",
        )


def _inspected(source: Source, data: bytes) -> tuple[int, bool]:
    """Return the unpacked size, and whether it has formulas and asks for them to be calculated.

    Refuse what would cost openpyxl more, or be read as empty.
    """
    archive, cells = zipfile.ZipFile(io.BytesIO(data)), _Cells(source)
    if (size := sum(each.file_size for each in archive.infolist())) > limits.MAX_WORKBOOK_BYTES:
        limit = f"{limits.MAX_WORKBOOK_BYTES:,} bytes"
        raise source.error(None, f"unpacked, it is past the limit of {limit}; save it as CSV")
    for member in archive.infolist():
        part = archive.read(member)
        if member.filename.lower().endswith((".xml", ".rels")) or b"<?xml" in part[:9]:
            scan_xml(source, part, cells.start, cells.end, cells.add_text)
    return size, cells.has_formulas and cells.wants_calculation


class _Cells:
    """Follows the cells of the sheets as they are scanned."""

    def __init__(self, source: Source) -> None:
        self._source, self._area, self._count, self._column, self._row = source, 0, 0, 0, 0
        self._tag, self._cell, self._unsolved = "", "", False
        self.has_formulas = self.wants_calculation = False

    def start(self, tag: str, attributes: dict[str, str], _: int) -> None:
        self._tag = tag
        if tag == "row":
            self._column, before, self._row = 0, self._row, int(float(attributes.get("r", 0)))
            if self._row > _LAST_ROW:
                raise ValueError(f"it has a row {self._row}")
            self._area += max(self._row - before, 0)
        elif tag == "c" and (place := re.match("[A-Z]+", attributes.get("r", ""))):
            before, self._column = self._column, column_index_from_string(place[0])
            self._area, self._count = self._area + abs(self._column - before), self._count + 1
            self._cell = attributes["r"] * (attributes.get("t") != "str")  # text may be empty
            _require_compact(self._source, self._area, self._count)
        elif tag == "f":
            self._unsolved, self.has_formulas = bool(self._cell), True
        elif tag == "calcpr":
            given = {key.lower(): value for key, value in attributes.items()}
            self.wants_calculation = given.get("fullcalconload") in ("1", "true")

    def add_text(self, text: str) -> None:
        self._unsolved &= self._tag != "v"

    def end(self, tag: str) -> None:
        if tag != "c":
            return
        if self._unsolved:
            raise self._source.error(self._row, Uncalculated(f"cell {self._cell:.12}").error())
        self._cell = ""
