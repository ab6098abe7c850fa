"""`WIDTH` doubles as one value, for kernels that do the same sums for many sources at once.

The compiler vectorises a loop only where it can rule out overlaps, and never keeps a row in
registers from one loop to the next. These operations say so outright. Lanes add, subtract and
multiply with the usual signs. Arrays are those of a handle. The Python bodies are the definitions,
and are what runs while debugging.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from ssdo.arrays import FloatArray, Index, IntArray
from ssdo.runtime.compiler import IS_DEBUGGING, part
from ssdo.runtime.primitives import WORD, define

WIDTH = 32  # More share each branch among more sources; many more no longer fit in the registers.
RUN = 16  # 32-bit numbers, which fill a cache line
_CACHE_LINE = 64  # bytes
Lanes: TypeAlias = FloatArray
_PLACES = np.arange(WIDTH)  # Unlike a slice, these fail past the end of an array.


def zero_rows(count: int) -> FloatArray:
    """Return a flat array of `count` rows, which begins where a cache line does."""
    room = np.zeros((count + 1) * WIDTH)
    return room[-room.ctypes.data % _CACHE_LINE // room.itemsize :][: count * WIDTH]


def load(array: FloatArray, row: Index) -> Lanes:
    """Return row number `row` of a flat array whose rows are `WIDTH` long."""
    return array[row * WIDTH + _PLACES]


def store(array: FloatArray, row: Index, lanes: Lanes) -> None:
    """Undo `load`."""
    array[row * WIDTH + _PLACES] = lanes


def spread(value: float) -> Lanes:
    """Return `value` in every lane."""
    return np.full(WIDTH, np.float64(value))


def choose(first: Lanes, second: Lanes, if_below: Lanes, otherwise: Lanes) -> Lanes:
    """Return `if_below` in the lanes where `first` is below `second`."""
    return np.where(first < second, if_below, otherwise)


def below(first: Lanes, second: Lanes) -> int:
    """Return a bit for each lane, set where `first` is below `second`."""
    return int(((first < second) * (1 << _PLACES)).sum())


def any_below(first: Lanes, second: Lanes) -> bool:
    """Say whether `below` would set any bit, at a third of its cost."""
    return bool((first < second).any())


def total(lanes: Lanes) -> float:
    """Return the sum of the lanes, added by halves."""
    while len(lanes) > 1:
        lanes = lanes[: len(lanes) // 2] + lanes[len(lanes) // 2 :]
    return lanes[0]


def copy_run(target: IntArray, at: Index, source: IntArray, start: Index) -> None:
    """Copy `RUN` 32-bit numbers."""
    for place in range(RUN):
        target[at + place] = source[start + place]


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES, _VECTOR = _LanesType(), ir.VectorType(ir.DoubleType(), WIDTH)
_ROW = types.CPointer(types.float64), types.int64


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _VECTOR)


def _load(builder: Any, array: Any, row: Any) -> Any:
    return builder.load(builder.gep(builder.bitcast(array, _VECTOR.as_pointer()), [row]), align=8)


def _store(builder: Any, array: Any, row: Any, lanes: Any) -> None:
    builder.store(lanes, builder.gep(builder.bitcast(array, _VECTOR.as_pointer()), [row]), align=8)


def _choose(builder: Any, first: Any, second: Any, if_below: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", first, second), if_below, otherwise)


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, WORD(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _below(builder: Any, first: Any, second: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", first, second), ir.IntType(WIDTH))
    return builder.zext(bits, WORD)


def _any_below(builder: Any, first: Any, second: Any) -> Any:
    masks = builder.sext(builder.fcmp_ordered("<", first, second), ir.VectorType(WORD, WIDTH))
    name = f"llvm.vector.reduce.or.v{WIDTH}i64"
    merge = builder.module.declare_intrinsic(name, fnty=ir.FunctionType(WORD, [masks.type]))
    return builder.icmp_unsigned("!=", builder.call(merge, [masks]), WORD(0))


def _total(builder: Any, lanes: Any) -> Any:
    while (half := lanes.type.count // 2) > 0:
        kind = ir.VectorType(ir.IntType(32), half)
        halves = (kind(list(range(start, start + half))) for start in (0, half))
        lanes = builder.fadd(*(builder.shuffle_vector(lanes, lanes, each) for each in halves))
    return builder.extract_element(lanes, WORD(0))


def _copy_run(builder: Any, target: Any, at: Any, source: Any, start: Any) -> None:
    kind = ir.VectorType(ir.IntType(32), RUN).as_pointer()
    run = builder.load(builder.bitcast(builder.gep(source, [start]), kind), align=4)
    builder.store(run, builder.bitcast(builder.gep(target, [at]), kind), align=4)


_PAIR, _NUMBERS = (_LANES, _LANES), (types.CPointer(types.int32), types.int64)
_SPELLINGS: dict[Any, tuple[Any, tuple[Any, ...], Callable[..., Any]]] = {
    load: (_LANES, _ROW, _load),
    store: (types.none, (*_ROW, _LANES), _store),
    spread: (_LANES, (types.float64,), _spread),
    choose: (_LANES, _PAIR * 2, _choose),
    below: (types.int64, _PAIR, _below),
    any_below: (types.boolean, _PAIR, _any_below),
    total: (types.float64, (_LANES,), _total),
    copy_run: (types.none, _NUMBERS * 2, _copy_run),
}
for _function, _spelling in _SPELLINGS.items():
    if IS_DEBUGGING:
        part(_function)
    else:
        define(_function, *_spelling)
define(operator.add, _LANES, _PAIR, ir.IRBuilder.fadd)
define(operator.sub, _LANES, _PAIR, ir.IRBuilder.fsub)
define(operator.mul, _LANES, _PAIR, ir.IRBuilder.fmul)
