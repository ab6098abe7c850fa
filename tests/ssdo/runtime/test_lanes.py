"""The compiled operations on lanes do what their Python bodies say."""

from collections import namedtuple

import numba
import numpy as np
import pytest

from ssdo.runtime.handles import handle
from ssdo.runtime.lanes import (
    RUN,
    WIDTH,
    any_below,
    below,
    choose,
    copy_run,
    load,
    spread,
    store,
    total,
)

Arrays = namedtuple("Arrays", "values numbers")


def exercise(arrays):
    values, numbers = arrays.values, arrays.numbers
    first, second = load(values, 0), load(values, 1)
    store(values, 2, choose(first, second, first + second, first * spread(3.0) - second))
    copy_run(numbers, 1, numbers, 2 * RUN)
    bits = below(first, second)
    return total(second), bits, any_below(first, second), any_below(first, first)


COMPILED = numba.njit(exercise)


@pytest.mark.parametrize("lane", [0, 13, WIDTH - 1])
def test_against_the_definitions(lane):
    values, numbers = np.empty(3 * WIDTH), np.arange(3 * RUN, dtype=np.int32)
    values[:] = np.random.default_rng(lane).integers(0, 3, len(values))
    values[:lane], values[lane] = np.inf, -1
    plain = Arrays(values.copy(), numbers.copy())
    assert COMPILED(handle(Arrays(values, numbers))) == exercise(plain)
    assert (values == plain.values).all() and (numbers == plain.numbers).all()
