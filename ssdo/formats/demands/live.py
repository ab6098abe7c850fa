"""Matrices that arrive one a line, as a controller sends them: bare numbers, or JSON."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import IO

from ssdo.arrays import FloatArray
from ssdo.errors import FileError
from ssdo.formats.demands.conversion import converted
from ssdo.formats.demands.documents import read_json
from ssdo.formats.demands.flattened import has_decimal_comma, is_numeric, read_flattened
from ssdo.formats.demands.order import RowOrder
from ssdo.formats.text.account import Account
from ssdo.formats.text.choices import Choices
from ssdo.formats.text.source import Source
from ssdo.model import limits
from ssdo.model.network import Network

NAME = "standard input"


@dataclass(frozen=True)
class Line(Source):
    """One line, which the readers take for a whole file."""

    number: int = 0
    data: bytes = b""
    _encoding = "utf-8"

    def error(self, line: int | None, cause: object) -> FileError:
        return super().error(self.number, cause)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        yield io.BytesIO(self.data)

    def require_small(self) -> None:
        self._require_small(len(self.data), None)


class LiveDemands:
    """Each line is read as a file of that line would be. `account` is that of all of them."""

    def __init__(self, stream: io.BufferedReader, network: Network, choices: Choices) -> None:
        self._stream, self._choices, self.account = stream, choices, Account()
        self.account.file, self.account.format = NAME, "text"
        self.account.size = "one matrix a line"
        self._order = RowOrder(network, choices, self.account)

    def lines(self) -> Iterator[Line]:
        """Yield each line that is neither blank nor a comment, as soon as it has arrived."""
        text = io.TextIOWrapper(self._stream, self._choices.encoding or "utf-8", "replace")
        number = 0
        while whole := (rest := text.readline(limits.MAX_DOCUMENT_BYTES + 1)):
            while len(rest) > limits.MAX_DOCUMENT_BYTES and not rest.endswith("\n"):
                rest = text.readline(limits.MAX_DOCUMENT_BYTES + 1)
            number += 1
            if (content := whole.strip("\ufeff\x1a,; \t\n")) and not content.startswith("#"):
                yield Line(NAME, self._choices, self.account, number, whole.encode())

    def matrix(self, line: Line) -> FloatArray:
        """Raises FileError, with the line's number and the cause."""
        text = line.text().strip()
        if not (text.startswith(("[", "{")) or is_numeric(text)):
            cure = "give its numbers row by row, or JSON"
            raise line.error(None, f"{text!r:.40} is no matrix; {cure}")
        if is_numeric(text):
            listed = read_flattened(line, self._order)
        else:
            listed = read_json(line, self._order, is_strict=True)
        if len(listed.trace) != 1:
            raise line.error(None, f"it holds {len(listed.trace):,} matrices; give one a line")
        if is_numeric(text) and "," in text and has_decimal_comma(text, self._order.size**2):
            self._choices = replace(self._choices, decimal=",")  # so that 1.000 is a thousand
        return converted(line, listed, self._order.network).stored(0)
