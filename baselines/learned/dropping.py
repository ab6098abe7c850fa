"""Paths as tensors where demand may be dropped: what a learned method carries, with gradients."""

import numpy as np
import torch
from torch import Tensor

from baselines.learned.tensors import PathTensors
from ssdo.arrays import FloatArray, IntArray
from ssdo.paths.explicit_layout import PathArrays
from ssdo.runtime.compiler import kernel


@kernel
def busiest_links(paths: PathArrays, util: FloatArray) -> IntArray:
    """Return the busiest link of each path, for each row of `util`."""
    found = np.empty((len(util), len(paths.first_hop) - 1), np.int64)
    for row in range(len(util)):
        for path in range(found.shape[1]):
            best, peak = paths.hops[paths.first_hop[path]], -1.0
            for hop in range(paths.first_hop[path], paths.first_hop[path + 1]):
                link = paths.hops[hop]
                best, peak = link if util[row, link] > peak else best, max(util[row, link], peak)
            found[row, path] = best
    return found


class DroppingTensors(PathTensors):
    """The softmax has a further slot, with a score of zero, for what a pair drops.

    What overloads a link is cut as the evaluator cuts it, and the cost is the share that is lost.
    """

    may_drop = True

    def softmax(self, scores: Tensor, pairs: Tensor | slice = slice(None)) -> Tensor:
        scores = scores.masked_fill(~self.mask[pairs], -torch.inf).transpose(-1, -2)
        padded = torch.nn.functional.pad(scores, (0, 0, 0, 1))
        return padded.softmax(dim=-2)[..., :-1, :].transpose(-1, -2)

    def features(self, demand: Tensor) -> Tensor:
        """How full the links will be matters here, so the unit is the largest capacity."""
        return demand * self.scale

    def costs(self, ratios: Tensor, demand: Tensor) -> Tensor:
        return self._lost_share(ratios * demand[..., None], demand)

    def in_true_units(self, cost: float) -> float:
        return cost

    def loss(self, ratios: Tensor, demand: Tensor) -> Tensor:
        return self.costs(ratios, demand).mean()

    def soft_loss(self, ratios: Tensor, demand: Tensor, step: int) -> Tensor:
        return self.loss(ratios, demand)

    def marginal_costs(self, ratios: Tensor, demand: Tensor) -> Tensor:
        """Return how much a unit of flow on each path adds to the cost."""
        with torch.enable_grad():
            flows = (ratios * demand[..., None]).detach().requires_grad_()
            return torch.autograd.grad(self._lost_share(flows, demand).sum(), flows)[0]

    def _lost_share(self, flows: Tensor, demand: Tensor) -> Tensor:
        util = self._load(flows.flatten(1).T).T * (self.inverse_capacity * self.scale)
        links = busiest_links(self.paths.arrays, util.detach().cpu().contiguous().numpy())
        overload = util.gather(1, torch.from_numpy(links).to(self.device)).clamp_min(1.0)
        carried = (flows.flatten(1).index_select(1, self.path_slots) / overload).sum(dim=1)
        return 1 - carried / demand.sum(dim=1).clamp_min(1e-30)
