"""Each source's traffic as one flow over the links, whatever its targets.

That is n × links numbers in place of n² lists of paths, and one move reroutes many pairs at once.

Sources come in blocks of `WIDTH`, which lie side by side in memory, one to a lane. Volumes, flows
and loads are whole numbers, held as doubles, so their sums are exact and no flow is lost to
rounding. Link number `n_links` stands in for the missing way back along a one-way link: it has no
flow, and an infinite price. The unit of utilisation is the MLU at the start.
"""

from typing import Any, NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.runtime.compiler import inlined
from ssdo.runtime.lanes import WIDTH

STATUS = np.dtype(
    [
        ("n_nodes", np.int64),
        ("n_links", np.int64),
        ("n_cables", np.int64),
        ("n_blocks", np.int64),
        ("most_old", np.int64),  # paths that one source has at the start; zero in a cold one
        ("shortest_hops", np.int64),  # of all pairs
        ("volume", np.float64),  # of all demand
        ("factor", np.float64),  # a solve is done once mlu ≤ bound × factor
        ("mlu", np.float64),
        ("bound", np.float64),  # of `best_price`
        ("work", np.int64),  # links read, or their equal in time
        ("n_reviews", np.int64),
        ("stamp", np.int64),  # the last mark put on nodes
        ("n_cycles", np.int64),
        ("most_steps", np.int64),  # that the queue has room for
        ("n_refused", np.int64),  # cycles, for want of it
        ("most_paths", np.int64),  # that a decomposition has room for
        ("most_hops", np.int64),
        ("most_streams", np.int64),
        # What steers the sweeps, as on listed paths:
        ("level", np.float64),
        ("descent", np.float64),  # how far below the MLU the level was last put
        ("tries", np.int64),  # reviews since then
        ("mass", np.float64),  # what Σ capacity × price is held at; zero with no multipliers
        ("mean", np.float64),  # the utilisation, weighted by capacity × price, in the last review
        ("regret", np.float64),  # that mean less the bound of those weights
    ],
    align=True,
)


class Flows(NamedTuple):
    """The traffic."""

    volume: FloatArray  # a row of lanes for each block and target
    flow: FloatArray  # one for each block and link
    sent: FloatArray  # by each node, and then what each receives
    carried: FloatArray  # room for one source's traffic to each node


class Links(NamedTuple):
    """One entry a link."""

    opposite: IntArray
    slope: FloatArray  # the utilisation that one unit of flow adds
    capacity: FloatArray  # its inverse
    load: FloatArray
    height: FloatArray  # utilisation plus multiplier
    multiplier: FloatArray
    price: FloatArray  # of a unit of flow, to be tried as a bound
    best_price: FloatArray
    cost: FloatArray  # what the search for cheapest routes adds up


@inlined
def column_of(status: Any, source: Index) -> int:
    """Return c such that the source's flow on a link is `flow[c + link * WIDTH]`."""
    return (source & -WIDTH) * (status.n_links + 1) + (source & (WIDTH - 1))


@inlined
def place_of(status: Any, source: Index, target: Index) -> int:
    """Return where a pair's demand is in `volume`."""
    return (source & -WIDTH) * status.n_nodes + target * WIDTH + (source & (WIDTH - 1))
