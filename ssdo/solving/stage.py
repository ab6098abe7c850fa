"""One stage of a solve: a task, and the routing and certificate that it came to."""

import math
from typing import NamedTuple

import numpy as np

from ssdo.engine.catalogue import engines
from ssdo.engine.driver import drive
from ssdo.engine.special.two_hop.slivers import without_slivers
from ssdo.model.demand_list import DemandList, has_demand
from ssdo.paths.two_hop import TwoHopPaths
from ssdo.problems.base import Objective
from ssdo.problems.catalogue import DEFAULT
from ssdo.solution import Status, status_of
from ssdo.tasks.outcome import Outcome, Start, out_of_range
from ssdo.tasks.task import Task


class Stage(NamedTuple):
    """The certificate is the `bound` of what was `found`, and its `prices`."""

    objective: Objective
    found: Outcome
    score: float
    status: Status = "stalled"
    reason: str = ""

    @property
    def bound(self) -> float:
        """The best that the score can be. Rounding never puts it past the score."""
        return self.objective.bracket(self.score, float(self.found.bound))[self.objective.maximises]

    @property
    def gap(self) -> float:
        return self.objective.gap(self.score, self.found.bound)


def run_stage(task: Task, start: Start, gap: float) -> Stage:
    """Solve `task` by SSDO+, and say whether that has reached `gap`."""
    if not has_demand(task.demand):
        nothing = DemandList.of(task.demand).like(np.empty(0), task.demand)
        routing = start.routing or task.paths.shortest_routing()
        return judged(task, task.outcome_of(routing, nothing), "", gap)
    found, reason = drive(task, start, engines())
    has_moved = found.routing is not start.routing and len(task.progress.history) > 1
    is_soft = task.objective is DEFAULT and isinstance(task.paths, TwoHopPaths)
    if is_soft and (has_moved or start.routing is None):
        found = without_slivers(task, found)
    return judged(task, found, reason, gap)


def judged(task: Task, found: Outcome, reason: str, gap: float) -> Stage:
    """Score what any method has `found`. The `reason` stands only if it has stalled."""
    objective, network = task.objective, task.paths.network
    if not math.isfinite(score := found.score(objective, task.demand)):
        raise out_of_range(network, task.demand)
    if objective.gap(score, found.bound) > gap:  # A short search may not have beaten this bound.
        found = found.with_bound(*objective.quick_bound(network, task.demand), objective)
    status = status_of(objective.gap(score, found.bound) <= gap, task.progress.ran_out)
    return Stage(objective, found, score, status, reason if status == "stalled" else "")
