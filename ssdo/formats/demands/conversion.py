"""Turn demands as they are listed into what is routed: their unit, and their direction."""

from collections.abc import Iterator
from typing import NamedTuple

from ssdo.arrays import FloatArray
from ssdo.formats.text.amounts import LEAST_SHARE
from ssdo.formats.text.choices import flag
from ssdo.formats.text.fields import DEMANDS
from ssdo.formats.text.source import Source
from ssdo.formats.text.units import BIT_RATE, RATE, VOLUME, chosen_unit
from ssdo.model.network import Network
from ssdo.model.origin import Unit
from ssdo.model.trace import Trace

SELF_DEMAND = "demand from a node to itself"
# Where the network's format puts demands in bit/s, they are doubted only below this share.
_LEAST_SHARE_BY_FORMAT = 1e-5
# Outside these shares of a capacity, the largest demand is unlikely to be in the same unit.
_LIKELY_SHARES = 1e-6, 1e4
_PROBED = 16  # the snapshots in which to look for any demand


class Listed(NamedTuple):
    """Demands in the file's `unit`. They are `spelled` if each had a unit of its own."""

    trace: Trace
    unit: Unit | None = None
    spelled: bool = False
    timed: bool = False  # the rows had times, which --interval has grouped
    both_ways: bool = False  # by the convention of the format
    has_columns: bool = False  # it was a list, among whose rows and columns flags can choose

    @classmethod
    def single(
        cls, matrix: FloatArray, unit: Unit | None = None, spelled: bool = False
    ) -> "Listed":
        return cls(Trace(1, lambda _: matrix.copy()), unit, spelled)


def converted(source: Source, listed: Listed, network: Network) -> Trace:
    for choice in () if listed.has_columns else (DEMANDS.rows, DEMANDS.ignore):
        if getattr(source.choices, choice) is not None:
            raise source.error(None, f"it is no list with columns; leave out {flag(choice)}")
    factor, model = _factor(source, listed, network), source.choices.demand_model
    both_ways = model == "undirected" if model else listed.both_ways
    if listed.trace.stored(0).diagonal().any():
        source.account.leave_out(SELF_DEMAND)
    if model:
        source.account.state(f"each is routed {'both ways' if both_ways else 'one way'}, as asked")
    if factor == 1 and not both_ways:
        return listed.trace

    def snapshot(time: int) -> FloatArray:
        matrix = listed.trace.stored(time) * factor
        return matrix + matrix.T if both_ways else matrix

    return Trace(len(listed.trace), snapshot)


def _factor(source: Source, listed: Listed, network: Network) -> float:
    """Return what turns a listed demand into the unit of the capacities."""
    choices, account = source.choices, source.account
    ours = listed.unit or chosen_unit(choices.demand_unit, None)
    theirs = network.origin.unit
    if ours is None and network.origin.spelled:
        ours = _bare_demands(source, listed, network)
    if ours and theirs is None and listed.spelled:
        theirs = _bare_capacities(source, listed, ours, network)
    is_spread = bool(ours and theirs and (ours.kind, theirs.kind) == (VOLUME, RATE))
    if choices.interval is not None and not (listed.timed or is_spread):
        account.leave_out("--interval, since no column holds times")
    if ours is None or theirs is None:
        _require_like_sizes(source, listed, ours or theirs, network)
        if ours:
            account.assume(f"the capacities are in {ours.name}, as these are (--capacity-unit)")
        elif theirs:
            account.assume(
                f"the demands are in {theirs.name}, as the capacities are (--demand-unit)"
            )
        else:
            account.state("no units, so in that of the capacities")
        return 1.0
    if is_spread and choices.interval is not None:
        account.state(f"{ours.name} in {choices.interval:g} s, converted to {theirs.name}")
        return ours.size / theirs.size / choices.interval
    if ours.kind != theirs.kind:
        cure = "say what the numbers are with --demand-unit and --capacity-unit, such as Mbps"
        if is_spread:
            cure = f"give the seconds that a snapshot covers with --interval, or {cure}"
        cause = f"the demands are in {ours.name:.20} and the capacities in {theirs.name:.20}"
        doubt = " (in one case, B could be bits or bytes)" * (" or " in ours.kind + theirs.kind)
        raise source.error(None, f"{cause}, which do not convert{doubt}; {cure}")
    account.state(f"in {ours.name}" + f", converted to {theirs.name}" * (ours.size != theirs.size))
    return ours.size / theirs.size


def _maxima(listed: Listed) -> Iterator[float]:
    times = range(min(len(listed.trace), _PROBED))
    return (float(listed.trace.stored(time).max()) for time in times)


def _largest(listed: Listed) -> float:
    return next(filter(None, _maxima(listed)), 0.0)


def _require_like_sizes(
    source: Source, listed: Listed, unit: Unit | None, network: Network
) -> None:
    """Refuse to give one file's unit to the other's bare numbers, if their size belies it."""
    if not unit or unit.kind != RATE:
        return
    least, most = (share * network.capacity_unit for share in _LIKELY_SHARES)
    sizes = [next(maxima := _maxima(listed))]
    if sizes[0] < least:
        sizes += maxima
    if max(sizes) and not least <= max(sizes) <= most:
        bare = "demand" if network.origin.unit else "capacity"
        raise source.error(
            None,
            f"the largest demand is {max(sizes):g} and capacities reach {network.capacity_unit:g}, "
            f"so they can hardly both be in {unit.name:.20}; give the other with --{bare}-unit",
        )


def _bare_demands(source: Source, listed: Listed, network: Network) -> Unit:
    """Return the unit of demands that have none, beside capacities such as 10Gbps."""
    by_format = network.origin.bare_demands
    least = (_LEAST_SHARE_BY_FORMAT if by_format else LEAST_SHARE) * network.capacity_unit
    is_yates = by_format and source.choices.nodes is not None
    if network.origin.unit != BIT_RATE or (0 < _largest(listed) < least and not is_yates):
        raise source.error(
            None,
            "the capacities have units and the demands have none; give theirs with --demand-unit, "
            "such as Gbps or bit/s",
        )
    source.account.assume("bare demands are in bit/s (--demand-unit)")
    return BIT_RATE


def _bare_capacities(source: Source, listed: Listed, ours: Unit, network: Network) -> Unit:
    """Return the unit of capacities that have none, beside demands such as 10Gbps."""
    if ours.kind != RATE or network.capacity_unit < LEAST_SHARE * _largest(listed) * ours.size:
        raise source.error(
            None,
            "the demands have units and the capacities have none; give theirs with "
            "--capacity-unit, such as Gbps or bit/s",
        )
    source.account.assume("bare capacities are in bit/s (--capacity-unit)")
    return BIT_RATE
