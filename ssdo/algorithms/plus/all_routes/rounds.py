"""Reviews, which price every route and queue the cycles that pay, and sweeps over that queue.

With no multipliers, each block of sources sees the prices that the last has left, and so takes
other detours. With them all see the same prices, which makes the review a bound as well.
"""

from typing import Any, NamedTuple

from ssdo.algorithms.plus.all_routes import steering
from ssdo.algorithms.plus.all_routes.cuts import Sets, tightest_cut
from ssdo.algorithms.plus.all_routes.cycles import Cycles, enqueue, keep_moving, push, trace
from ssdo.algorithms.plus.all_routes.pricing import Search, find_arrivals, find_distances, surcharge
from ssdo.algorithms.plus.all_routes.state import Flows, Links
from ssdo.algorithms.plus.listed.moves import Move
from ssdo.arrays import Index
from ssdo.paths.graph import Graph
from ssdo.runtime.compiler import inlined, scalar_kernel
from ssdo.runtime.lanes import WIDTH, below, load, lowest_lane, spread
from ssdo.runtime.primitives import larger, smaller

# Most links are free, so each costs a nudge more, which favours few hops. All the nudges on a route
# come to this share of the gap at most, which the bound loses, but never to less than can be added.
_NUDGES, _WIDEST_GAP, _LEAST_NUDGES = 0.01, 1e-3, 1e-11
_FULL = 2.0  # further hops that a link at the level counts as; more spreads flow on longer routes
# With no multipliers, a link that has less room than the busiest one's excess costs something too,
# up to this share of the level. A route through it could take little.
_NEARLY_FULL = 0.01
# Of the typical regret in a block: flows with less are left until later, with no multipliers and
# with them. Higher makes a review cheaper, and takes more.
_WORTHWHILE, _WORTHWHILE_LATER = 0.03, 0.1
# On a dense network a demand may need hundreds of paths, and gains one in a review. So while routes
# cost under this share of what flows pay, and the MLU is this far above the level, no try is lost.
_FREE, _FAR = 0.05, 1.02
_SWEEPING, _SWEEPING_LATER = 0.25, 3.0  # the work of the sweeps after a review, in reviews


class State(NamedTuple):
    """All that the rounds read and write."""

    graph: Graph
    flows: Flows
    links: Links
    sets: Sets
    search: Search
    move: Move
    cycles: Cycles


@inlined
def _set_costs(links: Links, status: Any, nudge: float) -> None:
    level = floor = status.level
    if status.mass == 0:
        floor -= smaller(status.mlu - level, _NEARLY_FULL * level)
    for link in range(status.n_links):
        fullness = smaller(links.height[link] / level, 1.0) ** 4
        links.price[link] = price = larger(links.height[link] - floor, 0.0)
        links.cost[link] = price + nudge * (1 + _FULL * fullness) / (1 + _FULL)


@inlined
def _review_block(state: State, status: Any, block: Index, noticeable: float) -> float:
    """Push round each cycle that pays, and queue it. Return the block's bill on cheapest routes."""
    graph, flows, links, search, cycles = (
        state.graph,
        state.flows,
        state.links,
        state.search,
        state.cycles,
    )
    least = find_distances(graph, flows, links, search, status, block)
    typical = find_arrivals(graph, flows, links, search, status, block)
    worthwhile = typical * (_WORTHWHILE_LATER if status.mass > 0 else _WORTHWHILE)
    for link in range(status.n_links):
        if not search.regret[link] > worthwhile:
            continue
        extra = surcharge(graph, links, search, link)
        regret = extra * load(flows.flow, block * (status.n_links + 1) + link)
        lanes = below(spread(noticeable), extra) & below(spread(worthwhile), regret)
        while lanes:
            source, lanes = block * WIDTH + lowest_lane(lanes), lanes & (lanes - 1)
            if trace(graph, flows, links, search, cycles, status, source, link):
                push(flows, links, cycles, state.move, status, status.n_cycles)
                enqueue(cycles, status)
    return least


@inlined
def _review(state: State, status: Any) -> None:
    links, mass, paid = state.links, 0.0, 0.0
    for link in range(status.n_links):
        price = links.height[link] - status.level
        if price > 0:
            mass, paid = mass + price * links.capacity[link], paid + price * links.load[link]
    status.n_reviews += 1
    keep_moving(state.cycles, status)
    share = larger(_NUDGES * smaller(status.factor - 1, _WIDEST_GAP), _LEAST_NUDGES)
    nudges, least = share * paid / status.volume, -share * paid
    for turn in range(status.n_blocks * (paid > 0)):
        if turn == 0 or status.mass == 0:
            if steering.is_proven(links, status):
                return
            _set_costs(links, status, nudges / status.n_nodes)
        least += _review_block(state, status, turn, nudges)
    if status.mass > 0 and paid > 0:
        status.mean, status.regret = paid / mass, (paid - least) / mass
        steering.offer(links, status, least / mass)
    elif least < _FREE * paid and status.mlu > _FAR * status.level:
        status.tries -= 1


@scalar_kernel
def advance(state: State, status: Any, limit: int) -> None:
    """Go on until the gap is proven, or `status.work` has reached `limit` after some review."""
    flows, links, cycles = state.flows, state.links, state.cycles
    while status.work < limit:
        steering.offer(links, status, tightest_cut(state.graph, flows, links, state.sets, status))
        if steering.is_proven(links, status):
            return
        if status.mass == 0:
            steering.steer_level(links, status)
        if status.mass > 0:
            steering.update_multipliers(links, status, steering.rebalancing(status))
        before, moved = status.work, True
        _review(state, status)
        due = status.work + (status.work - before) * (
            _SWEEPING_LATER if status.mass > 0 else _SWEEPING
        )
        while not steering.is_proven(links, status) and moved and status.work < due:
            if status.mass > 0:
                steering.update_multipliers(links, status, 1.0)
            moved = False
            for cycle in range(status.n_cycles):
                cycles.moved[cycle] = push(flows, links, cycles, state.move, status, cycle)
                moved |= cycles.moved[cycle] > 0
        if status.mlu <= status.bound * status.factor:
            return


@scalar_kernel
def try_prices(state: State, status: Any) -> None:
    """Offer the bound of `price`."""
    links, mass, least = state.links, 0.0, 0.0
    for link in range(status.n_links):
        links.cost[link] = links.price[link]
        mass += links.price[link] * links.capacity[link] if links.price[link] > 0 else 0.0
    for block in range(status.n_blocks):
        least += find_distances(state.graph, state.flows, links, state.search, status, block)
    steering.offer(links, status, least / mass)
