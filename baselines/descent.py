"""One routing for many matrices, by stochastic gradient descent on a soft maximum.

It is how DOTE-m's head start learns, without PyTorch. Each step takes one matrix, so it can use a
whole trace on a network where `ssdo.solve_window` can afford only a few matrices.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from baselines.inputs import incidence
from ssdo import ExplicitPaths
from ssdo.arrays import FloatArray

_RATE = 0.1  # Adam's at the first step, from which it falls to nothing
_SHARPNESS = 10, 100  # of the soft maximum, at the first and the last step
_MOMENTUM, _SQUARES = 0.9, 0.99  # what Adam keeps of its two averages


def descend(
    paths: ExplicitPaths, start: FloatArray, matrices: Sequence[FloatArray], steps: int
) -> FloatArray:
    """Return ratios with a low mean of the logarithm of the MLU. Those of `start` are positive."""
    crossing, pair_of = incidence(paths).astype(np.float32), paths.pair_of
    per_unit = (1 / paths.network.capacity).astype(np.float32)

    def by_pair(values: NDArray[np.float32]) -> NDArray[np.float32]:
        return np.bincount(pair_of, values).astype(np.float32)[pair_of]

    ratios = start.astype(np.float32)  # which halves the time of a step
    momentum, squares = np.zeros_like(ratios), np.zeros_like(ratios)
    for step, index in enumerate(np.random.default_rng(0).integers(len(matrices), size=steps)):
        volumes = matrices[int(index)].ravel().astype(np.float32)[pair_of]
        utilization, done = crossing @ (ratios * volumes) * per_unit, step / steps
        if not (mlu := utilization.max()):
            continue
        prices = softmax(utilization / mlu * float(np.interp(done, (0, 1), _SHARPNESS)))
        costs = (prices * per_unit) @ crossing * volumes / mlu
        gradient = ratios * (costs - by_pair(ratios * costs))
        momentum += (1 - _MOMENTUM) * (gradient - momentum)
        squares += (1 - _SQUARES) * (gradient**2 - squares)
        scale = np.sqrt(squares / (1 - _SQUARES ** (step + 1))) + 1e-12
        ratios *= np.exp(-_RATE * (1 - done) * momentum / scale)
        ratios /= by_pair(ratios)
    return ratios / np.bincount(pair_of, ratios)[pair_of]
