"""A list that is one matrix, unless a column of unknown meaning shows it to be a trace."""

import re

from ssdo.errors import InputError
from ssdo.formats.demands.conversion import Listed
from ssdo.formats.demands.records import Records
from ssdo.text.amounts import Amounts
from ssdo.text.columns import Columns
from ssdo.text.headings import BANDWIDTH, DESCRIPTIVE, meaning_of, mentions
from ssdo.text.table import Row
from ssdo.text.times import MONTHS, is_date

_SERIES = {"snapshot", "slot", "interval", "window", "bin", "round", "iteration", "sample", "frame"}
_SERIES |= {"tm", "matrix", "period", "scenario", "hour", "day", "week", "month", "year", "tick"}
_CALENDAR = re.compile(
    rf"\d|\b({'|'.join(MONTHS)}|mon|tue|wed|thu|fri|sat|sun|morning|noon|afternoon|evening|night"
    r"|day|week|peak|off|busy|summer|winter)",
    re.IGNORECASE,
)
_HISTORY = {"created", "updated", "modified", "installed", "install", "expires", "expiry", "due"}


def could_be_time(columns: Columns, column: int) -> bool:
    """Say whether neither its heading nor its cells rule out that a column holds times."""
    heading, cells = columns.heading(column), [row.cell(column) for row in columns.sample]
    meaning = meaning_of(heading)
    if not any(map(_CALENDAR.search, cells)) or meaning.words & _HISTORY:
        return False
    if meaning.words & _SERIES or meaning.role == "time" or all(map(is_date, cells)):
        return True
    if not heading or heading.lower().startswith("unnamed") or heading == "#":
        return cells not in ([str(start + at) for at in range(len(cells))] for start in (0, 1))
    is_end = mentions(heading, "source") or mentions(heading, "target")
    return not (meaning.words & (DESCRIPTIVE | BANDWIDTH) or meaning.role == "demand" or is_end)


class Untimed:
    """Rows of one pair add up, unless they differ in one of the `suspects`.

    A suspect that is headed or written as a time may not differ between any two rows.
    """

    def __init__(self, columns: Columns, suspects: list[int]) -> None:
        self._columns, self._firsts = columns, {at: dict[int, str]() for at in suspects}
        self._timely = {
            at
            for at in suspects
            if meaning_of(columns.heading(at)).role == "time"
            or mentions(columns.heading(at), "time")
            or all(is_date(row.cell(at)) for row in columns.sample)
        }
        self._pairs: set[int] = set()

    def key(self, row: Row, pair: int) -> int:
        for at, firsts in self._firsts.items():
            if firsts.setdefault(-1 if at in self._timely else pair, row.cell(at)) != row.cell(at):
                raise InputError(
                    f"{self._columns.name(at)} may tell snapshots apart; if so, name it with "
                    "--time-column, with --interval to group the times, or to add up all the rows, "
                    "say --time-column none"
                )
        if pair in self._pairs:
            self._columns.table.source.account.state("rows of one pair added up")
        self._pairs.add(pair)
        return 0

    def listed(self, records: Records, amounts: Amounts) -> Listed:
        return Listed.single(records.summed(0, 1), amounts.unit, amounts.spelled)
