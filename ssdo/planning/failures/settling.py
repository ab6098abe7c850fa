"""Answer a failure with no solve, where the traffic that it displaces fits in the spare capacity.

Losing links cannot make the optimum better, so the bound of a smaller failure still holds. If the
displaced traffic can go round with no link above the MLU that was reached then, so does the gap.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet
from ssdo.paths.detours import onto_listed, onto_two_hops, round_links
from ssdo.paths.two_hop import TwoHopPaths
from ssdo.planning.failures.result import Failure
from ssdo.planning.failures.traffic import PathTraffic

_BELOW = 1 - 1e-9  # Detours stay this far under the MLU, so that the busiest link remains so.


class Known(NamedTuple):
    """A proven case, and its load on each link of the intact network."""

    failure: Failure
    load: FloatArray


def round_any_route(routes: AllPaths, known: Known, capacity: FloatArray) -> FloatArray | None:
    """Return loads that fit `capacity`, with each link's excess sent round it, if that is found."""
    ceiling = _ceiling(known.failure, capacity)
    links = np.flatnonzero(known.load * _BELOW > ceiling)
    excess, load = known.load[links] - ceiling[links] * _BELOW, known.load.copy()
    load[links] -= excess
    room = (ceiling * _BELOW - load).clip(0.0, excess.sum())
    left = room.copy()
    return load + (room - left) if round_links(routes.graph, links, excess, left) else None


def onto_candidates(
    paths: PathSet, traffic: PathTraffic, known: Known, capacity: FloatArray
) -> FloatArray | None:
    """Do the same by moving `traffic` onto other `paths` of its pairs."""
    ceiling = _ceiling(known.failure, capacity)
    freed, moved = traffic.displaced(np.flatnonzero(known.load * _BELOW > ceiling))
    load = np.where(capacity > 0, known.load - freed, 0.0).clip(0.0)
    room = (ceiling * _BELOW - load).clip(0.0, moved.sum())
    left = room.copy()
    if isinstance(paths, TwoHopPaths):
        fits = onto_two_hops(paths, moved.pairs, moved.volumes, left)
    else:
        fits = onto_listed(paths.explicit().arrays, moved.pairs, moved.volumes, left)
    return load + (room - left) if fits else None


def _ceiling(known: Failure, capacity: FloatArray) -> FloatArray:
    level = known.mlu if known.throughput is None else 1.0
    return np.multiply(capacity, level, capacity.copy(), where=capacity < np.inf)
