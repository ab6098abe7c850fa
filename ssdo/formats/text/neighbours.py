"""What a column's heading says of its bearing on the amount: a factor, a second one, or a unit."""

from enum import Enum

from ssdo.formats.text.fields import Fields, Key
from ssdo.formats.text.headings import (
    DESCRIPTIVE,
    is_no_amount,
    is_unit_of,
    meaning_of,
    vocabulary,
    words_of,
)
from ssdo.formats.text.units import RATE, SECONDS, VOLUME


class Bearing(Enum):
    EACH = "a factor to apply, since the amount is that of each"
    WITHIN = "a factor or a part that the amount allows for"
    DOUBT = "a factor that it may or may not allow for"
    PART = "an amount that may have to be added, even if it is equal"
    OTHER = "an amount that may be meant, unless it is equal"
    CEILING = "a port's speed, which matters only if it is less"
    BACK = "the capacity of the way back"


_COUNTS = vocabulary("count cnt qty quantity multiplicity parallel anzahl cantidad")
_NUMBERS = vocabulary("number num no nr nb n size")
_COUNT_PADDING = vocabulary("of in active up physical lag bundle total service g ge")
_COUNTED = {
    "capacity": vocabulary(
        "circuit link member port interface cable line trunk wavelength wave lambda channel"
    ),
    "demand": vocabulary("circuit lsp tunnel instance copie"),
}
_SCALES = vocabulary("multiplier factor scale scaling")
_WHOLES = vocabulary(
    "total aggregate aggregated combined overall sum all bundle lag estimated scaled upscaled "
    "normalized normalised extrapolated"
)
_NOUNS = {
    "capacity": vocabulary("capacity cap bandwidth bw speed cir cdr pir shaper policer commit"),
    "demand": vocabulary("demand demands traffic volume throughput"),
}
_VAGUE_NOUNS = vocabulary("rate load value amount size flow bandwidth bw")
_PLAIN = vocabulary("link edge circuit flow data bit")
# Beside a plain heading, these are what was measured, planned or set aside, and not the amount.
_ASIDES = vocabulary(
    "peak avg average mean median min minimum p percentile std stdev variance planned future "
    "forecast projected upgrade target next previous last old prior growth change delta "
    "threshold alert lost loss dropped drop drops error errors retransmitted mtu packet frame "
    "burst buffer queue memory reserved allocated used cost rank year reference"
)
_ASIDES_OF = {
    "capacity": vocabulary(
        "traffic demand load usage utilization utilisation utilized utilised util throughput flow "
        "volume measured carried free spare available avail remaining residual unreserved unused "
        "headroom light propagation clock baud symbol"
    ),
    "demand": vocabulary("max maximum limit cap capacity speed cir pir committed guaranteed"),
}
_PHYSICAL = vocabulary("port interface if line high max maximum physical nominal installed member")
BACK = vocabulary("reverse rev back backward return ba za bwd upstream uplink upload")
_LIMITS = vocabulary("limit shaped shaping policed committed contracted line data")
_FURTHER = vocabulary("additional extra added second secondary backup protect protection")


def is_sampling(heading: str) -> bool:
    words = {*words_of(heading)}
    rest = words - {"sampling", "sample", "sampler", "samp", "flow", "packet", "sflow", "netflow"}
    is_rate = rest <= {"rate", "ratio", "interval", "factor", "n", "random", "probability"}
    is_timed = heading.rpartition("(")[2].rstrip(")") in {*SECONDS, "sec", "seconds"}
    is_named = "sampling" in words or (rest and words & {"sample", "sampler", "samp"})
    return bool(is_named) and is_rate and not is_timed


def factor_kind(heading: str, of: str, amount: str) -> Bearing | None:
    """Return how a column bears on the `amount` under the heading `of`, if it is a factor."""
    words, own, unit = {*words_of(heading)}, {*words_of(of)}, meaning_of(of).unit
    kind = unit.kind if unit else ""
    if amount == "demand" and is_sampling(heading):
        if kind == RATE and "interval" in words and "sampling" not in words:
            return None  # the seconds between two readings
        if "sampled" in own:
            return Bearing.EACH
        return Bearing.WITHIN if own & _WHOLES - {"total"} else Bearing.DOUBT
    if words & _SCALES and words <= _SCALES | _NOUNS[amount]:
        return Bearing.WITHIN if own & _WHOLES else Bearing.DOUBT
    if (things := _counted(heading)) is None:
        return None
    is_each = bool(own & {"per", "each"})
    is_own = bool(things) and things <= own and (is_each or things <= _COUNTED[amount] | {"lane"})
    if not (is_own or things <= _COUNTED[amount]):
        return None
    if own & _WHOLES or (kind == VOLUME and not is_each):
        return Bearing.WITHIN
    is_member = own & {"member", "port"} and things and things <= {"member", "port"}
    # A "link capacity" may be that of all its links together.
    return (
        Bearing.EACH if is_each or is_member or (is_own and things != {"link"}) else Bearing.DOUBT
    )


def _counted(heading: str) -> set[str] | None:
    """Return what a column counts, if it does. "circuit number" names one, and counts nothing."""
    ordered = words_of(heading)
    words = {*ordered}
    nouns = {word for word in words - _COUNTS - _NUMBERS - _COUNT_PADDING if not word.isdigit()}
    things = {noun.removesuffix("s") for noun in nouns}
    if words in ({"lag", "size"}, {"bundle", "size"}, {"units"}, {"n"}):
        return set()
    is_count = words & _COUNTS or things != nouns or (nouns and ordered[0] in ("num", "n"))
    return things if is_count and not meaning_of(heading).unit else None


def qualifiers(heading: str, amount: str) -> set[str]:
    """Return the words that set a heading apart from a plain one, such as "in" or "voice"."""
    return {*words_of(heading)} - _NOUNS[amount] - _VAGUE_NOUNS - _PLAIN


def rival_kind(heading: str, of: str, amount: str) -> Bearing | None:
    """Return how a column bears on the `amount` under the heading `of`, if it is a second one."""
    asides, own = _ASIDES | _ASIDES_OF[amount], qualifiers(of, amount)
    is_aside = asides & {*words_of(heading)} and not asides & own
    if is_aside or not _is_amount(heading, of, amount) or factor_kind(heading, of, amount):
        return None
    if amount == "capacity":
        return _second_capacity(heading, of)
    unit, own_unit = meaning_of(heading).unit, meaning_of(of).unit
    if own & _WHOLES or (words_of(heading) == ("bandwidth",) and not unit):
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
        return unit.kind == RATE or bool(words & _NOUNS[amount])
    is_limit = amount == "capacity" and "rate" in words and words & (_LIMITS | BACK)
    is_named = words & _NOUNS[amount] or words & {*words_of(of)} & _VAGUE_NOUNS or is_limit
    # "priority traffic" is traffic, and "traffic priority" is not.
    return bool(is_named) and ordered[-1] not in DESCRIPTIVE | {"level", "unit", "units"}


def _second_capacity(heading: str, of: str) -> Bearing | None:
    ordered, own = words_of(heading), {*words_of(of)}
    words = {*ordered}
    if words & BACK or ordered[-3:] in (("z", "to", "a"), ("b", "to", "a")):
        return Bearing.BACK
    if words & _FURTHER:
        return Bearing.PART
    if "raw" in own:  # the Topology Zoo's, whose LinkSpeed is the same in words
        return None if words == {"link", "speed"} else Bearing.OTHER
    if words and words <= {"in", "out", "rx", "tx", "max"}:  # what the link carries
        return None
    if not words - _PLAIN - _PHYSICAL <= {"speed", "bandwidth", "bw", "rate"}:
        return Bearing.OTHER
    if "capacity" in own or own & _WHOLES:  # which says more than a port's speed does
        return Bearing.WITHIN
    return Bearing.CEILING if words & _PHYSICAL else Bearing.OTHER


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
