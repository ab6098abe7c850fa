"""Which of the names in one file are the same node, and in what order the nodes stand."""

from collections.abc import Hashable, Iterable, Mapping, Set
from numbers import Integral
from typing import Any

from ssdo.errors import InputError
from ssdo.formats.text.account import Account
from ssdo.formats.text.source import NOT_UNICODE
from ssdo.formats.text.spelling import loosely, tidy, whole_number


def identities(
    lines: Mapping[Any, int | None], declared: Set[Hashable], similar: str | None, account: Account
) -> dict[Any, Hashable]:
    """Return the node that each name in a file stands for.

    Files hold text, so "7" is the integer 7 where every name is of that kind. Names that differ
    only in spelling are distinct if both are `declared`, and otherwise as `similar` says.
    """
    numbers = {name: whole_number(str(name)) for name in lines}
    if all(numbers.values()):
        return {name: int(str(number)) for name, number in numbers.items()}
    nodes, first = {}, dict[str, Any]()
    for name in sorted(lines, key=lambda name: name not in declared):
        other = first.setdefault(loosely(tidy(str(name))), name)
        alike = other != name and name not in declared
        if alike and similar is None:
            place = f" (line {lines[name]})" if lines[name] else ""
            code_page = ", or give the code page with --encoding" * (NOT_UNICODE in account.assumed)
            raise InputError(
                f"{other!r:.40} and {name!r:.40}{place} differ only in letter case or spelling; "
                f"spell them alike, or say --similar-names same or distinct{code_page}"
            )
        nodes[name] = other if alike and similar == "same" else name
        if nodes[name] != name:
            account.state(f"{name!r:.40} is {other!r:.40}")
    return {name: nodes[name] for name in lines}


def ordered(nodes: Iterable[Hashable]) -> list[Hashable]:
    """Return integer ids sorted, since matrices are indexed by them, and other names as given."""
    listed: list[Any] = list(dict.fromkeys(nodes))
    if all(isinstance(node, Integral) for node in listed):
        listed = sorted(map(int, listed))
    return listed
