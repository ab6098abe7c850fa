"""Demand in `.npy` and `.npz` files."""

import math
import shutil
import tempfile
import zipfile
from typing import IO

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.formats.demands.conversion import SELF_DEMAND, Listed
from ssdo.formats.demands.order import RowOrder
from ssdo.formats.text.account import some
from ssdo.formats.text.source import Source, natural_order
from ssdo.model.demand import checked_matrix
from ssdo.model.limits import MAX_TRACE_BYTES
from ssdo.model.trace import Trace

_HELD_BYTES = 2**26  # a larger array stays on disk
_DEMAND_KEYS = ("demand", "demands", "trace", "traffic")


def read_array(source: Source, stream: IO[bytes], kinds: str = "fiub") -> np.ndarray:
    """Return the `.npy` array in `stream`. A large one is mapped from disk."""
    old = np.lib.format.read_magic(stream) == (1, 0)
    header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
    shape, fortran, dtype = header(stream)
    if dtype.kind not in kinds:
        raise source.error(None, f"the array holds {dtype.name} values; save plain numbers")
    size = math.prod(shape) * dtype.itemsize
    if not 0 <= size <= MAX_TRACE_BYTES:
        raise source.error(
            None, f"the array is past the limit of {MAX_TRACE_BYTES:,} bytes; split it"
        )
    if size <= _HELD_BYTES:
        return np.frombuffer(stream.read(size), dtype).reshape(shape, order="F" if fortran else "C")
    if getattr(stream, "raw", None):
        return np.memmap(source.path, dtype, "r", stream.tell(), shape, "F" if fortran else "C")
    with tempfile.TemporaryFile() as unpacked:
        shutil.copyfileobj(stream, unpacked)
        unpacked.flush()
        return np.memmap(unpacked, dtype, "r", 0, shape, "F" if fortran else "C")


def read_npy(source: Source, order: RowOrder) -> Listed:
    with source.open() as stream, source.damage_reported(".npy file"):
        return Listed(array_trace(source, read_array(source, stream), order))


def read_npz(source: Source, order: RowOrder) -> Listed:
    """Read the array called `demands`, or else all. One called `nodes` gives the rows' order."""
    with source.open() as stream, source.damage_reported(".npz file"):
        archive = zipfile.ZipFile(stream)
        names = {name[:-4].lower(): name for name in archive.namelist() if name.endswith(".npy")}
        if "nodes" in names:
            listed = read_array(source, archive.open(names.pop("nodes")), "iuU")
            order = RowOrder.of(order.network, source, [*map(str, listed.ravel())])
        keys = [key for key in names if key in _DEMAND_KEYS] or sorted(names, key=natural_order)
        if not keys:
            raise source.error(None, "the archive has no matrices; call their array 'demands'")
        if len({key.rstrip("0123456789") for key in keys}) > 1 and not keys[0][:1].isdigit():
            found = ", ".join(map(repr, keys[:4]))
            raise source.error(None, f"any of {found} could be the demand; call it 'demands'")
        arrays = [read_array(source, archive.open(names[key])) for key in keys]
    source.account.state(f"from {some(keys)}")
    if others := [key for key in names if key not in keys]:
        source.account.leave_out(some(others))
    return Listed(Trace.joined([array_trace(source, array, order) for array in arrays]))


def array_trace(source: Source, array: np.ndarray, order: RowOrder) -> Trace:
    """Return the snapshots in an array of shape (n, n), (T, n, n), (n²,) or (T, n²)."""
    order.use(source)
    size = order.size
    square = array.shape[-2:] == (size, size) and array.ndim <= 3
    if not array.size or not (square or (array.shape[-1:] == (size**2,) and array.ndim <= 2)):
        raise source.error(
            None,
            f"the array has shape {array.shape}; {order.wanted} needs ({size}, {size}) or "
            f"(snapshots, {size}, {size}); check the network, or list its rows' nodes with --nodes",
        )
    stack = array if array.ndim == 2 + square else array[None]

    def snapshot(time: int) -> FloatArray:
        matrix = stack[time].reshape(size, size)
        try:
            with np.errstate(all="ignore"):
                return checked_matrix(order.placed(matrix), order.network)
        except InputError as error:
            raise source.error(None, f"snapshot {time}: {error}") from None

    snapshot(0)
    if stack[0].reshape(size, size).diagonal().any():
        source.account.leave_out(SELF_DEMAND)
    return Trace(len(stack), snapshot)
