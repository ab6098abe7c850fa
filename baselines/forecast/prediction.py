"""Predict the next matrix, and route the prediction by LP."""

import numpy as np

from baselines.forecast.one_matrix import OneMatrixLp
from baselines.method import NO_TRAINING, Setting, Unavailable
from ssdo import PathSet
from ssdo.arrays import FloatArray

_TRAINING_VALUES = 200_000_000  # of demand held in memory; of a longer trace, the end is used
_RIDGE = 1e-6  # of the inputs' squares; it only settles a regression that has many solutions


class PredictLp(OneMatrixLp):
    """Each pair has a linear regression on its last `window` values, fitted in training."""

    def prepare(self, setting: Setting) -> None:
        super().prepare(setting)
        if len(setting.sources()[0].training) <= self.window:
            raise Unavailable(NO_TRAINING)
        most = max(_TRAINING_VALUES // setting.paths.counts.size, 2 * self.window)
        series = np.array(list(setting.training[-most:]), np.float64)
        self._mean = series.mean(axis=0)
        self._weights = _regressions((series - self._mean).reshape(len(series), -1), self.window)

    def matrix(self, paths: PathSet, past: FloatArray) -> FloatArray:
        inputs = (self.padded(past) - self._mean).reshape(self.window, -1)
        change = (self._weights[:, :-1] * inputs.T).sum(axis=1) + self._weights[:, -1]
        return np.maximum(self._mean + change.reshape(self._mean.shape), 0.0) * (paths.counts > 0)


def _regressions(series: FloatArray, window: int) -> FloatArray:
    """Return, for each column, the least-squares weights of its last values and then a constant."""
    weights = np.zeros((series.shape[1], window + 1))
    for pair in np.flatnonzero(series.any(axis=0)):
        scale = np.abs(series[:, pair]).max()
        spans = np.lib.stride_tricks.sliding_window_view(series[:, pair] / scale, window + 1)
        inputs = np.column_stack((spans[:, :-1], np.ones(len(spans))))
        gram = inputs.T @ inputs
        gram += _RIDGE * np.diag(gram.diagonal() + _RIDGE)
        weights[pair] = np.linalg.solve(gram, inputs.T @ spans[:, -1])
        weights[pair, -1] *= scale
    return weights
