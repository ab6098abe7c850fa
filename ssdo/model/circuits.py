"""The circuits of a network: its links as they were listed, before parallel ones were added up."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray


class Circuits(NamedTuple):
    """Each array has a row for each direction of each circuit. `link` is the one that it joins."""

    link: IntArray
    capacity: FloatArray
    weights: Mapping[str, FloatArray]
    names: Sequence[str] | None  # the file's own, if it has any

    def of_cable(self, links: Sequence[int]) -> dict[str, list[int]]:
        """Return the rows of each circuit of one cable, whose two directions are `links`.

        The directions are matched by name or, failing that, by capacity and weights. Circuits that
        their names do not tell apart are called #1, #2 and so on, from the narrowest.
        """
        sides = [np.flatnonzero(self.link == link).tolist() for link in links]
        is_matched = len({tuple(sorted(map(self.name, side))) for side in sides}) == 1

        def order(row: int) -> tuple[str | float, ...]:
            weights = (values[row] for values in self.weights.values())
            return self.name(row) if is_matched else "", self.capacity[row], *weights

        matched = zip_longest(*(sorted(side, key=order) for side in sides))
        circuits = [[row for row in rows if row is not None] for rows in matched]
        names = [self.name(rows[0]) for rows in circuits]
        if not all(names) or len(set(names)) < len(names):
            names = [f"#{count + 1}" for count in range(len(names))]
        return dict(zip(names, circuits, strict=True))

    def called(self, name: str, links: Sequence[int]) -> Iterator[tuple[str, list[int]]]:
        """Yield those `of_cable` that have this `name`, in either direction and any letter case."""
        for own, rows in self.of_cable(links).items():
            if name.casefold() in {each.casefold() for each in (own, *map(self.name, rows))}:
                yield own, rows

    def name(self, row: int) -> str:
        return "" if self.names is None else self.names[row]

    def rows_of(self, links: IntArray | Sequence[int]) -> IntArray:
        """Return the rows of all the circuits of `links`."""
        return np.flatnonzero(np.isin(self.link, links))

    def capacity_without(self, rows: IntArray) -> FloatArray:
        """Return the circuits' capacities once `rows` have failed."""
        capacity = self.capacity.copy()
        capacity[rows] = 0.0
        return capacity
