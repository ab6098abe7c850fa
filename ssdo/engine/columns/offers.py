"""What the two searches for routes share: who pays what, and the room for the paths on offer."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.columns.pool import Flows, Pairs, price_of
from ssdo.runtime.compiler import part
from ssdo.runtime.records import Record

CHEAPER = 1 - 1e-9  # A route that saves less is one that rounding has priced otherwise.


class Tally(Record):
    """The figures of one search, over the sources from `low` up to `high`."""

    low: int
    high: int
    n_nodes: int
    slack: int  # the extra hops that a route may have
    worthwhile: float  # Pairs with under this share of the typical regret take turns.
    most_paths: int  # that there is room for
    most_hops: int
    most_others: int  # that a pair is offered beside its cheapest route; zero for no limit
    n_paths: int
    bill: float  # what the demand would pay on its cheapest routes
    surplus: float  # what it would gain on them, if a unit were worth one
    savings: float  # what new routes save over the cheapest paths that their pairs have
    regrets: float  # the sum of what pairs pay beyond new routes, since the last were offered paths
    squares: float  # and the sum of the squares
    credit: float  # towards the next such turn
    n_paying: int
    work: int


class Prices(NamedTuple):
    """One entry a link."""

    price: FloatArray  # what the paths in the pool pay
    cost: FloatArray  # what the search adds up, which is a little more
    room: FloatArray  # the flow that would fill the link


class Found(NamedTuple):
    """Room for the paths on offer."""

    owner: IntArray
    first_hop: IntArray
    hops: IntArray


@part
def pays(pairs: Pairs, flows: Flows | None, price: FloatArray, source: Index) -> bool:
    """Set `paid` and `known` for the source's pairs, and say whether any of them pays.

    With no `flows`, the caller has set them, and every pair counts as paying.
    """
    if flows is None:
        return pairs.first_pair[source] < pairs.first_pair[source + 1]
    total = 0.0
    for pair in range(pairs.first_pair[source], pairs.first_pair[source + 1]):
        place = pairs.place[pair]
        if place >= 0:
            known = price_of(flows, price, place)
            paid = known * pairs.volume[pair]
        else:
            known, paid = np.inf, 0.0
            for entry in range(flows.queue_start[-1 - place], flows.queue_start[-place]):
                own = price_of(flows, price, flows.queue[entry])
                known, paid = min(known, own), paid + own * flows.flow[flows.queue[entry]]
        pairs.known[pair], pairs.paid[pair], total = known, paid, total + paid
    return total > 0


@part
def regret_of(pairs: Pairs, pair: Index, least: float) -> float:
    """Return what the pair would save on a new route that costs `least`."""
    is_new = least < CHEAPER * pairs.known[pair]
    return pairs.paid[pair] - least * pairs.volume[pair] if is_new else 0.0


@part
def count_in(pairs: Pairs, tally: Tally, pair: Index, least: float) -> None:
    regret = regret_of(pairs, pair, least)
    tally.n_paying += pairs.paid[pair] > 0
    tally.bill += least * pairs.volume[pair]
    tally.surplus += max(1 - least, 0.0) * pairs.volume[pair]
    tally.savings += max(pairs.known[pair] - least, 0.0) * pairs.volume[pair]
    tally.regrets, tally.squares = tally.regrets + regret, tally.squares + regret * regret


@part
def worthwhile(tally: Tally) -> float:
    """Return the regret from which the pairs just counted get new paths, and count afresh."""
    typical = tally.squares / tally.regrets if tally.regrets > 0 else 0.0
    tally.regrets = tally.squares = 0.0
    return tally.worthwhile * typical


@part
def is_chosen(tally: Tally, regret: float, worthwhile: float) -> bool:
    """Say whether a pair gets a new path. Those of small regret take turns."""
    if not 0 < regret < worthwhile:
        return regret > 0
    share = regret / worthwhile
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
