"""From a fractional routing to the best that a switch can hold, with a bound for such routings."""

from functools import partial

import numpy as np

from ssdo.installing.rounding import nearest
from ssdo.installing.search import Search, can_search
from ssdo.paths.base import Routing
from ssdo.paths.weights import Switch
from ssdo.tasks.task import Task

NO_BETTER = "the search found no better split that fits, and the bound may be out of reach"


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
