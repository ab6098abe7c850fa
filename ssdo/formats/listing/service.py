"""Which of the listed links count: those that the user has chosen, and that are in service."""

from collections.abc import Hashable, Mapping
from itertools import compress
from typing import Any

import numpy as np

from ssdo.arrays import BoolArray
from ssdo.errors import InputError
from ssdo.formats.listing.attributes import keys_of
from ssdo.formats.listing.entries import Entry
from ssdo.formats.text.account import Account
from ssdo.formats.text.choices import Choices
from ssdo.formats.text.fields import LINKS, Fields
from ssdo.formats.text.headings import role_of
from ssdo.formats.text.states import Complain, States, is_state
from ssdo.formats.text.table import NO_END
from ssdo.limits import MAX_ATTRIBUTES, MAX_EMPTY_CELLS


class Service:
    """A table brings its `fields`, with its rows chosen already. A graph's are its attributes.

    There a node's state is an attribute of its links, such as "source status". `spellings` has
    the attributes' names as they were written, where a reader has put them in lower case.
    """

    def __init__(self, choices: Choices, account: Account, complain: Complain) -> None:
        self.fields: Fields | None = None
        self.spellings: Mapping[str, str] = {}
        self._choices, self._account, self._complain = choices, account, complain
        self._nodes: dict[Hashable, dict[str, Any]] = {}

    def note(self, node: Hashable, attributes: Mapping[Any, Any]) -> None:
        if states := {str(key): each for key, each in attributes.items() if is_state(str(key))}:
            self._nodes.setdefault(node, {}).update(states)

    def sorted(self, links: list[Entry], is_file: bool) -> tuple[Fields, list[Entry], BoolArray]:
        """Return the fields, the chosen links, and whether each of those is in service.

        A graph in memory has no flags to settle a doubt, and so is taken as it is.
        """
        if not is_file:
            keys = [key for key in keys_of(links) if role_of(key) in ("capacity", "unit")]
            fields = Fields(self._choices, self._account, LINKS, {key: key for key in keys})
            fields.jobs = dict.fromkeys(keys, "")
            return fields, links, np.ones(len(links), bool)
        fields, links = (self.fields, links) if self.fields else self._of_graph(links)
        survey = fields.survey((link.line, link.cells) for link in links)
        states = States(fields, survey, self._complain)
        is_up = np.array([not states.is_out(link.cells, link.line, "links") for link in links])
        if not is_up.any():
            raise InputError(states.all_out())
        is_whole = np.array([not link.row or "" not in link[:2] for link in links])
        for link in compress(links, is_up & ~is_whole):
            raise self._complain(link.line, f"{NO_END}, or choose rows with --link-rows")
        return fields, [*compress(links, is_whole)], is_up[is_whole]

    def _of_graph(self, links: list[Entry]) -> tuple[Fields, list[Entry]]:
        if self._nodes:
            links = [link._replace(attributes=self._with_ends(link)) for link in links]
        if (
            len(keys := keys_of(links)) > MAX_ATTRIBUTES
            and len(keys) * len(links) > MAX_EMPTY_CELLS
        ):
            raise InputError(f"its links are past the limit of {MAX_ATTRIBUTES} attributes in all")
        headings = {key: self.spellings.get(key, key) for key in keys}
        fields = Fields(self._choices, self._account, LINKS, headings)
        self._account.spare |= {key: fields.name(key) for key in keys}
        if not (chosen := [link for link in links if fields.is_chosen(link.cells)]):
            raise InputError(fields.none_chosen(link.cells for link in links))
        for place, link in enumerate(chosen if fields.ignored else ()):
            kept = {key: each for key, each in link.attributes.items() if key not in fields.ignored}
            chosen[place] = link._replace(attributes=kept)
        return fields, chosen

    def _with_ends(self, link: Entry) -> dict[str, Any]:
        ends = (
            ("source", self._nodes.get(link.tail, {})),
            ("target", self._nodes.get(link.head, {})),
        )
        states = {f"{end} {key}": each for end, own in ends for key, each in own.items()}
        return states | {**link.attributes}
