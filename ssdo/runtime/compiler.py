"""The kinds of kernel, and how Numba compiles each.

Python calls a kernel. A kernel calls parts, which are lean, and to Python are ordinary functions.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

from ssdo.runtime.kernel_cache import attach_cache

Function = TypeVar("Function", bound=Callable[..., Any])
NOTICE = "compiling the solver, which takes some seconds; later runs reuse the result"

_config: Any = numba.config
# Under NUMBA_DISABLE_JIT or NUMBA_BOUNDSCHECK, kernels get real arrays in place of pointers.
IS_DEBUGGING = bool(_config.DISABLE_JIT or _config.BOUNDSCHECK)


def _if_known(**options: Any) -> dict[str, Any]:
    """Return those of Numba's undocumented `options` that it has. They only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def _kernel(**options: Any) -> Callable[[Function], Function]:
    def compile_function(function: Function) -> Function:
        if _config.DISABLE_JIT:  # Compiled code overflows and divides by zero in silence too.
            return np.errstate(all="ignore")(function)
        dispatcher = numba.njit(**_ALWAYS, **options)(function)
        attach_cache(dispatcher, function)
        _kernels.add(dispatcher)
        return cast(Function, dispatcher)

    return compile_function


def _part(**options: Any) -> Callable[[Function], Function]:
    return lambda function: register_jitable(**_ALWAYS, **options)(function)


def _inliner() -> Callable[[Function], Function]:
    return cast(Any, numba.njit(inline="always"))


class _Announcer(event.Listener):
    """Tells the user, once, what the wait is for."""

    def on_start(self, started: event.Event) -> None:
        for action in _actions:
            action()
        if not _actions and started.data["dispatcher"] in _kernels:
            _log_notice()

    def on_end(self, _: event.Event) -> None:
        pass


@cache
def _log_notice() -> None:
    logging.getLogger("ssdo").warning(NOTICE)


@contextmanager
def on_first_compile(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` once, in place of the notice, if anything is compiled within the block."""
    _actions.append(once := cache(action))
    try:
        yield
    finally:
        _actions.remove(once)


def compile_seconds() -> float:
    """Return how long this process has spent compiling."""
    return float(_timer.duration) if _timer.done else 0.0


_kernels: set[Any] = set()
_actions: list[Callable[[], None]] = []
event.register("numba:compile", _Announcer())
event.register("numba:compile", _timer := event.TimingListener())

_ALWAYS: dict[str, Any] = {"nogil": True, "error_model": "numpy"} | _if_known(no_cfunc_wrapper=True)
# Lean code allocates nothing, and so needs no reference counts. They cost more than a pair's step.
_LEAN = {"fastmath": {"contract"}} | _if_known(_nrt=IS_DEBUGGING)
# Sums and extremes may be reordered for the vector units. NaN and infinity give any result.
_VECTOR = _LEAN | {"fastmath": {"contract", "reassoc", "nnan", "ninf", "nsz"}}

kernel = _kernel()  # may allocate arrays
lean_kernel = _kernel(**_LEAN)
part = _part(**_LEAN)
vector_part = _part(**_VECTOR)
# LLVM optimises a part anew at each level of calls above it. So a step that has one caller compiles
# sooner if it is pasted into that caller, whose options it then shares.
inlined = _inliner()
