"""Which of the listed links count: those that the user has chosen, and that are in service."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from itertools import compress, islice
from typing import Any

import numpy as np

from ssdo.arrays import BoolArray
from ssdo.errors import InputError
from ssdo.formats.listing.attributes import keys_of
from ssdo.formats.listing.entries import Entry
from ssdo.formats.listing.naming import Listed, short_port
from ssdo.formats.listing.nodes import NodeAttributes
from ssdo.formats.text.account import Account
from ssdo.formats.text.choices import Choices
from ssdo.formats.text.fields import LINKS, Fields, Key
from ssdo.formats.text.headings import role_of
from ssdo.formats.text.states import Complain, States, is_state, is_yes_no
from ssdo.formats.text.table import NO_END
from ssdo.model.limits import MAX_ATTRIBUTES, MAX_EMPTY_CELLS

_MOST_RIVALS = 64  # Of more parallel rows than this, not all are compared with a row that is down.


class Service:
    """A table brings its `fields`, and has the rows that were not chosen in `unchosen`.

    A graph's fields are its attributes. There a node's state is an attribute of its links, such as
    "source status". `spellings` has the attributes' names as they were written, where a reader has
    put them in lower case.
    """

    def __init__(self, choices: Choices, account: Account, complain: Complain) -> None:
        self.fields: Fields | None = None
        self.spellings: Mapping[str, str] = {}
        self.unchosen: list[Entry] = []
        self.nodes = NodeAttributes(choices, account)
        self._choices, self._account, self._complain = choices, account, complain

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

    def other_ends(
        self, fields: Fields, links: list[Listed], is_up: BoolArray, node_of: Mapping[Any, Hashable]
    ) -> list[int]:
        """Return the places of the one-way links whose cables are shut at the other end.

        Of parallel rows, that end is the one that has most cells in common with the shut row.
        """
        rows = defaultdict[tuple[Any, ...], dict[int, Entry]](dict)
        for link in (link for link in links if link.is_one_way):
            rows[link.ends][link.place] = link.entry
        states = _of_states(fields, [*(link.entry for link in links), *self.unchosen])
        shut = (entry for entry in self.unchosen if states.issuperset(fields.unmet(entry.cells)))
        for place, entry in enumerate(shut, len(is_up)):
            rows[node_of.get(entry.tail), node_of.get(entry.head)][place] = entry

        def is_down(place: int) -> bool:
            return place >= len(is_up) or not is_up[place]

        def cells(entry: Entry) -> set[str]:
            return {short_port(entry.cells(key)) for key in fields.headings}

        found = []
        for ends, own in rows.items():
            backs = rows.get(ends[::-1], {})
            down = [*filter(is_down, own)]
            # If the other side has fewer rows, some of these have no other end in the file.
            for place in down[: max(len(backs) - len(own) + len(down), 0)]:
                mine = cells(own.pop(place))
                rivals = islice(backs.items(), _MOST_RIVALS)
                likeness = {at: (len(mine & cells(x)), is_down(at)) for at, x in rivals}
                line = backs.pop(twin := max(likeness, key=likeness.__getitem__)).line
                if not is_down(twin):
                    self._account.leave_out("links whose other end is down", line)
                    found.append(twin)
        return found

    def _of_graph(self, links: list[Entry]) -> tuple[Fields, list[Entry]]:
        if 2 * len(keys := self.nodes.for_links()) > MAX_ATTRIBUTES:
            raise InputError(f"its nodes are past the limit of {MAX_ATTRIBUTES // 2} states in all")
        if keys:
            links = [link._replace(attributes=self._with_ends(link, keys)) for link in links]
        if (
            len(keys := keys_of(links)) > MAX_ATTRIBUTES
            and len(keys) * len(links) > MAX_EMPTY_CELLS
        ):
            raise InputError(f"its links are past the limit of {MAX_ATTRIBUTES} attributes in all")
        headings = {key: self.spellings.get(key, key) for key in keys}
        fields = Fields(self._choices, self._account, LINKS, headings)
        self._account.spare |= {key: fields.name(key) for key in keys}
        fields.find_values(lambda: (link.cells for link in links))
        chosen: list[Entry] = []
        for link in links:
            (chosen if fields.is_chosen(link.cells) else self.unchosen).append(link)
        if not chosen:
            raise InputError(fields.none_chosen(link.cells for link in links))
        for place, link in enumerate(chosen if fields.ignored else ()):
            kept = {key: each for key, each in link.attributes.items() if key not in fields.ignored}
            chosen[place] = link._replace(attributes=kept)
        return fields, chosen

    def _with_ends(self, link: Entry, keys: list[str]) -> dict[str, Any]:
        ends = ("source", link.tail), ("target", link.head)
        cells = self.nodes.cells
        states = {f"{end} {key}": cells[key].get(node, "") for end, node in ends for key in keys}
        return states | {**link.attributes}


def _of_states(fields: Fields, rows: list[Entry]) -> set[Key]:
    """Return the columns that say whether a row works. An end does not, though it be 0 or 1."""
    ends = [key for key, job in fields.jobs.items() if job in ("source", "target")]
    return {
        key
        for key, heading in fields.headings.items()
        if key not in ends and (is_state(heading) or is_yes_no(row.cells(key) for row in rows))
    }
