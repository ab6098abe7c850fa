"""What a file says of its nodes, and which of them carry no transit."""

import re
from collections.abc import Hashable, Iterator, Mapping
from functools import lru_cache
from typing import Any

from ssdo.errors import InputError
from ssdo.formats.listing.entries import is_given
from ssdo.formats.listing.places import is_coordinate
from ssdo.formats.text.account import Account, counted, some
from ssdo.formats.text.choices import NONE, Choices
from ssdo.formats.text.headings import role_of, words_of
from ssdo.formats.text.spelling import loosely, tidy
from ssdo.formats.text.states import is_state, is_yes_no, truth_of
from ssdo.formats.text.table import as_cell

_NAMES = ("id", "label", "name")
_HOST = re.compile("(end)?host|server")  # under any heading, such as "type" or "role"
# A yes under the first of these bars transit, as does a no under the second.
_BARS = re.compile("(is|isis)?(overload(ed|bit)?(set)?|non?transit)")
_ALLOWS = re.compile("(is|allows?)?transit(allowed)?")


def _bare(key: str) -> str:
    return re.sub(r"[\W_]", "", key.lower())


def bars_transit(key: str, cell: str) -> bool:
    if _BARS.fullmatch(_bare(key)):
        return truth_of(cell) is True or cell.lower() == "set"
    if _ALLOWS.fullmatch(_bare(key)):
        return truth_of(cell) is False
    return bool(_HOST.fullmatch(said := _bare(cell[:40])) or _BARS.fullmatch(said))


@lru_cache(maxsize=1024)
def end_and_attribute(heading: str) -> tuple[str, str] | None:
    """Return whose a column of a table of links is, if it is one such as "source_type"."""
    words = words_of(heading)
    for end, rest in ((words[:1], words[1:]), (words[-1:], words[:-1])):
        if rest and (role := role_of(end[0])) in ("source", "target"):
            return str(role), " ".join(rest)
    return None


class NodeAttributes:
    """`cells` has each attribute's value for the nodes that have one."""

    def __init__(self, choices: Choices, account: Account) -> None:
        self.cells: dict[str, dict[Hashable, str]] = {}
        self._given, self._account = choices.no_transit or "", account
        tests = (piece.split("=")[0] for piece in self._given.split(",") if "=" in piece)
        self._tested = {*map(_bare, tests)}

    def note(self, node: Hashable, attributes: Mapping[Any, Any]) -> None:
        for key, value in ((str(key), value) for key, value in attributes.items()):
            if key.lower() in _NAMES or is_coordinate(key):
                continue
            if isinstance(value, Mapping):  # as in "isis": {"overload": true}
                self.note(node, {f"{key} {inner}": each for inner, each in value.items()})
            elif is_given(value):
                self.cells.setdefault(key, {})[node] = as_cell(value)

    def is_of_transit(self, key: str) -> bool:
        """Say whether an attribute's name, or the user, says that it tells which carry none."""
        forms = _BARS, _ALLOWS
        return _bare(key) in self._tested or any(form.fullmatch(_bare(key)) for form in forms)

    def for_links(self) -> list[str]:
        """Return the attributes that may take a node's links out of service."""
        others = (key for key in self.cells if not self.is_of_transit(key))
        return [key for key in others if is_state(key) or is_yes_no(self.cells[key].values())]

    def rename(self, node_of: Mapping[Hashable, Hashable]) -> None:
        for key, cells in self.cells.items():
            self.cells[key] = {node_of[x]: cell for x, cell in cells.items() if x in node_of}

    def stated(self, n_nodes: int) -> set[Hashable]:
        """Return the nodes that carry no transit by their attributes, and account for all those."""
        found, joined = set[Hashable](), self.for_links()
        for key, cells in self.cells.items():
            own = {node for node, cell in cells.items() if bars_transit(key, cell)}
            if own and self._given != NONE and (len(own) < n_nodes or self.is_of_transit(key)):
                found |= own
                self._account.state(
                    f"no transit through {counted(len(own), 'node')}, by {key!r:.40}"
                )
            elif key not in joined and _bare(key) not in self._tested:
                self._account.spare[f"node {key}"] = f"the nodes' {key!r:.40}"
        return found

    def having(self, name: str, value: str) -> Iterator[Hashable]:
        """Yield the nodes whose attribute `name` has that value, or raise InputError."""
        if not (keys := [key for key in self.cells if _bare(key) == _bare(name)]):
            raise InputError(
                f"the nodes have no {name!r:.40}; they have {some(self.cells) or 'none'}"
            )
        wanted, truth = loosely(tidy(value)), truth_of(value)
        for node, cell in (item for key in keys for item in self.cells[key].items()):
            if loosely(tidy(cell)) == wanted or (truth is not None and truth_of(cell) is truth):
                yield node
