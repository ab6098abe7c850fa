"""The weights and the names that links have beside their capacity."""

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import Any

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.errors import InputError
from ssdo.formats.listing.entries import Entry, is_real
from ssdo.formats.listing.naming import Listed, Naming, is_port, short_port
from ssdo.formats.listing.unused import is_label
from ssdo.formats.text.account import some
from ssdo.formats.text.fields import Fields
from ssdo.formats.text.headings import circuit_rank, role_of, words_of
from ssdo.formats.text.numerals import Numerals, readings
from ssdo.formats.text.spelling import tidy
from ssdo.formats.text.words import AMOUNT
from ssdo.model.origin import Port, metric_rank

_FORWARD = ("forward", "fwd", "ab", "az")


def keys_of(links: Sequence[Entry]) -> list[str]:
    return list(dict.fromkeys(key for link in links for key in link.attributes))


def numbers_of(
    links: Sequence[Entry], taken: Container[str], numerals: Numerals | None
) -> dict[str, FloatArray]:
    """Return the attributes that are a number on some link, with NaN for the other links.

    Text counts as a number only if there are `numerals` to read it.
    """
    numbers = defaultdict[str, FloatArray](lambda: np.full(len(links), np.nan))
    for place, link in enumerate(links):
        for key, value in link.attributes.items():
            if key not in taken and (number := _number(value, numerals)) < 1e300:
                numbers[key][place] = number
    return dict(numbers)


def _number(value: Any, numerals: Numerals | None) -> float:
    if numerals and isinstance(value, str) and readings(value):
        try:
            value = numerals.read(value, "weight")
        except InputError:
            return np.inf
    return float(value) if is_real(value) else np.inf


def both_ways(
    numbers: dict[str, FloatArray], two_way: IntArray, fields: Fields
) -> dict[str, FloatArray]:
    """Return the `numbers` of the listed links, and then those of the ways back.

    Beside "metric" or "metric_ab", a column such as "reverse_metric" or "metric_ba" has the way
    back's. Where that is empty, both ways are alike.
    """
    headings = {fields.spare_name(key): fields.heading(key) for key in fields.free()}
    ends = (key for key, job in fields.jobs.items() if job in ("source", "target"))
    of_ends = {word for key in ends for word in words_of(fields.heading(key))}
    ways = {x: _way(headings[x], of_ends) for x in numbers if x in headings and len(two_way)}
    found = {key: np.append(values, values[two_way]) for key, values in numbers.items()}
    for key, (stem, is_back) in ways.items():
        backs = [other for other, way in ways.items() if way == (stem, True)]
        if metric_rank(stem) and not backs:  # as "reverse_cost" is beside "igp_metric"
            lone = (
                x for x, (own, is_b) in ways.items() if is_b and (own, False) not in ways.values()
            )
            backs = [other for other in lone if metric_rank(ways[other][0])]
        if is_back or not (backs and stem) or is_label(headings[key]):
            continue
        if len(backs) > 1:
            cure = "leave all but one out with --link-ignore"
            raise InputError(f"{some(backs)} could each be the way back's {stem!r:.40}; {cure}")
        back = np.where(np.isnan(numbers[backs[0]]), numbers[key], numbers[backs[0]])
        found[key] = np.append(numbers[key], back[two_way])
        found.pop(backs[0], None)
        fields.account.use(backs[0], f"the way back's {stem!r:.40}")
        if " ".join(words_of(headings[key])) != stem and stem not in numbers:
            found[stem] = found[key]
            fields.account.use(key, f"{stem!r:.40}")
    return found


def _way(heading: str, of_ends: Container[str]) -> tuple[str, bool]:
    """Return a heading without its words for a direction, and whether that is the way back.

    A 1 or a 2 is such a word only if the ends' own headings have it.
    """
    words = words_of(heading)
    ends = {
        x for x in words if role_of(x) in ("source", "target") and (x.isalpha() or x in of_ends)
    }
    marks = [word for word in words if word in AMOUNT.back or word in _FORWARD or word in ends]
    is_back = any(word in AMOUNT.back or role_of(word) == "target" for word in marks[:1])
    return " ".join(word for word in words if word not in marks), is_back


def circuits_of(fields: Fields, links: Sequence[Listed]) -> tuple[list[str], tuple[Port, ...]]:
    """Return each link's name, which failing a better is that of its port, and all the ports."""
    entries = [link.entry for link in links]
    key = max(filter(circuit_rank, keys_of(entries)), key=circuit_rank, default="")
    given = (entry.attributes.get(key, entry.name) for entry in entries)
    names, ports = ["" if name is None else tidy(str(name)) for name in given], list[Port]()
    if not any(map(is_port, fields.headings.values())):
        return names, ()
    naming = Naming(fields, links)
    for place, link in enumerate(links):
        for end, port in naming.ports_of(link):
            names[place] = names[place] or tidy(port)
            ports.append(Port(link.ends[end], short_port(port), link.ends[1 - end], names[place]))
    return names, tuple(ports)
