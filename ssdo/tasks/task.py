"""What one stage of a solve is for."""

from typing import NamedTuple

from ssdo.arrays import FloatArray
from ssdo.model.demand_list import Demand, as_matrix
from ssdo.paths.base import PathSet
from ssdo.problems.base import Objective
from ssdo.tasks.progress import Progress


class Task(NamedTuple):
    """What a solve is for. It is done once its score and bound are within `factor`."""

    paths: PathSet
    demand: Demand  # It is checked, is not all zero, and must not be changed.
    objective: Objective
    factor: float
    progress: Progress

    @property
    def matrix(self) -> FloatArray:
        """The demand as an array, which it is already unless the paths are all routes."""
        return as_matrix(self.demand)
