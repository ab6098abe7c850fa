"""Check the certificate of a second aim."""

from typing import Any

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.model.demand_list import Demand
from ssdo.paths.base import PathSet
from ssdo.paths.shortest import checked_lengths
from ssdo.problems.base import Objective, checked_prices, relative_gap
from ssdo.problems.preferences import Preference, Short, Steady
from ssdo.solution import Preferred, Solution
from ssdo.verification.loads import TOLERANCE, checked_load

_RATIO_NOISE = 1e-13


def checked_preference(
    paths: PathSet,
    used: PathSet,
    demand: Demand,
    carried: Demand,
    solution: Solution,
    first: Objective,
    utilization: FloatArray,
    first_bound: float,
) -> tuple[float, float, float, float]:
    """Return the second aim's limit, cost, bound and gap."""
    stated = solution.preference
    assert stated
    demand = paths.split(demand)[0] if first.may_drop else demand
    wanted, score = _second_aim(paths, used, demand, stated, first), solution.score
    if not first.gap(score, stated.limit) <= TOLERANCE:
        side = "under" if first.maximises else "over"
        raise InputError(
            f"the {first.label} of {score:.10g} is {side} the limit of {stated.limit:.10g}"
        )
    cost = wanted.score(solution.routing, carried, utilization)
    # A small change in a large volume has few digits of its own.
    noise = _RATIO_NOISE * float(demand.sum()) * isinstance(wanted, Steady)
    if not abs(cost - stated.cost) <= TOLERANCE * cost + noise:
        raise InputError(f"the splits give a {wanted.label} of {cost:.10g}, not {stated.cost:.10g}")
    prices = checked_prices(stated.link_prices, paths.network, *first.rows)
    if first.may_drop:
        prices = np.append(prices, max(stated.throughput_price or 0.0, 0.0))
    if (
        not stated.lower_bound
        <= (bound := wanted.bound(paths, demand, prices)) * (1 + TOLERANCE) + noise
    ):
        raise InputError(
            f"the link prices prove a {wanted.label} of {bound:.10g} or more, not "
            f"{stated.lower_bound:.10g}"
        )
    optimum = first.bracket(score, first_bound)[first.maximises]
    allowed = stated.max_utilization or optimum * (1 + stated.slack) ** (-1) ** first.maximises
    if solution.status == "proven" and not first.gap(stated.limit, allowed) <= TOLERANCE:
        raise InputError(
            f"the status is 'proven', but the limit is {stated.limit:.10g}, and "
            f"{allowed:.10g} is allowed"
        )
    return stated.limit, cost, min(bound, cost), relative_gap(cost, bound + noise)


def _second_aim(
    paths: PathSet, used: PathSet, demand: Demand, stated: Preferred, first: Objective
) -> Preference:
    network, limit = paths.network, 1.0 if first.may_drop else stated.limit
    held: dict[str, Any] = {
        "least_carried": stated.limit if first.may_drop else None,
        "window": first.window,
    }
    if stated.name == Steady.name and stated.before:
        own = stated.before.paths
        if not (
            own.network.fingerprint == network.fingerprint and (paths.routes or used.same_as(own))
        ):
            raise InputError("the earlier routing is on other paths or another network")
        checked_load(paths, own, stated.before, demand)  # which checks it
        return Steady(limit, stated.before, demand, **held)
    if stated.name != Short.name:
        raise InputError(f"the preference {stated.name!r:.60} is unknown, or lacks its start")
    lengths = checked_lengths(network, stated.lengths)
    if not np.array_equal(lengths, network.weights.get(stated.weight or "", lengths)):
        raise InputError(f"the lengths are not the links' {stated.weight!r:.60}")
    if stated.by_hops and (lengths != 1).any():
        raise InputError("it is short by hops, and yet not every length is one")
    return Short(limit, lengths, **held)
