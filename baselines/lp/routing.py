"""Route some demands by LP, on whichever back end the options name."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselines.lp import gurobi, highs, through_pulp
from baselines.lp.model import Model, build_model, model_size
from baselines.lp.options import Options, Solved
from baselines.method import Unavailable
from ssdo import ExplicitPaths, Network
from ssdo.arrays import FloatArray, IntArray
from ssdo.limits import require_memory

# Below what HiGHS takes, so that only what plainly cannot fit is refused.
_BYTES_PER_VARIABLE = 400
_BYTES_PER_ENTRY = 100


class Part(NamedTuple):
    """The LP's ratios for some of the paths."""

    paths: IntArray
    ratios: FloatArray
    solved: Solved


@dataclass(frozen=True)
class Router:
    options: Options
    time_limit: float | None = None
    memory_limit: float | None = None

    def warm_up(self) -> None:
        """Load the back end, and let Gurobi check its licence."""
        link = ExplicitPaths.from_nodes(Network.from_matrix([[0, 1], [0, 0]]), [(0, 1)])
        Router(self.options).route(link, np.array([1]), np.ones(1))

    def require_room(self, paths: ExplicitPaths, pairs: IntArray) -> None:
        """Raise TooLargeError if the LP over `pairs` cannot fit in memory."""
        variables, entries = model_size(paths, pairs)
        estimate = _BYTES_PER_VARIABLE * variables + _BYTES_PER_ENTRY * entries
        require_memory(estimate, f"an LP with {variables:,} variables", self.memory_limit)

    def route(
        self,
        paths: ExplicitPaths,
        pairs: IntArray,
        volumes: FloatArray,
        fixed_load: FloatArray | None = None,
    ) -> Part:
        """Return the splits of `volumes` between `pairs` that minimise the MLU."""
        if not len(pairs):
            return Part(pairs, volumes, Solved(volumes, 0.0, ""))
        self.require_room(paths, pairs)
        model = build_model(paths, pairs, volumes, fixed_load)
        solved = self._solve(model)
        return Part(model.paths, model.ratios(solved.values), solved._replace(values=np.empty(0)))

    def _solve(self, model: Model) -> Solved:
        if self.options.backend != "auto":
            backends = {"gurobi": gurobi.solve, "pulp": through_pulp.solve, "highs": highs.solve}
            return backends[self.options.backend](model, self.options, self.time_limit)
        try:
            return gurobi.solve(model, self.options, self.time_limit)
        except Unavailable as reason:
            notice = f"{reason}; using HiGHS through PuLP (lp.backend=highs is faster)"
        return through_pulp.solve(model, self.options, self.time_limit)._replace(notice=notice)
