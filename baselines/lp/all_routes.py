"""The optimum over every route, by the edge LP or by mixing shortest-path trees."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np

from baselines.lp.backends import choice, gurobi, highs
from baselines.lp.backends.options import Options
from baselines.lp.base import LpMethod
from baselines.lp.forms.edges import build_edge_model, edge_count
from baselines.lp.forms.trees import mix_trees
from baselines.method import Answer, Setting, Unavailable
from ssdo import AllPaths, InputError, Network, PathSet, all_paths
from ssdo.arrays import FloatArray
from ssdo.engine.special.flows.adoption import routing_of_flows
from ssdo.runtime.memory import require_memory

_BYTES_PER_VARIABLE = 500  # below what HiGHS takes, so that only what plainly cannot fit is refused


class _EveryRouteLp(LpMethod):
    _time_limit: float | None = None
    _memory_limit: float | None = None

    def prepare(self, setting: Setting) -> None:
        _every_route(setting.paths)
        self.route(all_paths(Network.from_matrix(np.ones((3, 3)))), np.eye(3, k=1))
        self._time_limit, self._memory_limit = setting.time_limit, setting.memory_limit

    def _route(self, paths: PathSet, demand: FloatArray) -> Answer:
        routes = _every_route(paths)
        if not (demand.any() and np.isfinite(routes.network.capacity).any()):
            return Answer(routes.shortest_routing(), 0.0)
        return self._solve(routes, demand)

    @abstractmethod
    def _solve(self, routes: AllPaths, demand: FloatArray) -> Answer:
        """Route some demand, on a network with some link of finite capacity."""


class EdgeLp(_EveryRouteLp):
    """With `trees`, "hops" or "capacity", HiGHS begins with all traffic on such shortest paths."""

    def __init__(self, lp: Mapping[str, Any] | None = None, trees: str | None = None) -> None:
        self.options, self.trees = Options(**(lp or {})), trees
        if trees not in (None, "hops", "capacity"):
            raise InputError(f"the edge LP's trees are {trees!r}; choose hops, capacity or null")
        if trees and (self.options.backend, self.options.algorithm) != ("highs", "simplex"):
            raise InputError("the edge LP's trees need lp.backend=highs and lp.algorithm=simplex")

    def close(self) -> None:
        gurobi.release()

    def _solve(self, routes: AllPaths, demand: FloatArray) -> Answer:
        count = edge_count(routes, demand)
        what = f"an LP with {count:,} variables"
        require_memory(_BYTES_PER_VARIABLE * count, what, self._memory_limit)
        model = build_edge_model(routes, demand)
        if self.trees:
            start = model.tree_basis(self.trees)
            solved = highs.solve(model.program, self.options, self._time_limit, start)
        else:
            solved = choice.solve(model.program, self.options, self._time_limit)
        return Answer(
            routing_of_flows(routes, demand, model.flows(solved.values)),
            solved.seconds,
            backend=solved.backend,
            notice=solved.notice,
            link_prices=model.link_prices(solved.row_prices),
        )


class TreeLp(_EveryRouteLp):
    """The sources form `groups`, or with None one each. Fewer make more rounds, and smaller LPs."""

    def __init__(self, groups: int | None = 2, gap: float = 1e-4) -> None:
        if groups is not None and not (type(groups) is int and groups > 0):
            raise InputError(f"the tree LP's groups is {groups!r}; give one or more, or null")
        if not (isinstance(gap, float) and 0 < gap < 1):
            raise InputError(f"the tree LP's gap is {gap!r}; give a number between 0 and 1")
        self.groups, self.gap = groups, gap

    def _solve(self, routes: AllPaths, demand: FloatArray) -> Answer:
        groups = self.groups or routes.network.n_nodes
        routing, prices, seconds = mix_trees(routes, demand, groups, self.gap, self._time_limit)
        return Answer(routing, seconds, backend="highs", link_prices=prices)


def _every_route(paths: PathSet) -> AllPaths:
    if not isinstance(paths, AllPaths) or paths.slack < paths.network.n_nodes:
        raise Unavailable("this LP may take any route, and so needs paths=all")
    return paths
