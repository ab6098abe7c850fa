"""POP (Narayanan et al., SOSP 2021): random groups of demands, solved apart and merged."""

import heapq
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from baselines.lp.backends.options import all_backends
from baselines.lp.exact import LpAll
from baselines.lp.pool import RouterPool
from baselines.method import Answer, Setting
from ssdo import InputError, PathSet
from ssdo.arrays import FloatArray, IntArray
from ssdo.problems.throughput import Throughput
from ssdo.runtime.threads import core_count


class Pop(LpAll):
    """Each group has 1/`groups` of every capacity.

    That multiplies the group's MLU by `groups` and changes none of its splits, so its LP is built
    on the capacities as they are. For throughput, its demands are multiplied instead. `splitting`
    adds that share of extra demands by halving.
    """

    def __init__(
        self,
        groups: int = 5,
        splitting: float = 0.0,
        lp: Mapping[str, Any] | None = None,
        form: str = "ratios",
    ) -> None:
        if not (isinstance(groups, int) and groups >= 1 and splitting >= 0):
            raise InputError("POP needs one group or more, and a splitting of zero or more")
        super().__init__(lp, form)
        self.groups, self.splitting, self._seed = groups, splitting, 0
        self._pool: RouterPool | None = None

    def _start(self, setting: Setting) -> None:
        super()._start(setting)
        self._seed = setting.seed
        super().close()  # only the pool's processes solve, so only they need hold a licence
        size = min(self.groups, core_count())
        options = self.router.options
        options = replace(options, threads=options.threads or core_count() // size)
        self.router = replace(self.router, options=options)
        self._pool = RouterPool(self.router, size)

    def adapt(self, paths: PathSet) -> None:
        super().adapt(paths)
        if self._pool:
            self._pool.use(paths)

    def _route(self, paths: PathSet, demand: FloatArray) -> Answer:
        if self._pool is None:
            raise InputError("POP has no processes yet; call prepare first")
        listed, flat = paths.explicit(), demand.ravel()
        pairs, volumes = split_largest(np.flatnonzero(flat), flat[flat > 0], self.splitting)
        group_of, tasks = deal(pairs, self.groups, self._seed), []
        for group in range(self.groups):
            members = group_of == group
            own, place = np.unique(pairs[members], return_inverse=True)
            tasks.append((own, np.bincount(place, volumes[members]).astype(np.float64)))
        at_once = np.concatenate([own for own, _ in tasks[: self._pool.size]])
        self.router.require_room(listed, at_once)
        self._pool.use(paths)
        scale = self.groups if self.router.objective == Throughput.name else 1
        results = self._pool.route(self.router, [(own, volume * scale) for own, volume in tasks])

        shortest = listed.shortest_routing().ratios
        ratios = shortest.copy()
        for (own, volume), (part, _) in zip(tasks, results, strict=True):
            owners = np.searchsorted(listed.first_path[own], part.paths, side="right") - 1
            ratios[part.paths] += (part.ratios - shortest[part.paths]) * (volume / flat[own])[
                owners
            ]
        return Answer(
            np.maximum(ratios, 0.0, out=ratios),
            solver_seconds=max(part.seconds for part, _ in results),
            slowest_group_seconds=max(seconds for _, seconds in results),
            backend=all_backends(part.backend for part, _ in results),
            notice=max(part.notice for part, _ in results),
        )

    def close(self) -> None:
        if self._pool:
            self._pool.close()
        self._pool = None


def deal(pairs: IntArray, groups: int, seed: int) -> IntArray:
    """Return a random group for each demand. The pieces of one pair's go to different groups.

    They are dealt round like cards, with each pair's pieces next to each other in the pack.
    """
    distinct, owner = np.unique(pairs, return_inverse=True)
    place = np.random.default_rng(seed).permutation(len(distinct))[owner]
    group_of = np.empty(len(pairs), np.int64)
    group_of[np.argsort(place, kind="stable")] = np.arange(len(pairs)) % groups
    return group_of


def split_largest(
    pairs: IntArray, volumes: FloatArray, share: float
) -> tuple[IntArray, FloatArray]:
    """Halve the largest demand again and again, until there are `share` more demands."""
    extra = int(share * len(pairs))
    if not extra:
        return pairs, volumes
    heap = list(zip((-volumes).tolist(), pairs.tolist(), strict=True))
    heapq.heapify(heap)
    for _ in range(extra):
        half = (heap[0][0] / 2, heap[0][1])
        heapq.heapreplace(heap, half)
        heapq.heappush(heap, half)
    return np.array([pair for _, pair in heap]), np.array([-volume for volume, _ in heap])
