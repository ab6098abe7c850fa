"""Counted sections of columns, as in REPETITA's files."""

import re
from collections.abc import Iterator

from ssdo.errors import InputError
from ssdo.formats.text.numerals import Numerals
from ssdo.formats.text.source import Source
from ssdo.formats.text.spelling import is_integer

SECTION = re.compile(r"(NODES|EDGES|DEMANDS)[\s,;]+([0-9]{1,18})[\s,;]*", re.IGNORECASE)


def numerals_of(source: Source) -> Numerals:
    return Numerals(
        source.choices.decimal,
        lambda: (cell for _, line in source.filled_lines() for cell in line.split()),
    )


def position(text: str, size: int) -> int:
    if not (is_integer(text) and 0 <= int(text) < size):
        raise InputError(f"node {text!r:.40} is not in the network; use 0 to {size - 1}")
    return int(text)


def section(source: Source, name: str, usual: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield the rows of section `name`, by column, and check their count against its heading."""
    columns, start, promised, count, inside = usual.split(), None, 0, 0, False
    for line, text in source.filled_lines():
        if heading := SECTION.fullmatch(text):
            inside = heading[1].upper() == name
            if inside:
                start, promised = line, promised + int(heading[2])
        elif inside and sorted(text.lower().split()) == sorted(columns):
            columns = text.lower().split()
        elif inside:
            cells = text.split()
            if name == "NODES" and len(cells) > 3:
                cells[:-2] = [" ".join(cells[:-2])]
            if len(cells) != len(columns):
                cause = f"the row has {len(cells)} values; give {len(columns)}: {' '.join(columns)}"
                raise source.error(line, cause)
            count += 1
            yield line, dict(zip(columns, cells, strict=True))
    if start is None:
        raise source.error(None, f"there is no line '{name} count'; use REPETITA's format")
    if count != promised:
        cause = f"{name} promises {promised:,} rows and has {count:,}; is the file cut short?"
        raise source.error(start, cause)
