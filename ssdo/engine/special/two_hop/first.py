"""A start for all routes of a dense network, from the best routing on its two-hop paths.

That is often the optimum, and is found far sooner than a search finds the same paths one by one.
"""

import numpy as np

from ssdo.engine.base import Engine, Patience, Stuck
from ssdo.engine.driver import drive
from ssdo.engine.special.flows.least_mlu import FEW_FLOWS
from ssdo.engine.special.two_hop.products import Products
from ssdo.engine.special.two_hop.slivers import without_slivers
from ssdo.engine.special.two_hop.soft_maximum import SoftMaximum
from ssdo.model.demand_list import DemandList
from ssdo.paths.two_hop import TwoHopPaths
from ssdo.tasks.outcome import Outcome, Start
from ssdo.tasks.task import Task

_DENSE = 0.5  # A network is dense if this share of its pairs have a link.
_SHARE = 0.5  # of the time that is left, which the two-hop paths may take


class TwoHopFirst(Engine):
    """It has one round, and only from a cold start."""

    name, patience = "two-hop paths", Patience(1)

    @staticmethod
    def suits(task: Task) -> bool:
        routes, network = task.paths.routes, task.paths.network
        is_large = network.n_nodes * network.n_links > FEW_FLOWS
        is_dense = network.n_links >= _DENSE * network.n_nodes**2 and not network.no_transit
        return bool(task.is_least_mlu and routes and routes.slack and is_large and is_dense)

    def __init__(self, task: Task, start: Start) -> None:
        self._task, self._paths = task, TwoHopPaths(task.paths.network)
        self._found = Outcome.of(start.routing or task.paths.first_routing(), task.demand)
        self.score, self.bound = float(self._found.utilization.max()), start.bound
        self.is_slow = bool(start.routing or task.matrix[self._paths.counts == 0].any())

    def advance(self) -> None:
        task, progress = self._task, self._task.progress.part(_SHARE)
        if self.rounds or self.is_slow:
            raise Stuck("it has done what two hops can")
        own = task._replace(paths=self._paths, demand=task.matrix, progress=progress)
        found = without_slivers(own, drive(own, Start(), [SoftMaximum, Products])[0])
        routing = task.paths.routing_of(found.routing.in_use(DemandList.of(task.demand).pairs))
        self.bound = task.objective.bound(task.paths, task.demand, found.prices)
        self._found = found._replace(routing=routing, bound=self.bound)
        self.score, self.rounds, self.is_slow = float(np.max(found.utilization)), 1, True

    def finish(self) -> Outcome:
        return self._found
