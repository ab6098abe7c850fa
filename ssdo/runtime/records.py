"""Named numbers that Python and kernels both read and set."""

from functools import cache
from operator import itemgetter, setitem
from typing import Any, Self, cast, get_type_hints

import numpy as np

_DTYPES = {float: np.float64, int: np.int64, bool: np.bool_}


class Record:
    """A subclass lists its fields by annotations. Its values are NumPy records with those fields.

    >>> class Tally(Record):
    ...     count: int
    >>> tally = Tally.zeros()
    >>> tally.count += 2
    >>> print(tally.count)
    2
    """

    @classmethod
    def zeros(cls) -> Self:
        return cast(Self, np.zeros(1, _dtype(cast(Any, cls)))[0])


@cache
def _dtype(form: Any) -> np.dtype[Any]:
    """NumPy's own `record` type would do, but is far slower to find a field."""
    fields = [(name, _DTYPES[kind]) for name, kind in get_type_hints(form).items()]
    values = type(form.__name__, (np.void,), {name: _field(name) for name, _ in fields})
    return np.dtype((values, np.dtype(fields, align=True)))


def _field(name: str) -> property:
    return property(itemgetter(name), lambda record, value: setitem(record, name, value))
