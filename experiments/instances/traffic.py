"""Synthetic traffic: families of matrices, and traces that vary around one."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ssdo import InputError, Network, Trace
from ssdo.arrays import FloatArray

FAMILIES = ("skewed", "gravity", "uniform", "permutation", "jobs", "sparse")
VARIED = "varied"  # in place of a family: a trace around the topology's own matrix
VERSION = 1  # part of every cache key: raise it when a seed's matrices change
TRACE_VERSION = 2  # and this when only the varying traces do
_JOB, _LIGHTEST_JOB = 16, 0.7  # its nodes, and the least that each sends beside the most
MEMORY = 10  # snapshots between two independent draws of the slow variation
_FRESH = 0.1  # the share of the variance that is new in every snapshot
# The standard deviations of the logarithms of a trace's factors. Those of the whole and of the
# nodes follow the coefficients of variation in the test traces of Abilene and GEANT.
_PAIR = 0.25
_WHOLE = 0.15  # all traffic: 0.18 and 0.15
_MEDIAN_NODE, _WILDEST_NODE = 0.16, 0.65  # a source's share: 0.16 in both; at most 0.42 and 0.65
_AMONG_NODES = 0.5  # how the logarithm of that figure differs from node to node: 0.48 and 0.59
_BURSTY_NODE = 0.5  # every node is as wild as the wildest


def family_matrix(
    family: str, network: Network, seed: int, zones: tuple[int, int] | None = None
) -> FloatArray:
    """Return one matrix. On a WAN, gravity takes its node weights from the capacities.

    Sparse traffic may keep to `zones`: so many nodes, with so many demands.
    """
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
        count, n_demands = zones or (size, size)
        if not (count <= size and 0 < n_demands <= count * (count - 1)):
            raise InputError("zones gives a number of the nodes, and then of the pairs among them")
        nodes = random.choice(size, count, replace=False) if zones else np.arange(size)
        pairs = random.choice(count * (count - 1), n_demands, replace=False)
        (sources, offsets), matrix = np.divmod(pairs, count - 1), np.zeros((size, size))
        matrix[nodes[sources], nodes[(sources + 1 + offsets) % count]] = 1 - random.random(
            n_demands
        )
    elif family == "gravity":
        matrix = np.outer(sent, received) * random.lognormal(0, 0.3, (size, size))
    else:
        matrix = np.outer(sent, received) * random.lognormal(0, 1.5, (size, size))
        matrix *= random.random((size, size)) < 0.5
    np.fill_diagonal(matrix, 0.0)
    # Only proportions matter. At this scale the traffic is a tenth of all the capacity.
    total = np.minimum(network.capacity, network.capacity_unit).sum()
    matrix *= 0.1 * total / (matrix.sum() or 1.0)
    return matrix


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


def varying_trace(mean: FloatArray, length: int, seed: int, bursty: bool = False) -> Trace:
    """Return snapshots that keep each pair's `mean`, and vary with correlation in time.

    A demand has a lognormal factor of its own, one for each of its ends, and one that all share.
    Its own averages out on any busy link, so it is the others that move the optimum.
    """
    ends = (2, len(mean))
    nodes = np.random.default_rng([seed, 5]).lognormal(math.log(_MEDIAN_NODE), _AMONG_NODES, ends)
    nodes = np.full(ends, _BURSTY_NODE) if bursty else np.minimum(nodes, _WILDEST_NODE)
    of_pairs = _factors(np.full(mean.shape, _PAIR), seed, 0)
    of_nodes, of_whole = _factors(nodes, seed, 1), _factors(np.array([_WHOLE]), seed, 2)

    def snapshot(time: int) -> FloatArray:
        sent, received = of_nodes(time)
        return mean * of_pairs(time) * np.outer(sent * of_whole(time), received)

    return Trace(length, snapshot)


def _factors(spread: FloatArray, seed: int, stream: int) -> Callable[[int], FloatArray]:
    """Return lognormal factors with a mean of one, as a function of time."""

    @lru_cache(maxsize=2)
    def slow(period: int) -> FloatArray:
        return np.random.default_rng([seed, 1, period, stream]).standard_normal(spread.shape)

    def at(time: int) -> FloatArray:
        period, phase = divmod(time, MEMORY)
        angle = math.pi / 2 * phase / MEMORY
        drift = math.cos(angle) * slow(period) + math.sin(angle) * slow(period + 1)
        fresh = np.random.default_rng([seed, 2, time, stream]).standard_normal(spread.shape)
        noise = math.sqrt(1 - _FRESH) * drift + math.sqrt(_FRESH) * fresh
        return np.exp(spread * (noise - spread / 2))

    return at


def preceding(matrix: FloatArray, seed: int) -> FloatArray:
    """Return the snapshot that comes one step before `matrix` in a trace that passes through it."""
    factors = varying_trace(np.ones(matrix.shape), 2, seed)
    return matrix * factors[0] / factors[1]


def with_noise(matrix: FloatArray, spread: float, seed: int, time: int) -> FloatArray:
    """Return `matrix` with a lognormal factor on each demand."""
    return matrix * np.random.default_rng([seed, 8, time]).lognormal(0, spread, matrix.shape)
