"""Rows of cells, from CSV or a workbook, with their title, header and comments."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from ssdo.errors import InputError
from ssdo.formats.text.amounts import is_amount
from ssdo.formats.text.headings import role_of
from ssdo.formats.text.numerals import Exact, Numerals, Uncalculated
from ssdo.formats.text.source import Source
from ssdo.formats.text.units import rates_mentioned
from ssdo.model.limits import MAX_ATTRIBUTES
from ssdo.model.origin import Unit

SAMPLE = 60  # the rows from which a table's layout is told
_MARK = re.compile(r"(#|//|%)(?!N/A|[A-Z/0]+[!?])")  # a spreadsheet's errors start with # too
_TOP = -2  # above every row; those with no line in a file have -1 or 0
_RULE = re.compile("[-:=]*")  # an empty row, or a line drawn across the table
NO_END = "the row lacks a source or a target; fill it in or remove the row"
TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt):?", re.IGNORECASE)


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


def is_marked(cell: str) -> bool:
    """Say whether a cell starts as a comment does."""
    return cell[:1] in "#/%" and bool(_MARK.match(cell))


class Table:
    """A file's rows, read afresh on each pass. `separator` is "" where cells came apart."""

    def __init__(
        self, source: Source, rows: Callable[[], Iterable[Row]], separator: str = ""
    ) -> None:
        self.source, self.separator, self.all_rows = source, separator, rows
        # The line, name and attributes of each node, if the file lists those beside the links.
        self.nodes: list[tuple[int, str, dict[str, str]]] = []
        self._is_data: Callable[[Row], bool] = lambda _: False
        if not any(row.filled for row in rows()):
            raise source.error(None, "the file is empty; check that it was saved")

    @classmethod
    def of_records(
        cls, source: Source, records: Sequence[tuple[int, Mapping[str, Any]]]
    ) -> "Table":
        """Return the table of (line, fields) records. Its header has the line -1."""
        keys = list(dict.fromkeys(key for _, fields in records for key in fields))
        if len(keys) > MAX_ATTRIBUTES:
            raise source.error(None, f"past the limit of {MAX_ATTRIBUTES} attributes; drop some")

        def rows() -> Iterator[Row]:
            yield Row(-1, keys)
            for line, fields in records:
                yield Row(line, [as_cell(fields.get(key)) for key in keys])

        return cls(source, rows)

    def keep_marked(self, is_data: Callable[[Row], bool]) -> None:
        """Say which of the rows that start with a comment's mark, and no space, are data."""
        self._is_data = is_data
        self.__dict__.pop("sample", None)

    def has_marked_ids(self, header: Row) -> bool:
        """Say whether every row starts with an id such as #101, in a column of no node."""
        if role_of(header.cell(0)) in ("source", "target"):
            return False
        rows = (row for row in self.all_rows() if row.line > header.line and row.filled > 1)
        return all(is_marked(row.cells[0]) for row in islice(rows, SAMPLE))

    def rows(self, after: int | None = None) -> Iterator[Row]:
        """Yield the rows past line `after` that hold anything, without the comments.

        With `after` they are being read, and not only looked at, so the account is kept.
        """
        for row in self.all_rows():
            if (after is not None and row.line <= after) or _RULE.fullmatch("".join(row.cells)):
                continue
            if not is_marked(row.cells[0]) or is_header(row) or self._is_named(row):
                yield row
            elif after is not None and any(map(is_amount, row.cells[1:])):
                self.source.account.leave_out("rows commented out", row.line)

    def _is_named(self, row: Row) -> bool:
        return row.filled > 1 and row.cells[0][1:2].strip() != "" and self._is_data(row)

    @cached_property
    def sample(self) -> list[Row]:
        return list(islice(self.rows(), SAMPLE))

    def title_end(self) -> int:
        """Return the last line of the title: the leading rows of text that no table has."""
        widest, line = max((row.filled for row in self.sample), default=0), _TOP
        for row in self.sample:
            words = [bool(re.search(r"[^\W\d]{2}", cell)) for cell in row.cells if cell]
            prose = row.filled == 1 or (self.separator == " " and row.filled == widest > 4)
            if not ((prose and all(words)) or (words[0] and row.cells[0].endswith(":"))):
                break
            line = row.line
        return line

    def body(self) -> list[Row]:
        """Return the first rows under the title."""
        title_end = self.title_end()
        rows = [row for row in self.sample if row.line > title_end] or self.sample
        if not rows:
            raise self.source.error(None, "the file holds only comments; check that it was saved")
        return rows

    def filled_width(self) -> int:
        """Return the width of the first rows, without any empty columns at the end."""
        return max(at for row in self.body() for at, cell in enumerate(row.cells) if cell) + 1

    def note_title(self, below: int) -> None:
        """Account for the rows above line `below`, where the table begins."""
        for row in self.sample:
            if row.line < below:
                self.source.account.leave_out("the title", row.line)

    def unit_above(self, line: int, corner: str = "") -> Unit | None:
        """Return the rate that the title or the comments above `line` name, if there is one."""
        above = (row for row in islice(self.all_rows(), SAMPLE) if row.line < line)
        units = rates_mentioned(" ".join([corner, *(cell for row in above for cell in row.cells)]))
        return min(units) if len({unit.size for unit in units}) == 1 else None

    def numerals(self, columns: Sequence[int]) -> Numerals:
        """Return the reader for the numbers in `columns`."""
        # Files have semicolons where the comma is the decimal mark, so a point there is suspect.
        usual = None if self.separator == ";" else "."
        return Numerals(
            self.source.choices.decimal,
            lambda: (row.cell(column) for row in self.rows() for column in columns),
            usual,
        )


def as_cell(value: Any) -> str:
    """Return a value from JSON, Python or a workbook as a cell."""
    if isinstance(value, str):
        return value if isinstance(value, Exact) else value.strip()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(value)
    return "" if value is None else str(value)


def ends(row: Row, source: int, target: int) -> tuple[str, str]:
    """Return the two node names of a row."""
    if not (row.cell(source) and row.cell(target)):
        raise InputError(NO_END)
    return checked(row.cells[source]), checked(row.cells[target])


def checked(cell: str) -> str:
    """Return a cell, unless it is a formula that has no value."""
    if isinstance(cell, Uncalculated):
        raise cell.error()
    return cell


def is_header(row: Row) -> bool:
    """Nodes may be called A and B, or S and D: such headings count only beside a longer one."""
    named = {role_of(cell): cell for cell in row.cells[:64]}
    telling = any(
        role and len(cell) > 1 and "node" not in cell.lower() for role, cell in named.items()
    )
    plain = telling or any(role and len(cell) > 6 for role, cell in named.items())
    numeric = any(re.search("[0-9]", cell) and is_amount(cell) for cell in row.cells[:64])
    return "source" in named and "target" in named and plain and not numeric
