from typing import NamedTuple

import numba
import numpy as np
import pytest

from ssdo.runtime.handles import handle
from ssdo.runtime.primitives import bits_of, from_bits, lowest_bit


class Inner(NamedTuple):
    places: np.ndarray


class Outer(NamedTuple):
    inner: Inner
    values: np.ndarray


def test_a_kernel_reads_and_sets_the_arrays_behind_a_handle():
    @numba.njit
    def double(arrays):
        arrays.values[arrays.inner.places[1]] *= 2

    first, second = np.array([1.0, 2.0, 3.0]), np.array([4.0, 5.0, 6.0])
    inner = Inner(np.array([0, 2], np.uint32))
    double(handle(Outer(inner, first)))
    double(handle(Outer(handle(inner), second)))
    assert (first.tolist(), second.tolist()) == ([1, 2, 6], [4, 5, 12])


@pytest.mark.parametrize("array", [np.zeros((2, 2)), np.zeros(4)[::2], np.zeros(2, bool)])
def test_a_handle_refuses_what_a_pointer_cannot_stand_for(array):
    with pytest.raises(ValueError, match="contiguous vectors"):
        handle(Inner(array))


def test_the_primitives_are_the_same_in_a_kernel_as_in_python():
    def each(number, whole):
        return lowest_bit(whole), bits_of(number), from_bits(whole)

    compiled = numba.njit(each)
    for number, whole in (0.5, -(2**62)), (2.5, 2**62), (-np.inf, 1):
        assert compiled(number, whole) == each(number, whole)
    assert compiled(1.0, 2**62) == (62, 1023 << 52, 2.0)
