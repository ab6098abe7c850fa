"""Bring the capacities or the demands of one file into one unit."""

import math

from ssdo.errors import InputError
from ssdo.formats.text.headings import is_no_amount
from ssdo.formats.text.numerals import Numerals, Scaled, Share, readings
from ssdo.formats.text.units import chosen_unit, split_amount, unit_named
from ssdo.model.origin import Unit

# Beside rates that spell their units, a bare number is bit/s only from this share of them up.
# Any larger unit would then overload them tenfold; below it, several units could be meant.
LEAST_SHARE = 0.01


class Amounts:
    """Reads numbers into the unit that is `given` or `stated`, or else that of the first with any.

    They are `spelled` if they bring their own units, so that a bare number beside them, in
    this file or another, has no obvious one.
    """

    def __init__(self, what: str, given: str | None, stated: Unit | None) -> None:
        self.unit, self.spelled = chosen_unit(given, stated), False
        self._what, self._declared, self._is_given, self._bare = what, self.unit, bool(given), ""

    def read(self, text: str, numerals: Numerals, beside: Unit | None = None) -> float:
        """Return a cell's amount. `beside` is the unit that its row gives it."""
        number, own = split_amount(text)
        value = _checked(numerals.read(number, self._what), text, self._what)
        unit = own or beside or self._declared
        if value in (0, math.inf):
            return value
        if isinstance(text, Share | Scaled) and not self._is_given:
            self._require_plain(text, unit)
        if unit is None:
            self._bare = text
        else:
            self.unit = self.unit or unit
            if unit.kind != self.unit.kind:
                raise InputError(
                    f"the {self._what} {text!r:.40} is in {unit.name:.20}, which does not convert "
                    f"to the {self.unit.name:.20} of the others; give them all in one unit"
                )
            self.spelled |= not self._declared and (bool(own) or unit.size != self.unit.size)
            value = value * unit.size / self.unit.size if unit != self.unit else value
        if self._bare and self.unit and (self.spelled or self.unit.size != 1):
            raise InputError(
                f"the {self._what} {self._bare!r:.40} has no unit, and others have one; add it, "
                f"or give it with --{self._what}-unit"
            )
        return value

    def _require_plain(self, text: str, unit: Unit | None) -> None:
        """Refuse a number that its workbook shows as something else."""
        shown = "as a percentage or a price"
        if isinstance(text, Scaled):
            if not unit or unit.size == 1:
                return
            shown = f"in thousands or more, so either figure could be in {unit.name:.20}"
        raise InputError(
            f"the {self._what} {text:.40} is shown {shown}; name another column with "
            f"--{self._what}-column, or give the stored numbers' unit with --{self._what}-unit"
        )


def bare_demand(text: str, numerals: Numerals) -> float:
    """Return a demand in a format that has no units."""
    return _checked(numerals.read(text, "value"), text, "demand")


def _checked(value: float, text: str, what: str) -> float:
    if not value >= 0 or (value == math.inf and what == "demand"):
        kind = "negative" if value < 0 else "not finite"
        raise InputError(f"the {what} {text!r:.40} is {kind}; give a number, zero or more")
    return value


def unit_in_cell(text: str) -> Unit | None:
    """Return the unit in a column of units. One that is unknown converts only to itself."""
    if text and not unit_named(text) and is_no_amount(text):
        raise InputError(f"the unit {text!r:.40} is that of a share or a price; give the traffic")
    return (unit_named(text) or Unit(text.casefold(), 1.0, text)) if text else None


def is_amount(cell: str) -> bool:
    return bool(readings(split_amount(cell)[0]))
