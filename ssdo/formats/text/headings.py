"""What a column or an attribute holds, from the names that people give it."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from ssdo.formats.text.units import BIT_RATE, split_unit, unit_named
from ssdo.origin import Unit


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _roles(**synonyms: str) -> dict[str, str]:
    return {word: role for role, words in synonyms.items() for word in words.split()}


_USUAL = _roles(
    source="source src origin orig ingress sender headend",
    target="target dst dest destination egress sink receiver tailend",
    capacity="capacity cap bandwidth bw speed linkspeedraw",
    demand="demand demands traffic volume value amount size load rate",
    time="time timestamp ts datetime date epoch",
    snapshot="snapshot step",
    unit="unit units uom linkspeedunits",
)
# These count only where no column has a usual name.
_RARE = _roles(
    source="from tail start s u a i o 1 local near",
    target="to head end d v b j z 2 remote far peer neighbor neighbour",
    capacity="linerate datarate bitrate",
    demand="flow",
)
_PADDING = vocabulary("node router switch rack tor pod site link in")
_END_PADDING = vocabulary("id name")
_RARE_END_PADDING = vocabulary(
    "end side point endpoint ip addr address host hostname device pop city location loc as asn"
)
_CAPACITY_PADDING = vocabulary(
    "max maximum total installed nominal port interface if circuit line per each"
)
_TIME_PADDING = vocabulary(
    "first event flow sample measurement record unix utc local bin interval window slot period "
    "of day at s sec secs seconds ms millis us ns min"
)
_STARTS = vocabulary("start begin seen stamp")
# A column with one of these words describes its row, and is neither an amount nor a time.
DESCRIPTIVE = vocabulary(
    "id uid no nr num number index idx key name label tag type kind class cos qos dscp tos color "
    "colour priority prio service app application protocol proto port sport dport vlan vpn vrf "
    "customer tenant owner lsp tunnel path route flow flows note notes comment comments remark "
    "remarks description status cost weight metric delay latency rtt jitter loss hops distance "
    "length duration count created updated modified installed install expires expiry due "
    "category group tier sla user client team project department provider domain region zone ref "
    "info text memo desc flags ttl"
)
# A date under one of these is that of its row's own life, and not of a snapshot.
HISTORY = vocabulary(
    "created updated modified changed installed install installation built commissioned activated "
    "activation rfs expires expiry due contract renewal"
)
COUNTERS = vocabulary("id index idx no nr num number")
_CIRCUITS = vocabulary("circuit circuits ckt cct circuitid")
_LINKS = vocabulary("link edge cable linkid interface member")
_NAMING = vocabulary("id name label key no nr number ref")
BANDWIDTH = vocabulary("bandwidth bw throughput datarate bitrate")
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
    if unit and role is None and not DESCRIPTIVE & {*words} - {"flow"}:
        role, rank = "demand", 2 if {*words} <= _PADDING and "packet" not in unit.kind else 1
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
    kept = {*words} - _PADDING
    usual = {_USUAL[word] for word in kept if word in _USUAL}
    if "unit" in usual:
        return "unit", 2
    if (end := _end(kept))[0]:
        return end
    rest = {word for word in kept if word not in _USUAL}
    if usual <= {"time"} and (usual or rest & _STARTS) and rest <= _TIME_PADDING | _STARTS:
        return "time", 2 if rest <= {"s", "sec", "seconds", "utc"} else 1
    if len(usual) != 1:
        return None, 0
    role = usual.pop()
    if rest <= {"snapshot": _END_PADDING, "demand": {"flow"}}.get(role, set()):
        return role, 2
    if (role == "capacity" and rest <= _CAPACITY_PADDING) or (
        role == "demand" and not rest & DESCRIPTIVE
    ):
        return role, 1
    return None, 0


def _end(words: set[str]) -> tuple[str | None, int]:
    for padding, rank in ((_END_PADDING, 2), (_END_PADDING | _RARE_END_PADDING, 1)):
        roles = {_USUAL.get(word) or _RARE.get(word) for word in words - padding}
        if roles in ({"source"}, {"target"}):
            return roles.pop(), rank if words & _USUAL.keys() else 1
    return None, 0


def circuit_rank(heading: str) -> int:
    """Return 2 if a column names a circuit, 1 if it might, as "id" does, and otherwise 0."""
    words = meaning_of(heading).words
    if rest := words - _NAMING:
        return 2 * (rest <= _CIRCUITS | _LINKS and bool(rest & _CIRCUITS)) or int(rest <= _LINKS)
    return int(bool(words))


def mentions(heading: str, role: str) -> bool:
    """Say whether any word of a heading has `role`, as in "spare capacity"."""
    return any(_USUAL.get(word) == role for word in meaning_of(heading).words)


def is_unit_of(heading: str, *roles: str) -> bool:
    """Say whether a column gives the units of an amount, as "unit" and "bw_unit" do."""
    meaning = meaning_of(heading)
    others = {_USUAL.get(word) for word in meaning.words - _PADDING} - {"unit"}
    return meaning.role == "unit" and others <= {*roles}
