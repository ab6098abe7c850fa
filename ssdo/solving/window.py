"""One routing for a window of matrices, to carry traffic that has yet to arrive."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.model.demand_list import shares_of
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.weights import Switch
from ssdo.problems.base import Objective
from ssdo.problems.catalogue import DEFAULT, objective_named
from ssdo.problems.window import checked_window, over_window
from ssdo.solution import Solution, WindowSolution
from ssdo.solving.options import DEFAULT_SLACK, Options
from ssdo.solving.solver import check_options, solve, start_of
from ssdo.solving.stages import Stages
from ssdo.tasks.outcome import Start, factor_of
from ssdo.tasks.progress import Progress, quiet
from ssdo.tasks.task import Task

# The share of the gap to which each matrix's own optimum is found. The window has the rest.
_OWN_SHARE = 0.1
_ROUGH_GAP = 0.01  # The mean matrix only gives a start.
_LEAST_GAP = 1e-9  # The steps cannot tell a finer one from rounding.


class _Known(NamedTuple):
    """What the next window can use of one matrix. A solve to `gap` would tell no more."""

    bound: float  # on its optimum
    doubt: float  # the factor by which the optimum may be worse
    gap: float
    own_prices: FloatArray


def solve_window(
    paths: PathSet,
    matrices: Iterable[ArrayLike],
    gap: float = 1e-3,
    time_limit: float | None = None,
    init: WindowSolution | Solution | Routing | None = None,
    *,
    objective: str = DEFAULT.name,
    prefer: str | None = None,
    weight: str | ArrayLike | None = None,
    slack: float = DEFAULT_SLACK,
    group_size: int | None = None,
    max_paths: int | None = None,
) -> WindowSolution:
    """Return the routing that minimises the mean over `matrices` of MLU ÷ that matrix's optimum.

    It runs until that mean is proven within `gap` of the least, or for `time_limit` seconds. With
    the last window's solution as `init`, it starts from that routing, and keeps the optimum and the
    prices of every matrix that the two windows share. A pair with no traffic in the window keeps
    its split in `init`, or else takes its shortest path. A matrix of zeros is left out of the mean.

    The other arguments are as for `solve`, and a window takes one of throughput, a preference or a
    switch's limits. A preference's `slack` is on the mean, and its cost is that of the mean matrix.
    Under a switch, `lower_bound` may rest on what single demands force. Raises as `solve` does.

    >>> import numpy as np, ssdo
    >>> paths = ssdo.two_hop_paths(ssdo.Network.from_matrix(np.ones((3, 3))))
    >>> window = [[[0, 1, 0], [0, 0, 0], [0, 0, 0]], [[0, 1, 1], [0, 0, 0], [0, 0, 0]]]
    >>> found = ssdo.solve_window(paths, window)
    >>> round(found.objective, 2), found.status, round(found.routing.mlu(window[0]), 2)
    (1.0, 'proven', 0.5)
    """
    check_options(paths, "ssdo-plus", gap, time_limit)
    wanted = objective_named(objective)
    options = Options(prefer, weight, slack, None, Switch(group_size, max_paths))
    options.require_served(wanted)
    if wanted.may_drop + bool(prefer) + bool(options.switch) > 1:
        raise InputError("a window takes one of throughput, a preference and a switch's limits")
    progress, routing = Progress(time_limit, wanted, "mean"), start_of(init, paths)
    stack = checked_window(matrices, paths, wanted.may_drop)
    last = init if isinstance(init, WindowSolution) and _is_alike(init, paths, wanted) else None
    keys = [hashlib.sha256(matrix).digest() for matrix in stack]
    memory: dict[bytes, _Known] = dict(last.memory[0]) if last else {}
    for key, matrix in zip(keys, stack, strict=True):
        if key not in memory or memory[key].gap > gap * _OWN_SHARE:
            memory[key] = _optimum(paths, matrix, wanted, gap * _OWN_SHARE, progress)
    known = [memory[key] for key in keys]
    optima, doubts = np.array([each[:2] for each in known]).reshape(-1, 2).T
    prices, mlus = np.zeros((len(stack), paths.network.n_links)), np.zeros(len(stack))
    if last and (places := np.array([last.memory[1].get(key, -1) for key in keys], int)).size:
        prices[places >= 0] = last.link_prices[places[places >= 0]]
    loaded, doubt, demand = (
        np.flatnonzero(optima),
        float(doubts.max(initial=1.0)),
        stack.sum(axis=0),
    )
    start = Start(routing)
    if len(loaded):
        is_single = len(set(compress(keys, optima))) < 2
        if not wanted.may_drop and prefer != "steady" and (routing is None or is_single):
            mean = np.tensordot(1 / optima[loaded], stack[loaded], 1)
            rough = gap / 2 if is_single else max(gap, _ROUGH_GAP)
            with quiet():
                routing = solve(
                    paths, mean, gap=rough, time_limit=progress.left, init=routing
                ).routing
        wanted, demand = over_window(wanted, stack[loaded], optima[loaded])
        admitted = None if last is None or last.shares is None else last.shares * demand
        start = Start(routing, prices[loaded], 1.0, admitted)
    own_gap = gap if prefer else max((1 + gap) / doubt - 1, gap / 2, _LEAST_GAP)
    task = Task(paths, demand, wanted, factor_of(own_gap), progress)
    whole = Stages(task, options, own_gap).solve(start)
    score, bound = (whole.score, whole.upper_bound or whole.lower_bound) if len(loaded) else (1, 1)
    if len(loaded):
        scales = 1.0 if wanted.may_drop else optima[loaded]
        mlus[loaded], prices[loaded] = whole.utilization.max(axis=1) * scales, whole.link_prices
    # The bound is of the mean over `optima`, and the true optima may be worse by the doubt.
    lower, upper = wanted.bracket(
        score, min(bound * doubt, 1) if wanted.may_drop else max(bound / doubt, 1)
    )
    if whole.status == "proven" and not prefer and upper > lower * (1 + gap):
        reason = "the matrices' optima are not known finely enough" * (not progress.expired)
        whole = replace(whole, status="stalled" if reason else "time-limit", reason=reason)
    return WindowSolution(
        whole.routing,
        float(score),
        float(lower),
        whole.status,
        progress.seconds,
        mlus,
        optima,
        prices,
        np.array([each.own_prices for each in known]).reshape(prices.shape),
        replace(whole, requested_gap=float(gap)),
        float(upper) if wanted.maximises else None,
        None if whole.admitted is None else shares_of(whole.admitted, demand),
        whole.reason,
        (dict(zip(keys, known, strict=True)), dict(zip(keys, range(len(keys)), strict=True))),
    )


def _is_alike(last: WindowSolution, paths: PathSet, objective: Objective) -> bool:
    is_same = np.array_equal(last.paths.network.capacity, paths.network.capacity)
    is_same = is_same and paths.same_as(last.whole.routes or last.paths)
    return is_same and last.whole.objective == objective.name and last.memory is not None


def _optimum(
    paths: PathSet, matrix: FloatArray, objective: Objective, gap: float, progress: Progress
) -> _Known:
    with quiet():
        own = solve(paths, matrix, gap=gap, time_limit=progress.left, objective=objective.name)
    reached = own.gap if own.status == "time-limit" else min(own.gap, gap)
    return _Known(own.upper_bound or own.lower_bound, 1 + own.gap, reached, own.link_prices)
