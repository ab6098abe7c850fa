"""Keep BLAS to the calling thread during a solve.

Its own threads spin while they wait for each other, so beside a busy process a product takes many
times as long. The solver shares out its products as it does its kernels.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Lock
from typing import Any

# The limit is the whole process's, so the first solve to begin sets it and the last lifts it.
_lock, _limit, _solves = Lock(), ExitStack(), set[object]()


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    with _lock:
        if not _solves:
            _limit.enter_context(_libraries().limit(limits=1))
        _solves.add(own := object())
    try:
        yield
    finally:
        with _lock:
            _solves.remove(own)
            if not _solves:
                _limit.close()
