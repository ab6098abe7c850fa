"""A list that waits on disk, so that a process which adds to it for months does not grow."""

import pickle
from collections.abc import Iterator
from typing import IO, Any


class Spool:
    """It is appended to, and then read in order. The `file` is its own, and empty."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._count = file, 0

    def append(self, item: Any) -> None:
        self._file.write(pickle.dumps(item))
        self._count += 1

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Any]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._count))
