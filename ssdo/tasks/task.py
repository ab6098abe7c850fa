"""What one stage of a solve is for."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.model.demand_list import Demand, as_matrix, shares_of
from ssdo.paths.base import PathSet, Routing
from ssdo.problems.base import Form, Objective
from ssdo.problems.mlu import Mlu
from ssdo.tasks.outcome import Outcome
from ssdo.tasks.progress import Progress


class Task(NamedTuple):
    """What a solve is for. It is done once its score and bound are within `factor`."""

    paths: PathSet
    demand: Demand  # It is checked, and must not be changed. A window's is its mean.
    objective: Objective
    factor: float
    progress: Progress
    anchor: Outcome | None = None  # a routing with room under the limits of the objective's form

    @property
    def form(self) -> Form:
        return self.objective.form(self.paths.network) or Form()

    @property
    def is_least_mlu(self) -> bool:
        """Whether it is for the least MLU of one matrix."""
        return type(self.objective) is Mlu and self.objective.window is None

    def outcome_of(self, routing: Routing, carried: Demand | None = None) -> Outcome:
        """Return `routing` under the traffic `carried`, or else all the demand, with no bound."""
        sent, window = self.demand if carried is None else carried, self.objective.window
        if window is None:
            found = Outcome.of(routing, sent)
        else:
            util = (
                routing.loads(window * shares_of(sent, self.matrix)) / self.paths.network.capacity
            )
            found = Outcome(routing, util, 0.0, np.zeros(util.shape))
        return found._replace(admitted=sent) if self.objective.may_drop else found

    def excess(self, found: Outcome) -> float:
        """Return by what share `found` is over the limits of the form. Room is negative."""
        form = self.form
        excess = float(found.utilization.max(axis=-1, initial=0.0).mean()) / (form.limit or 1.0) - 1
        if form.least_carried and found.admitted is not None:
            return max(excess, 1 - float(found.admitted.sum()) / form.least_carried)
        return excess

    @property
    def matrix(self) -> FloatArray:
        """The demand as an array, which it is already unless the paths are all routes."""
        return as_matrix(self.demand)
