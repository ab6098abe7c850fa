"""Move flows where that suits, and generate columns where it does not, or falls short."""

from numpy.typing import ArrayLike

from ssdo.algorithms.plus.all_routes.columns import generate_columns
from ssdo.algorithms.plus.all_routes.workspace import FlowWorkspace
from ssdo.algorithms.shared.outcome import Outcome, unloaded
from ssdo.algorithms.shared.progress import Progress
from ssdo.arrays import FloatArray
from ssdo.demand import checked_matrix
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import checked_demand
from ssdo.paths.explicit import ExplicitRouting
from ssdo.runtime.arena import vector

_MOST_FLOWS = 25_000_000  # nodes × links; beyond that, as on large complete graphs, paths are fewer
_WORK = 3_000_000  # between two looks at the clock, each of which may copy the flows
# The gap makes headway when it falls to this share. Flows that make none for this many reviews,
# and for half as many as came before, give way to columns.
_HEADWAY, _TURN = 0.7, 40


def suits_flows(routes: AllPaths) -> bool:
    """Say whether a solve over `routes` begins by moving flows."""
    network = routes.network
    return routes.slack == network.n_nodes and network.n_nodes * network.n_links <= _MOST_FLOWS


def minimise_routes(
    routes: AllPaths,
    demand: ArrayLike,
    factor: float,
    progress: Progress,
    start: ExplicitRouting | None,
    prices: FloatArray | None,
) -> Outcome:
    """Do as `plus.search.minimise` does. `start` uses all its paths, and serves every pair."""
    matrix = checked_matrix(demand, routes.network)
    if not matrix.any():
        return unloaded(start or routes.shortest_routing(), progress)
    if not suits_flows(routes):
        matrix, start = checked_demand(matrix, routes), start or routes.shortest_routing()
        return generate_columns(routes, matrix, factor, progress, start, None, prices)
    moved = _move_flows(
        FlowWorkspace(routes, matrix, start, factor), progress, prices, start, matrix
    )
    if moved.mlu <= moved.bound * factor:
        return moved
    assert isinstance(moved.routing, ExplicitRouting)
    return generate_columns(routes, matrix, factor, progress, moved.routing, moved, moved.weights)


def _move_flows(
    work: FlowWorkspace,
    progress: Progress,
    prices: FloatArray | None,
    start: ExplicitRouting | None,
    demand: FloatArray,
) -> Outcome:
    progress.record(work.mlu * work.unit)
    if prices is not None and not progress.expired:
        work.try_weights(prices)
    first = best = mark = work.mlu
    saved, marked_at, reviews = None, 0, 0
    while not (work.is_proven or progress.expired) and reviews - marked_at <= max(
        _TURN, marked_at // 2
    ):
        work.advance(_WORK)
        reviews = int(work.status["n_reviews"])
        if work.mlu < best:
            best, saved = work.mlu, None if work.is_proven else vector(work.flows, "flow").copy()
            progress.record(best * work.unit)
        if best - work.bound < _HEADWAY * mark:
            mark, marked_at = best - work.bound, reviews
        if best <= work.bound * work.status["factor"]:
            break
    if best == first and (start or work.mlu > first):
        start = start or work.routes.shortest_routing()
        return work.outcome(start, start.load(demand))
    if saved is not None:
        vector(work.flows, "flow")[:] = saved
    return work.outcome(*work.listed())
