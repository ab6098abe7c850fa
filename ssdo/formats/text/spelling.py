"""When two spellings are the same name, and when a name is a number."""

import re
import unicodedata
from collections.abc import Container, Iterator, Sequence

_MOST_COMMAS = 4  # in one name


def tidy(text: str) -> str:
    """Return `text` without the differences that nobody can see."""
    if text.isascii():
        return " ".join(text.split())
    return " ".join(unicodedata.normalize("NFC", text).replace("\u200b", "").split())


def is_integer(text: str) -> bool:
    """Say whether `text` is an integer as a program would write it. `007` is a name."""
    return bool(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text))


def loosely(name: str) -> str:
    """Return what is left of a name without its case, letter width and closing full stop."""
    name = name if name.isascii() else unicodedata.normalize("NFKC", name)
    return whole_number(name) or name.casefold().rstrip(".")


def comma_runs(pieces: Sequence[str]) -> Iterator[str]:
    """Yield what the `pieces` of a list may be, where a name can hold commas too."""
    for start in range(len(pieces)):
        for stop in range(start + 1, min(start + _MOST_COMMAS + 1, len(pieces)) + 1):
            run = ",".join(pieces[start:stop])
            if stop == start + 1 or not whole_number(run):  # 1,0 is two values, and not 1.0
                yield run


def rejoined(pieces: Sequence[str], known: Container[str]) -> Iterator[str]:
    """Yield the names in that list: the longest of its `comma_runs` that are known, or a piece.

    >>> [*rejoined("Paris, TX,Rome,Oslo".split(","), {"Paris", "Paris, TX", "Rome"})]
    ['Paris, TX', 'Rome', 'Oslo']
    """
    start = 0
    while start < len(pieces):
        stops = range(min(start + _MOST_COMMAS + 1, len(pieces)), start, -1)
        stop = next((at for at in stops if ",".join(pieces[start:at]) in known), start + 1)
        yield ",".join(pieces[start:stop])
        start = stop


def without_domain(name: str) -> list[str]:
    """Return what a host's name may be shortened to, the longest first.

    >>> without_domain("cr1.ams.example"), without_domain("10.0.0.1"), without_domain("St. Louis")
    (['cr1.ams', 'cr1'], [], [])
    """
    if len(name) > 253 or not re.fullmatch(r"[\w.-]+\.[^\W\d_]{2,}", name):
        return []
    return [name[:at] for at in range(len(name) - 1, 0, -1) if name[at] == "."]


def whole_number(text: str) -> str | None:
    """Return "7" for "7", and for "7.0" and "7e+00" as a program writes it among decimals."""
    if is_integer(text):
        return text
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,14})([.,]0+|([.,][0-9]+)?[eE]\+[0-9]{2})", text):
        value = float(text.replace(",", "."))
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else None
    return None
