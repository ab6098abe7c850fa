"""Processes that solve LPs side by side. Threads would not do: PuLP holds Python's lock."""

import atexit
import multiprocessing
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

from baselines.lp.backends import gurobi
from baselines.lp.routing import Part, Router
from ssdo import PathSet
from ssdo.arrays import FloatArray, IntArray

Task = tuple[IntArray, FloatArray]  # pairs, and their volumes
_held: dict[str, Any] = {}  # by each of the processes


class RouterPool:
    def __init__(self, router: Router, size: int) -> None:
        context = multiprocessing.get_context("spawn")
        self.size, self._router = size, router
        self._paths: PathSet | None = None
        self._pool = ProcessPoolExecutor(size, context, _start, (context.Barrier(size),))

    def use(self, paths: PathSet) -> None:
        """Give every process `paths`, and wait until all are ready."""
        if paths is not self._paths:
            list(self._pool.map(partial(_take, self._router), [paths] * self.size))
            self._paths = paths

    def route(self, router: Router, tasks: Sequence[Task]) -> list[tuple[Part, float]]:
        """Return the splits for each task, and the seconds that it took."""
        return list(self._pool.map(partial(_route, router), tasks))

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def _start(barrier: Any) -> None:
    _held["barrier"] = barrier
    atexit.register(gurobi.release)


def _take(router: Router, paths: PathSet) -> None:
    _held["barrier"].wait()  # so that no process takes two of these calls
    _held["paths"] = paths.explicit()
    router.warm_up()
    router.index(_held["paths"])


def _route(router: Router, task: Task) -> tuple[Part, float]:
    began = time.perf_counter()
    return router.route(_held["paths"], *task), time.perf_counter() - began
