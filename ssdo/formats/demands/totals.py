"""Rows that are the total of other rows of their pair, and so must not be added to them."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ssdo.formats.text.columns import Columns
from ssdo.formats.text.fields import Values
from ssdo.formats.text.headings import vocabulary, words_of
from ssdo.formats.text.table import TOTAL, Row

_WHOLE = re.compile(
    rf"(.{{1,30}}[ _-])?({TOTAL.pattern})([ _(-].{{1,30}})?|all([ _-]\w+)?|\(all\)|\*|Σ"
    r"|overall|aggregated?|combined",
    re.IGNORECASE,
)
# Under these, a pivot table leaves the cell of a total empty.
_CLASSES = vocabulary("class cos qos dscp type category service application app priority")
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
            values, is_class = survey.get(at, {}), _CLASSES & {*words_of(columns.heading(at))}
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
        source, fields = self._columns.table.source, self._columns.fields
        for place, held in self._totals.items():
            count, volume = self._parts[place]
            named, blank = ([each for each in held if bool(each.label) == way] for way in (1, 0))
            if named:  # beside which a row with no class is one more part
                count, volume = count + len(blank), volume + sum(each.volume for each in blank)
            totals = [each.volume for each in named or blank]
            is_sum = any(
                math.isclose(own, volume, rel_tol=_ROUNDING) for own in (max(totals), sum(totals))
            )
            is_spare = is_sum and count > (0 if named else 1)
            if named and count and not is_sum:
                line, at, label, _ = named[0]
                raise source.error(
                    line,
                    f"{fields.name(at)} is {label!r:.40}, but the pair's other rows add up to "
                    f"something else; take the totals with {fields.to_choose(at, label)}, the parts "
                    f"with {fields.to_choose(at, label, '!=')}, or both with {fields.to_ignore(at)}",
                )
            for each in held:
                if is_spare and (each.label or not named):
                    source.account.leave_out("totals", each.line)
                else:
                    yield *place, each.volume
