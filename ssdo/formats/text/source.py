"""The one place that opens an input file, unpacks it and decodes its text."""

import gzip
import io
import os
import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, TypeAlias, cast

from charset_normalizer import from_bytes

from ssdo.errors import FileError, SsdoError
from ssdo.formats.text.account import Account
from ssdo.formats.text.choices import Choices
from ssdo.model import limits

FileName: TypeAlias = str | os.PathLike[str]

_USUAL_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252"]  # With more, short files are garbled.
_FENCE = re.compile(r"```\w*\s*")  # around text that was copied from a page
_OPENING_BYTES, _PROBED_BYTES = 2**16, 2**20
NOT_UNICODE = "text that is not Unicode is Windows-1252 (--encoding)"
_SAVE_AS_TEXT = "save it as UTF-8, or name its encoding with --encoding"


@dataclass(frozen=True)
class Source:
    """A file to read, with what the user has said of it, and what has been understood so far."""

    file: FileName
    choices: Choices = field(default_factory=Choices)
    account: Account = field(default_factory=Account)

    @property
    def path(self) -> Path:
        return Path(self.file)

    @property
    def suffix(self) -> str:
        """The file's suffix in lower case, looking through `.gz`."""
        return Path(self.path.name.lower().removesuffix(".gz")).suffix

    def error(self, line: int | None, cause: object) -> FileError:
        return FileError.at(self.file, line, str(cause))

    @contextmanager
    def damage_reported(self, kind: str) -> Iterator[None]:
        """Turn what a library raises on a damaged file, which may be anything, into FileError."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except SsdoError:
            raise
        except Exception as error:
            cause = f"this is not a whole {kind} ({error!s:.80}); save or copy it again"
            raise self.error(None, cause) from None

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Yield the file's bytes, unpacked if they are gzip."""
        try:
            if self.path.exists() and not self.path.is_file():
                raise self.error(None, "this is a folder, pipe or device; name a file")
            with self.path.open("rb") as stream:
                packed = stream.peek(2)[:2] == b"\x1f\x8b"
                yield cast(IO[bytes], gzip.GzipFile(fileobj=stream)) if packed else stream
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise self.error(None, "the gzip data is damaged or cut short; copy it again") from None
        except OSError as error:
            raise self.error(None, f"cannot be read: {error.strerror}; check the path") from None

    def head(self, size: int = 512) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def opening(self) -> list[str]:
        """Return the first lines that hold anything, however long or faulty the file is."""
        text = self.head(_OPENING_BYTES).decode(self._encoding, "replace").replace("\ufeff", "")
        lines = map(str.strip, re.split(r"[\r\n]", text))
        return [line for line in lines if line and not _FENCE.fullmatch(line)]

    def whole(self) -> bytes:
        """Return all the bytes of a file that cannot be streamed."""
        self.require_small()
        with self.open() as stream:
            return stream.read()

    def require_small(self) -> None:
        """Refuse a file that is too large to be read whole, without holding any of it."""
        with self.open() as stream:
            self._require_small(self.path.stat().st_size, None)
            size = 0
            while isinstance(stream, gzip.GzipFile) and (chunk := stream.read(_PROBED_BYTES)):
                self._require_small(size := size + len(chunk), None)

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield each line with its number, as the file is read. Any line end becomes "\\n"."""
        encoding, number = self._encoding, 0
        with self.open() as stream, io.TextIOWrapper(stream, encoding) as text:
            try:
                while line := text.readline(limits.MAX_DOCUMENT_BYTES + 1):
                    number += 1
                    self._require_small(len(line), number)
                    if "\0" in line:
                        raise self.error(number, f"this is not text; {_SAVE_AS_TEXT}")
                    if line.startswith("```") and _FENCE.fullmatch(line):
                        line = "\n"
                    yield number, line.replace("\ufeff", "").rstrip("\x1a")
            except UnicodeError:
                raise self.error(None, f"this is not {encoding} text; {_SAVE_AS_TEXT}") from None

    def filled_lines(self) -> Iterator[tuple[int, str]]:
        """Yield the lines that are neither blank nor comments, stripped."""
        for number, line in self.lines():
            if (text := line.strip()).strip(",; \t") and not text.startswith("#"):
                yield number, text

    def text(self) -> str:
        """Return the whole text of a file that cannot be streamed."""
        self.require_small()
        return "".join(line for _, line in self.lines())

    @cached_property
    def _encoding(self) -> str:
        """What the user has given counts for a file that does not show itself as Unicode."""
        head = self.head(_PROBED_BYTES)
        head = head.rpartition(b"\n")[0] if len(head) == _PROBED_BYTES else head  # whole letters
        best = from_bytes(head, cp_isolation=_USUAL_ENCODINGS, threshold=1.0).best()
        found = best.encoding if best else "utf_8"
        if self.choices.encoding and (not best or found == "cp1252" or head.isascii()):
            return self.choices.encoding
        if found == "cp1252":
            self.account.assume(NOT_UNICODE)
        return found

    def _require_small(self, size: int, line: int | None) -> None:
        if size > limits.MAX_DOCUMENT_BYTES:
            limit = limits.MAX_DOCUMENT_BYTES
            raise self.error(line, f"past the limit of {limit:,} bytes at a time; split it up")


def natural_order(name: object) -> list[int | str]:
    """Return a sort key under which `2.hist` comes before `10.hist`."""
    parts = re.split(r"([0-9]{1,18})", str(name))
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]
