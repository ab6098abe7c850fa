"""Pass a kernel a named tuple of arrays as one pointer.

Numba takes a tuple apart at every call, seven words an array, and the code that does so is most of
what a large kernel has to compile. Through a handle, a kernel sees each array as a bare pointer: it
can read and set entries, but has no length or slices, and no index counts from the end.
"""

import ctypes
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_getattr_generic, models, register_model, unbox

Arrays = TypeVar("Arrays", bound=tuple[Any, ...])


class _HandleType(types.Type):
    def __init__(self, name: str, members: dict[str, Any]) -> None:
        self.members = members
        listed = ", ".join(f"{field}: {kind}" for field, kind in members.items())
        super().__init__(f"{name}({listed})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.name.partition("(")[0], ()


class _Handle:
    """A table of addresses. It keeps what they point to alive."""

    def __init__(self, arrays: Any) -> None:
        self._members = [_Handle(each) if isinstance(each, tuple) else each for each in arrays]
        addresses, kinds = zip(*map(_entry, self._members), strict=True)
        self._table = np.array(addresses, np.uintp)
        self.address = address_of(self._table)
        self._numba_type_ = _type_of(type(arrays), kinds)


def _entry(member: np.ndarray | _Handle) -> tuple[int, Any]:
    if isinstance(member, _Handle):
        return member.address, member._numba_type_
    if member.ndim != 1 or not member.flags.c_contiguous or member.dtype.kind == "b":
        raise ValueError("a handle takes only contiguous vectors of numbers")
    return address_of(member), member.dtype


@cache
def _type_of(form: Any, kinds: tuple[Any, ...]) -> _HandleType:
    members = (
        types.CPointer(numba.from_dtype(kind)) if isinstance(kind, np.dtype) else kind
        for kind in kinds
    )
    return _HandleType(form.__name__, dict(zip(form._fields, members, strict=True)))


def address_of(vector: Any) -> int:
    """Return where a contiguous array begins."""
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(vector))  # several times as quick
    except (TypeError, ValueError):  # it is read-only, or empty
        return vector.ctypes.data


def handle(arrays: Arrays) -> Arrays:
    """Return what only kernels may use in place of `arrays`. It may hold tuples, or handles."""
    return cast(Arrays, _Handle(arrays))


def repoint(arrays: Any, field: str, array: np.ndarray) -> None:
    """Put `array`, a contiguous vector of the same type, in the place of one of a handle's."""
    place = list(arrays._numba_type_.members).index(field)
    arrays._members[place], arrays._table[place] = array, array.ctypes.data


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
