"""One link as a file or a graph lists it."""

from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any, NamedTuple

from ssdo.formats.text.fields import Key
from ssdo.formats.text.table import Row, as_cell


class Entry(NamedTuple):
    """`one_way` is what the file says, if anything. One from a table has its whole `row` too."""

    tail: Hashable
    head: Hashable
    attributes: Mapping[str, Any]
    line: int | None
    one_way: bool | None = None
    name: str = ""
    row: Row | None = None

    def cells(self, key: Key) -> str:
        """Return the text in a column, or of an attribute."""
        if self.row:
            return self.row.cell(key)
        value: Any = self.attributes.get(key)
        return as_cell(float(value) if is_real(value) else value)

    def __str__(self) -> str:
        return f"link {self.tail!r:.60} -> {self.head!r:.60}"


def is_real(value: Any) -> bool:
    """Say whether `value` is a number that a float can hold."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and abs(value) < 1e300


def is_given(value: Any) -> bool:
    return value is not None and not (isinstance(value, str) and not value.strip())
