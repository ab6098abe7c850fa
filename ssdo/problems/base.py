"""What `solve`, `verify` and the benchmark's evaluator ask of an objective."""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.model.demand_list import Demand
from ssdo.model.network import Network
from ssdo.paths.base import PathSet, Routing


class Objective(ABC):
    """A score, and the bounds that link prices give for the best one.

    The verifier trusts `score` and `bound`, so they are plain NumPy and call no kernel. Every
    `demand` has been checked and, unless traffic may be dropped, each of its pairs has a path. It
    is a matrix, except over all routes of a large network where few pairs have any.
    """

    name: str  # in arguments and files
    label: str  # in print
    maximises = False  # whether a higher score is better. No score is negative.
    may_drop = False  # whether part of the demand may be left out, so that no link is overloaded

    @abstractmethod
    def score(self, routing: Routing, demand: Demand, utilization: FloatArray) -> float:
        """Return the score of `routing`, where carrying `demand` gives this `utilization`."""

    def bound(self, paths: PathSet, demand: Demand, prices: FloatArray) -> float:
        """Return the score that `checked_prices` show no routing on `paths` to beat."""
        return self.quick_bound(paths.network, demand)[0]

    def quick_bound(self, network: Network, demand: Demand) -> tuple[float, FloatArray]:
        """Return a bound that takes no search for paths, and the prices that prove it."""
        return math.inf if self.maximises else 0.0, np.zeros(network.n_links)

    def beats(self, score: float, other: float) -> bool:
        """Say whether `score` is better than the `other`. Of two bounds, the looser one does."""
        return score > other if self.maximises else score < other

    def bracket(self, score: float, bound: float) -> tuple[float, float]:
        """Return the least and the most that the optimum can be.

        Rounding may have put `bound` past the `score`, which then stands for both.
        """
        return (score, max(bound, score)) if self.maximises else (min(bound, score), score)

    def gap(self, score: float, bound: float) -> float:
        """Return how far `score` can be from the optimum, as a share of the smaller of the two."""
        lower, upper = self.bracket(score, bound)
        return relative_gap(upper, lower)


def relative_gap(upper: float, lower: float) -> float:
    """Return `upper / lower - 1`, which is zero for a network with no load."""
    if upper <= lower:
        return 0.0
    return upper / lower - 1 if lower > 0 else math.inf


def checked_prices(prices: ArrayLike, network: Network) -> FloatArray:
    """Return `prices` as an array, or raise InputError unless they can be a certificate."""
    try:
        values = np.asarray(prices, np.float64)
    except (TypeError, ValueError, OverflowError):
        values = np.array(np.nan)
    if values.shape != (network.n_links,) or not (np.isfinite(values) & (values >= 0)).all():
        raise InputError("the link prices are not one finite number a link, zero or more")
    return values
