"""Numbers as people write them: with a decimal point or comma, and with thousands grouped."""

import math
import re
from collections.abc import Callable, Iterable
from functools import cached_property

from ssdo.errors import InputError
from ssdo.formats.text.units import split_amount

_PLAIN = re.compile(r"[+-]?(([0-9]++\.?[0-9]*+|\.[0-9]+)(e[+-]?[0-9]+)?|inf|infinity|nan)", re.I)
_CLEAR = re.compile(r"[0-9]+\.([0-9]{1,2}|[0-9]{4,})(e[+-][0-9]+)?")  # three could be thousands
_AMOUNTS = ("capacity", "demand")
_SPACED = re.compile(r"[+-]?[0-9]{1,3}([ \u00a0\u202f\u2009'’][0-9]{3})+([.,][0-9]*)?")
_SIGNS = {ord("−"): "-", ord("∞"): "inf"} | {0xFF00 + at: chr(32 + at) for at in range(11, 26)}
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?"),
}


class Exact(str):
    """A number that came as one, from a workbook or JSON, and so has only one reading."""


class Share(Exact):
    """A number that a workbook shows as a percentage or a price."""


class Scaled(Exact):
    """A number that a workbook shows in thousands or millions, with no unit."""


class Uncalculated(str):
    """The place of a workbook's cell whose formula no program has worked out."""

    def error(self) -> InputError:
        return InputError(
            f"{self} has a formula and no value; open the workbook in a spreadsheet program, "
            "recalculate it and save it"
        )


def readings(text: str) -> dict[str, float]:
    """Return what `text` means under each decimal mark that makes it a number.

    >>> readings("1,5"), readings("1,500")
    ({',': 1.5}, {'.': 1500.0, ',': 1.5})
    """
    if isinstance(text, Exact) or (text.isascii() and text.isdigit()):
        return dict.fromkeys(".,", float(text))
    text = text.strip() if text.isascii() else text.strip().translate(_SIGNS)
    spaced = bool(_SPACED.fullmatch(text))
    if spaced:
        text = re.sub(r"[^0-9.,+-]", "", text)
    found = {}
    for mark, other in (".,", ",."):
        plain = text.replace(other, "") if _GROUPED[mark].fullmatch(text) else text
        if other not in plain and _PLAIN.fullmatch(plain.replace(mark, ".")):
            found[mark] = float(plain.replace(mark, "."))
    return found


def is_zero(text: str) -> bool:
    return {*readings(text).values()} == {0}


class Numerals:
    """Reads one file's numbers. Its other `cells` decide what `1,500` means, if they can."""

    def __init__(
        self, decimal: str | None, cells: Callable[[], Iterable[str]], usual: str | None = "."
    ) -> None:
        self._decimal, self._cells, self._usual = decimal, cells, usual

    @cached_property
    def _marks(self) -> set[str]:
        marks: set[str] = set()
        for cell in self._cells():
            if ("," in cell or "." in cell) and len(found := readings(split_amount(cell)[0])) == 1:
                marks.update(found)
        return marks

    def read(self, text: str, what: str) -> float:
        """Return the number in `text`, or raise InputError that calls it `what`."""
        if (text.isascii() and text.isdigit()) or (self._decimal != "," and _CLEAR.fullmatch(text)):
            return float(text)
        found = readings(text)
        if self._decimal:
            found = {mark: value for mark, value in found.items() if mark == self._decimal}
        if isinstance(text, Uncalculated):
            raise text.error()
        if not found:
            cure = "write digits" + ", with a unit such as Gbps or none" * (what in _AMOUNTS)
            raise InputError(f"the {what} {text!r:.40} is not a number; {cure}")
        values = list(found.values())
        if values[0] == values[-1] or math.isnan(values[0]):
            return values[0]
        if len(self._marks) == 1:
            return found[next(iter(self._marks))]
        if not self._marks and self._usual and self._usual in text:
            return found[self._usual]
        raise InputError(
            f"the {what} {text!r} is ambiguous: it may be {min(values):g} or {max(values):g}; "
            "name the decimal mark with --decimal"
        )
