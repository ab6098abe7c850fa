"""Pass a kernel a named tuple of arrays as bare pointers.

Numba spends seven words on each array of a tuple, and checks each signed index for a minus sign.
With real arrays, compiling and a solve over all routes each take a third longer. Through a handle a
kernel can read and set entries, but has no length or slices, and no index counts from the end.
While debugging, a handle is the tuple itself, so that every index can be checked.
"""

from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.extending import (
    NativeValue,
    make_attribute_wrapper,
    models,
    register_model,
    typeof_impl,
    unbox,
)

from ssdo.runtime.compiler import IS_DEBUGGING

Arrays = TypeVar("Arrays", bound=tuple[Any, ...])


class _HandleType(types.Type):
    def __init__(self, name: str, members: dict[str, Any]) -> None:
        self.members = members
        listed = ", ".join(f"{field}: {kind}" for field, kind in members.items())
        super().__init__(f"{name}({listed})")


class _Handle:
    """A table of `addresses`. It keeps the `members` that they point to alive."""

    def __init__(self, kind: _HandleType, addresses: list[int], members: list[Any]) -> None:
        self.kind, self.addresses, self.members = kind, addresses, members
        self.table = np.array(addresses, np.uintp)
        self.address = self.table.ctypes.data


def handle(arrays: Arrays) -> Arrays:
    """Return what only kernels may use in place of `arrays`. It may hold tuples, or handles."""
    if IS_DEBUGGING:
        return arrays
    members: list[Any] = [handle(each) if isinstance(each, tuple) else each for each in arrays]
    addresses: list[int] = []
    for member in members:
        if isinstance(member, _Handle):
            addresses += member.addresses
        elif member.ndim == 1 and member.flags.c_contiguous and member.dtype.kind != "b":
            addresses.append(member.ctypes.data)
        else:
            raise ValueError("a handle takes only contiguous vectors of numbers")
    kinds = tuple(each.kind if isinstance(each, _Handle) else each.dtype for each in members)
    form: Any = type(arrays)
    return cast(Arrays, _Handle(_type_of(form, kinds), addresses, members))


@cache
def _type_of(form: Any, kinds: tuple[Any, ...]) -> _HandleType:
    """Return Numba's type for a named tuple whose members have these dtypes, or handles' types."""
    members = (
        types.CPointer(numba.from_dtype(kind)) if isinstance(kind, np.dtype) else kind
        for kind in kinds
    )
    for field in form._fields:
        _expose(field)
    return _HandleType(form.__name__, dict(zip(form._fields, members, strict=True)))


@cache
def _expose(field: str) -> None:
    make_attribute_wrapper(_HandleType, field, field)


typeof_impl.register(_Handle)(lambda value, _: value.kind)


@register_model(_HandleType)
class _HandleModel(models.StructModel):
    def __init__(self, manager: Any, kind: _HandleType) -> None:
        super().__init__(manager, kind, list(kind.members.items()))


@unbox(_HandleType)
def _unbox(kind: _HandleType, source: Any, native: Any) -> Any:
    number = native.pyapi.object_getattr_string(source, "address")
    address = native.pyapi.long_as_voidptr(number)
    native.pyapi.decref(number)
    table = native.builder.bitcast(address, native.context.get_value_type(kind).as_pointer())
    return NativeValue(native.builder.load(table))
