"""Teal's last stage for throughput: a few steps of ADMM, and then a repair.

ADMM keeps a copy of each path's flow for each of its links. The flows answer to the demands, the
copies to the capacities, and multipliers draw the two together.
"""

import numpy as np
import torch
from torch import Tensor

from baselines.learned.dropping import busiest_links
from ssdo import ExplicitPaths
from ssdo.arrays import FloatArray

_REPAIRS = 2  # The second fits what the first has cut into the room that is left.
_TINY = 1e-30


class Admm:
    """Flows are in units of the mean demand, in which `rho` weighs the squared violations."""

    def __init__(self, paths: ExplicitPaths, device: torch.device, steps: int) -> None:
        self.paths, self._device, self._steps = paths, device, steps
        self._pair, self._length = self._indices(paths.pair_of), self._values(paths.lengths)
        self._link = self._indices(paths.hops)
        self._path = self._indices(
            np.repeat(np.arange(paths.n_paths, dtype=np.int32), paths.lengths)
        )

    def _indices(self, numbers: np.ndarray) -> Tensor:
        return torch.from_numpy(numbers.astype(np.int64)).to(self._device)

    def _values(self, numbers: np.ndarray) -> Tensor:
        return torch.tensor(numbers, dtype=torch.float32, device=self._device)

    def _by_pair(self, values: Tensor) -> Tensor:
        return values.new_zeros(self.paths.counts.size).scatter_add_(0, self._pair, values)

    def _by_link(self, values: Tensor) -> Tensor:
        return values.new_zeros(self.paths.network.n_links).scatter_add_(0, self._link, values)

    def tuned(self, ratios: FloatArray, demand: FloatArray, rho: float) -> FloatArray:
        """Return `ratios`, one a path, moved towards more traffic and within the capacities."""
        if not demand.any():
            return ratios
        unit = demand.sum() / np.count_nonzero(demand)
        volume = self._values(demand.ravel() / unit)
        capacity = self._values(np.minimum(self.paths.network.capacity, demand.sum()) / unit)
        flow = self._iterated(self._values(ratios) * volume[self._pair], volume, capacity, rho)
        flow = flow / (self._by_pair(flow) / volume.clamp_min(_TINY)).clamp_min(1.0)[self._pair]
        flow = self._repaired(flow, capacity)
        return (flow / volume.clamp_min(_TINY)[self._pair]).cpu().numpy().astype(np.float64)

    def _iterated(self, flow: Tensor, volume: Tensor, capacity: Tensor, rho: float) -> Tensor:
        """The multipliers are held divided by rho."""
        copies, share = flow.index_select(0, self._path), 1 / self._length
        pair_price, link_price, hop_price = (
            torch.zeros_like(x) for x in (volume, capacity, copies)
        )
        hops_on_link, pair_share = self._by_link(torch.ones_like(copies)), self._by_pair(share)
        for _ in range(self._steps):
            sent, load = self._by_pair(flow), self._by_link(copies)
            pair_price, pair_aim = _updated(pair_price, volume, sent)
            link_price, link_aim = _updated(link_price, capacity, load)
            wanted = flow.index_select(0, self._path)
            wanted += hop_price.add_(wanted).sub_(copies)

            # A link shifts all its copies alike, and then again without those that fell below zero.
            shift = (link_aim - self._by_link(wanted)) / (1 + hops_on_link)
            is_used = (wanted + shift.index_select(0, self._link) > 0).float()
            shift = (link_aim - self._by_link(wanted * is_used)) / (1 + self._by_link(is_used))
            copies = wanted.add_(shift.index_select(0, self._link)).relu_()

            pull = torch.zeros_like(flow).scatter_add_(0, self._path, copies - hop_price)
            alone = (pull + 1 / rho) * share
            shift = (pair_aim - self._by_pair(alone)) / (1 + pair_share)
            flow = (alone + shift[self._pair] * share).relu()
        return flow

    def _repaired(self, flow: Tensor, room: Tensor) -> Tensor:
        kept = torch.zeros_like(flow)
        for _ in range(_REPAIRS):
            util = self._by_link(flow.index_select(0, self._path)) / room.clamp_min(_TINY)
            links = busiest_links(self.paths.arrays, util[None].cpu().numpy())[0]
            fitting = flow / util[torch.from_numpy(links).to(self._device)].clamp_min(1.0)
            room = (room - self._by_link(fitting.index_select(0, self._path))).relu()
            kept, flow = kept + fitting, flow - fitting
        return kept


def _updated(price: Tensor, limit: Tensor, used: Tensor) -> tuple[Tensor, Tensor]:
    """Return the next multiplier of `used ≤ limit`, and the use that its penalty then draws to."""
    slack = (limit - used + price).relu()
    price = price + limit - used - slack
    return price, limit - slack + price
