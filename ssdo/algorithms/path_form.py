"""The workspace for explicit paths."""

from functools import cached_property

import numpy as np

from ssdo.algorithms.workspace import Appraisal, Listing, Workspace
from ssdo.arrays import FloatArray, IntArray
from ssdo.kernels import folding, layout, path_bbsm, path_descent, path_state
from ssdo.kernels.links import link_state
from ssdo.limits import require_memory
from ssdo.paths.bundles import Bundles
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.routing import Routing
from ssdo.threads import spans, thread_map

_HOPS_PER_BATCH = 1_000_000
_SHARED_HOPS_PER_THREAD = 2_000_000


class PathWorkspace(Workspace):
    """With `bundled`, pairs that face the same choice are stepped as one."""

    def __init__(
        self, paths: ExplicitPaths, demand: FloatArray, start: Routing | None, bundled: bool
    ) -> None:
        require_memory(24 * paths.n_paths + 64 * demand.size, f"a solve on {paths.n_paths:,} paths")
        super().__init__(paths.network, demand)
        self.paths = paths
        self._ratios = paths.shortest_routing().ratios if start is None else start.ratios.copy()
        if self.network.has_infinite_links:
            self._route_free_pairs()
        self._bundles = paths.bundles if bundled else Bundles(paths.arrays, paths.link_index)
        self.arrays, self._index, bundle_of, shared = self._bundles
        self.demand, ratios = self.pair_demand, self._ratios
        if bundle_of is not None:
            self.demand, ratios = folding.fold(
                paths.arrays, self.arrays, bundle_of, self.pair_demand, self._ratios
            )
        load = layout.link_load(self.arrays, ratios, self.demand, self.network.n_links)
        if shared is not None:
            load += self._shared_load(shared)
        load *= self.network.slope
        self.links = link_state(load, self.network.slope)
        count = len(self.demand)
        self.flows = path_state.Flows(
            self.demand,
            ratios,
            np.zeros(count, np.int32),
            np.empty(count, np.uint32),
            np.empty(len(ratios)),
            np.array([1, 0, 0]),
        )
        self.batch = max(1, _HOPS_PER_BATCH * count // max(1, len(self.arrays.hops)))
        self._scratch = np.empty(paths.max_count)
        self._toll = np.zeros(self.network.n_links)
        self._marked = np.zeros(count + -count % 8, np.bool_)
        self._pairs, self._regrets = np.empty(count, np.uint32), np.empty(count)

    def _route_free_pairs(self) -> None:
        """Put each pair that has a path of infinite capacity on it, and out of the problem."""
        free = np.flatnonzero(~self.paths.crossing(np.isfinite(self.network.capacity)))
        pairs, first = np.unique(self.paths.pair_of[free], return_index=True)
        self._ratios[np.isin(self.paths.pair_of, pairs)] = 0.0
        self._ratios[free[first]] = 1.0
        self.pair_demand[pairs] = 0.0

    def _shared_load(self, shared: folding.SharedLinks) -> FloatArray:
        def load_of(span: tuple[int, int]) -> FloatArray:
            load = np.zeros(self.network.n_links)
            folding.add_shared_load(shared, self.pair_demand, span[0], span[1], load)
            return load

        pieces = spans(len(self.pair_demand), len(shared.links) // _SHARED_HOPS_PER_THREAD)
        return np.sum(thread_map(load_of, pieces), axis=0)

    @cached_property
    def _market(self) -> path_descent.Market:
        n_links, longest = self.network.n_links, self.network.n_nodes
        return path_descent.Market(
            np.empty(n_links),
            np.zeros(n_links, np.int8),
            np.empty(longest, np.uint32),
            np.empty(longest, np.uint32),
            self._scratch,
        )

    @cached_property
    def _tally(self) -> IntArray:
        return np.zeros(len(self.demand), np.int32)

    def link_numbers(self, links: IntArray) -> IntArray:
        return links

    def own_numbers(self, links: IntArray) -> IntArray:
        return links.astype(np.uint32)

    def pairs_on(self, hot: IntArray) -> tuple[IntArray, IntArray]:
        return path_bbsm.pairs_on(self._index, self.demand, hot, self._tally)

    def balance(self, queue: IntArray) -> None:
        path_bbsm.balance(self.arrays, self.flows, self.links, queue, self._scratch)

    def appraise(self, hot: IntArray, weights: FloatArray) -> Appraisal:
        excess, count = path_descent.appraise(
            self.arrays,
            self._index,
            self.flows,
            self.links,
            hot,
            weights,
            self._toll,
            self._marked,
            self._pairs,
            self._regrets,
        )
        return Appraisal(excess, self._pairs[:count], self._regrets[:count])

    def reprice(self, queue: IntArray, beta: float, top: float) -> None:
        path_descent.reprice(self.arrays, self.links, self._market.price, queue, beta, top)

    def descend(
        self, queue: IntArray, beta: float, top: float, boost: float, least: float
    ) -> float:
        return path_descent.descend(
            self.arrays, self.flows, self.links, self._market, queue, beta, top, boost, least
        )

    def listing(self) -> Listing:
        return Listing(self.arrays, self.flows.ratios)

    def checkpoint(self) -> None:
        cursor = self.flows.cursor
        cursor[:] = cursor[0] + 1, 0, 0

    def finish(self) -> Routing:
        if self.rival is None:
            path_state.roll_back(self.arrays, self.flows)
        else:
            self.flows.ratios[:] = self.rival
        if (bundle_of := self._bundles.bundle_of) is not None:
            folding.unfold(
                self.paths.arrays,
                self.arrays,
                bundle_of,
                self.pair_demand,
                self.flows.ratios,
                self._ratios,
            )
        return ExplicitRouting(self.paths, self._ratios)
