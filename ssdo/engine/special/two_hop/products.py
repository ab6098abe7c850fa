"""The engine for traffic that spreads over most two-hop paths: tolls, and matrix products."""

import math

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.base import Engine, Patience, Stuck
from ssdo.engine.special.two_hop.loading import LEAST_TOLL, Loader, Matrices, Tolls
from ssdo.engine.special.two_hop.settling import count_rows, settled
from ssdo.engine.special.two_hop.toll_steps import Iterate, least_payment, step
from ssdo.errors import TooLargeError
from ssdo.paths.two_hop import TwoHopPaths
from ssdo.runtime.elementary import EXPONENT_LIMIT
from ssdo.runtime.floats import rounded
from ssdo.runtime.memory import require_memory
from ssdo.tasks.outcome import SAFETY, Outcome, Start
from ssdo.tasks.task import Task

FEWEST_NODES = 24  # On fewer, the paths are few enough for the engines that list them.
_WIDEST = 1e12  # With capacities further apart, or infinite, the tolls would leave their range.
# The highest price is kept near the first figure. Higher ones move flow sooner, and are noisier as
# a bound until it has settled. So it grows with the square of the steps: twofold in the second
# figure, and up to the third.
_TOP_PRICE, _DOUBLING, _MOST_PRICE = 0.45, 400, 3.0
# A run from one anchor has this share of all the steps so far, and at most so many.
_RUN_SHARE, _LONGEST_RUN = 0.3, 100
_STEPS = 10  # between two bounds, each of which costs about one
# Tolls are absorbed when they reach the first figure, where their range ends, or with few demands
# the second, since it then costs little.
_MOST_TOLL, _EARLY_TOLL = 2 * EXPONENT_LIMIT, 150
# A path that has fallen far out of use would take thousands of steps to come back, and meanwhile
# spoils the bound. So absorbing gives each at least this multiple of the gap, but no more than the
# second figure, of an even split.
_REVIVAL, _MOST_REVIVAL = 15, 0.03
# Every other bound is from a running mean, in which the latest prices have this weight. It is the
# better one where they swing, and the worse where they drift.
_LATEST = 0.1
# Peaks are levelled off at a ceiling this share of the gap above the bound, once their excess is
# the second share of the room below it. If that falls short, the steps go on for the third.
_AIM, _EXCESS, _RETRY = 0.9, 0.1, 0.15
_SURELY = 1.2  # A pair that fills its direct link this many times over, at the bound, will split.
_BYTES_PER_PAIR = 200
_SECONDS_PER_RATIO = 2e-8  # about what it takes to write the result, which a time limit allows for


class Products(Engine):
    """Of its start it can use only the bound, since few routings have tolls. A round is a step.

    Its best routing may be one that it has as tolls alone, and writes as rows when it finishes.
    """

    name, patience = "matrix products", Patience(200)

    @staticmethod
    def suits(task: Task) -> bool:
        network = task.paths.network
        return (
            task.is_least_mlu
            and isinstance(task.paths, TwoHopPaths)
            and network.n_nodes >= FEWEST_NODES
            and network.capacity.max() / _WIDEST < network.capacity.min()
        )

    def __init__(self, task: Task, start: Start) -> None:
        paths, demand = task.paths, task.matrix
        assert isinstance(paths, TwoHopPaths)
        network, size = paths.network, paths.network.n_nodes
        require_memory(_BYTES_PER_PAIR * size**2, f"a solve on {paths.n_paths:,} paths")
        self._task, self._paths, self._unit = task, paths, demand.max() / network.capacity_unit
        self.matrices = matrices = Matrices(*np.zeros((9, size * size)))
        rounded(demand.ravel(), 1 / demand.max(), matrices.demand)
        matrices.inverse_capacity[network.cells] = network.inverse_capacity
        matrices.capacity[network.cells] = 1 / network.inverse_capacity
        self._loader = Loader(matrices, size)
        self._price, self._mean_price = np.zeros((2, size * size))
        self.now, self._anchor = (Iterate(*np.zeros((3, size * size))) for _ in range(2))
        self._factors: FloatArray | None = None
        self._saved = self._tolls

        found = Outcome.of(start.routing or paths.shortest_routing(), demand)
        self._written = found.with_bound(*task.objective.quick_bound(network, demand))
        self.score = float(found.utilization.max())
        self.bound = max(start.bound, self._written.bound)
        self._level = max(self.bound / self._unit, matrices.demand.sum() / matrices.capacity.sum())
        n_split = np.count_nonzero(matrices.demand > _SURELY * self._level * matrices.capacity)
        require_memory(8 * size * int(n_split), f"a routing that splits about {n_split:,} pairs")
        # Wide links attract more, and a pair whose direct link might hold it starts half on that.
        self.now.hop[network.cells] = np.log(network.inverse_capacity) + LEAST_TOLL
        fits = matrices.demand < 2 * self._level * matrices.capacity
        self.now.direct[:] = self.now.hop + LEAST_TOLL - math.log(size) * fits
        self._price_sum, self._age, self._run, self._next_try = 0.0, 0, 0, 0.0

    @property
    def _tolls(self) -> Tolls:
        return Tolls(self.now.hop, self.now.direct, self._factors)

    def _restart(self) -> None:
        now, matrices = self.now, self.matrices
        if self._price_sum:
            top = min(_TOP_PRICE * (1 + (self.rounds / _DOUBLING) ** 2), _MOST_PRICE)
            now.price[:] *= min(max(top / now.price.max(), 0.5), 1.5)
        else:
            floor = min(self._level, 0.99 * self._loader.route(self._tolls))
            now.price[matrices.load * matrices.inverse_capacity >= floor] = _TOP_PRICE
        self._price_sum = float((now.price * matrices.capacity).sum())
        shift = now.hop[self._paths.network.cells].min() - LEAST_TOLL
        now.hop[:], now.direct[:] = now.hop - shift, now.direct - 2 * shift
        top, steps = now.price.max(), min(_RUN_SHARE * self.rounds, _LONGEST_RUN)
        most = min(_EARLY_TOLL, _MOST_TOLL) if self._loader.are_few else _MOST_TOLL
        if now.hop.max() + (steps + _STEPS) * top > most:
            self.absorb_tolls()
        for anchor, own in zip(self._anchor, now, strict=True):
            anchor[:] = own
        self._age, self._run = 0, _STEPS * max(math.ceil(steps / _STEPS), 1)

    def absorb_tolls(self) -> None:
        """Start the tolls again from the present routing. A run begins with the next step."""
        share = min(_REVIVAL * (1 - self.bound / self.score), _MOST_REVIVAL)
        faintest = max(share, SAFETY) / self._paths.network.n_nodes
        try:
            self._factors, self._age = self._loader.absorb(self._tolls, faintest), self._run
        except TooLargeError as error:
            raise Stuck(f"its tolls have run out of range, and {error}") from None

    def advance(self) -> None:
        with np.errstate(all="ignore"):  # Each MLU and bound is checked.
            if self._age == self._run:
                self._restart()
            for count in range(_STEPS, 0, -1):
                self._take_step(is_scored=count == 1)
                if self._task.progress.expired:
                    return
            self._take_bound()
            ceiling = self.bound * (1 + _AIM * (self._task.factor - 1))
            if self.score <= self.bound * self._task.factor:
                self._write_best(ceiling)
            elif self.rounds >= self._next_try and self._is_worth_writing(ceiling):
                self._write(self._tolls, ceiling)
                self._next_try = (1 + _RETRY) * self.rounds

    def _take_step(self, is_scored: bool) -> None:
        mlu = float(self._loader.route(self._tolls) * self._unit)
        if not 0 < mlu < math.inf:
            raise Stuck("its steps have left the finite numbers")
        if is_scored and mlu < self.score:
            self._save(mlu)
        self._age, self.rounds = self._age + 1, self.rounds + 1
        state = self.matrices, self.now, self._anchor, self._price, self._price_sum, self._level
        self._level = step(*state, 1 / (self._age + 1) if self._age < self._run else 0.0)
        self._mean_price *= 1 - _LATEST
        self._mean_price += self._price

    def _writing_seconds(self) -> float:
        return _SECONDS_PER_RATIO * count_rows(self.matrices) * self._paths.network.n_nodes

    def _save(self, mlu: float) -> None:
        """Keep the tolls, unless there is no time to write them. Later ones split fewer pairs."""
        progress, seconds = self._task.progress, self._writing_seconds()
        if progress.has_time_for(seconds):
            self._saved = Tolls(self.now.hop.copy(), self.now.direct.copy(), self._factors)
            self.score = mlu
            progress.reserve(seconds)

    def _take_bound(self) -> None:
        fabric, demand = self._paths.fabric, self._loader.squares.demand
        is_mean = self.rounds % (2 * _STEPS) == 0 and self.rounds * _LATEST > 5
        price = (self._mean_price if is_mean else self._price).reshape(demand.shape)
        outward, inward = price + fabric.barred_out, np.add(price.T, fabric.barred_in, order="C")
        weights = (price.ravel() * self.matrices.capacity)[self._paths.network.cells]
        bound = float(
            (1 - SAFETY) * least_payment(outward, inward, demand) / weights.sum() * self._unit
        )
        if bound <= self.score and price.min() >= 0:
            self._written = self._written.with_bound(bound, weights / weights.sum())
            self.bound = max(self.bound, bound)

    def _is_worth_writing(self, ceiling: float) -> bool:
        """Say whether there is time, and ample room below `ceiling` for the excess, by price."""
        if not self._task.progress.has_time_for(self._writing_seconds()):
            return False
        room = self._price * (ceiling / self._unit * self.matrices.capacity - self.matrices.load)
        return bool(-np.minimum(room, 0.0).sum() < _EXCESS * np.maximum(room, 0.0).sum())

    def _write(self, tolls: Tolls, ceiling: float) -> None:
        """Write the routing of `tolls`, levelled off at `ceiling`, and keep it if it is better."""
        best, routing = (
            self._written,
            settled(self._paths, self._loader, tolls, ceiling / self._unit),
        )
        found = Outcome.of(routing, self._task.matrix)
        if (mlu := float(found.utilization.max())) < best.utilization.max():
            self._written, self.score = (
                found.with_bound(best.bound, best.prices),
                min(self.score, mlu),
            )

    def _write_best(self, ceiling: float) -> None:
        if self.score < self._written.utilization.max():
            self._write(self._saved, ceiling)
            self.score = float(self._written.utilization.max())

    def finish(self) -> Outcome:
        if not self._task.progress.is_too_late:
            with np.errstate(all="ignore"):
                self._write_best(self.score)
        self._task.progress.reserve(0.0)
        return self._written
