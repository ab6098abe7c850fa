"""A demand matrix in a table, with node names along the top, down the side, both or neither."""

from collections import Counter

import numpy as np

from ssdo.errors import InputError
from ssdo.formats.demands.conversion import SELF_DEMAND, Listed
from ssdo.formats.demands.order import RowOrder
from ssdo.formats.margins import framed
from ssdo.formats.names import NodeNames
from ssdo.formats.text.amounts import Amounts, is_amount
from ssdo.formats.text.table import Row, Table


def read_matrix(table: Table, names: NodeNames, order: RowOrder) -> Listed:
    """Rows are sources and columns are destinations. An empty cell is no demand."""
    source, size = table.source, order.size
    source.account.format += " matrix"
    rows = framed(table, names.__contains__, size)
    width = Counter(len(row.cells) for row in rows[1:] or rows).most_common(1)[0][0]
    first = rows[0]
    worded = any(cell and not is_amount(cell) for cell in first.cells[1:])
    top = worded or len(rows) == size + 1
    if len(first.cells) == width - 1 and top:
        first = Row(first.line, ["", *first.cells])
    side = width == size + 1 or (top and first.cells[0] not in names)
    if not top and first.cells[0] not in names and _mirrored(rows, names):
        top = side = True
    body = rows[top:]
    if (not top and width - side != size) or (not side and len(body) != size) or not body:
        as_list = "add the header source,destination,demand, or say --demand-ends FROM,TO"
        if width == size and len(rows) % size == 0:
            cause = f"these look like {len(rows) // size:,} matrices, one under another"
            raise source.error(
                first.line, f"{cause}; put each on one line, or in a file of its own"
            )
        if width == 3 and first.cells[0] not in names:
            as_list = f"its node {first.cells[0]!r:.40} is not in the network"
        raise source.error(
            first.line,
            f"{len(rows):,} rows of {width:,} cells are no matrix for {size:,} nodes; check the "
            f"network, or list the nodes of the rows with --nodes; if this is a list, {as_list}",
        )
    across = [(first.line, cell) for cell in first.cells[side:]] if top else []
    down = [(row.line, row.cell(0)) for row in body] if side else []
    names.mentions = lambda: (name for _, name in (*across, *down))
    cure = "(as a matrix; a list needs the header source,destination,demand)"
    targets, sources = names.distinct(across, cure), names.distinct(down, cure)
    is_named = bool(targets or sources)
    targets, sources = targets or sources or [*range(size)], sources or targets or [*range(size)]
    if len(sources) != len(body) or len(targets) != width - side or len(sources) != len(targets):
        cause = f"the matrix has {len(body):,} rows and {width - side:,} columns; make it square"
        raise source.error(first.line, cause)
    if is_named:
        source.account.state("rows are sources")
    else:
        order.use(source)

    stated = table.unit_above(first.line, first.cells[0] * (top and side))
    amounts = Amounts("demand", source.choices.demand_unit, stated)
    matrix = np.zeros((order.network.n_nodes if is_named else size,) * 2)
    numerals = table.numerals(range(side, width + 1))
    for row, start in zip(body, sources, strict=True):
        try:
            if len(row.cells) != width:
                raise InputError(f"the row has {len(row.cells):,} cells; give it {width:,}")
            for end, cell in zip(targets, row.cells[side:], strict=True):
                if cell and start != end:
                    matrix[start, end] = amounts.read(cell, numerals)
                elif cell.strip("-0.e+"):
                    source.account.leave_out(SELF_DEMAND)
        except InputError as error:
            raise source.error(row.line, error) from None
    return Listed.single(
        matrix if is_named else order.placed(matrix), amounts.unit, amounts.spelled
    )


def _mirrored(rows: list[Row], names: NodeNames) -> bool:
    """Say whether the first row and the first column list the same nodes, each once."""
    across, down = rows[0].cells[1:], [row.cell(0) for row in rows[1:]]
    distinct = len(set(across)) == len(across) > 1 and sorted(across) == sorted(down)
    return distinct and all(cell in names for cell in across)
