"""How hard an instance is: whether its traffic can tell one method from another."""

import contextlib
from functools import cached_property
from typing import NamedTuple

import numpy as np

import ssdo
from baselines.floors import FixedRouting
from baselines.method import Setting, Unavailable
from experiments.instances.loading import Instance
from ssdo import Routing, TooLargeError
from ssdo.planning.bottleneck import fewest_prices
from ssdo.tasks.progress import quiet

FIXED = "fixed-routing"  # the method whose rows say what `fixed_ratio` would
_GAP, _SECONDS = 1e-3, 20.0  # of the solve that stands for the optimum


class Hardness(NamedTuple):
    """Its fields are columns. They are of the MLU on the intact network, in any scenario."""

    fixed_ratio: float | None = None  # the best fixed routing's MLU, over the optimum
    deciding_links: int | None = None  # whose capacities alone prove the optimum, within the gap


class Gauge:
    """Measures an instance's snapshots, each once, between the methods' timed calls."""

    def __init__(self, instance: Instance, memory: float | None, with_fixed: bool) -> None:
        self._instance, self._memory, self._with_fixed = instance, memory, with_fixed
        self._known: dict[int, Hardness] = {}

    @quiet()
    def of(self, snapshot: int) -> Hardness:
        if snapshot not in self._known:
            self._known[snapshot] = Hardness()
            with contextlib.suppress(TooLargeError):
                self._known[snapshot] = self._measure(snapshot)
        return self._known[snapshot]

    def _measure(self, snapshot: int) -> Hardness:
        paths, traffic = self._instance.paths, self._instance.traffic
        demand = ssdo.split_unroutable(paths, traffic.test[snapshot - traffic.first])[0]
        best = ssdo.solve(paths, demand, gap=_GAP, time_limit=_SECONDS)
        if not best.mlu:
            return Hardness()
        # The best MLU found is no lower than the optimum, so the loss is never overstated.
        ratio = float(f"{max(self._fixed.mlu(demand) / best.mlu, 1):.6g}") if self._fixed else None
        if best.status != "proven":
            return Hardness(ratio)
        prices, _ = fewest_prices(paths, demand, best.link_prices, _GAP)
        return Hardness(ratio, int(np.count_nonzero(prices)))

    @cached_property
    def _fixed(self) -> Routing | None:
        paths, training = self._instance.paths, self._instance.traffic.training
        with contextlib.suppress(Unavailable, TooLargeError):
            if self._with_fixed:
                method = FixedRouting()
                method.prepare(Setting(paths, training, memory_limit=self._memory))
                return method.routing
        return None
