"""After a solve on candidate paths, find out whether other routes would do noticeably better."""

import time
from collections.abc import Callable, Mapping

import numpy as np

import ssdo
from ssdo.arrays import FloatArray
from ssdo.objectives.mlu import tightest_cut
from ssdo.warmup import warm_up_cold_start

_NOTICEABLE = 1.01  # the ratio of two MLUs
_GAP = 1e-3
_LARGEST = 25_000_000  # With more nodes × links, a solve would hardly begin in the time.
_MOST_SNAPSHOTS, _MOST_SECONDS = 20, 2.0


def advice(
    paths: ssdo.PathSet,
    demand_at: Callable[[int], FloatArray],
    results: Mapping[int, tuple[float, float]],
) -> str:
    """Return what to tell the user, if anything. `results` has each snapshot's MLU and bound.

    A gain is claimed only for a routing that has been found, and is below the paths' lower bound.
    """
    network, routes, times = paths.network, ssdo.all_paths(paths.network), list(results)
    spread = np.linspace(0, len(times) - 1, min(len(times), _MOST_SNAPSHOTS - 1), dtype=int)
    sample = dict.fromkeys([max(times, key=results.__getitem__), *(times[at] for at in spread)])
    best, text, deadline = _NOTICEABLE, "", None
    for snapshot in sample:
        (mlu, bound), demand = results[snapshot], demand_at(snapshot)
        least, found = tightest_cut(network, demand)[0], mlu
        if mlu <= least * _NOTICEABLE:
            continue
        if network.n_nodes * network.n_links <= _LARGEST:
            if deadline is None:
                warm_up_cold_start(routes)
                deadline = time.monotonic() + _MOST_SECONDS
            elif time.monotonic() > deadline:
                break
            least, found = _solve(routes, demand, deadline) or (least, found)
        if bound <= found * _NOTICEABLE < mlu:  # the paths themselves may allow as much
            bound, mlu = _solve(paths, demand, time.monotonic() + _MOST_SECONDS) or (bound, mlu)
        place = f" in snapshot {snapshot}" * (len(times) > 1)
        if bound > found * best:
            best = bound / found if found else np.inf
            text = (
                f"other routes do better{place}: they reach an MLU of {found:.4g}, and these "
                f"paths cannot go below {bound:.4g}; use --paths all"
            )
        elif not text and min(mlu, found) > least * _NOTICEABLE:
            text = (
                f"whether other routes do better{place} is open: over every route, the MLU is "
                f"only known to be {least:.4g} or more; --paths all would settle it"
            )
    return text


def _solve(paths: ssdo.PathSet, demand: FloatArray, deadline: float) -> tuple[float, float] | None:
    try:
        solution = ssdo.solve(
            paths, demand, gap=_GAP, time_limit=max(deadline - time.monotonic(), 0)
        )
    except (MemoryError, ssdo.InputError):  # the answer that the user asked for still stands
        return None
    return solution.lower_bound, solution.mlu
