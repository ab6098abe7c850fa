"""SSDO+ on a window of past matrices."""

from typing import Any

import ssdo
from baselines.method import Forecaster, Result
from ssdo import PathSet
from ssdo.arrays import FloatArray
from ssdo.warmup import index_paths, warm_up_window, warm_up_wishes


class SsdoWindow(Forecaster):
    """`ssdo.solve_window` on the last `window` matrices, started from its last decision."""

    follows = True

    def __init__(
        self,
        window: int,
        gap: float = 1e-3,
        time_limit: float | None = None,
        group_size: int | None = None,
        max_paths: int | None = None,
    ) -> None:
        super().__init__(window)
        self.gap, self.time_limit = gap, time_limit
        self.switch: dict[str, Any] = {"group_size": group_size, "max_paths": max_paths}
        self._last: ssdo.WindowSolution | None = None

    def adapt(self, paths: PathSet) -> None:
        warm_up_window(paths)
        warm_up_wishes(paths.explicit(), None, any(self.switch.values()))
        index_paths(paths)
        self._last = None

    def forecast(self, paths: PathSet, past: FloatArray) -> Result:
        self._last = ssdo.solve_window(
            paths, past, self.gap, self.time_limit, self._last, **self.switch
        )
        return self._last.routing
