"""`WIDTH` doubles as one value, for kernels that do the same sums for many sources at once.

The compiler vectorises a loop only where it can rule out overlaps, and never keeps a row in
registers from one loop to the next. These operations say so outright. Lanes add, subtract and
multiply with the usual signs. Arrays are those of a handle. The Python bodies are the definitions.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from ssdo.arrays import FloatArray, Index, IntArray

WIDTH = 32  # more share each branch among more sources; many more no longer fit in the registers
RUN = 16  # 32-bit numbers, which fill a cache line
Lanes: TypeAlias = FloatArray


def load(array: FloatArray, row: Index) -> Lanes:
    """Return row number `row` of a flat array whose rows are `WIDTH` long."""
    return array[row * WIDTH : (row + 1) * WIDTH].copy()


def store(array: FloatArray, row: Index, lanes: Lanes) -> None:
    """Undo `load`."""
    array[row * WIDTH : (row + 1) * WIDTH] = lanes


def spread(value: float) -> Lanes:
    """Return `value` in every lane."""
    return np.full(WIDTH, value)


def choose(first: Lanes, second: Lanes, if_below: Lanes, otherwise: Lanes) -> Lanes:
    """Return `if_below` in the lanes where `first` is below `second`."""
    return np.where(first < second, if_below, otherwise)


def below(first: Lanes, second: Lanes) -> int:
    """Return a bit for each lane, set where `first` is below `second`."""
    return sum(1 << int(lane) for lane in np.flatnonzero(first < second))


def any_below(first: Lanes, second: Lanes) -> bool:
    """Say whether `below` would set any bit, at a third of its cost."""
    return bool((first < second).any())


def total(lanes: Lanes) -> float:
    """Return the sum of the lanes, added by halves."""
    while len(lanes) > 1:
        lanes = np.add(*np.split(lanes, 2))
    return float(lanes[0])


def lowest_lane(bits: Index) -> int:
    """Return the place of the lowest bit that is set."""
    return int(bits & -bits).bit_length() - 1


def copy_run(target: IntArray, at: Index, source: IntArray, start: Index) -> None:
    """Copy `RUN` 32-bit numbers."""
    target[at : at + RUN] = source[start : start + RUN]


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES, _VECTOR = _LanesType(), ir.VectorType(ir.DoubleType(), WIDTH)
_ROW, _WORD = (types.CPointer(types.float64), types.int64), ir.IntType(64)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _VECTOR)


def _define(function: Any, result: Any, kinds: tuple[Any, ...], build: Callable[..., Any]) -> None:
    """Let kernels call `function` with arguments of these `kinds`, as `build` spells it in LLVM."""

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


def _address(builder: Any, array: Any, row: Any) -> Any:
    return builder.gep(builder.bitcast(array, _VECTOR.as_pointer()), [row])


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, _WORD(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _below(builder: Any, first: Any, second: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", first, second), ir.IntType(WIDTH))
    return builder.zext(bits, _WORD)


def _any_below(builder: Any, first: Any, second: Any) -> Any:
    masks = builder.sext(builder.fcmp_ordered("<", first, second), ir.VectorType(_WORD, WIDTH))
    kind = ir.FunctionType(_WORD, [masks.type])
    merge = cgutils.get_or_insert_function(
        builder.module, kind, f"llvm.vector.reduce.or.v{WIDTH}i64"
    )
    return builder.icmp_unsigned("!=", builder.call(merge, [masks]), _WORD(0))


def _total(builder: Any, lanes: Any) -> Any:
    while (half := lanes.type.count // 2) > 0:
        kind = ir.VectorType(ir.IntType(32), half)
        halves = (kind(list(range(start, start + half))) for start in (0, half))
        lanes = builder.fadd(*(builder.shuffle_vector(lanes, lanes, each) for each in halves))
    return builder.extract_element(lanes, _WORD(0))


def _copy_run(builder: Any, target: Any, at: Any, source: Any, start: Any) -> None:
    kind = ir.VectorType(ir.IntType(32), RUN).as_pointer()
    run = builder.load(builder.bitcast(builder.gep(source, [start]), kind), align=4)
    builder.store(run, builder.bitcast(builder.gep(target, [at]), kind), align=4)


_define(copy_run, types.none, (types.CPointer(types.int32), types.int64) * 2, _copy_run)
_define(load, _LANES, _ROW, lambda ll, array, row: ll.load(_address(ll, array, row), align=8))
_define(
    store,
    types.none,
    (*_ROW, _LANES),
    lambda ll, array, row, lanes: ll.store(lanes, _address(ll, array, row), align=8),
)
_define(spread, _LANES, (types.float64,), _spread)
_define(
    choose,
    _LANES,
    (_LANES,) * 4,
    lambda ll, first, second, *options: ll.select(ll.fcmp_ordered("<", first, second), *options),
)
_define(below, types.int64, (_LANES,) * 2, _below)
_define(any_below, types.boolean, (_LANES,) * 2, _any_below)
_define(total, types.float64, (_LANES,), _total)
_define(lowest_lane, types.int64, (types.int64,), lambda ll, bits: ll.cttz(bits, cgutils.true_bit))
_define(operator.add, _LANES, (_LANES,) * 2, ir.IRBuilder.fadd)
_define(operator.sub, _LANES, (_LANES,) * 2, ir.IRBuilder.fsub)
_define(operator.mul, _LANES, (_LANES,) * 2, ir.IRBuilder.fmul)
