"""Which of a link's attributes is its capacity, and in what unit."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.formats.text.account import Account, some
from ssdo.formats.text.amounts import LEAST_SHARE, Amounts, is_amount, unit_in_cell
from ssdo.formats.text.choices import NONE, Choices
from ssdo.formats.text.headings import clearest, is_unit_of, meaning_of, mentions, role_of
from ssdo.formats.text.numerals import Numerals
from ssdo.formats.text.table import as_cell
from ssdo.formats.text.units import BIT_RATE, RATE, chosen_unit, unit_named
from ssdo.origin import Unit

_REVERSE = {"reverse", "rev", "back", "backward", "return", "ba", "za", "bwd"}


class Capacities:
    """Reads each link's capacity as it is listed. `keys` are the attributes that held one."""

    def __init__(self, choices: Choices, account: Account) -> None:
        self.numerals = Numerals(choices.decimal, tuple)
        self.key = choices.capacity_column  # once it is known, whether given or found
        self.keys: dict[str, None] = {}
        self._choices, self._account = choices, account
        self._values: list[float] = []  # NaN where there is none
        self.declare(None)

    def declare(self, unit: Unit | None) -> None:
        """Give the unit that the file states for all its links, before any is added."""
        self._amounts = Amounts("capacity", chosen_unit(self._choices.capacity_unit, unit))

    def add(self, attributes: Mapping[str, Any]) -> None:
        given = {str(key): value for key, value in attributes.items() if _is_given(value)}
        values = {key: self._read(key, given) for key in self._candidates(given)}
        if len(set(values.values())) > 1:
            names = " and ".join(map(repr, list(values)[:3]))
            raise InputError(f"{names} could each be the capacity; choose with --capacity-column")
        self.keys |= dict.fromkeys(values)
        self._values.append(next(iter(values.values()), math.nan))

    def _candidates(self, given: Mapping[str, Any]) -> list[str]:
        if self.key is not None:
            wanted = self.key.strip().casefold()
            return [key for key in given if key.strip().casefold() == wanted != NONE]
        keys = (key for key in given if role_of(key) == "capacity")
        return clearest(key for key in keys if not _is_vague_speed(key, given))

    def _read(self, key: str, given: Mapping[str, Any]) -> float:
        unit = None if self._choices.capacity_unit else meaning_of(key).unit
        if unit is not BIT_RATE:  # the Zoo's LinkSpeedUnits are not those of its LinkSpeedRaw
            for other in given:
                if is_unit_of(other, "capacity"):
                    unit = unit_in_cell(as_cell(given[other]))
                    self._account.state(f"units from {other!r:.40}")
        value = given[key]
        text = as_cell(float(value) if is_real(value) else value)
        return self._amounts.read(text, self.numerals, unit)

    @property
    def spelled(self) -> bool:
        return self._amounts.spelled

    def missing(self) -> list[int]:
        return [link for link, value in enumerate(self._values) if math.isnan(value)]

    def filled(self, capacity: float | None) -> tuple[FloatArray, Unit | None]:
        """Return the capacities, with `capacity` where there is none, and their unit."""
        values, unit, spelled = np.array(self._values), self._amounts.unit, self.spelled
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
            self._account.state(f"--capacity {capacity:g} for {gaps.sum():,} of {len(gaps):,}")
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


def without_nan(attributes: Mapping[str, str]) -> dict[str, str]:
    """Return the attributes that have a value. igraph writes NaN for one that a link lacks."""
    return {key: text for key, text in attributes.items() if text.lower() != "nan"}


def is_reverse_capacity(key: str) -> bool:
    return mentions(key, "capacity") and bool(meaning_of(key).words & _REVERSE)


def is_real(value: Any) -> bool:
    """Say whether `value` is a number that a float can hold."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and abs(value) < 1e300


def _is_vague_speed(key: str, given: Mapping[str, Any]) -> bool:
    """The Topology Zoo's LinkSpeed may be a range, and means nothing without LinkSpeedUnits."""
    if key.lower() != "linkspeed":
        return False
    return "linkspeedunits" not in map(str.lower, given) or not is_amount(str(given[key]))


def _is_given(value: Any) -> bool:
    return value is not None and not (isinstance(value, str) and not value.strip())
