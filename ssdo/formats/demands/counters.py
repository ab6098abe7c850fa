"""Readings of a counter that only grows, which are not the amounts of their intervals."""

import numpy as np

from ssdo.formats.demands.records import Records
from ssdo.formats.text.columns import Columns
from ssdo.formats.text.headings import words_of
from ssdo.formats.text.units import RATE, VOLUME
from ssdo.formats.text.words import COUNTER
from ssdo.model.network import Network
from ssdo.model.origin import Unit

_MOST_RESETS = 0.25  # the share of a counter's steps that may fall, as when a router restarts
_STEADY = 0.05  # the falls to each rise that traffic which merely grows would hardly stay under
# With no word of a counter in the heading, it takes this many rises: in all, and for each pair.
_TELLING_RISES, _TELLING_RUN = 8, 3


def require_no_counter(
    columns: Columns, demand: int, records: Records, unit: Unit | None, network: Network
) -> None:
    """Refuse volumes that rise from each time to the next, if anything else speaks for a counter.

    That is their heading, a long run, or a size that the source's links could not have carried.
    """
    heading, choices = columns.heading(demand), columns.table.source.choices
    words = {*words_of(heading)}
    if (
        choices.combine == "sum"
        or words & COUNTER.differences
        or (unit and unit.kind.endswith("/s"))
    ):
        return
    is_named = bool(words & COUNTER.names or (unit and words & COUNTER.snmp))
    if not (is_named or unit or "total" in words):
        return
    pairs, volumes = _series(records)
    steps = np.diff(volumes)[np.diff(pairs) == 0]
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    is_rising = rises > 0 and falls <= _MOST_RESETS * len(steps)
    is_steady = bool(unit) and falls <= _STEADY * rises
    signs = (
        is_named,
        "total" in words and heading.lower().endswith(("_total", "count")),  # Prometheus and IPFIX
        "total" in words and is_steady and rises > 1,
        is_steady and rises >= max(_TELLING_RISES, _TELLING_RUN * len(np.unique(pairs))),
        _overflows(pairs, volumes, unit, choices.interval, network),
    )
    if (is_rising and any(signs)) or (is_named and not len(steps)):
        raise columns.error(
            f"{columns.name(demand)} looks like the readings of a counter that only grows; give "
            "the difference from each reading to the next, or if each is the amount of its own "
            "interval, say --combine sum"
        )


def _series(records: Records) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs and the sums of the first records, by pair and then by time."""
    rows = records.between(records.first, records.last + 1)[0]
    rows = rows[np.argsort(rows["pair"], kind="stable")]
    is_new = (np.diff(rows["pair"]) != 0) | (np.diff(rows["key"]) != 0)
    starts = np.flatnonzero(np.append(True, is_new))
    return rows["pair"][starts], np.add.reduceat(rows["volume"], starts)


def _overflows(
    pairs: np.ndarray,
    volumes: np.ndarray,
    unit: Unit | None,
    seconds: float | None,
    network: Network,
) -> bool:
    theirs = network.origin.unit
    if not (seconds and unit and theirs and (unit.kind, theirs.kind) == (VOLUME, RATE)):
        return False
    outward = np.bincount(network.tails, network.capacity, network.n_nodes)
    most = outward[pairs // network.n_nodes] * theirs.size * seconds
    return bool((volumes * unit.size > most).mean() > 0.5)
