"""HARP (AlQiam et al., SIGCOMM 2024), in which no weight depends on the network or on any order.

Graph convolutions embed the links, and a transformer embeds each path as the set of its links. A
small network gives each path a logit, and another adjusts it by the path's busiest link.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import torch
from scipy import sparse
from torch import Tensor, nn

from baselines.learned.base import NO_HEAD_START, Learned
from baselines.learned.tensors import PathTensors, SparseMap
from baselines.learned.training import Policy, Schedule
from ssdo import InputError, Network, PathSet

_TOKENS_AT_ONCE = 500_000  # in the transformer, whose memory grows with them
_TINY = 1e-30


class _Embedded(NamedTuple):
    paths: Tensor  # (paths, width)
    hops: Tensor  # (paths × the longest's hops, width): each link as a part of each path


class _LinkEncoder(nn.Module):
    """Each layer is a graph convolution of Kipf and Welling, with capacities for weights."""

    def __init__(self, network: Network, layers: int, device: torch.device) -> None:
        super().__init__()
        widths = [min(2 + layer, 4) for layer in range(layers + 1)]
        self.layers = nn.ModuleList(nn.Linear(*sizes) for sizes in pairwise(widths))
        size, ends = network.n_nodes, (network.heads, network.tails)
        capacity = np.minimum(network.capacity / network.capacity_unit, 2.0)  # finite, if infinite
        weights = sparse.coo_array((capacity, ends), (size, size)) + sparse.eye_array(size)
        scale = sparse.diags_array(weights.sum(axis=1) ** -0.5)
        self._spread = SparseMap(scale @ weights @ scale, device)
        nodes = np.bincount(network.heads, None, size), np.bincount(network.tails, capacity, size)
        self._nodes = torch.tensor(np.column_stack(nodes), dtype=torch.float32, device=device)
        self._capacity = torch.tensor(capacity[:, None], dtype=torch.float32, device=device)
        self._ends = torch.tensor(np.array(ends), dtype=torch.int64, device=device)

    def forward(self) -> Tensor:
        states = [self._nodes]
        for layer in self.layers:
            states.append(nn.functional.leaky_relu(layer(self._spread(states[-1])), 0.02))
        nodes = torch.cat(states[1:], dim=1)
        return torch.cat((nodes[self._ends].sum(dim=0), self._capacity), dim=1)


def _perceptron(width: int, hidden: int) -> nn.Module:
    layers = [part for _ in range(hidden + 1) for part in (nn.Linear(width, width), nn.ReLU())]
    return nn.Sequential(*layers, nn.Linear(width, 1))


class Shape(NamedTuple):
    graph_layers: int
    transformer_layers: int
    hidden_layers: int
    adjustments: int


class HarpNetwork(Policy):
    def __init__(self, tensors: PathTensors, shape: Shape) -> None:
        super().__init__(tensors)
        paths, width, device = tensors.paths, 4 * shape.graph_layers, tensors.device
        self.links = _LinkEncoder(paths.network, shape.graph_layers, device)
        self.token = nn.Parameter(nn.init.kaiming_normal_(torch.empty(1, width)))
        layer = nn.TransformerEncoderLayer(
            width, shape.graph_layers, width, 0.0, "gelu", batch_first=True
        )
        self.transformer = nn.TransformerEncoder(
            layer, shape.transformer_layers, enable_nested_tensor=False
        )
        self.first = _perceptron(width + 1, shape.hidden_layers)
        self.adjust = _perceptron(width + 3, shape.hidden_layers)
        # A path is a row of its links, filled up with the number that follows the last link's.
        hops = np.full((paths.n_paths, paths.lengths.max()), paths.network.n_links)
        hops[np.arange(hops.shape[1]) < paths.lengths[:, None]] = paths.hops
        self._hops, self._adjustments = torch.from_numpy(hops).to(device), shape.adjustments
        self._settled: _Embedded | None = None

    @torch.no_grad()
    def settle(self) -> None:
        self._settled = self._embedded()

    def _embedded(self) -> _Embedded:
        links = self.links()
        table, parts = torch.cat((links, torch.zeros_like(self.token), self.token)), []
        for hops in self._hops.split(max(_TOKENS_AT_ONCE // self._hops.shape[1], 1)):
            rows = nn.functional.pad(hops, (1, 0), value=len(links) + 1)
            tokens = nn.functional.embedding(rows, table)
            parts.append(self.transformer(tokens, src_key_padding_mask=rows == len(links)))
        encoded = torch.cat(parts)
        return _Embedded(encoded[:, 0], encoded[:, 1:].flatten(0, 1))

    def _ratios(self, logits: Tensor) -> Tensor:
        return self.tensors.softmax(self.tensors.by_pair(logits))

    def forward(self, demand: Tensor) -> Tensor:
        tensors, embedded = self.tensors, self._settled or self._embedded()
        (count, longest), batch = self._hops.shape, len(demand)
        even = self._ratios(demand.new_zeros(1, count))
        demand = demand / tensors.mlu(even, demand).clamp_min(_TINY)[:, None]
        volume = demand[:, tensors.path_slots // tensors.slots, None]
        logits = self.first(torch.cat((embedded.paths.expand(batch, -1, -1), volume), dim=-1))
        first_hop = longest * torch.arange(count, device=demand.device)
        for _ in range(self._adjustments):
            util = tensors.utilization(self._ratios(logits[..., 0]), demand)
            mlu = util.detach().amax(dim=1, keepdim=True).clamp_min(_TINY)
            util = util / mlu  # How far the MLU can fall differs much between networks.
            along = nn.functional.pad(util.detach(), (0, 1), value=-1.0)[:, self._hops]
            busiest = first_hop + along.argmax(dim=2)
            seen = (
                nn.functional.embedding(busiest, embedded.hops),
                util.gather(1, self._hops.flatten()[busiest])[..., None],
                util.amax(dim=1)[:, None, None].expand(-1, count, 1),  # one, but with a gradient
                volume / mlu[..., None],
            )
            logits = logits + self.adjust(torch.cat(seen, dim=-1))
        return self._ratios(logits[..., 0])

    def loss(self, inputs: Tensor, step: int) -> Tensor:
        return self.tensors.loss(self(inputs), inputs)


class Harp(Learned):
    transfers = True
    hops_per_batch = 200_000
    whole_budget, whole_steps = 2_000_000, (60, 1_200)
    passes_settings_to = Schedule

    def __init__(
        self,
        graph_layers: int = 3,
        transformer_layers: int = 2,
        hidden_layers: int = 1,
        adjustments: int = 14,
        learning_rate: float = 0.007,
        batch: int = 2,
        device: str = "cpu",
        trained: bool = True,
        **schedule: Any,
    ) -> None:
        self.shape = Shape(graph_layers, transformer_layers, hidden_layers, adjustments)
        if not all(type(count) is int and count > 0 for count in self.shape):
            raise InputError("HARP's counts of layers and adjustments must be one or more")
        plan = Schedule(learning_rate, batch, is_damped=True, **schedule)
        super().__init__(plan, NO_HEAD_START, device, trained, *self.shape)

    def memory(self, paths: PathSet) -> float:
        """A transformer layer keeps about twelve values for each feature of each token."""
        longest = paths.explicit().lengths.max() + 1
        shape = self.shape
        return 48.0 * paths.n_paths * longest * 4 * shape.graph_layers * shape.transformer_layers

    def adapt(self, paths: PathSet) -> None:
        self._move_to(paths)

    def policy_on(self, tensors: PathTensors) -> Policy:
        return HarpNetwork(tensors, self.shape)
