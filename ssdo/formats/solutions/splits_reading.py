"""Read a table of split ratios, with a row for each path."""

import re
from array import array
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.errors import InputError
from ssdo.formats.names import MOST_PIECES, NodeNames
from ssdo.formats.solutions.splits_table import COLUMNS, JOINT
from ssdo.formats.tables import plain_table
from ssdo.formats.text.account import some
from ssdo.formats.text.delimited import delimited_table
from ssdo.formats.text.escaping import unescaped
from ssdo.formats.text.headings import meaning_of
from ssdo.formats.text.numerals import Numerals
from ssdo.formats.text.source import Source
from ssdo.formats.text.spelling import whole_number
from ssdo.formats.text.table import Row, Table
from ssdo.model.demand import name_pairs
from ssdo.model.network import Network
from ssdo.paths.base import Routing
from ssdo.paths.checks import SUM_TOLERANCE, path_links
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.sequences import Sequences, taken
from ssdo.paths.some_pairs import SomePairs

Splits = tuple[list[int], Callable[[int], Routing]]

_CURE = "give a file that --out wrote, or CSV with the header path,ratio"
_WORDS = {
    "path": {"path", "route", "nodes"},
    "ratio": {"ratio", "split", "share", "fraction", "percent", "percentage"},
    "weight": {"weight"},
}
_MOST_READINGS = 64  # of one path, whose names hold the joint
_ARROW = re.compile(r"\s*(?:-*>|→)\s*")
# A ratio with two decimals may be this far out, and a pair's sum so far at the most.
_ROUNDING, _MOST_ROUNDING = 0.005 + SUM_TOLERANCE, 0.03


def read_splits(source: Source, network: Network, may_lack: bool) -> Splits:
    """Return the snapshots' numbers, and the function that builds the routing in each place."""
    table = plain_table(source, lambda table: _header(table) is not None, _CURE)
    if table.separator == " ":  # There is one column, and its paths have spaces.
        table = delimited_table(source, ",")
    return _Reader(table, network, may_lack).read()


class _Columns(NamedTuple):
    path: int
    snapshot: int | None
    source: int | None
    target: int | None
    ratio: int | None
    weight: int | None


def _kind(heading: str) -> str | None:
    meaning = meaning_of(heading)
    if meaning.role in ("snapshot", "source", "target"):
        return meaning.role
    words = meaning.words - {"path"} or meaning.words
    return next((kind for kind, own in _WORDS.items() if words and words <= own), None)


def _header(table: Table) -> Row | None:
    return next((row for row in table.sample if "path" in map(_kind, row.cells)), None)


def _columns(source: Source, header: Row) -> _Columns:
    kinds = [_kind(cell) for cell in header.cells]
    for kind in _Columns._fields:
        if len(rivals := [header.cells[at] for at, own in enumerate(kinds) if own == kind]) > 1:
            raise source.error(header.line, f"any of {some(rivals)} could be the {kind}; keep one")
    for cell, own in zip(header.cells, kinds, strict=True):
        if cell and not own:
            source.account.spare[cell] = f"{cell!r:.40}"
    others = (kinds.index(kind) if kind in kinds else None for kind in _Columns._fields[1:])
    return _Columns(kinds.index("path"), *others)


class _Reader:
    """A path that many snapshots use is held once, and a row takes four numbers."""

    def __init__(self, table: Table, network: Network, may_lack: bool) -> None:
        self._source, self._network, self._may_lack = table.source, network, may_lack
        if not (header := _header(table)):
            raise self._source.error(table.body()[0].line, f"no heading says 'path'; {_CURE}")
        self._table, self._header = table, header
        self._columns = columns = _columns(table.source, header)
        self._amounts = [at for at in (columns.ratio, columns.weight) if at is not None]
        self._names = names = NodeNames(network, table.source)
        names.mentions = lambda: (
            x for row in self._rows() for x in _pieces(row.cell(columns.path))
        )
        if names.system is None and header.cells[: len(COLUMNS)] == list(COLUMNS):
            names.system = "labels"  # which is what --out writes
        self._has_odd_names = any(">" in x or x.startswith("'") for x in network.names)
        self._known: dict[tuple[str, ...], int] = {}
        self._numbers: dict[tuple[int, ...], int] = {}
        self._ends: list[tuple[int, int]] = []

    def _rows(self) -> Iterator[Row]:
        header = self._header
        return (row for row in self._table.rows(header.line) if row.cells != header.cells)

    def read(self) -> Splits:
        self._table.note_title(self._header.line)
        numerals, found = self._table.numerals(self._amounts), array("d")
        for row in self._rows():
            try:
                if any(row.cells[len(self._header.cells) :]):
                    raise InputError("the row has more cells than headings; check its separators")
                if share := self._share(row, numerals):
                    found.extend((self._snapshot(row), self._path(row), share, row.line))
            except InputError as error:
                raise self._source.error(row.line, error) from None
        rows = np.asarray(found).reshape(-1, 4)
        if not (rows[:, 1] >= 0).any():
            cause = "no row has a path of this network with a share above zero; check the file"
            raise self._source.error(self._header.line, cause)
        hops = np.array([link for links in self._numbers for link in links], np.int32)
        paths = Sequences(np.cumsum([0, *map(len, self._numbers)]).astype(np.int32), hops)
        pair_of = np.array(self._ends) @ [self._network.n_nodes, 1]
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        snapshots, starts = np.unique(rows[:, 0].astype(int), return_index=True)
        parts = [self._split(own, pair_of, paths) for own in np.split(rows, starts[1:])]

        def routing(place: int) -> Routing:
            own, ratios = parts[place]
            return ExplicitRouting.in_table(
                self._network, SomePairs(pair_of[own], taken(paths, own), ratios)
            )

        return snapshots.tolist(), routing

    def _share(self, row: Row, numerals: Numerals) -> float:
        if not self._amounts:
            return 1.0
        text, heading = row.cell(self._amounts[0]), self._header.cell(self._amounts[0])
        share = numerals.read(text.removesuffix("%").strip(), "share")
        if not 0 <= share < np.inf:
            raise InputError(f"the share is {text!r:.40}; write a finite number, zero or more")
        return share / 100 if re.search("(?i)%|percent", text + heading) else share

    def _snapshot(self, row: Row) -> int:
        if self._columns.snapshot is None:
            return 0
        if (number := whole_number(text := row.cell(self._columns.snapshot))) is None:
            raise InputError(f"the snapshot is {text!r:.40}; write its number, counting from 0")
        return int(number)

    def _path(self, row: Row) -> int:
        """Return the number of a row's path, or -1 for one that is left out."""
        columns, text = self._columns, row.cell(self._columns.path)
        ends = ["" if at is None else row.cell(at) for at in (columns.source, columns.target)]
        if (key := (text, *ends)) not in self._known:
            self._known[key] = self._new_path(text, ends)
        if (path := self._known[key]) < 0:
            self._source.account.leave_out("paths that the network lacks", row.line)
            return path
        for end, name in zip(self._ends[path], ends, strict=True):
            if name and self._position(name) != end:
                raise InputError(f"{name!r:.40} is not that end of {text!r:.60}; mend one")
        return path

    def _position(self, name: str) -> int:
        return self._names.position(unescaped(name) if unescaped(name) in self._names else name)

    def _readings(self, text: str, last: int | None = None) -> Iterator[list[int]]:
        """Yield each walk along links that `text` may be, where names hold part of the joint."""
        cuts = (each.start() for each in re.finditer(f"(?={JOINT})|$", text))
        for cut in (cut for cut in islice(cuts, MOST_PIECES) if text[:cut] in self._names):
            stop = self._names.position(text[:cut])
            if last is None or self._network.links_between(last, stop) >= 0:
                rests = self._readings(text[cut + len(JOINT) :], stop) if text[cut:] else [[]]
                yield from ([stop, *rest] for rest in rests)

    def _stops(self, text: str, ends: list[str]) -> list[int]:
        """Earlier releases put no further mark before a name such as '=x."""
        for written in dict.fromkeys((unescaped(text), text)) if self._has_odd_names else ():
            wanted = [
                (at, self._position(name)) for at, name in zip((0, -1), ends, strict=True) if name
            ]
            walks = islice(self._readings(written), _MOST_READINGS)
            fitting = (x for x in walks if all(x[at] == end for at, end in wanted))
            found = [x for x in fitting if 1 < len(x) == len({*x})]
            if len(found) > 1:
                raise InputError(f"the names in {text!r:.60} fit several paths; use NAME.ssdo")
            if found:
                return found[0]
        return self._names.along(_pieces(text), JOINT)

    def _new_path(self, text: str, ends: list[str]) -> int:
        if len(_pieces(text)) < 2:
            raise InputError(f"the path {text!r:.60} names no two nodes; write it as 'a > b > c'")
        try:
            stops = self._stops(text, ends)
            links = path_links(self._network, [self._network.nodes[stop] for stop in stops])
        except InputError:
            if self._may_lack:
                return -1
            raise
        if links not in self._numbers:
            self._numbers[links] = len(self._ends)
            self._ends.append((stops[0], stops[-1]))
        return self._numbers[links]

    def _split(
        self, rows: FloatArray, pair_of: IntArray, paths: Sequences
    ) -> tuple[IntArray, FloatArray]:
        """Return one snapshot's paths, by pair and then by length, and their ratios."""
        is_whole, rows = (rows[:, 1] >= 0).all(), rows[rows[:, 1] >= 0]
        own, first, same = np.unique(rows[:, 1].astype(int), return_index=True, return_inverse=True)
        pairs, pair = np.unique(pair_of[own], return_inverse=True)
        shares = np.bincount(same, rows[:, 2])
        totals = np.bincount(pair, shares)
        if is_whole and (self._columns.ratio is not None or not self._amounts):
            allowed = np.minimum(_ROUNDING * np.bincount(pair), _MOST_ROUNDING)
            if (bad := np.flatnonzero(np.abs(totals[pair] - 1) > allowed[pair])).size:
                at = pair[bad[0]]
                raise self._source.error(
                    int(rows[first[bad[0]], 3]),
                    f"{name_pairs(self._network, pairs[[at]])}: the ratios sum to "
                    f"{totals[at]:.6g}; make that one, or head the column 'weight' to scale them",
                )
            if np.abs(totals - 1).max() > SUM_TOLERANCE:
                self._source.account.assume(
                    "the ratios are rounded, so they were scaled to sum to 1"
                )
        order = np.lexsort((first, np.diff(paths.first_hop)[own], pair))
        return own[order], (shares / totals[pair])[order]


def _pieces(text: str) -> list[str]:
    text = unescaped(text)
    return text.split(JOINT) if JOINT in text else _ARROW.split(text)
