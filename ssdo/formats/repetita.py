"""REPETITA's `.graph` and `.demands` files: counted sections of columns."""

import re
from collections.abc import Iterator

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.formats.link_list import LinkList
from ssdo.formats.names import is_integer
from ssdo.formats.numerals import Numerals
from ssdo.formats.source import Source
from ssdo.network import Network

SECTION = re.compile(r"(NODES|EDGES|DEMANDS)[\s,;]+([0-9]{1,18})[\s,;]*", re.IGNORECASE)


def read_graph(source: Source) -> LinkList:
    links, numerals = LinkList(source, directed=True), _numerals(source)
    for _, row in _section(source, "NODES", "label x y"):
        links.add_node(len(links.labels), row["label"])
    size = len(links.labels)
    for line, row in _section(source, "EDGES", "label src dest weight bw delay"):
        try:
            tail, head = _position(row["src"], size), _position(row["dest"], size)
            values = {key: numerals.read(row[key], key) for key in ("weight", "bw", "delay")}
        except InputError as error:
            raise source.error(line, error) from None
        links.add_link(tail, head, values, line)
    return links


def read_demand(source: Source, network: Network) -> FloatArray:
    size, numerals = network.n_nodes, _numerals(source)
    matrix = np.zeros((size, size))
    for line, row in _section(source, "DEMANDS", "label src dest bw"):
        try:
            pair = _position(row["src"], size), _position(row["dest"], size)
            matrix[pair] += numerals.demand(row["bw"])
        except InputError as error:
            raise source.error(line, error) from None
    return matrix


def _numerals(source: Source) -> Numerals:
    return Numerals(
        source.decimal, lambda: (cell for _, line in source.filled_lines() for cell in line.split())
    )


def _position(text: str, size: int) -> int:
    if not (is_integer(text) and 0 <= int(text) < size):
        raise InputError(f"node {text!r:.40} is not in the network; use 0 to {size - 1}")
    return int(text)


def _section(source: Source, name: str, usual: str) -> Iterator[tuple[int, dict[str, str]]]:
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
