"""Times as people write them: numbers, dates, and times of day."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import cached_property

from ssdo.errors import InputError
from ssdo.formats.text.headings import meaning_of
from ssdo.formats.text.numerals import Numerals, readings
from ssdo.formats.text.source import Source
from ssdo.formats.text.units import SECONDS

DAY = 86_400 * 10**6  # microseconds
CLOCK = re.compile(r"(\d\d?):(\d\d)(:\d\d(?:[.,]\d+)?)? ?([ap]m)? ?(Z|[+-]\d\d(?::?\d\d)?)?", re.I)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(\d{1,4}|[a-z]{3,9})([-/. ]) ?(\d\d?|[a-z]{3,9})[-/., ] ?(\d{1,4})(?:[T_:, -]+(.*))?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19[7-9]|20\d)\d{5})((?:\d\d){0,3})")
_SPREADSHEET_EPOCH = 25_569  # the day number of 1970-01-01
_UNIT_WORDS = {
    "ns": "ns nanos nanoseconds",
    "us": "us µs usec micros microseconds",
    "ms": "ms msec millis milliseconds",
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hour hours",
    "days": "days",
}


class Times:
    """Reads one column of times, in one pass. Its other `cells` settle 01/02/2024, if they can."""

    def __init__(
        self,
        source: Source,
        heading: str,
        sample: Sequence[str],
        cells: Callable[[], Iterable[str]],
        numerals: Numerals,
    ) -> None:
        self._source, self._cells, self._numerals = source, cells, numerals
        self._dated = "date" in meaning_of(heading).words
        self.unit = source.choices.time_unit or _unit_in(heading)
        self._compact = not self.unit and all(map(_compact, sample))
        self._low, self._high, self._places = math.inf, -math.inf, 0
        self._orders = {source.choices.date_order} if source.choices.date_order else set[str]()

    def microseconds(self, text: str) -> int:
        """Return a time since 1970. A date with no zone is in UTC."""
        if not readings(text):
            moment = self._moment(text)
        elif not self._compact:
            return self._number(text)
        elif not (moment := _compact(text)):
            cure = "mend it, or if they are all seconds, say --time-unit s"
            raise InputError(f"the time {text!r:.40} is no date, unlike those above it; {cure}")
        if moment is None:
            cure = "write 2024-01-31 14:05:00, or seconds"
            raise InputError(f"the time {text!r:.40} is no date; {cure}")
        return _since_1970(moment)

    def _number(self, text: str) -> int:
        value = self._numerals.read(text, "time")
        self._low, self._high = min(self._low, value), max(self._high, value)
        if self._high < 1e5 and not value.is_integer():
            self._places = max(self._places, len(re.split("[.,]", text)[-1]))
        if self.unit == "days" and value > _SPREADSHEET_EPOCH:
            # A day number is rounded, and would often fall just short of its interval.
            value, scale = round((value - _SPREADSHEET_EPOCH) * 86_400, 0), 1.0
        else:
            scale = SECONDS[self.unit or "s"]
        if not abs(value * scale) < 1e11:
            cure = "name its unit with --time-unit, such as ms"
            raise InputError(f"the time {text!r:.40} is too large to be seconds; {cure}")
        return round(value * (scale * 1e6))

    def _moment(self, text: str) -> datetime | None:
        text = re.sub(r" ?(UTC|GMT)(?=$|[+-])", "", text[:80])
        with suppress(ValueError):
            return datetime.fromisoformat(text)
        if (match := _DATE.fullmatch(text)) and (days := _days(match)):
            day = self._chosen(text, days)
            with suppress(ValueError):
                return datetime.fromisoformat(f"{day}T{_iso(match[5] or '')}")
        return None

    def _chosen(self, text: str, days: dict[str, date]) -> date:
        if "" in days:
            return days[""]
        fitting = self._orders & days.keys() if self._orders else set(days)
        if not fitting:
            raise InputError(
                f"the date {text!r:.40} is not in the order {'/'.join(sorted(self._orders))} of "
                "the others or of --date-order; write them all alike"
            )
        if len({days[order] for order in fitting}) > 1:
            fitting &= self._shown_orders
        if len({days[order] for order in fitting}) != 1:
            raise InputError(
                f"the date {text!r:.40} has day and month in either order; say which with "
                "--date-order dmy or mdy"
            )
        self._orders = fitting
        if len(fitting) == 1:
            self._source.account.state(f"dates in the order {min(fitting)}")
        return days[min(fitting)]

    @cached_property
    def _shown_orders(self) -> set[str]:
        orders = {"dmy", "mdy", "ymd"}
        for cell in self._cells():
            if (match := _DATE.fullmatch(cell[:80])) and (days := _days(match)) and "" not in days:
                orders &= days.keys()
                if len(orders) <= 1:
                    break
        return orders

    def check(self, length: int) -> None:
        """Once all are read, refuse numbers that need not be seconds, for intervals of `length`."""
        if self._low > self._high:
            return
        if self.unit:
            self._source.account.state(f"times in {self.unit}")
            return
        span = (self._high - self._low) * 1e6
        # As seconds, day numbers would be finer than a microsecond or fill less than an interval.
        crowded = 0 < span < length and (self._places or length >= DAY)
        odd = self._dated or crowded or self._places > 6 or (self._places > 3 and span < length)
        if odd and 30_000 <= self._low <= self._high < 70_000:
            raise InputError(
                "the times could be seconds or a spreadsheet's day numbers; say which with "
                "--time-unit s or days"
            )
        if self._dated and 1e5 <= self._low <= self._high < 1e8:
            raise InputError(
                f"dates such as {self._low:.0f} have no one meaning; write them like 2024-01-31, "
                "or if they are seconds, say --time-unit s"
            )
        self._source.account.assume("times are seconds (--time-unit)")


def is_date(text: str) -> bool:
    """Say whether `text` is a date or a time of day, in any order."""
    if readings(text):
        return bool(_compact(text))
    match = _DATE.fullmatch(text[:80])
    return bool((match and _days(match)) or CLOCK.fullmatch(text) or _COMPACT.match(text))


def time_of_day(text: str) -> int:
    """Return the microseconds from midnight UTC to a time such as 14:05 or 2:05 pm."""
    with suppress(ValueError):
        return _since_1970(datetime.fromisoformat(f"1970-01-01T{_iso(text)}"))
    raise InputError(f"the time {text!r:.40} is no time of day; write it like 14:05:00")


def _since_1970(moment: datetime) -> int:
    return round(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() * 1e6)


def _iso(clock: str) -> str:
    if not (match := CLOCK.fullmatch(clock)):
        return clock or "00:00"
    hour = int(match[1])
    if match[4] and hour <= 12:
        hour = hour % 12 + 12 * (match[4].lower() == "pm")
    return f"{hour:02}:{match[2]}{match[3] or ''}{match[5] or ''}"


def _days(match: re.Match[str]) -> dict[str, date]:
    """Return the day under each order that gives one. The key is "" where the form tells."""
    parts = [match[1], match[3], match[4]]
    if len(parts[0]) == 4 and parts[0].isdigit():
        orders = {"": "ymd"}
    elif not "".join(parts).isdigit():
        orders = {"": "dmy" if parts[0].isdigit() else "mdy"}
    else:
        orders = {order: order for order in ("dmy", "mdy", "ymd")}
    days = {}
    for key, order in orders.items():
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        with suppress(ValueError):
            number = int(month) if month.isdigit() else MONTHS.index(month[:3].lower()) + 1
            century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
            if len(year) in (2, 4) and len(day) <= 2:
                days[key] = date(century + int(year), number, int(day))
    if match[2] == "." and "dmy" in days:  # nobody puts the month first between dots
        days.pop("mdy", None)
    return days


def _compact(text: str) -> datetime | None:
    if match := _COMPACT.fullmatch(text.removesuffix(".0")):
        with suppress(ValueError):
            return datetime.fromisoformat(f"{match[1]}T{match[2] or '00'}")
    return None


def _unit_in(heading: str) -> str | None:
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200]).lower())
    return next((unit for unit, names in _UNIT_WORDS.items() if {*words} & {*names.split()}), None)
