"""The front door: check the input, run a method, and score what it returns."""

from numbers import Real

from numpy.typing import ArrayLike

from ssdo.algorithms.paper.rounds import Rules, balancer_for, certify, run_rounds
from ssdo.algorithms.plus.search import minimise
from ssdo.algorithms.shared.explicit_workspace import ExplicitWorkspace
from ssdo.algorithms.shared.outcome import Outcome, outcome_of, unloaded
from ssdo.algorithms.shared.progress import Progress
from ssdo.algorithms.shared.two_hop_workspace import TwoHopWorkspace
from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, Routing, checked_demand
from ssdo.paths.two_hop import TwoHopPaths
from ssdo.rerouting import carry_link_values, carry_over
from ssdo.solution import Solution, relative_gap, status_of

METHODS = ("ssdo-plus", "ssdo")


def solve(
    paths: PathSet,
    demand: ArrayLike,
    method: str = "ssdo-plus",
    gap: float = 1e-3,
    time_limit: float | None = None,
    init: Solution | Routing | None = None,
    *,
    band: float = Rules.band,
    patience: int = Rules.patience,
    tolerance: float = Rules.tolerance,
    order: str = Rules.order,
) -> Solution:
    """Return split ratios over `paths` that minimise the maximum link utilisation of `demand`.

    "ssdo-plus" runs until its MLU is proven within `gap` of the optimum. "ssdo" is the paper's
    algorithm: it runs until it stops gaining, under the keyword-only rules, and `gap` decides
    only its status. Both start from `init` or else from shortest paths, never end above their
    start, and after `time_limit` seconds return the best routing so far. On `all_paths`, `init` may
    be on any paths, and is carried over.

    Raises InputError for a bad demand, option or `init`, NoPathError for demand with no path,
    and TooLargeError if the solve cannot fit in memory.

    >>> import numpy as np, ssdo
    >>> paths = ssdo.two_hop_paths(ssdo.Network.from_matrix(np.full((3, 3), 2)))
    >>> ssdo.solve(paths, [[0, 2, 1], [0, 0, 1], [0, 0, 0]], method="ssdo").splits(0, 1)
    {(0, 1): 0.75, (0, 2, 1): 0.25}
    """
    check_options(paths, method, gap, time_limit)
    rules = Rules(band, patience, tolerance, order)
    progress = Progress(time_limit)
    routes = paths if isinstance(paths, AllPaths) else None
    start = start_of(init, paths)
    if method == "ssdo":
        outcome = _balance(paths, checked_demand(demand, paths), rules, progress, start)
    else:
        prices = init.link_prices if isinstance(init, Solution) else None
        if routes and isinstance(init, Solution):
            prices = carry_link_values(init.link_prices, init.paths.network, paths.network)
        outcome = minimise(paths, demand, gap, progress, start, prices)
    routing, utilization, mlu, bound, prices = outcome
    bound = min(bound, mlu)
    status = status_of(relative_gap(mlu, bound) <= gap, progress.ran_out)
    history = progress.levelled(mlu)
    seconds = progress.seconds
    return Solution(
        routing, mlu, bound, status, seconds, method, utilization, prices, history, routes
    )


def workspace(
    paths: PathSet, demand: FloatArray, start: Routing | None
) -> ExplicitWorkspace | TwoHopWorkspace:
    """Return the workspace in which the paper's SSDO works on `paths`."""
    if isinstance(paths, TwoHopPaths):
        return TwoHopWorkspace(paths, demand, start, undoable=False)
    return ExplicitWorkspace(paths.explicit(), demand, start)


def _balance(
    paths: PathSet, demand: FloatArray, rules: Rules, progress: Progress, start: Routing | None
) -> Outcome:
    if not demand.any():
        return unloaded(start or paths.shortest_routing(), progress)
    work = workspace(paths, demand, start)
    run_rounds(work, rules, progress, balancer_for(work))
    return outcome_of(work, certify(work), demand, start, progress)


def check_options(paths: PathSet, method: str, gap: float, time_limit: float | None) -> None:
    if not isinstance(paths, PathSet):
        raise InputError(
            f"paths is a {type(paths).__name__}; make it with ssdo.k_shortest_paths, "
            "ssdo.all_paths, ssdo.two_hop_paths or ssdo.read_paths"
        )
    if method not in METHODS:
        raise InputError(f"method is {method!r}; choose 'ssdo-plus' or 'ssdo'")
    if method == "ssdo" and isinstance(paths, AllPaths):
        raise InputError(
            "the paper's SSDO has no link prices to find routes by; give it listed paths, or "
            "choose the method 'ssdo-plus'"
        )
    if not (isinstance(gap, Real) and gap >= 0):
        raise InputError(f"gap is {gap!r}; give a number, zero or more, such as 0.001")
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"the time limit is {time_limit!r}; give seconds, zero or more")


def start_of(init: Solution | Routing | None, paths: PathSet) -> Routing | None:
    start = init.routing if isinstance(init, Solution) else init
    if start is None:
        return None
    if not isinstance(start, Routing):
        raise InputError(f"init is a {type(init).__name__}; give a Solution or a Routing")
    if isinstance(paths, AllPaths):
        own = isinstance(init, Solution) and init.routes and paths.same_as(init.routes)
        is_same = own and start.paths.network is paths.network
        return start if is_same else carry_over(start, paths)
    if not paths.same_as(start.paths):
        raise InputError(
            "init was made for other paths; move it onto these with ssdo.carry_over(init, paths)"
        )
    return start.on(paths)
