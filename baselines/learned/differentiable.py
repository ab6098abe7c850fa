"""Split ratios and their MLU with gradients, for a learned method of one's own."""

import torch
from torch import Tensor

from baselines.learned.tensors import PathTensors
from ssdo import InputError, PathSet


class TorchPaths:
    """A path set in PyTorch, in single precision.

    Scores and ratios have the shape (..., paths), in the order that `route` returns. Demand has the
    shape (..., n, n), in the unit of the capacities; what has no path is left out.
    """

    def __init__(self, paths: PathSet, device: str | torch.device = "cpu") -> None:
        self._tensors = tensors = PathTensors(paths.explicit(), torch.device(device))
        self._pairs = torch.from_numpy(tensors.pairs).to(device)
        self._slots = tensors.path_slots

    def ratios(self, scores: Tensor) -> Tensor:
        """Return the softmax of any real `scores` over each pair's paths."""
        return self._tensors.softmax(self._by_pair(scores)).flatten(-2)[..., self._slots]

    def utilization(self, ratios: Tensor, demand: Tensor) -> Tensor:
        """Return (..., links): each link's load over its capacity."""
        tensors, network = self._tensors, self._tensors.paths.network
        if demand.shape[-2:] != tensors.paths.counts.shape:
            raise InputError(
                f"the demand has shape {tuple(demand.shape)}; give {network.n_nodes}×"
                f"{network.n_nodes} matrices"
            )
        volumes = (demand.flatten(-2)[..., self._pairs] / network.capacity_unit).float()
        by_pair, batch = (
            self._by_pair(ratios.float()),
            torch.broadcast_shapes(ratios.shape[:-1], demand.shape[:-2]),
        )
        found = tensors.utilization(
            by_pair.expand(*batch, -1, -1).reshape(-1, *tensors.mask.shape),
            volumes.expand(*batch, -1).reshape(-1, len(self._pairs)),
        )
        return found.reshape(*batch, network.n_links)

    def mlu(self, ratios: Tensor, demand: Tensor) -> Tensor:
        """Return the greatest utilisation under each matrix."""
        return self.utilization(ratios, demand).amax(dim=-1)

    def _by_pair(self, values: Tensor) -> Tensor:
        if values.shape[-1:] != self._slots.shape:
            raise InputError(
                f"the tensor has shape {tuple(values.shape)}; its last axis must have a value for "
                f"each of the {len(self._slots):,} paths"
            )
        return self._tensors.by_pair(values)
