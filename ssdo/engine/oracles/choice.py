"""Which oracle serves a task that has a limit on each link, and where its traffic begins."""

import numpy as np

from ssdo.engine.oracles.base import Oracle
from ssdo.engine.oracles.complete import Listed, Searching, require_room
from ssdo.engine.oracles.search import shortened
from ssdo.engine.oracles.working_set import WorkingSet
from ssdo.model.demand_list import DemandList
from ssdo.paths.base import Routing
from ssdo.paths.first_paths import first_utilization
from ssdo.tasks.task import Task

_OFFERS_PER_PAIR = 0.05  # A search aims to offer paths to this share of the pairs.
_OTHERS = 3  # A pair that would fill a route is offered at least so many more.
_MOST_OVERLOAD = 100.0  # From first paths with more, a working set's loads keep too few digits.
# Where traffic may be dropped, a working set pays until this share of it crosses overloaded links.
_MOST_OPEN = 0.5


def oracle_for(task: Task, start: Routing) -> Oracle:
    if not task.paths.is_listed:
        return Searching(task, start, _OFFERS_PER_PAIR, _OTHERS)
    return WorkingSet(task, start) if _suits_working_set(task) else Listed(task, start)


def _suits_working_set(task: Task) -> bool:
    """Traffic outside a working set must be on its cheapest path, for as long as that is free."""
    form, paths, capacity = task.form, task.paths.explicit(), task.paths.network.capacity
    has_lengths = form.lengths is not None
    if form.least_carried or (has_lengths and paths.network.has_infinite_links):
        return False
    util, _, peak = first_utilization(paths.first_paths, task.matrix.ravel())
    if not (form.limit and peak <= _MOST_OVERLOAD * form.limit):
        return False
    if not form.commodities:
        return True
    over = np.flatnonzero(util > form.limit)
    return form.only_drops and util[over] @ capacity[over] <= _MOST_OPEN * task.demand.sum()


def cheapest_routing(task: Task) -> Routing:
    """Return the routing that would cost least if links had no limits."""
    paths, lengths = task.paths, task.form.lengths
    if task.form.previous:
        return task.form.previous
    if lengths is not None and paths.is_listed:
        return paths.explicit().shortest_by(lengths)
    if paths.routes:
        require_room(paths.routes, task.demand)
    if lengths is None or not np.ptp(lengths):
        return paths.first_routing()
    is_sparse = isinstance(task.demand, DemandList)
    pairs = DemandList.of(task.demand).pairs if is_sparse else np.flatnonzero(paths.counts)
    return paths.routing_of(shortened(paths, paths.first_routing().in_use(pairs), lengths), True)
