"""The LP for a preference: detours with costs, under a fixed MLU, on the links that matter.

It is given the bundles that SSDO+ works on. Each of its pairs is a lot: what one bundle has at home
on one path, which is listed first.
"""

import numpy as np

from baselines.lp.backends.options import Options
from baselines.lp.forms.detours import Demands
from baselines.lp.forms.lazy import generate_constraints
from ssdo import ExplicitPaths
from ssdo.arrays import FloatArray, IntArray
from ssdo.engine.preference.homes import Homes
from ssdo.paths.explicit_layout import ranges
from ssdo.paths.sequences import Sequences, joined, taken
from ssdo.problems.preferences import Preference


class _Lots(Demands):
    """The bundles come first, each with what it has on its first path, and then the other lots."""

    def __init__(
        self, paths: ExplicitPaths, homes: Homes, demand: FloatArray, load: FloatArray, limit: float
    ) -> None:
        self.network, self._bundles, self.load = paths.network, homes.bundles, load
        self.cut, own, volumes = (limit, np.empty(0)), homes.bundles.paths, homes.volumes(demand)
        first, counts = own.first_path[:-1].astype(np.int64), np.diff(own.first_path)
        self.volume, volumes[first] = volumes[first], 0.0
        others = np.flatnonzero(volumes)
        owners = np.searchsorted(first, others, "right") - 1
        chosen, lot = ranges(first[owners], own.first_path[owners + 1])
        chosen = np.where(
            chosen == first[owners][lot],
            others[lot],
            np.where(chosen == others[lot], first[owners][lot], chosen),
        )
        self.bundle, self.home = np.append(np.arange(len(first)), owners), np.append(first, others)
        self.origin, self.first = np.append(np.arange(len(volumes)), chosen), first
        counts = np.append(counts, counts[owners])
        self.volume = np.append(self.volume, volumes[others])
        self.costs = homes.costs(self.origin, np.repeat(self.home, counts))
        every = Sequences(own.first_hop.view(np.int32), own.hops.view(np.int32))
        counts = np.pad(counts, (0, -len(counts) % paths.network.n_nodes))
        self.paths = ExplicitPaths(paths.network, counts, *joined([every, taken(every, chosen)]))

    def crossing(self, links: IntArray) -> IntArray:
        start, bundles = self._bundles.on_link
        others = np.arange(len(self.first), len(self.volume))
        return np.append(bundles[ranges(start[links], start[links + 1])[0]], others)


def least_cost(
    paths: ExplicitPaths,
    demand: FloatArray,
    wanted: Preference,
    options: Options,
    time_limit: float | None = None,
    first_links: int = 8,
) -> tuple[FloatArray, float]:
    """Return the ratios of least cost under the preference's limit, and the solver's seconds."""
    homes = Homes(paths, wanted)
    ratios = homes.routing.ratios
    load = homes.routing.load(demand)
    if (load <= wanted.limit * paths.network.capacity).all():
        return ratios, 0.0
    lots = _Lots(paths, homes, demand, load, wanted.limit)
    relaxation, solved = generate_constraints(lots, options, time_limit, first_links)
    shares = relaxation.shares(solved.values)
    used = np.flatnonzero(shares)
    lot, (start, members) = relaxation.pairs[used], homes.bundles.members
    bundle = lots.bundle[lot]
    places, move = ranges(start[bundle], start[bundle + 1])
    shift = paths.first_path[members[places]] - lots.first[bundle][move]
    left = lots.home[lot][move] + shift
    joined_path = lots.origin[relaxation.detours[used]][move] + shift
    moved, result = ratios[left] * shares[used][move], ratios.copy()
    np.add.at(result, joined_path, moved)
    np.subtract.at(result, left, moved)
    return np.maximum(result, 0.0, out=result), solved.seconds
