"""Which rows with the same ends are not parallel links, but one link that is listed again."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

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
        for link in judge.seen_again(group):
            fields.account.leave_out("links seen again on the same port", link.entry.line)
            places.add(link.place)
        judge.require_no_whole([link for link in group if link.place not in places])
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

    def seen_again(self, group: list[Listed]) -> Iterator[Listed]:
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
            yield link

    def require_no_whole(self, group: list[Listed]) -> None:
        """Refuse a row that is a bundle or a total, beside others that could be its parts."""
        marks = {
            link.place: key
            for link in group
            for key in self._naming.words
            if self._naming.is_whole(link, key)
        }
        for key in self._naming.parents:
            members = [link for link in group if link.entry.cells(key)]
            bundles = {short_port(link.entry.cells(key)) for link in members}
            for link in group:
                names = {short_port(link.entry.cells(each)) for each in self._naming.names} - {""}
                if names & bundles or (len(members) > 1 and not (names or link.entry.cells(key))):
                    marks.setdefault(link.place, key)
        if any(link.capacity and link.place not in marks for link in group):
            for link in (link for link in group if link.place in marks):
                cure = self._to_choose(marks[link.place], link, "!=")
                raise self._doubt(link, "may be the bundle or the total of other rows", cure)
