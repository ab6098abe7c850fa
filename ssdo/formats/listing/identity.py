"""Which of the names in one file are the same node, and in what order the nodes stand."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Set
from itertools import islice
from numbers import Integral
from typing import Any

from ssdo.errors import InputError
from ssdo.formats.text.account import Account
from ssdo.formats.text.source import NOT_UNICODE
from ssdo.formats.text.spelling import loosely, tidy, whole_number, without_domain

_MOST_STATED = 4


def identities(
    lines: Mapping[Any, int | None],
    declared: Set[Hashable],
    linked: Set[tuple[Any, ...]],
    similar: str | None,
    account: Account,
) -> dict[Any, Hashable]:
    """Return the node that each name in a file stands for.

    Files hold text, so "7" is the integer 7 where every name is of that kind. Names that differ
    only in spelling, or by a domain, are distinct if both are `declared`, and otherwise as
    `similar` says.
    """
    numbers = {name: whole_number(str(name)) for name in lines}
    if all(numbers.values()):
        return {name: int(str(number)) for name, number in numbers.items()}
    nodes, first = {}, dict[str, Any]()
    for name in sorted(lines, key=lambda name: name not in declared):
        nodes[name] = first.setdefault(loosely(tidy(str(name))), name)
    alike = {name: "only in letter case or spelling" for name in lines if nodes[name] != name}
    alike = {name: how for name, how in alike.items() if name not in declared}
    for name, short in _short_names(first).items():
        if not ({name, short} <= declared or {(name, short), (short, name)} & linked):
            nodes[name], alike[name] = short, "only by a domain, and may be one node"
    for name, how in alike.items():
        if similar is None:
            place = f" (line {lines[name]})" if lines[name] else ""
            code_page = ", or give the code page with --encoding" * (NOT_UNICODE in account.assumed)
            raise InputError(
                f"{nodes[name]!r:.40} and {name!r:.40}{place} differ {how}; spell them alike, or "
                f"say --similar-names same or distinct{code_page}"
            )
    same = alike if similar == "same" else {}

    def node_of(name: Any) -> Hashable:
        return node_of(nodes[name]) if name in same else name

    for name in islice(same, _MOST_STATED):
        account.state(f"{name!r:.40} is {node_of(name)!r:.40}")
    if len(same) > _MOST_STATED:
        account.state(f"and so for {len(same) - _MOST_STATED:,} more names")
    return {name: node_of(name) for name in lines}


def _short_names(names: Mapping[str, Any]) -> dict[Any, Any]:
    """Return the name that each is without its domain, where the file has that for no other."""
    longer = defaultdict[str, list[Any]](list)
    for text, name in names.items():
        if short := next((each for each in without_domain(text) if each in names), None):
            longer[short].append(name)
    return {found[0]: names[short] for short, found in longer.items() if len(found) == 1}


def ordered(nodes: Iterable[Hashable]) -> list[Hashable]:
    """Return integer ids sorted, since matrices are indexed by them, and other names as given."""
    listed: list[Any] = list(dict.fromkeys(nodes))
    if all(isinstance(node, Integral) for node in listed):
        listed = sorted(map(int, listed))
    return listed
