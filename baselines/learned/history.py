"""DOTE (Perry et al., NSDI 2023) and FIGRET (Liu et al., SIGCOMM 2024), which see only the past.

An example has the shape (pairs, window + 1): each pair's last values, and then the one to route.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from baselines.inputs import optima
from baselines.learned.base import TRAINING_VALUES
from baselines.learned.dote import DoteM, DoteNetwork
from baselines.learned.tensors import PathTensors, relative
from baselines.learned.training import Policy
from baselines.method import NO_TRAINING, Forecaster, Result, Setting, Unavailable
from ssdo import InputError, PathSet, Trace
from ssdo.arrays import FloatArray

_LOG_FLOOR = 0.1  # of a pair's mean; less makes the input swing on demands too small to matter


class HistoryNetwork(DoteNetwork):
    """DOTE-m's network, with the last `window` matrices for its input."""

    def __init__(
        self,
        tensors: PathTensors,
        width: int,
        depth: int,
        window: int,
        penalty: float,
        logarithm: bool,
    ) -> None:
        super().__init__(tensors, width, depth, window)
        self.penalty, self.logarithm = penalty, logarithm
        self.deviation: Tensor
        self.register_buffer("deviation", torch.zeros(len(tensors.pairs)))

    def calibrate(self, training: Tensor) -> None:
        super().calibrate(self.demand(training))
        self.deviation.copy_(self.demand(training).std(dim=0, correction=0))

    def demand(self, inputs: Tensor) -> Tensor:
        return inputs[..., -1]

    def features(self, inputs: Tensor) -> Tensor:
        past = (inputs[..., :-1] / self.mean[:, None]).flatten(1)
        return (past + _LOG_FLOOR).log() if self.logarithm else past - 1

    def loss(self, inputs: Tensor, step: int) -> Tensor:
        ratios = self(inputs)
        loss = relative(self.tensors.mlu(ratios, self.demand(inputs)))
        if self.penalty:  # FIGRET's: a pair that varies much should not lean on one path
            loss = loss + self.penalty * relative((ratios.amax(dim=2) * self.deviation).mean(dim=1))
        return loss


class Dote(Forecaster, DoteM):
    """With a `penalty` it is FIGRET. With `logarithm` it reads the demands' logarithms.

    The other settings are DOTE-m's.
    """

    objectives = Forecaster.objectives

    def __init__(
        self,
        window: int = 12,
        penalty: float = 0.0,
        logarithm: bool = False,
        head_start: float = 0.3,
        **settings: Any,
    ) -> None:
        if not penalty >= 0:
            raise InputError(f"the penalty is {penalty!r}; give a number, zero or more")
        Forecaster.__init__(self, window)
        DoteM.__init__(self, head_start=head_start, **settings)
        self._variant = window, penalty, logarithm
        self._identity = (*self._identity, *self._variant)

    def memory(self, paths: PathSet) -> float:
        inputs = (self.window - 1) * np.count_nonzero(paths.counts)
        return super().memory(paths) + 20.0 * self.width * inputs

    def policy_on(self, tensors: PathTensors) -> Policy:
        return HistoryNetwork(tensors, self.width, self.depth, *self._variant)

    def forecast(self, paths: PathSet, past: FloatArray) -> Result:
        known = self.padded(past).reshape(self.window, -1)[:, self._tensors.pairs]
        return self._decide(paths, np.vstack((known, np.zeros_like(known[:1]))).T)

    def _rehearse(self, demand: FloatArray) -> None:
        self.forecast(self._paths, demand[None])

    def _inputs(self, source: Setting, tensors: PathTensors, most: int) -> tuple[Tensor, Tensor]:
        """Each matrix to validate on is scaled to an optimum of one, so that all count alike."""

        def examples(trace: Sequence[FloatArray]) -> Tensor:
            return self._stack(trace, tensors, len(trace)).unfold(0, self.window + 1, 1)

        if len(source.training) <= self.window:
            raise Unavailable(NO_TRAINING)
        held = max(TRAINING_VALUES // len(tensors.pairs), 2 * self.window)
        count = len(source.validation)
        chosen = list(range(0, count, -(-count // max(most, 2))))
        trace = Trace.joined([source.training[-self.window :], source.validation])
        validation = examples(trace)[chosen]
        best = optima(source.paths, (source.validation[time] for time in chosen))
        for example, optimum in zip(validation, best.tolist(), strict=True):
            example[:, -1] /= optimum or 1.0
        return examples(source.training[-held:]), validation
