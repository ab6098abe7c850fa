"""The ways in which the rows of a list make snapshots."""

from collections.abc import Hashable
from functools import cache
from typing import Any, Protocol

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.formats.demands.moments import Moments
from ssdo.formats.demands.records import Records
from ssdo.formats.text.columns import Columns
from ssdo.formats.text.numerals import Numerals, readings
from ssdo.formats.text.table import Row
from ssdo.formats.text.times import is_date
from ssdo.formats.text.units import RATE
from ssdo.model.limits import MAX_SNAPSHOTS
from ssdo.model.origin import Unit
from ssdo.model.trace import Trace


class Snapshots(Protocol):
    def key(self, row: Row, pair: int) -> int:
        """Return the number under which a row waits for its snapshot."""

    def trace(self, records: Records, unit: Unit | None) -> Trace:
        """Return the snapshots, once every row has been read."""


class Single:
    """All rows are one matrix."""

    def __init__(self, columns: Columns) -> None:
        self._account = columns.table.source.account

    def key(self, row: Row, pair: int) -> int:
        return 0

    def trace(self, records: Records, unit: Unit | None) -> Trace:
        if records.repeat_a_pair():
            self._account.state("rows of one pair added up")
        return Trace(1, lambda _: records.summed(0, 1))


def _require_few(columns: Columns, count: int) -> int:
    if count > MAX_SNAPSHOTS:
        raise columns.table.source.error(
            None,
            f"the times span {count:,} snapshots, past the limit of {MAX_SNAPSHOTS:,}; check them, "
            "or choose a longer --interval",
        )
    return count


class Numbered:
    """Each row gives its snapshot's number. One that no row gives is a snapshot of zeros."""

    def __init__(self, columns: Columns, column: int, numerals: Numerals) -> None:
        self._columns, self._column, self._numerals = columns, column, numerals

    def key(self, row: Row, pair: int) -> int:
        text = row.cell(self._column)
        number = self._numerals.read(text, "snapshot") if readings(text) else np.nan
        if not (number.is_integer() and abs(number) < 1e15):
            cure = "give a whole number, or name the column with --time-column"
            raise InputError(f"the snapshot is {text!r:.40}; {cure}")
        return int(number)

    def trace(self, records: Records, unit: Unit | None) -> Trace:
        first, count = records.first, _require_few(self._columns, records.last - records.first + 1)
        return Trace(count, lambda time: records.summed(first + time, first + time + 1))


class Distinct:
    """Each distinct value is a snapshot: numbers and times in order, and names as they come."""

    def __init__(self, columns: Columns, places: list[int], demand: int) -> None:
        self._places, self._keys = places, dict[tuple[Hashable, ...], int]()
        self._numerals = columns.table.numerals([demand, *places])
        # Only a column that holds dates gets one: a month's number alone is no time.
        self._moments = cache(lambda column: Moments(columns, [column], demand))
        columns.table.source.account.state("a snapshot for each distinct value")

    def _value(self, row: Row, column: int) -> Hashable:
        if not (text := row.cell(column)):
            raise InputError("the row has no snapshot; fill it in")
        if readings(text):
            if not np.isfinite(number := self._numerals.read(text, "snapshot")):
                raise InputError(f"the snapshot is {text!r:.40}; give a number or a name")
            return number
        return self._moments(column).microseconds(row) if is_date(text) else text.casefold()

    def key(self, row: Row, pair: int) -> int:
        value = tuple(self._value(row, column) for column in self._places)
        return self._keys.setdefault(value, len(self._keys))

    def trace(self, records: Records, unit: Unit | None) -> Trace:
        values: list[Any] = list(self._keys)
        if not any(isinstance(part, str) for value in values for part in value):
            values.sort()
        keys = [self._keys[value] for value in values]
        return Trace(len(keys), lambda time: records.summed(keys[time], keys[time] + 1))


class Intervals:
    """Rows are summed over intervals, which start at multiples of their length."""

    def __init__(self, columns: Columns, moments: Moments, seconds: float) -> None:
        self._columns, self._moments, self._length = columns, moments, round(seconds * 1e6)
        self._source = columns.table.source
        self._latest: dict[int, int] = {}

    def key(self, row: Row, pair: int) -> int:
        moment = self._moments.microseconds(row)
        if self._moments.is_undated and not self._source.choices.combine:
            if moment < self._latest.get(pair, moment):
                raise InputError(
                    "the times have no date and go back, so they may be of several days; add the "
                    "dates, or if all are of one day, say --combine sum"
                )
            self._latest[pair] = moment
        return moment

    def trace(self, records: Records, unit: Unit | None) -> Trace:
        length, combine = self._length, self._source.choices.combine
        try:
            self._moments.check(length)
        except InputError as error:
            raise self._columns.error(str(error)) from None
        first = records.first // length
        count = _require_few(self._columns, records.last // length - first + 1)
        are_rates = bool(unit and unit.kind == RATE)
        self._source.account.state(f"{combine or 'sum'}s over {length / 1e6:g} s")

        def snapshot(time: int) -> FloatArray:
            window = (first + time) * length, (first + time + 1) * length
            matrix = records.summed(*window)
            if matrix.max() and (combine == "mean" or (are_rates and not combine)):
                rows = np.concatenate(records.between(*window))
                if combine == "mean":
                    return matrix / len(np.unique(rows["key"]))
                self._require_one_sample(rows, time)
            return matrix

        snapshot(0)
        return Trace(count, snapshot)

    def _require_one_sample(self, rows: np.ndarray, time: int) -> None:
        rows = rows[np.argsort(rows["pair"], kind="stable")]
        if ((np.diff(rows["pair"]) == 0) & (np.diff(rows["key"]) != 0)).any():
            raise self._source.error(
                None,
                f"snapshot {time} has rates of one pair at several times, which could be samples "
                "to average or flows to add; say which with --combine mean or sum",
            )
