"""Columns of unknown meaning, which may tell snapshots apart, so that rows must not be added."""

import re
from collections.abc import Collection, Hashable, Mapping

from ssdo.errors import InputError
from ssdo.formats.demands.moments import part_of
from ssdo.formats.text.choices import NONE
from ssdo.formats.text.columns import Columns
from ssdo.formats.text.fields import Values
from ssdo.formats.text.headings import meaning_of, mentions, role_of, words_of
from ssdo.formats.text.neighbours import is_sampling
from ssdo.formats.text.states import holds_states
from ssdo.formats.text.table import TOTAL, Row
from ssdo.formats.text.times import MONTHS, is_date
from ssdo.formats.text.units import unit_named
from ssdo.formats.text.words import HEADING, ROW

_BARE_TIMES = [{word} for word in ("t", "start", "when", "seconds", "secs", "sec")]
_WHOLE = re.compile(
    rf"(.{{1,30}}[ _-])?({TOTAL.pattern})( ?\(.*)?|insgesamt|totaal|totale|\(all\)|any|\*|Σ|overall"
    r"|aggregated?|combined|(all|total)([ _-](classes|services|types|apps|protocols|traffic))?",
    re.IGNORECASE,
)
_CALENDAR = re.compile(
    rf"\b({'|'.join(MONTHS)}|mon|tue|wed|thu|fri|sat|sun|morning|noon|afternoon|evening|night"
    r"|day|week|peak|off|busy|summer|winter|am\b|pm\b)",
    re.IGNORECASE,
)


def holds_dates(columns: Columns, column: int) -> bool:
    return all(is_date(row.cell(column)) for row in columns.sample)


def is_headed_as_time(columns: Columns, column: int) -> bool:
    heading = columns.heading(column)
    meaning = meaning_of(heading)
    is_time = meaning.role == "time" or mentions(heading, "time") or meaning.words in _BARE_TIMES
    return is_time and not meaning.words & (HEADING.descriptive - HEADING.ids)


def _looks_like_time(columns: Columns, column: int) -> bool:
    words = meaning_of(columns.heading(column)).words
    is_other = words & HEADING.history or is_sampling(columns.heading(column))
    if is_other or not any(row.cell(column) for row in columns.sample):
        return False
    if (
        words & ROW.series
        or words == {"traffic", "level"}
        or holds_dates(columns, column)
        or is_headed_as_time(columns, column)
    ):
        return True
    is_calendar = all(_CALENDAR.match(row.cell(column)) for row in columns.sample)
    return is_calendar and not words & HEADING.descriptive


def could_be_time(columns: Columns, column: int) -> bool:
    """Say whether neither its heading nor its cells rule out that a column holds times."""
    if _looks_like_time(columns, column):
        return True
    heading, cells = columns.heading(column), [row.cell(column) for row in columns.sample]
    meaning = meaning_of(heading)
    if holds_states(heading, cells) or is_sampling(heading):
        return False
    if meaning.words <= HEADING.ids | {"unnamed", "0"} and not meaning.unit:
        return any(cells) and len({*cells}) < len(cells)  # or else it numbers the rows
    is_known = meaning.unit or any(
        mentions(heading, each) for each in ("source", "target", "demand")
    )
    return any(cells) and not (
        is_known or meaning.words & (HEADING.descriptive | HEADING.bandwidth)
    )


def _holds_views(heading: str, cells: Collection[str]) -> bool:
    """Say whether labels differ as "average" and "peak" do, or as a total and a part.

    A pivot table leaves the class of a total empty.
    """
    may_be_total = "" in cells and bool(ROW.classes & {*words_of(heading)})
    return len(cells) > 1 and (
        may_be_total or any(_WHOLE.fullmatch(x) or _is_view(x) for x in cells)
    )


def _is_view(label: str) -> bool:
    words = {word for word in words_of(label) if not word.isdigit()}
    is_percentile = re.fullmatch(r"(?i)p(50|9[059])|9[059](th|%).*", label)
    is_unit = len(label) > 2 and unit_named(label)
    return bool(
        is_percentile or is_unit or (words & ROW.views and words <= ROW.views | ROW.view_padding)
    )


class Suspects:
    """Refuses to add up rows of one pair that differ in a column which could be a time.

    Nor are an average and a peak added, or a total and its parts, whatever their column is called.
    One that holds dates, or is headed as a time, may not differ within a snapshot at all.
    """

    def __init__(self, columns: Columns, survey: Mapping[int, Values]) -> None:
        jobs = {*columns.used.values()}
        is_suspect = _looks_like_time if jobs & {"time", "snapshot"} else could_be_time
        is_settled = columns.table.source.choices.time_column or any(
            role_of(columns.heading(at)) == "snapshot" or (job == part_of(columns, at) == "time")
            for at, job in columns.used.items()
        )
        others = [at for at in columns.unused() if at not in columns.consulted]
        found = [] if is_settled else [at for at in others if is_suspect(columns, at)]
        is_added = columns.table.source.choices.time_column == NONE
        self._views = {
            at
            for at in others
            if _holds_views(columns.heading(at), survey.get(at, {})) and not is_added
        }
        self._columns, self._unknown = columns, {*found}
        self._firsts = {at: dict[Hashable, str]() for at in (*sorted(self._views), *found)}
        self._timely = {
            at for at in found if is_headed_as_time(columns, at) or holds_dates(columns, at)
        }

    def check(self, row: Row, key: int, pair: int) -> None:
        for at, firsts in self._firsts.items():
            place = key if at in self._timely else (key, pair)
            if (first := firsts.setdefault(place, row.cell(at))) == row.cell(at):
                continue
            if at in self._views and _holds_views(self._columns.heading(at), [first, row.cell(at)]):
                fields = self._columns.fields
                raise InputError(
                    f"{fields.name(at)} is {first!r:.30} and {row.cell(at)!r:.30} for one pair, "
                    f"which do not add up; choose, as in {fields.to_choose(at, row.cell(at))}, "
                    f"make a snapshot of each with {fields.as_flag('time_column', '{}', at)}, or "
                    f"add them with {fields.to_ignore(at)}"
                )
            if at in self._unknown:
                raise InputError(
                    f"{self._columns.name(at)} may tell snapshots apart; name the columns that do "
                    "with --time-column, and group times with --interval, or to add up all the "
                    "rows, say --time-column none"
                )
