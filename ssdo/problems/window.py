"""A window: one routing for several matrices, each of which counts in proportion to its optimum."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.model.demand_list import as_matrix
from ssdo.model.matrices import is_plain
from ssdo.paths.base import PathSet
from ssdo.problems.base import Objective
from ssdo.runtime.memory import require_memory

_BYTES_PER_DEMAND, _BYTES_PER_CELL, _BYTES_PER_PATH = 32, 48, 120
_SINGLE = "matrices is a single matrix; put it in a list, or call ssdo.solve"


def over_window(
    objective: Objective, matrices: FloatArray, optima: FloatArray
) -> tuple[Objective, FloatArray]:
    """Return the aim whose score is the mean of score ÷ optimum, and its demand.

    An MLU grows with its matrix, so the matrices are scaled. What fits does not, so there the
    demand is scaled, which says what each pair's traffic is worth.
    """
    scaled = matrices / optima[:, None, None]
    if objective.may_drop:
        return objective.over(matrices), scaled.mean(axis=0)
    return objective.over(scaled), matrices.mean(axis=0)


def checked_window(matrices: Iterable[ArrayLike], paths: PathSet, may_drop: bool) -> FloatArray:
    """Return a copy of `matrices` as one array, or raise with the place of the first bad one.

    Where traffic `may_drop`, demand with no path is left out.
    """
    network, size = paths.network, paths.network.n_nodes
    if isinstance(matrices, str | bytes | Mapping) or not np.iterable(matrices):
        raise InputError(f"matrices is a {type(matrices).__name__}; give a list of demand matrices")
    if len(getattr(matrices, "shape", ())) == 2:
        raise InputError(_SINGLE)
    given = list(matrices)
    cost = len(given) * (_BYTES_PER_DEMAND * size**2 + _BYTES_PER_CELL * network.n_links)
    require_memory(cost + _BYTES_PER_PATH * paths.n_paths, f"a window of {len(given):,} matrices")
    try:  # All at once is far quicker than one by one.
        stack = np.array(given if all(map(is_plain, given)) else [])
    except ValueError:
        stack = np.empty(0)
    if stack.shape == (size, size):
        raise InputError(_SINGLE)
    if stack.shape[1:] == (size, size) and stack.dtype.kind in "iuf":
        stack = stack.astype(np.float64, order="C", copy=False)
        rows = stack.reshape(len(stack), -1)
        rows[:, :: size + 1] = 0.0
        if rows.min() >= 0 and rows.max() < math.inf and not rows[:, paths.pathless].any():
            return stack
    stack = np.empty((len(given), size, size))
    for place, matrix in enumerate(given):
        try:
            stack[place] = as_matrix(paths.routable(matrix) if may_drop else paths.checked(matrix))
        except InputError as error:
            raise type(error)(f"matrix {place} of the window: {error}") from None
    return stack
