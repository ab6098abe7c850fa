"""Names for the array types that the project passes around, and a look-up in sorted numbers."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.integer[Any]]
WideArray: TypeAlias = NDArray[np.int64]  # where 32 bits would not do
BoolArray: TypeAlias = NDArray[np.bool_]
Index: TypeAlias = int | np.integer[Any]  # a kernel does not tell the two apart


def places_in(known: IntArray, wanted: IntArray) -> WideArray:
    """Return where each of the `wanted` numbers is among the ascending `known`, or else -1."""
    if not len(known):
        return np.full(np.shape(wanted), -1)
    places = np.searchsorted(known, wanted)
    return np.where(known.take(places, mode="clip") == wanted, places, -1)
