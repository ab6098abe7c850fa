"""DOTE-m: DOTE (Perry et al., NSDI 2023), given the current matrix in place of a history."""

from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from baselines.learned.base import HeadStart, Learned
from baselines.learned.tensors import PathTensors
from baselines.learned.training import Lesson, Policy, Schedule, Trainee
from ssdo import PathSet
from ssdo.problems.mlu import Mlu
from ssdo.problems.throughput import Throughput


class DoteNetwork(Policy):
    """Dense layers from every demand to a sigmoid for every path, normalised pair by pair."""

    def __init__(self, tensors: PathTensors, width: int, depth: int, matrices: int = 1) -> None:
        super().__init__(tensors)
        sizes = [matrices * len(tensors.pairs), *[width] * depth]
        hidden = [part for size in pairwise(sizes) for part in (nn.Linear(*size), nn.ReLU())]
        self.layers = nn.Sequential(*hidden, nn.Linear(width, tensors.mask.numel()))
        self.mean: Tensor
        self.register_buffer("mean", torch.ones(len(tensors.pairs)))
        # Adam moves every weight alike, so a step on very many inputs would swamp the first layer.
        self._damping = min(1.0, 8 / sizes[0] ** 0.5)

    def calibrate(self, training: Tensor) -> None:
        mean = training.mean(dim=0)
        self.mean.copy_(torch.where(mean > 0, mean, 1.0))

    def features(self, inputs: Tensor) -> Tensor:
        return inputs / self.mean - 1

    def forward(self, inputs: Tensor) -> Tensor:
        return _ratios(self.tensors, self.layers(self.features(inputs) * self._damping))

    def loss(self, inputs: Tensor, step: int) -> Tensor:
        return self.tensors.loss(self(inputs), inputs)

    def head(self, lessons: Sequence[Lesson]) -> list[Lesson]:
        weight, bias = (self.layers[-1].get_parameter(name) for name in ("weight", "bias"))
        nn.init.zeros_(weight)
        nn.init.zeros_(bias)
        ((_, training, validation, batch),) = lessons
        demands = self.demand(training), self.demand(validation)
        return [Lesson(_OutputBias(self.tensors, bias), *demands, batch)]


class _OutputBias(Trainee):
    """With the output weights at zero, the bias alone sets the routing."""

    def __init__(self, tensors: PathTensors, bias: nn.Parameter) -> None:
        super().__init__(tensors)
        self.bias = bias

    def forward(self, demand: Tensor) -> Tensor:
        return _ratios(self.tensors, self.bias[None])

    def loss(self, inputs: Tensor, step: int) -> Tensor:
        return self.tensors.soft_loss(self(inputs), inputs, step)


def _ratios(tensors: PathTensors, scores: Tensor) -> Tensor:
    if tensors.may_drop:  # Sigmoids could never outweigh the slot for dropping.
        return tensors.softmax(scores.view(-1, *tensors.mask.shape))
    # The softmax of log-sigmoids is the normalised sigmoids, and cannot divide by zero.
    return tensors.softmax(nn.functional.logsigmoid(scores.view(-1, *tensors.mask.shape)))


class DoteM(Learned):
    objectives: Collection[str] | None = Mlu.name, Throughput.name
    hops_per_batch = 8_000_000
    head_steps = 700  # more would saturate the sigmoids before the other layers have a say
    fewest_head_steps = 1200  # its batch shrinks as the network grows, so these stay cheap
    passes_settings_to = Schedule

    def __init__(
        self,
        width: int = 128,
        depth: int = 4,
        learning_rate: float = 1e-3,
        batch: int = 32,
        device: str = "cpu",
        trained: bool = True,
        head_start: float = 0.6,
        head_rate: float = 0.3,
        **schedule: Any,
    ) -> None:
        plan, head = Schedule(learning_rate, batch, **schedule), HeadStart(head_start, head_rate)
        super().__init__(plan, head, device, trained, width, depth)
        self.width, self.depth = width, depth

    def memory(self, paths: PathSet) -> float:
        """Each weight has a gradient, two moments in Adam and a copy at its best."""
        return 20.0 * self.width * np.count_nonzero(paths.counts) * (1 + paths.max_count)

    def policy_on(self, tensors: PathTensors) -> Policy:
        return DoteNetwork(tensors, self.width, self.depth)
