"""Steps on tolls and prices: each adds the prices to the tolls, and moves them along the loads.

This is the primal-dual hybrid gradient method with entropy as the distance between two routings,
reflected and drawn towards an anchor as in `pdhg.steps`.
"""

from typing import NamedTuple

from ssdo.arrays import FloatArray
from ssdo.engine.primal_dual.steps import cut_prices
from ssdo.engine.special.two_hop.loading import TINY, Matrices
from ssdo.paper.two_hop_pricing import cheapest_price
from ssdo.runtime.compiler import lean_kernel, vector_part

_LENGTH = 0.4  # of a price's step. From a half on, the two hops of a path set each other swinging.
_STIFFEST = 0.01  # At least this share of a link's load is reckoned to follow its tolls.
_EXACT, _MOST_PASSES = 1e-7, 30  # A sum that is met less closely leaves the level behind.


class Iterate(NamedTuple):
    """The two kinds of `Tolls`, and each link's price for a unit of flow."""

    hop: FloatArray
    direct: FloatArray
    price: FloatArray


@vector_part
def _set_lengths(capacity: FloatArray, load: FloatArray, loose: FloatArray, level: float) -> None:
    """Turn `loose` into step lengths. Far from the level, a load's curvature tells too little."""
    for link in range(len(load)):
        full = level * capacity[link]
        curvature = max(loose[link], _STIFFEST * full) + 0.5 * abs(load[link] - full)
        loose[link] = _LENGTH / max(curvature, TINY) if full > 0 else 0.0


@vector_part
def _raise(toll: FloatArray, anchor: FloatArray, rise: FloatArray, pull: float) -> None:
    reach = 2.0 if pull > 0 else 1.0
    for link in range(len(toll)):
        toll[link] = (toll[link] + reach * rise[link]) * (1 - pull) + pull * anchor[link]


@lean_kernel
def step(
    matrices: Matrices,
    now: Iterate,
    anchor: Iterate,
    price: FloatArray,
    price_sum: float,
    level: float,
    pull: float,
) -> float:
    """Move `now` on from its loads, and put the new prices in `price`. Return the next level.

    The level is the utilisation above which a price rises, and tends to the optimum. With no `pull`
    towards the anchor, the step is not reflected, and ends a run.
    """
    load, lengths, wanted = matrices.load, matrices.loose, matrices.scratch
    _set_lengths(matrices.capacity, load, lengths, level)
    for link in range(len(price)):
        wanted[link] = now.price[link] + lengths[link] * load[link]
    for _ in range(_MOST_PASSES):
        total, fall = cut_prices(wanted, lengths, matrices.capacity, level, price)
        if not abs(total - price_sum) > _EXACT * price_sum:
            break
        level = max(level + (total - price_sum) / fall if fall > 0 else 0.0, level / 2)
    for link in range(len(price)):
        wanted[link] = 2 * price[link] - now.price[link]
    _raise(now.hop, anchor.hop, wanted, pull)
    _raise(now.direct, anchor.direct, wanted, pull)
    onward = wanted if pull > 0 else price
    for link in range(len(price)):
        now.price[link] = onward[link] * (1 - pull) + pull * anchor.price[link]
    return level


@lean_kernel
def least_payment(outward: FloatArray, inward: FloatArray, demand: FloatArray) -> float:
    """Return what `demand` pays on its cheapest paths, given n×n prices by tail and by head."""
    payment = 0.0
    for source in range(len(demand)):
        for target in range(len(demand)):
            if demand[source, target] > 0:
                payment += demand[source, target] * cheapest_price(outward[source], inward[target])
    return payment
