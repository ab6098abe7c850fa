"""The exponential and logarithm as plain arithmetic, so that loops over them vectorise.

The C library's versions are calls, which a compiler cannot spread over vector lanes. These are
good to about 1e-13. They steer the search only: no bound or MLU rests on their accuracy.
"""

import numpy as np

from ssdo.runtime.compiler import part
from ssdo.runtime.primitives import bits_of, from_bits

EXPONENT_LIMIT = 300.0  # This keeps every product and quotient of two prices finite and non-zero.
_LN2 = 0.6931471805599453


@part
def exp(power: float) -> float:
    """Return e to the `power`, which is first clipped to ±EXPONENT_LIMIT."""
    power = min(max(power, -EXPONENT_LIMIT), EXPONENT_LIMIT)
    halvings = np.floor(power * (1 / _LN2) + 0.5)
    rest = power - halvings * _LN2
    square = rest * rest
    fourth = square * square
    # The Taylor series, grouped so that its terms can be computed side by side.
    low = (1 + rest) + square * (1 / 2 + rest * (1 / 6))
    middle = (1 / 24 + rest * (1 / 120)) + square * (1 / 720 + rest * (1 / 5040))
    high = (1 / 40320 + rest * (1 / 362880)) + square * (1 / 3628800)
    scale = from_bits(bits_of(halvings + (2.0**52 + 1023)) << 52)
    return (low + fourth * (middle + fourth * high)) * scale


@part
def log1p(value: float) -> float:
    """Return ln(1 + value) for a value from 0 to 1, by the series of the inverse tanh."""
    upper = value > 0.4142
    ratio = (value - 1 if upper else value) / (value + (3 if upper else 2))
    square = ratio * ratio
    fourth = square * square
    low = (2 + square * (2 / 3)) + fourth * (2 / 5 + square * (2 / 7))
    high = (2 / 9 + square * (2 / 11)) + fourth * (2 / 13 + square * (2 / 15))
    return ratio * (low + fourth * fourth * high) + (_LN2 if upper else 0.0)


@part
def log(value: float) -> float:
    """Return the natural logarithm of a normal, positive `value`."""
    bits = bits_of(value)
    halvings = from_bits((bits >> 52) | bits_of(2.0**52)) - (2.0**52 + 1023)
    return halvings * _LN2 + log1p(from_bits((bits & (2**52 - 1)) | bits_of(1.0)) - 1)
