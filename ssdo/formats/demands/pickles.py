"""Teal's and NCFlow's pickled matrices, read without running anything that they name.

Not even NumPy's own constructors are called, since they trust their arguments: stand-ins collect
each array's shape, type and bytes.
"""

import io
import pickle
import pickletools
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ssdo.formats.demands.conversion import Listed
from ssdo.formats.demands.numpy_files import array_trace
from ssdo.formats.demands.order import RowOrder
from ssdo.formats.text.source import Source
from ssdo.model.trace import Trace

_CURE = "only NumPy arrays of numbers are read from a pickle; save the matrix with numpy.save"
_REFUSED = re.compile("DICT|SET|EXT|PERSID|INST|OBJ|BUFFER")


class _Part:
    """A dtype or an array under construction."""

    def __init__(self, *arguments: Any) -> None:
        self.arguments = arguments
        self.state: Any = None

    def __setstate__(self, state: Any) -> None:
        self.state = state


class _Unpickler(pickle.Unpickler):
    def __init__(self, source: Source, data: bytes) -> None:
        super().__init__(io.BytesIO(data), encoding="latin-1")
        self._source = source

    def find_class(self, module: str, name: str) -> Callable[..., Any]:
        known = f"{module}.{name}".replace("numpy._core", "numpy.core")
        if known == "_codecs.encode":
            return lambda text, _: text
        if known.removeprefix("numpy.") in (
            "dtype",
            "ndarray",
            "core.multiarray._reconstruct",
            "core.numeric._frombuffer",
        ) and known.startswith("numpy."):
            return lambda *arguments: _Part(*arguments)
        raise self._source.error(None, f"the pickle asks for {known!r:.80}; {_CURE}")


def read_pickle(source: Source, order: RowOrder) -> Listed:
    data = source.whole()
    with source.damage_reported("pickle"):
        for opcode, argument, _ in pickletools.genops(data):
            if _REFUSED.search(opcode.name) or (
                "PUT" in opcode.name and int(argument or 0) > len(data)
            ):
                raise source.error(None, f"the pickle holds other objects than arrays; {_CURE}")
        loaded = _Unpickler(source, data).load()
        parts = loaded if isinstance(loaded, list | tuple) and loaded else [loaded]
        traces = [array_trace(source, _array(source, part), order) for part in parts]
    return Listed(Trace.joined(traces))


def _array(source: Source, part: Any) -> np.ndarray:
    if not isinstance(part, _Part):
        raise source.error(None, f"the pickle holds other objects than arrays; {_CURE}")
    if part.state is None:
        data, kind, shape, order = part.arguments
    else:
        _, shape, kind, fortran, data = part.state
        order = "F" if fortran else "C"
    if not re.fullmatch(r"[<>|=][fiub][1248]", code := kind.state[1] + kind.arguments[0]):
        raise source.error(None, f"the array holds values of type {code!r:.20}; {_CURE}")
    raw = data.encode("latin-1") if isinstance(data, str) else data
    return np.frombuffer(raw, code).reshape(shape, order=order)
