"""Whether a listed link runs one way or both."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from ssdo.errors import InputError
from ssdo.formats.text.account import Account, counted
from ssdo.formats.text.headings import meaning_of
from ssdo.formats.text.spelling import loosely
from ssdo.formats.text.states import truth_of
from ssdo.formats.text.words import DIRECTION

_Ends = tuple[Hashable, Hashable]

_VALUES = dict.fromkeys([*DIRECTION.one_way, "forward"], True) | dict.fromkeys(
    [*DIRECTION.two_way, "mutual", "both", "fullduplex"], False
)
_FLAGS = "say which with --directed (one way each) or --undirected"


@lru_cache(maxsize=1024)
def _says_direction(key: str) -> bool:
    """Say whether an attribute may tell a link's direction."""
    words = meaning_of(key).words - {"is", "link", "edge"}
    known = DIRECTION.one_way | DIRECTION.two_way | DIRECTION.headings | DIRECTION.vague_headings
    return words in ({"one", "way"}, {"two", "way"}) or (len(words) == 1 and words <= known)


def tells_direction(heading: str, cells: Iterable[str]) -> bool:
    """Say whether a column gives directions. One such as "type" does only if its cells do."""
    is_plain = not meaning_of(heading).words & DIRECTION.vague_headings
    return _says_direction(heading) and (is_plain or any(_word(cell) in _VALUES for cell in cells))


def _word(text: str) -> str:
    return "".join(filter(str.isalnum, loosely(text)))


def stated_direction(attributes: Mapping[str, Any]) -> tuple[str, bool] | None:
    """Return the attribute that gives a row's direction, and whether that is one way."""
    for key in filter(_says_direction, map(str, attributes)):
        words, text = meaning_of(key).words, str(attributes.get(key))[:40]
        value = _word(text)
        if value in _VALUES:
            return key, _VALUES[value]
        if (truth := truth_of(value)) is not None and words & (
            DIRECTION.one_way | DIRECTION.two_way | {"way"}
        ):
            return key, truth == bool(words & (DIRECTION.one_way | {"one"}))
        if value in DIRECTION.backward and words & DIRECTION.headings:
            raise InputError(
                f"{key!r} is {text!r}, which may turn the row round; list each direction from its "
                "source to its target"
            )
    return None


def one_way(
    ends: Sequence[_Ends],
    stated: Sequence[bool | None],
    chosen: bool | None,
    usually_two_way: bool,
    account: Account,
) -> list[bool]:
    """Say of each link whether it is one-way: as `chosen`, as `stated`, or as the listing shows.

    A listing shows one-way links if it gives most pairs both ways, and two-way links if it gives
    none so. Between the two, only a format that is `usually_two_way` has a meaning.
    """
    if chosen is not None:
        if not chosen and any(each is not False for each in stated) and is_mirrored(ends):
            raise InputError(
                "the links are listed both ways, so --undirected would double their capacities; "
                "use --directed, or list parallel cables the same way round"
            )
        account.state("one way each (--directed)" if chosen else "two-way (--undirected)")
        return [chosen] * len(ends)
    unstated = [link for link, each in zip(ends, stated, strict=True) if each is None]
    if len(unstated) == len(ends):
        return [_shown(ends, usually_two_way, account)] * len(ends)
    if unstated and not usually_two_way:
        tail, head = unstated[0]
        raise InputError(
            f"link {tail!r:.40} -> {head!r:.40} has no direction, and others have one; add it, or "
            + _FLAGS
        )
    count = sum(map(bool, stated))
    mixed = f"{count:,} one-way and {len(ends) - count:,} two-way"
    account.state(
        {0: "two-way", len(ends): "one way each"}.get(count, mixed) + ", as the file says"
    )
    return [*map(bool, stated)]


def _shown(ends: Sequence[_Ends], usually_two_way: bool, account: Account) -> bool:
    both, lone = _counts(ends)
    if is_mirrored(ends) or (both and not lone and not usually_two_way):
        if lone:
            account.assume(
                f"most links are listed both ways, so all are one-way, and {counted(lone, 'pair')} "
                "can send in one direction only"
            )
        else:
            account.state("one way each, since all are listed both ways")
        return True
    if both and not usually_two_way:
        listed = set(ends)
        tail, head = next(link for link in ends if link[::-1] in listed)
        raise InputError(
            f"{both:,} of {both + lone:,} pairs are listed both ways, such as {tail!r:.40} and "
            f"{head!r:.40}, so the links could be one-way, or two-way with parallel cables; "
            + _FLAGS
        )
    why = "the file gives no direction" if both else "no link is listed both ways"
    account.assume(f"{why}, so each counts for both directions (--directed)")
    return False


def _counts(ends: Iterable[_Ends]) -> tuple[int, int]:
    """Return how many pairs are listed both ways, and how many only one way."""
    listed = {(tail, head) for tail, head in ends if tail != head}
    mirrored = sum((head, tail) in listed for tail, head in listed)
    return mirrored // 2, len(listed) - mirrored


def is_mirrored(ends: Iterable[_Ends]) -> bool:
    """Say whether too many pairs are listed both ways for that to be parallel cables."""
    both, lone = _counts(ends)
    return both >= max(2, 2 * lone)
