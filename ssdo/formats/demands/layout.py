"""Whether a table of demands is a matrix or a list, and which column of a list is the demand."""

from ssdo.formats.names import NodeNames
from ssdo.text.account import some
from ssdo.text.amounts import is_amount
from ssdo.text.columns import Columns
from ssdo.text.headings import BANDWIDTH, DESCRIPTIVE, meaning_of, role_of
from ssdo.text.numerals import readings
from ssdo.text.table import is_header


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
    if columns.filled_width == 4 and choices.interval is not None and all(first.cells[:4]):
        return False
    widths = {len(row.cells) - (len(row.cells) > 3 and not row.cells[-1]) for row in rows}
    is_worded = not is_amount(first.cell(0)) and not is_amount(first.cell(1))
    if not is_amount(first.cell(2)) or (min(widths) > 3 and not is_worded):
        return True
    if first.cell(0) not in names:
        return not (is_worded and first.cell(0))
    if size > 3 or len(rows) not in (size, size + 1):
        return False
    if not all(readings(row.cell(1)) for row in rows):
        return False
    # Three columns of numbers can also be the matrix of a network this small.
    diagonal = (readings(row.cell(3 - size + at)) for at, row in enumerate(rows[-size:]))
    if not all(cell in names for row in rows for cell in row.cells[:2]) or not any(
        value for reading in diagonal for value in reading.values()
    ):
        return True
    raise columns.error(
        "this could be a matrix or rows of source, destination and demand; add a header, or for "
        "rows say --demand-ends 1,2"
    )


def demand_column(columns: Columns) -> int:
    """Return the column that is named as the demand. A mere number is never taken for one."""
    if (named := columns.named("demand_column")) is not None:
        return named
    free = columns.unused()
    if not columns.header:
        if columns.table.source.choices.demand_ends and len(free) > 1:
            raise columns.error("there is no header; give the demand's number with --demand-column")
        return free[0] if free else len(columns.used)
    meanings = {at: meaning_of(columns.heading(at)) for at in free}
    said = [at for at in free if meanings[at].role == "demand"]
    # REPETITA and others call a demand its bandwidth.
    rates = [at for at in free if _is_bandwidth(columns.heading(at)) and at not in said]
    capacities = [at for at in free if meanings[at].role == "capacity" and at not in rates]
    if capacities and not any(meanings[at].words & {"demand", "demands"} for at in said):
        raise columns.error(
            f"{columns.name(capacities[0])} makes this a table of links, not of demands; give the "
            "demands, or name their column with --demand-column"
        )
    numeric = [at for at in said if any(is_amount(row.cell(at)) for row in columns.sample)]
    said = numeric if numeric or rates else said
    doubtful = [at for at in said if _counts_rows(columns, at)]
    if rivals := [at for at in (*said, *rates) if at not in doubtful]:
        doubtful = [at for at in doubtful if at < min(columns.used) or meanings[at].rank == 1]
    else:
        doubtful = [
            at for at in doubtful if meanings[at].words == {"flow"} and at < min(columns.used)
        ]
    if doubtful:
        others = f", and {columns.name(rivals[0])} could be the demand" if rivals else ""
        raise columns.error(
            f"{columns.name(doubtful[0])} may only number the rows{others}; choose with "
            "--demand-column"
        )
    if rates and said and max(meanings[at].rank for at in said) == 1:
        said = [at for at in said if "packet" not in getattr(meanings[at].unit, "kind", "")]
        if said:
            names = f"{columns.name(said[0])} and {columns.name(rates[0])}"
            raise columns.error(f"{names} could each be the demand; choose with --demand-column")
    if (found := columns.best("demand", "demand_column", said or rates)) is None:
        others = some(columns.heading(at) for at in free if columns.heading(at))
        cure = f"if one of {others} is, name it with --demand-column" if others else "add one"
        raise columns.error(f"no column is headed as the demand; {cure}")
    return found


def _is_bandwidth(heading: str) -> bool:
    words = meaning_of(heading).words
    is_rate = bool(words & BANDWIDTH) or words in ({"data", "rate"}, {"bit", "rate"})
    return is_rate and not words & (DESCRIPTIVE - {"flow"}) and role_of(heading) != "unit"


def _counts_rows(columns: Columns, column: int) -> bool:
    cells = [row.cell(column) for row in columns.sample]
    return any(cells == [str(start + at) for at in range(len(cells))] for start in (0, 1))
