"""Which rows are out of service, from a column such as `status` or `enabled`."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache

from ssdo.errors import InputError
from ssdo.formats.text.fields import Cells, Fields, Key, Values
from ssdo.formats.text.headings import vocabulary, words_of
from ssdo.formats.text.times import is_date

Complain = Callable[[int | None, str], InputError]

# Cells are compared without their spaces. These say what they say under any heading.
_PLAINLY_DOWN = vocabulary(
    "down admindown linkdown shutdown offline outofservice inactive decommissioned retired "
    "notinservice unavailable inaktiv inactif inactivo"
)
_PLAINLY_UNSURE = vocabulary(
    "planned proposed underconstruction unbuilt notbuilt standby drained decommissioning"
)
_UP = vocabulary(
    "up active enabled enable ok connected online live inservice inuse inproduction production "
    "prod operational operating installed deployed built lit running working existing current "
    "established full forwarding normal healthy good available commissioned provisioned approved "
    "confirmed committed accepted completed complete valid upandrunning activated on is isnr"
)
_DOWN = _PLAINLY_DOWN | vocabulary(
    "disabled disable errdisabled failed shut off oos notconnect notpresent lowerlayerdown "
    "disconnected deactivated removed deleted cancelled canceled ceased"
)
_UNSURE = _PLAINLY_UNSURE | vocabulary(
    "future pending ordered provisioning staged testing maintenance degraded dormant suspended "
    "blocked blocking reserved spare backup init idle faulty broken"
)
_TRUTHS = dict.fromkeys(vocabulary("true t yes y 1 x"), True) | dict.fromkeys(
    vocabulary("false f no n 0"), False
)
_PADDING = vocabulary(
    "is link edge circuit cable line port interface if node device router service demand lsp "
    "tunnel a b z local remote source target peer neighbor side end current flag code date at"
)
_OF_STATES = vocabulary("oper operational admin administrative physical phy protocol install ospf")
# Headings that ask a question, and whether a row is in service if the answer is yes.
_QUESTIONS = (
    dict.fromkeys(_UP - {"current", "full", "on", "is", "committed", "working", "normal"}, True)
    | dict.fromkeys(vocabulary("include included adminup operup alive usable reachable"), True)
    | dict.fromkeys(_DOWN | {"exclude", "excluded", "decommission", "cease"}, False)
    | dict.fromkeys(_PLAINLY_UNSURE | {"maintenance", "inmaintenance"}, None)
)
_WAYS = vocabulary("direction dir way trend stream")  # under which "down" is no state


@lru_cache(maxsize=1024)
def _kind(heading: str) -> str:
    """Return "status"; "state" for a heading with other uses too; a question; or else ""."""
    words = [word for word in words_of(heading) if word not in _PADDING]
    rest = {*words} - _OF_STATES
    if rest == {"status"} or (rest == {"state"} and len(words) > 1):
        return "status"
    if words and rest <= {"state", "stage", "phase", "condition", "lifecycle", "health", "status"}:
        return "operational" if words == ["operational"] else "state"
    question = "".join(word for word in words_of(heading) if word not in _PADDING - {"service"})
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
    if whole in _UP or {*words} <= _UP:
        return True
    is_denied = words[0] == "not" and "".join(words[1:]) in _UP
    return False if whole in _DOWN or is_denied or ("down" in words and len(words) < 4) else None


def holds_states(heading: str, cells: Sequence[str]) -> bool:
    """Say whether a column's cells bear its heading out. "state" may hold TX, and "up" a speed."""
    kind, said = _kind(heading), {"".join(_plain(cell)) for cell in cells if cell}
    known = said & (_UP | _DOWN | _UNSURE | {"upup", "updown", "downdown"}) - {"ok", "on", "is"}
    if kind in _QUESTIONS:
        is_answered = said <= _TRUTHS.keys() or bool(said & _TRUTHS.keys() - {"0", "1"})
        is_dated = _QUESTIONS[kind] is False and any(map(is_date, cells))  # as under "deleted at"
        return bool(known) or is_answered or is_dated
    is_coded = "state" in words_of(heading) and said <= _TRUTHS.keys()
    return kind == "status" or (kind == "state" and (bool(known) or is_coded))


def _alarming(heading: str, cells: list[str]) -> list[str]:
    """Return the cells that speak of a row out of service, in a column that is no plain state."""
    words, telling = {*words_of(heading)}, _PLAINLY_DOWN | _PLAINLY_UNSURE
    if words & {"status", "state"}:  # of something else, perhaps, which may well be switched off
        telling |= (_DOWN | _UNSURE) - {"disabled", "disable", "off"}
    openings = (re.split(" - |[:;,(]", cell[:80])[0] for cell in cells)
    found = (
        cell
        for cell, start in zip(cells, openings, strict=True)
        if "".join(_plain(start)) in telling
    )
    return [] if words & _WAYS else list(found)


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
                value = min(unsure, key=lambda cell: "".join(_plain(cell)) not in _UNSURE)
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
