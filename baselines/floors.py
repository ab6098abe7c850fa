"""Routings that ignore the demand: the floors that any method should beat."""

import contextlib
from collections.abc import Collection, Iterator

import numpy as np

from baselines.method import NO_TRAINING, Method, Result, Setting, Unavailable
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
_BALANCING_SECONDS = 30.0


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
    """One routing that is optimal for the mean training matrix, whatever the demand.

    A learned method that does no better has gained nothing from seeing the matrix. The mean has
    many optima, and a cold solve's leaves links just under the maximum, which other matrices
    overload. So it solves from several starts, and keeps the best on the training matrices.
    """

    objectives = Method.objectives

    def __init__(self, gap: float = 1e-4) -> None:
        self.gap = gap

    def prepare(self, setting: Setting) -> None:
        if not len(setting.training):
            raise Unavailable(NO_TRAINING)
        total = np.zeros(setting.paths.counts.shape)
        for matrix in setting.training:
            total += matrix
        mean = split_unroutable(setting.paths, total / len(setting.training))[0]
        optima = [solve(setting.paths, mean, gap=self.gap).routing]
        with contextlib.suppress(TooLargeError):
            for start in _starts(setting, mean):
                optima.append(solve(setting.paths, mean, gap=self.gap, init=start).routing)
        self._routing = _best(optima, setting)

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        return self._routing if paths is self._routing.paths else carry_over(self._routing, paths)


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
            paths, mean, "ssdo", time_limit=_BALANCING_SECONDS, init=start, order="static"
        ).routing


def _best(routings: list[Routing], setting: Setting) -> Routing:
    """Return the routing with the least mean MLU, each matrix's over the best that any gives."""
    count, scores = len(setting.training), np.zeros(len(routings))
    for index in np.linspace(0, count - 1, min(count, _JUDGES)).astype(int):
        demand = split_unroutable(setting.paths, setting.training[int(index)])[0]
        mlus = np.array([routing.mlu(demand) for routing in routings])
        if mlus.min() > 0:
            scores += mlus / mlus.min()
    return routings[int(scores.argmin())]
