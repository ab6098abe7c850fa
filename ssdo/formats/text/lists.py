"""Cells that list several names, such as "101;102"."""

import re
from collections import Counter
from collections.abc import Iterable

from ssdo.errors import InputError
from ssdo.formats.text.account import Account
from ssdo.formats.text.spelling import loosely, tidy

_CODE = re.compile(r"\S*[0-9]\S*")  # such as 101 or SRLG-7, which is no part of a longer name


class Lists:
    """Splits the `cells` of one column. A semicolon, a bar or a new line always parts names.

    So does a comma, a slash, a plus or a space between codes, or between names that other cells
    have alone. "Rhine duct, north" is one name.
    """

    def __init__(self, cells: Iterable[str], account: Account) -> None:
        names = {loosely(name) for cell in cells for name in _pieces(cell, r"[;|\n]")}
        self._names, self._account = names, account
        self._uses = Counter(piece for name in names for piece in {*_pieces(name, ",")})

    def names_in(self, cell: str) -> list[str]:
        """Return the names in a cell, or [""] if it has none. Raises InputError if in doubt."""
        found = [name for piece in _pieces(cell, r"[;|\n]") for name in self._split(piece)]
        if len(found) > 1:
            self._account.state("a cell may list several")
        return found or [""]

    def _split(self, name: str) -> list[str]:
        for joint in ",", r"[\s/+&]":
            pieces = _pieces(name, joint)
            known = [loosely(piece) in self._names for piece in pieces]
            is_loose = joint == ","
            are_codes = all(
                _CODE.fullmatch(each) if is_loose else each.isdigit() for each in pieces
            )
            if len(pieces) > 1 and (are_codes or all(known) or (is_loose and any(known))):
                return pieces
        pieces = _pieces(name, ",")
        if len(pieces) > 1 and any(self._uses[loosely(piece)] > 1 for piece in pieces):
            raise InputError(
                f"{name!r:.40} could be one name or a list; part a list with semicolons, or take "
                "the comma out of the name"
            )
        return [name]


def _pieces(cell: str, joint: str) -> list[str]:
    if is_bracketed := cell[:1] + cell[-1:] in ("[]", "{}"):  # as Python and PostgreSQL print lists
        cell, joint = cell[1:-1], f"{joint}|,"
    pieces = (tidy(piece).strip("'\"" * is_bracketed) for piece in re.split(joint, cell))
    return [piece for piece in pieces if piece]
