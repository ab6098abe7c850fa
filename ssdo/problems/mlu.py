"""The least maximum link utilisation.

Take link weights w ≥ 0, and let a path cost Σ w / capacity over its links. The w-weighted mean
utilisation of any routing is at most its MLU, and at least Σ demand × cheapest path's cost / Σ w.
"""

import sys

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.model.demand_list import Demand
from ssdo.model.network import Network
from ssdo.paths.base import PathSet, Routing
from ssdo.problems.base import Form, Objective
from ssdo.problems.cheapest import Charges, volumes_and_costs

_ROUNDING = 1e-11  # A cut's bound is lowered by this share, which covers the rounding of its sums.


class Mlu(Objective):
    """Its link prices are the weights w, in any unit.

    A window scores the mean MLU of its matrices, each scaled to an optimum of at least one.
    """

    name, label = "mlu", "MLU"

    def form(self, network: Network) -> Form:
        return Form()

    def score(self, routing: Routing, demand: Demand, utilization: FloatArray) -> float:
        peaks = np.maximum.reduce(utilization, axis=-1, initial=0.0)
        return float(peaks if self.window is None else peaks.sum() / len(peaks))

    def bound(self, paths: PathSet, demand: Demand, prices: FloatArray) -> float:
        if self.window is not None:
            return self._window_bound(paths, demand, prices)
        # Exponents are kept apart, since a product that underflows or overflows could inflate the
        # bound. The costs may be rounded freely, as both sums use the same ones.
        priced = (prices > 0) & np.isfinite(paths.network.capacity)
        if not priced.any():
            return 0.0
        capacity, costs = paths.network.capacity[priced], np.zeros(len(prices))
        (weight, weight_power), (width, width_power) = np.frexp(prices[priced]), np.frexp(capacity)
        power = weight_power - width_power
        costs[priced] = np.ldexp(weight / width, power - power.max())
        paid, paid_power = _dot(*volumes_and_costs(paths, demand, costs))
        total, total_power = _dot(capacity, costs[priced])
        with np.errstate(over="ignore"):
            bound = float(np.ldexp(paid / total, paid_power - total_power))
        return min(bound, sys.float_info.max) if bound >= sys.float_info.min else 0.0

    def _window_bound(self, paths: PathSet, demand: Demand, prices: FloatArray) -> float:
        """With weights that sum to one for each matrix, the same holds for the sum of the MLUs."""
        totals = prices.sum(axis=1, keepdims=True)
        costs = prices / np.where(totals > 0, totals, 1.0) / paths.network.capacity
        volumes, least = Charges(demand, costs, self.window).cheapest(paths)
        return max(float((volumes * least).sum()) / len(prices), 1.0)

    def quick_bound(self, network: Network, demand: Demand) -> tuple[float, FloatArray]:
        if self.window is not None:
            return 1.0, super().quick_bound(network, demand)[1]
        bound, links = tightest_cut(network, demand)
        weights = np.zeros(network.n_links)
        if bound > 0:
            weights[links] = network.capacity[links] / network.capacity[links].sum()
        return bound, weights


def tightest_cut(network: Network, demand: Demand) -> tuple[float, IntArray]:
    """Return the most traffic that any node has for its capacity, outward or inward, and where."""
    pressure = np.concatenate((demand.sum(axis=1), demand.sum(axis=0))) / network.cut_capacity
    inward, node = divmod(int(pressure.argmax()), network.n_nodes)
    links = np.flatnonzero((network.heads if inward else network.tails) == node)
    return float(pressure.max()) * (1 - _ROUNDING), links


def _dot(first: FloatArray, second: FloatArray) -> tuple[float, int]:
    """Return m and e such that Σ first × second = m × 2^e. No entry of `first` is zero."""
    used = second > 0
    if not used.any():
        return 0.0, 0
    (one, one_power), (other, other_power) = np.frexp(first[used]), np.frexp(second[used])
    power = one_power + other_power
    return float(np.ldexp(one * other, power - power.max()).sum()), int(power.max())
