"""A path set as tensors. Pairs are those that have a path; each has one slot for every path."""

import warnings
from typing import Any

import numpy as np
import torch
from scipy import sparse
from torch import Tensor

from ssdo import ExplicitPaths

_VECTOR_SLOTS = 16  # PyTorch's softmax along a last axis shorter than this is very slow
# A link that is 1/sharpness below the MLU counts 1/e as much as the busiest. A soft start moves
# many links at once, and a sharp end minimises the MLU itself.
_FIRST_SHARPNESS, _SHARPENING_STEPS = 20.0, 200


class SparseMap:
    """A fixed sparse matrix, applied to the first axis of a tensor, with gradients."""

    def __init__(self, matrix: sparse.sparray, device: torch.device) -> None:
        self.forward, self.backward = _csr(matrix, device), _csr(matrix.T, device)

    def __call__(self, values: Tensor) -> Tensor:
        return _Product.apply(values, self.forward, self.backward)

    def transposed(self, values: Tensor) -> Tensor:
        return _Product.apply(values, self.backward, self.forward)


class _Product(torch.autograd.Function):
    """PyTorch's own gradient would transpose the matrix at every step."""

    @staticmethod
    def forward(context: Any, values: Tensor, matrix: Tensor, transposed: Tensor) -> Tensor:
        context.transposed = transposed
        return _times(matrix, values)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor, None, None]:
        return _times(context.transposed, gradients[0]), None, None


def _times(matrix: Tensor, values: Tensor) -> Tensor:
    columns = values.reshape(len(values), -1).squeeze(1)  # a vector has a faster product
    return (matrix @ columns.contiguous()).reshape(-1, *values.shape[1:])


def _csr(matrix: sparse.sparray, device: torch.device) -> Tensor:
    rows = sparse.csr_array(matrix)
    rows.sort_indices()
    parts = (
        rows.indptr.astype(np.int32),
        rows.indices.astype(np.int32),
        rows.data.astype(np.float32),
    )
    with warnings.catch_warnings(action="ignore"):  # PyTorch calls this layout a beta
        starts, columns, values = map(torch.from_numpy, parts)
        return torch.sparse_csr_tensor(starts, columns, values, rows.shape).to(device)


class PathTensors:
    """Demand has shape (batch, pairs), and ratios (batch, pairs, slots). The cost is the MLU."""

    may_drop = False
    scale = 1.0  # the unit of demand over that of capacity, which its owner sets

    def __init__(self, paths: ExplicitPaths, device: torch.device, slots: int = 0) -> None:
        self.paths, self.device = paths, device
        self.pairs = np.flatnonzero(paths.counts)
        self.slots = max(slots, paths.max_count)
        self.filled = np.arange(self.slots) < paths.counts.ravel()[self.pairs, None]
        self.mask = torch.from_numpy(self.filled).to(device)
        self.path_slots = self.mask.flatten().nonzero()[:, 0]
        lengths = np.zeros(self.filled.shape, np.int64)
        lengths[self.filled] = paths.lengths
        self.incidence = sparse.csc_array(
            (np.ones(len(paths.hops), np.float32), paths.hops, np.append(0, np.cumsum(lengths))),
            (paths.network.n_links, lengths.size),
        )
        self._load = SparseMap(self.incidence, device)
        self.inverse_capacity = torch.tensor(
            paths.network.inverse_capacity, dtype=torch.float32, device=device
        )

    def by_pair(self, values: Tensor) -> Tensor:
        """Return (..., paths) as (..., pairs, slots), with zeros in the slots that have no path."""
        padded = values.new_zeros(*values.shape[:-1], self.mask.numel())
        return padded.index_copy(-1, self.path_slots, values).unflatten(-1, self.mask.shape)

    def utilization(self, ratios: Tensor, demand: Tensor) -> Tensor:
        """Return (batch, links) utilisations, where the largest capacity is one."""
        return self._load((ratios * demand[..., None]).flatten(1).T).T * self.inverse_capacity

    def mlu(self, ratios: Tensor, demand: Tensor) -> Tensor:
        return self.utilization(ratios, demand).amax(dim=1)

    def features(self, demand: Tensor) -> Tensor:
        """Return the demand for a linear network, whose softmax inputs far above one saturate."""
        return demand / demand.amax(dim=1, keepdim=True).clamp_min(1e-30)

    def costs(self, ratios: Tensor, demand: Tensor) -> Tensor:
        """Return what is to be minimised, for each matrix."""
        return self.mlu(ratios, demand)

    def in_true_units(self, cost: float) -> float:
        return cost * self.scale

    def loss(self, ratios: Tensor, demand: Tensor) -> Tensor:
        return relative(self.mlu(ratios, demand))

    def softmax(self, scores: Tensor, pairs: Tensor | slice = slice(None)) -> Tensor:
        """Return ratios that route the demand of `pairs` in full, over the slots with a path."""
        scores = scores.masked_fill(~self.mask[pairs], -torch.inf)
        if self.slots >= _VECTOR_SLOTS:
            return scores.softmax(dim=-1)
        return scores.transpose(-1, -2).contiguous().softmax(dim=-2).transpose(-1, -2)

    def soft_loss(self, ratios: Tensor, demand: Tensor, step: int) -> Tensor:
        """Return a loss that all busy links feed, and that nears the relative MLU with `step`."""
        util = self.utilization(ratios, demand)
        sharpness = _FIRST_SHARPNESS * (1 + step / _SHARPENING_STEPS)
        shares = util / util.detach().amax(dim=1, keepdim=True).clamp_min(1e-30)
        return ((shares * sharpness).logsumexp(dim=1) / sharpness).mean()

    def peak_prices(self, util: Tensor) -> Tensor:
        """Return how much a unit of flow on each path adds to the busiest link's utilisation."""
        prices = (
            torch.nn.functional.one_hot(util.argmax(dim=1), util.shape[1]) * self.inverse_capacity
        )
        return self._load.transposed(prices.T).T.reshape(len(util), *self.mask.shape)


def relative(mlu: Tensor) -> Tensor:
    """Return the loss in which every snapshot counts alike, however heavy its traffic."""
    return (mlu / mlu.detach().clamp_min(1e-30)).mean()
