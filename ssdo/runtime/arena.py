"""Handles whose arrays are all cut from one piece of memory, which the next solve uses again.

A solve of a few milliseconds would otherwise spend half of them on making some fifty arrays, and on
the faults of their fresh pages. These are only addresses, until `vector` is asked for one.
"""

import ctypes
from collections import deque
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, ClassVar

import numpy as np

from ssdo.arrays import FloatArray, IntArray, WideArray
from ssdo.runtime.handles import Handle, address_of, type_of

_CACHE_LINE = 64  # bytes; each array begins on one
_HUGE_PAGE = 2**21  # NumPy asks Linux for these in an array of two or more
_MOST_KEPT = 2**25  # bytes of one piece; a solve that needs more is slow enough not to notice
_DTYPES: dict[Any, np.dtype[Any]] = {
    FloatArray: np.dtype(np.float64),
    IntArray: np.dtype(np.int32),
    WideArray: np.dtype(np.int64),
}


class Zeros(int):
    """The length of an array that begins as zeros. A plain length is of one that is not set."""


class _Loan:
    """Memory that is spare again once no handle or vector refers to it."""

    _spare: ClassVar[deque[np.ndarray]] = deque(maxlen=2)
    _memory: np.ndarray | None = None

    def __init__(self, size: int) -> None:
        try:
            memory = self._spare.pop()
        except IndexError:
            memory = None
        if memory is None or len(memory) < size:
            memory = np.empty(max(size, _HUGE_PAGE) + _HUGE_PAGE, np.uint8)
            memory = memory[-address_of(memory) % _HUGE_PAGE :]
        self._memory, self.address = memory, address_of(memory)
        self._is_kept = len(memory) <= _MOST_KEPT

    @property
    def __array_interface__(self) -> Any:
        return np.asarray(self._memory).__array_interface__

    def __del__(self) -> None:
        if self._memory is not None and self._is_kept:
            self._spare.append(self._memory)


class _Carved(Handle):
    def __init__(self, form: Any, lengths: Sequence[int], loan: _Loan, starts: list[int]) -> None:
        super().__init__(_layout(form)[1], [loan.address + start for start in starts], [loan])
        self.form, self.lengths, self.starts = form, lengths, starts


@cache
def _layout(form: Any) -> tuple[tuple[np.dtype[Any], ...], Any]:
    dtypes = tuple(_DTYPES[form.__annotations__[field]] for field in form._fields)
    return dtypes, type_of(form, dtypes)


def carve(forms: Mapping[Any, Sequence[int]]) -> list[Any]:
    """Return a handle for each kind of named tuple in `forms`, with arrays of the lengths given."""
    starts: dict[Any, list[int]] = {}
    cleared, end = [], 0
    for form, lengths in forms.items():
        starts[form] = own = []
        for length, dtype in zip(lengths, _layout(form)[0], strict=True):
            own.append(end)
            if type(length) is Zeros:
                cleared.append((end, length * dtype.itemsize))
            end += (length * dtype.itemsize + _CACHE_LINE - 1) & -_CACHE_LINE
    loan = _Loan(end)
    for start, size in cleared:
        ctypes.memset(loan.address + start, 0, size)
    return [_Carved(form, lengths, loan, starts[form]) for form, lengths in forms.items()]


def vector(arrays: Any, field: str) -> np.ndarray:
    """Return one array of a handle that `carve` has made."""
    place = arrays.form._fields.index(field)
    dtype, memory = _layout(arrays.form)[0][place], np.asarray(arrays.members[0])
    return np.frombuffer(memory, dtype, arrays.lengths[place], arrays.starts[place])
