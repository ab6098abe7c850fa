"""Sweeps over the queue, and between them reviews of the whole core.

A review saves the routing if it is the best, steers the level, expands the links above it, and
prices every path, which gives a bound and the next queue.

At first the level falls for as long as sweeps can bring all links down to it. Once they cannot,
each link gets a multiplier, which is added to its height and takes on its price after each sweep.
This is the method of multipliers (Hestenes, Powell) on min level subject to utilisation ≤ level.
The level then finds the optimum by itself, and the prices keep their size as the excess vanishes.
"""

from typing import Any

from ssdo.algorithms.plus.listed.core import Flows, Links, Whole, admit_above
from ssdo.algorithms.plus.listed.moves import Move, step
from ssdo.algorithms.plus.listed.proofs import expand, price_paths
from ssdo.runtime.compiler import inlined, scalar_kernel
from ssdo.runtime.primitives import larger, smaller

DRIFTED = 1e-4  # of the core's unit: an MLU below this has too few digits left to go on with
_DESCENT = 0.62  # of the MLU; a lower level takes fewer reviews, and opens more than is needed
_REACHED = 0.1  # of a descent may be left when the level falls again
# Of the gap: the level stays this far above the bound. Higher is easier to reach, but a sweep must
# then come closer to it.
_AIM = 0.8
_TRIES = 3  # reviews at one level before multipliers come in
# Multipliers start at this share of a typical bundle's volume. Large ones move flow quickly and
# settle slowly, and small ones the other way round.
FIRST_MULTIPLIER = 0.1
# Their size is then steered until the regret is this many times the excess of the MLU over the
# mean, by at most this power of 4 in a review. A higher power sets it swinging.
BALANCE, _STEERING = 10.0, 0.3
_MOST_MULTIPLIER = 100.0  # a height above this keeps too few digits of its utilisation
MARGIN = 0.03  # of a link's mean price. More keeps idle paths in play; less misses some until later
_LEVELLING_PASSES = 3  # Newton's, from the last level
_LOWEST_LEVEL = 0.99  # of the bound; a lower level would only open more bundles
_REVIEW_WORK = 50  # before it has read any link


@inlined
def _keep_best(flows: Flows, links: Links, status: Any) -> None:
    """Find the MLU, NaN if any height is not finite, and save the flows if it is the best."""
    top, total = status.outside, 0.0
    for link in range(status.n_links):
        util = links.height[link] - links.multiplier[link]
        top, total = larger(top, util), total + util
    top = status.top = top + 0 * total
    if top < status.mlu:
        status.mlu = top
        for path in range(flows.first_path[status.n_bundles]):
            flows.best_flow[path] = flows.flow[path]


@inlined
def _aim(status: Any) -> float:
    return status.bound * (1 + _AIM * (status.factor - 1))


@inlined
def _steer_level(status: Any) -> None:
    status.tries += 1
    if status.top - status.level <= _REACHED * status.descent and status.level > _aim(status):
        status.level = status.top * _DESCENT
        status.descent, status.tries = status.top - status.level, 0
    elif status.tries > _TRIES:
        status.mass = FIRST_MULTIPLIER * status.typical_volume * status.n_priced
        status.margin = MARGIN
    status.level = larger(status.level, _aim(status))


@inlined
def _update_multipliers(links: Links, status: Any, reviewing: bool) -> None:
    """Give each multiplier its link's price, and find the level at which prices keep their mass.

    In a review they are also scaled, so that neither the regret nor the excess lags behind.
    """
    scale, level, largest = 1.0, status.level, 0.0
    if reviewing:
        lean = larger(status.regret, 1e-12) / (BALANCE * larger(status.top - status.mean, 1e-12))
        scale = smaller(larger(lean, 0.25), 4.0) ** _STEERING
    for place in range(status.n_priced):
        link = links.priced[place]
        price = larger(links.height[link] - level + (scale - 1) * links.multiplier[link], 0.0)
        links.height[link] += price - links.multiplier[link]
        links.multiplier[link], largest = price, larger(largest, price)
    status.mass *= scale if largest < _MOST_MULTIPLIER else 0.5
    for _ in range(_LEVELLING_PASSES):
        mass = breadth = 0.0
        for place in range(status.n_priced):
            link = links.priced[place]
            capacity = 1 / links.slope[link] if links.height[link] > level else 0.0
            mass += capacity * (links.height[link] - level)
            breadth += capacity
        level = level + (mass - status.mass) / breadth if breadth > 0 else _LOWEST_LEVEL * level
    status.level = larger(level, status.bound * _LOWEST_LEVEL)
    status.work += 2 * status.n_priced


@inlined
def _expand_all(whole: Whole, flows: Flows, links: Links, status: Any) -> None:
    """Expand the links above the level, and those with an offered price.

    The highest goes first, since its bound may raise the level above many of the others.
    """
    admit_above(whole, links, status)
    link, highest = 0, 0.0
    for other in range(status.n_links):
        if links.height[other] > highest and not links.expanded[other]:
            link, highest = other, links.height[other]
    following = 0
    while following <= status.n_links and status.n_links > 0:  # which grows
        offered = status.offered and links.price[link] > 0
        if (offered or links.height[link] > status.level) and not links.expanded[link]:
            expand(whole, flows, links, status, link)
            least = _aim(status) if status.mass == 0 else _LOWEST_LEVEL * status.bound
            status.level = larger(status.level, least)
        link, following = following, following + 1


@scalar_kernel
def advance(whole: Whole, flows: Flows, links: Links, status: Any, move: Move, limit: int) -> None:
    """Go on until the gap is proven, `status.work` reaches `limit` or offered prices are tried."""
    while status.work < limit:
        work, turn, level = status.work, status.n_stepped, status.level
        while turn < status.n_queued and work < limit:
            work += step(flows, links, move, level, turn)
            turn += 1
        status.work, status.n_stepped = work, turn
        if turn < status.n_queued:
            return
        # A short queue is swept again, until that has cost as much as a review or two.
        again = status.n_queued > 0 and work < status.next_review
        if not again:
            _keep_best(flows, links, status)
            is_broken = status.top != status.top
            if is_broken or status.mlu <= larger(status.bound * status.factor, DRIFTED):
                return
        if status.mass > 0 and not status.offered:
            _update_multipliers(links, status, not again)
        elif not (again or status.offered):
            _steer_level(status)
        if again:
            status.n_stepped = 0
            continue

        _expand_all(whole, flows, links, status)
        price_paths(flows, links, move.path_price, status)
        cost = flows.first_hop[flows.first_path[status.n_bundles]] + status.n_links // 2
        status.work += cost + _REVIEW_WORK
        reviews = 2 if status.mass > 0 else 1 if status.tries > 0 else 0  # none at a new level
        status.next_review = status.work + reviews * cost
        if status.offered or status.mlu <= status.bound * status.factor:
            return
