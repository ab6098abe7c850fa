"""The level, the multipliers and the bound. `listed.rounds` explains the first two."""

from typing import Any

from ssdo.algorithms.plus.all_routes.state import Links
from ssdo.algorithms.shared.bounds import SAFETY
from ssdo.runtime.compiler import inlined, part
from ssdo.runtime.primitives import larger, smaller

_DESCENT = 0.45  # of the MLU; a lower level takes fewer reviews, and makes longer detours
_REACHED = 0.05  # of a descent may be left when the level falls again
_AIM = 0.8  # of the gap: the level stays this far above the bound
_TRIES = 4  # reviews at one level before multipliers come in
_FIRST_MULTIPLIER = 0.02  # of the MLU. Larger ones move flow sooner, and settle later
# They are then scaled until the regret equals the excess of the MLU over the mean, by at most this
# power of 4 in a review. A higher power sets them swinging.
_STEERING = 0.3
_MOST_MULTIPLIER = 100.0  # times the MLU; a height above it keeps too few digits of the utilisation
_LEVELLING_PASSES = 3  # Newton's, from the last level
_LOWEST_LEVEL = 0.99  # of the bound
_TINY = 1e-14  # of the MLU


@part
def is_proven(links: Links, status: Any) -> bool:
    """Find the MLU, and say whether it is within the gap."""
    mlu = 0.0
    for link in range(status.n_links):
        mlu = larger(mlu, links.load[link] * links.slope[link])
    status.mlu = mlu
    return mlu <= status.bound * status.factor


@inlined
def offer(links: Links, status: Any, bound: float) -> None:
    """Keep `price` if its `bound` is the best. NaN is not, nor is a bound above an MLU."""
    if status.bound < bound * (1 - SAFETY) <= status.mlu:
        status.bound = bound * (1 - SAFETY)
        for link in range(status.n_links):
            links.best_price[link] = links.price[link]


@inlined
def steer_level(links: Links, status: Any) -> None:
    """Lower the level if all links have come down to it. If they will not, call for multipliers."""
    aim = status.bound * (1 + _AIM * (status.factor - 1))
    status.tries += 1
    if status.mlu - status.level <= _REACHED * status.descent and status.level > aim:
        status.level = larger(status.mlu * _DESCENT, aim)
        status.descent, status.tries = status.mlu - status.level, 0
    status.level = larger(status.level, aim)
    for link in range(status.n_links * (status.tries > _TRIES)):
        excess = links.height[link] - status.level
        if excess > 0:
            status.mass += links.capacity[link] * larger(excess, _FIRST_MULTIPLIER * status.mlu)


@inlined
def rebalancing(status: Any) -> float:
    """Return by what to scale the multipliers, so that neither the MLU nor the bound lags."""
    if status.mean == 0:  # no review has had any
        return 1.0
    tiny = _TINY * status.mlu
    lean = larger(status.regret, tiny) / larger(status.mlu - status.mean, tiny)
    return smaller(larger(lean, 0.25), 4.0) ** _STEERING


@part
def update_multipliers(links: Links, status: Any, scale: float) -> None:
    """Give each multiplier its link's price, and find the level at which prices keep their mass."""
    level, largest = status.level, 0.0
    for link in range(status.n_links):
        price = larger(links.height[link] - level + (scale - 1) * links.multiplier[link], 0.0)
        links.height[link] = links.load[link] * links.slope[link] + price
        links.multiplier[link], largest = price, larger(largest, price)
    status.mass *= scale if largest < _MOST_MULTIPLIER * status.mlu else 0.5
    for _ in range(_LEVELLING_PASSES):
        surplus, breadth = -status.mass, 0.0
        for link in range(status.n_links):
            if links.height[link] > level:
                surplus += links.capacity[link] * (links.height[link] - level)
                breadth += links.capacity[link]
        level = level + surplus / breadth if breadth > 0 else _LOWEST_LEVEL * level
        level = larger(level, status.bound * _LOWEST_LEVEL)
    status.level = level
    status.work += 2 * status.n_links
