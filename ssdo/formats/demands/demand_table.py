"""Demand in a table: rows of source, target and demand, with or without times; or a matrix."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ssdo.errors import InputError
from ssdo.formats.demands.conversion import Listed
from ssdo.formats.demands.counters import require_no_counter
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
from ssdo.formats.text.amounts import Amounts
from ssdo.formats.text.columns import Columns
from ssdo.formats.text.fields import Terms
from ssdo.formats.text.headings import role_of
from ssdo.formats.text.measure import Measure
from ssdo.formats.text.states import States
from ssdo.formats.text.table import Table, ends
from ssdo.model.network import Network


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
    terms = columns.formula("demand_column") or [[demand_column(columns)]]
    demand, places = terms[0][0], [at for term in terms for at in term]
    columns.used |= dict.fromkeys(places, "demand")
    ways = [] if source.choices.demand_model else _direction_columns(columns)
    columns.consulted.update(ways)
    stated = next(filter(None, map(columns.unit, places)), None)
    amounts = Amounts("demand", source.choices.demand_unit, stated)
    measure, snapshots = _measure(columns, terms, amounts), snapshots_of(columns, demand)
    survey = columns.fields.survey((row.line, row.cell) for row in columns.chosen())
    states = States(columns.fields, survey, source.error)
    suspects = Suspects(columns, survey)
    names.mentions = lambda: (row.cell(at) for row in table.rows() for at in (start, end))

    def records() -> Iterator[tuple[int, int, float]]:
        is_empty = True
        for row in columns.records():
            if states and states.is_out(row.cell, row.line):
                continue
            try:
                tail, head = map(names.position, ends(row, start, end))
                if math.isnan(volume := measure.read(row.cell)):
                    raise InputError("the row has no demand; write 0 for none")
                key = snapshots.key(row, pair := tail * network.n_nodes + head)
                suspects.check(row, key, pair)
                way = ways and stated_direction({columns.heading(at): row.cell(at) for at in ways})
            except InputError as error:
                raise source.error(row.line, error) from None
            is_empty = False
            yield key, pair, volume
            if way and not way[1]:
                source.account.state(f"both ways where {way[0]!r:.40} says so")
                yield key, head * network.n_nodes + tail, volume
        if is_empty and states:
            raise source.error(None, states.all_out())

    stored = Records(source, records(), network.n_nodes)
    require_no_counter(columns, demand, stored, amounts.unit, network)
    trace = snapshots.trace(stored, amounts.unit)
    is_timed = isinstance(snapshots, Intervals)
    listed = Listed(trace, amounts.unit, amounts.spelled, is_timed, has_columns=True)
    if not source.choices.demand_column and role_of(columns.heading(demand)) != "demand":
        _refuse_copy(columns, listed, network)
    return listed


def _measure(columns: Columns, terms: Terms, amounts: Amounts) -> Measure:
    fields, has_named = columns.fields, bool(columns.table.source.choices.demand_column)
    numerals = columns.table.numerals([at for term in terms for at in term])
    try:
        return Measure(
            fields,
            terms,
            amounts,
            numerals,
            lambda: (row.cell for row in columns.chosen()),
            has_named,
        )
    except InputError as error:
        raise columns.error(str(error)) from None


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
