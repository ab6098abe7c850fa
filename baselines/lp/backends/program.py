"""The shape of LP that every back end solves."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ssdo.arrays import FloatArray


@dataclass(frozen=True)
class Program:
    """Minimise the last variable, the MLU, which is `least_mlu` or more.

    The others lie between zero and `ceiling`. The first `len(upper)` rows of `matrix` are each at
    most `upper`, and begin with the links; any further rows are each `equal` to a value, by
    default one. With `gains`, there is no MLU, and the sum of gain × variable is maximised. With
    `costs`, that sum is minimised, and an MLU that costs nothing is fixed at `least_mlu`.
    """

    matrix: sparse.csc_array
    upper: FloatArray
    ceiling: FloatArray | None = None
    least_mlu: float = 0.0
    equal: FloatArray | float = 1.0
    gains: FloatArray | None = None
    costs: FloatArray | None = None

    @property
    def n_variables(self) -> int:
        return self.matrix.shape[1]

    @property
    def cost(self) -> FloatArray:
        if self.gains is not None:
            return -self.gains
        return np.append(np.zeros(self.n_variables - 1), 1.0) if self.costs is None else self.costs

    @property
    def variable_bounds(self) -> tuple[FloatArray, FloatArray]:
        if self.gains is not None and self.ceiling is not None:
            return np.zeros(self.n_variables), self.ceiling
        ceiling = np.full(self.n_variables - 1, np.inf) if self.ceiling is None else self.ceiling
        most = np.inf if self.costs is None or self.costs[-1] else self.least_mlu
        return np.append(np.zeros(len(ceiling)), self.least_mlu), np.append(ceiling, most)

    @property
    def row_bounds(self) -> tuple[FloatArray, FloatArray]:
        equal = np.broadcast_to(self.equal, self.matrix.shape[0] - len(self.upper))
        return np.append(np.full(len(self.upper), -np.inf), equal), np.append(self.upper, equal)
