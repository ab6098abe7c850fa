"""Teal (Xu et al., SIGCOMM 2023): FlowGNN, one policy shared by all pairs, and COMA* training."""

from functools import cached_property
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from baselines.learned.base import Learned
from baselines.learned.coma import Counterfactual
from baselines.learned.flow_gnn import FlowGnn
from baselines.learned.tensors import PathTensors, relative
from baselines.learned.training import Policy, Schedule
from ssdo import InputError, PathSet


class TealNetwork(Policy):
    """Deployed, a pair acts on its policy's mean; in COMA* training it adds Gaussian noise."""

    def __init__(self, tensors: PathTensors, layers: int, samples: int, direct: bool) -> None:
        super().__init__(tensors)
        self.gnn = FlowGnn(tensors, layers)
        self.actor = nn.Linear(tensors.slots * (layers + 1), tensors.slots)
        self._samples, self._direct = samples, direct

    @cached_property
    def _counterfactual(self) -> Counterfactual:
        return Counterfactual(self.tensors)

    def _means(self, demand: Tensor) -> Tensor:
        # The network is linear, so an input far above one saturates the softmax and never learns.
        largest = demand.amax(dim=1, keepdim=True).clamp_min(1e-30)
        return self.actor(self.gnn(demand / largest))

    def forward(self, demand: Tensor) -> Tensor:
        return self.tensors.softmax(self._means(demand))

    def loss(self, demand: Tensor) -> Tensor:
        if self._direct:
            return relative(self.tensors.mlu(self(demand), demand))
        means = self._means(demand)
        with torch.no_grad():
            actions = means + torch.randn(1 + self._samples, *means.shape, device=means.device)
            ratios = self.tensors.softmax(actions)
            mlu = self.tensors.mlu(ratios[0], demand)[:, None]
            otherwise = self._counterfactual.mlus(ratios[0], ratios[1:], demand).mean(dim=0)
            advantage = (otherwise - mlu) / mlu.clamp_min(1e-30)
        log_likelihood = -((actions[0] - means).square() * self.tensors.mask).sum(dim=-1) / 2
        return -(advantage * log_likelihood).sum(dim=1).mean()


class Teal(Learned):
    """`training` is "coma", as published, or "direct": the gradient of the MLU itself."""

    hops_per_batch = 200_000

    def __init__(
        self,
        layers: int = 6,
        samples: int = 5,
        training: str = "coma",
        learning_rate: float = 1e-4,
        batch: int = 20,
        device: str = "cpu",
        trained: bool = True,
        **schedule: Any,
    ) -> None:
        if training not in ("coma", "direct"):
            raise InputError(f"Teal's training is {training!r}; choose 'coma' or 'direct'")
        plan = Schedule(learning_rate, batch, **schedule)
        super().__init__(plan, device, trained, layers, samples, training)
        self.layers, self.samples, self.training = layers, samples, training

    def memory(self, paths: PathSet) -> float:
        """Every layer keeps about four copies of its features for the backward pass."""
        features = (self.layers + 1) * (self.layers + 2) / 2
        return 16.0 * features * np.count_nonzero(paths.counts) * paths.max_count

    def build(self, tensors: PathTensors) -> Policy:
        return TealNetwork(tensors, self.layers, self.samples, self.training == "direct")
