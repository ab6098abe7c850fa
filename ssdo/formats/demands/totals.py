"""Rows that are the total of other rows of their pair, and so must not be added to them."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ssdo.errors import FileError
from ssdo.formats.text.columns import Columns
from ssdo.formats.text.fields import Values
from ssdo.formats.text.headings import words_of
from ssdo.formats.text.table import TOTAL, Row
from ssdo.formats.text.words import ROW

_WHOLE = re.compile(
    rf"(.{{1,30}}[ _-])?({TOTAL.pattern})( ?\(.*)?|insgesamt|totaal|totale|\(all\)|any|\*|Σ|overall"
    r"|aggregated?|combined|(all|total)([ _-](classes|services|types|apps|protocols|traffic))?",
    re.IGNORECASE,
)
_ROUNDING = 0.01  # the share by which a total may differ from the sum of its rounded parts

_Place = tuple[int, int]  # a snapshot's key, and a pair


class _Total(NamedTuple):
    line: int
    column: int
    label: str
    volume: float


class Totals:
    """Holds back the rows that are called totals, until it is known whether parts are listed."""

    def __init__(self, columns: Columns, survey: Mapping[int, Values]) -> None:
        self._columns, self._labels = columns, dict[int, set[str]]()
        for at in columns.unused():
            values, is_class = survey.get(at, {}), ROW.classes & {*words_of(columns.heading(at))}
            labels = {cell for cell in values if _WHOLE.fullmatch(cell) or (is_class and not cell)}
            if labels and len(values) > len(labels):
                self._labels[at] = labels
        self._totals = defaultdict[_Place, list[_Total]](list)
        self._parts = defaultdict[_Place, list[float]](lambda: [0, 0.0])  # their count and sum

    def __bool__(self) -> bool:
        return bool(self._labels)

    def holds_back(self, row: Row, key: int, pair: int, volume: float) -> bool:
        marked = [at for at, labels in self._labels.items() if row.cell(at) in labels]
        if marked:
            at = max(marked, key=row.cell)
            self._totals[key, pair].append(_Total(row.line, at, row.cell(at), volume))
        else:
            parts = self._parts[key, pair]
            parts[0], parts[1] = parts[0] + 1, parts[1] + volume
        return bool(marked)

    def without_parts(self) -> Iterator[tuple[int, int, float]]:
        """Yield the rows held back that no others stand for. Refuse a total that is not theirs."""
        for place, held in self._totals.items():
            count, volume = self._parts[place]
            named = [each for each in held if each.label]
            rest = [each for each in held if not each.label]
            if not named:  # A row with no class is one more part, unless it adds the others up.
                if count > 1 and _is_sum(rest, volume):
                    raise self._doubt(rest[0], "and the row may be the total of its pair's others")
            elif not (count or rest):
                rest = named
            elif _is_sum(named, volume + sum(each.volume for each in rest)):
                for each in named:
                    self._columns.table.source.account.leave_out("totals", each.line)
            else:
                raise self._doubt(named[0], "but the pair's other rows add up to something else")
            yield from ((*place, each.volume) for each in rest)

    def _doubt(self, total: _Total, cause: str) -> FileError:
        fields, (line, at, label, _) = self._columns.fields, total
        return self._columns.table.source.error(
            line,
            f"{fields.name(at)} is {label!r:.40}, {cause}; take the totals with "
            f"{fields.to_choose(at, label)}, the parts with {fields.to_choose(at, label, '!=')}, "
            f"or both with {fields.to_ignore(at)}",
        )


def _is_sum(totals: list[_Total], volume: float) -> bool:
    """Say whether `volume` is the largest of the `totals`, or else all of them together."""
    own = [each.volume for each in totals]
    return any(math.isclose(each, volume, rel_tol=_ROUNDING) for each in (max(own), sum(own)))
