"""A row's capacity or demand, from its own column and from those that bear on it."""

import math
import re
from collections.abc import Callable, Iterable

from ssdo.errors import InputError
from ssdo.formats.text import neighbours
from ssdo.formats.text.amounts import Amounts, unit_in_cell
from ssdo.formats.text.fields import Cells, Fields, Key, Terms
from ssdo.formats.text.headings import meaning_of, words_of
from ssdo.formats.text.neighbours import Bearing
from ssdo.formats.text.numerals import Numerals, readings
from ssdo.formats.text.units import BIT_RATE, split_amount, unit_named
from ssdo.model.origin import Unit

_SAME = 0.01  # Amounts this close are one, as OC-192 and 10G are.
_ONE_IN = re.compile(r"1 ?(?:[:/]|in|out of) ?(.+)", re.IGNORECASE)
_FULL_GAUGE = 2**32 - 1  # SNMP's ifSpeed on anything faster
_LEAST_IF_SPEED = 1e6  # A column whose largest is less was not filled in bit/s.


class Measure:
    """Reads the sum of products `terms`, and refuses a row if a free column would change it.

    `rows` gives a fresh pass over the rows. If the user `has_named` the terms, other amounts are
    no cause for doubt.
    """

    def __init__(
        self,
        fields: Fields,
        terms: Terms,
        amounts: Amounts,
        numerals: Numerals,
        rows: Callable[[], Iterable[Cells]],
        has_named: bool,
    ) -> None:
        self._fields, self._amounts, self._numerals, self._rows = fields, amounts, numerals, rows
        self._terms = [sorted(term, key=self._is_factor) for term in terms]
        self._key = self._terms[0][0]
        heading = fields.heading(self._key)
        self._units = {term[0]: self._units_of(term[0]) for term in self._terms}
        used = {key for term in terms for key in term}
        free = {key: fields.headings[key] for key in fields.free() if key not in used}
        amount = fields.side.amount
        self._factors = [key for key in free if neighbours.is_factor(free[key], heading, amount)]
        self._rivals = {
            key: kind
            for key, other in free.items()
            if not has_named and (kind := neighbours.rival_kind(other, heading, amount))
        }
        self.way_back: Key | None = None  # a column that gives it another capacity

    def _is_factor(self, key: Key) -> bool:
        meaning = meaning_of(self._fields.heading(key))
        return not (meaning.unit or meaning.role in ("capacity", "demand"))

    def _units_of(self, key: Key) -> tuple[Unit | None, Key | None]:
        """Return the unit that an amount's heading gives it, and its column of units, if any."""
        fields, heading = self._fields, self._fields.heading(key)
        is_given, unit = getattr(fields.choices, fields.side.unit), meaning_of(heading).unit
        if not unit and words_of(heading) == ("if", "speed"):
            speeds = (value for cells in self._rows() for value in readings(cells(key)).values())
            unit = BIT_RATE if max(speeds, default=math.inf) >= _LEAST_IF_SPEED else None
        for column in neighbours.unit_columns(fields, key):
            said = {cells(column) for cells in self._rows() if cells(key)}
            if not self._are_ours(
                said - {""}, neighbours.may_serve_another(fields, column, key), unit
            ):
                continue
            units = {each and each[:2] for each in map(unit_in_cell, said)}
            if is_given and len(units) == 1:  # Units that differ by row are part of their numbers.
                break
            if unit and not is_given and units - {None, unit[:2]}:
                raise InputError(
                    f"{fields.name(key)} and {fields.name(column)} give different units; say "
                    f"which with --{fields.side.amount}-unit, or {fields.to_ignore(column)}"
                )
            fields.use(column, "units")
            return None if is_given else unit, column
        return None if is_given else unit, None

    @staticmethod
    def _are_ours(cells: set[str], is_shared: bool, headed: Unit | None) -> bool:
        """Say whether a column's `cells` are the amount's units, unlike km, or a port's number."""
        if any(map(unit_named, cells)):
            return not (headed and is_shared)
        return not (headed or is_shared or all(map(readings, cells)))

    def read(self, cells: Cells) -> float:
        """Return a row's amount, or NaN if it has none."""
        total = math.nan
        for key, *factors in self._terms:
            if text := cells(key):
                unit, column = self._units[key]
                unit = unit if column is None else unit_in_cell(cells(column)) or unit
                value = self._amounts.read(text, self._numerals, unit)
                if value == _FULL_GAUGE and unit is BIT_RATE:
                    raise InputError(
                        f"{self._fields.name(key)} is at its limit, so the true speed is unknown; "
                        "export ifHighSpeed, and name it with --capacity-column"
                    )
                for factor in factors if value else ():
                    value *= self._factor(factor, cells(factor))
                total = value if math.isnan(total) else total + value
        for key in self._factors if total else ():
            self._require_no_factor(key, cells(key))
        for key in (key for key in self._rivals if _amount(cells(key))):
            self._require_no_rival(key, cells(key), total)
        return total

    def _factor(self, key: Key, text: str) -> float:
        """Return what a cell multiplies by. A sampling rate may be 1000, 1:1000 or 0.001."""
        ratio = _ONE_IN.fullmatch(text)
        value = self._numerals.read(ratio[1] if ratio else text, f"{self._fields.name(key)} of")
        if not 0 <= value < math.inf:
            raise InputError(f"{self._fields.name(key)} is {text!r:.40}; give zero or more")
        if value < 1 and neighbours.is_sampling(self._fields.headings[key]):
            return 1 / value if value else 1.0  # Collectors write 0 for a flow that is not sampled.
        return value

    def _require_no_factor(self, key: Key, text: str) -> None:
        fields = self._fields
        if (readings(text) or _ONE_IN.fullmatch(text)) and self._factor(key, text) != 1:
            product = fields.as_flag(fields.side.column, "{}*{}", self._key, key)
            raise InputError(
                f"{fields.name(key)} is {text:.20}, and {fields.name(self._key)} may or may not "
                f"allow for it; multiply with {product}, or else say {fields.to_ignore(key)}"
            )

    def _require_no_rival(self, key: Key, text: str, total: float) -> None:
        fields, kind = self._fields, self._rivals[key]
        if kind != Bearing.PART and self._is(total, key, text):
            return
        if kind == Bearing.BACK:
            self.way_back = key
            return
        choice, both = fields.side.column, (self._key, key)
        raise InputError(
            f"{fields.name(self._key)} and {fields.name(key)} could each be the "
            f"{fields.side.amount}, or parts of it; choose, as in "
            f"{fields.as_flag(choice, '{}', self._key)}, or add them with "
            + fields.as_flag(choice, "{}+{}", *both)
        )

    def _is(self, amount: float, key: Key, text: str) -> bool:
        """Say whether a cell is `amount`, perhaps in a unit that one of the two does not show."""
        (number, theirs), ours = split_amount(text), self._amounts.unit
        other = self._numerals.read(number, self._fields.side.amount)
        theirs = theirs or meaning_of(self._fields.headings[key]).unit
        scales = [theirs.size / ours.size] if ours and theirs else [1e3**x for x in range(-3, 4)]
        return any(math.isclose(other * scale, amount, rel_tol=_SAME) for scale in scales)


def _amount(text: str) -> bool:
    """Say whether a cell holds an amount above zero."""
    return any(value > 0 for value in readings(split_amount(text)[0]).values())
