"""What `solve`, `verify` and the benchmark's evaluator ask of an objective."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import FloatArray
from ssdo.demand_list import Demand
from ssdo.errors import InputError
from ssdo.network import Network
from ssdo.paths.base import PathSet, Routing


class Objective(ABC):
    """A score to minimise, and the lower bounds that link prices give for it.

    The verifier trusts `score` and `bound`, so they are plain NumPy and call no kernel. Every
    `demand` has been checked, and each of its pairs has a path. It is a matrix, except over all
    routes of a large network where few pairs have any.
    """

    name: str  # in arguments and files
    label: str  # in print

    @abstractmethod
    def score(self, routing: Routing, demand: Demand, utilization: FloatArray) -> float:
        """Return the score of `routing`, which gives the links this `utilization`."""

    @abstractmethod
    def bound(self, paths: PathSet, demand: Demand, prices: FloatArray) -> float:
        """Return the score below which `checked_prices` show that no routing on `paths` lies."""

    def quick_bound(self, network: Network, demand: Demand) -> tuple[float, FloatArray]:
        """Return a bound that takes no search for paths, and the prices that prove it."""
        return 0.0, np.zeros(network.n_links)


def checked_prices(prices: ArrayLike, network: Network) -> FloatArray:
    """Return `prices` as an array, or raise InputError unless they can be a certificate."""
    try:
        values = np.asarray(prices, np.float64)
    except (TypeError, ValueError, OverflowError):
        values = np.array(np.nan)
    if values.shape != (network.n_links,) or not (np.isfinite(values) & (values >= 0)).all():
        raise InputError("the link prices are not one finite number a link, zero or more")
    return values
