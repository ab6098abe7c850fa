"""Sweeps over the queue of a working set, and between them pricing passes over all of it.

A pricing pass saves the routing if it is the best, steers the target, opens the links above it, and
prices every path, which gives a bound and the next queue. Pairs outside the set count as fixed
load, which is true only on open links, so no other link may have a price.
"""

import numpy as np

from ssdo.arrays import Index
from ssdo.engine.line_search import Move
from ssdo.engine.multipliers import (
    Tuning,
    lower_target,
    lowest_target,
    rescaling,
    update_multipliers,
)
from ssdo.engine.oracles.opening import Scales, Whole, admit_above, open_bundle
from ssdo.engine.pool.arrays import Flows, Links, Status
from ssdo.engine.pool.pricing import price_commodity, queue_paths
from ssdo.engine.pool.sweeps import NO_LIMIT, sweep
from ssdo.engine.rules.least_mlu import DRIFTED, MARGIN
from ssdo.engine.rules.lifting import narrowest
from ssdo.runtime.compiler import inlined, lean_kernel, part
from ssdo.runtime.records import Record
from ssdo.tasks.outcome import SAFETY

# A lower target takes fewer pricing passes, and opens more bundles than are needed.
TUNING = Tuning(descent=0.62, reached=0.1, tries=3, regret_ratio=10.0)
# Multipliers start at this share of a typical bundle's volume. Large ones move flow quickly and
# settle slowly, and small ones the other way round.
FIRST_MULTIPLIER = 0.1
_PASS_WORK = 50  # A pricing pass costs this much before it has read any link.


class Passes(Record):
    """The figures of the pricing passes. The pool's `bound` is that of `best_price`."""

    best_mlu: float  # of `best_flow`
    n_proving: int  # the links that the set had when `best_price` was written
    margin: float  # as a share of the mean price
    has_prices: bool  # whether they have been set from outside, for the next pass
    next_pass: int  # the `work` at which it is due
    # The last pass has set these:
    price_sum: float  # Σ capacity × price
    typical_volume: float  # of the bundles that pay, weighted by what they pay


@inlined
def _open_link(
    whole: Whole, flows: Flows, links: Links, status: Status, scales: Scales, link: Index
) -> bool:
    """Open the bundles on `link`. Say whether either of two bounds that this shows is the best.

    One is the load that cannot leave the link. The other is a bundle's demand over the capacity
    of its paths' narrowest links.
    """
    on_link, number = whole.bundles.on_link, links.number[link]
    links.is_open[link] = True
    bound, witness = status.bound + 2 * SAFETY, -1
    for entry in range(on_link.start[number], on_link.start[number + 1]):
        if open_bundle(whole, flows, links, status, scales, on_link.items[entry]):
            bundle = status.n_commodities - 1
            first, volume, capacity = flows.first_member[bundle], flows.volume[bundle], 0.0
            for hop in range(flows.first_hop[first], flows.first_hop[first + 1]):
                links.fixed[flows.hops[hop]] -= volume * links.inverse_capacity[flows.hops[hop]]
            if volume * links.inverse_capacity[link] <= bound:
                continue
            for path in range(first, flows.first_member[bundle + 1]):
                is_free = flows.first_hop[path] == flows.first_hop[path + 1]
                capacity += np.inf if is_free else links.capacity[narrowest(flows, links, path)]
            if volume / capacity > bound:
                bound, witness = volume / capacity, bundle
    is_better = witness >= 0 or links.fixed[link] > bound
    if is_better:
        status.bound = max(bound, links.fixed[link]) - SAFETY
        for other in range(status.n_links):
            links.best_price[other] = 0.0
        if links.fixed[link] > bound:
            links.best_price[link] = 1.0
        else:
            for path in range(flows.first_member[witness], flows.first_member[witness + 1]):
                links.best_price[narrowest(flows, links, path)] = 1.0
    return is_better


@inlined
def _open_links(
    whole: Whole, flows: Flows, links: Links, status: Status, scales: Scales, passes: Passes
) -> None:
    """Open the links above the target, and those that have been given a price.

    The highest goes first, since its bound may raise the target above many of the others.
    """
    admit_above(whole, links, status, scales)
    link, highest = 0, 0.0
    for other in range(status.n_links):
        if links.shifted_util[other] > highest and not links.is_open[other]:
            link, highest = other, links.shifted_util[other]
    following = 0
    while following <= status.n_links and status.n_links > 0:  # Opening adds links.
        is_priced = passes.has_prices and links.price[link] > 0
        if (is_priced or links.shifted_util[link] > status.target_util) and not links.is_open[link]:
            if _open_link(whole, flows, links, status, scales, link):
                passes.n_proving = status.n_links
            status.target_util = max(status.target_util, lowest_target(status))
        link, following = following, following + 1


@part
def _pricing_pass(flows: Flows, links: Links, status: Status, passes: Passes) -> None:
    """Queue the paths in play, and try the bounds of the prices and of the priced links' cut.

    The cut gives each of them the same price. Where it is the bottleneck, that proves the optimum
    long before the prices themselves have settled.
    """
    price_sum = least = cut_capacity = cut_least = paid = 0.0
    count, target, has_prices = 0, status.target_util, passes.has_prices
    for link in range(status.n_links):
        price = links.price[link] if has_prices else links.shifted_util[link] - target
        price = links.price[link] = max(0.0, price)  # A price of NaN becomes zero too.
        if price > 0 or links.multiplier[link] > 0:
            links.priced[count] = link
            count += 1
        if price > 0:
            capacity = links.capacity[link]
            price_sum += capacity * price
            least += capacity * price * links.fixed[link]
            paid += capacity * price * (links.shifted_util[link] - links.multiplier[link])
            cut_capacity += capacity
            cut_least += capacity * links.fixed[link]
    status.n_priced, status.n_queued, status.n_stepped = count, 0, 0
    if price_sum == 0:
        return
    status.margin, payment, weighted_payment = passes.margin * price_sum / cut_capacity, 0.0, 0.0
    for bundle in range(np.uint64(status.n_commodities)):
        cheapest, fewest = price_commodity(flows, links.price, bundle, True)
        volume, dearest = flows.volume[bundle], flows.dearest[bundle]
        if dearest > 0:
            least, cut_least = least + volume * cheapest, cut_least + volume * fewest
            payment, weighted_payment = (
                payment + volume * dearest,
                weighted_payment + volume**2 * dearest,
            )
            queue_paths(flows, status, bundle, False)
    passes.price_sum, passes.typical_volume = (
        price_sum,
        weighted_payment / payment if payment > 0 else 0.0,
    )
    status.mean_util, status.regret = paid / price_sum, (paid - least) / price_sum
    bound, cut = least / price_sum - SAFETY, cut_least / cut_capacity - SAFETY
    # No true bound is above an MLU, and this test also fails for NaN.
    if status.bound < max(bound, cut) <= passes.best_mlu:
        status.bound, passes.n_proving = max(bound, cut), status.n_links
        for link in range(status.n_links):
            price = links.price[link]
            links.best_price[link] = price if bound > cut else np.float64(price > 0)


@inlined
def _keep_best(flows: Flows, links: Links, status: Status, scales: Scales, passes: Passes) -> None:
    """Find the MLU, NaN if any utilisation is not finite, and save the flows if it is the best."""
    mlu, total = scales.outside, 0.0
    for link in range(status.n_links):
        util = links.shifted_util[link] - links.multiplier[link]
        mlu, total = max(mlu, util), total + util
    mlu = status.current_mlu = mlu + 0 * total
    if mlu < passes.best_mlu:
        passes.best_mlu = mlu
        for path in range(np.uint64(status.n_paths)):
            flows.best_flow[path] = flows.flow[path]


@lean_kernel
def advance(
    whole: Whole,
    flows: Flows,
    links: Links,
    status: Status,
    scales: Scales,
    passes: Passes,
    move: Move,
    limit: int,
) -> None:
    """Go on until the gap is proven, `status.work` reaches `limit` or given prices are tried."""
    while status.work < limit:
        sweep(flows, links, move, status, False, NO_LIMIT, limit)
        if status.n_stepped < status.n_queued:
            return
        # A short queue is swept again, until that has cost as much as a pricing pass or two.
        again = status.n_queued > 0 and status.work < passes.next_pass
        if not again:
            _keep_best(flows, links, status, scales, passes)
            is_broken = status.current_mlu != status.current_mlu
            if is_broken or passes.best_mlu <= max(status.bound * status.factor, DRIFTED):
                return
        if status.multiplier_sum > 0 and not passes.has_prices:
            update_multipliers(links, status, 1.0 if again else rescaling(status, TUNING))
        elif not (again or passes.has_prices) and lower_target(status, TUNING):
            status.multiplier_sum = FIRST_MULTIPLIER * passes.typical_volume * status.n_priced
            passes.margin = MARGIN
        if again:
            status.n_stepped = 0
            continue
        _open_links(whole, flows, links, status, scales, passes)
        _pricing_pass(flows, links, status, passes)
        cost = flows.first_hop[status.n_paths] + status.n_links // 2
        status.work += cost + _PASS_WORK
        # A new target is priced again after one sweep.
        count = 2 if status.multiplier_sum > 0 else 1 if status.tries > 0 else 0
        passes.next_pass = status.work + count * cost
        if passes.has_prices or passes.best_mlu <= status.bound * status.factor:
            return
