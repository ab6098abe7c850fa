"""The workspace of the paper's SSDO on explicit paths."""

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.paper import explicit_pricing
from ssdo.paper.free_paths import take_free_paths
from ssdo.paper.links import link_state
from ssdo.paper.workspace import Regrets, Workspace
from ssdo.paths import explicit_layout
from ssdo.paths.base import Routing
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.runtime.memory import require_memory

_HOPS_PER_BATCH = 1_000_000  # A time limit and Ctrl-C wait for one batch, some milliseconds.


class ExplicitWorkspace(Workspace):
    """One ratio for every path."""

    def __init__(self, paths: ExplicitPaths, demand: FloatArray, start: Routing | None) -> None:
        require_memory(24 * paths.n_paths + 64 * demand.size, f"a solve on {paths.n_paths:,} paths")
        super().__init__(paths.network, demand)
        self.paths, self.arrays, self.link_index = paths, paths.arrays, paths.link_index
        self._ratios = paths.shortest_routing().ratios if start is None else start.ratios.copy()
        if self.network.has_infinite_links:
            self.pair_demand[take_free_paths(paths, self._ratios)] = 0.0
        self.demand, n_links = self.pair_demand, self.network.n_links
        load = explicit_layout.link_load(self.arrays, self._ratios, self.demand, n_links)
        load *= self.network.inverse_capacity
        self.links = link_state(load, self.network.inverse_capacity)
        self.flows = explicit_pricing.Splits(self.demand, self._ratios)
        count = len(self.demand)
        self.batch = max(1, _HOPS_PER_BATCH * count // max(1, len(self.arrays.hops)))
        self._unit_price = np.zeros(n_links)
        self._marked = np.zeros(count + -count % 8, np.bool_)
        self._pairs, self._regrets = np.empty(count, np.uint32), np.empty(count)

    def link_numbers(self, links: IntArray) -> IntArray:
        return links

    def own_numbers(self, links: IntArray) -> IntArray:
        return links.astype(np.uint32)

    def regrets(self, hot: IntArray, weights: FloatArray) -> Regrets:
        total, count = explicit_pricing.find_regrets(
            self.arrays,
            self.link_index,
            self.flows,
            self.links,
            hot,
            weights,
            self._unit_price,
            self._marked,
            self._pairs,
            self._regrets,
        )
        return Regrets(total, self._pairs[:count], self._regrets[:count])

    def finish(self) -> Routing:
        return ExplicitRouting(self.paths, self._ratios)
