"""SSDO and SSDO+ as benchmark methods: cold, hot, and both at once."""

import time
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import ssdo
from baselines.method import (
    Method,
    Result,
    Setting,
    Unavailable,
    adopt_training,
    as_routing,
    training_of,
)
from ssdo import AllPaths, PathSet, Routing, Solution
from ssdo.arrays import FloatArray
from ssdo.problems.catalogue import DEFAULT, OBJECTIVES
from ssdo.warmup import index_paths, warm_up, warm_up_wishes


class Ssdo(Method):
    """`ssdo.solve` with `options`. With `follows`, it starts from the last snapshot's result.

    With `fits`, it searches for weights of the scenario's group size.
    """

    objectives: Collection[str] | None = tuple(each.name for each in OBJECTIVES)
    passes_settings_to = staticmethod(ssdo.solve)

    def __init__(
        self,
        time_limit: float | None = None,
        follows: bool = False,
        fits: bool = False,
        **options: Any,
    ) -> None:
        self.time_limit, self.follows, self.options = time_limit, follows, options
        self.fits = fits
        self._last: Solution | None = None
        if options.get("method") == "ssdo":
            self.objectives = Method.objectives

    @property
    def _kind(self) -> tuple[str, str]:
        return self.options.get("method", "ssdo-plus"), self.options.get("objective", DEFAULT.name)

    def prepare(self, setting: Setting) -> None:
        self.options.setdefault("objective", setting.objective)
        if self.fits and setting.group_size is None:
            raise Unavailable("it finds whole weights, and so needs scenario.group_size")
        if self.fits:
            self.options["group_size"] = setting.group_size
        self._warm_up(setting.paths)

    def _warm_up(self, paths: PathSet) -> None:
        warm_up(paths, *self._kind)
        has_switch = any(map(self.options.get, ("group_size", "max_paths")))
        warm_up_wishes(paths, self.options.get("prefer"), has_switch)

    def adapt(self, paths: PathSet) -> None:
        index_paths(paths, *self._kind)
        self._last = None

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        solution = self._solve(paths, demand, self._last, self.time_limit)
        self._last = solution if self.follows else None
        return solution

    def _solve(
        self,
        paths: PathSet,
        demand: FloatArray,
        init: Solution | Routing | None,
        limit: float | None,
    ) -> Solution:
        if isinstance(paths, AllPaths) and init is None:  # so that the search for paths is timed
            paths = ssdo.all_paths(paths.network, paths.extra_hops)
        return ssdo.solve(paths, demand, time_limit=limit, init=init, **self.options)


class KShortest(Ssdo):
    """Where any route may be taken, keep to each pair's `k` shortest, to show what that costs."""

    def __init__(
        self, k: int, ties: str = "spread", tie_seed: int | None = None, **options: Any
    ) -> None:
        super().__init__(**options)
        self.k, self.ties, self.tie_seed = k, ties, tie_seed or 0

    def prepare(self, setting: Setting) -> None:
        if not isinstance(setting.paths, AllPaths):
            raise Unavailable("it chooses its own paths, and so needs paths=all")
        self.options.setdefault("objective", setting.objective)

    def adapt(self, paths: PathSet) -> None:
        self._own = ssdo.k_shortest_paths(paths.network, self.k, None, self.ties, self.tie_seed)
        self._warm_up(self._own)
        super().adapt(self._own)

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        return super().route(self._own, demand)


class Hot(Ssdo):
    """Improve the routing of the method `start`, whose time counts. The limit runs after it."""

    objectives = Method.objectives

    def __init__(self, start: Method, **options: Any) -> None:
        super().__init__(**options)
        self.start, self.rehearses = start, start.rehearses

    def prepare(self, setting: Setting) -> None:
        self.start.prepare(setting)
        adopt_training(self, training_of(self.start))
        super().prepare(setting)

    def adapt(self, paths: PathSet) -> None:
        self.start.adapt(paths)
        super().adapt(paths)

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        init = as_routing(self.start.route(paths, demand), paths)
        return self._solve(paths, demand, init, self.time_limit)

    def close(self) -> None:
        self.start.close()


class Hybrid(Hot):
    """Run hot and cold side by side under one time limit, and return the lower MLU."""

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        began, limit = time.perf_counter(), self.time_limit
        with ThreadPoolExecutor(1) as pool:
            cold = pool.submit(self._solve, paths, demand, None, limit)
            init = as_routing(self.start.route(paths, demand), paths)
            left = None if limit is None else max(limit - (time.perf_counter() - began), 0.0)
            hot = self._solve(paths, demand, init, left)
            return min(cold.result(), hot, key=lambda solution: solution.mlu)
