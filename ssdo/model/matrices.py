"""Take a matrix as users hold it: nested lists, an array, a sparse matrix or a labelled table.

Tables are known by their attributes, so that none of their libraries is imported.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.errors import InputError


class Table(NamedTuple):
    """Numbers, with the labels of their rows and columns as text if they have any."""

    values: FloatArray
    rows: list[str] | None = None
    columns: list[str] | None = None


def is_plain(matrix: Any) -> bool:
    """Say whether NumPy alone takes all that `matrix` means."""
    return type(matrix) in (np.ndarray, list, tuple)


def table_of(matrix: Any, what: str) -> Table:
    """Return `matrix` as a table, or raise InputError about `what`. An array may not be copied."""
    if hasattr(matrix, "to_pandas") and getattr(matrix, "ndim", 0) == 2:  # as in xarray
        matrix = matrix.to_pandas()
    try:
        values = matrix.toarray() if hasattr(matrix, "toarray") else matrix  # SciPy's sparse ones
        if np.iscomplexobj(values):
            raise TypeError("it is complex")
        if isinstance(values, np.ma.MaskedArray):  # whatever lies under the mask is not meant
            values = np.ma.filled(values.astype(np.float64), np.nan)
        values = np.asarray(values, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} is not a matrix of numbers: {error}") from None
    if values.ndim != 2 or not hasattr(matrix, "columns"):
        return Table(values)
    rows = [*map(str, getattr(matrix, "index", range(len(values))))]
    columns = [*map(str, getattr(matrix, "column_names", matrix.columns))]
    for side, labels in (("rows", rows), ("columns", columns)):
        if repeated := [label for label, count in Counter(labels).items() if count > 1]:
            raise InputError(f"{what} has two {side} labelled {repeated[0]!r:.60}; add them up")
    return Table(values, rows, columns)


def counts_from_zero(labels: Sequence[str]) -> bool:
    """Say whether `labels` are those that a table gets when it is given none."""
    return list(labels) == [*map(str, range(len(labels)))]
