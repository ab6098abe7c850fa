"""CSV as spreadsheets and people save it."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import dropwhile, islice

from ssdo.formats.text.amounts import is_amount
from ssdo.formats.text.source import Source
from ssdo.formats.text.table import SAMPLE, Row, Table, is_header, is_marked

_SEPARATORS = "\t;,| "  # In a line that has several, the first of these parts the cells.
_GAPS = r"\s{2,}|\t", r"\s+"  # the first lets names hold single spaces
_SNIFFED = 500  # characters of a line


def delimited_table(source: Source, separator: str | None = None) -> Table:
    chosen = separator or _separator(source)
    table = Table(source, lambda: _rows(source, chosen), chosen)
    if separator or chosen not in "\t " or _is_even(table):
        return table
    # Columns that were lined up by hand are parted by any run of tabs and spaces.
    lined_up = (Table(source, partial(_lined_up, source, gap), chosen) for gap in _GAPS)
    return next((each for each in lined_up if _is_even(each) and _is_list(each)), table)


def _is_even(table: Table) -> bool:
    """Say whether all rows are as long as the first, and that has no gap among its headings."""
    rows = _from_the_top(table)
    return len({len(row.cells) for row in rows}) == 1 and all(rows[0].cells[1:-1])


def _from_the_top(table: Table) -> list[Row]:
    return [*dropwhile(lambda row: not is_header(row), table.sample)] or table.body()


def _is_list(table: Table) -> bool:
    """A matrix may have empty cells, which must not be closed up."""
    first = _from_the_top(table)[0]
    return is_header(first) or (len(first.cells) == 3 and not is_amount(first.cells[0]))


def _lined_up(source: Source, gap: str) -> Iterator[Row]:
    return (Row(line, re.split(gap, text.strip())) for line, text in source.lines() if text.strip())


def _separator(source: Source) -> str:
    """Each line has a vote, since a title or a second table need not look like the rest."""
    sniffer, votes = csv.Sniffer(), Counter[str]()
    sniffer.preferred = [*_SEPARATORS]
    lines = (line.strip(" \n") for _, line in source.lines() if line.strip())
    for line in islice(lines, SAMPLE):
        with suppress(csv.Error):
            votes[sniffer.sniff(line[:_SNIFFED], _SEPARATORS).delimiter] += not is_marked(line)
    return max(_SEPARATORS, key=lambda each: votes.get(each, -1)) if votes else ","


def _rows(source: Source, separator: str) -> Iterator[Row]:
    lines = (" ".join(text.split()) if separator == " " else text for _, text in source.lines())
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), 1
    try:
        for cells in reader:
            if cells and not (cells[0][:4].lower() == "sep=" and not any(cells[1:])):
                yield Row(line, [cell.strip() for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f"the row cannot be split ({error}); check its quotation marks"
        raise source.error(line, cause) from None
