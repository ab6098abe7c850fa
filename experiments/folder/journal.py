"""A run folder while it is written: its lock, its journal of rows, and `metrics.csv`."""

import contextlib
import json
import os
import time
from collections.abc import Iterator
from pathlib import Path

import filelock

from experiments.folder import METRICS, read_record
from experiments.folder.rows import IDENTITY, Row, as_csv
from ssdo import FileError
from ssdo.runtime.storage import write_text

JOURNAL = "rows.jsonl"
# These depend on what no key can hold: an install, the memory that was free, or other rows.
_RETRIED = ("unavailable", "error", "skipped", "out-of-memory")


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold `folder` for this process alone, and report a failure to write in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(folder / ".lock", timeout=0):
            if (folder / METRICS).exists() or (folder / "record.json").exists():
                read_record(folder)  # refuses what is not ours, or is from a later version
            for draft in folder.glob(".*.part"):
                draft.unlink()
            yield
    except filelock.Timeout:
        cause = "another run is writing here; wait for it, or choose another out="
        raise FileError.at(folder, None, cause) from None
    except OSError as error:
        cause = f"cannot be written: {error.strerror}; mend that, and the same command will go on"
        raise FileError.at(error.filename or folder, None, cause) from None


class Store:
    """The journal keeps every row ever finished here, by a key for all that went into it.

    `metrics.csv` shows those that the present run has asked for, each once.
    """

    def __init__(self, folder: Path, swept: Row | None = None) -> None:
        self._swept = swept or {}  # the further columns of every row
        self._folder, self._journal = folder, folder / JOURNAL
        self._stored: dict[str, Row] = {}
        self._current: dict[tuple[object, ...], Row] = {}
        self._due = 0.0
        data = self._journal.read_bytes() if self._journal.exists() else b""
        whole = data[: data.rfind(b"\n") + 1]
        if len(whole) < len(data):  # the last row was cut short
            os.truncate(self._journal, len(whole))
        for line in whole.splitlines():
            with contextlib.suppress(ValueError, KeyError, TypeError):  # such a row is done again
                row = json.loads(line)
                self._stored[row["key"]] = row

    def earlier(self, key: str) -> Row | None:
        """Return the row that an earlier run stored, whatever its status."""
        return self._stored.get(key)

    def recall(self, key: str, identity: Row) -> Row | None:
        """Return the finished row, if any. One that an install or a retry may mend is not."""
        name = tuple(identity[column] for column in IDENTITY)
        row, shown = self._stored.get(key), self._current.get(name)
        if shown and shown["status"] != "ok" and shown["key"] != key:
            del self._current[name]  # it failed in another study, whose limits were others
        if name not in self._current and row and row["status"] not in _RETRIED:
            self._current[name] = row | identity
        return self._current.get(name)

    def add(self, key: str, row: Row) -> None:
        row = {"key": key, **row}
        with self._journal.open("ab") as journal:
            journal.write(json.dumps(row, separators=(",", ":")).encode() + b"\n")
        self._current[tuple(row[column] for column in IDENTITY)] = row
        if time.monotonic() >= self._due:
            self.publish()

    def only_errors(self) -> dict[str, str]:
        """Return the methods that gave only errors or invalid routings, each with its first."""
        by_method: dict[str, list[Row]] = {}
        for row in self._current.values():
            if row["status"] not in ("unavailable", "skipped"):
                by_method.setdefault(row["method"], []).append(row)
        return {
            method: rows[0].get("reason", "")
            for method, rows in by_method.items()
            if all(row["status"] in ("error", "invalid") for row in rows)
        }

    def publish(self) -> None:
        """Force the journal to disk and rewrite `metrics.csv`."""
        began = time.monotonic()
        with self._journal.open("ab") as journal:
            os.fsync(journal.fileno())
        rows = [row | self._swept for row in self._current.values()]
        write_text(self._folder / METRICS, as_csv(rows, self._swept))
        self._due = time.monotonic() + max(0.5, 20 * (time.monotonic() - began))
