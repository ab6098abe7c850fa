"""Which columns of a listing name a link, say how it was seen, or tie it to a bundle."""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ssdo.formats.listing.entries import Entry
from ssdo.formats.text.fields import Fields, Key
from ssdo.formats.text.headings import circuit_rank, role_of, words_of
from ssdo.formats.text.numerals import readings
from ssdo.formats.text.table import TOTAL
from ssdo.formats.text.times import is_date
from ssdo.formats.text.words import HEADING, LINK

_EPOCH = re.compile(r"1[0-9]{9}([0-9]{3})?")  # seconds or milliseconds since 1970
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


def short_port(text: str) -> str:
    """Return a port's name in short, so that Gi0/1 is GigabitEthernet0/1, and ae0.0 is ae0."""
    match = re.fullmatch(r"([a-z]{2})[a-z -]*([0-9][0-9/:.]*)", text := text.casefold())
    return match[1] + match[2].removesuffix(".0") if match else text


def is_port(heading: str) -> bool:
    words = {*words_of(heading)}
    return bool(words & LINK.ports) and words <= LINK.ports | LINK.port_padding


def marks_bundles(heading: str) -> bool:
    return {*words_of(heading)} - {"is"} in ({"lag"}, {"bundle"}, {"aggregate"})


def is_part_of_node(heading: str) -> bool:
    """Say whether a column may name a port, a card or the like."""
    return bool({*words_of(heading)} & (LINK.ports | LINK.places)) and not role_of(heading)


class Naming:
    """`words` has the free columns. `asides` may differ between two rows for one link."""

    def __init__(self, fields: Fields, links: Sequence[Listed]) -> None:
        self._fields, self._links = fields, links
        keys = [key for key in fields.free() if fields.headings[key]]
        self.words = words = {key: {*words_of(fields.headings[key])} for key in keys}
        ports = [*filter(self._holds_ports, keys)]
        far = [key for key in ports if words[key] & LINK.far]
        near = [key for key in ports if key not in far]
        sides = enumerate((near[:1], far[:1] or near[1:2]))
        self._ports = [(end, key) for end, side in sides for key in side if self._is_name(key, end)]
        named = [key for key in keys if key not in ports and circuit_rank(fields.headings[key])]
        self.ids = [key for key in named if words[key] <= HEADING.ids]
        self._circuits = [key for key in named if key not in self.ids and self._holds_circuits(key)]
        self._places = [key for key in keys if words[key] & LINK.places and key not in ports]
        self.names = [*near[:1], *named]
        self.parents = [key for key in keys if words[key] & LINK.parents and key not in ports]
        self.observers = {key for key in keys if self._values(key) <= LINK.observers}
        self.asides = {*ports, *self.ids, *self.observers}
        self.asides |= {key for key in keys if words[key] & (LINK.observed | HEADING.history)}

    def _values(self, key: Key) -> set[str]:
        return {link.entry.cells(key).casefold() for link in self._links} - {""}

    def _holds_ports(self, key: Key) -> bool:
        return is_port(self._fields.headings[key]) and not all(
            map(_MEDIUM.search, self._values(key))
        )

    def ports_of(self, link: Listed) -> list[tuple[int, str]]:
        """Return the ports that a link has, each with the number of its end."""
        return [(end, cell) for end, key in self._ports if (cell := link.entry.cells(key))]

    def _holds_circuits(self, key: Key) -> bool:
        is_headed = circuit_rank(self._fields.headings[key]) > 1 or self.words[key] & HEADING.ids
        return bool(is_headed) and self._is_name(key, None)

    def _is_name(self, key: Key, end: int | None) -> bool:
        """Say whether a column's value, at one `end` or anywhere, mostly stands for one cable."""
        uses = {
            (None if end is None else link.ends[end], link.entry.cells(key), frozenset(link.ends))
            for link in self._links
            if link.entry.cells(key)
        }
        return 2 * len({use[:2] for use in uses}) > len(uses)

    def identity(self, link: Listed, group: list[Listed]) -> tuple[Hashable, ...]:
        """Return a link's port and circuit, or () if it has neither.

        The port is at the end where the `group` starts, if that one is known.
        """
        cells = link.entry.cells
        ports = ((link.ends[end], short_port(cells(key))) for end, key in self._ports if cells(key))
        port = min(ports, key=lambda port: port[0] != group[0].ends[0], default=None)
        circuits = [cells(key).casefold() for key in self._circuits if cells(key)]
        return (port, *circuits, *map(cells, self._places)) if port or circuits else ()

    def is_view(self, key: Key) -> bool:
        """Say whether a column may tell when, or by what means, the network was listed."""
        words, values = self.words[key] - HEADING.ids, self._values(key)
        if key in self.observers or role_of(self._fields.headings[key]) == "time":
            return True
        if words & LINK.taken and all(map(_EPOCH.fullmatch, values)):
            return True
        is_dated = all(is_date(cell) and not readings(cell) for cell in values)
        return is_dated or (bool(words) and words <= LINK.views)

    def is_whole(self, link: Listed, key: Key) -> bool:
        """Say whether a link is called a bundle or a total in one column."""
        cell = link.entry.cells(key)
        if marks_bundles(self._fields.headings[key]):
            return cell.casefold() in ("yes", "true", "y")
        if "members" in self.words[key] and cell and not readings(cell):
            return True
        is_named = key in self.names and _BUNDLE.fullmatch(cell)
        return bool(is_named or TOTAL.fullmatch(cell) or _BUNDLE_TYPE.fullmatch(cell))
