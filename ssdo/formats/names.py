"""Match the names in one file to the nodes of a network from another."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property

from ssdo.errors import InputError
from ssdo.formats.text.source import Source
from ssdo.formats.text.spelling import loosely, tidy, without_domain
from ssdo.model.network import Network

MOST_PIECES = 8  # between spaces or dashes, that are joined into one name


class NodeNames:
    """A name is a node's id or its label, or else either in another case.

    Where one node's id is another's label, the file's other names, its `mentions`, tell which
    of the two it uses.
    """

    def __init__(self, network: Network, source: Source) -> None:
        self.mentions: Callable[[], Iterable[str]] = tuple
        self.system = source.choices.names  # "ids" or "labels", once it is known
        self._network, self._source = network, source
        self._ids = _grouped(enumerate(network.origin.ids or network.nodes))
        self._labels = _grouped([*enumerate(network.labels), *enumerate(network.names)])
        self._known: dict[str, int] = {}

    @cached_property
    def _spellings(self) -> list[tuple[int, str]]:
        groups = (*self._ids.items(), *self._labels.items())
        return [(place, name) for name, places in groups for place in places]

    @cached_property
    def _loose(self) -> list[dict[str, set[int]]]:
        return [
            _grouped((at, loosely(name)) for name, places in group.items() for at in places)
            for group in (self._ids, self._labels)
        ]

    def _meanings(self, name: str) -> tuple[set[int], set[int]]:
        """Return the nodes that `name` is the id of, and those that it is the label of."""
        if name in self._ids or name in self._labels:
            return self._ids.get(name, set()), self._labels.get(name, set())
        ids, labels = (group.get(loosely(name), set()) for group in self._loose)
        if not (ids or labels) and self._source.choices.similar_names == "same":
            ids = labels = self._by_domain(name)
        return ids, labels

    @cached_property
    def _shortened(self) -> dict[str, set[int]]:
        names = self._spellings
        return _grouped(
            (at, short) for at, name in names for short in without_domain(loosely(name))
        )

    def _by_domain(self, name: str) -> set[int]:
        """Return the nodes that `name` is with a domain added, or taken away."""
        shorter = (
            group.get(each) for each in without_domain(loosely(name)) for group in self._loose
        )
        return self._shortened.get(loosely(name)) or next(filter(None, shorter), set())

    def __contains__(self, text: str) -> bool:
        return text in self._known or any(self._meanings(tidy(text)))

    def position(self, text: str) -> int:
        """Return the place of the node called `text`, or raise InputError."""
        if text not in self._known:
            name = tidy(text)
            ids, labels = self._meanings(name)
            if ids and labels and not ids <= labels:
                ids, labels = (ids, set()) if self._system(name) == "ids" else (set(), labels)
            if len(places := ids or labels) > 1:
                listed = ", ".join(repr(self._network.nodes[at]) for at in sorted(places)[:5])
                raise InputError(f"several nodes are called {name!r}; use an id instead: {listed}")
            self._known[text] = min(places) if places else self._missing(name)
        return self._known[text]

    def along(self, pieces: list[str], joint: str) -> list[int]:
        """Return the nodes in `pieces`. A name may itself hold the `joint`, as "tor-1" does."""
        stops, start = [], 0
        while start < len(pieces):
            ends = range(start + 1, min(start + MOST_PIECES, len(pieces)) + 1)
            end = next((at for at in ends if joint.join(pieces[start:at]) in self), start + 1)
            stops.append(self.position(joint.join(pieces[start:end])))
            start = end
        return stops

    def distinct(self, entries: Iterable[tuple[int | None, str]], cure: str = "") -> list[int]:
        """Return the places of (line, name) entries, or raise FileError, with `cure` at its end."""
        places: dict[int, None] = {}
        for line, name in entries:
            try:
                if (place := self.position(name)) in places:
                    raise InputError(f"node {name!r:.60} comes twice; keep one")
            except InputError as error:
                raise self._source.error(line, f"{error} {cure}") from None
            places[place] = None
        return list(places)

    def _missing(self, name: str) -> int:
        try:
            return self._network.position(name)
        except InputError as error:
            cure = "; if a file is not Unicode, give its code page with --encoding"
            cure *= not name.isascii()
            cure += "; to match it but for a domain, say --similar-names same" * bool(
                self._by_domain(name)
            )
            raise InputError(f"{error}{cure}") from None

    def _system(self, name: str) -> str:
        if self.system is None:
            meanings = (self._meanings(tidy(each)) for each in set(self.mentions()))
            shown = {
                "ids" if ids else "labels" for ids, labels in meanings if bool(ids) != bool(labels)
            }
            if len(shown) != 1:
                raise InputError(
                    f"{name!r:.40} is one node's id and another's label, and the other names do "
                    "not show which is meant; say --names ids or labels"
                )
            self.system = shown.pop()
        self._source.account.state(f"nodes named by their {self.system}")
        return self.system


def _grouped(entries: Iterable[tuple[int, object]]) -> dict[str, set[int]]:
    groups = defaultdict(set)
    for place, name in entries:
        groups[tidy(str(name))].add(place)
    return dict(groups)
