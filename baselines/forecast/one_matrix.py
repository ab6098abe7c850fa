"""What prediction and hedging share: sum the past up in one matrix, and route that by LP."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from baselines.lp.backends import highs
from baselines.lp.backends.options import Options
from baselines.lp.forms.ratios import build_model
from baselines.method import Answer, Forecaster, Setting
from ssdo import ExplicitPaths, PathSet
from ssdo.arrays import FloatArray
from ssdo.warmup import warm_up_routings

_VERTEX = Options("highs", "simplex", highs={"presolve": "off"})
_INTERIOR = Options("highs", "ipm", 1e-6, {"presolve": "off"})


class OneMatrixLp(Forecaster):
    """The LP has many optima. A vertex fills other links up to the MLU, where a surprise hurts.

    With `interior`, it is solved to a point in the middle of them.
    """

    rehearses = True

    def __init__(self, window: int, interior: bool = False) -> None:
        super().__init__(window)
        self._options = _INTERIOR if interior else _VERTEX

    @abstractmethod
    def matrix(self, paths: PathSet, past: FloatArray) -> FloatArray:
        """Return the matrix to route."""

    def limits(self, paths: ExplicitPaths) -> tuple[FloatArray, FloatArray | None]:
        """Return the ratios of pairs with no demand, and the most that any ratio may be."""
        return paths.shortest_routing().ratios, None

    def prepare(self, setting: Setting) -> None:
        self._time_limit = setting.time_limit

    def adapt(self, paths: PathSet) -> None:
        warm_up_routings(paths)
        self._idle, self._ceiling = self.limits(paths.explicit())

    def forecast(self, paths: PathSet, past: FloatArray) -> Answer:
        demand, ratios = self.matrix(paths, past).ravel(), self._idle.copy()
        if not len(pairs := np.flatnonzero(demand)):
            return Answer(ratios)
        model = build_model(paths.explicit(), pairs, demand[pairs])
        ceiling = None if self._ceiling is None else self._ceiling[model.paths]
        solved = highs.solve(
            replace(model.program, ceiling=ceiling), self._options, self._time_limit
        )
        ratios[model.paths] = model.ratios(solved.values)
        return Answer(ratios, solved.seconds, backend=solved.backend)
