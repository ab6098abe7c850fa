"""The most traffic on listed paths."""

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.admission.base import AdmissionEngine
from ssdo.engine.admission.quotes import Quote
from ssdo.engine.market.allocation import Allocation, AlongPaths, along_indexed_paths
from ssdo.model.demand_list import Demand, as_matrix
from ssdo.paths.base import Routing
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.problems.throughput import Throughput
from ssdo.runtime.memory import require_memory
from ssdo.tasks.outcome import Start
from ssdo.tasks.task import Task

_BYTES_PER_PATH, _BYTES_PER_HOP, _BYTES_PER_PAIR = 56, 12, 96  # with the index of the links


class ListedAdmission(AdmissionEngine):
    """The allocation has every path of every pair."""

    name = "admission"

    @staticmethod
    def suits(task: Task) -> bool:
        return type(task.objective) is Throughput and isinstance(task.paths, ExplicitPaths)

    def __init__(self, task: Task, start: Start) -> None:
        self._paths = paths = task.paths.explicit()
        need = _BYTES_PER_PATH * paths.n_paths + _BYTES_PER_HOP * len(paths.hops)
        require_memory(
            need + _BYTES_PER_PAIR * paths.counts.size, f"a solve on {paths.n_paths:,} paths"
        )
        self._along = along_indexed_paths(paths.link_index, paths.n_paths)
        volumes, routed = np.ascontiguousarray(task.matrix).ravel(), None
        if start.routing:
            sent = volumes if start.admitted is None else as_matrix(start.admitted).ravel()
            routed = sent, start.routing.ratios
        self._begin(task, start, paths.arrays, volumes, routed)

    def along(self, allocation: Allocation) -> AlongPaths:
        return self._along

    def price(self, prices: FloatArray, is_trial: bool = False) -> Quote:
        quote = self.market.quote(self.allocation, self._along, prices)
        self.offer(quote.bound, quote.prices)
        return quote

    def result(self, own: Allocation) -> tuple[Routing, Demand]:
        sent, ratios = own.splits()
        return ExplicitRouting(self._paths, ratios), sent.reshape(self._paths.counts.shape)
