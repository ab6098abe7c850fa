"""Pass a kernel a named tuple of arrays as bare pointers.

Numba spends seven words on each array of a tuple, and checks each signed index for a minus sign.
With real arrays, compiling and a solve over all routes each take a third longer. Through a handle a
kernel can read and set entries, but has no length or slices, and no index counts from the end.
While debugging, a handle is the tuple itself, so that every index can be checked.
"""

import ctypes
from array import array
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
        self._numba_type_ = kind  # With this, a call finds the type without leaving compiled code.
        self.table = array("Q", addresses)
        self.address = self.table.buffer_info()[0]


def handle(arrays: Arrays) -> Arrays:
    """Return what only kernels may use in place of `arrays`. It may hold tuples, or handles."""
    if IS_DEBUGGING:
        return arrays
    members: list[Any] = list(arrays)
    addresses, kinds = [], []
    for place, member in enumerate(members):
        if isinstance(member, np.ndarray):
            addresses.append(_address_of(member))
            kinds.append(member.dtype)
            continue
        if isinstance(member, tuple):
            member = members[place] = cast(Any, handle(member))
        addresses += member.addresses
        kinds.append(member.kind)
    form: Any = type(arrays)
    return cast(Arrays, _Handle(_type_of(form, tuple(kinds)), addresses, members))


def _address_of(vector: np.ndarray) -> int:
    if vector.ndim != 1 or vector.dtype.kind == "b" or not vector.flags.c_contiguous:
        raise ValueError("a handle takes only contiguous vectors of numbers")
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(vector.data))  # This is the quicker way.
    except (TypeError, ValueError):  # It is read-only or empty.
        return vector.ctypes.data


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
