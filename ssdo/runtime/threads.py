"""Run independent kernel calls on several cores.

The work is cut into the same pieces whatever the thread count, and the pieces' results are
combined in order, so the count never changes a result.
"""

import contextlib
import math
import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextvars import ContextVar, copy_context
from functools import cache, lru_cache
from threading import Event, get_ident
from typing import TypeVar

from ssdo.errors import InputError
from ssdo.runtime.cgroups import enclosing_groups

Piece = TypeVar("Piece")
Result = TypeVar("Result")

# For each version of cgroups, the files that hold a quota of CPU time and then its period.
_QUOTA_FILES = {1: ("cpu.cfs_quota_us", "cpu.cfs_period_us"), 2: ("cpu.max",)}
# In a worker thread, this is set once its results are no longer wanted.
_cancelled: ContextVar[Event | None] = ContextVar("cancelled", default=None)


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
    if len(pieces) < 2:
        return [work(piece) for piece in pieces]
    return list(thread_stream(work, pieces, len(pieces), ahead=len(pieces)))


def thread_stream(
    work: Callable[[Piece], Result], pieces: Iterable[Piece], most_threads: int, ahead: int
) -> Generator[Result, None, None]:
    """Yield the same, with at most `ahead` pieces for each thread begun and not yet yielded.

    The work sees the caller's context variables, and starts no threads of its own. If the stream is
    closed or interrupted, the pieces under way end at their next `stop_if_cancelled`.
    """
    count, cancelled = 1 if _cancelled.get() else min(thread_count(), most_threads), Event()
    if count < 2:
        yield from map(work, pieces)
        return

    def as_worker(piece: Piece) -> Result:
        _cancelled.set(cancelled)
        return work(piece)

    pool, begun = _workers(count, os.getpid(), get_ident()), deque[Future[Result]]()
    try:
        for piece in pieces:
            begun.append(pool.submit(copy_context().run, as_worker, piece))
            if len(begun) >= ahead * count:
                yield _first_result(begun)
        while begun:
            yield _first_result(begun)
    finally:
        cancelled.set()
        wait([each for each in begun if not each.cancel()])


def _first_result(begun: deque[Future[Result]]) -> Result:
    """The piece stays listed while it is awaited, in case of Ctrl-C."""
    begun[0].result()
    return begun.popleft().result()


@lru_cache(maxsize=4)
def _workers(count: int, process: int, caller: int) -> ThreadPoolExecutor:
    """Starting threads would take as long as a step. A fork has none, and callers share none."""
    return ThreadPoolExecutor(count)


def stop_if_cancelled() -> None:
    """Ctrl-C reaches only the main thread, so long work in another must call this often."""
    if (cancelled := _cancelled.get()) and cancelled.is_set():
        raise CancelledError


def spans(count: int, pieces: int) -> list[tuple[int, int]]:
    """Cut `range(count)` into at most `pieces` (start, stop) spans of nearly equal length."""
    pieces = max(1, min(pieces, count))
    return [(count * i // pieces, count * (i + 1) // pieces) for i in range(pieces)]
