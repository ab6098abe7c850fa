"""CSV as spreadsheets and people save it: find the separator, and split the rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from ssdo.formats.text.source import Source
from ssdo.formats.text.table import SAMPLE, Row, Table, is_header, is_marked

_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_GAPS = re.compile(r"\s{2,}|\t"), re.compile(r"\s+")  # the first lets names hold single spaces


def delimited_table(source: Source, separator: str | None = None) -> Table:
    lines = list(islice((line for _, line in source.lines() if line.strip()), SAMPLE))
    hint = _HINT.fullmatch(lines[0]) if lines else None
    chosen = separator or (hint[1] if hint and hint[1] in "\t;,| " else _separator(lines))
    if not (separator or hint) and chosen in "\t " and (gap := _gap(lines, chosen)):
        return Table(source, lambda: _aligned_rows(source, gap), chosen)
    return Table(source, lambda: _rows(source, chosen), chosen)


def _aligned_rows(source: Source, gap: re.Pattern[str]) -> Iterator[Row]:
    return (Row(line, gap.split(text.strip())) for line, text in source.lines() if text.strip())


def _gap(lines: list[str], separator: str) -> re.Pattern[str] | None:
    """Return what parts the columns, if they were lined up by hand with tabs and spaces.

    That is so if it gives every row the same count of cells, and the `separator` does not.
    """
    rows = [line.rstrip("\n") for line in lines if not is_marked(line.strip())]
    for gap in _GAPS:
        split = [gap.split(row.strip()) for row in rows]
        top = next((at for at, cells in enumerate(split[:5]) if is_header(Row(0, cells))), None)
        own, widths = rows[top:], {len(cells) for cells in split[top:]}
        if len(widths) != 1 or min(widths) < 2 or any('"' in row for row in own):
            continue
        plain = [row.split("\t") if separator == "\t" else row.split() for row in own]
        counts = [len(cells) for cells in plain]
        is_even = len({*counts}) == 1
        if top is None:  # A matrix may have empty cells, so only three columns can be told.
            is_aligned = (
                not is_even and widths == {3} and len({bool(cells[0]) for cells in plain}) == 1
            )
        else:  # A row of a sound table may stop short, where it has columns to spare.
            is_short = counts[0] == max(counts) == min(widths) > 3
            is_aligned = not all(map(str.strip, plain[0][1:-1])) or not (is_even or is_short)
        if is_aligned:
            return gap
    return None


def _rows(source: Source, separator: str) -> Iterator[Row]:
    reader, line = _reader((text for _, text in source.lines()), separator), 1
    try:
        for cells in reader:
            if cells and not (cells[0][:4].lower() == "sep=" and not any(cells[1:])):
                yield Row(line, [cell.strip() for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f"the row cannot be split ({error}); check its quotation marks"
        raise source.error(line, cause) from None


def _reader(lines: Iterable[str], separator: str) -> "csv.Reader":  # type: ignore[name-defined]
    if separator == " ":
        lines = (" ".join(line.split()) for line in lines)
    else:
        # Spaces after a closing quote are harmless, and strict mode would refuse them.
        spaces = re.compile(rf'" +(?=[{re.escape(separator)}\n]|$)')
        lines = (spaces.sub('"', line) if '" ' in line else line for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def _separator(lines: list[str]) -> str:
    """Return the separator that cuts the most lines into the same number of cells."""
    lines = [line for line in lines if not is_marked(line)] or lines

    def agreement(separator: str) -> int:
        bare = (re.sub(r'"[^"]*"', "", line) for line in lines)
        counts = Counter(line.count(separator) for line in bare)
        return max((lines for count, lines in counts.items() if count), default=0)

    best = max("\t;,|", key=agreement)
    return best if 3 * agreement(best) > len(lines) or agreement(best) > 1 else " "
