"""The LP in terms of the flow that leaves each pair's first path, over any subset of the links.

Every pair starts on its first path, so the simplex method starts from a whole routing. A pair
that relieves none of the chosen links has no variable. Detours that those links cannot tell apart
share one, and so do pairs whose detours are all alike.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from baselines.lp.backends.program import Program
from baselines.lp.forms.merging import classes, first_path_load, useful_detours
from baselines.lp.forms.ratios import hops_of, ranges
from ssdo import ExplicitPaths
from ssdo.arrays import BoolArray, FloatArray, IntArray


class Demands:
    """`volumes` between `pairs`, all on their first paths, on top of `fixed_load`."""

    costs: FloatArray = np.empty(0)  # If paths have any, the MLU is held at that of the `cut`.

    def __init__(
        self,
        paths: ExplicitPaths,
        pairs: IntArray,
        volumes: FloatArray,
        fixed_load: FloatArray | None,
    ) -> None:
        self.paths, self.network = paths, paths.network
        self.volume = np.zeros(paths.counts.size)
        self.volume[pairs] = volumes
        self.load = first_path_load(paths.arrays, pairs, volumes, self.network.n_links)
        if fixed_load is not None:
            self.load += fixed_load

    @cached_property
    def cut(self) -> tuple[float, FloatArray]:
        """The MLU that the busiest node's own links force, and the link prices that prove it."""
        network, matrix = self.network, self.volume.reshape(self.paths.counts.shape)
        volumes = np.concatenate((matrix.sum(axis=1), matrix.sum(axis=0)))
        bounds = volumes / network.cut_capacity
        inward, node = divmod(int(bounds.argmax()), network.n_nodes)
        on_cut = (network.heads if inward else network.tails) == node
        return float(bounds.max()), np.where(on_cut & (bounds.max() > 0), network.capacity, 0.0)

    def crossing(self, links: IntArray) -> IntArray:
        """Return the pairs, perhaps repeated, whose first path crosses one of `links`."""
        index = self.paths.link_index
        low, high = index.start[links].astype(np.int64), index.start[links + 1].astype(np.int64)
        entries = ranges(low, high - low)
        pairs = index.pairs[entries]
        return pairs[index.paths[entries] == self.paths.first_path[pairs]]


class Relaxation:
    """The LP that has rows for `links` alone, and moves only `pairs`, in increasing order.

    A group is a set of pairs that are alike, and its first pair stands for it. Each column is one
    kind of detour of one group. `unit` should be near the MLU: solvers' tolerances are absolute.
    """

    def __init__(self, demands: Demands, links: IntArray, pairs: IntArray, unit: float) -> None:
        self.demands, self.links, self.unit = demands, links, unit
        paths, capacity = demands.paths, demands.network.capacity
        tags = np.zeros(len(capacity), np.uint64)
        tags[links] = np.random.default_rng(0).integers(1, 2**64, len(links), np.uint64)
        self.detours, owners, keys = useful_detours(paths.arrays, pairs, tags, demands.costs)
        self.pairs = pairs[owners]

        kinds, kind_of = classes(keys, owners)
        self._alike = np.bincount(kind_of)[kind_of]
        pair_keys = np.zeros(len(pairs), np.uint64)
        np.add.at(pair_keys, owners[kinds], keys[kinds])
        leaders, group_of = classes(pair_keys, np.zeros(len(pairs), np.int64))
        self.heads, self.column_of = classes(keys, group_of[owners])  # places in `detours`
        self.group = group_of[owners[self.heads]]
        self._volume = np.bincount(group_of, demands.volume[pairs])[self.group]
        # A group with one column needs no row: that column's ceiling says the same.
        choosing = np.bincount(self.group, minlength=len(leaders)) > 1
        self.leaders = pairs[leaders[choosing]]

        row_of = np.full(len(capacity), -1)
        row_of[links] = np.arange(len(links))
        joined = self._incidence(self.detours[self.heads], row_of)
        self._effect = joined - self._incidence(paths.first_path[self.pairs[self.heads]], row_of)
        self._effect.data /= capacity[links][self._effect.indices]
        # A variable is its flow as a utilisation of the narrowest link that it changes.
        self._scale = np.maximum.reduceat(np.abs(self._effect.data), self._effect.indptr[:-1])
        self.program = self._program(choosing)

    def _incidence(self, chosen: IntArray, row_of: IntArray) -> sparse.csc_array:
        links, lengths = hops_of(self.demands.paths, chosen)
        rows = row_of[links]
        starts = np.append(0, np.cumsum(rows >= 0))[np.append(0, np.cumsum(lengths))]
        shape = len(self.links), len(chosen)
        return sparse.csc_array((np.ones(starts[-1]), rows[rows >= 0], starts), shape)

    def _program(self, choosing: BoolArray) -> Program:
        demands, effect, group = self.demands, self._effect, self.group
        n_links, n_columns = effect.shape
        ceiling = self._volume * self._scale / self.unit
        widest, room = np.full(len(choosing), np.inf), np.zeros(len(choosing))
        np.minimum.at(widest, group, self._scale)
        room[group] = self._volume * widest[group] / self.unit
        shared = np.flatnonzero(choosing[group])
        columns = np.repeat(np.arange(n_columns), np.diff(effect.indptr))
        parts = (
            (effect.data / self._scale[columns], effect.indices, columns),
            (
                (widest[group] / self._scale)[shared],
                n_links + np.cumsum(choosing)[group[shared]] - 1,
                shared,
            ),
            (np.full(n_links, -1.0), np.arange(n_links), np.full(n_links, n_columns)),
        )
        values, *places = map(np.concatenate, zip(*parts, strict=True))
        shape = n_links + len(self.leaders), n_columns + 1
        upper = np.append(-self._start / self.unit, room[choosing])
        matrix = sparse.csc_array((values, tuple(places)), shape)
        program = Program(matrix, upper, ceiling, demands.cut[0] / self.unit)
        if not len(demands.costs):
            return program
        costs = demands.costs[self.detours[self.heads]] / self._scale
        return replace(program, costs=np.append(costs / (costs.mean() or 1.0), 0.0))

    @property
    def _start(self) -> FloatArray:
        return self.demands.load[self.links] / self.demands.network.capacity[self.links]

    def shares(self, values: FloatArray) -> FloatArray:
        """Return the split ratio of each of `detours`. Those that are alike share equally."""
        assert self.program.ceiling is not None
        shares = np.maximum(values[:-1], 0.0) / np.maximum(self.program.ceiling, 1e-300)
        shares /= np.maximum(np.bincount(self.group, shares), 1.0)[self.group]
        return shares[self.column_of] / self._alike

    def utilization(self, shares: FloatArray) -> FloatArray:
        """Return the utilisation of every link in the network."""
        demands, used = self.demands, np.flatnonzero(shares)
        flows, load = shares[used] * demands.volume[self.pairs[used]], demands.load.copy()
        firsts = demands.paths.first_path[self.pairs[used]]
        for chosen, change in ((self.detours[used], flows), (firsts, -flows)):
            links, lengths = hops_of(demands.paths, chosen)
            load += np.bincount(links, np.repeat(change, lengths), len(load))
        return load / demands.network.capacity

    def certificate(self, row_prices: FloatArray) -> tuple[float, FloatArray]:
        """Return a lower bound on the MLU, and the price of every link that proves it."""
        weights, prices = np.maximum(row_prices[: len(self.links)], 0.0), self.demands.load * 0.0
        prices[self.links] = weights
        savings = np.zeros(self.group.max(initial=0) + 1)
        np.minimum.at(savings, self.group, self._effect.T @ weights * self._volume)
        bound = float((weights @ self._start + savings.sum()) / (weights.sum() or 1.0))
        return (bound, prices) if bound > self.demands.cut[0] else self.demands.cut
