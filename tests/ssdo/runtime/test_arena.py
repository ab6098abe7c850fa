from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.runtime.arena import Zeros, carve, vector


class Room(NamedTuple):
    numbers: IntArray
    values: FloatArray


def test_arrays_have_their_types_and_do_not_overlap():
    (room,) = carve({Room: (17, Zeros(3))})
    vector(room, "numbers")[:] = -1
    assert vector(room, "numbers").dtype == np.int32 and len(vector(room, "numbers")) == 17
    assert list(vector(room, "values")) == [0, 0, 0]


def test_memory_is_used_again_only_once_nothing_refers_to_it():
    def fresh():
        return vector(carve({Room: (1, Zeros(3))})[0], "values")

    kept = fresh()[1:]
    kept[:] = 7
    other = fresh()
    other[:], address = 8, other.ctypes.data
    del other
    again = fresh()
    assert again.ctypes.data == address and not again.any() and list(kept) == [7, 7]
