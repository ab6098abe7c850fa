"""The arrays of a pool, as kernels take them.

A commodity has a volume, which it spreads over its paths. To drop traffic is to send it on a path
of its own, with no links. Paths are stored in the order in which they came, and `members` lists
them commodity by commodity, so that adding some moves no others.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.engine.multipliers import Steering
from ssdo.runtime.compiler import vector_part

UNLIMITED = 1e300  # It stands for infinity where that would be multiplied by zero, or vectorised.


class Status(Steering):
    """A pool's sizes and figures."""

    n_commodities: int
    n_paths: int
    n_links: int
    n_queued: int  # turns
    n_stepped: int  # of those, in the present sweep
    random_state: int
    cost_weight: float  # what a cost of one counts for among the prices; zero if paths have none
    has_limits: bool  # whether any path has a `most`
    tolerance: float  # No move is made to save less than this on a unit of flow.
    margin: float  # An unused path is in play if it costs less than this beyond the dearest used,
    margin_share: float  # or than this share of that.


class Flows(NamedTuple):
    """The commodities and their paths. Costs count only under a `cost_weight`."""

    # For each commodity:
    number: IntArray  # its pair or bundle
    volume: FloatArray
    first_member: IntArray
    least: FloatArray  # what a unit need pay, at the prices of the last pricing pass
    dearest: FloatArray  # what its dearest unit paid
    urgency: FloatArray  # of giving it a turn; zero if it has no choice to make
    queue_start: IntArray  # In turn t of a sweep, flow moves among `queue[start[t]:start[t + 1]]`.
    # For each path:
    members: IntArray
    queue: IntArray
    first_hop: IntArray
    origin: IntArray  # its number among listed paths
    is_drop: IntArray
    cost: FloatArray  # of a unit of flow
    most: FloatArray  # flow that it may take
    flow: FloatArray
    best_flow: FloatArray
    price: FloatArray  # its links' prices and its weighted cost, at the last pricing pass
    hops: IntArray


class Links(NamedTuple):
    """The links that a pool's paths cross. A flow times `inverse_capacity` is a utilisation."""

    number: IntArray  # in the network
    priced: IntArray  # a list of those that may take on a multiplier
    is_open: IntArray  # whether all the flow that can leave it is in the pool
    side: IntArray  # a mark that is zero between moves
    capacity: FloatArray  # zero for one with no limit, which has neither a price nor an excess
    inverse_capacity: FloatArray
    shifted_util: FloatArray  # utilisation plus multiplier
    multiplier: FloatArray
    fixed: FloatArray  # the utilisation that the pool's flows do not cause
    price: FloatArray  # of a unit of flow
    best_price: FloatArray


PATH_ARRAYS = Flows._fields[Flows._fields.index("origin") : -1]
_NUMBERS = {"number", "first_member", "queue_start", "members", "queue", "first_hop"}
_NUMBERS |= {"origin", "hops", "priced"}
_CLEARED = {"first_member", "queue_start", "first_hop", "is_drop", "flow", *Links._fields}
_FLAGS = {"is_drop", "is_open", "side"}


def _room(name: str, count: int) -> np.ndarray:
    """Pages that are never written cost nothing, so there can be ample room."""
    kind = np.uint32 if name in _NUMBERS else np.int8 if name in _FLAGS else np.float64
    return (np.zeros if name in _CLEARED else np.empty)(count + 1, kind)


def room_for_flows(n_commodities: int, n_paths: int, n_hops: int) -> Flows:
    n_own = Flows._fields.index("members")
    counts = [n_commodities] * n_own + [n_paths] * (len(Flows._fields) - n_own - 1) + [n_hops]
    return Flows._make(map(_room, Flows._fields, counts))


def room_for_links(count: int) -> Links:
    return Links._make(_room(name, count - 1) for name in Links._fields)


@vector_part
def sum_along(flows: Flows, values: FloatArray, path: Index) -> float:
    """Return the sum of the links' `values` along a path."""
    total = 0.0
    for hop in range(flows.first_hop[path], flows.first_hop[path + 1]):
        total += values[flows.hops[hop]]
    return total
