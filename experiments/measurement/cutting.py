"""The one rule by which any method's traffic is cut, where it overloads a link.

Each path's flow is divided by the utilisation of its busiest link, if that is over one. What this
frees on other links is not given out again.
"""

import numpy as np

from ssdo import Routing
from ssdo.arrays import FloatArray
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.partial import PartialRouting
from ssdo.paths.two_hop import TwoHopRouting


def cut_overloads(routing: Routing, sent: FloatArray) -> tuple[Routing, FloatArray]:
    """Return the routing of what is left of the traffic that is `sent`, and that as a matrix."""
    network = routing.paths.network
    overload = np.maximum(routing.load(sent) / network.capacity, 1.0)
    if not (overload > 1).any():
        return routing, sent
    if isinstance(routing, TwoHopRouting):
        some = routing.in_use(np.flatnonzero(sent))
    else:
        assert isinstance(routing, ExplicitRouting)
        some = routing.stated().including(network, np.flatnonzero(sent))
    worst = np.maximum.reduceat(overload[some.paths.hops], some.paths.first_hop[:-1])
    flows = some.ratios * sent.ravel()[some.pair_of] / worst
    carried = np.bincount(some.pair_of, flows, sent.size).reshape(sent.shape).astype(np.float64)
    kept = some._replace(ratios=flows).only(np.flatnonzero(flows))
    return PartialRouting.of(network, kept), np.minimum(carried, sent)
