"""SSDO+ on any form of paths."""

from numpy.typing import ArrayLike

from ssdo.algorithms.plus.all_routes.search import minimise_routes
from ssdo.algorithms.plus.listed.search import minimise_listed
from ssdo.algorithms.plus.two_hop.search import sweep
from ssdo.algorithms.shared.outcome import Outcome, outcome_of, unloaded
from ssdo.algorithms.shared.progress import Progress
from ssdo.algorithms.shared.two_hop_workspace import TwoHopWorkspace
from ssdo.arrays import FloatArray
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, Routing, checked_demand
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.two_hop import TwoHopPaths

_MARGIN = 1e-6  # of the gap: the final MLU is recomputed, and may differ a little
_WIDEST_GAP = 1e100  # an infinite one would make NaN of a bound of zero
_MOST_LISTED = 500_000  # two-hop paths; a list of more would undo what the implicit form saves


def is_listable(paths: PathSet) -> bool:
    """Say whether a sweep over these two-hop paths may give way to the engines for listed ones."""
    return paths.n_paths <= _MOST_LISTED


def minimise(
    paths: PathSet,
    demand: ArrayLike,
    gap: float,
    progress: Progress,
    start: Routing | None,
    prices: FloatArray | None,
) -> Outcome:
    """Improve on `start`, or on first paths, until `gap` is proven, time is up or headway ends.

    `prices` are link weights worth trying first, such as those of the previous snapshot.
    """
    factor = 1 + min(gap, _WIDEST_GAP) * (1 - _MARGIN)
    if isinstance(paths, AllPaths):
        assert start is None or isinstance(start, ExplicitRouting)
        return minimise_routes(paths, demand, factor, progress, start, prices)
    if not isinstance(paths, TwoHopPaths):
        return minimise_listed(paths.explicit(), demand, factor, progress, start, prices)
    matrix = checked_demand(demand, paths)
    if not matrix.any():
        return unloaded(start or paths.shortest_routing(), progress)
    work, listable = TwoHopWorkspace(paths, matrix, start, True), is_listable(paths)
    proof = sweep(work, factor, progress, prices, trial=listable)
    swept = outcome_of(work, proof, matrix, start, progress)
    if swept.mlu <= swept.bound * (1 + gap) or progress.expired or not listable:
        return swept
    listed = minimise_listed(
        paths.explicit(), matrix, factor, progress, swept.routing, swept.weights
    )
    return listed._replace(routing=paths.routing(listed.routing.ratios)).with_bound_of(swept)
