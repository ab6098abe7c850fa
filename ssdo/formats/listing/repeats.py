"""Which rows with the same ends are not parallel links, but one link that is listed again."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from ssdo.errors import InputError
from ssdo.formats.listing.entries import Entry
from ssdo.formats.text.fields import Fields, Key
from ssdo.formats.text.headings import (
    COUNTERS,
    HISTORY,
    circuit_rank,
    role_of,
    vocabulary,
    words_of,
)
from ssdo.formats.text.numerals import Numerals, readings
from ssdo.formats.text.states import Complain
from ssdo.formats.text.table import TOTAL
from ssdo.formats.text.times import is_date

_PORTS = vocabulary("port interface intf intrfce int iface if ifname")
_PORT_PADDING = vocabulary("name id index descr no number")
_NEAR = vocabulary("source src from local a 1 near out outgoing tail")
_FAR = vocabulary("target dst dest destination to remote peer neighbor neighbour b z 2 far head")
# These tell apart two links that have one port's name.
_PLACES = vocabulary(
    "slot card module chassis shelf fpc pic device router switch host hostname vlan subinterface "
    "unit channel wavelength lambda lane"
)
_PARENTS = vocabulary(
    "lag bundle parent aggregate aggregator aggregation master trunk bond lacp ae portchannel "
    "channel etherchannel member memberof"
)
_OBSERVERS = vocabulary("lldp cdp fdp edp ndp arp snmp isis is-is ospf bgp bgp-ls")
_OBSERVED = vocabulary("protocol proto discovered discovery method via seen age ttl hold holdtime")
_VIEWS = vocabulary(
    "scenario snapshot version revision year quarter month week day hour period poll polled run "
    "plan horizon"
)
_MEDIUM = re.compile(r"(?i)base|sfp|^[0-9.]+ ?[gm]|^\D*$")  # a kind of port, and not its name
_BUNDLE = re.compile(
    r"(?i)(ae|po|be|bond|lag|trk|port[ -]?channel|bundle([ -]?ether)?|eth-trunk)[ -]?[0-9]+(\.0)?"
)
_BUNDLE_TYPE = re.compile(
    r"(?i)lag|bundle|aggregated?|bond|port[ -]?channel|ieee8023adlag|link aggregation group.*"
)


class Listed(NamedTuple):
    """A link with its place in the file. Its capacity is NaN if it has none, and 0 if it is out."""

    place: int
    entry: Entry
    ends: tuple[Hashable, Hashable]
    is_one_way: bool
    capacity: float


def repeated(fields: Fields, links: Sequence[Listed], complain: Complain) -> set[int]:
    """Return the places of the links that others stand for. Raises InputError where in doubt."""
    groups = _by_ends(links)
    if len(groups) == len(links):
        return set()
    judge, places = _Judge(fields, links, complain), set[int]()
    shared = [group for group in groups if len(group) > 1]
    judge.require_one_view(shared, len(groups))
    for group in shared:
        for rule in judge.seen_again, judge.bundled:
            for link, why in rule([link for link in group if link.place not in places]):
                fields.account.leave_out(why, link.entry.line)
                places.add(link.place)
    return places


def costlier(fields: Fields, links: Sequence[Listed], name: str, numerals: Numerals) -> list[int]:
    """Return the places of the links that a parallel one undercuts in the column `name`."""
    key, places = fields.key(name, "parallel"), []
    for group in (group for group in _by_ends(links) if len(group) > 1):
        weights = [numerals.read(link.entry.cells(key), fields.name(key)) for link in group]
        for link, weight in zip(group, weights, strict=True):
            if weight > min(weights):
                why = f"parallel links of higher {fields.name(key)}"
                fields.account.leave_out(why, link.entry.line)
                places.append(link.place)
    return places


def _by_ends(links: Sequence[Listed]) -> list[list[Listed]]:
    groups = defaultdict[Hashable, list[Listed]](list)
    for link in links:
        groups[link.ends if link.is_one_way else frozenset(link.ends)].append(link)
    return list(groups.values())


def _port(text: str) -> str:
    """Return a port's name in short, so that Gi0/1 is GigabitEthernet0/1."""
    match = re.fullmatch(r"([a-z]{2})[a-z -]*([0-9][0-9/:.]*)", text := text.casefold())
    return match[1] + match[2] if match else text


class _Judge:
    """Sorts the columns into those that name a link, and those that say how it was seen."""

    def __init__(self, fields: Fields, links: Sequence[Listed], complain: Complain) -> None:
        self._fields, self._links, self._complain = fields, links, complain
        keys = [key for key in fields.free() if fields.headings[key]]
        self._words = words = {key: {*words_of(fields.headings[key])} for key in keys}
        ports = [
            key
            for key in keys
            if words[key] & _PORTS
            and words[key] <= _PORTS | _PORT_PADDING | _NEAR | _FAR | {"side", "end"}
            and not all(map(_MEDIUM.search, self._values(key)))
        ]
        far = [key for key in ports if words[key] & _FAR]
        near = [key for key in ports if key not in far]
        near, far = (near[:1], far[:1] or near[1:2])
        self._ports = [
            [key for key in side if self._is_name(key, end)] for end, side in enumerate((near, far))
        ]
        named = [key for key in keys if key not in ports and circuit_rank(fields.headings[key])]
        self._ids = [key for key in named if words[key] <= COUNTERS]
        self._circuits = [
            key
            for key in named
            if (circuit_rank(fields.headings[key]) > 1 or words[key] & COUNTERS)
            and key not in self._ids
            and self._is_name(key, None)
        ]
        self._places = [key for key in keys if words[key] & _PLACES and key not in ports]
        self._names = [*near, *named]
        self._parents = [key for key in keys if words[key] & _PARENTS and key not in ports]
        self._observers = [key for key in keys if self._values(key) <= _OBSERVERS]
        self._asides = {*ports, *self._ids, *self._observers}
        self._asides |= {key for key in keys if words[key] & (_OBSERVED | HISTORY)}

    def _values(self, key: Key) -> set[str]:
        return {link.entry.cells(key).casefold() for link in self._links} - {""}

    def _is_name(self, key: Key, end: int | None) -> bool:
        """Say whether a column's value, at one `end` or anywhere, mostly stands for one cable."""
        uses = {
            (None if end is None else link.ends[end], link.entry.cells(key), frozenset(link.ends))
            for link in self._links
            if link.entry.cells(key)
        }
        return 2 * len({use[:2] for use in uses}) > len(uses)

    def _identity(self, link: Listed, group: list[Listed]) -> tuple[Hashable, ...]:
        """Return a link's port and circuit, or () if it has neither.

        The port is at the end where the `group` starts, if that one is known.
        """
        cells = link.entry.cells
        ports = [(link.ends[end], _port(cells(key))) for end in (0, 1) for key in self._ports[end]]
        known = (port for port in ports if port[1])
        port = min(known, key=lambda port: port[0] != group[0].ends[0], default=None)
        circuits = [cells(key).casefold() for key in self._circuits if cells(key)]
        if not (port or circuits):
            return ()
        return port, *circuits, *map(cells, self._places)

    def _doubt(self, link: Listed, cause: str, cure: str) -> InputError:
        text = f"{link.entry} {cause}; {cure}, or add up all rows with --parallel all"
        return self._complain(link.entry.line, text)

    def _to_choose(self, key: Key, link: Listed, sign: str = "=") -> str:
        return f"choose rows, as in {self._fields.to_choose(key, link.entry.cells(key), sign)}"

    def require_one_view(self, groups: list[list[Listed]], count: int) -> None:
        """Refuse a table that lists links at several times, or as several protocols saw them."""
        for key in filter(self._is_view, self._words):
            again = [link for group in groups for link in self._in_other_view(group, key)[:1]]
            # Rows with ids of their own may be cables that were laid on different days.
            if again and (not self._ids or 2 * len(again) >= count):
                cause = f"is listed for several values of {self._fields.name(key)}"
                raise self._doubt(again[0], cause, self._to_choose(key, again[0]))

    def _is_view(self, key: Key) -> bool:
        words, heading = self._words[key] - COUNTERS, self._fields.headings[key]
        if words & HISTORY:
            return False
        if key in self._observers or role_of(heading) == "time" or (words and words <= _VIEWS):
            return True
        return all(is_date(cell) and not readings(cell) for cell in self._values(key))

    def _in_other_view(self, group: list[Listed], key: Key) -> list[Listed]:
        firsts: dict[Hashable, str] = {}
        return [
            link
            for link in group
            if not ((identity := self._identity(link, group)) and key in self._observers)
            and firsts.setdefault(identity, link.entry.cells(key)) != link.entry.cells(key)
        ]

    def seen_again(self, group: list[Listed]) -> Iterator[tuple[Listed, str]]:
        """Yield the links whose ports an earlier row has too."""
        firsts: dict[Hashable, Listed] = {}
        for link in group:
            identity = self._identity(link, group) if link.capacity else ()
            if not identity or (first := firsts.setdefault(identity, link)) is link:
                continue
            differing = [
                key
                for key in self._words
                if link.ends == first.ends and link.entry.cells(key) != first.entry.cells(key)
            ]
            odd = [key for key in differing if key not in self._asides]
            is_equal = link.capacity == first.capacity or math.isnan(link.capacity)
            if odd or not is_equal or not (identity[0] or {*differing} & {*self._observers}):
                cause = f"has the {'port' if identity[0] else 'circuit'} of an earlier row"
                key = next(iter(odd or differing), None)
                cure = "remove one" if key is None else self._to_choose(key, first)
                raise self._doubt(link, f"{cause}, and may be the same link", cure)
            yield link, "links seen again on the same port"

    def bundled(self, group: list[Listed]) -> Iterator[tuple[Listed, str]]:
        """Yield the members of a bundle that has a row of its own, or it if it has no capacity."""
        holders = {_port(link.entry.cells(key)): link for link in group for key in self._names}
        members, settled = defaultdict[int, dict[int, Listed]](dict), set[int]()
        for link in group:
            for key, words in self._words.items():
                if (cell := link.entry.cells(key)).isdigit() and "parent" not in words:
                    continue  # a count, or the number of a bundle and not that of its row
                if key in self._parents and cell and (own := holders.get(_port(cell))):
                    members[own.place][link.place] = link
                elif "members" in words:
                    for name in filter(None, re.split(r"[\s,;|\[\]']+", cell)):
                        if own := holders.get(_port(name)):
                            members[link.place][own.place] = own
        for link in group:
            if parts := [each for each in members[link.place].values() if each is not link]:
                settled |= {link.place, *(each.place for each in parts)}
                yield from self._one_side(link, parts)
        self._require_no_whole([link for link in group if link.place not in settled])

    def _one_side(self, bundle: Listed, parts: list[Listed]) -> Iterator[tuple[Listed, str]]:
        total = sum(each.capacity for each in parts)
        if math.isnan(bundle.capacity):
            yield bundle, "bundles whose members are listed"
        elif not bundle.capacity or math.isnan(total) or math.isclose(total, bundle.capacity):
            yield from ((each, "members of a bundle that is listed") for each in parts)
        else:
            key = next((key for key in self._parents if parts[0].entry.cells(key)), None)
            cure = "keep one" if key is None else self._to_choose(key, bundle)
            raise self._doubt(bundle, "is a bundle whose members add up to another capacity", cure)

    def _require_no_whole(self, group: list[Listed]) -> None:
        """Refuse a row that is called a bundle or a total, if the others could be its parts."""
        marks = {
            link.place: key for link in group for key in self._words if self._is_whole(link, key)
        }
        speeds = Counter(
            link.capacity for link in group if link.place not in marks and link.capacity > 0
        )
        for link in (link for link in group if link.place in marks and link.capacity > 0):
            is_sum = math.isclose(sum(speeds.elements()), link.capacity)
            shares = ((link.capacity / speed, count) for speed, count in speeds.items())
            if is_sum or any(share.is_integer() and 1 <= share <= count for share, count in shares):
                cure = self._to_choose(marks[link.place], link, "!=")
                raise self._doubt(link, "may be the bundle or the total of other rows", cure)

    def _is_whole(self, link: Listed, key: Key) -> bool:
        cell = link.entry.cells(key)
        if key in self._names and _BUNDLE.fullmatch(cell):
            return True
        return bool(TOTAL.fullmatch(cell) or _BUNDLE_TYPE.fullmatch(cell))
