"""The target utilisation and the multipliers, which set the link prices of a sweep.

A link's price is its shifted utilisation above the target, or zero. At first nothing is shifted,
and the target falls for as long as sweeps can bring all links down to it. Once they cannot, each
link is shifted by a multiplier, which takes on the link's price after each sweep. This is the
method of multipliers (Hestenes, Powell) on: minimise the target, with no utilisation above it. The
target then finds the optimum by itself, and the prices keep their size as the excess vanishes.
"""

from typing import NamedTuple, Protocol

from ssdo.arrays import FloatArray, IntArray
from ssdo.runtime.compiler import inlined, part
from ssdo.runtime.records import Record

# The target stays above the bound by this share of the requested gap. A higher one is easier to
# reach, but a sweep must then come closer to it.
_AIM = 0.8
LOWEST_TARGET = 0.99  # Under multipliers, the target is at least this share of the bound.
# A pricing pass scales the multipliers by at most this power of 4. A higher one sets them swinging.
_STEERING = 0.3
# Over all routes they start at this share of the MLU. Larger ones move flow sooner, and settle
# later.
_FIRST_MULTIPLIER = 0.02
_MOST_MULTIPLIER = 100.0  # A shift of more than this many MLUs leaves a utilisation too few digits.
_NEWTON_STEPS = 3  # These suffice to find the next target, since they start from the last.
_TINY = 1e-12  # A share of the MLU below this is rounding.


class Steering(Record):
    """The part of an engine's status that steers its sweeps."""

    factor: float  # A solve is done once its MLU is at most this multiple of the bound.
    bound: float
    current_mlu: float
    work: int  # hops or links read, or their equal in time
    target_util: float
    descent: float  # how far below the MLU the target was last put
    tries: int  # pricing passes since then
    multiplier_sum: float  # what Σ capacity × price is held at; zero with no multipliers
    # The last pricing pass has set these:
    n_priced: int
    mean_util: float  # weighted by capacity × price
    regret: float  # that mean, less the bound of those weights


class Tuning(NamedTuple):
    """What differs from engine to engine."""

    descent: float  # The target falls to this share of the MLU.
    reached: float  # It falls again when only this share of the last descent is left.
    tries: int  # Multipliers come in after this many pricing passes at one target.
    regret_ratio: float  # They are scaled until the regret is this many times MLU - mean.


class PricedLinks(Protocol):
    """An engine's links. `priced` lists the `n_priced` that may have a multiplier."""

    @property
    def priced(self) -> IntArray: ...
    @property
    def capacity(self) -> FloatArray: ...
    @property
    def shifted_util(self) -> FloatArray: ...
    @property
    def multiplier(self) -> FloatArray: ...


@part
def lowest_target(status: Steering) -> float:
    """Return the target below which sweeps would only move more traffic than they must."""
    share = LOWEST_TARGET if status.multiplier_sum > 0 else 1 + _AIM * (status.factor - 1)
    return status.bound * share


@part
def lower_target(status: Steering, tuning: Tuning) -> bool:
    """Lower the target if all links have come down to it. Say whether multipliers are due."""
    lowest = lowest_target(status)
    is_reached = status.current_mlu - status.target_util <= tuning.reached * status.descent
    status.tries += 1
    if is_reached and status.target_util > lowest:
        status.target_util = status.current_mlu * tuning.descent
        status.descent, status.tries = status.current_mlu - status.target_util, 0
    status.target_util = max(status.target_util, lowest)
    return status.tries > tuning.tries


@part
def rescaling(status: Steering, tuning: Tuning) -> float:
    """Return by what to scale the multipliers, so that neither the MLU nor the bound lags."""
    if status.mean_util == 0:  # No pricing pass has seen them yet.
        return 1.0
    tiny = _TINY * status.current_mlu
    excess = tuning.regret_ratio * max(status.current_mlu - status.mean_util, tiny)
    return min(max(max(status.regret, tiny) / excess, 0.25), 4.0) ** _STEERING


@part
def update_multipliers(links: PricedLinks, status: Steering, scale: float) -> None:
    """Give each multiplier its link's price, and find the target at which prices keep their sum."""
    shifted, target, largest = links.shifted_util, status.target_util, 0.0
    for place in range(status.n_priced):
        link = links.priced[place]
        price = max(shifted[link] - target + (scale - 1) * links.multiplier[link], 0.0)
        shifted[link] += price - links.multiplier[link]
        links.multiplier[link], largest = price, max(largest, price)
    status.multiplier_sum *= scale if largest < _MOST_MULTIPLIER * status.current_mlu else 0.5
    for _ in range(_NEWTON_STEPS):
        total = priced_capacity = 0.0
        for place in range(status.n_priced):
            link = links.priced[place]
            capacity = links.capacity[link] if shifted[link] > target else 0.0
            total += capacity * (shifted[link] - target)
            priced_capacity += capacity
        if priced_capacity > 0:
            target += (total - status.multiplier_sum) / priced_capacity
        else:
            target *= LOWEST_TARGET
    status.target_util = max(target, status.bound * LOWEST_TARGET)
    status.work += 2 * status.n_priced


@inlined
def steer(links: PricedLinks, status: Steering, tuning: Tuning) -> None:
    """Lower the target, or start or scale the multipliers, before a pass over all the links."""
    if status.multiplier_sum == 0 and lower_target(status, tuning):
        for link in range(status.n_priced):
            excess = links.shifted_util[link] - status.target_util
            if excess > 0:
                first = max(excess, _FIRST_MULTIPLIER * status.current_mlu)
                status.multiplier_sum += links.capacity[link] * first
    if status.multiplier_sum > 0:
        update_multipliers(links, status, rescaling(status, tuning))
