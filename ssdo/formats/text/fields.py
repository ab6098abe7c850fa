"""A table's columns or a graph's link attributes, and the flags that choose among them."""

import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping
from difflib import get_close_matches
from itertools import islice
from typing import Any, NamedTuple

from ssdo.errors import InputError
from ssdo.formats.text.account import Account, some
from ssdo.formats.text.choices import Choices, flag
from ssdo.formats.text.source import Source
from ssdo.formats.text.spelling import comma_runs, loosely, rejoined, tidy

Key = Any  # a column's place, or an attribute's name
Cells = Callable[[Key], str]  # one row, with "" where it has no value
Terms = list[list[Key]]  # a sum of products
Values = dict[str, int | None]  # a column's distinct cells, each with its first line

_MOST_VALUES = 1000  # A column with more holds ids or measurements, and sorts no rows into kinds.


class Side(NamedTuple):
    """The links or the demands: what their `amount` is called, and the names of their choices."""

    amount: str
    column: str
    unit: str
    rows: str
    ignore: str


LINKS = Side("capacity", "capacity_column", "capacity_unit", "link_rows", "link_ignore")
DEMANDS = Side("demand", "demand_column", "demand_unit", "demand_rows", "demand_ignore")


class _Condition(NamedTuple):
    """Each of `keys` holds one of the `values`, or none does. `pieces` are these as typed."""

    keys: list[Key]
    is_wanted: bool
    pieces: list[str]
    values: set[str]


class Fields:
    """`jobs` has the columns that are used. Raises InputError if a flag names one that is not here.

    The flags may name a column by its number too, if it is one of a table.
    """

    def __init__(
        self, choices: Choices, account: Account, side: Side, headings: Mapping[Key, str]
    ) -> None:
        self.choices, self.account, self.side, self.headings = choices, account, side, headings
        self.jobs: dict[Key, str] = {}
        self.ignored = {*self._listed(side.ignore)}
        self._conditions = self._read_conditions(getattr(choices, side.rows))

    def key(self, name: str, choice: str) -> Key:
        """Return the column that the flag of `choice` calls `name`."""
        if len(found := self._called(name)) != 1:
            held = some(filter(None, self.headings.values()), 8) or "the columns' numbers"
            raise InputError(
                f"{flag(choice)} names {name.strip()!r:.40}, which is not one column; give one of "
                + held
            )
        return found[0]

    def _called(self, name: str) -> list[Key]:
        wanted = tidy(name).casefold()
        found = [
            key for key, text in self.headings.items() if tidy(text).casefold() == wanted != ""
        ]
        if not found and re.fullmatch("[0-9]{1,9}", wanted) and int(wanted) - 1 in self.headings:
            return [int(wanted) - 1]
        return found

    def _keys(self, name: str, choice: str) -> list[Key]:
        """Do the same, but a node's attribute stands for those of a link's two ends."""
        ends = [key for end in ("source", "target") for key in self._called(f"{end} {name}")]
        return ends if len(ends) == 2 and not self._called(name) else [self.key(name, choice)]

    def _listed(self, choice: str) -> list[Key]:
        if (given := getattr(self.choices, choice)) is None:
            return []
        return self._called(given) or [x for n in given.split(",") for x in self._keys(n, choice)]

    def _read_conditions(self, given: str | None) -> list[_Condition]:
        """Read such as `status=up,testing,type!=lag`, where a bare value joins the one before."""
        conditions: list[_Condition] = []
        for piece in [] if given is None else given.split(","):
            if match := re.fullmatch("(?s)(.*?)(!?)==?(.*)", piece):
                keys = self._keys(match[1], self.side.rows)
                conditions.append(_Condition(keys, not match[2], [], set()))
            elif not conditions:
                cure = "write COLUMN=VALUE or COLUMN!=VALUE"
                raise InputError(f"{flag(self.side.rows)} is {given!r:.60}; {cure}")
            conditions[-1].pieces.append(match[3] if match else piece)
        if conditions:
            self.account.state(f"only rows with {given:.80}")
        return conditions

    def find_values(self, rows: Callable[[], Iterable[Cells]]) -> None:
        """Find the flag's values among the rows, and leave an error in the account for the rest.

        This must precede `is_chosen`, since only the rows show which commas are part of a value.
        """
        for keys, _, pieces, values in self._conditions:
            runs = {*map(_plain, comma_runs(pieces))}
            found, others = set[str](), dict[str, None]()
            for cell in (cells(key) for cells in rows() for key in keys):
                if (plain := _plain(cell)) in runs:
                    found.add(plain)
                    if found == runs:
                        break
                elif len(others) < _MOST_VALUES:
                    others[cell] = None
            for value in rejoined(pieces, {x for x in comma_runs(pieces) if _plain(x) in found}):
                values.add(plain := _plain(value))
                place = self.name(keys[0]), plain
                if plain in found:
                    self.account.sought[place] = ""
                else:
                    self.account.sought.setdefault(place, self._nowhere(keys[0], value, [*others]))

    def _nowhere(self, key: Key, value: str, held: list[str]) -> str:
        close = get_close_matches(value[:200], held, 1)
        hint = f"did you mean {close[0]!r:.40}?" if close else f"it has {some(held, 6)}"
        named = f"{flag(self.side.rows)} names {value!r:.40}"
        return f"{named}, which {self.name(key)} has in no row; {hint}"

    def formula(self, choice: str) -> Terms | None:
        """Return the columns in a flag such as `voice+data` or `speed*count`, if it is one."""
        given = getattr(self.choices, choice)
        if not given or self._called(given) or not re.search("[+*]", given):
            return None
        terms = [[self.key(name, choice) for name in term.split("*")] for term in given.split("+")]
        if len({term[0] for term in terms}) < len(terms) and all(len(term) == 1 for term in terms):
            raise InputError(f"{flag(choice)} adds a column twice; name each once")
        return terms

    def unmet(self, cells: Cells) -> Iterator[Key]:
        """Yield the columns for whose values the user leaves a row out."""
        for keys, is_wanted, _, values in self._conditions:
            yield from (key for key in keys if (_plain(cells(key)) in values) != is_wanted)

    def is_chosen(self, cells: Cells) -> bool:
        return not self._conditions or next(self.unmet(cells), None) is None

    def is_settled(self, key: Key) -> bool:
        """Say whether the user has listed the values of a column that are to count."""
        return any(key in each.keys and each.is_wanted for each in self._conditions)

    def none_chosen(self, rows: Iterable[Cells]) -> str:
        """Say why no row is chosen, with the values that there are."""
        keys = {key: dict[str, None]() for each in self._conditions for key in each.keys}
        for cells in rows:
            for key, values in keys.items():
                values[cells(key)] = None
        held = "; ".join(f"{self.name(key)} has {some(values, 6)}" for key, values in keys.items())
        return f"no row meets {flag(self.side.rows)}; {held}"

    def free(self) -> list[Key]:
        return [key for key in self.headings if key not in self.jobs and key not in self.ignored]

    def survey(self, rows: Iterable[tuple[int | None, Cells]]) -> dict[Key, Values]:
        """Return the values of each free column that has few."""
        found: dict[Key, Values] = {key: {} for key in self.free()}
        rest = iter(rows)
        while found and (batch := list(islice(rest, _MOST_VALUES))):
            for key, values in found.items():
                firsts = {cells(key): line for line, cells in reversed(batch)}
                new = sorted((firsts[cell] or 0, cell) for cell in firsts.keys() - values.keys())
                values |= {cell: firsts[cell] for _, cell in new}
            found = {key: values for key, values in found.items() if len(values) <= _MOST_VALUES}
        return found

    def use(self, key: Key, job: str) -> None:
        """Give a column its job, and mend the account if that has it as left out."""
        if key not in self.jobs:
            self.jobs[key] = job
            if self.account.spare.pop(self.spare_name(key), None):
                self.account.state(f"{job} from {self.name(key)}")

    def spare_name(self, key: Key) -> str:
        """Return the name under which the account lists a column that is left out."""
        return key if isinstance(key, str) else self.heading(key).lower() or self.name(key)

    def heading(self, key: Key) -> str:
        return self.headings.get(key, "")

    def name(self, key: Key) -> str:
        heading = self.heading(key)
        return f"{heading!r:.40}" if heading or isinstance(key, str) else f"column {key + 1}"

    def as_flag(self, choice: str, form: str, *keys: Key) -> str:
        """Return a flag as it is typed, with the columns' names in place of each {} of `form`."""
        pieces = form.split("{}", len(keys))
        names = [self._typed(key) for key in keys]
        text = "".join(piece + name for piece, name in zip(pieces, [*names, ""], strict=True))
        return f"{flag(choice)} {shlex.quote(text)}"

    def _typed(self, key: Key) -> str:
        heading = self.heading(key)
        is_plain = re.fullmatch("[^,=+*]{1,40}", heading) and len(self._called(heading)) == 1
        return heading[:40] if is_plain or isinstance(key, str) else str(key + 1)

    def to_choose(self, key: Key, value: str, sign: str = "=") -> str:
        return self.as_flag(self.side.rows, f"{{}}{sign}{value:.40}", key)

    def to_ignore(self, key: Key) -> str:
        return self.as_flag(self.side.ignore, "{}", key)


def _plain(value: str) -> str:
    return loosely(tidy(value))


def require_values_found(source: Source) -> None:
    """Raise FileError if a flag that chooses rows has named a value that none has."""
    for cause in filter(None, source.account.sought.values()):
        raise source.error(None, cause)
