"""The room that links have below a ceiling, laid out for passes over the pairs of one source.

A pair's second hops are a column of the matrix, so that is kept by head. A source's first hops are
a row, which no pair of that source has as a second hop, and which is copied out for its turn.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index
from ssdo.runtime.compiler import part

_UNLIMITED = 1e200  # It is finite, for the vector units.


class Spare(NamedTuple):
    """Capacity × ceiling - load, which is zero where there is no link."""

    inward: FloatArray  # n×n, by head. The direct path's second hop, on the diagonal, has no limit.
    outward: FloatArray
    # For one pair, with an entry for each via node:
    flow: FloatArray
    new_flow: FloatArray
    room: FloatArray  # the most that the path could carry, if all other pairs stay


def spare_of(room: FloatArray) -> Spare:
    """Return the layout of `room`, which is n×n by tail."""
    inward = np.minimum(room.T, _UNLIMITED, order="C")
    np.fill_diagonal(inward, _UNLIMITED)
    return Spare(inward, *np.empty((4, len(room))))


@part
def open_source(spare: Spare, source: Index) -> None:
    for via in range(len(spare.outward)):
        spare.outward[via] = spare.inward[via, source] if via != source else 0.0


@part
def close_source(spare: Spare, source: Index) -> None:
    for via in range(len(spare.outward)):
        spare.inward[via, source] = spare.outward[via] if via != source else _UNLIMITED
