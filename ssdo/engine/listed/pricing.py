"""Lower bounds from prices on the working set's links, as in `objectives.mlu`.

A link's weight is its capacity times its price. Pairs outside the set count as fixed load, which
is true only on expanded links, so no other link may have a price.
"""

import numpy as np

from ssdo.arrays import Index
from ssdo.engine.listed.working_set import (
    SetFlows,
    SetLinks,
    SetStatus,
    Whole,
    open_bundle,
)
from ssdo.runtime.compiler import part
from ssdo.tasks.outcome import SAFETY


@part
def _narrowest(flows: SetFlows, links: SetLinks, path: Index) -> tuple[int, np.float64]:
    """Return the path's narrowest link and its inverse capacity, or zero if none is finite."""
    narrowest, inverse = 0, np.float64(0)  # Uncompiled, only a NumPy zero can be divided by.
    for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
        if links.inverse_capacity[flows.hops[hop]] > inverse:
            narrowest, inverse = flows.hops[hop], links.inverse_capacity[flows.hops[hop]]
    return narrowest, inverse


@part
def expand(whole: Whole, flows: SetFlows, links: SetLinks, status: SetStatus, link: Index) -> None:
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
                links.fixed[flows.hops[hop]] -= volume * links.inverse_capacity[flows.hops[hop]]
            if volume * links.inverse_capacity[link] <= bound:
                continue
            for path in range(first, flows.first_path[bundle + 1]):
                capacity += 1 / _narrowest(flows, links, path)[1]
            if volume / capacity > bound:
                bound, witness = volume / capacity, bundle
    if witness < 0 and links.fixed[link] <= bound:
        return
    status.bound, status.n_proving = max(bound, links.fixed[link]) - SAFETY, status.n_links
    for other in range(status.n_links):
        links.best_price[other] = 0.0
    if links.fixed[link] > bound:
        links.best_price[link] = 1.0
    else:
        for path in range(flows.first_path[witness], flows.first_path[witness + 1]):
            links.best_price[_narrowest(flows, links, path)[0]] = 1.0


@part
def price_paths(flows: SetFlows, links: SetLinks, status: SetStatus) -> None:
    """Queue the paths in play, and try the bounds of the prices and of the priced links' cut.

    The cut gives each of them the same price. Where it is the bottleneck, that proves the optimum
    long before the prices themselves have settled.
    """
    price_sum = least = cut_capacity = cut_least = paid = 0.0
    count, target, offered = 0, status.target_util, status.offered
    for link in range(status.n_links):
        price = links.price[link] if offered else links.shifted_util[link] - target
        price = links.price[link] = max(0.0, price)  # An offer of NaN becomes zero too.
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
    queued = entries = 0
    path_price = flows.path_price
    margin, bill, weighted_bill = status.margin * price_sum / cut_capacity, 0.0, 0.0
    for bundle in range(status.n_bundles):
        low, high = flows.first_path[bundle], flows.first_path[bundle + 1]
        cheapest, fewest, dearest = np.inf, 1 << 32, 0.0
        for path in range(low, high):
            price, crossings = 0.0, 0
            for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
                price += links.price[flows.hops[hop]]
                crossings += links.price[flows.hops[hop]] > 0
            path_price[path - low] = price
            cheapest, fewest = min(cheapest, price), min(fewest, crossings)
            dearest = max(dearest, price if flows.flow[path] > 0 else 0.0)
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
    status.n_queued, status.price_sum = queued, price_sum
    status.mean_util, status.regret = paid / price_sum, (paid - least) / price_sum
    status.typical_volume = weighted_bill / bill if bill > 0 else 0.0
    bound, cut = least / price_sum - SAFETY, cut_least / cut_capacity - SAFETY
    # No true bound is above an MLU, and this test also fails for NaN.
    if status.bound < max(bound, cut) <= status.best_mlu:
        status.bound, status.n_proving = max(bound, cut), status.n_links
        for link in range(status.n_links):
            price = links.price[link]
            links.best_price[link] = price if bound > cut else np.float64(price > 0)
