"""A fixed change of basis that leaves features uncorrelated, with unit variance."""

import torch
from torch import Tensor, nn

_SAMPLES = 100_000
# Directions with less variance than this share of a feature's are mostly rounding error.
_FLOOR = 1e-6


class Whitening(nn.Module):
    """It is linear, so a linear layer after it can express just what it could without."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self.mean: Tensor
        self.basis: Tensor
        self.register_buffer("mean", torch.zeros(size))
        self.register_buffer("basis", torch.eye(size))

    def fit(self, features: Tensor, weights: Tensor) -> None:
        """Fit to `features`, whose last axis is whitened, with one of `weights` for each row."""
        rows, totals = features.flatten(0, -2), weights.flatten().double().cumsum(dim=0)
        marks = (torch.arange(_SAMPLES, device=rows.device) + 0.5) / _SAMPLES * totals[-1]
        rows = rows[torch.searchsorted(totals, marks).clamp_max(len(rows) - 1)].double()
        mean, size = rows.mean(dim=0), rows.square().mean(dim=0).sqrt()
        size = torch.where(size > 0, size, 1.0)
        centred = (rows - mean) / size
        variances, directions = torch.linalg.eigh(centred.T @ centred / len(rows))
        self.mean.copy_(mean)
        self.basis.copy_(directions / (variances.clamp_min(0) + _FLOOR).sqrt() / size[:, None])

    def forward(self, features: Tensor) -> Tensor:
        return (features - self.mean) @ self.basis
