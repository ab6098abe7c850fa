"""Link utilisations, kept so that the busiest links are found without reading them all."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.runtime.compiler import lean_kernel
from ssdo.runtime.floats import largest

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
