"""The primal-dual method on a window. Each matrix has prices of its own, which sum to one."""

import math

import numpy as np

from ssdo.engine.base import Engine, Patience, Stuck
from ssdo.engine.primal_dual.restarts import Halpern
from ssdo.engine.primal_dual.steps import Cells, Point, Saddle, Sums, in_ranks
from ssdo.engine.window.pricing import Latest, Places, list_cells, pricing_pass, set_steps
from ssdo.engine.window.problem import Window, measure
from ssdo.engine.window.restriction import restrict
from ssdo.paper.free_paths import take_free_paths
from ssdo.runtime.memory import require_memory
from ssdo.tasks.outcome import SAFETY, Outcome, Start
from ssdo.tasks.task import Task

_FIRST_WEIGHT = 2.0  # Carrying over the last window's primal weight does worse than this.
# Between two pricing passes come at least so many steps, and this share of all so far.
_LEAST_STEPS, _STEPS_SHARE = 16, 0.04
_PASS_WORK = 0.1  # A pass reads a hop under one matrix in this share of a step's time for an entry.
_MOST_WORK = 20_000_000  # The clock is read after this many entries.
_ROUNDING = 1e-12


class WindowPrimalDual(Engine):
    """Its task's demand is a stack of matrices, each divided by its optimum or a little more.

    It needs a routing to start from, and a row of prices for each matrix. A round is one step.
    """

    name, patience, comes_back = "window", Patience(25_000, share_of_past=0.5), True

    @staticmethod
    def suits(task: Task) -> bool:
        return task.matrix.ndim == 3

    def __init__(self, task: Task, start: Start) -> None:
        assert start.routing and start.prices is not None
        self._task, paths, size = task, task.paths.explicit(), len(task.matrix)
        volume, network = np.empty((paths.counts.size, size)), paths.network
        np.divide(task.matrix.reshape(size, -1).T, network.capacity_unit, out=volume)
        ratios, peak, price = start.routing.ratios.copy(), volume.max(axis=1), start.prices.T.copy()
        if network.has_infinite_links:
            peak[take_free_paths(paths, ratios)] = 0.0
        arrays = *paths.arrays, *paths.link_index, paths.pair_of, network.inverse_capacity
        self._window = Window._make((*arrays, volume, peak))
        listed, util, mlus = np.zeros(price.shape, bool), np.empty(price.shape), np.empty(size)
        self._latest = Latest(ratios, price, listed, util, mlus)
        self.score, self.bound = measure(self._window, ratios, util, mlus), start.bound
        busiest = util.argmax(axis=0), np.arange(size)
        price[busiest] += ~price.any(axis=0)
        listed[busiest] = True
        self._best_ratios, self._best_price = ratios.copy(), price.copy()
        self._halpern = Halpern(_FIRST_WEIGHT)
        self._part: tuple[Saddle, Cells, Sums, Places] | None = None

    def _restart(self) -> tuple[Saddle, Cells, Sums, Places]:
        latest, size = self._latest, len(self._task.matrix)
        entries = list_cells(self._window.link_start, latest)
        require_memory(8 * entries, f"a window of {size:,} matrices")
        cut = restrict(self._window, latest.listed)
        ranks, owner, order = in_ranks(cut.pair_start)
        ranked = np.empty(len(order), np.uint32)
        ranked[order] = np.arange(len(order))
        hops, ones = (ranked[cut.hop_path], cut.hop_crossing), np.ones(len(cut.links))
        saddle = Saddle(
            ranks, np.ones(len(cut.pair_start) - 1), *hops, cut.matrix_start, ones, cut.fixed
        )
        places, sums = Places(cut.paths[order], owner, cut.links), Sums.of(saddle, cut.cells)
        steps = Point(np.empty(len(order)), np.empty(len(ones)))
        anchor = Point(latest.ratios[places.paths], latest.price.T[latest.listed.T])
        set_steps(self._window, latest, saddle, cut.cells, sums, places, anchor.price, steps)
        self._halpern.restart(saddle, cut.cells, anchor, steps)
        return saddle, cut.cells, sums, places

    def advance(self) -> None:
        halpern, latest = self._halpern, self._latest
        saddle, cells, _, places = self._part = self._part or self._restart()
        size = len(cells.rows) + len(saddle.hop_path) + len(places.paths) + len(places.links)
        pass_work = _PASS_WORK * (len(self._window.hops) + len(latest.util)) * len(latest.mlus)
        count = min(max(pass_work / size, _STEPS_SHARE * halpern.total), _MOST_WORK / size)
        # A young run may lack cells, and is priced sooner.
        halpern.advance(min(max(int(count), _LEAST_STEPS), 2 * max(halpern.age, _LEAST_STEPS)))
        mean, listed_mean, bound = pricing_pass(self._window, latest, *self._part, halpern.point)
        self.rounds = halpern.total
        if not math.isfinite(mean + bound):
            raise Stuck("its steps have left the finite numbers")
        if mean < self.score:
            self.score, self._best_ratios = mean, latest.ratios.copy()
        if bound * (1 - SAFETY) > self.bound:
            self.bound, self._best_price = bound * (1 - SAFETY), latest.price.copy()
        lacks_cells = mean - listed_mean > max(listed_mean - self.bound, 0.0) + _ROUNDING
        if halpern.is_due or lacks_cells:
            self._part = None

    def finish(self) -> Outcome:
        latest, routing = self._latest, self._task.paths.routing(self._best_ratios)
        measure(self._window, self._best_ratios, latest.util, latest.mlus)
        return Outcome(routing, latest.util.T, self.bound, self._best_price.T)
