"""The most throughput, by generating both columns and rows (Dantzig and Wolfe, 1960).

A column has each pair of a group wholly on one path, or dropped. The LP only mixes columns, on the
links that have been overloaded, and its prices ask for the next.
"""

import time
from typing import NamedTuple

import numpy as np

from baselines.lp.backends import highs
from baselines.lp.backends.options import time_left
from baselines.lp.forms.ratios import ranges
from baselines.lp.forms.trees import DUAL, PRIMAL, SIMPLEX
from ssdo import ExplicitPaths
from ssdo.arrays import FloatArray, IntArray
from ssdo.paths.explicit_layout import PathArrays, sum_by_link
from ssdo.runtime.compiler import lean_kernel

_GROUPS = 30  # of neighbouring pairs. More make fewer rounds, and larger LPs.
_FIRST_LINKS = 16  # Each later round may add half as many as are in.
_MEMORY = 0.8  # the share of the best bound's prices in those of a search, which steadies them
# The first prices come from so many subgradient steps, which begin at this length.
_FIRST_STEPS, _FIRST_LENGTH = 30, 0.2
# With this many columns for each group and priced link, the dearest go, down to the second share.
_CROWDED, _KEPT = 2, 0.7
_TOLERANCE = 1e-7  # HiGHS's own, on a reduced cost or a row
_NOISE = 1e-9  # A load below this is what rounding has left of the flows that have moved away.


class Mixture(NamedTuple):
    paths: IntArray
    ratios: FloatArray
    link_prices: FloatArray
    seconds: float  # inside the solver


class _Column(NamedTuple):
    group: int
    carried: float
    load: FloatArray
    choices: IntArray  # the path of each of the group's pairs, or -1


@lean_kernel
def _choose(
    paths: PathArrays,
    pairs: IntArray,
    volumes: FloatArray,
    path_price: FloatArray,
    choices: IntArray,
    load: FloatArray,
) -> tuple[float, float]:
    """Move each pair to its cheapest choice, with its `load`. Return the gain, and what is sent."""
    gain = carried = 0.0
    for place in range(len(pairs)):
        best, least, volume = -1, 1.0, volumes[place]
        for path in range(paths.first_path[pairs[place]], paths.first_path[pairs[place] + 1]):
            best = np.int64(path) if path_price[path] < least else best  # type: ignore[assignment]
            least = min(least, path_price[path])
        gain, carried = gain + (1 - least) * volume, carried + volume * (best >= 0)
        if best != choices[place]:
            for own, change in (np.int64(choices[place]), -volume), (np.int64(best), volume):
                if own >= 0:
                    for hop in range(paths.first_hop[own], paths.first_hop[own + 1]):
                        load[paths.hops[hop]] += change
            choices[place] = best
    return gain, carried


class _Groups:
    """Each group's best column under the last prices, and the best bound that any have given."""

    def __init__(
        self, paths: ExplicitPaths, pairs: IntArray, volumes: FloatArray, room: FloatArray
    ) -> None:
        count, self._paths = min(_GROUPS, len(pairs)), paths
        self._path_price = np.empty(paths.n_paths)
        self._pairs, self._volumes = np.array_split(pairs, count), np.array_split(volumes, count)
        self._choices = [np.full(len(own), -1, np.int32) for own in self._pairs]
        self._room = np.where(np.isfinite(room), room, 0.0)
        self.loads, self.carried = np.zeros((count, len(room))), np.zeros(count)
        self.bound, self.prices = np.inf, np.zeros(len(room))

    def search(self, prices: FloatArray) -> None:
        path_price, bound = self._path_price, float(prices @ self._room)
        sum_by_link(self._paths.link_index, prices, path_price)
        for group, own in enumerate(zip(self._pairs, self._volumes, strict=True)):
            state = self._choices[group], self.loads[group]
            gain, self.carried[group] = _choose(self._paths.arrays, *own, path_price, *state)
            bound += gain
        if bound < self.bound:
            self.bound, self.prices = bound, prices

    def column(self, group: int) -> _Column:
        load = np.where(self.loads[group] > _NOISE, self.loads[group], 0.0)
        return _Column(group, self.carried[group], load, self._choices[group].copy())


class _Master:
    """The LP: a row for each group, and then for some links."""

    def __init__(self, n_groups: int, room: FloatArray, time_limit: float | None) -> None:
        self._room, self._time_limit, self.seconds = room, time_limit, 0.0
        self.columns: list[_Column] = []
        self._links: IntArray = np.empty(0, np.int64)
        self.shares = np.empty(0)
        self.prices = np.zeros(len(room))
        self.group_prices = np.zeros(n_groups)
        self._solver = highs.new_solver(**SIMPLEX)
        highs.add_rows(self._solver, np.zeros((n_groups, 0)), np.ones(n_groups))

    def add(self, columns: list[_Column]) -> float:
        """Take in any `columns`, and some overloaded links. Return what a cut would leave."""
        if columns:
            self._add_columns(columns)
        if len(over := self.overloaded):
            most = max(_FIRST_LINKS, len(self._links) // 2)
            added = over[np.argsort(self._room[over] / self._excess[over], kind="stable")[:most]]
            entries = np.transpose([each.load[added] for each in self.columns])
            highs.add_rows(self._solver, entries, self._room[added])
            self._links = np.append(self._links, added)
            self._solve(DUAL)
        return float(self.shares @ [each.carried for each in self.columns] - self._excess.sum())

    @property
    def overloaded(self) -> IntArray:
        """Of the links that have no row."""
        return np.setdiff1d(np.flatnonzero(self._excess > _TOLERANCE), self._links)

    def _add_columns(self, columns: list[_Column]) -> None:
        self._drop_dearest()
        own = np.eye(len(self.group_prices))[[each.group for each in columns]]
        entries = np.hstack((own, [each.load[self._links] for each in columns]))
        highs.add_columns(self._solver, entries, -np.array([each.carried for each in columns]))
        self.columns += columns
        self._solve(PRIMAL)

    def _drop_dearest(self) -> None:
        if len(self.columns) > _CROWDED * (len(self.group_prices) + np.count_nonzero(self.prices)):
            costs = np.array(self._solver.getSolution().col_dual)
            is_kept = costs <= max(np.quantile(costs, _KEPT), _TOLERANCE)
            self._solver.deleteCols(
                int((~is_kept).sum()), np.flatnonzero(~is_kept).astype(np.int32)
            )
            self.columns = [each for each, kept in zip(self.columns, is_kept, strict=True) if kept]

    def _solve(self, strategy: int) -> None:
        left = time_left(self._time_limit, self.seconds)
        self._solver.setOptionValue("time_limit", self._solver.getRunTime() + (left or np.inf))
        self._solver.setOptionValue("simplex_strategy", strategy)
        began = time.perf_counter()
        self._solver.run()
        self.seconds += time.perf_counter() - began
        values, prices = highs.optimum(self._solver)
        self.shares, self.prices = np.maximum(values, 0.0), np.zeros(len(self._room))
        self.group_prices, self.prices[self._links] = np.split(
            prices.clip(0), [len(self.group_prices)]
        )
        used = np.flatnonzero(self.shares)
        load = sum((self.shares[at] * self.columns[at].load for at in used), 0 * self.prices)
        self._excess = np.maximum(load - self._room, 0.0)


def mix_choices(
    paths: ExplicitPaths,
    pairs: IntArray,
    volumes: FloatArray,
    room: FloatArray,
    gap: float,
    time_limit: float | None,
) -> Mixture:
    """Return ratios for all paths of `pairs`. Cut of any excess, they are proven within `gap`."""
    unit = float(np.minimum(paths.network.capacity, paths.network.capacity_unit).mean())
    groups = _Groups(paths, pairs, volumes / unit, room := room / unit)
    master, prices = _Master(len(groups.carried), room, time_limit), groups.prices
    for step in range(_FIRST_STEPS):
        groups.search(prices)
        excess = np.minimum(groups.loads.sum(axis=0) / np.maximum(room, _NOISE) - 1, 1.0)
        prices = np.maximum(prices + excess * _FIRST_LENGTH / (1 + step / 4), 0.0)
    groups.search(groups.prices)
    carried = master.add([groups.column(group) for group in range(len(groups.carried))])
    memory = _MEMORY
    while groups.bound > carried * (1 + gap):
        groups.search(memory * groups.prices + (1 - memory) * master.prices)
        gains = groups.carried - groups.loads @ master.prices - master.group_prices
        if len(wanted := np.flatnonzero(gains > _TOLERANCE)) or len(master.overloaded):
            carried = master.add([groups.column(group) for group in wanted.tolist()])
            memory = _MEMORY
        elif memory:
            memory = 0.0
        else:
            break
    ratios = np.zeros(paths.n_paths)
    for at in np.flatnonzero(master.shares):
        choices = master.columns[at].choices
        ratios[choices[choices >= 0]] += master.shares[at]
    chosen = ranges(paths.first_path[pairs], paths.counts.ravel()[pairs])
    return Mixture(chosen, ratios[chosen], groups.prices, master.seconds)
