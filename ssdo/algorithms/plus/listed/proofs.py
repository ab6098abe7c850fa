"""Lower bounds from prices on the core's links, as in `shared.bounds`.

A link's weight is its capacity times its price. Pairs outside the core count as fixed load, which
is true only on expanded links, so no other link may have a price.
"""

from typing import Any

import numpy as np

from ssdo.algorithms.plus.listed.core import Flows, Links, Whole, open_bundle
from ssdo.algorithms.shared.bounds import SAFETY
from ssdo.arrays import FloatArray, Index
from ssdo.runtime.compiler import inlined
from ssdo.runtime.primitives import larger, smaller


@inlined
def _narrowest(flows: Flows, links: Links, path: Index) -> tuple[int, float]:
    """Return the path's narrowest link and its slope, which is zero if it has no finite link."""
    narrowest, steepest = 0, 0.0
    for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
        if links.slope[flows.hops[hop]] > steepest:
            narrowest, steepest = flows.hops[hop], links.slope[flows.hops[hop]]
    return narrowest, steepest


@inlined
def expand(whole: Whole, flows: Flows, links: Links, status: Any, link: Index) -> None:
    """Open the bundles on `link`, and try the two bounds that this shows at no further cost.

    One is the load that cannot leave the link. The other is a bundle's demand over the capacity
    of its paths' narrowest links.
    """
    on_link, number = whole.bundles.on_link, links.number[link]
    links.expanded[link] = True
    bound, witness = status.bound + 2 * SAFETY, -1
    for entry in range(on_link.start[number], on_link.start[number + 1]):
        if open_bundle(whole, flows, links, status, on_link.items[entry]):
            bundle = status.n_bundles - 1
            first, volume, capacity = flows.first_path[bundle], flows.volume[bundle], 0.0
            for hop in range(flows.first_hop[first], flows.first_hop[first + 1]):
                links.fixed[flows.hops[hop]] -= volume * links.slope[flows.hops[hop]]
            if volume * links.slope[link] <= bound:
                continue
            for path in range(first, flows.first_path[bundle + 1]):
                capacity += 1 / _narrowest(flows, links, path)[1]
            if volume / capacity > bound:
                bound, witness = volume / capacity, bundle
    if witness < 0 and links.fixed[link] <= bound:
        return
    status.bound, status.n_proving = larger(bound, links.fixed[link]) - SAFETY, status.n_links
    for other in range(status.n_links):
        links.best_price[other] = 0.0
    if links.fixed[link] > bound:
        links.best_price[link] = 1.0
    else:
        for path in range(flows.first_path[witness], flows.first_path[witness + 1]):
            links.best_price[_narrowest(flows, links, path)[0]] = 1.0


@inlined
def price_paths(flows: Flows, links: Links, path_price: FloatArray, status: Any) -> None:
    """Queue the paths in play, and try the bounds of the prices and of the priced links' cut.

    The cut gives each of them the same price. Where it is the bottleneck, that proves the optimum
    long before the prices themselves have settled.
    """
    mass = least = cut_mass = cut_least = paid = 0.0
    count, level, offered = 0, status.level, status.offered
    for link in range(status.n_links):
        price = links.price[link] if offered else links.height[link] - level
        price = links.price[link] = larger(0.0, price)  # also where an offer is NaN
        if price > 0 or links.multiplier[link] > 0:
            links.priced[count] = link
            count += 1
        if price > 0:
            capacity = 1 / links.slope[link]
            mass += capacity * price
            least += capacity * price * links.fixed[link]
            paid += capacity * price * (links.height[link] - links.multiplier[link])
            cut_mass += capacity
            cut_least += capacity * links.fixed[link]
    status.n_priced, status.n_queued, status.n_stepped = count, 0, 0
    if mass == 0:
        return
    queued = entries = 0
    margin, bill, weighted_bill = status.margin * mass / cut_mass, 0.0, 0.0
    for bundle in range(status.n_bundles):
        low, high = flows.first_path[bundle], flows.first_path[bundle + 1]
        cheapest, fewest, dearest = np.inf, 1 << 32, 0.0
        for path in range(low, high):
            price, crossings = 0.0, 0
            for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
                price += links.price[flows.hops[hop]]
                crossings += links.price[flows.hops[hop]] > 0
            path_price[path - low] = price
            cheapest, fewest = smaller(cheapest, price), smaller(fewest, crossings)
            dearest = larger(dearest, price if flows.flow[path] > 0 else 0.0)
        if dearest == 0:
            continue
        volume, end = flows.volume[bundle], entries
        least, cut_least = least + volume * cheapest, cut_least + volume * fewest
        bill, weighted_bill = bill + volume * dearest, weighted_bill + volume * volume * dearest
        for path in range(low, high):
            flows.queue[end] = path
            end += (flows.flow[path] > 0) | (path_price[path - low] < dearest + margin)
        if end > entries + 1:
            queued, entries = queued + 1, end
            flows.queue_start[queued] = end
    status.n_queued, status.priced_mass = queued, mass
    status.mean, status.regret = paid / mass, (paid - least) / mass
    status.typical_volume = weighted_bill / bill if bill > 0 else 0.0
    bound, cut = least / mass - SAFETY, cut_least / cut_mass - SAFETY
    # No true bound is above an MLU, and this test also fails for NaN.
    if status.bound < larger(bound, cut) <= status.mlu:
        status.bound, status.n_proving = larger(bound, cut), status.n_links
        for link in range(status.n_links):
            price = links.price[link]
            links.best_price[link] = price if bound > cut else np.float64(price > 0)
