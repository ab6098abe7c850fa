"""Maxima and rounding, by way of the bits of floating-point numbers."""

from ssdo.arrays import FloatArray
from ssdo.runtime.compiler import lean_kernel, part, vector_part
from ssdo.runtime.primitives import bits_of, from_bits


@vector_part
def largest(values: FloatArray) -> float:
    """Return the largest of `values`, or zero if that is more."""
    bits = 0  # A maximum of integers runs on the vector units.
    for place in range(len(values)):
        bits = max(bits, bits_of(values[place]))
    return from_bits(bits)


@part
def round_off(value: float) -> float:
    """Return `value` to 40 significant bits.

    A change of units alters the last bits of a scaled value, and so could break a tie the other
    way. Rounding them off lets the solver see the same numbers in any units.
    """
    return from_bits((bits_of(value) + 4096) & -8192)


@lean_kernel
def rounded(values: FloatArray, scale: float, out: FloatArray) -> None:
    """Put `values * scale`, rounded off, into `out`."""
    for place in range(len(values)):
        out[place] = round_off(values[place] * scale)
