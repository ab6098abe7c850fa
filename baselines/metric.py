"""A figure of the user's own, by which the evaluator scores every method."""

from abc import ABC, abstractmethod

from ssdo import PathSet, Routing
from ssdo.arrays import FloatArray


class Metric(ABC):
    name: str  # of its column, and of its table and figure
    label: str  # in print
    maximises = False  # whether a higher value is better

    @abstractmethod
    def measure(
        self, paths: PathSet, routing: Routing, offered: FloatArray, carried: FloatArray
    ) -> float:
        """Return the value of one routing, on the candidate `paths` that any failure has left.

        Both matrices are n×n. `carried` lacks what has no path, and what was dropped or cut.
        """
