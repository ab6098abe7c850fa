"""One routing for a window of matrices, to carry traffic that has yet to arrive."""

import hashlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import FloatArray
from ssdo.engine.driver import drive
from ssdo.engine.window.primal_dual import WindowPrimalDual
from ssdo.errors import InputError, UnlistedError
from ssdo.installing import fitting
from ssdo.model.matrices import is_plain
from ssdo.model.network import Node
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, Routing, checked_demand
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.weights import Switch, split_weights
from ssdo.problems.base import relative_gap
from ssdo.problems.mlu import Mlu
from ssdo.runtime.memory import require_memory
from ssdo.solution import Solution, Status, status_of
from ssdo.solving.solver import check_options, solve, start_of
from ssdo.solving.stages import FIRST_SHARE
from ssdo.tasks.outcome import Start, factor_of
from ssdo.tasks.progress import Progress, quiet
from ssdo.tasks.task import Task

# The share of the gap to which each matrix's own optimum is found. The window has the rest.
_OWN_SHARE = 0.1
_ROUGH_GAP = 0.01  # The mean matrix only gives a start.
_LEAST_GAP = 1e-9  # The steps cannot tell a finer one from rounding.
_BYTES_PER_DEMAND, _BYTES_PER_CELL, _BYTES_PER_PATH = 24, 48, 56
_SINGLE = "matrices is a single matrix; put it in a list, or call ssdo.solve"


class _Optimum(NamedTuple):
    """A matrix's optimum lies from `low` to `high`. A solve to `gap` would tell no more."""

    low: float
    high: float
    gap: float


class _Memory(NamedTuple):
    """What the next window can use again, by each matrix's checksum."""

    optima: Mapping[bytes, _Optimum]
    places: Mapping[bytes, int]


@dataclass(frozen=True, eq=False)
class WindowSolution:
    """One routing for all the matrices of a window, and a proof of how good it is on them.

    `objective` is the mean of `mlus / optima` over the matrices that load any link, or one if none
    does. `optima` are proven lower bounds on the matrices' own optima, so that the true mean is no
    higher. No routing on the same paths has a mean below `lower_bound`, which is one or what
    `link_prices`, a row for each matrix, prove. `status` and `reason` are as for a Solution.
    """

    routing: Routing = field(repr=False)
    objective: float
    lower_bound: float
    status: Status
    seconds: float
    mlus: FloatArray = field(repr=False)
    optima: FloatArray = field(repr=False)
    link_prices: FloatArray = field(repr=False)
    _memory: _Memory = field(repr=False)
    reason: str = field(default="", repr=False)

    @property
    def gap(self) -> float:
        """How far above the least mean `objective` can be at most."""
        return relative_gap(self.objective, self.lower_bound)

    @property
    def paths(self) -> PathSet:
        return self.routing.paths

    def splits(self, source: Node, target: Node) -> dict[tuple[Node, ...], float]:
        """Return the ratio of each path that the pair uses, keyed by the path's nodes."""
        return self.routing.splits(source, target)

    def weights(self, source: Node, target: Node) -> dict[tuple[Node, ...], int]:
        """Return the `splits` as whole weights in lowest terms. This needs a `group_size`."""
        return split_weights(self.splits(source, target))


def solve_window(
    paths: PathSet,
    matrices: Iterable[ArrayLike],
    gap: float = 1e-3,
    time_limit: float | None = None,
    init: WindowSolution | Solution | Routing | None = None,
    *,
    group_size: int | None = None,
    max_paths: int | None = None,
) -> WindowSolution:
    """Return the routing that minimises the mean over `matrices` of MLU ÷ that matrix's optimum.

    It runs until that mean is proven within `gap` of the least, or for `time_limit` seconds. With
    the last window's solution as `init`, it starts from that routing, and keeps the optimum and the
    prices of every matrix that the two windows share. A pair with no traffic in the window keeps
    its split in `init`, or else takes its shortest path. A matrix of zeros is left out of the mean.

    `group_size` and `max_paths` are as for `solve`. `lower_bound` then holds for the routings that
    fit them, and may rest on what single demands force.

    Raises as `solve` does, and InputError for `all_paths`: the paths must be listed.

    >>> import numpy as np, ssdo
    >>> paths = ssdo.two_hop_paths(ssdo.Network.from_matrix(np.ones((3, 3))))
    >>> window = [[[0, 1, 0], [0, 0, 0], [0, 0, 0]], [[0, 1, 1], [0, 0, 0], [0, 0, 0]]]
    >>> found = ssdo.solve_window(paths, window)
    >>> round(found.objective, 2), found.status, round(found.routing.mlu(window[0]), 2)
    (1.0, 'proven', 0.5)
    """
    check_options(paths, "ssdo-plus", gap, time_limit)
    if isinstance(paths, AllPaths):
        raise UnlistedError(
            "a window is routed over listed paths, and all routes list none; give the k shortest, "
            "the two-hop paths or your own"
        )
    switch = Switch(group_size, max_paths)
    if switch:
        began = Progress(time_limit, label="mean")
        stack, left = _checked_window(matrices, paths), began.left
        relaxed = solve_window(paths, stack, gap, left and left * FIRST_SHARE, init)
        return _fitted(relaxed, stack, switch, gap, began)
    progress, network = Progress(time_limit, label="mean"), paths.network
    last = init if isinstance(init, WindowSolution) else None
    start = start_of(init.routing if isinstance(init, WindowSolution) else init, paths)
    if last and not np.array_equal(last.paths.network.capacity, network.capacity):
        last = None
    stack = _checked_window(matrices, paths)
    keys = [hashlib.sha256(matrix).digest() for matrix in stack]
    optima = _optima(paths, dict(zip(keys, stack, strict=True)), gap * _OWN_SHARE, progress, last)
    low, high, _ = np.array([optima[key] for key in keys]).reshape(-1, 3).T
    loaded = np.flatnonzero(high)

    mlus, prices = np.zeros(len(stack)), np.zeros((len(stack), network.n_links))
    if last:
        places = np.array([last._memory.places.get(key, -1) for key in keys], np.int64)
        prices[places >= 0] = last.link_prices[places[places >= 0]]
    is_single = len({keys[at] for at in loaded}) < 2
    if start is None or is_single:
        mean = np.tensordot(1 / np.where(high > 0, high, 1.0), stack, 1)
        rough = gap / 2 if is_single else max(gap, _ROUGH_GAP)
        with quiet():
            start = solve(paths, mean, gap=rough, time_limit=progress.left, init=start).routing
    objective, bound, reason = 1.0, 1.0, ""
    if len(loaded):
        with np.errstate(divide="ignore"):
            slack = high[loaded] / low[loaded]
        factor = factor_of(max((1 + gap) / slack.max() - 1, gap / 2, _LEAST_GAP))
        scaled = stack[loaded]
        scaled /= high[loaded, None, None]
        task = Task(paths, scaled, Mlu(), factor, progress)
        found, reason = drive(task, Start(start, prices[loaded], 1.0), [WindowPrimalDual])
        start, relative = found.routing, found.utilization.max(axis=1)
        mlus[loaded], prices[loaded] = relative * high[loaded], found.prices
        objective = max(float(np.mean(relative * slack)), 1.0)
        bound = min(found.bound, objective)
    status = status_of(relative_gap(objective, bound) <= gap, progress.expired)
    reason = (reason or "the matrices' optima are not known finely enough") * (status == "stalled")
    progress.log_end(status, objective, bound, reason)
    memory = _Memory(optima, {key: place for place, key in enumerate(keys)})
    return WindowSolution(
        start, objective, bound, status, progress.seconds, mlus, low, prices, memory, reason
    )


def _fitted(
    relaxed: WindowSolution, stack: FloatArray, switch: Switch, gap: float, progress: Progress
) -> WindowSolution:
    """Search from the `relaxed` routing for one that `switch` holds."""
    paths, loaded, objective = relaxed.paths, np.flatnonzero(relaxed.optima), 1.0
    routing, bound = fitting.rounded(relaxed.routing, switch), relaxed.lower_bound
    if len(loaded):
        known, forced = relaxed._memory.optima, 0.0
        for matrix in stack[loaded]:
            high = known[hashlib.sha256(matrix).digest()].high
            forced += fitting.forced_bound(paths, matrix / high, switch, 1.0).bound / len(loaded)
        bound, listed = max(bound, forced), paths.explicit()
        scaled = stack[loaded] / relaxed.optima[loaded, None, None]
        task = Task(listed, scaled, Mlu(), factor_of(gap), progress)
        start = ExplicitRouting(listed, relaxed.routing.ratios), relaxed.objective
        found = fitting.least_mlu(task, switch, [start], bound, bound * task.factor)
        routing = paths.routing(found.ratios)
        objective = max(float(np.mean([routing.mlu(matrix) for matrix in scaled])), 1.0)
    mlus = np.array([routing.mlu(matrix) for matrix in stack])
    ran_out, bound = relaxed.status == "time-limit" or progress.expired, min(bound, objective)
    status = status_of(relative_gap(objective, bound) <= gap, ran_out)
    reason = fitting.NO_BETTER * (status == "stalled")
    progress.log_end(status, objective, bound, reason)
    facts: dict[str, Any] = {
        "status": status,
        "reason": reason,
        "seconds": progress.seconds,
        "mlus": mlus,
    }
    return replace(relaxed, routing=routing, objective=objective, lower_bound=bound, **facts)


def _optima(
    paths: PathSet,
    matrices: Mapping[bytes, FloatArray],
    gap: float,
    progress: Progress,
    last: WindowSolution | None,
) -> dict[bytes, _Optimum]:
    """Return each matrix's optimum, solving only for those that `last` does not know so well."""
    known, optima = last._memory.optima if last else {}, {}
    for key, matrix in matrices.items():
        optimum = known.get(key)
        if optimum is None or optimum.gap > gap:
            with quiet():
                own = solve(paths, matrix, gap=gap, time_limit=progress.left)
            reached = own.gap if own.status == "time-limit" else min(own.gap, gap)
            optimum = _Optimum(own.lower_bound, own.mlu, reached)
        optima[key] = optimum
    return optima


def _checked_window(matrices: Iterable[ArrayLike], paths: PathSet) -> FloatArray:
    """Return a copy of `matrices` as one array, or raise with the place of the first bad one."""
    network, size = paths.network, paths.network.n_nodes
    if isinstance(matrices, str | bytes | Mapping) or not np.iterable(matrices):
        raise InputError(f"matrices is a {type(matrices).__name__}; give a list of demand matrices")
    if len(getattr(matrices, "shape", ())) == 2:
        raise InputError(_SINGLE)
    given = list(matrices)
    cost = len(given) * (_BYTES_PER_DEMAND * size**2 + _BYTES_PER_CELL * network.n_links)
    require_memory(cost + _BYTES_PER_PATH * paths.n_paths, f"a window of {len(given):,} matrices")
    try:  # All at once is far quicker than one by one.
        stack = np.array(given if all(map(is_plain, given)) else [])
    except ValueError:
        stack = np.empty(0)
    if stack.shape == (size, size):
        raise InputError(_SINGLE)
    if stack.shape[1:] == (size, size) and stack.dtype.kind in "iuf":
        stack = stack.astype(np.float64, order="C", copy=False)
        rows = stack.reshape(len(stack), -1)
        rows[:, :: size + 1] = 0.0
        if rows.min() >= 0 and rows.max() < math.inf and not rows[:, paths.pathless].any():
            return stack
    stack = np.empty((len(given), size, size))
    for place, matrix in enumerate(given):
        try:
            stack[place] = checked_demand(matrix, paths)
        except InputError as error:
            raise type(error)(f"matrix {place} of the window: {error}") from None
    return stack
