"""Times as people write them: numbers, dates, and times of day."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import cached_property, lru_cache

from dateutil import parser

from ssdo.errors import InputError
from ssdo.formats.text.headings import meaning_of
from ssdo.formats.text.numerals import Numerals, readings
from ssdo.formats.text.source import Source
from ssdo.formats.text.units import SECONDS

DAY = 86_400 * 10**6  # microseconds
CLOCK = re.compile(r"(\d\d?):(\d\d)(:\d\d(?:[.,]\d+)?)? ?([ap]m)? ?(Z|[+-]\d\d(?::?\d\d)?)?", re.I)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_ORDERS = {"dmy": (True, False), "mdy": (False, False), "ymd": (False, True)}  # day, year first
_UNLIKELY_DAYS = datetime(4, 1, 1), datetime(8, 3, 2)  # which fill in what a text leaves out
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
            cure = "write 2024-01-31 14:05:00+01:00, or seconds"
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
        if len({*(found := _moments(text)).values()}) <= 1 and len(found) in (0, len(_ORDERS)):
            return next(iter(found.values()), None)
        if not (fitting := self._orders & found.keys()):
            raise InputError(
                f"the date {text!r:.40} is not in the order of the others or of --date-order; "
                "write them all alike"
            )
        if len({found[order] for order in fitting}) > 1:
            raise InputError(
                f"the date {text!r:.40} has day and month in either order; say which with "
                "--date-order dmy or mdy"
            )
        if len(fitting) == 1:
            self._source.account.state(f"dates in the order {min(fitting)}")
        return found[min(fitting)]

    @cached_property
    def _orders(self) -> set[str]:
        """Those that the user allows, or else that fit the dates from the first on."""
        orders = {given} if (given := self._source.choices.date_order) else {*_ORDERS}
        for cell in self._cells():
            if len(orders) == 1:
                break
            orders = orders & _moments(cell).keys() or orders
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
    return bool(CLOCK.fullmatch(text) or _COMPACT.match(text) or _moments(text))


def time_of_day(text: str) -> int:
    """Return the microseconds from midnight UTC to a time such as 14:05 or 2:05 pm."""
    if moment := _moments(f"1970-01-01 {text}").get("ymd"):
        return _since_1970(moment)
    raise InputError(f"the time {text!r:.40} is no time of day; write it like 14:05:00")


def _since_1970(moment: datetime) -> int:
    return round(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() * 1e6)


@lru_cache(maxsize=4096)
def _moments(text: str) -> dict[str, datetime]:
    """Return what a whole date means under each order of day, month and year that it fits."""
    with suppress(ValueError):
        return dict.fromkeys(_ORDERS, datetime.fromisoformat(text))
    # dateutil takes GMT+1 for an hour behind, and a zone's name for the machine's own or for none.
    text, found = re.sub(r" ?(UTC|GMT)(?=[+-])", " ", text[:80]), dict[str, datetime]()
    for order, flags in _ORDERS.items():
        with suppress(ValueError, ArithmeticError):
            info = parser.parserinfo(*flags)
            one, other = (
                parser.parse(text, info, default=x, tzinfos=_zone) for x in _UNLIKELY_DAYS
            )
            found |= {order: one} if one == other else {}
    if not (parts := re.match(r"(?i)(?:[a-z]+,? )?(\d\d?)([-/. ])(\d\d?)[-/. ](\d+)", text)):
        is_year_first = re.match(r"(?i)([a-z]+,? )?\d{4}", text)
        only = found.get("ymd" if is_year_first else "dmy")
        return dict.fromkeys(_ORDERS, only) if only else {}
    # It also swaps the day and the month where the order that it is given does not fit.
    places = dict(zip(_ORDERS, ((1, 3), (3, 1), (4, 3)), strict=True))
    found = {
        x: at
        for x, at in found.items()
        if (at.day, at.month) == tuple(map(int, parts.group(*places[x])))
    }
    if parts[2] == "." and "dmy" in found:  # nobody puts the month first between dots
        found.pop("mdy", None)
    return found


def _zone(name: str | None, offset: int | None) -> int | None:
    if name and offset is None:
        raise ValueError(f"{name} is the name of several zones")
    return offset


def _compact(text: str) -> datetime | None:
    if match := _COMPACT.fullmatch(text.removesuffix(".0")):
        with suppress(ValueError):
            return datetime.fromisoformat(f"{match[1]}T{match[2] or '00'}")
    return None


def _unit_in(heading: str) -> str | None:
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200]).lower())
    return next((unit for unit, names in _UNIT_WORDS.items() if {*words} & {*names.split()}), None)
