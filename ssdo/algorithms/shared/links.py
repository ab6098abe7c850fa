"""Link utilisations, kept so that the busiest links are found without reading them all."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.runtime.compiler import lean_kernel, part, vector_part
from ssdo.runtime.primitives import bits_of, from_bits

BLOCK_BITS = 6  # Larger blocks make fewer peaks to compare, and more links to read for each.
BLOCK = 1 << BLOCK_BITS


class Utilisations(NamedTuple):
    """One entry a link, and for each block of links its peak and whether that is out of date."""

    util: FloatArray
    inverse_capacity: FloatArray
    block_peak: FloatArray
    stale: BoolArray


def link_state(util: FloatArray, inverse_capacity: FloatArray) -> Utilisations:
    """Return the state of links with these utilisations."""
    n_blocks = -(-len(util) // BLOCK)
    return Utilisations(util, inverse_capacity, np.zeros(n_blocks), np.ones(n_blocks, np.bool_))


@vector_part
def largest(values: FloatArray) -> float:
    """Return the largest of `values`, or zero if that is more."""
    bits = 0  # A maximum of integers runs on the vector units.
    for place in range(len(values)):
        bits = max(bits, bits_of(values[place]))
    return from_bits(bits)


@lean_kernel
def peak(links: Utilisations) -> float:
    """Return the MLU."""
    for block in range(len(links.stale)):
        if links.stale[block]:
            links.block_peak[block] = largest(links.util[block * BLOCK : (block + 1) * BLOCK])
            links.stale[block] = False
    return largest(links.block_peak)


@lean_kernel
def hot_links(links: Utilisations, threshold: float, found: IntArray) -> int:
    """Put the links at `threshold` or above into `found` and count them. Call `peak` first."""
    count = 0
    for block in range(len(links.stale)):
        if links.block_peak[block] >= threshold:
            for link in range(block * BLOCK, min((block + 1) * BLOCK, len(links.util))):
                found[count] = link
                count += links.util[link] >= threshold
    return count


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
