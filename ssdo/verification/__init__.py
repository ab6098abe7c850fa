"""Check a solution from scratch, in plain NumPy and SciPy. No figure here comes from a kernel.

A reader who trusts this package, `problems/` and the lists of `paths/` need trust no engine.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias, get_args

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.errors import InputError, VerificationError
from ssdo.model.demand import checked_form, checked_matrix, name_pairs
from ssdo.model.demand_list import Demand, DemandList, as_matrix, shares_of
from ssdo.model.network import Network
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, checked_demand
from ssdo.paths.weights import Switch
from ssdo.problems.base import Objective, checked_prices, relative_gap
from ssdo.problems.catalogue import objective_named
from ssdo.problems.forced import forced_bound, forced_mlu
from ssdo.problems.window import checked_window, over_window
from ssdo.solution import Solution, Status, WindowSolution
from ssdo.verification.loads import TOLERANCE, checked_admitted, checked_load
from ssdo.verification.preference import checked_preference

_WIDEST_PROOF = 0.5  # The oldest files do not say what gap was asked for. No wider one is a proof.


class Verified(NamedTuple):
    """What the check computed for itself."""

    mlu: float
    lower_bound: float
    gap: float


class VerifiedThroughput(NamedTuple):
    """The same, where demand may be dropped. `mlu` is that of the admitted traffic."""

    mlu: float
    lower_bound: float
    gap: float
    throughput: float
    upper_bound: float


class VerifiedPreference(NamedTuple):
    """The same, with a second aim. No routing with an MLU up to `limit` is below `cost_bound`."""

    mlu: float
    lower_bound: float
    gap: float
    limit: float
    cost: float
    cost_bound: float
    cost_gap: float


class VerifiedCarrying(NamedTuple):
    """The same under throughput, where `limit` is the least that must be carried."""

    mlu: float
    lower_bound: float
    gap: float
    throughput: float
    upper_bound: float
    limit: float
    cost: float
    cost_bound: float
    cost_gap: float


Figures: TypeAlias = Verified | VerifiedThroughput | VerifiedPreference | VerifiedCarrying


def verify(paths: PathSet, demand: Any, solution: Solution | WindowSolution) -> Figures:
    """Recompute the score from the solution's splits, and the bound from its link prices.

    Raises VerificationError if a pair's ratios are negative or do not sum to one, if the MLU or
    a utilisation differs from the solution's, if the prices prove less than its bound, or if it
    is called "proven" and misses the gap that was asked for. For throughput, it also does if more
    is admitted than a pair wants or a link holds, or if that does not come to the stated sum.

    A preference's limit, cost and bound are checked in the same way, as is that every pair's split
    fits the solution's `group_size` and `max_paths`.

    If `paths` is `all_paths`, or the solution's bound is for all routes, each pair's cheapest route
    is searched for in the whole network, and the solution's own paths must be such routes.

    For a window's solution, `demand` is its matrices. Each one's optimum is checked by its own
    prices, and the figures are those of the mean.
    """
    with _rejecting():
        whole = solution.whole if isinstance(solution, WindowSolution) else solution
        objective = objective_named(whole.objective)
    network, routes = paths.network, paths.routes or whole.routes
    is_own = routes is paths and network.fingerprint == solution.paths.network.fingerprint
    allowed = AllPaths(network, routes.extra_hops) if routes else paths
    if isinstance(solution, WindowSolution):
        demand = checked_window(demand, allowed, objective.may_drop)
    elif objective.may_drop and not routes:
        demand = checked_matrix(demand, network)
    else:
        demand = checked_form(demand, network) if routes else checked_demand(demand, paths)
    if not (is_own or paths.same_as(solution.paths)):
        raise VerificationError("the solution was made for other paths or another network")
    with _rejecting():
        used = solution.paths if is_own else paths
        if isinstance(solution, WindowSolution):
            return _verified_window(allowed, used, demand, solution, objective)
        return _verified(allowed, used, demand, solution, objective)


def _verified(
    allowed: PathSet, used: PathSet, demand: Demand, solution: Solution, objective: Objective
) -> Figures:
    network, window = allowed.network, objective.window
    prices = checked_prices(solution.link_prices, network, *objective.rows)
    carried = checked_admitted(allowed, demand, solution) if objective.may_drop else demand
    loads = [carried] if window is None else window * shares_of(carried, as_matrix(demand))
    rows = np.array([checked_load(allowed, used, solution.routing, each) for each in loads])
    utilization = (rows[0] if window is None else rows) / network.capacity
    mlu = float(utilization.max(initial=0.0))
    score = objective.score(solution.routing, carried, utilization)
    if objective.may_drop:
        _require_room(network, np.atleast_2d(utilization).max(axis=0))
    _require_equal("an MLU", mlu, solution.mlu)
    _require_equal(f"a score ({objective.label})", score, solution.score)
    if np.shape(solution.utilization) != utilization.shape or not np.allclose(
        utilization, solution.utilization, rtol=0, atol=TOLERANCE * mlu
    ):
        raise InputError("the splits do not give the link utilisations that are stated")
    bound = objective.bound(allowed, demand, prices)
    if solution.fractional_bound is not None:
        _require_proven("fractional bound", objective, score, bound, solution.fractional_bound)
    if switch := solution.switch:
        forced = _forced(allowed, demand, solution, switch, window)
        bound = bound if objective.maximises else max(bound, forced)
    lower, upper = objective.bracket(score, bound)
    scope = f", for {allowed.covers}" if allowed.routes else ""
    if objective.maximises:
        if not solution.lower_bound <= lower * (1 + TOLERANCE):
            raise InputError(
                f"the splits prove a lower bound of {lower:.10g}, not {solution.lower_bound:.10g}"
            )
        _require_proven("upper bound", objective, score, bound, solution.upper_bound or 0.0, scope)
    else:
        _require_proven("lower bound", objective, score, bound, solution.lower_bound, scope)
        if not upper <= (solution.upper_bound or math.inf) * (1 + TOLERANCE):
            raise InputError(
                f"the splits prove an upper bound of {upper:.10g}, not {solution.upper_bound}"
            )
    found = Verified(
        mlu if window is None or objective.may_drop else score, lower, relative_gap(upper, lower)
    )
    second: tuple[float, ...] = ()
    if solution.preference:
        second = checked_preference(
            allowed, used, demand, carried, solution, objective, utilization, bound
        )
    gap = second[-1] if second else found.gap
    most = solution.preference.max_utilization if solution.preference else solution.max_utilization
    _require_status(solution, gap, found, most)
    if not objective.may_drop:
        return VerifiedPreference(*found, *second) if second else found
    throughput = float(carried.sum())
    _require_equal(
        "a throughput", throughput, math.nan if solution.throughput is None else solution.throughput
    )
    kind = VerifiedCarrying if second else VerifiedThroughput
    return kind._make((*found, throughput, upper, *second))


def _verified_window(
    allowed: PathSet,
    used: PathSet,
    matrices: FloatArray,
    stated: WindowSolution,
    objective: Objective,
) -> Figures:
    network, optima = allowed.network, np.asarray(stated.optima, np.float64)
    if optima.shape != (len(matrices),) or np.shape(stated.mlus) != optima.shape:
        raise InputError(f"the solution is not for a window of {len(matrices):,} matrices")
    own_prices = checked_prices(stated.optima_prices, network, len(matrices))
    for place, (matrix, optimum) in enumerate(zip(matrices, optima.tolist(), strict=True)):
        bound = objective.bound(allowed, matrix, own_prices[place])
        if not (
            optimum >= 0
            and not objective.beats(bound * (1 + TOLERANCE * (-1) ** objective.maximises), optimum)
        ):
            raise InputError(f"the prices of matrix {place} prove {bound:.10g}, not {optimum:.10g}")
        if (
            not (optimum or objective.may_drop)
            and checked_load(allowed, used, stated.routing, matrix)[
                np.isfinite(network.capacity)
            ].any()
        ):
            raise InputError(f"matrix {place} loads the links, and yet is left out of the mean")
    whole = replace(stated.whole, routing=stated.routing, status=stated.status)
    if not len(loaded := np.flatnonzero(optima)):
        _require_equal("a mean", 1.0, stated.objective)
        return Verified(1.0, 1.0, 0.0)
    objective, demand = over_window(objective, matrices[loaded], optima[loaded])
    whole = replace(
        whole,
        objective_value=stated.objective,
        lower_bound=stated.lower_bound,
        upper_bound=stated.upper_bound,
        link_prices=checked_prices(stated.link_prices, network, len(matrices))[loaded],
        carried=None if stated.shares is None else stated.shares * demand,
    )
    found = _verified(allowed, used, demand, whole, objective)
    mlus = whole.utilization.max(axis=1) * (1.0 if objective.may_drop else optima[loaded])
    if not np.allclose(mlus, stated.mlus[loaded], rtol=TOLERANCE, atol=0):
        raise InputError("the splits do not give the MLUs that are stated")
    return found


def _require_proven(
    what: str, objective: Objective, score: float, bound: float, stated: float, scope: str = ""
) -> None:
    """Raise InputError if the `stated` bound on the optimum is tighter than the true `bound`."""
    proven = objective.bracket(score, bound)[objective.maximises]
    smaller, larger = (proven, stated) if objective.maximises else (stated, proven)
    if not smaller <= larger * (1 + TOLERANCE):
        article = "an" if what.startswith("u") else "a"
        raise InputError(
            f"the link prices prove {article} {what} of {proven:.10g}, not {stated:.10g}{scope}"
        )


@contextmanager
def _rejecting() -> Iterator[None]:
    """Blame the solution for what goes wrong in the block."""
    try:
        with np.errstate(all="ignore"):  # whatever is not finite is rejected later
            yield
    except (ValueError, IndexError) as error:  # An InputError is a ValueError too.
        raise VerificationError(str(error)) from None


def _forced(
    paths: PathSet, demand: Demand, solution: Solution, switch: Switch, window: FloatArray | None
) -> float:
    """Return the MLU that the solution's pair forces, or raise InputError unless its splits fit."""
    network, some = paths.network, solution.routing.in_use(solution.routing.stated_pairs)
    pairs, first_path = some.grouped()
    if (bad := ~switch.holds(first_path, some.ratios)).any():
        limits = " and ".join(f"{name}={value}" for name, value in vars(switch).items() if value)
        raise InputError(f"{name_pairs(network, pairs[bad])}: the split does not fit {limits}")
    if window is not None:
        return forced_bound(paths, demand, window, switch, 0.0).bound
    if solution.forced_by is None:
        return 0.0
    source, target = map(network.position, solution.forced_by)
    volume = DemandList.of(demand).at(np.array([pair := source * network.n_nodes + target]))[0]
    return forced_mlu(paths, pair, float(volume), switch) if volume else 0.0


def _require_room(network: Network, utilization: FloatArray) -> None:
    if (over := np.flatnonzero(~(utilization <= 1 + TOLERANCE))).size:
        link = over[utilization[over].argmax()]
        raise InputError(
            f"the link {name_pairs(network, network.cells[[link]])} is over its capacity, at a "
            f"utilisation of {utilization[link]:.10g}"
        )


def _require_equal(what: str, found: float, stated: float) -> None:
    if not (math.isfinite(found) and abs(found - stated) <= TOLERANCE * abs(found)):
        raise InputError(f"the splits give {what} of {found:.10g}, not {stated:.10g}")


def _require_status(solution: Solution, gap: float, found: Verified, most: float | None) -> None:
    """`most` is the highest MLU that was asked for, if any."""
    status, asked = solution.status, solution.requested_gap
    if status not in get_args(Status):
        raise InputError(f"the status is {status!r:.60}, which no solve gives")
    if status == "infeasible" and not (most and found.lower_bound * (1 + TOLERANCE) > most):
        raise InputError("the status is 'infeasible', but no bound is over a limit")
    if status != "proven":
        return
    if most and not found.mlu <= most * (1 + TOLERANCE):
        raise InputError(f"the status is 'proven', but the MLU is over the {most:g} allowed")
    widest = _WIDEST_PROOF if asked is None else asked
    if not gap <= widest + TOLERANCE * (1 + widest):
        other = "no such gap is recorded" if asked is None else f"{asked:.4%} was asked for"
        raise InputError(f"the status is 'proven', but the gap is {gap:.4%}, and {other}")
