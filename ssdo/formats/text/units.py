"""Units of traffic and of time, as they stand in a heading or a cell."""

import re
from functools import lru_cache

from ssdo.model.origin import Unit

RATE, VOLUME = "bit/s", "bit"
SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "days": 86400.0}

_PREFIXES = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}
_UNIT = (
    r"(?:(?P<prefix>kilo|mega|giga|tera|[kmgt])(?P<binary>i)?[ -]?)?"
    r"(?P<base>bits?|bytes?|octets?|packets?|pkts?|p(?=ps)|b)"
    r"(?P<second>ps|[ _]?(?:/|per)[ _]?s(?:ec(?:ond)?)?|(?:(?<=bit)|(?<=bits))[ _]s)?"
)
_WHOLE = re.compile(_UNIT, re.IGNORECASE)
_WITHIN = re.compile(rf"(?<![^\W\d_]){_UNIT}(?![^\W\d_])", re.IGNORECASE)
_SHORTHAND = re.compile(r"([kmgt])(?:e|be|ig|igs|ige)?", re.IGNORECASE)  # 10G, 100GE
_MULTIPLE = re.compile(r"(?:x ?)?(10{0,12}) ?(\D+)")
_OPTICAL = re.compile(r"(oc|stm)[ -]?([0-9]{1,4})c?", re.IGNORECASE)
_OPTICAL_STEP = {"oc": 51.84e6, "stm": 155.52e6}


BIT_RATE = Unit(RATE, 1.0, "bit/s")


@lru_cache(maxsize=256)
def unit_named(text: str) -> Unit | None:
    """Return the unit that `text` names. `Gb` and `G` are the trade's shorthand for Gbit/s.

    >>> [unit_named(text)[:2] for text in ("Gb/s", "MBps", "kB", "100 Mbps")]
    [('bit/s', 1000000000.0), ('bit/s', 8000000.0), ('bit', 8000.0), ('bit/s', 100000000.0)]
    """
    text = text.strip(" ()[]").removeprefix("in ")
    if match := _WHOLE.fullmatch(text):
        return _unit(match)
    if match := _SHORTHAND.fullmatch(text):
        return Unit(RATE, 1000.0 ** _PREFIXES[match[1].lower()], f"{match[1].upper()}bit/s")
    if (match := _MULTIPLE.fullmatch(text)) and (unit := unit_named(match[2])):
        return Unit(unit.kind, int(match[1]) * unit.size, text)
    return None


def chosen_unit(given: str | None, stated: Unit | None) -> Unit | None:
    """Return the unit that the user has `given`, or else the one that the file has `stated`."""
    return unit_named(given) if given else stated


def _unit(match: re.Match[str]) -> Unit:
    prefix, base, second = match["prefix"] or "", match["base"], match["second"] or ""
    size = (1024.0 if match["binary"] else 1000.0) ** _PREFIXES[prefix[:1].lower()]
    if base[0] in "pP":
        return Unit("packet/s" if second else "packet", size, match[0])
    in_bytes = base.lower().startswith(("by", "o"))
    if base in "bB":
        # Only the letter's case tells bits from bytes, and a heading in one case has lost it.
        lost = match[0].isupper() if second else match[0].islower()
        if lost and second.lower() != "ps":
            return Unit(f"bits or bytes{' a second' * bool(second)}", size, match[0])
        in_bytes = base == "B" and not lost
    is_rate = second or (prefix and not in_bytes)
    return Unit(RATE if is_rate else VOLUME, size * (8 if in_bytes else 1), match[0])


def split_unit(heading: str) -> tuple[str, Unit | None]:
    """Return a heading without its unit or any remark in brackets, and the unit.

    >>> [(stem, unit.name) for stem, unit in map(split_unit, ("Demand (Mb/s)", "bwGbps"))]
    [('Demand', 'Mb/s'), ('bw', 'Gbps')]
    """
    heading = re.sub(r"(?:(?<=[a-z]{2})|(?<=In))(?=[A-Z])", " ", heading[:200])
    stem, *rest = re.split(r"[(\[]", heading, maxsplit=1)
    remark = "".join(rest)
    unit = unit_named(remark) or next(iter(_units_within(remark).values()), None)
    for span, inner in reversed(_units_within(stem).items()):
        stem, unit = f"{stem[: span[0]]} {stem[span[1] :]}", unit or inner
    return stem.strip(), unit


def _units_within(text: str) -> dict[tuple[int, int], Unit]:
    # A lone b is more likely a link's far end than a bit.
    return {match.span(): _unit(match) for match in _WITHIN.finditer(text) if len(match[0]) > 1}


def rates_mentioned(title: str) -> set[Unit]:
    """Return the rates in a title such as "Traffic in Mbps". "100 Gbps core" names no unit."""
    found = _units_within(title := title[:500]).items()
    return {
        unit
        for (start, stop), unit in found
        if unit.kind == RATE and stop - start > 2 and not title[:start].rstrip(" -")[-1:].isdigit()
    }


def split_amount(cell: str) -> tuple[str, Unit | None]:
    """Return the number in a cell and the unit that follows it, if one does.

    >>> [(number, unit.size) for number, unit in map(split_amount, ("2.5 Gb/s", "OC-3"))]
    [('2.5', 1000000000.0), ('3', 51840000.0)]
    """
    match = cell[-1:].isalpha() and re.fullmatch(r"(.{0,40}[0-9.])\s*(\D{1,24})", cell)
    if match and (unit := unit_named(match[2])):
        return match[1], unit
    if cell[:1].isalpha() and (match := _OPTICAL.fullmatch(cell)):
        return match[2], Unit(RATE, _OPTICAL_STEP[match[1].lower()], f"{match[1]}-1")
    return cell, None
