"""What a column's heading says of its bearing on the amount: a factor, a second one, or a unit."""

from enum import Enum

from ssdo.formats.text.fields import Fields, Key
from ssdo.formats.text.headings import is_no_amount, is_unit_of, meaning_of, words_of
from ssdo.formats.text.units import RATE, SECONDS, VOLUME
from ssdo.formats.text.words import AMOUNT, AMOUNTS, HEADING


class Bearing(Enum):
    PART = "an amount that may have to be added, even if it is equal"
    OTHER = "an amount that may be meant, unless it is equal"
    BACK = "the capacity of the way back"


def is_sampling(heading: str) -> bool:
    words = {*words_of(heading)}
    rest = words - {"sampling", "sample", "sampler", "samp", "flow", "packet", "sflow", "netflow"}
    is_rate = rest <= {"rate", "ratio", "interval", "factor", "n", "random", "probability"}
    is_timed = heading.rpartition("(")[2].rstrip(")") in {*SECONDS, "sec", "seconds"}
    is_named = "sampling" in words or (rest and words & {"sample", "sampler", "samp"})
    return bool(is_named) and is_rate and not is_timed


def is_factor(heading: str, of: str, amount: str) -> bool:
    """Say whether the `amount` under the heading `of` may have to be multiplied by a column."""
    words, own, unit = {*words_of(heading)}, {*words_of(of)}, meaning_of(of).unit
    kind = unit.kind if unit else ""
    if amount == "demand" and is_sampling(heading):
        is_seconds = kind == RATE and "interval" in words and "sampling" not in words
        return not (is_seconds or own & AMOUNT.wholes - {"total"})
    if own & AMOUNT.wholes:
        return False
    if words & AMOUNT.scales and words <= AMOUNT.scales | AMOUNTS[amount].nouns:
        return True
    if (things := _counted(heading)) is None:
        return False
    if own & {"per", "each"}:
        return things <= own | AMOUNTS[amount].counted
    return kind != VOLUME and things <= AMOUNTS[amount].counted | own & {"lane"}


def _counted(heading: str) -> set[str] | None:
    """Return what a column counts, if it does. "circuit number" names one, and counts nothing."""
    ordered = words_of(heading)
    words = {*ordered}
    nouns = {
        word
        for word in words - AMOUNT.counts - AMOUNT.numbers - AMOUNT.count_padding
        if not word.isdigit()
    }
    things = {noun.removesuffix("s") for noun in nouns}
    if words in ({"lag", "size"}, {"bundle", "size"}, {"units"}, {"n"}):
        return set()
    is_count = words & AMOUNT.counts or things != nouns or (nouns and ordered[0] in ("num", "n"))
    return things if is_count and not meaning_of(heading).unit else None


def qualifiers(heading: str, amount: str) -> set[str]:
    """Return the words that set a heading apart from a plain one, such as "in" or "voice"."""
    return {*words_of(heading)} - AMOUNTS[amount].nouns - AMOUNT.vague_nouns - AMOUNT.plain


def rival_kind(heading: str, of: str, amount: str) -> Bearing | None:
    """Return how a column bears on the `amount` under the heading `of`, if it is a second one."""
    asides, own = AMOUNT.asides | AMOUNTS[amount].asides, qualifiers(of, amount)
    is_aside = asides & {*words_of(heading)} and not asides & own
    if is_aside or not _is_amount(heading, of, amount) or is_factor(heading, of, amount):
        return None
    if amount == "capacity":
        return _second_capacity(heading, of)
    unit, own_unit = meaning_of(heading).unit, meaning_of(of).unit
    if own & AMOUNT.wholes or (words_of(heading) == ("bandwidth",) and not unit):
        return None
    is_restated = unit and own_unit and unit.size != own_unit.size
    return Bearing.OTHER if is_restated and qualifiers(heading, amount) <= own else Bearing.PART


def _is_amount(heading: str, of: str, amount: str) -> bool:
    ordered, unit, own_unit = words_of(heading), meaning_of(heading).unit, meaning_of(of).unit
    words = {*ordered}
    if is_no_amount(heading):
        return False
    if unit and own_unit:
        return unit.kind == own_unit.kind
    if unit:
        return unit.kind == RATE or bool(words & AMOUNTS[amount].nouns)
    is_limit = amount == "capacity" and "rate" in words and words & (AMOUNT.limits | AMOUNT.back)
    is_named = (
        words & AMOUNTS[amount].nouns or words & {*words_of(of)} & AMOUNT.vague_nouns or is_limit
    )
    # "priority traffic" is traffic, and "traffic priority" is not.
    return bool(is_named) and ordered[-1] not in HEADING.descriptive | {"level", "unit", "units"}


def _second_capacity(heading: str, of: str) -> Bearing | None:
    ordered, own = words_of(heading), {*words_of(of)}
    words = {*ordered}
    if words & AMOUNT.back or ordered[-3:] in (("z", "to", "a"), ("b", "to", "a")):
        return Bearing.BACK
    if words & AMOUNT.further:
        return Bearing.PART
    if "raw" in own:  # the Topology Zoo's, whose LinkSpeed is the same in words
        return None if words == {"link", "speed"} else Bearing.OTHER
    if words and words <= {"in", "out", "rx", "tx", "max"}:  # what the link carries
        return None
    is_speed = words - AMOUNT.plain - AMOUNT.physical <= {"speed", "bandwidth", "bw", "rate"}
    # A capacity or a total says more than a port's speed does.
    return None if is_speed and own & (AMOUNT.wholes | {"capacity"}) else Bearing.OTHER


def _stem(heading: str) -> set[str]:
    return {*words_of(heading)} - {"unit", "units", "uom", "of", "in", "measure"}


def unit_columns(fields: Fields, key: Key) -> list[Key]:
    """Return the columns that may give the units of the amount in `key`, the likeliest first.

    One such as "speed unit" belongs to the column "speed", if there is one.
    """
    own, found = _stem(fields.heading(key)), {}
    others = [
        _stem(text) for at, text in fields.headings.items() if at != key and not _is_unit(text)
    ]
    for column, heading in fields.headings.items():
        if column != key and column not in fields.ignored and _is_unit(heading):
            stem = _stem(heading)
            is_taken = bool(stem) and any(
                stem == each or (stem - own and stem < each) for each in others
            )
            if stem == own or (
                is_unit_of(heading, "capacity", fields.side.amount) and not is_taken
            ):
                found[column] = stem != own, not stem
    return sorted(found, key=found.__getitem__)


def _is_unit(heading: str) -> bool:
    return meaning_of(heading).role == "unit"


def may_serve_another(fields: Fields, column: Key, key: Key) -> bool:
    """Say whether a column headed just "unit" stands right after another one than `key`."""
    keys = list(fields.headings)
    before = keys[keys.index(column) - 1]
    return not _stem(fields.headings[column]) and before != key and before in fields.free()
