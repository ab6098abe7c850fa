"""A sequence of demand matrices, read or made only when asked for."""

import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any, overload

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.runtime.memory import require_memory


class Trace(Sequence[FloatArray]):
    """`trace[t]` is an n×n array in `network.nodes` order. A slice is a trace too.

    `account` says what was understood of the file that it was read from.
    """

    account = ""

    def __init__(self, length: int, snapshot: Callable[[int], Any]) -> None:
        self._length = length
        self._snapshot = snapshot

    @classmethod
    def joined(cls, parts: Sequence[Sequence[FloatArray]]) -> "Trace":
        """Return the `parts` one after another."""
        starts = np.cumsum([0] + [len(part) for part in parts])

        def snapshot(time: int) -> Any:
            part = int(np.searchsorted(starts, time, side="right")) - 1
            return as_stored(parts[part], time - int(starts[part]))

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
        matrix = self.stored(time)
        if hasattr(matrix, "toarray"):
            require_memory(8 * matrix.shape[0] ** 2, f"a matrix on {matrix.shape[0]:,} nodes")
            return matrix.toarray()
        return matrix

    def stored(self, time: int) -> Any:
        """Return a snapshot as it is held, which is sparse if it lists few of the pairs."""
        if not -self._length <= operator.index(time) < self._length:
            raise IndexError(f"there is no snapshot {time} in a trace of {self._length}")
        return self._snapshot(operator.index(time) % self._length)

    def __iter__(self) -> Iterator[FloatArray]:
        return map(self.__getitem__, range(self._length))

    def __repr__(self) -> str:
        return f"Trace({self._length:,} snapshots)"


def as_stored(matrices: Sequence[FloatArray], time: int) -> Any:
    """Return one of `matrices`, which may be a trace, in the form in which it is held."""
    return matrices.stored(time) if isinstance(matrices, Trace) else matrices[time]
