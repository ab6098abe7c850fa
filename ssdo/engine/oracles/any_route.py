"""The cheapest routes with no limit on hops, from many sources at once."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.oracles.offers import (
    CHEAPER,
    Found,
    Tally,
    Wanted,
    count_in,
    has_room,
    is_chosen,
    offer,
    pays,
    saving_of,
    worthwhile,
)
from ssdo.engine.oracles.shortcuts import UNREACHED, Hierarchy, climb_and_descend
from ssdo.paths.graph import Graph
from ssdo.runtime.compiler import inlined, lean_kernel, part
from ssdo.runtime.lanes import WIDTH, any_below, choose, load, spread, store, zero_rows

_LINK_WORK = 3  # This is the work of one link in all lanes.
_STRIDE = 7919  # a prime


class Block(NamedTuple):
    """Room for the search from one block of sources."""

    sources: IntArray
    groups: IntArray
    order: IntArray  # the nodes from one end of the network to the other
    is_due: IntArray  # for each node: whether a link into it may now offer less
    distance: FloatArray  # a row of lanes for each node, and for the copy that its links may leave
    arrival: FloatArray  # and the link by which the cheapest route comes in


def room_for_block(order: IntArray) -> Block:
    size = len(order)
    marks = np.zeros(size, np.uint8)
    sources, groups = np.empty((2, WIDTH), np.int64)
    return Block(sources, groups, order, marks, zero_rows(2 * size), zero_rows(size))


@part
def _wake_neighbours(graph: Graph, block: Block, node: Index) -> None:
    for link in range(graph.first_out[node], graph.first_out[node + 1]):
        block.is_due[graph.heads[link]] = True


@part
def _begin(graph: Graph, block: Block, size: int, count: int) -> None:
    for node in range(size):
        store(block.distance, node, spread(UNREACHED))
        if not graph.transit[node]:
            store(block.distance, size + node, spread(UNREACHED))
    for lane in range(count):
        source = block.sources[lane]
        block.distance[source * WIDTH + lane] = block.distance[(size + source) * WIDTH + lane] = 0.0


@inlined
def find_distances(
    graph: Graph, cost: FloatArray, block: Block, size: int, count: int, has_trees: bool
) -> int:
    """Search from the block's first `count` sources, among `size` nodes. Return the links read.

    This is Bellman-Ford. Passes run to and fro, so that one settles a route for as long as it keeps
    its direction. An arrival changes only for a lower price, and so never closes a loop, even of
    free links. With no trees to keep, skipping the settled nodes would cost more than it saves.
    """
    distance, n_read = block.distance, 0
    _begin(graph, block, size, count)
    for lane in range(count if has_trees else 0):
        _wake_neighbours(graph, block, block.sources[lane])
    place, step, has_fallen = 0, 1, True
    while has_fallen:
        has_fallen = False
        for _ in range(size):
            node, place = block.order[place], place + step
            if has_trees and not block.is_due[node]:
                continue
            best, arrival = load(distance, node), load(block.arrival, node)
            for entry in range(graph.first_in[node], graph.first_in[node + 1]):
                link = graph.inbound[entry]
                offered = load(distance, graph.departures[link]) + spread(cost[np.uint32(link)])
                arrival = choose(offered, best, spread(link), arrival)
                best = choose(offered, best, offered, best)
            n_read += graph.first_in[node + 1] - graph.first_in[node]
            is_lower = any_below(best, load(distance, node))
            store(distance, node, best)
            has_fallen |= is_lower
            if has_trees:
                block.is_due[node] = False
                if is_lower:
                    store(block.arrival, node, arrival)
                    _wake_neighbours(graph, block, node)
        place, step = place - step, -step
    return n_read


@inlined
def _arrival(
    graph: Graph, wanted: Wanted, block: Block, tally: Tally, node: Index, lane: Index
) -> int:
    """Return the last link of the route to offer, or -1 if rounding has hidden it.

    Shortcuts leave no trees, so the route goes back by ever lower distances, at the raised costs.
    """
    if not tally.n_arcs:
        return int(block.arrival[node * WIDTH + lane])
    height, least, best = block.distance[node * WIDTH + lane], UNREACHED, -1
    for entry in range(graph.first_in[node], graph.first_in[node + 1]):
        link = graph.inbound[entry]
        before = block.distance[graph.departures[link] * WIDTH + lane]
        cost = before + wanted.cost[link] + UNREACHED * (before >= height)
        best, least = link if cost < least else best, min(cost, least)
    return best


@part
def _offer_by(
    graph: Graph,
    wanted: Wanted,
    block: Block,
    found: Found,
    tally: Tally,
    pair: Index,
    lane: Index,
    link: Index,
) -> float:
    """Offer the cheapest route that ends in `link`, unless it loops. Return what would fill it."""
    target, end, room = graph.heads[link], np.int64(found.first_hop[tally.n_paths]), np.inf
    while link >= 0 and has_room(found, tally):
        found.hops[end], end, node = link, end + 1, graph.tails[link]
        room = min(room, wanted.room[np.uint32(link)])
        if tally.n_arcs:
            wanted.cost[link] += wanted.rise[link] * wanted.volume[pair]
        if node == target:
            return 0.0
        if node == block.sources[lane]:
            offer(found, tally, pair, end)
            break
        link = _arrival(graph, wanted, block, tally, node, lane)
    return room


@inlined
def _offer_others(
    graph: Graph,
    wanted: Wanted,
    block: Block,
    found: Found,
    tally: Tally,
    pair: Index,
    lane: Index,
    last: Index,
) -> None:
    """Offer the routes by other links than `last` into the target, where they are cheap enough."""
    target, most = wanted.target[pair], tally.n_paths + wanted.others[pair]
    first, end = graph.first_in[target], graph.first_in[target + 1]
    # Pairs begin at different links, so that all of them are tried.
    shift = pair * _STRIDE
    for entry in range(end - first):
        link = np.int64(graph.inbound[first + (entry + shift) % (end - first)])
        cost = block.distance[graph.departures[link] * WIDTH + lane] + wanted.cost[link]
        if link != last and cost < CHEAPER * wanted.known[pair]:
            _offer_by(graph, wanted, block, found, tally, pair, lane, link)
            if tally.n_paths == most:
                break


@inlined
def _serve_block(
    graph: Graph,
    arcs: Hierarchy,
    wanted: Wanted,
    block: Block,
    found: Found,
    tally: Tally,
    count: int,
) -> None:
    """A pair that would fill its cheapest route is offered others too."""
    size = tally.n_nodes
    if tally.n_arcs:
        _begin(graph, block, size, count)
        for lane in range(count):
            block.is_due[block.sources[lane]] = True
        climb_and_descend(arcs, block.distance, block.is_due, size)
        tally.work += _LINK_WORK * tally.n_arcs
    else:
        tally.work += _LINK_WORK * find_distances(graph, wanted.cost, block, size, count, True)
    for lane in range(count):
        group = block.groups[lane]
        for pair in range(wanted.first_pair[group], wanted.first_pair[group + 1]):
            count_in(wanted, tally, pair, block.distance[wanted.target[pair] * WIDTH + lane])
    least_saving = worthwhile(tally)
    for lane in range(count):
        group = block.groups[lane]
        for pair in range(wanted.first_pair[group], wanted.first_pair[group + 1]):
            place = wanted.target[pair] * WIDTH + lane
            if is_chosen(tally, saving_of(wanted, pair, block.distance[place]), least_saving):
                last = _arrival(graph, wanted, block, tally, wanted.target[pair], lane)
                room = _offer_by(graph, wanted, block, found, tally, pair, lane, last)
                if room <= wanted.volume[pair]:
                    _offer_others(graph, wanted, block, found, tally, pair, lane, last)
            wanted.known[pair] = min(wanted.known[pair], block.distance[place])


@lean_kernel
def search_any(
    graph: Graph, arcs: Hierarchy, wanted: Wanted, block: Block, found: Found, tally: Tally
) -> None:
    """Search from the tally's sources, but not from those that pay nothing."""
    count = 0
    for group in range(tally.low, tally.high):
        block.groups[count], block.sources[count] = group, wanted.source[group]
        count += pays(wanted, group)
        if count == WIDTH or (count > 0 and group == tally.high - 1):
            _serve_block(graph, arcs, wanted, block, found, tally, count)
            count = 0
