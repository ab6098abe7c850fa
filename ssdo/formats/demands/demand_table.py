"""Demand in a table: rows of source, target and demand, with or without times; or a matrix."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ssdo.errors import InputError
from ssdo.formats.demands.conversion import Listed
from ssdo.formats.demands.layout import demand_column, is_matrix
from ssdo.formats.demands.matrix_table import read_matrix
from ssdo.formats.demands.order import RowOrder
from ssdo.formats.demands.pair_columns import as_list
from ssdo.formats.demands.records import Records
from ssdo.formats.demands.snapshots import Intervals
from ssdo.formats.demands.suspects import Suspects
from ssdo.formats.demands.timeline import snapshots_of
from ssdo.formats.listing.directions import stated_direction, tells_direction
from ssdo.formats.names import NodeNames
from ssdo.formats.text.amounts import Amounts, unit_in_cell
from ssdo.formats.text.columns import Columns
from ssdo.formats.text.headings import is_unit_of, role_of
from ssdo.formats.text.table import Table, ends
from ssdo.formats.text.units import chosen_unit
from ssdo.network import Network


def read_demand_table(table: Table, order: RowOrder) -> Listed:
    source, network = table.source, order.network
    names = NodeNames(network, source)
    table.keep_marked(lambda row: row.cells[0] in names)
    columns = Columns(table, "demand_ends")
    if melted := not source.choices.demand_ends and as_list(columns, names):
        table, columns = melted, Columns(melted, "demand_ends")
    if is_matrix(columns, names, order.size):
        return read_matrix(table, names, order)
    if source.choices.time_column:
        columns.used |= dict.fromkeys(columns.several("time_column"), "time")
    elif not columns.header and source.choices.interval is not None and table.filled_width() == 4:
        columns.used[0] = "time"
    start, end = columns.ends()
    if not columns.sample:
        raise source.error(None, "the file has no demand rows; check that it was saved whole")
    demand = demand_column(columns)
    columns.used[demand] = "demand"
    units = [at for at in columns.unused() if is_unit_of(columns.heading(at), "demand", "capacity")]
    columns.used |= dict.fromkeys(units[:1], "unit")
    ways = [] if source.choices.demand_model else _direction_columns(columns)
    columns.consulted.update(ways)
    amounts = Amounts("demand", chosen_unit(source.choices.demand_unit, columns.unit(demand)))
    numerals, snapshots = table.numerals([demand]), snapshots_of(columns, demand)
    suspects = Suspects(columns)
    names.mentions = lambda: (row.cell(at) for row in table.rows() for at in (start, end))

    def records() -> Iterator[tuple[int, int, float]]:
        for row in columns.records():
            try:
                tail, head = map(names.position, ends(row, start, end))
                if not row.cell(demand):
                    raise InputError("the row has no demand; write 0 for none")
                unit = unit_in_cell(row.cell(units[0])) if units else None
                volume = amounts.read(row.cell(demand), numerals, unit)
                key = snapshots.key(row, pair := tail * network.n_nodes + head)
                suspects.check(row, key, pair)
                way = ways and stated_direction({columns.heading(at): row.cell(at) for at in ways})
            except InputError as error:
                raise source.error(row.line, error) from None
            yield key, pair, volume
            if way and not way[1]:
                source.account.state(f"both ways where {way[0]!r:.40} says so")
                yield key, head * network.n_nodes + tail, volume

    trace = snapshots.trace(Records(source, records(), network.n_nodes), amounts.unit)
    listed = Listed(trace, amounts.unit, amounts.spelled, isinstance(snapshots, Intervals))
    if not source.choices.demand_column and role_of(columns.heading(demand)) != "demand":
        _refuse_copy(columns, listed, network)
    return listed


def _direction_columns(columns: Columns) -> list[int]:
    return [
        at
        for at in columns.unused()
        if tells_direction(columns.heading(at), (row.cell(at) for row in columns.sample))
    ]


def _refuse_copy(columns: Columns, listed: Listed, network: Network) -> None:
    """Refuse the network's own links, given again as its demands under no heading that says so."""
    file, own = columns.table.source.path, Path(network.origin.file)
    matrix, capacity = listed.trace[0], network.matrix(network.capacity)
    is_same = own.is_file() and file.samefile(own) and columns.table.separator
    is_copy = any(np.array_equal(each, capacity) for each in (matrix, matrix + matrix.T))
    if is_same or (is_copy and len({*network.capacity}) > 1):
        raise columns.error(
            "this is the network's table of links, not its demands; give the demands, or if these "
            "are meant, name their column with --demand-column"
        )
