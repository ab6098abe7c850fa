"""What a workbook's number format shows of a number: its unit, its scale, or that it is a share."""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

from ssdo.formats.text.numerals import Scaled, Share
from ssdo.formats.text.table import as_cell
from ssdo.formats.text.units import unit_named

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|General|.', re.DOTALL | re.IGNORECASE)
_CONDITION = re.compile(r"\[([<>=]{1,2})(-?[0-9.]{1,30}(?:e[+-]?[0-9]{1,3})?)\]", re.IGNORECASE)
_SIGNS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "=": "eq", "<>": "ne"}


class _Section(NamedTuple):
    """The part of a format for some numbers. Each comma after the digits divides by 1,000."""

    condition: tuple[str, float] | None
    commas: int
    text: str
    is_share: bool


def shown(value: float, number_format: str) -> str:
    """Return a number as a cell, with the unit that its format gives it.

    >>> shown(1e10, '0,,," Gbps"').split()[1], float(shown(1e10, '0,,," Gbps"').split()[0])
    ('Gbps', 10.0)
    """
    sections = _sections(number_format[:255])
    section = next((each for each in sections if _holds(each.condition, value)), sections[-1])
    # With a comma, K says only that the number is in thousands.
    is_abbreviated = section.commas == 1 and section.text.lower() == "k"
    if unit_named(section.text) and not is_abbreviated:
        return f"{value / 1000.0**section.commas:.17e} {section.text}"
    if section.is_share:
        return Share(as_cell(value))
    return Scaled(as_cell(value)) if section.commas and not is_abbreviated else as_cell(value)


def _holds(condition: tuple[str, float] | None, value: float) -> bool:
    return condition is None or getattr(operator, condition[0])(value, condition[1])


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [*map(_section, parts)]


def _section(tokens: list[str]) -> _Section:
    conditions = [match for token in tokens if (match := _CONDITION.fullmatch(token))]
    condition = next(((_SIGNS[m[1]], float(m[2])) for m in conditions if m[1] in _SIGNS), None)
    digits = "".join(token for token in tokens if token in "#0?.,")
    commas = sum(map(len, re.findall(r"(?<=[#0?.]),+(?![,#0?])", digits)))
    written = (
        token for token in tokens if token[0] not in "#0?.,_*[" and token.lower() != "general"
    )
    text = "".join(token.strip('"').removeprefix("\\") for token in written).strip()
    is_priced = any(re.match(r"\[\$[^-\]]", token) for token in tokens)
    return _Section(condition, commas, text, is_priced or bool(re.search("[%$€£¥]", text)))
