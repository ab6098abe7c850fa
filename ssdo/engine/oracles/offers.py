"""What the searches for routes share: who wants a cheaper one, and the room for those on offer."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.runtime.compiler import part
from ssdo.runtime.records import Record

CHEAPER = 1 - 1e-9  # A route that saves less is one that rounding has priced otherwise.


class Tally(Record):
    """The figures of one search, over the groups from `low` up to `high`."""

    low: int
    high: int
    n_nodes: int
    n_arcs: int  # of the hierarchy of shortcuts, if that is to be used
    slack: int  # the extra hops that a route may have
    stride: int  # from one group's link costs to the next one's; zero if all have the same
    worthwhile: float  # Pairs with under this share of the typical saving take turns.
    most_paths: int  # that there is room for
    most_hops: int
    n_paths: int
    savings: float  # of the cheapest routes, over the paths that their pairs have
    recent: float  # the same since the last pairs were offered paths,
    squares: float  # and the sum of the squares
    credit: float  # towards the next turn of a pair that saves little
    work: int


class Wanted(NamedTuple):
    """The pairs, in groups that each have one source."""

    source: IntArray
    first_pair: IntArray
    target: IntArray
    volume: FloatArray
    known: FloatArray  # the price to beat, which a search lowers to that of the cheapest route
    others: IntArray  # the routes that it may be offered beside its cheapest
    cost: FloatArray  # This and the next two are for each link.
    rise: FloatArray  # of its cost, with each unit of flow that is offered a route over it
    room: FloatArray  # the flow that would fill it


class Found(NamedTuple):
    """Room for the paths on offer."""

    owner: IntArray
    first_hop: IntArray
    hops: IntArray


@part
def pays(wanted: Wanted, group: Index) -> bool:
    """Say whether any of a group's pairs pays anything, and so could pay less."""
    dearest = 0.0
    for pair in range(wanted.first_pair[group], wanted.first_pair[group + 1]):
        dearest = max(dearest, wanted.known[pair])
    return dearest > 0


@part
def saving_of(wanted: Wanted, pair: Index, least: float) -> float:
    """Return what the pair would save on a new route that costs `least`."""
    known = wanted.known[pair]
    return (known - least) * wanted.volume[pair] if least < CHEAPER * known else 0.0


@part
def count_in(wanted: Wanted, tally: Tally, pair: Index, least: float) -> None:
    saving = saving_of(wanted, pair, least)
    tally.savings += max(wanted.known[pair] - least, 0.0) * wanted.volume[pair]
    tally.recent, tally.squares = tally.recent + saving, tally.squares + saving * saving


@part
def worthwhile(tally: Tally) -> float:
    """Return the saving from which the pairs just counted get new paths, and count afresh."""
    typical = tally.squares / tally.recent if tally.recent > 0 else 0.0
    tally.recent = tally.squares = 0.0
    return tally.worthwhile * typical


@part
def is_chosen(tally: Tally, saving: float, worthwhile: float) -> bool:
    """Say whether a pair gets a new path. Those that save little take turns."""
    if not 0 < saving < worthwhile:
        return saving > 0
    share = saving / worthwhile
    tally.credit += share * share
    if tally.credit < 1:
        return False
    tally.credit -= 1
    return True


@part
def has_room(found: Found, tally: Tally) -> bool:
    """Say whether one more path fits, however long."""
    end = found.first_hop[tally.n_paths] + tally.n_nodes
    return tally.n_paths < tally.most_paths and end <= tally.most_hops


@part
def offer(found: Found, tally: Tally, pair: Index, end: Index) -> None:
    """Take in the path that has been written, last hop first, from the last one up to `end`."""
    first = np.int64(found.first_hop[tally.n_paths])
    for hop in range((end - first) // 2):
        low, high = first + hop, end - 1 - hop
        found.hops[low], found.hops[high] = found.hops[high], found.hops[low]
    found.owner[tally.n_paths], found.first_hop[tally.n_paths + 1] = pair, end
    tally.n_paths += 1
