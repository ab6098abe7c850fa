"""The LP for a preference: detours with costs, under a fixed MLU, on the links that matter.

It is given the bundles that SSDO+ works on. Each of its pairs is a commodity: what one bundle has
on one of the paths where it costs least, which is listed first.
"""

import numpy as np

from baselines.lp.backends.options import Options
from baselines.lp.forms.detours import Demands
from baselines.lp.forms.lazy import generate_constraints
from ssdo import ExplicitPaths
from ssdo.arrays import FloatArray, IntArray
from ssdo.paths.bundles import Bundles, bundle
from ssdo.paths.explicit_layout import PathArrays, ranges
from ssdo.paths.sequences import Sequences, along, joined, taken
from ssdo.problems.base import Form
from ssdo.problems.preferences import Preference
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.handles import handle


class _Commodities(Demands):
    """The bundles come first, each with what it has on its first path, and then the rest."""

    def __init__(
        self,
        paths: ExplicitPaths,
        form: Form,
        ratios: FloatArray,
        demand: FloatArray,
        load: FloatArray,
    ) -> None:
        self.network, self.bundles, self.load = paths.network, paths.bundles, load
        if form.lengths is not None and paths.network.has_infinite_links:  # They have lengths too.
            self.bundles = bundle(paths.arrays, np.ones(len(load), bool))
        self.cut, own = (form.limit or 0.0, np.empty(0)), self.bundles.paths
        volumes = np.zeros(len(own.first_hop) - 1)
        _add_up(paths.arrays, ratios, demand.ravel(), handle(self.bundles), volumes)
        first, counts = own.first_path[:-1].astype(np.int64), np.diff(own.first_path)
        self.volume, volumes[first] = volumes[first], 0.0
        others = np.flatnonzero(volumes)
        owners = np.searchsorted(first, others, "right") - 1
        chosen, commodity = ranges(first[owners], own.first_path[owners + 1])
        chosen = np.where(
            chosen == first[owners][commodity],
            others[commodity],
            np.where(chosen == others[commodity], first[owners][commodity], chosen),
        )
        self.bundle, self.start = np.append(np.arange(len(first)), owners), np.append(first, others)
        self.origin, self.first = np.append(np.arange(len(volumes)), chosen), first
        counts = np.append(counts, counts[owners])
        self.volume = np.append(self.volume, volumes[others])
        every, starts = Sequences(*(x.view(np.int32) for x in own[1:])), self.start.repeat(counts)
        self.costs = (self.origin != starts).astype(np.float64)
        if form.lengths is not None:
            lengths = along(every, form.lengths)
            self.costs = np.maximum(lengths[self.origin] - lengths[starts], 0.0)
        counts = np.pad(counts, (0, -len(counts) % paths.network.n_nodes))
        self.paths = ExplicitPaths(paths.network, counts, *joined([every, taken(every, chosen)]))

    def crossing(self, links: IntArray) -> IntArray:
        start, bundles = self.bundles.on_link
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
    form = wanted.form(paths.network)
    assert form
    start = form.previous if form.lengths is None else paths.shortest_by(form.lengths)
    assert start
    ratios, load = start.ratios, start.load(demand)
    if (load <= wanted.limit * paths.network.capacity).all():
        return ratios, 0.0
    commodities = _Commodities(paths, form, ratios, demand, load)
    relaxation, solved = generate_constraints(commodities, options, time_limit, first_links)
    shares = relaxation.shares(solved.values)
    used = np.flatnonzero(shares)
    commodity, (first, members) = relaxation.pairs[used], commodities.bundles.members
    owner = commodities.bundle[commodity]
    places, move = ranges(first[owner], first[owner + 1])
    shift = paths.first_path[members[places]] - commodities.first[owner][move]
    left = commodities.start[commodity][move] + shift
    joined_path = commodities.origin[relaxation.detours[used]][move] + shift
    moved, result = ratios[left] * shares[used][move], ratios.copy()
    np.add.at(result, joined_path, moved)
    np.subtract.at(result, left, moved)
    return np.maximum(result, 0.0, out=result), solved.seconds


@lean_kernel
def _add_up(
    paths: PathArrays, ratios: FloatArray, demand: FloatArray, bundles: Bundles, flow: FloatArray
) -> None:
    for pair in range(len(demand)):
        if bundles.bundle_of[pair] >= 0:
            own = bundles.paths.first_path[bundles.bundle_of[pair]]
            for path in range(paths.first_path[pair], paths.first_path[pair + 1]):
                flow[own + path - paths.first_path[pair]] += ratios[path] * demand[pair]
