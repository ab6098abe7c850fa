"""Which columns of a list tell its snapshots apart."""

from ssdo.formats.demands.moments import PARTS, Moments, part_of
from ssdo.formats.demands.snapshots import Distinct, Intervals, Numbered, Single, Snapshots
from ssdo.formats.demands.suspects import could_be_time, holds_dates, is_headed_as_time
from ssdo.formats.text.columns import Columns
from ssdo.formats.text.headings import meaning_of
from ssdo.formats.text.words import HEADING

# Headings of columns that count snapshots, from those that change least often.
_SERIES = (
    *("scenario", "tm", "matrix", "year", "month", "week", "weekday", "day", "period", "hour"),
    *("minute", "timeslot", "timestep", "time", "t"),
)
# A part of a time is needless beside another that holds it.
_HELD_BY = {
    **dict.fromkeys(("year", "month", "day"), ("date", "time")),
    **dict.fromkeys(("hour", "minute", "second"), ("clock", "time")),
    "clock": ("time",),
}


def snapshots_of(columns: Columns, demand: int) -> Snapshots:
    """Return how the rows make snapshots, and mark the columns that tell."""
    choices = columns.table.source.choices
    given = [at for at, job in columns.used.items() if job == "time"]
    if choices.time_column and not given:
        return Single(columns)
    if choices.interval is not None and (times := given or _time_columns(columns)):
        columns.used |= dict.fromkeys(times, "time")
        return Intervals(columns, Moments(columns, times, demand), choices.interval)
    if given:
        return Distinct(columns, given, demand)
    if (snapshot := columns.best("snapshot", "time_column")) is not None:
        columns.used[snapshot] = "snapshot"
        return Numbered(columns, snapshot, columns.table.numerals([demand]))
    if choices.interval is not None:
        suspects = [at for at in columns.unused() if could_be_time(columns, at)]
        if suspects:
            raise columns.error(
                f"--interval needs times, and no column is headed so; if "
                f"{columns.name(suspects[0])} holds them, name it with --time-column, or else say "
                "--time-column none"
            )
        return Single(columns)
    meanings = (meaning_of(columns.heading(at)) for at in columns.unused())
    if any(meaning.role == "time" and meaning.rank > 1 for meaning in meanings):
        raise columns.error(
            "the rows have times; say how many seconds make a snapshot with --interval, or name "
            "their column with --time-column to make one of each time"
        )
    series = _series_columns(columns)
    columns.used |= dict.fromkeys(series, "snapshot")
    return Distinct(columns, series, demand) if series else Single(columns)


def _time_columns(columns: Columns) -> list[int]:
    """Return the column of times, or those that make one together, such as a date and an hour."""
    parts: dict[str | None, list[int]] = {}
    for at in columns.unused():
        parts.setdefault(part_of(columns, at), []).append(at)
    needed = [each for each in PARTS if each in parts and not parts.keys() & _HELD_BY.get(each, ())]
    if found := [columns.best("time", "time_column", parts[part]) for part in needed]:
        return [at for at in found if at is not None]
    others = [at for at in columns.unused() if could_be_time(columns, at)]
    for is_time in (holds_dates, is_headed_as_time):
        if len(likely := [at for at in others if is_time(columns, at)]) == 1:
            return likely
    return []


def _series_columns(columns: Columns) -> list[int]:
    ranks = {}
    for at in columns.unused():
        words = meaning_of(columns.heading(at)).words - HEADING.ids - {"of"}
        word = "hour" if words == {"hour", "day"} else "".join(sorted(words, reverse=True))
        if word in _SERIES and any(row.cell(at) for row in columns.sample):
            ranks[at] = _SERIES.index(word)
    return sorted(ranks, key=ranks.__getitem__)
