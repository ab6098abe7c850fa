"""A path set as tensors. Pairs are those that have a path; each has one slot for every path."""

import warnings
from typing import Any

import numpy as np
import torch
from scipy import sparse
from torch import Tensor

from ssdo import ExplicitPaths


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
    return (matrix @ values.reshape(len(values), -1).contiguous()).reshape(-1, *values.shape[1:])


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
    """Demand has shape (batch, pairs), and ratios (batch, pairs, slots)."""

    def __init__(self, paths: ExplicitPaths, device: torch.device) -> None:
        self.paths, self.device = paths, device
        self.pairs = np.flatnonzero(paths.counts)
        self.slots = paths.max_count
        self.filled = np.arange(self.slots) < paths.counts.ravel()[self.pairs, None]
        self.mask = torch.from_numpy(self.filled).to(device)
        lengths = np.zeros(self.filled.shape, np.int64)
        lengths[self.filled] = paths.lengths
        self.incidence = sparse.csc_array(
            (np.ones(len(paths.hops), np.float32), paths.hops, np.append(0, np.cumsum(lengths))),
            (paths.network.n_links, lengths.size),
        )
        self._load = SparseMap(self.incidence, device)
        self.slope = torch.tensor(paths.network.slope, dtype=torch.float32, device=device)

    def utilization(self, ratios: Tensor, demand: Tensor) -> Tensor:
        """Return (batch, links) utilisations, where the largest capacity is one."""
        return self._load((ratios * demand[..., None]).flatten(1).T).T * self.slope

    def mlu(self, ratios: Tensor, demand: Tensor) -> Tensor:
        return self.utilization(ratios, demand).amax(dim=1)

    def softmax(self, scores: Tensor) -> Tensor:
        """Return ratios that route every demand in full, over the slots that hold a path."""
        return scores.masked_fill(~self.mask, -torch.inf).softmax(dim=-1)


def relative(mlu: Tensor) -> Tensor:
    """Return the loss in which every snapshot counts alike, however heavy its traffic."""
    return (mlu / mlu.detach().clamp_min(1e-30)).mean()
