"""COMA*: each pair is judged by the cost had it alone acted otherwise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import torch
from scipy import sparse
from torch import Tensor

from baselines.learned.dropping import DroppingTensors
from baselines.learned.tensors import PathTensors, SparseMap

_RANKED = 32


@dataclass
class Coma:
    """The policy gradient's loss, for actions with a Gaussian `spread` around the policy's means.

    The `reward` is the "exact" change in the MLU or, as in the authors' code, the change on the
    "busiest" link, which concerns only the pairs that can cross it. For throughput it is the
    change to first order, as in that code too.
    """

    tensors: PathTensors
    samples: int
    spread: float
    reward: str

    def __call__(self, means: Tensor, demand: Tensor, step: int) -> Tensor:
        tensors = self.tensors
        with torch.no_grad():
            actions = self._actions(means, 1)[0]
            ratios = tensors.softmax(actions)
            pairs: Tensor | slice = slice(None)
            if isinstance(tensors, DroppingTensors):
                others = tensors.softmax(self._actions(means, self.samples))
                change = (others.mean(dim=0) - ratios) * tensors.marginal_costs(ratios, demand)
                advantage = change.sum(dim=-1) * demand
            else:
                advantage, pairs = self._fall_in_mlu(means, ratios, demand)
        noise = (actions[:, pairs] - means[:, pairs]) / self.spread
        log_likelihood = -(noise.square() * tensors.mask[pairs]).sum(dim=-1) / 2
        return -(advantage * log_likelihood).sum(dim=1).mean()

    def _fall_in_mlu(
        self, means: Tensor, ratios: Tensor, demand: Tensor
    ) -> tuple[Tensor, Tensor | slice]:
        """Return the share by which some pairs' `ratios` beat their other actions, and which."""
        tensors = self.tensors
        util = tensors.utilization(ratios, demand)
        mlu = util.amax(dim=1, keepdim=True)
        pairs: Tensor | slice = slice(None)
        if self.reward == "busiest":
            prices = tensors.peak_prices(util)
            pairs = prices.sum(dim=0).mv(prices.new_ones(tensors.slots)).nonzero()[:, 0]
            others = tensors.softmax(self._actions(means[:, pairs], self.samples), pairs)
            change = (others.mean(dim=0) - ratios[:, pairs]) * prices[:, pairs]
            gain = change.sum(dim=-1) * demand[:, pairs]
        else:
            others = tensors.softmax(self._actions(means, self.samples))
            gain = self._counterfactual.mlus(ratios, others, demand).mean(dim=0) - mlu
        return gain / mlu.clamp_min(1e-30), pairs

    def _actions(self, means: Tensor, count: int) -> Tensor:
        return means + self.spread * torch.randn(count, *means.shape, device=means.device)

    @cached_property
    def _counterfactual(self) -> "Counterfactual":
        return Counterfactual(self.tensors)


class Counterfactual:
    """An entry is a pair together with one link that some path of that pair crosses."""

    def __init__(self, tensors: PathTensors) -> None:
        self._tensors, incidence = tensors, tensors.incidence.tocoo()
        n_links = incidence.shape[0]
        keys = incidence.col.astype(np.int64) // tensors.slots * n_links + incidence.row
        keys, entry = np.unique(keys, return_inverse=True)
        self._pair, self._link = (
            torch.from_numpy(part).to(tensors.device) for part in np.divmod(keys, n_links)
        )
        inverse_capacity = tensors.paths.network.inverse_capacity[incidence.row]
        shape = len(keys), incidence.shape[1]
        self._effect = SparseMap(
            sparse.coo_array((inverse_capacity, (entry, incidence.col)), shape), tensors.device
        )

    def mlus(self, ratios: Tensor, others: Tensor, demand: Tensor) -> Tensor:
        """Return (samples, batch, pairs) MLUs, each with one pair's `ratios` set to `others`."""
        util = self._tensors.utilization(ratios, demand)
        elsewhere, present, found = self._elsewhere(util), util[:, self._link], []
        for sample in others:
            change = self._effect(((sample - ratios) * demand[..., None]).flatten(1).T).T
            owners = self._pair.expand(len(util), -1)
            found.append(elsewhere.scatter_reduce(1, owners, present + change, "amax"))
        return torch.stack(found)

    def _elsewhere(self, util: Tensor) -> Tensor:
        """Return, for each pair, the highest utilisation among the links that it cannot touch.

        A pair that can touch all of the `_RANKED` busiest links gets that of the next.
        """
        padded = torch.nn.functional.pad(util, (0, 1))
        top, links = padded.topk(min(_RANKED + 1, padded.shape[1]), dim=1)
        ranked = top.shape[1] - 1
        rank = torch.full_like(padded, ranked, dtype=torch.uint8)
        places = torch.arange(ranked, dtype=torch.uint8, device=util.device)
        rank.scatter_(1, links[:, :ranked], places.expand(len(util), -1))
        ranks = rank[:, self._link]
        row, entry = torch.nonzero(ranks < ranked, as_tuple=True)
        shape = len(util), len(self._tensors.pairs), ranked + 1
        touched = torch.zeros(shape, dtype=torch.uint8, device=util.device)
        touched[row, self._pair[entry], ranks[row, entry].long()] = 1
        return top.gather(1, touched.argmin(dim=2))
