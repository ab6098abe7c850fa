"""The market for throughput, where dropping a unit costs one, and the bound that its prices give.

Any prices λ ≥ 0 bound the throughput: `objectives.throughput` has the argument.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.admission.lifting import lift
from ssdo.engine.admission.sampling import replace_stand_ins, sample_of
from ssdo.engine.market.allocation import Allocation, AlongPaths
from ssdo.engine.market.market import Market
from ssdo.engine.market.working_set import Regrets, pricing_pass, surplus
from ssdo.model.network import Network
from ssdo.runtime.handles import handle

# A sample has so many pairs for each link, but at most this share of all, and gets so many rounds.
# With under the fourth figure for each link, it would tell too little to be worth taking.
_SAMPLED_PER_LINK, _SAMPLED_SHARE, _SAMPLE_ROUNDS, _FEWEST_SAMPLED = 8, 0.06, 3, 2
# Prices are also tried at markups of these shares of the gap. Where a pair drops far more than the
# links hold, a price just under one would otherwise promise all of that.
_MARKUPS, _LEAST_MARKUP = (0.0, 1 / 16, 1 / 2), 1 + 1e-10


class Quote(NamedTuple):
    """A pricing pass, and the bound that `prices` give on the allocation's own paths."""

    regrets: Regrets
    bound: float
    prices: FloatArray


class AdmissionMarket(Market):
    """Flows are in the network's `capacity_unit`."""

    ceiling, least_toll = 1.0, 1e-3

    def __init__(self, network: Network) -> None:
        super().__init__(network.inverse_capacity, network.n_nodes)
        self._narrowest = self.capacity.min(where=self.capacity > 0, initial=np.inf)

    def assured(self, allocation: Allocation) -> float:
        """Return the least that is carried once the links' excess has been cut."""
        excess = np.maximum(self.utilization - 1, 0.0) * self.capacity
        return float(allocation.flow.sum() - excess.sum())

    def quote(self, allocation: Allocation, along: AlongPaths, prices: FloatArray) -> Quote:
        """Make a pricing pass under `prices`, which this may raise."""
        found, volume = self.regrets(allocation, along(prices)), allocation.volume
        least, heavy = found.least, np.flatnonzero(volume > self._narrowest)
        if lift(handle(allocation), handle(found), handle(self.links), heavy, prices):
            least = pricing_pass(allocation, allocation.along_paths(prices), 1.0, 0.0, 0.0).least
        rent = float((prices * self.capacity).sum())
        markups = _LEAST_MARKUP + min(self.gap, 1.0) * np.array(_MARKUPS)
        bounds = [each * rent + surplus(volume, least, each) for each in markups]
        return Quote(found, min(bounds), prices * markups[np.argmin(bounds)])

    def steer_by(self, allocation: Allocation, quote: Quote) -> None:
        spare = (1 - self.utilization) * self.capacity
        misfit = float((np.maximum(-spare, 0.0) + quote.prices * spare).sum())
        self.steer(quote.bound - self.assured(allocation) - misfit, misfit)

    def open_with_sample(self, allocation: Allocation, along: AlongPaths) -> bool:
        """Fill in an `allocation` that drops everything, unless it has too few pairs for that."""
        n_links, n_pairs = len(self.capacity), np.count_nonzero(allocation.volume)
        size = min(_SAMPLED_PER_LINK * n_links, _SAMPLED_SHARE * n_pairs)
        if size < max(_FEWEST_SAMPLED * n_links, 1):
            return False
        sample = sample_of(allocation, float(size), self.random.random(1024))
        own = sample.allocation
        for _ in range(_SAMPLE_ROUNDS):
            self.trade(own, self.regrets(own, own.along_paths(self.prices)), is_whole=True)
        path_price = along(self.prices)
        replace_stand_ins(sample, allocation, self.links, path_price, self.toll)
        return True
