"""The time of a row, from one column or from several, such as a date and a time of day."""

import re
from datetime import date

from ssdo.errors import InputError
from ssdo.formats.text.columns import Columns
from ssdo.formats.text.headings import meaning_of
from ssdo.formats.text.numerals import readings
from ssdo.formats.text.table import Row
from ssdo.formats.text.times import CLOCK, DAY, Times, is_date, time_of_day

PARTS = ("year", "month", "date", "day", "time", "clock", "hour", "minute", "second")
_LENGTHS = {"day": DAY, "hour": 3_600_000_000, "minute": 60_000_000, "second": 1_000_000}
_COMPACT_CLOCK = re.compile("([01][0-9]|2[0-3])([0-5][0-9]){1,2}")
_LATEST_CLOCK = 240_000  # 24:00:00 without its colons


def part_of(columns: Columns, column: int) -> str | None:
    """Return which of `PARTS` a column holds, from its heading and its first cell."""
    meaning, first = meaning_of(columns.heading(column)), columns.sample[0].cell(column)
    words = meaning.words - {"of"}
    if part := next((each for each in (*_LENGTHS, "year", "month") if words == {each}), None):
        if readings(first) and not is_date(first):
            return part
        if not is_date(first):
            return None
    elif meaning.role != "time" and columns.used.get(column) != "time":
        return None
    if CLOCK.fullmatch(first) or _is_compact_clock(columns, column):
        return "clock"
    is_dated = "time" not in words and ("date" in words or is_date(first))
    is_daily = is_dated and not any(_has_time_of_day(row.cell(column)) for row in columns.sample)
    return "date" if is_daily else "time"


def _has_time_of_day(text: str) -> bool:
    if text.isdecimal():  # 202401301005, or seconds since 1970
        return len(text) > 8 and not (is_date(text) and not text[8:].strip("0"))
    clock = re.search(r"[0-9]+:[0-9:.]+|(?<=[0-9]{8}[T_ -])[0-9]+", text)
    return bool(clock and clock[0].strip("0:."))


def _is_compact_clock(columns: Columns, column: int) -> bool:
    """Say whether numbers beside a date are HHMM or HHMMSS, as seconds would not be written."""
    cells = [row.cell(column) for row in columns.sample]
    if len({*map(len, cells)}) > 1 or not all(map(_COMPACT_CLOCK.fullmatch, cells)):
        return False
    dates = [cell for cell in columns.sample[0].cells if is_date(cell)]
    is_odd = len(cells[0]) == 6 or any(cell[0] == "0" for cell in cells)
    return bool(dates) and (is_odd or dates[0].isdigit())


class Moments:
    """Adds up the parts of a row's time."""

    def __init__(self, columns: Columns, places: list[int], demand: int) -> None:
        self._parts = {part_of(columns, at) or "time": at for at in places}
        table, self._times = columns.table, dict[str, Times]()
        self._numerals = table.numerals([demand, *places])
        if len(self._parts) < len(places):
            raise columns.error("the columns of --time-column do not add up to one time; name one")
        if {"date", "time"} <= self._parts.keys():
            self._drop_needless_date(columns)
        if (
            self._parts.keys() & {"year", "month"}
            and not {"year", "month", "day"} <= self._parts.keys()
        ):
            raise columns.error(
                "a date needs its year, month and day; add them, or leave out --interval"
            )
        for part in self._parts.keys() & {"date", "time"}:
            at = self._parts[part]
            self._times[part] = Times(
                table.source,
                columns.heading(at),
                [row.cell(at) for row in columns.sample],
                lambda at=at: (row.cell(at) for row in table.rows()),  # type: ignore[misc]
                self._numerals,
            )
        self.is_undated = not self._parts.keys() & {"date", "day", "time"}
        self._cells, self._moment = list[str](), 0

    def _drop_needless_date(self, columns: Columns) -> None:
        first = columns.sample[0].cell(self._parts["time"])
        if not (number := readings(first)) or min(number.values()) >= _LATEST_CLOCK:
            del columns.used[self._parts.pop("date")]  # the time has its own
        elif not columns.table.source.choices.time_unit:
            raise columns.error(
                f"beside a date, the time {first!r:.40} could be seconds or a time of day; write "
                "it like 14:05:00, or say --time-unit s"
            )

    def microseconds(self, row: Row) -> int:
        cells = [row.cell(at) for at in self._parts.values()]
        if cells != self._cells:  # rows of one time mostly come together
            self._moment = self._sum(dict(zip(self._parts, cells, strict=True)))
            self._cells = cells
        return self._moment

    def _sum(self, texts: dict[str, str]) -> int:
        total = 0
        if "year" in texts:
            numbers = [
                self._numerals.read(texts.pop(part), part) for part in ("year", "month", "day")
            ]
            try:
                total = (date(*map(int, numbers)) - date(1970, 1, 1)).days * DAY
            except (ValueError, OverflowError):
                raise InputError("the year, month and day are no date; mend them") from None
        for part, text in texts.items():
            if part in self._times:
                total += self._times[part].microseconds(text)
            elif part == "clock":
                total += time_of_day(text)
            elif abs(number := self._numerals.read(text, part) * _LENGTHS[part]) < 1e17:
                total += round(number)
            else:
                raise InputError(f"the {part} {text!r:.40} is out of range; mend it")
        return total

    def check(self, length: int) -> None:
        for times in self._times.values():
            times.check(length)
