"""What an algorithm can ask of a routing that it is improving."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.model.network import Network
from ssdo.paper import links as link_kernels
from ssdo.paths.base import Routing
from ssdo.runtime.floats import rounded


class Regrets(NamedTuple):
    """What demand pays, under one set of link weights, beyond its cheapest paths' prices."""

    total: float
    pairs: IntArray  # those that overpay; both arrays last until the next pricing
    amounts: FloatArray  # by how much


class Workspace(ABC):
    """A routing under change, in units where the largest demand and finite capacity are one."""

    links: link_kernels.Utilisations
    demand: FloatArray  # one value a pair
    batch: int  # the pairs to step between two looks at the clock

    def __init__(self, network: Network, demand: FloatArray) -> None:
        self.network = network
        self.pair_demand = np.empty(demand.size)
        largest = float(demand.max())
        rounded(demand.ravel(), 1 / largest, self.pair_demand)
        self.unit = largest / network.capacity_unit  # the true MLU at a utilisation of one here
        self._found = np.empty(network.n_nodes**2 + 1, np.uint32)

    def peak(self) -> float:
        """Return the MLU."""
        return link_kernels.peak(self.links)

    def hot_links(self, threshold: float) -> IntArray:
        """Return the links at `threshold` or above. Valid after `peak`, until the next call."""
        return self._found[: link_kernels.hot_links(self.links, threshold, self._found)]

    @abstractmethod
    def link_numbers(self, links: IntArray) -> IntArray:
        """Return the network's numbers for some of this workspace's links."""

    @abstractmethod
    def own_numbers(self, links: IntArray) -> IntArray:
        """Return this workspace's numbers for some of the network's links."""

    @abstractmethod
    def regrets(self, hot: IntArray, weights: FloatArray) -> Regrets:
        """Price every pair's paths with `weights` on the `hot` links and none elsewhere."""

    @abstractmethod
    def finish(self) -> Routing:
        """Return the best routing."""
