"""DOTE-m: DOTE (Perry et al., NSDI 2023), given the current matrix in place of a history."""

from itertools import pairwise
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from baselines.learned.base import Learned
from baselines.learned.tensors import PathTensors, relative
from baselines.learned.training import Policy, Schedule
from ssdo import PathSet


class DoteNetwork(Policy):
    """Dense layers from every demand to a sigmoid for every path, normalised pair by pair."""

    def __init__(self, tensors: PathTensors, width: int, depth: int) -> None:
        super().__init__(tensors)
        sizes = [len(tensors.pairs), *[width] * depth]
        hidden = [part for size in pairwise(sizes) for part in (nn.Linear(*size), nn.ReLU())]
        self.layers = nn.Sequential(*hidden, nn.Linear(width, tensors.mask.numel()))
        self.mean: Tensor
        self.register_buffer("mean", torch.ones(sizes[0]))
        # Adam moves every weight alike, so a step on very many inputs would swamp the first layer.
        self._damping = min(1.0, 8 / sizes[0] ** 0.5)

    def calibrate(self, training: Tensor) -> None:
        mean = training.mean(dim=0)
        self.mean.copy_(torch.where(mean > 0, mean, 1.0))

    def forward(self, demand: Tensor) -> Tensor:
        scores = self.layers((demand / self.mean - 1) * self._damping)
        # The softmax of log-sigmoids is the normalised sigmoids, and cannot divide by zero.
        return self.tensors.softmax(nn.functional.logsigmoid(scores.view(*demand.shape, -1)))

    def loss(self, demand: Tensor) -> Tensor:
        return relative(self.tensors.mlu(self(demand), demand))


class DoteM(Learned):
    hops_per_batch = 100_000_000

    def __init__(
        self,
        width: int = 128,
        depth: int = 4,
        learning_rate: float = 1e-3,
        batch: int = 32,
        device: str = "cpu",
        trained: bool = True,
        **schedule: Any,
    ) -> None:
        super().__init__(Schedule(learning_rate, batch, **schedule), device, trained, width, depth)
        self.width, self.depth = width, depth

    def memory(self, paths: PathSet) -> float:
        """Each weight has a gradient, two moments in Adam and a copy at its best."""
        return 20.0 * self.width * np.count_nonzero(paths.counts) * (1 + paths.max_count)

    def build(self, tensors: PathTensors) -> Policy:
        return DoteNetwork(tensors, self.width, self.depth)
