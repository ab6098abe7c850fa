"""What a network keeps of the file that it came from."""

from typing import NamedTuple


class Unit(NamedTuple):
    """`size` times the base unit of its `kind`. Only units of one kind convert."""

    kind: str
    size: float
    name: str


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
    places: tuple[tuple[float, float], ...] = ()  # each node's x and y, or NaN if it has none
