"""The weights and the names that links have beside their capacity."""

from collections.abc import Container, Sequence
from typing import Any

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.formats.listing.entries import Entry, is_real
from ssdo.formats.text.headings import circuit_rank
from ssdo.formats.text.numerals import Numerals, readings
from ssdo.formats.text.spelling import tidy


def keys_of(links: Sequence[Entry]) -> list[str]:
    return list(dict.fromkeys(key for link in links for key in link.attributes))


def weights_of(
    links: Sequence[Entry], taken: Container[str], numerals: Numerals | None
) -> tuple[dict[str, FloatArray], tuple[str, ...]]:
    """Return the attributes that are a number on every link, and those that are on some only.

    Text counts as a number only if there are `numerals` to read it.
    """
    numbers: dict[str, list[float]] = {}
    for link in links:
        for key, value in link.attributes.items():
            if key not in taken and (number := _number(value, numerals)) < 1e300:
                numbers.setdefault(key, []).append(number)
    whole = {key: np.array(each) for key, each in numbers.items() if len(each) == len(links)}
    return whole, tuple(key for key in numbers if key not in whole)


def _number(value: Any, numerals: Numerals | None) -> float:
    if numerals and isinstance(value, str) and readings(value):
        try:
            value = numerals.read(value, "weight")
        except InputError:
            return np.inf
    return float(value) if is_real(value) else np.inf


def circuit_names(links: Sequence[Entry]) -> list[str]:
    key = max(filter(circuit_rank, keys_of(links)), key=circuit_rank, default="")
    given = (link.attributes.get(key, link.name) for link in links)
    return ["" if name is None else tidy(str(name)) for name in given]
