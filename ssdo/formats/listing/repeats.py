"""Which rows with the same ends are not parallel links, but one link that is listed again."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice

from ssdo.errors import InputError
from ssdo.formats.listing.naming import Listed, Naming, short_port
from ssdo.formats.text.fields import Fields, Key
from ssdo.formats.text.numerals import Numerals
from ssdo.formats.text.states import Complain
from ssdo.formats.text.words import HEADING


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


class _Judge:
    """Each rule looks at a group of rows that have the same ends."""

    def __init__(self, fields: Fields, links: Sequence[Listed], complain: Complain) -> None:
        self._fields, self._naming, self._complain = fields, Naming(fields, links), complain

    def _doubt(self, link: Listed, cause: str, cure: str) -> InputError:
        text = f"{link.entry} {cause}; {cure}, or add up all rows with --parallel all"
        return self._complain(link.entry.line, text)

    def _to_choose(self, key: Key, link: Listed, sign: str = "=") -> str:
        return f"choose rows, as in {self._fields.to_choose(key, link.entry.cells(key), sign)}"

    def require_one_view(self, groups: list[list[Listed]], count: int) -> None:
        """Refuse a table that lists links at several times, or as several protocols saw them."""
        for key in filter(self._naming.is_view, self._naming.words):
            again = [link for group in groups for link in self._in_other_view(group, key)[:1]]
            history, is_most = self._naming.words[key] & HEADING.history, 2 * len(again) >= count
            if history:  # the day on which a cable was laid, or a row was last written
                is_view = is_most and len(again) > 1 and bool(history & {"updated", "modified"})
            else:  # Rows with ids of their own may be cables that were laid on different days.
                is_view = is_most or not self._naming.ids
            if again and is_view:
                cause = f"is listed for several values of {self._fields.name(key)}"
                raise self._doubt(again[0], cause, self._to_choose(key, again[0]))

    def _in_other_view(self, group: list[Listed], key: Key) -> list[Listed]:
        firsts: dict[Hashable, str] = {}
        return [
            link
            for link in group
            if not (
                (identity := self._naming.identity(link, group)) and key in self._naming.observers
            )
            and firsts.setdefault(identity, link.entry.cells(key)) != link.entry.cells(key)
        ]

    def seen_again(self, group: list[Listed]) -> Iterator[tuple[Listed, str]]:
        """Yield the links whose ports an earlier row has too."""
        firsts: dict[Hashable, Listed] = {}
        for link in group:
            identity = self._naming.identity(link, group) if link.capacity else ()
            if not identity or (first := firsts.setdefault(identity, link)) is link:
                continue
            differing = [
                key
                for key in self._naming.words
                if link.ends == first.ends and link.entry.cells(key) != first.entry.cells(key)
            ]
            odd = [key for key in differing if key not in self._naming.asides]
            is_equal = link.capacity == first.capacity or math.isnan(link.capacity)
            if odd or not is_equal or not (identity[0] or {*differing} & self._naming.observers):
                cause = f"has the {'port' if identity[0] else 'circuit'} of an earlier row"
                key = next(iter(odd or differing), None)
                cure = "remove one" if key is None else self._to_choose(key, first)
                raise self._doubt(link, f"{cause}, and may be the same link", cure)
            yield link, "links seen again on the same port"

    def bundled(self, group: list[Listed]) -> Iterator[tuple[Listed, str]]:
        """Yield the members of a bundle that has a row of its own, or it if it has no capacity."""
        holders = {
            short_port(link.entry.cells(key)): link for link in group for key in self._naming.names
        }
        members, settled = defaultdict[int, dict[int, Listed]](dict), set[int]()
        for link in group:
            for key, words in self._naming.words.items():
                if (cell := link.entry.cells(key)).isdigit() and "parent" not in words:
                    continue  # a count, or the number of a bundle and not that of its row
                if key in self._naming.parents and cell and (own := holders.get(short_port(cell))):
                    members[own.place][link.place] = link
                elif "members" in words:
                    for name in filter(None, re.split(r"[\s,;|\[\]']+", cell)):
                        if own := holders.get(short_port(name)):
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
            key = next((key for key in self._naming.parents if parts[0].entry.cells(key)), None)
            cure = "keep one" if key is None else self._to_choose(key, bundle)
            raise self._doubt(bundle, "is a bundle whose members add up to another capacity", cure)

    def _require_no_whole(self, group: list[Listed]) -> None:
        """Refuse a row that is called a bundle or a total, if the others could be its parts."""
        marks = {
            link.place: key
            for link in group
            for key in self._naming.words
            if self._naming.is_whole(link, key) or self._is_parentless(link, key, group)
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

    def _is_parentless(self, link: Listed, key: Key, group: list[Listed]) -> bool:
        """Say whether a row has no name and no bundle, beside several that have a bundle."""
        if key not in self._naming.parents or any(
            map(link.entry.cells, (key, *self._naming.names))
        ):
            return False
        return len([*islice((each for each in group if each.entry.cells(key)), 2)]) == 2
