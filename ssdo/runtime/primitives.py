"""Four operations of one instruction each, for kernels.

Numba's own `max`, `min` and `view` are small functions that it compiles anew for each use.
"""

from typing import Any

import numpy as np
from numba.core import types
from numba.extending import lower_builtin, type_callable


def larger(first: Any, second: Any) -> Any:
    """Return `max(first, second)`."""
    return max(first, second)


def smaller(first: Any, second: Any) -> Any:
    """Return `min(first, second)`."""
    return min(first, second)


def bits_of(value: float) -> int:
    """Return a double's bits as a signed integer. Those of non-negative doubles sort as they do."""
    return int(np.float64(value).view(np.int64))


def from_bits(bits: int) -> float:
    """Undo `bits_of`."""
    return float(np.int64(bits).view(np.float64))


def _register_choice(function: Any, comparison: str) -> None:
    @type_callable(function)
    def _(typing: Any) -> Any:
        return lambda first, second: typing.unify_types(*map(types.unliteral, (first, second)))

    @lower_builtin(function, types.Number, types.Number)
    def _(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = signature.return_type
        first, second = (
            context.cast(builder, value, own, kind)
            for value, own in zip(values, signature.args, strict=True)
        )
        if isinstance(kind, types.Float):
            compare = builder.fcmp_ordered
        else:
            compare = builder.icmp_signed if kind.signed else builder.icmp_unsigned
        return builder.select(compare(comparison, second, first), second, first)


def _register_cast(function: Any, source: Any, target: Any) -> None:
    @type_callable(function)
    def _(_: Any) -> Any:
        return lambda value: target if value == source else None

    @lower_builtin(function, source)
    def _(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(target))


_register_choice(larger, ">")
_register_choice(smaller, "<")
_register_cast(bits_of, types.float64, types.int64)
_register_cast(from_bits, types.int64, types.float64)
