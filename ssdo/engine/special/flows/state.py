"""Each source's traffic as one flow over the links, whatever its targets.

That is n × links numbers in place of n² lists of paths, and one move reroutes many pairs at once.

Sources come in blocks of `WIDTH`, which lie side by side in memory, one to a lane. Volumes, flows
and loads are whole numbers, held as doubles, so their sums are exact and no flow is lost to
rounding. Link number `n_links` stands in for the missing way back along a one-way link: it has no
flow, and an infinite price. The unit of utilisation is the MLU at the start.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.multipliers import Steering
from ssdo.model.network import Network
from ssdo.runtime.compiler import part
from ssdo.runtime.lanes import WIDTH, zero_rows

ALL_VOLUME = 2.0**50  # This leaves three bits for flow that runs in circles.


class FlowStatus(Steering):
    """The flows' sizes and figures. `bound` is that of `best_price`."""

    n_nodes: int
    n_links: int
    n_cables: int
    n_blocks: int
    most_old: int  # paths that one source has at the start; zero in a cold one
    shortest_hops: int  # of all pairs
    volume: float  # of all demand
    n_passes: int
    stamp: int  # the last mark put on nodes
    n_cycles: int
    most_steps: int  # that the queue has room for
    most_paths: int  # that a decomposition has room for
    most_hops: int
    most_streams: int


class SourceFlows(NamedTuple):
    """The traffic."""

    volume: FloatArray  # a row of lanes for each block and target
    flow: FloatArray  # one for each block and link
    sent: FloatArray  # by each node, and then what each receives
    carried: FloatArray  # room for one source's traffic to each node


class FlowLinks(NamedTuple):
    """One entry a link."""

    opposite: IntArray
    priced: IntArray  # a list of them all, since any may take on a multiplier
    inverse_capacity: FloatArray
    capacity: FloatArray
    load: FloatArray
    shifted_util: FloatArray  # utilisation plus multiplier
    multiplier: FloatArray
    price: FloatArray  # of a unit of flow, to be tried as a bound
    best_price: FloatArray
    cost: FloatArray  # what the search for cheapest routes adds up
    length_cost: (
        FloatArray  # what a unit of flow pays beside the price, if a short routing is wanted
    )


def empty_flows(network: Network) -> tuple[SourceFlows, FlowLinks, FlowStatus]:
    """Return the state of `network` with no traffic."""
    size, n_links, status = network.n_nodes, network.n_links, FlowStatus.zeros()
    status.n_nodes, status.n_links, status.n_priced = size, n_links, n_links
    status.n_blocks = blocks = -(-size // WIDTH)
    rows = zero_rows(blocks * size), zero_rows(blocks * (n_links + 1))
    numbers = np.empty(n_links, np.int32), np.arange(n_links, dtype=np.int32)
    links = FlowLinks(*numbers, *np.zeros((9, n_links + 1)))
    links.inverse_capacity[:-1] = network.inverse_capacity
    return SourceFlows(*rows, np.zeros(2 * size), np.empty(size)), links, status


@part
def column_of(status: FlowStatus, source: Index) -> int:
    """Return c such that the source's flow on a link is `flow[c + link * WIDTH]`."""
    return (source & -WIDTH) * (status.n_links + 1) + (source & (WIDTH - 1))


@part
def place_of(status: FlowStatus, source: Index, target: Index) -> int:
    """Return where a pair's demand is in `volume`."""
    return (source & -WIDTH) * status.n_nodes + target * WIDTH + (source & (WIDTH - 1))
