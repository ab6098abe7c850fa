"""The front door: check the input, run a method, and score what it returns."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.model.demand_list import Demand, DemandLike, DemandList, has_demand
from ssdo.paper.rounds import Rules, run_ssdo
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.weights import Switch
from ssdo.problems.base import Objective
from ssdo.problems.catalogue import DEFAULT, objective_named
from ssdo.solution import Solution, WindowSolution
from ssdo.solving.options import DEFAULT_SLACK, Options
from ssdo.solving.rerouting import carry_link_values, carry_over
from ssdo.solving.stage import judged
from ssdo.solving.stages import Stages, solution_of
from ssdo.tasks.outcome import Start, factor_of
from ssdo.tasks.progress import Progress
from ssdo.tasks.task import Task

METHODS = ("ssdo-plus", "ssdo")
_FAINTEST = 1e-100  # A start's price below this share of the highest could underflow in a sum.
_DEAREST = 2.0  # of a link, where a unit of traffic is worth one


def solve(
    paths: PathSet,
    demand: DemandLike,
    method: str = "ssdo-plus",
    gap: float = 1e-3,
    time_limit: float | None = None,
    init: Solution | Routing | None = None,
    *,
    band: float = Rules.band,
    patience: int = Rules.patience,
    tolerance: float = Rules.tolerance,
    order: str = Rules.order,
    objective: str = DEFAULT.name,
    prefer: str | None = None,
    weight: str | ArrayLike | None = None,
    slack: float = DEFAULT_SLACK,
    max_utilization: float | None = None,
    group_size: int | None = None,
    max_paths: int | None = None,
    shorten: bool = False,
) -> Solution:
    """Return split ratios over `paths` that minimise the maximum link utilisation of `demand`.

    With `objective="throughput"`, return those that carry the most of it within the capacities.
    Demand with no path is then not carried, and is no error. `Solution` says what else differs.

    "ssdo-plus" runs until its MLU is proven within `gap` of the optimum. "ssdo" is the paper's
    algorithm: it runs until it stops gaining, under the keyword-only rules, and `gap` decides
    only its status. Both start from `init` or else from shortest paths, never end above their
    start, and after `time_limit` seconds return the best routing so far. On `all_paths`, `init` may
    be on any paths, and is carried over. The logger "ssdo" gets the progress, at the level INFO.

    `prefer` chooses among the routings whose score is within `slack` of the optimum, or else under
    `max_utilization`. "short" has the least Σ flow × length, by hops or by `weight`: a link
    attribute's name, or one value a link. "steady" moves the least traffic from the start.
    Under throughput the slack is on what is carried, and is spent by dropping traffic that fits.
    With no preference, `max_utilization` only asks whether the least MLU is under it.

    `shorten` is what the command does by default over all routes: of the routings within `gap` of
    the optimum, it takes one within about 1% of the shortest, unless that would take too long.

    With a `group_size`, each pair's ratios are whole weights that sum to at most that. With
    `max_paths`, it uses at most so many. These are found by search, and are seldom "proven".

    `demand` is an n×n array or sparse matrix in the order of the nodes, or a table that is labelled
    by node, or a list of tuples (source, target, volume), or a dictionary from (source, target) to
    the volume.

    Raises InputError for a bad demand, option or `init`, NoPathError for demand with no path,
    and TooLargeError if the solve cannot fit in memory.

    >>> import numpy as np, ssdo
    >>> paths = ssdo.two_hop_paths(ssdo.Network.from_matrix(np.full((3, 3), 2)))
    >>> ssdo.solve(paths, [[0, 2, 1], [0, 0, 1], [0, 0, 0]], method="ssdo").splits(0, 1)
    {(0, 1): 0.75, (0, 2, 1): 0.25}
    >>> round(ssdo.solve(paths, {(0, 1): 9}, objective="throughput").throughput, 2)
    4.0
    >>> found = ssdo.solve(paths, {(0, 1): 3}, prefer="short", max_utilization=1, group_size=4)
    >>> found.weights(0, 1)
    {(0, 1): 2, (0, 2, 1): 1}
    """
    check_options(paths, method, gap, time_limit)
    rules, wanted = Rules(band, patience, tolerance, order), objective_named(objective)
    if method == "ssdo" and wanted is not DEFAULT:
        raise InputError(f"the paper's SSDO minimises the {DEFAULT.label}; choose 'ssdo-plus'")
    options = Options(
        prefer, weight, slack, max_utilization, Switch(group_size, max_paths), shorten
    )
    if options and method == "ssdo":
        raise InputError(
            "prefer, max_utilization, group_size, max_paths and shorten serve the method "
            "'ssdo-plus'; choose that, or leave them out"
        )
    options.require_served(wanted)
    if shorten and not paths.routes:
        raise InputError("shorten is for all routes; on candidate paths, give prefer='short'")
    progress, start = Progress(time_limit, wanted), start_of(init, paths)
    matrix = paths.routable(demand) if wanted.may_drop else paths.checked(demand)
    task = Task(paths, matrix, wanted, factor_of(gap), progress)
    if method == "ssdo-plus":
        prices, admitted = _prices_of(init, paths, wanted), _admitted_of(init, paths)
        return Stages(task, options, gap).solve(Start(start, prices, admitted=admitted))
    if has_demand(matrix):
        found, reason = run_ssdo(paths, task.matrix, rules, progress, start)
    else:
        found, reason = task.outcome_of(start or paths.shortest_routing()), ""
    return solution_of(task, judged(task, found, reason, gap), gap, method)


def _prices_of(
    init: Solution | Routing | None, paths: PathSet, objective: Objective
) -> FloatArray | None:
    """Return the sound ones among the link prices of `init`, which may come from any file."""
    if not (isinstance(init, Solution) and init.objective == objective.name):
        return None
    if np.shape(init.link_prices) != (init.paths.network.n_links,):
        return None
    prices = np.asarray(init.link_prices, np.float64)
    if paths.routes:
        prices = carry_link_values(prices, init.paths.network, paths.network)
    priced, sound = np.flatnonzero(prices > 0), np.zeros(len(prices))
    priced = priced[prices[priced] < np.inf]
    if objective.may_drop:  # These have a unit, in which none need be above what traffic is worth.
        shares = np.minimum(prices[priced], _DEAREST)
    else:
        shares = prices[priced] / prices[priced].max(initial=0.0)
    sound[priced] = np.where(shares > _FAINTEST, shares, 0.0)
    return sound


def _admitted_of(init: Solution | Routing | None, paths: PathSet) -> Demand | None:
    """Return the traffic that `init` carries, if it says so soundly, and for these nodes."""
    if not isinstance(init, Solution) or init.paths.network.nodes != paths.network.nodes:
        return None
    if isinstance(carried := init.carried, DemandList):
        return carried.where(carried.volumes > 0)
    if carried is None or np.shape(carried) != (paths.network.n_nodes,) * 2:
        return None
    admitted = np.asarray(carried, np.float64)
    return admitted if admitted.min(initial=0.0) >= 0 else None


def check_options(paths: PathSet, method: str, gap: float, time_limit: float | None) -> None:
    if not isinstance(paths, PathSet):
        raise InputError(
            f"paths is a {type(paths).__name__}; make it with ssdo.k_shortest_paths, "
            "ssdo.all_paths, ssdo.two_hop_paths or ssdo.read_paths"
        )
    if method not in METHODS:
        raise InputError(f"method is {method!r}; choose 'ssdo-plus' or 'ssdo'")
    if method == "ssdo" and paths.routes:
        raise InputError(
            "the paper's SSDO has no link prices to find routes by; give it listed paths, or "
            "choose the method 'ssdo-plus'"
        )
    if not (isinstance(gap, Real) and gap >= 0):
        raise InputError(f"gap is {gap!r}; give a number, zero or more, such as 0.001")
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"the time limit is {time_limit!r}; give seconds, zero or more")


def start_of(init: Solution | WindowSolution | Routing | None, paths: PathSet) -> Routing | None:
    init = init.routing if isinstance(init, WindowSolution) else init
    start = init.routing if isinstance(init, Solution) else init
    if start is None:
        return None
    if not isinstance(start, Routing):
        raise InputError(f"init is a {type(init).__name__}; give a Solution or a Routing")
    if paths.routes:
        own = isinstance(init, Solution) and init.routes and paths.same_as(init.routes)
        is_same = own and start.paths.network is paths.network
        return start if is_same else carry_over(start, paths)
    if not paths.same_as(start.paths):
        raise InputError(
            "init was made for other paths; move it onto these with ssdo.carry_over(init, paths)"
        )
    return start.on(paths)
