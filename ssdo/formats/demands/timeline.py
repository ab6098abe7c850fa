"""Which columns of a list tell its snapshots apart, and which snapshot each row is in."""

from collections.abc import Hashable
from typing import Any, Protocol

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.formats.demands.conversion import Listed
from ssdo.formats.demands.moments import PARTS, Moments, part_of
from ssdo.formats.demands.records import Records
from ssdo.formats.demands.untimed import Untimed, could_be_time
from ssdo.limits import MAX_SNAPSHOTS
from ssdo.text.amounts import Amounts
from ssdo.text.choices import NONE
from ssdo.text.columns import Columns
from ssdo.text.headings import meaning_of, role_of
from ssdo.text.numerals import Numerals, readings
from ssdo.text.table import Row
from ssdo.text.times import CLOCK, is_date
from ssdo.text.units import RATE
from ssdo.trace import Trace

_SERIES = {"tm", "matrix", "scenario", "period", "timestep", "timeslot", "week", "t"}


class Timeline(Protocol):
    def key(self, row: Row, pair: int) -> int:
        """Return the number under which a row waits for its snapshot."""

    def listed(self, records: Records, amounts: Amounts) -> Listed:
        """Return the snapshots, once every row has been read."""


def timeline_of(columns: Columns, demand: int) -> Timeline:
    choices = columns.table.source.choices
    if choices.time_column == NONE:
        return Untimed(columns, [])
    given = [at for at, job in columns.used.items() if job == "time"]
    if choices.interval is not None and (times := given or _time_columns(columns)):
        columns.used |= dict.fromkeys(times, "time")
        return _Intervals(columns, Moments(columns, times, demand), choices.interval)
    if not given and (snapshot := columns.best("snapshot", "time_column")) is not None:
        columns.used[snapshot] = "snapshot"
        return _Numbered(columns, snapshot, columns.table.numerals([demand]))
    free = [] if given else columns.unused()
    if any(
        role_of(columns.heading(at)) == "time" and meaning_of(columns.heading(at)).rank > 1
        for at in free
    ):
        raise columns.error(
            "the rows have times; say how many seconds make a snapshot with --interval, or name "
            "their column with --time-column to make one of each time"
        )
    series = given or _series_columns(columns)
    if series and (given or choices.interval is None):
        columns.used |= dict.fromkeys(series, "snapshot")
        return _Distinct(columns, series, demand)
    suspects = [at for at in free if could_be_time(columns, at)]
    if choices.interval is not None and suspects:
        raise columns.error(
            f"--interval needs times, and no column is headed so; if {columns.name(suspects[0])} "
            "holds them, name it with --time-column, or else say --time-column none"
        )
    return Untimed(columns, suspects)


def _time_columns(columns: Columns) -> list[int]:
    """Return the column of times, or those that make one together, such as a date and an hour."""
    free, parts = columns.unused(), dict[str, list[int]]()
    for at in free:
        if part := part_of(columns, at):
            parts.setdefault(part, []).append(at)
    found = {
        part: columns.best("time", "time_column", parts[part]) for part in PARTS if part in parts
    }
    if "time" in found:
        keep = ["time"] if "date" not in found else ["date", "time"]
    else:
        keep = [
            part for part in found if part not in ("year", "month", "day") or "date" not in found
        ]
        keep = [
            part
            for part in keep
            if part not in ("hour", "minute", "second") or "clock" not in found
        ]
    dated = [
        at
        for at in free
        if could_be_time(columns, at) and all(is_date(row.cell(at)) for row in columns.sample)
    ]
    chosen = [at for part, at in found.items() if part in keep and at is not None]
    return chosen or dated * (len(dated) == 1)


def _series_columns(columns: Columns) -> list[int]:
    """Return the columns such as `day` and `hour` that count snapshots, the longest unit first."""
    order = (*sorted(_SERIES - {"t", "week"}), "year", "month", "week", *PARTS, "t")
    found = {}
    for at in columns.unused():
        words = meaning_of(columns.heading(at)).words - {"id", "index", "no", "number", "of"}
        word = "hour" if words == {"hour", "day"} else "".join(sorted(words, reverse=True))
        if word in _SERIES or word in ("year", "month", "day", "hour", "minute"):
            found[at] = order.index(word)
    return sorted(found, key=found.__getitem__)


def _require_few(columns: Columns, count: int) -> int:
    if count > MAX_SNAPSHOTS:
        raise columns.table.source.error(
            None,
            f"the times span {count:,} snapshots, past the limit of {MAX_SNAPSHOTS:,}; check them, "
            "or choose a longer --interval",
        )
    return count


class _Numbered:
    """Each row gives its snapshot's number. One that no row gives is a snapshot of zeros."""

    def __init__(self, columns: Columns, column: int, numerals: Numerals) -> None:
        self._columns, self._column, self._numerals = columns, column, numerals

    def key(self, row: Row, pair: int) -> int:
        text = row.cell(self._column)
        if (
            not readings(text)
            or not (number := self._numerals.read(text, "snapshot")).is_integer()
            or abs(number) >= 1e15
        ):
            cure = "give a whole number, or name the column with --time-column"
            raise InputError(f"the snapshot is {text!r:.40}; {cure}")
        return int(number)

    def listed(self, records: Records, amounts: Amounts) -> Listed:
        first, count = records.first, _require_few(self._columns, records.last - records.first + 1)
        trace = Trace(count, lambda time: records.summed(first + time, first + time + 1))
        return Listed(trace, amounts.unit, amounts.spelled)


class _Distinct:
    """Each distinct value is a snapshot: numbers and times in order, and names as they come."""

    def __init__(self, columns: Columns, places: list[int], demand: int) -> None:
        self._places, self._keys = places, dict[tuple[Hashable, ...], int]()
        self._numerals = columns.table.numerals([demand, *places])
        self._moments = {at: Moments(columns, [at], demand) for at in places}
        columns.table.source.account.state("a snapshot for each distinct value")

    def _value(self, row: Row, column: int) -> Hashable:
        if not (text := row.cell(column)):
            raise InputError("the row has no snapshot; fill it in")
        if readings(text):
            if not np.isfinite(number := self._numerals.read(text, "snapshot")):
                raise InputError(f"the snapshot is {text!r:.40}; give a number or a name")
            return number
        is_time = is_date(text) or CLOCK.fullmatch(text)
        return self._moments[column].microseconds(row) if is_time else text.casefold()

    def key(self, row: Row, pair: int) -> int:
        value = tuple(self._value(row, column) for column in self._places)
        return self._keys.setdefault(value, len(self._keys))

    def listed(self, records: Records, amounts: Amounts) -> Listed:
        values: list[Any] = list(self._keys)
        if not any(isinstance(part, str) for value in values for part in value):
            values.sort()
        keys = [self._keys[value] for value in values]
        trace = Trace(len(keys), lambda time: records.summed(keys[time], keys[time] + 1))
        return Listed(trace, amounts.unit, amounts.spelled)


class _Intervals:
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

    def listed(self, records: Records, amounts: Amounts) -> Listed:
        length, combine = self._length, self._source.choices.combine
        try:
            self._moments.check(length)
        except InputError as error:
            raise self._columns.error(str(error)) from None
        first = records.first // length
        count = _require_few(self._columns, records.last // length - first + 1)
        are_rates = bool(amounts.unit and amounts.unit.kind == RATE)
        self._source.account.state(f"{combine or 'sum'}s over {length / 1e6:g} s")

        def snapshot(time: int) -> FloatArray:
            window = (first + time) * length, (first + time + 1) * length
            matrix = records.summed(*window)
            if matrix.any() and (combine == "mean" or (are_rates and not combine)):
                rows = np.concatenate(records.between(*window))
                if combine == "mean":
                    return matrix / len(np.unique(rows["key"]))
                self._require_one_sample(rows, time)
            return matrix

        snapshot(0)
        return Listed(Trace(count, snapshot), amounts.unit, amounts.spelled, timed=True)

    def _require_one_sample(self, rows: np.ndarray, time: int) -> None:
        rows = rows[np.argsort(rows["pair"], kind="stable")]
        if ((np.diff(rows["pair"]) == 0) & (np.diff(rows["key"]) != 0)).any():
            raise self._source.error(
                None,
                f"snapshot {time} has rates of one pair at several times, which could be samples "
                "to average or flows to add; say which with --combine mean or sum",
            )
