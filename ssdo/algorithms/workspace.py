"""What an algorithm can ask of a routing that it is improving."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.kernels import links as link_kernels
from ssdo.kernels.layout import PathArrays
from ssdo.network import Network
from ssdo.routing import Routing


class Appraisal(NamedTuple):
    """What one set of link weights says about the routing."""

    excess: float  # what all demand pays beyond its cheapest paths' prices
    pairs: IntArray  # those that overpay; both arrays last until the next appraisal
    regrets: FloatArray  # by how much


class Listing(NamedTuple):
    """A workspace's paths in full, over its own link numbers, with their present ratios."""

    arrays: PathArrays
    ratios: FloatArray


class Workspace(ABC):
    """A routing under change, in units where the largest demand and finite capacity are one."""

    links: link_kernels.Links
    demand: FloatArray  # one value a pair, or a bundle
    batch: int  # the pairs to step between two looks at the clock
    listable: bool = True  # whether `listing` is affordable
    rival: FloatArray | None = None  # listed ratios, found elsewhere, that beat the checkpoint

    def __init__(self, network: Network, demand: FloatArray) -> None:
        self.network = network
        self.pair_demand = np.empty(demand.size)
        largest = float(demand.max())
        link_kernels.rounded(demand.ravel(), 1 / largest, self.pair_demand)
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
    def pairs_on(self, hot: IntArray) -> tuple[IntArray, IntArray]:
        """Return the pairs with demand and a path over `hot` links, and how many each meets."""

    @abstractmethod
    def balance(self, queue: IntArray) -> None:
        """Apply BBSM to each pair in turn."""

    @abstractmethod
    def appraise(self, hot: IntArray, weights: FloatArray) -> Appraisal:
        """Price every pair's paths with `weights` on the `hot` links and none elsewhere."""

    @abstractmethod
    def reprice(self, queue: IntArray, beta: float, top: float) -> None:
        """Get ready for `descend` on `queue`, with link weights exp(beta × (u - top))."""

    @abstractmethod
    def descend(
        self, queue: IntArray, beta: float, top: float, boost: float, least: float
    ) -> float:
        """Step each pair in turn down the soft maximum. Return the regret met, if it is known."""

    @abstractmethod
    def listing(self) -> Listing:
        """Return the paths and ratios as flat arrays."""

    @abstractmethod
    def checkpoint(self) -> None:
        """Make the present routing the one that `finish` falls back on."""

    @abstractmethod
    def finish(self) -> Routing:
        """Return the `rival` routing, or else undo the `descend` steps since the checkpoint."""
