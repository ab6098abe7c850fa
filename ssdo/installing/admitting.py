"""The most traffic on splits that a switch can hold. What each pair sends need not be whole."""

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.installing import fitting
from ssdo.model.demand_list import DemandList
from ssdo.paths.base import Routing
from ssdo.paths.explicit_layout import PathArrays, path_arrays
from ssdo.paths.sequences import along
from ssdo.paths.weights import Switch
from ssdo.problems.mlu import Mlu
from ssdo.runtime.compiler import kernel
from ssdo.tasks.outcome import Outcome
from ssdo.tasks.task import Task

_FULL = 1 - 1e-11  # Links are filled to this utilisation, which no order of summing takes past one.
_SEARCHES = 4  # Each aims halfway from what the last was aimed at to what it achieved.


def most_carried(task: Task, switch: Switch, fractional: Outcome) -> Outcome:
    """Search for splits that carry what the `fractional` optimum does, or nearly that."""
    assert fractional.admitted is not None
    demand = DemandList.of(task.demand)
    aim = DemandList.of(fractional.admitted).at(demand.pairs)
    best = admitted_by(task, fitting.rounded(fractional.routing, switch), aim, fractional.prices)
    for _ in range(_SEARCHES):
        carried = best.score(task.objective, task.demand)
        if carried * task.factor >= fractional.bound or task.progress.expired or not aim.any():
            break
        own = task._replace(demand=demand.like(aim, task.demand), objective=Mlu())
        own = own._replace(progress=task.progress.stage(own.objective))
        routing = fitting.least_mlu(own, switch, [(fractional.routing, 1.0)], 1.0, 1.0)
        found = admitted_by(task, routing, aim, fractional.prices)
        best = found if found.score(task.objective, task.demand) > carried else best
        assert found.admitted is not None
        aim = (aim + DemandList.of(found.admitted).at(demand.pairs)) / 2
    return best


def admitted_by(task: Task, routing: Routing, aim: FloatArray, prices: FloatArray) -> Outcome:
    """Let each demand send up to its `aim`, and then all that still fits, by fixed splits.

    Those that are split go first, as one full link stops all their paths. The others follow from
    the cheapest at the links' `prices`.
    """
    demand, capacity = DemandList.of(task.demand), task.paths.network.capacity
    some = routing.in_use(demand.pairs)
    first_path = some.grouped()[1]
    price = np.add.reduceat(along(some.paths, prices) * some.ratios, first_path[:-1])
    paths, sent, room = path_arrays(first_path, *some.paths), 0 * aim, capacity * _FULL
    _admit(paths, some.ratios, np.lexsort((price, np.diff(first_path) == 1)), aim, sent, room)
    _admit(paths, some.ratios, np.argsort(price, kind="stable"), demand.volumes, sent, room)
    return task.outcome_of(routing, demand.like(sent, task.demand))


@kernel
def _admit(
    paths: PathArrays,
    ratios: FloatArray,
    order: IntArray,
    most: FloatArray,
    sent: FloatArray,
    room: FloatArray,
) -> None:
    share = np.zeros(len(room))  # of one pair's traffic, on each link
    for pair in order:
        first, end, added = (
            paths.first_path[pair],
            paths.first_path[pair + 1],
            most[pair] - sent[pair],
        )
        links = paths.hops[paths.first_hop[first] : paths.first_hop[end]]
        for path in range(first, end):
            for link in paths.hops[paths.first_hop[path] : paths.first_hop[path + 1]]:
                share[link] += ratios[path]
        for link in links:
            added = min(added, max(room[link], 0.0) / share[link])
        for link in links:
            room[link], share[link] = room[link] - added * share[link], 0.0
        sent[pair] = min(sent[pair] + added, most[pair])
