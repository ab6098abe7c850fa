"""One matrix a line, row by row: FIGRET's and DOTE's `.hist`, Yates's and Abilene's traces."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.formats.demands.conversion import SELF_DEMAND, Listed
from ssdo.formats.demands.order import RowOrder
from ssdo.formats.text.amounts import bare_demand
from ssdo.formats.text.numerals import Numerals, is_zero, readings
from ssdo.formats.text.source import Source
from ssdo.model.trace import Trace

_HELD_VALUES = 2_000_000  # a trace with no more is checked at once and kept in memory
_TELLING_LINES = 8
_NARROWEST = 9  # a line with fewer values could as well be a row of a list


def is_flattened(source: Source, order: RowOrder) -> bool:
    """Say whether lines of bare numbers are too long to be rows of a list or of one matrix."""
    if source.choices.demand_ends:
        return False
    lines = [text for _, text in islice(source.filled_lines(), _TELLING_LINES)]
    rows = [_cells(text, order.size**2) for text in lines if is_numeric(text)]
    if not rows or any(len(row) <= order.size + 1 for row in rows):
        return False
    width, titles = len(rows[0]), [text for text in lines if not is_numeric(text)]
    is_headed = any(len(_cells(text, width)) >= width for text in titles)
    if is_headed or rows[0] == [*map(str, range(width))]:
        return False  # the headings may give the columns another order
    if not all(readings(cell) for row in rows for cell in row[:_NARROWEST]):
        return False
    is_hollow = all(is_zero(row[at]) for at, row in enumerate(rows) if at < len(row))
    if is_hollow and sum(1 for _ in source.filled_lines()) == width + len(titles):
        return False  # one matrix, of a larger network
    if width < _NARROWEST:
        starts_empty = all(is_zero(row[0]) for row in rows)
        return width == order.size**2 and starts_empty and source.choices.interval is None
    return round(width**0.5) ** 2 == width or width > order.size**2


def read_flattened(source: Source, order: RowOrder) -> Listed:
    order.use(source)
    reader = _Reader(source, order)
    length = sum(1 for _ in reader.lines())
    if not length:
        raise source.error(None, "the file has no snapshots; give one matrix a line")
    if length * order.network.n_nodes**2 > _HELD_VALUES:
        reader.snapshot(0)
        return Listed(Trace(length, reader.snapshot))
    held = [reader.parse(*line) for line in reader.lines()]
    return Listed(Trace(length, lambda time: held[time].copy()))


def is_numeric(line: str) -> bool:
    return bool(readings(re.split(r"[\s;,]", line[:99])[0].strip('"')))


def has_decimal_comma(line: str, count: int) -> bool:
    """Say whether a line of `count` numbers has one that only a decimal comma makes sense of."""
    return any("," in cell and readings(cell).keys() == {","} for cell in _cells(line, count))


def _cells(text: str, count: int) -> list[str]:
    cells = text.replace(";", " ").replace('"', " ").split()
    if len(cells) != count or cells[0].endswith(","):
        by_comma = text.replace(",", " ").replace('"', " ").split()
        is_listed = len(cells) == 1 or len(by_comma) == count or cells[0].endswith(",")
        return by_comma if is_listed else cells
    return cells


class _Reader:
    """Reads onward from the last snapshot asked for, and starts again to go back."""

    def __init__(self, source: Source, order: RowOrder) -> None:
        self._source, self._order = source, order
        self._rest, self._next = self.lines(), 0
        self._numerals = Numerals(
            source.choices.decimal,
            lambda: (cell for _, text in self.lines() for cell in _cells(text, order.size**2)),
        )

    def lines(self) -> Iterator[tuple[int, str]]:
        begun = False
        for line, text in self._source.filled_lines():
            # A title or a header starts with a word.
            if begun := begun or is_numeric(text):
                yield line, text

    def snapshot(self, time: int) -> FloatArray:
        if time < self._next:
            self._rest, self._next = self.lines(), 0
        found = next(islice(self._rest, time - self._next, None), None)
        self._next = time + 1
        if found is None:
            raise self._source.error(None, "the file changed while it was read; run again")
        return self.parse(*found)

    def parse(self, line: int, text: str) -> FloatArray:
        size = self._order.size
        try:
            cells = self._one_a_pair(_cells(text, size**2))
            if any(cell.strip("0.e+") for cell in cells[:: size + 1]):
                self._source.account.leave_out(SELF_DEMAND)
            cells[:: size + 1] = ["0"] * size
            return self._order.placed(self._values(cells, text).reshape(size, size))
        except InputError as error:
            raise self._source.error(line, error) from None

    def _one_a_pair(self, cells: list[str]) -> list[str]:
        needed, chosen = self._order.size**2, self._source.choices.demand_column
        each, rest = divmod(len(cells), needed)
        if each == 1 and not rest:
            return cells
        if rest or not each:
            raise InputError(
                f"the line has {len(cells):,} values, and {self._order.wanted} needs {needed:,}; "
                "check that the trace is whole, has no column of times and belongs to this "
                "network, or list the nodes of its rows with --nodes FILE"
            )
        if str(chosen) not in map(str, range(1, each + 1)):
            known = ", as in Abilene's X files, where the first is the measured one" * (each == 5)
            raise InputError(
                f"the line has {len(cells):,} values, which is {each:,} for each pair{known}; "
                "if so, choose one with --demand-column 1, or else check the network"
            )
        self._source.account.state(f"value {chosen} of each pair's {each}")
        return cells[int(str(chosen)) - 1 :: each]

    def _values(self, cells: list[str], text: str) -> FloatArray:
        if self._source.choices.decimal != "," and "_" not in text and ";" not in text:
            with suppress(ValueError):
                values = np.array(cells, np.float64)
                if values.min() >= 0 and values.max() < np.inf:
                    return values
        return np.array([bare_demand(cell, self._numerals) for cell in cells])
