"""Whether a table of demands is a matrix or a list, and which column of a list is the demand."""

from ssdo.formats.names import NodeNames
from ssdo.formats.text.account import some
from ssdo.formats.text.amounts import is_amount
from ssdo.formats.text.columns import Columns
from ssdo.formats.text.headings import is_no_amount, meaning_of, role_of
from ssdo.formats.text.numerals import Share, is_zero, readings
from ssdo.formats.text.table import Row, is_header
from ssdo.formats.text.words import HEADING

_ROWS = {"flow", "demand"}  # what a row is, and so what its number may be headed


def is_matrix(columns: Columns, names: NodeNames, size: int) -> bool:
    choices, rows = columns.table.source.choices, columns.table.body()
    if choices.demand_ends or choices.demand_column:
        return False
    if header := columns.header:
        named = [cell in names for cell in header.cells[1:] if cell]
        if is_header(header) or not any(named):
            return all(named)  # nodes may have names like "start" and "end"
        return True
    first = rows[0]
    if columns.table.filled_width() == 4 and all(first.cells[:4]):
        if choices.interval is not None or choices.time_column:
            return False
        is_square = size in (3, 4) and len(rows) in (size, size + 1)
        if not is_square and all(cell in names for row in rows for cell in row.cells[1:3]):
            raise columns.error(
                "there are four columns and no header; if the first holds times, say --interval or "
                "--time-column 1, or else name the columns with --demand-ends and --demand-column"
            )
    widths = {len(row.cells) - (len(row.cells) > 3 and not row.cells[-1]) for row in rows}
    is_worded = not is_amount(first.cell(0)) and not is_amount(first.cell(1))
    if not is_amount(first.cell(2)) or (min(widths) > 3 and not is_worded):
        return True
    if first.cell(0) not in names:
        return not (is_worded and first.cell(0))
    if size == 3 and len(rows) % 3 == 0 and _has_zero_diagonal(rows, size):
        return True  # or several, which is reported
    if size > 3 or len(rows) not in (size, size + 1):
        return False
    if not all(readings(row.cell(1)) for row in rows):
        return False
    # Three columns of numbers can also be the matrix of a network this small.
    are_names = all(cell in names for row in rows for cell in row.cells[:2])
    if not are_names or _has_zero_diagonal(rows[-size:], size):
        return True
    raise columns.error(
        "this could be a matrix or rows of source, destination and demand; add a header, or for "
        "rows say --demand-ends 1,2"
    )


def _has_zero_diagonal(rows: list[Row], size: int) -> bool:
    """Say so of matrices, one under another, that end in the third column."""
    cells = (row.cell(3 - size + at % size) for at, row in enumerate(rows))
    return all(map(is_zero, cells))


def demand_column(columns: Columns) -> int:
    """Return the column that is named as the demand. A mere number is never taken for one."""
    if (named := columns.named("demand_column")) is not None:
        return named
    free = columns.unused()
    if not columns.header:
        if columns.table.source.choices.demand_ends and len(free) > 1:
            raise columns.error("there is no header; give the demand's number with --demand-column")
        return free[0] if free else len(columns.used)
    said = [at for at in free if role_of(columns.heading(at)) == "demand"]
    if any("currency" in meaning_of(columns.heading(at)).words for at in free):
        said = [at for at in said if not _may_be_money(columns.heading(at))]
    # REPETITA and others call a demand its bandwidth.
    rates = [at for at in free if _is_bandwidth(columns.heading(at)) and at not in said]
    _refuse_links(columns, said, [at for at in free if at not in rates])
    numeric = [at for at in said if any(_is_traffic(row.cell(at)) for row in columns.sample)]
    said = numeric if numeric or rates else said
    amounts = [at for at in said if not _counts_packets(columns.heading(at))]
    said = _without_ids(columns, amounts if amounts or rates else said, rates)
    if (found := columns.best("demand", "demand_column", said or rates)) is None:
        others = some(columns.heading(at) for at in free if columns.heading(at))
        cure = f"if one of {others} is, name it with --demand-column" if others else "add one"
        shares = [at for at in free if is_no_amount(columns.heading(at))]
        why = " (a percentage or a price is none)" * bool(shares)
        raise columns.error(f"no column is headed as the demand{why}; {cure}")
    return found


def _may_be_money(heading: str) -> bool:
    meaning = meaning_of(heading)
    return not meaning.unit and meaning.words <= {"amount", "value", "rate"}


def _counts_packets(heading: str) -> bool:
    unit = meaning_of(heading).unit
    return bool(unit and "packet" in unit.kind)


def _is_traffic(cell: str) -> bool:
    return is_amount(cell) and not isinstance(cell, Share)


def _refuse_links(columns: Columns, said: list[int], others: list[int]) -> None:
    """Beside a capacity, "traffic" or "load" is that on a link."""
    capacities = [at for at in others if role_of(columns.heading(at)) == "capacity"]
    words = {word for at in said for word in meaning_of(columns.heading(at)).words}
    if capacities and not words & {"demand", "demands"}:
        raise columns.error(
            f"{columns.name(capacities[0])} makes this a table of links, not of demands; give the "
            "demands, or name their column with --demand-column"
        )


def _without_ids(columns: Columns, said: list[int], rates: list[int]) -> list[int]:
    """Return `said` without a first column such as "flow" or "demand" that numbers the rows."""
    first = min(columns.used)
    leading = [at for at in said if at < first and meaning_of(columns.heading(at)).words <= _ROWS]
    leading = [at for at in leading if not meaning_of(columns.heading(at)).unit]
    rivals = [at for at in (*said, *rates) if at > first]
    weak = [at for at in said if meaning_of(columns.heading(at)).rank == 1]
    if leading and columns.counts_rows(leading[0]) and (rivals or leading[0] in weak):
        return [at for at in said if at != leading[0]]
    if (leading and rivals) or (rates and said and weak == said):
        one, other = (leading[0], rivals[0]) if leading and rivals else (said[0], rates[0])
        raise columns.error(
            f"{columns.name(one)} and {columns.name(other)} could each be the demand; choose with "
            "--demand-column"
        )
    return said


def _is_bandwidth(heading: str) -> bool:
    words = meaning_of(heading).words
    is_rate = bool(words & HEADING.bandwidth) or words in ({"data", "rate"}, {"bit", "rate"})
    is_other = words & (HEADING.descriptive - {"flow"}) or role_of(heading) == "unit"
    return is_rate and not is_other and not is_no_amount(heading)
