"""What a network keeps of the file that it came from."""

import re
from collections.abc import Hashable
from typing import NamedTuple

# What files call the IGP's metric. The second kind is preferred.
_METRICS = (
    re.compile(r"(link)?(metric|weight|cost)s?"),
    re.compile(r"(link)?(igp|ospf|isis)(metric|weight|cost)?s?"),
)


def metric_rank(name: str) -> int:
    """Return how clearly an attribute's name says that it is the IGP's metric: 0, 1 or 2."""
    plain = re.sub(r"[\W_]", "", str(name).lower())
    return next((rank for rank, form in enumerate(_METRICS, 1) if form.fullmatch(plain)), 0)


class Unit(NamedTuple):
    """`size` times the base unit of its `kind`. Only units of one kind convert."""

    kind: str
    size: float
    name: str


class Port(NamedTuple):
    """Where a file has one end of a circuit."""

    node: Hashable
    name: str
    neighbour: Hashable
    circuit: str


class Origin(NamedTuple):
    """What other readers, the IGP and the pictures need to know of it."""

    file: str = ""
    account: str = ""
    unit: Unit | None = None  # of the capacities
    spelled: bool = False  # each capacity had a unit of its own, so a bare demand has none
    bare_demands: Unit | None = None  # their unit, where the network's format settles it
    ids: tuple[str, ...] = ()  # the file's own, where its labels have taken their place
    rows: tuple[int, ...] = ()  # the nodes' places, in the order of those ids
    doubt: str = ""  # why the order of the nodes need not be that of a matrix's rows
    capacity_keys: tuple[str, ...] = ()  # the attributes that the capacities came from
    incomplete: tuple[str, ...] = ()  # the attributes that are a number on some links only
    metric: str = ""  # the attribute that the user has named as the IGP's metric
    no_metrics: tuple[str, ...] = ()  # the attributes that are known not to be, such as ids
    ports: tuple[Port, ...] = ()
    places: tuple[tuple[float, float], ...] = ()  # each node's x and y, or NaN if it has none
