"""Find a table's header, and which of its columns holds what."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from ssdo.errors import FileError, InputError
from ssdo.formats.text.account import some
from ssdo.formats.text.amounts import is_amount
from ssdo.formats.text.choices import NONE, flag
from ssdo.formats.text.fields import DEMANDS, LINKS, Fields, Terms
from ssdo.formats.text.headings import clearest, meaning_of, role_of
from ssdo.formats.text.spelling import tidy
from ssdo.formats.text.table import SAMPLE, TOTAL, Row, Table, is_header
from ssdo.formats.text.units import SECONDS, unit_named
from ssdo.model.origin import Unit

_DEEPEST_HEADER = 20


class Columns:
    """`ends` is the choice that names the two end columns. `used` gives each column's job."""

    def __init__(self, table: Table, ends: str) -> None:
        self.table, self.used = table, dict[int, str]()
        self.consulted: set[int] = set()  # columns that may have a job, and report it themselves
        self._source, self._ends = table.source, ends
        given = getattr(table.source.choices, ends)
        self._given = [name.strip() for name in given.split(",")] if given else []
        if given and len(self._given) != 2:
            raise self._source.error(
                None, f"{flag(ends)} is {given!r}; name two columns, as FROM,TO"
            )
        self.header = self._known_header() or self._unknown_header()
        self._top = self.header.line if self.header else table.title_end()
        self.headings = self._headings()
        if self.header and table.has_marked_ids(self.header):
            table.keep_marked(lambda _: True)
        self._add_units_row()

    @cached_property
    def fields(self) -> Fields:
        """Its `jobs` are the columns that are `used`."""
        source, side = self._source, LINKS if self._ends == "link_ends" else DEMANDS
        headings = {at: self.heading(at) for at in range(self.width)}
        try:
            fields = Fields(source.choices, source.account, side, headings)
        except InputError as error:
            raise self.error(str(error)) from None
        fields.jobs = self.used
        fields.find_values(lambda: (row.cell for row in self._data()))
        return fields

    @cached_property
    def sample(self) -> list[Row]:
        """The first rows of data, of those that the user has chosen."""
        rows = [row for row in self.table.sample if row.line > self._top]
        if rows and getattr(self._source.choices, self.fields.side.rows):
            rows = list(islice(self.chosen(), SAMPLE))
            if not rows:
                raise self.error(self.fields.none_chosen(row.cell for row in self._data()))
        return rows

    def _data(self) -> Iterator[Row]:
        headings = self.header and self.header.cells
        return (row for row in self.table.rows() if row.line > self._top and row.cells != headings)

    def chosen(self) -> Iterator[Row]:
        """Yield the rows that the user has chosen, to be looked at. `records` reads them."""
        return (row for row in self._data() if self.fields.is_chosen(row.cell))

    def unchosen(self) -> Iterator[Row]:
        if getattr(self._source.choices, self.fields.side.rows):
            yield from (row for row in self._data() if not self.fields.is_chosen(row.cell))

    @property
    def _first_line(self) -> int:
        return (self.header or self.table.body()[0]).line

    def error(self, cause: str) -> FileError:
        return self._source.error(self._first_line, cause)

    def _known_header(self) -> Row | None:
        wanted = {_plain(name) for name in self._given if not name.isdigit()}
        sample = self.table.sample
        for place, row in enumerate(sample[:_DEEPEST_HEADER]):
            if wanted <= {*map(_plain, row.cells)} if wanted else is_header(row):
                above = [each for each in sample[:place] if each.filled >= row.filled]
                # A row of group names may stand above it; a row of data may not.
                is_first = not above or (len(above) == 1 and _is_worded(above[0], row))
                if is_first and (wanted or not _recurs(row, sample)):
                    return row
        return None

    def _unknown_header(self) -> Row | None:
        """Return a first row that is no data, though it does not name both ends."""
        first, *rest = self.table.body()
        if any(map(is_amount, first.cells)) or _recurs(first, rest):
            return None
        known = any(len(cell) > 4 and meaning_of(cell).rank > 1 for cell in first.cells)
        return first if known or any(_is_worded(first, row) for row in rest[:1]) else None

    def _headings(self) -> list[str]:
        cells = self.header.cells if self.header else []
        below = [len(row.cells) for row in self.table.sample if row.line > self._top]
        # In "# source target", the mark has no column under it.
        is_marked = cells[:1] in (["#"], ["%"], ["//"]) and len(cells) not in below
        return cells[is_marked and self.table.separator == " " :]

    def _add_units_row(self) -> None:
        """Join a row of units under the header to the headings."""
        row = next((row for row in self.table.sample if row.line > self._top), None)
        if not (self.header and row):
            return
        units = {at: cell for at, cell in enumerate(row.cells) if cell.strip("-")}
        has_ends = any(role_of(self.heading(at)) in ("source", "target") for at in units)
        is_no_data = is_header(self.header) and not (has_ends or any(map(is_amount, row.cells)))
        if is_no_data or all(map(_is_unit, units.values())):
            self._top = row.line
            for at in units.keys() & range(len(self.headings)):
                self.headings[at] += f" ({units[at].strip('()[]')})"

    def name(self, column: int) -> str:
        heading = self.heading(column)
        return f"{heading!r:.40}" if heading else f"column {column + 1}"

    def heading(self, column: int) -> str:
        return self.headings[column] if column < len(self.headings) else ""

    @property
    def width(self) -> int:
        return len(self.headings) or self.table.filled_width()

    def unused(self) -> list[int]:
        return self.fields.free()

    def named(self, choice: str, name: str | None = None) -> int | None:
        """Return the column that the user has named by its heading or its number, if any."""
        name = name or getattr(self._source.choices, choice)
        if name is None or name == NONE:
            return None
        try:
            if (column := self.fields.key(name, choice)) in self.used:
                raise InputError(f"{flag(choice)} names {name!r:.40}, which is not a free column")
        except InputError as error:
            raise self.error(str(error)) from None
        return int(column)

    def formula(self, choice: str) -> Terms | None:
        """Return the columns that the user has asked to add or multiply, if any."""
        fields = self.fields
        try:
            return fields.formula(choice)
        except InputError as error:
            raise self.error(str(error)) from None

    def several(self, choice: str) -> list[int]:
        """Return the columns that the user has named, with commas between them."""
        given = getattr(self._source.choices, choice)
        names = [given] if _plain(given) in map(_plain, self.headings) else given.split(",")
        return [at for name in names if (at := self.named(choice, name.strip())) is not None]

    def counts_rows(self, column: int) -> bool:
        cells = [row.cell(column) for row in self.sample]
        return any(cells == [str(start + at) for at in range(len(cells))] for start in (0, 1))

    def best(self, role: str, choice: str, among: list[int] | None = None) -> int | None:
        """Return the free column whose heading says `role` most clearly. A tie is an error."""
        if among is None:
            among = [at for at in self.unused() if role_of(self.heading(at)) == role]
        best = clearest(map(self.heading, among))
        found = [at for at in among if self.heading(at) in best]
        if len(found) > 1:
            names = " and ".join(map(self.name, found[:3]))
            raise self.error(f"{names} could each be the {role}; choose with {flag(choice)}")
        return found[0] if found else None

    def ends(self) -> tuple[int, int]:
        """Return the columns of the source and the target; with no header, the first two free."""
        found = []
        for place, role in enumerate(("source", "target")):
            if self._given:
                column = self.named(self._ends, self._given[place])
            else:
                column = self.best(role, self._ends) if self.header else min(self.unused() or [1])
            if column is None:
                raise self.error(
                    f"no column holds the {role}: the headings are {some(self.headings, 8)}; add "
                    f"one called {role!r}, or name both ends with {flag(self._ends)} FROM,TO"
                )
            self.used[column] = role
            found.append(column)
        return found[0], found[1]

    def unit(self, column: int) -> Unit | None:
        """Return the unit that a column's heading, or else the title, gives its bare numbers."""
        return meaning_of(self.heading(column)).unit or self.table.unit_above(self._first_line)

    def records(self) -> Iterator[Row]:
        """Yield the rows of data, and account for the columns."""
        account, width = self._source.account, len(self.headings) or max(self.used) + 1
        self.table.note_title(self._first_line)
        jobs = ", ".join(f"{job} from {self.name(at)}" for at, job in sorted(self.used.items()))
        if self.header or self._given:
            account.state(jobs)
        else:
            account.assume(f"there is no header, so {jobs}")
        choices = self._source.choices
        amount = self.fields.side.column
        if self._given or getattr(choices, amount):  # the user has seen the other columns
            width = max(width, self.width)
        spare = [at for at in range(width) if at not in self.used and at not in self.consulted]
        for at in spare:
            if self.heading(at) or any(row.cell(at) for row in self.sample):
                account.spare[self.fields.spare_name(at)] = self.name(at)
        ends = [at for at, job in self.used.items() if job in ("source", "target")]
        for row in self.table.rows(self._top):
            if self.header and row.cells == self.header.cells:
                continue  # files that were joined end to end
            if not all(map(row.cell, ends)) and any(map(TOTAL.fullmatch, row.cells)):
                account.leave_out("totals", row.line)
                continue
            if any(row.cells[width:]):
                raise self._source.error(
                    row.line,
                    f"the row has {len(row.cells)} cells where {width} are expected; put quotes "
                    "around names and numbers that hold the separator, or say what the columns "
                    f"are, in a header or with {flag(self._ends)} and {flag(amount)}",
                )
            if self.fields.is_chosen(row.cell):
                yield row


def _plain(heading: str) -> str:
    return tidy(heading).casefold()


def _is_unit(cell: str) -> bool:
    is_bracketed = cell[0] in "([" and not any(map(str.isdigit, cell))
    return is_bracketed or cell in SECONDS or bool(len(cell) > 2 and unit_named(cell))


def _is_worded(row: Row, below: Row) -> bool:
    """Say whether `row` has no numbers, and has a word where the row `below` is no header's."""
    if any(map(is_amount, row.cells)):
        return False
    return is_header(below) or any(
        cell and is_amount(below.cell(at)) for at, cell in enumerate(row.cells)
    )


def _recurs(row: Row, rows: list[Row]) -> bool:
    """Say whether a row's first two cells come again as data, as nodes' names would."""
    others = {cell for each in rows if each.cells != row.cells for cell in each.cells[:2]}
    names = {cell for cell in row.cells[:2] if cell}
    return bool(names & others) and not any(meaning_of(cell).rank > 1 for cell in row.cells)
