"""Pass a kernel a named tuple of arrays as one pointer.

Numba takes a tuple apart at every call, seven words an array, and the code that does so is most of
what a large kernel has to compile. Through a handle, a kernel sees each array as a bare pointer: it
can read and set entries, but has no length or slices, and no index counts from the end.
"""

import ctypes
import sys
from array import array
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_getattr_generic, models, register_model, unbox

Arrays = TypeVar("Arrays", bound=tuple[Any, ...])
_POINTER = "Q" if sys.maxsize > 2**32 else "I"
_ONLY_VECTORS = "a handle takes only contiguous vectors of numbers"


class _HandleType(types.Type):
    def __init__(self, name: str, members: dict[str, Any]) -> None:
        self.members = members
        listed = ", ".join(f"{field}: {kind}" for field, kind in members.items())
        super().__init__(f"{name}({listed})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.name.partition("(")[0], ()


class Handle:
    """A table of addresses. It keeps the `members` that they point to alive."""

    def __init__(self, kind: _HandleType, addresses: list[int], members: list[Any]) -> None:
        self._numba_type_, self.members = kind, members
        self.table = array(_POINTER, addresses)
        self.address = self.table.buffer_info()[0]


@cache
def type_of(form: Any, kinds: tuple[Any, ...]) -> _HandleType:
    """Return Numba's type for a named tuple whose members have these dtypes, or handles' types."""
    if any(kind is None or getattr(kind, "kind", "") == "b" for kind in kinds):
        raise ValueError(_ONLY_VECTORS)
    members = (
        types.CPointer(numba.from_dtype(kind)) if isinstance(kind, np.dtype) else kind
        for kind in kinds
    )
    return _HandleType(form.__name__, dict(zip(form._fields, members, strict=True)))


def address_of(vector: Any) -> int:
    """Return where a contiguous array begins."""
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(vector))  # several times as quick
    except (TypeError, ValueError):  # it is read-only, empty or strided
        if not vector.flags.c_contiguous:
            raise ValueError(_ONLY_VECTORS) from None
        return vector.ctypes.data


def handle(arrays: Arrays) -> Arrays:
    """Return what only kernels may use in place of `arrays`. It may hold tuples, or handles."""
    members, addresses, kinds = list(arrays), [], []
    for place, member in enumerate(arrays):
        if isinstance(member, np.ndarray):
            addresses.append(address_of(member))
            kinds.append(member.dtype if member.ndim == 1 else None)
            continue
        if isinstance(member, tuple):
            member = members[place] = handle(member)
        addresses.append(member.address)
        kinds.append(member._numba_type_)
    form: Any = type(arrays)
    return cast(Arrays, Handle(type_of(form, tuple(kinds)), addresses, members))


def repoint(arrays: Any, field: str, vector: np.ndarray) -> None:
    """Put `vector`, which is contiguous and of the same type, in the place of one of a handle's."""
    place = list(arrays._numba_type_.members).index(field)
    arrays.members[place], arrays.table[place] = vector, address_of(vector)


register_model(_HandleType)(models.OpaqueModel)


@unbox(_HandleType)
def _unbox(_: Any, source: Any, context: Any) -> Any:
    python = context.pyapi
    number = python.object_getattr_string(source, "address")
    address = python.long_as_voidptr(number)
    python.decref(number)
    return NativeValue(address)


@infer_getattr
class _Members(AttributeTemplate):
    key = _HandleType

    def generic_resolve(self, kind: _HandleType, field: str) -> Any:  # type: ignore[override]
        return kind.members.get(field)


@lower_getattr_generic(_HandleType)
def _load_member(context: Any, builder: Any, kind: _HandleType, table: Any, field: str) -> Any:
    entries = builder.bitcast(table, context.get_value_type(kind.members[field]).as_pointer())
    place = ir.Constant(ir.IntType(32), list(kind.members).index(field))
    member = builder.load(builder.gep(entries, [place], inbounds=True))
    member.set_metadata("invariant.load", builder.module.add_metadata([]))  # free to leave loops
    return member
