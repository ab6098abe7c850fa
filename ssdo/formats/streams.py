"""Standard output and error that may be closed, or on a full disk."""

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import Any, TextIO

from ssdo.errors import FileError


class _Checked:
    """A stream whose failures are not taken for those of another file. `name` is for messages."""

    def __init__(self, stream: TextIO | None, name: str, is_needed: bool) -> None:
        self._stream, self._name, self._is_needed = stream, name, is_needed

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def write(self, text: str) -> int:
        self._call("write", text)
        return len(text)

    def flush(self) -> None:
        self._call("flush")

    def _call(self, method: str, *arguments: str) -> None:
        try:
            if self._stream is None:
                raise OSError(0, "it is closed")
            getattr(self._stream, method)(*arguments)
        except OSError as error:
            with contextlib.suppress(OSError, AttributeError, ValueError):
                # Python would flush what is left once more, as it exits.
                os.dup2(os.open(os.devnull, os.O_WRONLY), self.fileno())
            if self._is_needed and isinstance(error, BrokenPipeError):
                raise
            if self._is_needed:
                raise FileError(f"{self._name} cannot be written: {error.strerror}") from None


@contextlib.contextmanager
def checked_streams() -> Iterator[None]:
    """Make output that cannot be written a FileError. Messages that cannot be are dropped."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    output: Any = _Checked(sys.stdout, "standard output", is_needed=True)
    errors: Any = _Checked(sys.stderr, "standard error", is_needed=False)
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(errors):
        yield
