"""When two spellings are the same name, and when a name is a number."""

import csv
import re
import unicodedata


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


def listed(text: str) -> list[str]:
    """Return the items of a flag's list. One that holds a comma has double quotes round it.

    >>> listed('Rome, "Paris, TX"')
    ['Rome', 'Paris, TX']
    """
    return next(csv.reader([tidy(text)], skipinitialspace=True)) or [""]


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
