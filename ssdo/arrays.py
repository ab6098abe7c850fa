"""Names for the array types that the project passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.integer[Any]]
WideArray: TypeAlias = NDArray[np.int64]  # where 32 bits would not do
BoolArray: TypeAlias = NDArray[np.bool_]
Index: TypeAlias = int | np.integer[Any]  # a kernel does not tell the two apart
