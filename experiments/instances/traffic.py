"""Synthetic traffic: families of matrices, and traces that vary around one."""

import math
from functools import lru_cache

import numpy as np

from ssdo import InputError, Network, Trace
from ssdo.arrays import FloatArray

FAMILIES = ("skewed", "gravity", "uniform", "permutation", "jobs", "sparse")
VARIED = "varied"  # in place of a family: a trace around the topology's own matrix
VERSION = 1  # part of every cache key: raise it when a seed's matrices change
_SPREAD = 0.25  # of a demand's logarithm around its mean
MEMORY = 10  # snapshots between two independent draws of the slow variation
_JOB, _LIGHTEST_JOB = 16, 0.7  # its nodes, and the least that each sends beside the most
_FRESH = 0.1  # the share of the variance that is new in every snapshot


def family_matrix(family: str, network: Network, seed: int) -> FloatArray:
    """Return one matrix. On a WAN, gravity takes its node weights from the capacities."""
    if family not in FAMILIES:
        raise InputError(f"traffic is {family!r}; choose {', '.join(FAMILIES)} or {VARIED}")
    size, random = network.n_nodes, np.random.default_rng(seed)
    sent, received = random.lognormal(0, 0.5, (2, size))
    if family == "gravity" and network.n_links < size * (size - 1):
        finite = np.minimum(network.capacity, network.capacity_unit)
        sent, received = (
            np.bincount(ends, finite, size) for ends in (network.tails, network.heads)
        )
    if family == "uniform":
        matrix = random.random((size, size))
    elif family == "permutation":
        order, matrix = random.permutation(size), np.zeros((size, size))
        matrix[order, np.roll(order, 1)] = 1.0
    elif family == "jobs":
        matrix = _jobs(size, random)
    elif family == "sparse":
        pairs, matrix = (
            random.choice(size * (size - 1), size, replace=False),
            np.zeros((size, size)),
        )
        sources, offsets = np.divmod(pairs, size - 1)
        matrix[sources, (sources + 1 + offsets) % size] = 1 - random.random(size)
    elif family == "gravity":
        matrix = np.outer(sent, received) * random.lognormal(0, 0.3, (size, size))
    else:
        matrix = np.outer(sent, received) * random.lognormal(0, 1.5, (size, size))
        matrix *= random.random((size, size)) < 0.5
    np.fill_diagonal(matrix, 0.0)
    # Only proportions matter. At this scale the traffic is a tenth of all the capacity.
    total = np.minimum(network.capacity, network.capacity_unit).sum()
    return matrix * (0.1 * total / (matrix.sum() or 1.0))


def _jobs(size: int, random: np.random.Generator) -> FloatArray:
    """Model training traffic: each group of nodes is, with even odds, a ring or all-to-all."""
    order, matrix = random.permutation(size), np.zeros((size, size))
    for first in range(0, size, _JOB):
        group, volume = order[first : first + _JOB], random.uniform(_LIGHTEST_JOB, 1)
        if random.random() < 0.5:
            matrix[group, np.roll(group, 1)] = volume
        else:
            matrix[np.ix_(group, group)] = volume / max(len(group) - 1, 1)
    return matrix


def varying_trace(mean: FloatArray, length: int, seed: int) -> Trace:
    """Return snapshots that keep each pair's `mean`, and vary with correlation in time."""

    @lru_cache(maxsize=2)
    def slow(period: int) -> FloatArray:
        return np.random.default_rng([seed, 1, period]).standard_normal(mean.shape)

    def snapshot(time: int) -> FloatArray:
        period, phase = divmod(time, MEMORY)
        angle = math.pi / 2 * phase / MEMORY
        drift = math.cos(angle) * slow(period) + math.sin(angle) * slow(period + 1)
        fresh = np.random.default_rng([seed, 2, time]).standard_normal(mean.shape)
        noise = math.sqrt(1 - _FRESH) * drift + math.sqrt(_FRESH) * fresh
        return mean * np.exp(_SPREAD * noise - _SPREAD**2 / 2)

    return Trace(length, snapshot)


def preceding(matrix: FloatArray, seed: int) -> FloatArray:
    """Return the snapshot that comes one step before `matrix` in a trace that passes through it."""
    factors = varying_trace(np.ones(matrix.shape), 2, seed)
    return matrix * factors[0] / factors[1]
