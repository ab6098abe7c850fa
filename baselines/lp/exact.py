"""LP-all and LP-top."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from baselines.lp import race
from baselines.lp.backends import gurobi
from baselines.lp.backends.options import Options
from baselines.lp.base import LpMethod
from baselines.lp.routing import Router
from baselines.method import Answer, Setting
from ssdo import InputError, PathSet, split_unroutable
from ssdo.arrays import FloatArray, IntArray
from ssdo.problems.mlu import Mlu
from ssdo.problems.throughput import Throughput


class LpAll(LpMethod):
    """One LP over every pair that has demand: the optimum. See `Router` for its `form`.

    With the algorithm "auto", it takes whichever is faster on the training snapshots.
    """

    objectives: Collection[str] | None = Mlu.name, Throughput.name

    def __init__(self, lp: Mapping[str, Any] | None = None, form: str = "ratios") -> None:
        self.router = Router(Options(**(lp or {})), form=form)

    def prepare(self, setting: Setting) -> None:
        self.router = replace(
            self.router,
            time_limit=setting.time_limit,
            memory_limit=setting.memory_limit,
            objective=setting.objective,
        )
        self._start(setting)
        options = self.router.options
        is_open = options.algorithm == "auto" and options.exact and self.router.form != "lazy"
        if is_open and not self._has_gurobi():
            self._choose_algorithm(setting)

    def _start(self, setting: Setting) -> None:
        self.router.warm_up()

    def _has_gurobi(self) -> bool:
        """Say whether Gurobi solves every LP. It races its algorithms itself."""
        backend = self.router.options.backend
        return backend == "gurobi" or (backend == "auto" and gurobi.licence_kind() == "full")

    def _choose_algorithm(self, setting: Setting) -> None:
        router, paths = self.router, setting.paths

        def use(algorithm: str, limit: float | None) -> None:
            options = replace(router.options, algorithm=algorithm)
            self.router = replace(router, options=options, time_limit=limit)

        def attempt(matrix: FloatArray, algorithm: str, limit: float) -> None:
            use(algorithm, limit)
            self.route(paths, split_unroutable(paths, matrix)[0])

        if len(setting.training):
            self.adapt(paths)
            algorithm, remark = race.fastest(attempt, setting.training, setting.time_limit), ""
        else:  # Only the detours give the simplex method a whole routing to start from.
            has_start = router.form == "detours" and router.objective == Mlu.name
            algorithm, remark = "simplex" if has_start else "ipm", " (no training snapshots)"
        use(algorithm, router.time_limit)
        self.chosen = f"algorithm={algorithm}{remark}"

    def adapt(self, paths: PathSet) -> None:
        self.router.index(paths.explicit())

    def close(self) -> None:
        gurobi.release()

    def _route(self, paths: PathSet, demand: FloatArray) -> Answer:
        return self._solve(paths, demand, np.flatnonzero(demand), None)

    def _solve(
        self, paths: PathSet, demand: FloatArray, pairs: IntArray, fixed_load: FloatArray | None
    ) -> Answer:
        listed = paths.explicit()
        part = self.router.route(listed, pairs, demand.ravel()[pairs], fixed_load)
        ratios = listed.shortest_routing().ratios
        ratios[part.paths] = part.ratios
        return Answer(
            ratios,
            part.seconds,
            backend=part.backend,
            notice=part.notice,
            link_prices=part.link_prices,
        )


class LpTop(LpAll):
    """The largest `share` of the non-zero demands go to the LP; the rest are its fixed load."""

    def __init__(
        self, share: float = 0.2, lp: Mapping[str, Any] | None = None, form: str = "ratios"
    ) -> None:
        if not 0 < share <= 1:
            raise InputError(f"LP-top's share is {share!r}; give a number above 0, up to 1")
        super().__init__(lp, form)
        self.share = share

    def _route(self, paths: PathSet, demand: FloatArray) -> Answer:
        pairs = np.flatnonzero(demand)
        by_size = pairs[np.argsort(-demand.ravel()[pairs], kind="stable")]
        top = np.sort(by_size[: math.ceil(round(self.share * len(pairs), 9))])
        rest = demand.copy()
        rest.ravel()[top] = 0.0
        return self._solve(paths, demand, top, paths.explicit().shortest_routing().load(rest))
