"""Give kernels an operation that is spelt in LLVM. Its Python body is its definition."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

from ssdo.arrays import Index
from ssdo.runtime.compiler import part


def define(function: Any, result: Any, kinds: tuple[Any, ...], build: Callable[..., Any]) -> None:
    """Let kernels call `function` with arguments of these `kinds`, as `build` spells it."""

    @type_callable(function)
    def _(typing: Any) -> Any:
        def signature(a: Any, b: Any = None, c: Any = None, d: Any = None) -> Any:
            given = [each for each in (a, b, c, d) if each is not None]
            fits = len(given) == len(kinds) and all(map(typing.can_convert, given, kinds))
            return result(*kinds) if fits else None

        return signature

    @lower_builtin(function, *kinds)
    def _(context: Any, builder: Any, _: Any, values: Any) -> Any:
        value = build(builder, *values)
        return context.get_dummy_value() if result is types.none else value


def bits_of(value: float) -> int:
    """Return a double's bits as a signed integer. Those of non-negative doubles sort as they do."""
    return int(np.float64(value).view(np.int64))


def from_bits(bits: int) -> float:
    """Undo `bits_of`."""
    return np.uint64(bits % 2**64).view(np.float64)


def lowest_bit(bits: Index) -> int:
    """Return the place of the lowest bit that is set."""
    return int(bits & -bits).bit_length() - 1


WORD = ir.IntType(64)
define(bits_of, types.int64, (types.float64,), lambda ll, value: ll.bitcast(value, WORD))
define(from_bits, types.float64, (types.int64,), lambda ll, bits: ll.bitcast(bits, ir.DoubleType()))
define(lowest_bit, types.int64, (types.int64,), lambda ll, bits: ll.cttz(bits, ir.IntType(1)(1)))


@part
def next_random(state: int) -> int:
    """Return the next of 2³¹ states of a linear congruential generator."""
    return (state * 1_664_525 + 1) & (2**31 - 1)
