"""Where the traffic on listed paths would be with no limit, bundle by bundle."""

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.paths.base import Routing
from ssdo.paths.bundles import Bundles, bundle
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.paths.explicit_layout import PathArrays
from ssdo.problems.base import Objective
from ssdo.problems.preferences import Short, Steady
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle

_TIED = 1 - 1e-12  # A path is no shorter unless it is under this share of the other's length.


class Homes:
    """The `routing` of least cost. Paths are numbered as those of the `bundles`."""

    routing: Routing

    def __init__(self, paths: ExplicitPaths, wanted: Objective) -> None:
        self._paths, self.bundles, self._lengths = paths, paths.bundles, None
        if isinstance(wanted, Steady):
            self.routing = wanted.before
            return
        assert isinstance(wanted, Short)
        if paths.network.has_infinite_links:  # They have a length like any other.
            self.bundles = bundle(paths.arrays, np.ones(paths.network.n_links, bool))
        own, ratios = self.bundles.paths, np.zeros(paths.n_paths)
        self._lengths = np.empty(len(own.first_hop) - 1)
        best = np.empty(len(own.first_path), np.int32)
        _shortest(own, wanted.lengths, self._lengths, best)
        _send_home(paths.arrays, self.bundles.bundle_of, best, ratios)
        self.routing = ExplicitRouting(paths, ratios)

    def volumes(self, demand: FloatArray) -> FloatArray:
        """Return the traffic that is at home on each path."""
        flow = np.zeros(len(self.bundles.paths.first_hop) - 1)
        _add_up(self._paths.arrays, self.routing.ratios, demand.ravel(), handle(self.bundles), flow)
        return flow

    def costs(self, paths: IntArray, homes: IntArray) -> FloatArray:
        """Return what a unit of traffic pays to be on each of `paths`, and not on its home."""
        if self._lengths is None:
            return (paths != homes).astype(np.float64)
        return np.maximum(self._lengths[paths] - self._lengths[homes], 0.0)


@lean_kernel
def _shortest(paths: PathArrays, lengths: FloatArray, totals: FloatArray, best: IntArray) -> None:
    """Find the length of each path, and the place of each bundle's shortest among its own."""
    for owner in range(len(paths.first_path) - 1):
        first, least = paths.first_path[owner], np.inf
        for path in range(first, paths.first_path[owner + 1]):
            total = 0.0
            for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
                total += lengths[paths.hops[hop]]
            totals[path] = total
            if total < _TIED * least:
                best[owner], least = path - first, total


@lean_kernel
def _send_home(paths: PathArrays, bundle_of: IntArray, best: IntArray, ratios: FloatArray) -> None:
    for pair, owner in enumerate(bundle_of):
        if paths.first_path[pair] < paths.first_path[pair + 1]:
            ratios[paths.first_path[pair] + (best[owner] if owner >= 0 else 0)] = 1.0


@lean_kernel
def _add_up(
    paths: PathArrays, ratios: FloatArray, demand: FloatArray, bundles: Bundles, flow: FloatArray
) -> None:
    for pair in range(len(demand)):
        if bundles.bundle_of[pair] >= 0:
            own = bundles.paths.first_path[bundles.bundle_of[pair]]
            for path in range(paths.first_path[pair], paths.first_path[pair + 1]):
                flow[own + path - paths.first_path[pair]] += ratios[path] * demand[pair]
