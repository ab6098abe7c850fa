"""Which rows are out of service, from a column such as `status` or `enabled`."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache

from ssdo.errors import InputError
from ssdo.formats.text.fields import Cells, Fields, Key, Values
from ssdo.formats.text.headings import words_of
from ssdo.formats.text.times import is_date
from ssdo.formats.text.words import STATE

Complain = Callable[[int | None, str], InputError]

_TRUTHS = dict.fromkeys(STATE.yes, True) | dict.fromkeys(STATE.no, False)
# Headings that ask a question, and whether a row is in service if the answer is yes.
_QUESTIONS = (
    dict.fromkeys(
        STATE.up - {"current", "full", "on", "is", "committed", "working", "normal"}, True
    )
    | dict.fromkeys(STATE.included, True)
    | dict.fromkeys(STATE.down | {"exclude", "excluded", "decommission", "cease"}, False)
    | dict.fromkeys(STATE.plainly_unsure | {"maintenance", "inmaintenance"}, None)
)


@lru_cache(maxsize=1024)
def _kind(heading: str) -> str:
    """Return "status"; "state" for a heading with other uses too; a question; or else ""."""
    words = [word for word in words_of(heading) if word not in STATE.padding]
    rest = {*words} - STATE.of_states
    if rest == {"status"} or (rest == {"state"} and len(words) > 1):
        return "status"
    if words and rest <= {"state", "stage", "phase", "condition", "lifecycle", "health", "status"}:
        return "operational" if words == ["operational"] else "state"
    question = "".join(
        word for word in words_of(heading) if word not in STATE.padding - {"service"}
    )
    return next((each for each in (question, "".join(words)) if each in _QUESTIONS), "")


def is_state(heading: str) -> bool:
    return bool(_kind(heading))


def _plain(cell: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", cell[:80].casefold()) or [cell.removesuffix(".0")]


def truth_of(cell: str) -> bool | None:
    """Return what a cell says, if it is a yes or a no in any of the usual forms."""
    text = re.sub(r"[.,]0+$", "", cell.strip().casefold())
    return _TRUTHS.get(text, {"on": True, "off": False}.get(text))


def is_yes_no(cells: Iterable[str]) -> bool:
    """Say whether some cells are a yes or a no, and the rest are empty."""
    truths = (truth_of(cell) for cell in cells if cell)
    return next(truths, None) is not None and None not in truths


def _in_service(cell: str, kind: str) -> bool | None:
    words = _plain(cell)
    whole = "".join(words)
    if whole in _TRUTHS and kind in _QUESTIONS:
        means = _QUESTIONS[kind]
        return (None if _TRUTHS[whole] else True) if means is None else means == _TRUTHS[whole]
    if whole in ("true", "false", "yes", "no"):
        return _TRUTHS[whole]
    if whole in STATE.up or {*words} <= STATE.up:
        return True
    is_denied = words[0] == "not" and "".join(words[1:]) in STATE.up
    return (
        False if whole in STATE.down or is_denied or ("down" in words and len(words) < 4) else None
    )


def holds_states(heading: str, cells: Sequence[str]) -> bool:
    """Say whether a column's cells bear its heading out. "state" may hold TX, and "up" a speed."""
    kind, said = _kind(heading), {"".join(_plain(cell)) for cell in cells if cell}
    known = said & (STATE.up | STATE.down | STATE.unsure | {"upup", "updown", "downdown"}) - {
        "ok",
        "on",
        "is",
    }
    if kind in _QUESTIONS:
        is_answered = said <= _TRUTHS.keys() or bool(said & _TRUTHS.keys() - {"0", "1"})
        is_dated = _QUESTIONS[kind] is False and any(map(is_date, cells))  # as under "deleted at"
        return bool(known) or is_answered or is_dated
    is_coded = "state" in words_of(heading) and said <= _TRUTHS.keys()
    return kind == "status" or (kind == "state" and (bool(known) or is_coded))


def _alarming(heading: str, cells: list[str]) -> list[str]:
    """Return the cells that speak of a row out of service, in a column that is no plain state."""
    words, telling = {*words_of(heading)}, STATE.plainly_down | STATE.plainly_unsure
    if words & {"status", "state"}:  # of something else, perhaps, which may well be switched off
        telling |= (STATE.down | STATE.unsure) - {"disabled", "disable", "off"}
    openings = (re.split(" - |[:;,(]", cell[:80])[0] for cell in cells)
    found = (
        cell
        for cell, start in zip(cells, openings, strict=True)
        if "".join(_plain(start)) in telling
    )
    return [] if words & STATE.ways else list(found)


class States:
    """A row is out if a column of states says so. A value of unknown meaning is refused.

    It is harmless only if every row has it, as in the plan of a network that is yet to be built.
    """

    def __init__(self, fields: Fields, survey: Mapping[Key, Values], complain: Complain) -> None:
        self._fields, self._down = fields, dict[Key, set[str]]()
        for key, values in survey.items():
            if fields.is_settled(key) or key in fields.jobs:
                continue
            kind, cells = _kind(fields.headings[key]), [cell for cell in values if cell]
            if cells and holds_states(fields.headings[key], cells):
                fields.use(key, "state")
                verdicts = {cell: _in_service(cell, kind) for cell in cells}
                self._down[key] = {cell for cell in cells if verdicts[cell] is False}
                unsure = [cell for cell in cells if verdicts[cell] is None]
            else:
                unsure = _alarming(fields.headings[key], cells)
            if unsure and len({cell.casefold() for cell in values}) > 1:
                value = min(unsure, key=lambda cell: "".join(_plain(cell)) not in STATE.unsure)
                raise complain(
                    values[value],
                    f"{fields.name(key)} is {value!r:.40}, which may mean out of service; list "
                    "the values that count, or leave such rows out, as in "
                    f"{fields.to_choose(key, value, '!=')}, or keep all with "
                    + fields.to_ignore(key),
                )
        self._down = {key: cells for key, cells in self._down.items() if cells}

    def is_out(self, cells: Cells, line: int | None, what: str = "rows") -> bool:
        """Say whether a row is out of service, and account for it if so."""
        for key, down in self._down.items():
            if (cell := cells(key)) in down:
                reason = f"{self._fields.name(key)} is {cell!r:.40}"
                self._fields.account.leave_out(f"{what} whose {reason}", line)
                return True
        return False

    def all_out(self) -> str:
        """Say why no row is left."""
        cure = self._fields.to_ignore(next(iter(self._down)))
        return f"every row is out of service; check the file, or keep them all with {cure}"

    def __bool__(self) -> bool:
        return bool(self._down)
