"""Pricing passes, which price every route and queue the cycles that pay, and sweeps over those.

With no multipliers, each block of sources sees the prices that the last has left, and so takes
other detours. With them all see the same prices, which makes the pass a bound as well.
"""

from typing import NamedTuple

from ssdo.arrays import Index
from ssdo.engine.line_search import Move
from ssdo.engine.multipliers import Tuning, steer, update_multipliers
from ssdo.engine.special.flows.cuts import Sets, tightest_cut
from ssdo.engine.special.flows.cycles import Cycles, enqueue, keep_moving, push, trace
from ssdo.engine.special.flows.pricing import Search, find_arrivals, least_payment, surcharge
from ssdo.engine.special.flows.state import FlowLinks, FlowStatus, SourceFlows
from ssdo.paths.graph import Graph
from ssdo.runtime.compiler import inlined, lean_kernel, part
from ssdo.runtime.lanes import WIDTH, below, load, spread
from ssdo.runtime.primitives import lowest_bit
from ssdo.tasks.outcome import SAFETY

# A lower target takes fewer pricing passes, and makes longer detours.
_TUNING = Tuning(descent=0.45, reached=0.05, tries=4, regret_ratio=1.0)
# Most links are free, so each costs a nudge more, which favours few hops. All the nudges on a route
# come to this share of the gap at most, which the bound loses, but never to less than can be added.
_NUDGES, _WIDEST_GAP, _LEAST_NUDGES = 0.01, 1e-3, 1e-11
_FULL = 2.0  # A link at the target counts as this many hops more. More makes routes longer.
# With no multipliers, a link that has less room than the busiest one's excess costs something too,
# up to this share of the target. A route through it could take little.
_NEARLY_FULL = 0.01
# Flows with under this share of a block's typical regret are left until later, with no multipliers
# and with them. A higher share makes pricing passes cheaper, and takes more of them.
_WORTHWHILE, _WORTHWHILE_LATER = 0.03, 0.1
# On a dense network a demand may need hundreds of paths, and gains one in a pass. So no try is
# counted while routes cost under this share of what flows pay, and the MLU is this far too high.
_FREE, _FAR = 0.05, 1.02
# The sweeps after a pass do this multiple of its work, with no multipliers and with them.
_SWEEPING, _SWEEPING_LATER = 0.25, 3.0


class FlowState(NamedTuple):
    """All that the rounds read and write."""

    graph: Graph
    flows: SourceFlows
    links: FlowLinks
    sets: Sets
    search: Search
    move: Move
    cycles: Cycles


@part
def find_mlu(links: FlowLinks, status: FlowStatus) -> float:
    mlu = 0.0
    for link in range(status.n_links):
        mlu = max(mlu, links.load[link] * links.inverse_capacity[link])
    status.current_mlu = mlu
    return mlu


@part
def _is_proven(links: FlowLinks, status: FlowStatus) -> bool:
    """Find the MLU, and say whether it is within the gap."""
    return find_mlu(links, status) <= status.bound * status.factor


@part
def _offer(links: FlowLinks, status: FlowStatus, bound: float) -> None:
    """Keep `price` if its `bound` is the best. NaN is not, nor is a bound above an MLU."""
    if status.bound < bound * (1 - SAFETY) <= status.current_mlu:
        status.bound = bound * (1 - SAFETY)
        for link in range(status.n_links):
            links.best_price[link] = links.price[link]


@inlined
def _set_costs(links: FlowLinks, status: FlowStatus, nudge: float) -> None:
    target = floor = status.target_util
    if status.multiplier_sum == 0:
        floor -= min(status.current_mlu - target, _NEARLY_FULL * target)
    for link in range(status.n_links):
        fullness = min(links.shifted_util[link] / target, 1.0) ** 4
        links.price[link] = price = max(links.shifted_util[link] - floor, 0.0)
        links.cost[link] = price + nudge * (1 + _FULL * fullness) / (1 + _FULL)


@inlined
def price_block(state: FlowState, status: FlowStatus, block: Index, noticeable: float) -> float:
    """Push round each cycle that pays, and queue it. Return the block's `least_payment`."""
    graph, flows, links, search, cycles = (
        state.graph,
        state.flows,
        state.links,
        state.search,
        state.cycles,
    )
    least = least_payment(graph, flows, links, search, status, block)
    typical = find_arrivals(graph, flows, links, search, status, block)
    worthwhile = typical * (_WORTHWHILE_LATER if status.multiplier_sum > 0 else _WORTHWHILE)
    for link in range(status.n_links):
        if not search.regret[link] > worthwhile:
            continue
        extra = surcharge(graph, links, search, link)
        regret = extra * load(flows.flow, block * (status.n_links + 1) + link)
        lanes = below(spread(noticeable), extra) & below(spread(worthwhile), regret)
        while lanes:
            source, lanes = block * WIDTH + lowest_bit(lanes), lanes & (lanes - 1)
            if trace(graph, flows, links, search, cycles, status, source, link):
                push(flows, links, cycles, state.move, status, status.n_cycles)
                enqueue(cycles, status)
    return least


@inlined
def _pricing_pass(state: FlowState, status: FlowStatus) -> None:
    links, price_sum, paid = state.links, 0.0, 0.0
    for link in range(status.n_links):
        price = links.shifted_util[link] - status.target_util
        if price > 0:
            price_sum, paid = (
                price_sum + price * links.capacity[link],
                paid + price * links.load[link],
            )
    status.n_passes += 1
    keep_moving(state.cycles, status)
    if not paid > 0:
        return
    share = max(_NUDGES * min(status.factor - 1, _WIDEST_GAP), _LEAST_NUDGES)
    nudges, least = share * paid / status.volume, -share * paid
    for turn in range(status.n_blocks):
        if turn == 0 or status.multiplier_sum == 0:
            if _is_proven(links, status):
                return
            _set_costs(links, status, nudges / status.n_nodes)
        least += price_block(state, status, turn, nudges)
    if status.multiplier_sum > 0:
        status.mean_util, status.regret = paid / price_sum, (paid - least) / price_sum
        _offer(links, status, least / price_sum)
    elif least < _FREE * paid and status.current_mlu > _FAR * status.target_util:
        status.tries -= 1


@lean_kernel
def advance(state: FlowState, status: FlowStatus, limit: int) -> None:
    """Go on until the gap is proven, or `status.work` has reached `limit` after some pass."""
    flows, links, cycles = state.flows, state.links, state.cycles
    while status.work < limit:
        _offer(links, status, tightest_cut(state.graph, flows, links, state.sets, status))
        if _is_proven(links, status):
            return
        steer(links, status, _TUNING)
        before, moved = status.work, True
        _pricing_pass(state, status)
        due = status.work + (status.work - before) * (
            _SWEEPING_LATER if status.multiplier_sum > 0 else _SWEEPING
        )
        while not _is_proven(links, status) and moved and status.work < due:
            if status.multiplier_sum > 0:
                update_multipliers(links, status, 1.0)
            moved = False
            for cycle in range(status.n_cycles):
                cycles.moved[cycle] = push(flows, links, cycles, state.move, status, cycle)
                moved |= cycles.moved[cycle] > 0
        if status.current_mlu <= status.bound * status.factor:
            return


@lean_kernel
def try_prices(state: FlowState, status: FlowStatus) -> None:
    """Offer the bound of `price`."""
    links, price_sum, least = state.links, 0.0, 0.0
    for link in range(status.n_links):
        links.cost[link] = links.price[link]
        price_sum += links.price[link] * links.capacity[link] if links.price[link] > 0 else 0.0
    for block in range(status.n_blocks):
        least += least_payment(state.graph, state.flows, links, state.search, status, block)
    _offer(links, status, least / price_sum)
