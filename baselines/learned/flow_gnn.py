"""Teal's FlowGNN: a graph network over links and the paths that cross them."""

import numpy as np
import torch
from scipy import sparse
from torch import Tensor, nn

from baselines.learned.tensors import PathTensors, SparseMap


class FlowGnn(nn.Module):
    """Each layer convolves, mixes the paths of each pair, and appends the input."""

    def __init__(self, tensors: PathTensors, layers: int) -> None:
        super().__init__()
        self._tensors, widths = tensors, range(1, layers + 1)
        self.convolutions = nn.ModuleList(nn.Linear(width, width) for width in widths)
        self.mixers = nn.ModuleList(
            nn.Linear(tensors.slots * width, tensors.slots * width) for width in widths
        )
        for layer in (*self.convolutions, *self.mixers):
            nn.init.xavier_uniform_(layer.get_parameter("weight"))
        incidence = tensors.incidence
        by_link, by_path = (
            sparse.diags_array(np.maximum(incidence.sum(axis=axis), 1) ** -0.5) for axis in (1, 0)
        )
        self._spread = SparseMap(by_link @ incidence @ by_path, tensors.device)
        network = tensors.paths.network
        capacity = np.minimum(network.capacity / network.capacity_unit, 2.0)  # finite, if infinite
        self._capacity = torch.tensor(capacity, dtype=torch.float32, device=tensors.device)

    def forward(self, demand: Tensor) -> Tensor:
        """Return the features of each pair's paths, side by side: (batch, pairs, features)."""
        (batch, pairs), slots = demand.shape, self._tensors.slots
        mask = self._tensors.mask[:, :, None, None]
        link_input = self._capacity[:, None, None].expand(-1, batch, 1)
        path_input = demand.T[:, None, :, None] * mask
        links, paths = link_input, path_input  # (links, batch, width), (pairs, slots, batch, width)
        for convolve, mix in zip(self.convolutions, self.mixers, strict=True):
            links, paths = (
                self._spread(convolve(paths).flatten(0, 1)),
                self._spread.transposed(convolve(links)).view(pairs, slots, batch, -1),
            )
            paths = mix(paths.transpose(1, 2).flatten(2)).view(pairs, batch, slots, -1)
            links = torch.cat((links, link_input), dim=-1)
            paths = torch.cat((paths.transpose(1, 2) * mask, path_input), dim=-1)
        return paths.permute(2, 0, 1, 3).flatten(2)
