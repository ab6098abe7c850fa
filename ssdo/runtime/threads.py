"""Run independent kernel calls on several cores.

The work is cut into the same pieces whatever the thread count, and the pieces' results are
combined in order, so the count never changes a result.
"""

import contextlib
import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from ssdo.errors import InputError
from ssdo.runtime.cgroups import enclosing_groups

Piece = TypeVar("Piece")
Result = TypeVar("Result")

# For each version of cgroups, the files that hold a quota of CPU time and then its period.
_QUOTA_FILES = {1: ("cpu.cfs_quota_us", "cpu.cfs_period_us"), 2: ("cpu.max",)}


@cache  # every solve asks
def cpu_quota() -> int | None:
    """Return the cores' worth of time that a container may use, rounded up, if it has a quota."""
    quotas = []
    for version, folder in enclosing_groups("cpu"):
        with contextlib.suppress(OSError, ValueError):  # no such group, or its quota is "max"
            text = " ".join((folder / name).read_text() for name in _QUOTA_FILES[version])
            quota, period = map(int, text.split())
            if quota > 0 and period > 0:
                quotas.append(math.ceil(quota / period))
    return min(quotas, default=None)


def core_count() -> int:
    """Return the number of cores that this process may use, under its affinity and its quota."""
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return min(cores, cpu_quota() or cores)


def thread_count() -> int:
    """Return `SSDO_THREADS`, or the number of cores."""
    setting = os.environ.get("SSDO_THREADS", "")
    if setting and not (setting.isdecimal() and int(setting) > 0):
        raise InputError(f"SSDO_THREADS is {setting!r}; set it to a positive whole number")
    return int(setting) if setting else core_count()


def thread_map(work: Callable[[Piece], Result], pieces: Sequence[Piece]) -> list[Result]:
    """Return `work` of every piece, in order. Ctrl-C waits only for the pieces under way."""
    if len(pieces) < 2 or thread_count() < 2:
        return [work(piece) for piece in pieces]
    pool = ThreadPoolExecutor(min(thread_count(), len(pieces)))
    try:
        return list(pool.map(work, pieces))
    finally:
        pool.shutdown(cancel_futures=True)


def spans(count: int, pieces: int) -> list[tuple[int, int]]:
    """Cut `range(count)` into at most `pieces` (start, stop) spans of nearly equal length."""
    pieces = max(1, min(pieces, count))
    return [(count * i // pieces, count * (i + 1) // pieces) for i in range(pieces)]
