"""Keep demand records, in any order and any number, and sum those of one snapshot."""

import tempfile
from collections.abc import Iterable
from functools import reduce
from itertools import islice
from operator import add
from typing import Any

import numpy as np

from ssdo.formats.text.source import Source
from ssdo.model.demand import summed_by_pair

_RECORD = np.dtype([("key", np.int64), ("pair", np.int64), ("volume", np.float64)])
_CHUNK = 500_000


class Records:
    """(key, pair, volume) records wait on disk in sorted chunks, so memory does not grow."""

    def __init__(
        self, source: Source, records: Iterable[tuple[int, int, float]], size: int
    ) -> None:
        stream, count = iter(records), 0
        self._size, self._spans = size, list[tuple[int, int, int]]()
        with tempfile.TemporaryFile() as spool:
            while len(chunk := np.fromiter(islice(stream, _CHUNK), _RECORD)):
                chunk = chunk[np.argsort(chunk["key"], kind="stable")]
                spool.write(chunk.tobytes())
                self._spans.append((int(chunk["key"][0]), int(chunk["key"][-1]), count))
                count += len(chunk)
            if not count:
                raise source.error(
                    None, "the file has no demand rows; check that it was saved whole"
                )
            spool.flush()
            self._stored = np.memmap(spool, _RECORD, "r")
        self.first = min(span[0] for span in self._spans)
        self.last = max(span[1] for span in self._spans)

    def between(self, start: int, stop: int) -> list[np.ndarray]:
        """Return the records whose keys are from `start` to just below `stop`."""
        parts = (
            self._stored[place : place + _CHUNK]
            for low, high, place in self._spans
            if low < stop and start <= high
        )
        return [part[slice(*np.searchsorted(part["key"], (start, stop)))] for part in parts]

    def repeat_a_pair(self) -> bool:
        if len(self._stored) > self._size**2:
            return True
        return len(np.unique(self._stored["pair"])) < len(self._stored)

    def summed(self, start: int, stop: int) -> Any:
        """Return an array, which is sparse if that saves memory."""
        parts = self.between(start, stop) or [self._stored[:0]]
        return reduce(add, (summed_by_pair(self._size, x["pair"], x["volume"]) for x in parts))
