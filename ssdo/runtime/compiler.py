"""The kinds of kernel, and how Numba compiles each."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from ssdo.runtime.kernel_cache import KernelCache
from ssdo.runtime.parts import LeanCompiler, ScalarCompiler, register_part

Function = TypeVar("Function", bound=Callable[..., Any])
NOTICE = "compiling the solver, which takes some seconds; later runs reuse the result"
_explained: list[object] = []  # an entry for each caller that tells the user of the wait, or has


class _AnnouncingCache(KernelCache):
    """Says once what the wait is for, unless the caller does."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        found = super().load_overload(signature, context)
        if found is None and not _explained:
            _explained.append(self)
            logging.getLogger("ssdo").warning(NOTICE)
        return found


def _compiler(**options: Any) -> Callable[[Function], Function]:
    def compile_function(function: Function) -> Function:
        dispatcher: Any = numba.njit(**_ALWAYS, **options)(function)
        dispatcher._cache = _AnnouncingCache(function)
        return cast(Function, dispatcher)

    return compile_function


def _part(**options: Any) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        register_part(function, _ALWAYS | options)
        return function

    return register


@contextmanager
def on_first_compile(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` once if, within the block, a kernel is not found in the cache."""
    pending = [action]

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: event.Event) -> None:
            pass

    _explained.append(action)
    try:
        with event.install_listener("numba:compile", Listener()):
            yield
    finally:
        _explained.remove(action)


_ALWAYS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# A lean kernel allocates nothing, and so can do without reference counts, which cost more than the
# step for one pair does.
_LEAN: dict[str, Any] = {"_nrt": False, "fastmath": {"contract"}}
# Sums and extremes may be reordered for the vector units. NaN and infinity give any result.
_VECTOR = _LEAN | {"fastmath": {"contract", "reassoc", "nnan", "ninf", "nsz"}}

kernel = _compiler()  # may allocate arrays
lean_kernel = _compiler(**_LEAN, pipeline_class=LeanCompiler)
scalar_kernel = _compiler(**_LEAN, pipeline_class=ScalarCompiler)
# The parts of kernels, which are lean too.
inlined = _part(**_LEAN, forceinline=True)
part = _part(**_LEAN)  # for one that is called from several places
vector_part = _part(**_VECTOR)
