"""The process in which one method runs. `isolation.py` is the other end of its connection."""

import statistics
import sys
import time
import traceback
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
import psutil
from hydra.utils import instantiate

from baselines.method import (
    Answer,
    Forecaster,
    Method,
    OutOfTime,
    Setting,
    Unavailable,
    as_answer,
    require_objective,
    training_of,
)
from experiments.instances.changes import NO_DAMAGE, Damage
from experiments.measurement.evaluator import Splits
from ssdo import (
    AllPaths,
    Igp,
    InputError,
    PathSet,
    Routing,
    Solution,
    SsdoError,
    split_unroutable,
)
from ssdo.arrays import FloatArray
from ssdo.errors import UnlistedError
from ssdo.paths.partial import PartialRouting
from ssdo.paths.two_hop import TwoHopRouting
from ssdo.runtime.compiler import on_first_compile
from ssdo.warmup import one_pair_demand, warm_up_routings

_REPEATED_BELOW = 1.0  # seconds
_DECOY_SPREAD = 0.25  # of each demand's logarithm
_PRINTED: set[tuple[object, ...]] = set()  # A traceback shows once, and not for every matrix.


class _Unusable(Exception):
    """What a method returned is no routing."""


_line: Connection  # to the runner


def fetch(trace: object, time: int) -> FloatArray:
    """Return a matrix of one of the traces that the runner offers."""
    _line.send(("fetch", trace, time))
    return _line.recv()


class _Host:
    def __init__(self) -> None:
        self._damage: Damage | None = None
        self._past: dict[int, FloatArray] = {}
        self._decided: int | None = None  # the time of the last forecast
        self.method: Method

    def prepare(self, config: Mapping[str, Any], setting: Setting) -> Any:
        self._intact, began = setting.paths, time.perf_counter()
        self.method = instantiate(config, _convert_="all")
        if not isinstance(self.method, Method):
            raise InputError(f"{config['_target_']} must derive from baselines.Method")
        require_objective(self.method, setting.objective)
        self.method.prepare(setting)
        resident = psutil.Process().memory_info().rss
        self._use(NO_DAMAGE)
        seconds, method = time.perf_counter() - began, self.method
        return seconds, training_of(method), str(method.chosen), bool(method.follows), resident

    def close(self) -> None:
        self.method.close()
        sys.stdout.flush()

    def change(self, intact: PathSet) -> None:
        """Take other capacities or paths than those that the method was prepared for."""
        self._intact, self._damage = intact, None

    def _use(self, damage: Damage) -> None:
        if damage != self._damage:
            self._paths, self._damage = damage.applied_to(self._intact), None
            self.method.adapt(self._paths)
            warm_up_routings(self._paths)
            if self.method.rehearses:
                self._decide(one_pair_demand(self._paths)[None])
            self._damage, self._past, self._decided = damage, {}, None

    def _decide(self, past: FloatArray) -> Any:
        """A method that routes one matrix gets the last."""
        if isinstance(self.method, Forecaster):
            return self.method.forecast(self._paths, past)
        return self.method.route(self._paths, past[-1])

    def _timed(self, decide: Callable[[], Any]) -> tuple[Any, float]:
        _line.send(("started",))
        with on_first_compile(lambda: _line.send(("compiling",))):
            began = time.perf_counter()
            result = decide()
            seconds = time.perf_counter() - began
        _line.send(("stopped",))
        return result, seconds

    def _window(self, now: int) -> FloatArray:
        """Return a copy of the matrices before time `now`, less what has lost its last path."""
        length = self.method.window if isinstance(self.method, Forecaster) else 1
        kept = self._past

        def matrix(at: int) -> FloatArray:
            return kept[at] if at in kept else split_unroutable(self._paths, fetch("past", at))[0]

        self._past = {at: matrix(at) for at in range(max(now - length, 0), now)}
        return np.array([*self._past.values()])

    def forecast(self, damage: Damage, now: int) -> tuple[Answer, float]:
        """Route the matrix of time `now`, which this process cannot read until it is past."""
        self._use(damage)
        if self.method.follows and now > 1 and self._decided != now - 1:
            self._decide(self._window(now - 1))
        past, self._decided = self._window(now), now
        result, seconds = self._timed(lambda: self._decide(past))
        # Prices and a history would be about some other matrix.
        answer = _portable(result, self._paths, self._intact)
        return replace(answer, link_prices=None, history=[]), seconds

    def route(
        self,
        damage: Damage,
        demand: FloatArray,
        previous: FloatArray | None,
        repeats: int,
        goes_on: bool = False,
    ) -> tuple[Answer, float]:
        """A method that follows first routes `previous`, unless it `goes_on` from its own last."""
        goes_on = goes_on and damage == self._damage and self.method.follows
        self._use(damage)
        times: list[float] = []
        inside: list[float] = []
        result = None
        while (
            len(times) < (1 if goes_on else repeats) and max(times, default=0.0) < _REPEATED_BELOW
        ):
            is_own, result = isinstance(result, Solution), None
            if self.method.follows and not goes_on:
                self.method.adapt(self._paths)  # forgets the last matrix
                if previous is not None:
                    self.method.route(self._paths, previous.copy())
            elif is_own:
                self.method.route(self._paths, _decoy(demand, len(times)))
            result, seconds = self._timed(partial(self.method.route, self._paths, demand.copy()))
            times.append(seconds)
            if isinstance(result, Answer) and result.solver_seconds is not None:
                inside.append(result.solver_seconds)
        answer = _portable(result, self._paths, self._intact, demand)
        if inside:
            answer = replace(answer, solver_seconds=statistics.median(inside))
        return answer, statistics.median(times)


def _decoy(demand: FloatArray, seed: int) -> FloatArray:
    """Return another matrix to solve between two timings of `demand`.

    A processor learns the branches of a short solve that is repeated, which would flatter SSDO.
    """
    return demand * np.random.default_rng(seed).lognormal(0, _DECOY_SPREAD, demand.shape)


def _portable(
    result: Any, paths: PathSet, intact: PathSet, demand: FloatArray | None = None
) -> Answer:
    """Return `result` with its splits as plain arrays, which are all that the evaluator takes.

    Over all routes, they may leave out the pairs that have none of the `demand`.
    """
    answer = as_answer(result)
    splits: Any = answer.splits
    try:
        columns = {x: y if isinstance(y, str) else float(y) for x, y in answer.columns.items()}
    except (TypeError, ValueError, AttributeError, RuntimeError):
        raise _Unusable("an answer's columns must give each name a number or a text") from None
    answer = replace(answer, columns=columns)
    if answer.admitted is not None:
        answer = replace(answer, admitted=_as_array(answer.admitted, "admitted traffic"))
    if isinstance(splits, Igp):
        return replace(answer, splits=splits.weight)  # type: ignore[arg-type]
    if isinstance(paths, AllPaths):
        return replace(answer, splits=_with_own_paths(splits, paths, demand))  # type: ignore[arg-type]
    if isinstance(splits, Routing):
        if isinstance(splits, TwoHopRouting) and paths.same_as(splits.paths):
            return replace(answer, splits=(splits.row_of, splits.rows))  # type: ignore[arg-type]
        listed = (each.explicit() for each in (paths, intact))
        if not (intact.same_as(splits.paths) or any(map(splits.paths.same_as, listed))):
            raise _Unusable("the routing is for other paths")
        splits = splits.ratios
    return replace(answer, splits=_as_array(splits, "split ratios"))


def _as_array(values: Any, what: str) -> FloatArray:
    try:
        return np.asarray(values, np.float64)
    except (TypeError, ValueError, RuntimeError):
        raise _Unusable(f"a {type(values).__name__} is not an array of {what}") from None


def _with_own_paths(splits: Any, routes: AllPaths, demand: FloatArray | None) -> Splits:
    if not isinstance(splits, Routing):
        raise Unavailable("it returns ratios for listed paths, and paths=all lists none")
    if splits.paths.network.fingerprint != routes.network.fingerprint:
        raise _Unusable("the routing is for another network")
    if isinstance(splits, PartialRouting):
        wanted = np.flatnonzero(routes.counts if demand is None else demand)
        pair_of, (first_hop, hops), ratios = splits.paths.some.including(routes.network, wanted)
        return pair_of, first_hop, hops, ratios
    own = splits.paths.explicit()
    return own.pair_of, own.first_hop, own.hops, splits.ratios


def _failure(error: BaseException) -> tuple[str, str]:
    while type(error).__name__ == "InstantiationException" and error.__cause__:
        error = error.__cause__
    cause: BaseException | None = error
    while cause and not isinstance(cause, Unavailable | UnlistedError):
        cause = cause.__cause__
    if cause:
        return "unavailable", str(cause)
    text = str(error)
    if isinstance(error, MemoryError) or "out of memory" in text or "allocate memory" in text:
        return "out-of-memory", text or "an allocation failed"
    if isinstance(error, OutOfTime):
        return "timeout", text
    if isinstance(error, _Unusable) or (isinstance(error, InputError) and "split ratio" in text):
        return "invalid", text
    if isinstance(error, SsdoError):
        return "error", text
    if (place := (type(error), *traceback.format_tb(error.__traceback__))) not in _PRINTED:
        _PRINTED.add(place)
        traceback.print_exception(error)
    return "error", f"{type(error).__name__}: {text}"


def serve(line: Connection) -> None:
    """Answer requests until the runner kills this process."""
    global _line
    _line, host = line, _Host()
    notice = "compiling kernels; later runs reuse the result"
    with on_first_compile(lambda: line.send(("notice", notice))):
        while request := line.recv():
            try:
                line.send(("done", getattr(host, request[0])(*request[1:])))
            except Exception as error:
                line.send(("failed", *_failure(error)))
