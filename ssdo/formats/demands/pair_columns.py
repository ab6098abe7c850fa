"""A trace with a row for each snapshot and a column for each pair, headed like `A->B`."""

import re
from collections.abc import Iterator

from ssdo.formats.names import NodeNames
from ssdo.formats.text.columns import Columns
from ssdo.formats.text.table import Row, Table

_JOINT = re.compile(r"\s*(?:-+>|=>|→|[->_:]| to )\s*")
_MOST_OTHERS = 4  # columns of times, before those of the pairs


def as_list(columns: Columns, names: NodeNames) -> Table | None:
    """Return such a table as a list of source, target and demand, or None if it is none."""
    table, header = columns.table, columns.header
    cells = header.cells[: table.filled_width()] if header else []
    first = next(
        (at for at, cell in enumerate(cells[: _MOST_OTHERS + 1]) if _pair(cell, names)), None
    )
    if header is None or first is None:
        return None
    pairs = [_pair(cell, names) for cell in cells[first:]]
    if None in pairs:
        heading = cells[first + pairs.index(None)]
        raise columns.error(
            f"{heading!r:.40} is not one pair of nodes, as other headings are; mend it"
        )
    table.source.account.format += " with a column for each pair"

    def rows() -> Iterator[Row]:
        yield Row(header.line, [*cells[:first], "source", "target", "demand", "snapshot"])
        for time, row in enumerate(table.rows(header.line)):
            if len(row.cells) < len(cells) or any(row.cells[len(cells) :]):
                cause = f"the row has {len(row.cells):,} cells; give it {len(cells):,}"
                raise table.source.error(row.line, cause)
            for pair, cell in zip(pairs, row.cells[first:], strict=False):
                yield Row(row.line, [*row.cells[:first], *(pair or ()), cell or "0", str(time)])

    return Table(table.source, rows, table.separator)


def _pair(heading: str, names: NodeNames) -> tuple[str, str] | None:
    if len(heading) > 200 or heading in names:
        return None
    halves = ((heading[: at.start()], heading[at.end() :]) for at in _JOINT.finditer(heading))
    found = [pair for pair in halves if pair[0] in names and pair[1] in names]
    return found[0] if len(found) == 1 else None
