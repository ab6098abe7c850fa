"""A sequence of demand matrices, read or made only when asked for."""

import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any, overload

import numpy as np

from ssdo.arrays import FloatArray


class Trace(Sequence[FloatArray]):
    """`trace[t]` is an n×n array in `network.nodes` order. A slice is a trace too.

    `account` says what was understood of the file that it was read from.
    """

    account = ""

    def __init__(self, length: int, snapshot: Callable[[int], FloatArray]) -> None:
        self._length = length
        self._snapshot = snapshot

    @classmethod
    def joined(cls, parts: Sequence[Sequence[FloatArray]]) -> "Trace":
        """Return the `parts` one after another."""
        starts = np.cumsum([0] + [len(part) for part in parts])

        def snapshot(time: int) -> FloatArray:
            part = int(np.searchsorted(starts, time, side="right")) - 1
            return parts[part][time - int(starts[part])]

        return cls(int(starts[-1]), snapshot)

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, time: int) -> FloatArray: ...
    @overload
    def __getitem__(self, time: slice) -> "Trace": ...
    def __getitem__(self, time: Any) -> "FloatArray | Trace":
        if isinstance(time, slice):
            times = range(self._length)[time]
            return Trace(len(times), lambda place: self._snapshot(times[place]))
        if not -self._length <= operator.index(time) < self._length:
            raise IndexError(f"there is no snapshot {time} in a trace of {self._length}")
        return self._snapshot(operator.index(time) % self._length)

    def __iter__(self) -> Iterator[FloatArray]:
        return map(self._snapshot, range(self._length))

    def __repr__(self) -> str:
        return f"Trace({self._length:,} snapshots)"
