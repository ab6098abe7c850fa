"""The most traffic that can be carried with no link over its capacity.

Take link prices λ ≥ 0. The traffic carried pays at most Σ λ × capacity for the links, and each unit
of it is worth one. So it comes to no more than that sum, and what each pair would gain beyond its
price by sending all its demand on its cheapest path: Σ demand × max(1 - that path's price, 0).
"""

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.model.demand_list import Demand
from ssdo.model.network import Network
from ssdo.paths.base import PathSet, Routing
from ssdo.problems.base import Commodity, Form, Objective
from ssdo.problems.cheapest import Charges


class Throughput(Objective):
    """A link's price is the traffic that a further unit of its capacity would let through."""

    name = label = "throughput"
    maximises = may_drop = True

    def form(self, network: Network) -> Form:
        return Form(limit=1.0, commodities=(Commodity(drop_cost=1.0),))

    def score(self, routing: Routing, demand: Demand, utilization: FloatArray) -> float:
        return float(demand.sum())

    def bound(self, paths: PathSet, demand: Demand, prices: FloatArray) -> float:
        capacity = paths.network.capacity
        is_finite = np.isfinite(capacity)
        with np.errstate(over="ignore"):  # An infinite bound is true too.
            volumes, costs = Charges(demand, prices * is_finite, self.window).cheapest(paths)
            gains = volumes * np.maximum(1 - costs, 0.0)
            bound = float((prices[..., is_finite] * capacity[is_finite]).sum() + gains.sum())
        return bound if self.window is None else min(bound, 1.0)  # Each optimum counts as one.

    def quick_bound(self, network: Network, demand: Demand) -> tuple[float, FloatArray]:
        return float(demand.sum()), super().quick_bound(network, demand)[1]
