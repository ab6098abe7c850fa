"""Which of a link's attributes is its capacity, and in what unit."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.formats.listing.entries import Entry, is_given
from ssdo.formats.text.account import Account, some
from ssdo.formats.text.amounts import LEAST_SHARE, Amounts, is_amount
from ssdo.formats.text.choices import NONE, Choices
from ssdo.formats.text.fields import Cells, Fields, Key, Terms
from ssdo.formats.text.headings import clearest, is_unit_of, meaning_of, role_of
from ssdo.formats.text.measure import Measure
from ssdo.formats.text.numerals import Numerals
from ssdo.formats.text.states import Complain
from ssdo.formats.text.units import BIT_RATE, RATE, unit_named
from ssdo.model.origin import Unit


class Capacities:
    """Reads the links' capacities. `keys` are the attributes that held one.

    A table sets `terms`, its columns of capacity. In a graph each link has its own attributes.
    """

    def __init__(self, choices: Choices, account: Account) -> None:
        self.numerals = Numerals(choices.decimal, tuple)
        self.terms: Terms | None = None
        self.keys: dict[str, None] = {}
        self.way_back: Key | None = None  # a column that gives it a capacity, and was not named
        self._choices, self._account = choices, account
        self.declare(None)

    def declare(self, unit: Unit | None) -> None:
        """Give the unit that the file states for all its links."""
        self._amounts = Amounts("capacity", self._choices.capacity_unit, unit)

    def read(self, fields: Fields, links: Sequence[Entry], complain: Complain) -> FloatArray:
        """Return each link's capacity there and back, as a row. NaN is none."""
        back, terms = self._named_columns(fields)
        measures: dict[Key, Measure] = {}

        def rows() -> Iterator[Cells]:
            return (link.cells for link in links)

        def read(link: Entry, key: Key, terms: Terms) -> float:
            if key not in measures:
                is_named = bool(self._choices.capacity_column) or key in back
                measures[key] = Measure(fields, terms, self._amounts, self.numerals, rows, is_named)
            return measures[key].read(link.cells)

        values = np.full((len(links), 2), math.nan)
        for row, link in zip(values, links, strict=True):
            try:
                if terms is None:
                    keys = self._candidates(link.attributes, back)
                    row[:] = self._agreed({key: read(link, key, [[key]]) for key in keys})
                elif terms:
                    row[:] = read(link, None, terms)
                for key in filter(link.cells, back):
                    row[1] = read(link, key, [back])
            except InputError as error:
                raise complain(link.line, f"{link}: {error}") from None
        ways = (each.way_back for each in measures.values())
        self.way_back = next((key for key in ways if key is not None), None)
        return values

    def _named_columns(self, fields: Fields) -> tuple[list[Key], Terms | None]:
        """Return the column of the way back, if any, and the terms, if all links have the same."""
        given, terms = self._choices.reverse_column, self.terms
        back = [fields.key(given, "reverse_column")] if given else []
        for key in back:
            fields.use(key, "the way back")
        if terms is None and (terms := fields.formula("capacity_column")):
            self.keys["capacity"] = None
            for key in (key for term in terms for key in term):
                fields.use(key, "capacity")
        return back, terms

    def _candidates(self, attributes: Mapping[str, Any], taken: Sequence[Key]) -> list[str]:
        given = {key: value for key, value in attributes.items() if is_given(value)}
        if (named := self._choices.capacity_column) is not None:
            wanted = named.strip().casefold()
            return [key for key in given if key.strip().casefold() == wanted != NONE]
        keys = (key for key in given if role_of(key) == "capacity" and key not in taken)
        return clearest(key for key in keys if not _is_vague_speed(key, given))

    def _agreed(self, values: Mapping[str, float]) -> float:
        if len(set(values.values())) > 1:
            names = " and ".join(map(repr, list(values)[:3]))
            raise InputError(f"{names} could each be the capacity; choose with --capacity-column")
        self.keys |= dict.fromkeys(values)
        return next(iter(values.values()), math.nan)

    @property
    def spelled(self) -> bool:
        return self._amounts.spelled

    def filled(self, values: FloatArray, capacity: float | None) -> tuple[FloatArray, Unit | None]:
        """Return the `values`, with `capacity` where there is none, and their unit."""
        unit, spelled = self._amounts.unit, self.spelled
        if unit and spelled and unit.kind == RATE:
            values, unit = values * unit.size, BIT_RATE
        gaps = np.isnan(values)
        if gaps.any() and capacity is not None:
            others = values[np.isfinite(values) & (values > 0)]
            if spelled and capacity < LEAST_SHARE * others.min():
                raise InputError(
                    f"--capacity {capacity:g} has no unit, and the file's capacities have one; "
                    "give it with --capacity-unit"
                )
            values[gaps] = capacity
            count = gaps[:, 0].sum()
            self._account.state(f"--capacity {capacity:g} for {count:,} of {len(gaps):,}")
        elif capacity is not None:
            self._account.leave_out("--capacity, since every link has its own")
        return values, unit

    def cure(self, keys: Iterable[str]) -> str:
        """Say how to give capacities to links that have other `keys`."""
        cure = "add them, or fill them in with --capacity C (capacity=C)"
        if self.keys or not (others := list(keys)):
            return cure
        if any(meaning_of(key).words & {"demand", "demands", "traffic"} for key in others):
            cure = f"this looks like the demands, and the network comes first; or else {cure}"
        return f"{cure}, or name one of {some(others, 6)} with --capacity-column"


def declared_unit(graph: Mapping[str, Any]) -> Unit | None:
    """Return the unit that a graph's own attributes, such as `capacity_unit`, give its links."""
    keys = (key for key in graph if is_unit_of(key, "capacity") and isinstance(graph[key], str))
    return next(filter(None, (unit_named(graph[key]) for key in keys)), None)


def without_nan(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the attributes that have a value. igraph writes NaN for one that a link lacks."""
    return {key: text for key, text in attributes.items() if str(text).lower() != "nan"}


def _is_vague_speed(key: str, given: Mapping[str, Any]) -> bool:
    """The Topology Zoo's LinkSpeed may be a range, and means nothing without LinkSpeedUnits."""
    if key.lower() != "linkspeed":
        return False
    return "linkspeedunits" not in map(str.lower, given) or not is_amount(str(given[key]))
