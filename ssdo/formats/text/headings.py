"""What a column or an attribute holds, from the names that people give it."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from ssdo.formats.text.units import BIT_RATE, split_unit, unit_named
from ssdo.formats.text.words import HEADING, RARE, USUAL
from ssdo.model.origin import Unit

_USUAL = {word: role for role, words in vars(USUAL).items() for word in words}
_RARE = {word: role for role, words in vars(RARE).items() for word in words}
# A share, a price or a sampling rate is no traffic, whatever else its heading says.
_NO_AMOUNT = re.compile(
    r"[%$€£¥]|\b(percent(age)?|pct|share|fraction|price|currency|tariff|fee|revenue|usd|eur|gbp|chf|jpy"
    r"|dollars?|euros?|sampling|samples? rate|utili[sz]ation(?! *[(\[]? *[kmgt]?b))\b"
)
_PERCENTILE = re.compile(r"9[059](\.9+)?(th)? ?(%(ile)?|pct)")  # a statistic, and no share
_JOINED = re.compile(  # as in "operstatus" and "numlinks"
    r"(?<=[a-z]{2})(?=(status|state|speed|count|capacity|bandwidth|traffic|units?)$)"
    r"|(?<=^if)(?=name|index|oper|admin|high)|(?<=^num)(?=[a-z]+s$)(?!ber)|(?<=^is)(?=active|up)"
    r"|(?<=^local)(?=port|int)|(?<=^remote)(?=port|int)"
)


class Meaning(NamedTuple):
    """Of several columns with one `role`, that of the highest `rank` has it.

    The rank is 1 for a rare heading, 2 for a usual one, and more for the role's own name.
    """

    role: str | None
    rank: int
    words: frozenset[str]
    unit: Unit | None


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Meaning:
    """Return what a heading stands for, whatever its case, unit and spacing.

    >>> [meaning_of(text).role for text in ("Z End", "src_id", "Capacity (Gb/s)", "flow_id")]
    ['target', 'source', 'capacity', None]
    """
    stem, unit = split_unit(heading)
    words = re.findall(r"[^\W\d_]+|\d+", stem.casefold())
    role, rank = _role(words)
    if unit and role is None and not HEADING.descriptive & {*words} - {"flow"}:
        role, rank = "demand", 2 if {*words} <= HEADING.padding and "packet" not in unit.kind else 1
    if "".join(words) == "linkspeedraw":  # the Topology Zoo's
        rank, unit = 4, BIT_RATE
    if "".join(words) == "ifhighspeed":  # SNMP's
        role, rank, unit = "capacity", 0, unit or unit_named("Mbit/s")
    if role in ("capacity", "demand") and is_no_amount(heading):
        role, rank = None, 0
    rank += heading.strip().casefold() == role
    return Meaning(role, rank, frozenset(words), unit)


@lru_cache(maxsize=4096)
def words_of(heading: str) -> tuple[str, ...]:
    """Return a heading's words in order, without its unit. A remark in brackets is part of it.

    >>> words_of("ifOperStatus"), words_of("Speed (per port, Gbps)"), words_of("numlinks")
    (('if', 'oper', 'status'), ('speed', 'per', 'port'), ('num', 'links'))
    """
    stem = split_unit(re.sub(r"[()\[\]]", " ", heading[:200]))[0]
    words = re.findall(r"[^\W\d_]+|\d+", stem.casefold())
    return tuple(part for word in words for part in _JOINED.sub(" ", word).split())


def is_no_amount(heading: str) -> bool:
    spaced = re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", heading[:200]).casefold()
    return bool(_NO_AMOUNT.search(_PERCENTILE.sub("", spaced)))


def role_of(heading: str) -> str | None:
    return meaning_of(heading).role


def clearest(headings: Iterable[str]) -> list[str]:
    """Return those of the highest rank. More than one is a tie."""
    listed = list(headings)
    best = max((meaning_of(heading).rank for heading in listed), default=0)
    return [heading for heading in listed if meaning_of(heading).rank == best]


def _role(words: list[str]) -> tuple[str | None, int]:
    joined = "".join(words)
    for whole in (joined, re.sub(r"^(node|link)|(node|end)$", "", joined)):
        if whole in _USUAL:
            return _USUAL[whole], 3 if _USUAL[whole] == joined else 2
        if whole in _RARE:
            return _RARE[whole], 1
    if joined in ("node", "router", "device", "switch"):  # beside "neighbor"
        return "source", 0
    kept = {*words} - HEADING.padding
    usual = {_USUAL[word] for word in kept if word in _USUAL}
    if "unit" in usual:
        return "unit", 2
    if (end := _end(kept))[0]:
        return end
    rest = {word for word in kept if word not in _USUAL}
    if (
        usual <= {"time"}
        and (usual or rest & HEADING.starts)
        and rest <= HEADING.time_padding | HEADING.starts
    ):
        return "time", 2 if rest <= {"s", "sec", "seconds", "utc"} else 1
    if len(usual) != 1:
        return None, 0
    role = usual.pop()
    if rest <= {"snapshot": HEADING.end_padding, "demand": {"flow"}}.get(role, set()):
        return role, 2
    if (role == "capacity" and rest <= HEADING.capacity_padding) or (
        role == "demand" and not rest & HEADING.descriptive
    ):
        return role, 1
    return None, 0


def _end(words: set[str]) -> tuple[str | None, int]:
    for padding, rank in (
        (HEADING.end_padding, 2),
        (HEADING.end_padding | HEADING.rare_end_padding, 1),
    ):
        roles = {_USUAL.get(word) or _RARE.get(word) for word in words - padding}
        if roles in ({"source"}, {"target"}):
            return roles.pop(), rank if words & _USUAL.keys() else 1
    return None, 0


def circuit_rank(heading: str) -> int:
    """Return 2 if a column names a circuit, 1 if it might, as "id" does, and otherwise 0."""
    words = meaning_of(heading).words
    if rest := words - HEADING.naming:
        return 2 * (
            rest <= HEADING.circuits | HEADING.links and bool(rest & HEADING.circuits)
        ) or int(rest <= HEADING.links)
    return int(bool(words))


def mentions(heading: str, role: str) -> bool:
    """Say whether any word of a heading has `role`, as in "spare capacity"."""
    return any(_USUAL.get(word) == role for word in meaning_of(heading).words)


def is_unit_of(heading: str, *roles: str) -> bool:
    """Say whether a column gives the units of an amount, as "unit" and "bw_unit" do."""
    meaning = meaning_of(heading)
    others = {_USUAL.get(word) for word in meaning.words - HEADING.padding} - {"unit"}
    return meaning.role == "unit" and others <= {*roles}
