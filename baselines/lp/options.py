"""What every LP back end takes and returns."""

from dataclasses import dataclass
from typing import NamedTuple

from ssdo import InputError
from ssdo.arrays import FloatArray


@dataclass(frozen=True)
class Options:
    backend: str = "auto"  # Gurobi where it is licensed for the model, else HiGHS through PuLP
    algorithm: str = "ipm"
    tolerance: float | None = None  # stop the interior point method at this relative gap

    def __post_init__(self) -> None:
        if self.backend not in ("auto", "gurobi", "pulp", "highs"):
            raise InputError(f"lp.backend is {self.backend!r}; choose auto, gurobi, pulp or highs")
        if self.algorithm not in ("ipm", "simplex"):
            raise InputError(f"lp.algorithm is {self.algorithm!r}; choose ipm or simplex")
        if self.tolerance is not None and not (self.algorithm == "ipm" and 0 < self.tolerance < 1):
            raise InputError("lp.tolerance must lie between 0 and 1, and needs lp.algorithm=ipm")


class Solved(NamedTuple):
    values: FloatArray
    seconds: float  # inside the solver
    backend: str
    notice: str = ""
