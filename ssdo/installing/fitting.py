"""From a fractional routing to the best that a switch can hold, with a bound for such routings."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ssdo.installing.rounding import nearest
from ssdo.installing.search import Search, can_search
from ssdo.model.demand_list import Demand, DemandList
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.weights import Switch
from ssdo.problems.forced import forced_mlu
from ssdo.tasks.task import Task

# So many demands are asked what they force: the largest, and as many that are largest beside the
# links at their ends. More would seldom raise the bound.
_SUSPECTS = 12
NO_BETTER = "the search found no better split that fits, and the bound may be out of reach"


class Forced(NamedTuple):
    """A bound on the MLU under a switch, and the pair whose demand forces it, if one does."""

    bound: float
    pair: int | None = None


def forced_bound(paths: PathSet, demand: Demand, switch: Switch, bound: float) -> Forced:
    """Return the fractional `bound`, or a higher one."""
    listed, network, best = DemandList.of(demand), paths.network, Forced(bound)
    listed = listed.where(listed.volumes > bound * network.capacity.min(initial=np.inf))
    ends = np.divmod(listed.pairs, network.n_nodes)
    widest = np.zeros((2, network.n_nodes))
    np.maximum.at(widest[0], network.tails, network.capacity)
    np.maximum.at(widest[1], network.heads, network.capacity)
    pressure = listed.volumes / np.minimum(widest[0, ends[0]], widest[1, ends[1]])
    ranked = (np.argsort(-each, kind="stable")[:_SUSPECTS] for each in (pressure, listed.volumes))
    for place in np.union1d(*ranked):
        pair = int(listed.pairs[place])
        if (own := forced_mlu(paths, pair, float(listed.volumes[place]), switch)) > best.bound:
            best = Forced(own, pair)
    return best


def rounded(routing: Routing, switch: Switch) -> Routing:
    """Return the nearest routing that `switch` holds."""
    return routing.resplit(partial(nearest, switch=switch))


def least_mlu(
    task: Task, switch: Switch, starts: list[tuple[Routing, float]], bound: float, enough: float
) -> Routing:
    """Search from each start that has a lower score than has been found, until one is `enough`."""
    best = None
    for routing, score in starts:
        if (best is None or score < best.score) and can_search(task, routing):
            search = Search(task, routing, switch, score or 1.0)
            task.progress.record(min(search.score, best.score if best else np.inf))
            search.lower(bound, enough)
            best = search if best is None or search.score < best.score else best
    if best is None:
        return rounded(starts[0][0], switch)
    best.shrink()
    return best.candidates.routing()
