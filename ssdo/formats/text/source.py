"""The one place that opens an input file, unpacks it and decodes its text."""

import codecs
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

from ssdo import limits
from ssdo.errors import FileError, SsdoError
from ssdo.formats.text.account import Account
from ssdo.formats.text.choices import Choices, is_encoding

FileName: TypeAlias = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']((?!utf)[\w-]+)", re.IGNORECASE)
_ESCAPED = re.compile("[\udc80-\udcff]")
_FENCE = re.compile(r"```\w*\s*")  # around text that was copied from a page
_OPENING_BYTES, _PROBED_BYTES = 2**16, 2**20
NOT_UNICODE = "text that is not Unicode is Windows-1252 (--encoding)"


def _as_windows_byte(error: UnicodeError) -> tuple[str, int]:
    """Read a byte that is not UTF-8 as Windows-1252, whose five gaps are left as in Latin-1."""
    fault = cast(UnicodeDecodeError, error)
    byte = bytes(fault.object[fault.start : fault.start + 1])
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), fault.start + 1


codecs.register_error("ssdo-windows", _as_windows_byte)


def as_windows_text(data: bytes) -> str:
    """Return text in an unknown code page as it is read here."""
    return data.decode("utf-8", "ssdo-windows")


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
        lenient = encoding == "utf-8" and not self.choices.encoding
        errors = "surrogateescape" if lenient else "strict"
        with self.open() as stream, io.TextIOWrapper(stream, encoding, errors) as text:
            try:
                while line := text.readline(limits.MAX_DOCUMENT_BYTES + 1):
                    number += 1
                    self._require_small(len(line), number)
                    if "\0" in line:
                        raise self.error(number, "this is not text; save it as CSV or JSON")
                    if lenient and not line.isascii() and _ESCAPED.search(line):
                        line = as_windows_text(line.encode(errors="surrogateescape"))
                        self.account.assume(NOT_UNICODE)
                    if line.startswith("```") and _FENCE.fullmatch(line):
                        line = "\n"
                    yield number, line.replace("\ufeff", "").rstrip("\x1a")
            except UnicodeError:
                cause = f"the text is not valid {encoding}; save it as UTF-8, or set --encoding"
                raise self.error(None, cause) from None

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
        head = self.head()
        if marked := marked_encoding(head):
            return marked
        given = self.choices.encoding
        if given and not _is_unicode(self.head(_PROBED_BYTES)):
            return given
        for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
            if 2 * zeros.count(0) > len(zeros):
                return encoding
        declared = _DECLARATION.match(head)
        return declared[1].decode() if declared and is_encoding(declared[1].decode()) else "utf-8"

    def _require_small(self, size: int, line: int | None) -> None:
        if size > limits.MAX_DOCUMENT_BYTES:
            limit = limits.MAX_DOCUMENT_BYTES
            raise self.error(line, f"past the limit of {limit:,} bytes at a time; split it up")


def marked_encoding(head: bytes) -> str | None:
    """Return the encoding that a byte-order mark at the start of `head` stands for."""
    return next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)


def _is_unicode(head: bytes) -> bool:
    """Say whether a file shows itself as UTF-8, so that --encoding is meant for another one."""
    try:
        return not (b"\0" in head or codecs.getincrementaldecoder("utf-8")().decode(head).isascii())
    except UnicodeError:
        return False


def natural_order(name: object) -> list[int | str]:
    """Return a sort key under which `2.hist` comes before `10.hist`."""
    parts = re.split(r"([0-9]{1,18})", str(name))
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]
