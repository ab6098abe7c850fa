"""Processes that solve LPs side by side. Threads would not do: PuLP holds Python's lock."""

import contextlib
import multiprocessing
import time
from collections.abc import Sequence
from multiprocessing.connection import Connection, wait
from typing import Any

from baselines.lp.backends import gurobi
from baselines.lp.routing import Part, Router
from ssdo import PathSet
from ssdo.arrays import FloatArray, IntArray

_CLOSING_SECONDS = 3.0


class RouterPool:
    def __init__(self, router: Router, size: int) -> None:
        context = multiprocessing.get_context("spawn")
        self.size = size
        self._paths: PathSet | None = None
        self._lines: list[Any] = []
        self._processes = []
        for _ in range(size):
            ours, theirs = context.Pipe()
            self._processes.append(
                context.Process(target=_serve, args=(theirs, router), daemon=True)
            )
            self._processes[-1].start()
            theirs.close()
            self._lines.append(ours)

    def use(self, paths: PathSet) -> None:
        """Give every process `paths`, and wait until all are ready."""
        if paths is not self._paths:
            for line in self._lines:
                line.send(paths)
            for line in self._lines:
                line.recv()
            self._paths = paths

    def route(
        self, router: Router, tasks: Sequence[tuple[IntArray, FloatArray]]
    ) -> list[tuple[Part, float]]:
        """Return the splits for each task of pairs and volumes, and the seconds that it took."""
        waiting, idle = list(enumerate(tasks))[::-1], list(self._lines)
        busy: dict[Any, int] = {}
        results: dict[int, Any] = {}
        while waiting or busy:
            while waiting and idle:
                line, (number, task) = idle.pop(), waiting.pop()
                line.send((router, *task))
                busy[line] = number
            ready = wait(list(busy))
            for line in [each for each in busy if each in ready]:
                try:
                    results[busy.pop(line)] = result = line.recv()
                except EOFError:
                    raise RuntimeError("one of POP's processes died") from None
                idle.append(line)
                if isinstance(result, Exception):
                    waiting.clear()
        for result in results.values():
            if isinstance(result, Exception):
                raise result
        return [results[number] for number in range(len(tasks))]

    def close(self) -> None:
        """Let the processes give back their licences, and kill any that does not end."""
        for line in self._lines:
            line.close()
        deadline = time.monotonic() + _CLOSING_SECONDS
        for process in self._processes:
            process.join(max(deadline - time.monotonic(), 0.0))
            process.kill()
            process.join()


def _serve(line: Connection, router: Router) -> None:
    try:
        with contextlib.suppress(EOFError, ConnectionError):  # the pool has closed
            router.warm_up()
            _answer(line, router)
    finally:
        gurobi.release()


def _answer(line: Connection, router: Router) -> None:
    while True:
        message = line.recv()
        if isinstance(message, PathSet):
            paths = message.explicit()
            router.index(paths)
            line.send(None)
            continue
        (router, pairs, volumes), began = message, time.perf_counter()
        try:
            line.send((router.route(paths, pairs, volumes), time.perf_counter() - began))
        except Exception as error:
            line.send(error)
