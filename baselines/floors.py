"""Routings that ignore the demand: the floors that any method should beat."""

import contextlib
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from baselines.descent import descend
from baselines.method import Method, Result, Setting
from ssdo import (
    AllPaths,
    Igp,
    PathSet,
    Routing,
    TooLargeError,
    TwoHopPaths,
    carry_over,
    solve,
    split_unroutable,
)
from ssdo.arrays import FloatArray
from ssdo.runtime.memory import require_memory

_JUDGES = 50  # training matrices that choose among the optima
_BYTES_A_PATH = 64  # of all the optima, and the work on them
_BALANCING: dict[str, Any] = {"order": "static", "tolerance": 1e-3}
_MOST_SEARCHED_PATHS = 2_000_000  # With more, descent does not get far in half a minute.
# A step of descent costs the hops of all paths, and that of ten more for each path.
_DESCENT_HOPS, _HOPS_A_PATH, _BYTES_A_HOP, _MOST_STEPS = 10_000_000_000, 10, 24, 600
_EVEN_SHARE = 0.05  # of its start, since a ratio of zero would stay so
_GUARD_SECONDS = 30.0


class _Fixed(Method):
    objectives: Collection[str] | None = None
    rehearses = True


class ShortestPath(_Fixed):
    """Each pair on its first path."""

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        return paths.shortest_routing()


class Ecmp(_Fixed):
    """An equal split over the candidate paths with the fewest hops."""

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        if isinstance(paths, TwoHopPaths) and paths.linked[paths.counts > 1].all():
            return paths.shortest_routing()  # each pair's direct link has no equal
        listed = paths.explicit()
        pairs = np.flatnonzero(listed.counts)
        starts, counts = listed.first_path[pairs], listed.counts.ravel()[pairs]
        shortest = listed.lengths == np.repeat(np.minimum.reduceat(listed.lengths, starts), counts)
        return shortest / np.repeat(np.add.reduceat(shortest, starts, dtype=np.int64), counts)


class IgpEcmp(_Fixed):
    """What routers do with no TE: ECMP at each hop, by the links' `weight`, on any route."""

    def __init__(self, weight: str | None = None) -> None:
        self.weight = weight

    def prepare(self, setting: Setting) -> None:
        self.weight = Igp(setting.paths.network, self.weight).weight
        self.chosen = f"weight={self.weight}"

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        return Igp(paths.network, self.weight)


class EvenSplit(_Fixed):
    """An equal split over all candidate paths."""

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        return _even_ratios(paths)


class LastPath(_Fixed):
    """Each pair on its last path: on the paper's ring, the deadlock."""

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        ratios = np.zeros(paths.n_paths)
        ratios[paths.first_path[np.flatnonzero(paths.counts) + 1] - 1] = 1.0
        return ratios


class FixedRouting(_Fixed):
    """The best single routing that we can find for the training matrices, whatever the demand.

    A learned method that does no better has gained nothing from seeing the matrix. The first
    candidates are an even split and optima for the mean matrix, from several starts, since a cold
    solve's leaves links just under the maximum. Gradient descent then tries to improve on the
    best, where the network is small enough.
    """

    objectives = Method.objectives

    def __init__(self, gap: float = 1e-3) -> None:
        self.gap = gap

    def prepare(self, setting: Setting) -> None:
        (setting,) = setting.sources()
        paths, total = setting.paths, np.zeros(setting.paths.counts.shape)
        for matrix in setting.training:
            total += matrix
        mean = split_unroutable(paths, total / len(setting.training))[0]
        routings = [solve(paths, mean, gap=self.gap).routing]
        with contextlib.suppress(TooLargeError):
            for start in _starts(setting, mean):
                routings += start, solve(paths, mean, gap=self.gap, init=start).routing
        self.routing = _best(routings, setting)
        if isinstance(paths, AllPaths) or paths.n_paths > _MOST_SEARCHED_PATHS:
            return
        with contextlib.suppress(TooLargeError):
            self.routing = _best([self.routing, _by_descent(self.routing, setting)], setting)

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        return self.routing if paths is self.routing.paths else carry_over(self.routing, paths)


def _even_ratios(paths: PathSet) -> FloatArray:
    counts = paths.counts[paths.counts > 0]
    return np.repeat(1 / counts, counts)


def _starts(setting: Setting, mean: FloatArray) -> Iterator[Routing]:
    """Yield an even split, and what balancing every pair makes of it and of shortest paths."""
    paths = setting.paths
    if isinstance(paths, AllPaths):
        return
    require_memory(_BYTES_A_PATH * paths.n_paths, "an even split", setting.memory_limit)
    even = paths.routing(_even_ratios(paths))
    yield even
    for start in (even, None):
        yield solve(
            paths, mean, "ssdo", time_limit=_GUARD_SECONDS, init=start, **_BALANCING
        ).routing


def _by_descent(start: Routing, setting: Setting) -> Routing:
    paths, listed = setting.paths, setting.paths.explicit()
    work = len(listed.hops) + _HOPS_A_PATH * listed.n_paths
    require_memory(_BYTES_A_HOP * work, "a descent", setting.memory_limit)
    ratios = (1 - _EVEN_SHARE) * start.ratios + _EVEN_SHARE * _even_ratios(paths)
    steps = min(_DESCENT_HOPS // max(work, 1), _MOST_STEPS)
    return paths.routing(descend(listed, ratios, setting.training, steps))


def _best(routings: list[Routing], setting: Setting) -> Routing:
    """Return the routing with the least mean MLU, each matrix's over the best that any gives."""
    count, scores = len(setting.training), np.zeros(len(routings))
    for index in np.linspace(0, count - 1, min(count, _JUDGES)).astype(int):
        demand = split_unroutable(setting.paths, setting.training[int(index)])[0]
        mlus = np.array([routing.mlu(demand) for routing in routings])
        if mlus.min() > 0:
            scores += mlus / mlus.min()
    return routings[int(scores.argmin())]
