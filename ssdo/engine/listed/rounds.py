"""Sweeps over the queue, and between them pricing passes over the whole working set.

A pricing pass saves the routing if it is the best, steers the target, expands the links above it,
and prices every path, which gives a bound and the next queue.
"""

from ssdo.engine.line_search import Move
from ssdo.engine.listed.pricing import expand, price_paths
from ssdo.engine.listed.working_set import (
    SetFlows,
    SetLinks,
    SetStatus,
    Whole,
    admit_above,
)
from ssdo.engine.moves import step
from ssdo.engine.multipliers import (
    Tuning,
    lower_target,
    lowest_target,
    rescaling,
    update_multipliers,
)
from ssdo.runtime.compiler import inlined, lean_kernel

# A lower target takes fewer pricing passes, and opens more bundles than are needed.
TUNING = Tuning(descent=0.62, reached=0.1, tries=3, regret_ratio=10.0)
DRIFTED = 1e-4  # An MLU below this share of the set's unit has too few digits left to go on with.
# Multipliers start at this share of a typical bundle's volume. Large ones move flow quickly and
# settle slowly, and small ones the other way round.
FIRST_MULTIPLIER = 0.1
# An unused path stays in play if it costs this share of a link's mean price extra. More keeps idle
# paths in play, and less misses some until later.
MARGIN = 0.03
_PASS_WORK = 50  # A pricing pass costs this much before it has read any link.


@inlined
def _keep_best(flows: SetFlows, links: SetLinks, status: SetStatus) -> None:
    """Find the MLU, NaN if any utilisation is not finite, and save the flows if it is the best."""
    mlu, total = status.outside, 0.0
    for link in range(status.n_links):
        util = links.shifted_util[link] - links.multiplier[link]
        mlu, total = max(mlu, util), total + util
    mlu = status.current_mlu = mlu + 0 * total
    if mlu < status.best_mlu:
        status.best_mlu = mlu
        for path in range(flows.first_path[status.n_bundles]):
            flows.best_flow[path] = flows.flow[path]


@inlined
def _expand_all(whole: Whole, flows: SetFlows, links: SetLinks, status: SetStatus) -> None:
    """Expand the links above the target, and those with an offered price.

    The highest goes first, since its bound may raise the target above many of the others.
    """
    admit_above(whole, links, status)
    link, highest = 0, 0.0
    for other in range(status.n_links):
        if links.shifted_util[other] > highest and not links.expanded[other]:
            link, highest = other, links.shifted_util[other]
    following = 0
    while following <= status.n_links and status.n_links > 0:  # Expanding adds links.
        offered = status.offered and links.price[link] > 0
        if (offered or links.shifted_util[link] > status.target_util) and not links.expanded[link]:
            expand(whole, flows, links, status, link)
            status.target_util = max(status.target_util, lowest_target(status))
        link, following = following, following + 1


@lean_kernel
def advance(
    whole: Whole, flows: SetFlows, links: SetLinks, status: SetStatus, move: Move, limit: int
) -> None:
    """Go on until the gap is proven, `status.work` reaches `limit` or offered prices are tried."""
    while status.work < limit:
        work, turn, target = status.work, status.n_stepped, status.target_util
        while turn < status.n_queued and work < limit:
            first, end = flows.queue_start[turn], flows.queue_start[turn + 1]
            work += step(flows, links, move, target, first, end)
            turn += 1
        status.work, status.n_stepped = work, turn
        if turn < status.n_queued:
            return
        # A short queue is swept again, until that has cost as much as a pricing pass or two.
        again = status.n_queued > 0 and work < status.next_pass
        if not again:
            _keep_best(flows, links, status)
            is_broken = status.current_mlu != status.current_mlu
            if is_broken or status.best_mlu <= max(status.bound * status.factor, DRIFTED):
                return
        if status.multiplier_sum > 0 and not status.offered:
            update_multipliers(links, status, 1.0 if again else rescaling(status, TUNING))
        elif not (again or status.offered) and lower_target(status, TUNING):
            status.multiplier_sum = FIRST_MULTIPLIER * status.typical_volume * status.n_priced
            status.margin = MARGIN
        if again:
            status.n_stepped = 0
            continue

        _expand_all(whole, flows, links, status)
        price_paths(flows, links, status)
        cost = flows.first_hop[flows.first_path[status.n_bundles]] + status.n_links // 2
        status.work += cost + _PASS_WORK
        # A new target is priced again after one sweep.
        passes = 2 if status.multiplier_sum > 0 else 1 if status.tries > 0 else 0
        status.next_pass = status.work + passes * cost
        if status.offered or status.best_mlu <= status.bound * status.factor:
            return
