"""What an algorithm starts from, and what it hands back."""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.model.demand_list import Demand
from ssdo.model.network import Network
from ssdo.paths.base import Routing
from ssdo.problems.base import Objective
from ssdo.problems.catalogue import DEFAULT

SAFETY = 1e-11  # A bound is loosened by this share of the terms that it sums, to cover rounding.
# The gap is shortened by this share, since the last score is recomputed and may differ a little.
_MARGIN = 1e-6
_WIDEST_GAP = 1e100  # An infinite one would make NaN of a bound of zero.


class Start(NamedTuple):
    """With no routing, each pair is on its first path. `prices` are worth trying first."""

    routing: Routing | None = None
    prices: FloatArray | None = None
    bound: float = 0.0  # what has been proven already
    admitted: Demand | None = None  # what the routing carries, if not all; it may exceed the demand
    utilization: FloatArray | None = None  # that of the routing, if it is known


class Outcome(NamedTuple):
    """A routing, and a bound with the link prices that prove it, all in the caller's units."""

    routing: Routing
    utilization: FloatArray
    bound: float
    prices: FloatArray
    latest_prices: FloatArray | None = None  # if they are a better start than those of the bound
    admitted: Demand | None = None  # what the routing carries, if it may drop some of the demand
    value: float | None = None  # the score, if the engine has summed it, which may be far quicker

    @classmethod
    def of(cls, routing: Routing, demand: Demand) -> "Outcome":
        """Return `routing` under `demand`, with no bound."""
        capacity = routing.paths.network.capacity
        return cls(routing, routing.load(demand) / capacity, 0.0, np.zeros(len(capacity)))

    def with_bound(
        self, bound: float, prices: FloatArray, objective: Objective = DEFAULT
    ) -> "Outcome":
        """Return this outcome with the tighter of the two bounds."""
        is_tighter = objective.beats(self.bound, bound)
        return self._replace(bound=bound, prices=prices) if is_tighter else self

    def score(self, objective: Objective, demand: Demand) -> float:
        if self.value is not None:
            return self.value
        carried = demand if self.admitted is None else self.admitted
        return objective.score(self.routing, carried, self.utilization)


def factor_of(gap: float) -> float:
    """Return the factor within which a score and its bound must come of each other."""
    return 1 + min(gap, _WIDEST_GAP) * (1 - _MARGIN)


def out_of_range(network: Network, demand: Demand) -> InputError:
    """Return the error for utilisations that floating point cannot hold."""
    widest = network.capacity[np.isfinite(network.capacity)].max(initial=0.0)
    return InputError(
        f"demands of up to {demand.max():g} are too large or too small to compute with, beside "
        f"capacities from {network.capacity.min():g} to {widest:g}; write inf for a link with no "
        "limit, or change the unit"
    )
