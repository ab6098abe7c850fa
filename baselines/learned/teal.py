"""Teal (Xu et al., SIGCOMM 2023): FlowGNN, one policy shared by all pairs, and COMA* training."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
import torch
from torch import Tensor, nn

from baselines.learned.admm import Admm
from baselines.learned.base import HeadStart, Learned
from baselines.learned.coma import Coma
from baselines.learned.flow_gnn import FlowGnn
from baselines.learned.tensors import PathTensors
from baselines.learned.training import Lesson, Policy, Schedule, Trainee
from baselines.learned.whitening import Whitening
from baselines.method import Result, Setting
from ssdo import ExplicitPaths, InputError, PathSet, split_unroutable
from ssdo.arrays import FloatArray
from ssdo.model.demand import checked_matrix
from ssdo.paths.sequences import Sequences, taken
from ssdo.problems.mlu import Mlu
from ssdo.problems.throughput import Throughput

_STORED_PATHS = 8_000_000  # over all the snapshots whose features a head start keeps
_ADMM_STEPS, _LARGE_NODES = (2, 5), 100  # the steps below this many nodes, and from there up
_RHOS, _TUNING_HOPS = (1.0, 10.0), 4_000_000  # Each is tried on snapshots of about so many hops.

# From the policy's means, the demand and the step, to the loss.
Loss: TypeAlias = Callable[[Tensor, Tensor, int], Tensor]


class TealNetwork(Policy):
    """Deployed, a pair acts on its policy's mean; in COMA* training it adds Gaussian noise."""

    def __init__(self, tensors: PathTensors, layers: int, loss: Loss, whitened: bool) -> None:
        super().__init__(tensors)
        size = tensors.slots * (layers + 1)
        self.gnn = FlowGnn(tensors, layers)
        self.actor = nn.Linear(size, tensors.slots)
        self.whitening = Whitening(size) if whitened else nn.Identity()
        self.loss_of = loss

    def _means(self, demand: Tensor) -> Tensor:
        return self.actor(self.whitening(self.gnn(self.tensors.features(demand))))

    def forward(self, demand: Tensor) -> Tensor:
        return self.tensors.softmax(self._means(demand))

    def loss(self, inputs: Tensor, step: int) -> Tensor:
        return self.loss_of(self._means(inputs), inputs, step)

    @torch.no_grad()
    def head(self, lessons: Sequence[Lesson]) -> list[Lesson]:
        """A pair's paths have nearly equal features; whitening brings out how they differ."""
        assert isinstance(self.whitening, Whitening)
        stored = [_with_features(each) for each in lessons]
        # The large demands decide the MLU, so it is their features that must be well scaled.
        weights = [x.trainee.tensors.features(x.training[..., 0]).square() for x in stored]
        self.whitening.fit(
            torch.cat([each.training[..., 1:].flatten(0, 1) for each in stored]),
            torch.cat([each.flatten() / each.sum().clamp_min(1e-30) for each in weights]),
        )
        for each in stored:
            for inputs in each.training, each.validation:
                inputs[..., 1:] = self.whitening(inputs[..., 1:])
        nn.init.zeros_(self.actor.weight)
        nn.init.zeros_(self.actor.bias)
        return stored


def _with_features(lesson: Lesson) -> Lesson:
    """Return the lesson for the policy on its own, whose features are not yet whitened."""
    network, tensors = lesson.trainee, lesson.trainee.tensors
    assert isinstance(network, TealNetwork)

    def stored(demand: Tensor) -> Tensor:
        parts = (part.to(tensors.device) for part in demand.split(lesson.batch))
        return torch.cat(
            [torch.cat((x[..., None], network.gnn(tensors.features(x))), dim=-1) for x in parts]
        )

    most = max(_STORED_PATHS // tensors.mask.numel(), 2)
    training = lesson.training[:: -(-len(lesson.training) // most)]
    actor = _Actor(tensors, network.actor, network.loss_of)
    return Lesson(actor, stored(training), stored(lesson.validation), lesson.batch)


class _Actor(Trainee):
    """The policy on its own. A pair's input is its demand, then its stored features."""

    def __init__(self, tensors: PathTensors, actor: nn.Linear, loss: Loss) -> None:
        super().__init__(tensors)
        self.actor, self._loss = actor, loss

    def demand(self, inputs: Tensor) -> Tensor:
        return inputs[..., 0]

    def forward(self, inputs: Tensor) -> Tensor:
        return self.tensors.softmax(self.actor(inputs[..., 1:]))

    def loss(self, inputs: Tensor, step: int) -> Tensor:
        return self._loss(self.actor(inputs[..., 1:]), self.demand(inputs), step)


class Teal(Learned):
    """`training` is "coma", as published, or the gradient of the cost: "direct" or "soft".

    For throughput it ends with `admm_steps`, by default as many as its authors take. ADMM's
    `rho` is by default chosen on the validation snapshots.
    """

    objectives = Mlu.name, Throughput.name
    transfers = True
    hops_per_batch = 200_000
    passes_settings_to = Schedule

    def __init__(
        self,
        layers: int = 6,
        samples: int = 5,
        training: str = "coma",
        learning_rate: float = 1e-6,
        batch: int = 20,
        device: str = "cpu",
        trained: bool = True,
        head_start: float = 0.8,
        head_rate: float = 0.05,
        spread: float = 0.2,
        reward: str = "busiest",
        admm_steps: int | None = None,
        rho: float | None = None,
        **schedule: Any,
    ) -> None:
        if training not in ("coma", "direct", "soft"):
            raise InputError(f"Teal's training is {training!r}; choose 'coma', 'direct' or 'soft'")
        if reward not in ("exact", "busiest") or not spread > 0:
            raise InputError("Teal's reward must be 'exact' or 'busiest', and its spread above 0")
        is_count = admm_steps is None or (type(admm_steps) is int and admm_steps >= 0)
        if not (is_count and (rho is None or rho > 0)):
            raise InputError("Teal's admm_steps must be a whole number, and its rho above 0")
        self.admm_steps, self.rho = admm_steps, rho
        self._admm: Admm | None = None
        plan, head = Schedule(learning_rate, batch, **schedule), HeadStart(head_start, head_rate)
        further = () if (spread, reward) == (1.0, "exact") else (spread, reward)
        super().__init__(plan, head, device, trained, layers, samples, training, *further)
        self.spread, self.reward = spread, reward
        self.layers, self.samples, self.training = layers, samples, training

    def memory(self, paths: PathSet) -> float:
        """Every layer keeps about four copies of its features for the backward pass."""
        features = (self.layers + 1) * (self.layers + 2) / 2
        return 16.0 * features * np.count_nonzero(paths.counts) * paths.max_count

    def prepare(self, setting: Setting) -> None:
        self._rho = self.rho or _RHOS[0]
        super().prepare(setting)
        if self._tensors.may_drop and self.rho is None:
            sources = setting.sources(transfers=True)
            self._rho = _RHOS[int(np.argmax(sum(map(self._shares_by_rho, sources))))]
            self._move_to(setting.paths)
            self.chosen = f"rho={self._rho:g}"

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        if not self._tensors.may_drop:
            return super().route(paths, demand)
        return self._tuned(paths, checked_matrix(demand, paths.network), self._rho)

    def _shares_by_rho(self, source: Setting) -> FloatArray:
        """Return the share of some validation traffic that is carried with each of `_RHOS`."""
        self._move_to(paths := source.paths)
        most, carried, total = _TUNING_HOPS // len(paths.explicit().hops), np.zeros(len(_RHOS)), 0.0
        for matrix in source.validation[: max(most, 1)]:
            demand = split_unroutable(paths, matrix)[0]
            volumes, total = demand.ravel()[paths.explicit().pair_of], total + demand.sum()
            carried += [self._tuned(paths, demand, rho) @ volumes for rho in _RHOS]
        return carried / (total or 1.0)

    def _tuned(self, paths: PathSet, demand: FloatArray, rho: float) -> FloatArray:
        if self._admm is None or self._admm.paths is not paths.explicit():
            usual = _ADMM_STEPS[paths.network.n_nodes >= _LARGE_NODES]
            steps = usual if self.admm_steps is None else self.admm_steps
            self._admm = Admm(paths.explicit(), self.device, steps)
        return self._admm.tuned(np.asarray(super().route(paths, demand)), demand, rho)

    def build(self, sources: Sequence[Setting]) -> Policy:
        self._slots = max(each.paths.max_count for each in sources)
        return super().build(sources)

    def _tensors_of(self, paths: PathSet, slots: int = 0) -> PathTensors:
        """Its policy has as many paths a pair as in training, so further ones go unused."""
        listed = paths.explicit()
        if listed.max_count > self._slots:
            place = np.arange(listed.n_paths) - listed.first_path[listed.pair_of]
            kept = taken(
                Sequences(listed.first_hop, listed.hops), np.flatnonzero(place < self._slots)
            )
            listed = ExplicitPaths(listed.network, np.minimum(listed.counts, self._slots), *kept)
        return super()._tensors_of(listed, self._slots)

    def policy_on(self, tensors: PathTensors) -> Policy:
        def direct(means: Tensor, demand: Tensor, step: int) -> Tensor:
            if self.training == "soft":
                return tensors.soft_loss(tensors.softmax(means), demand, step)
            return tensors.loss(tensors.softmax(means), demand)

        coma = Coma(tensors, self.samples, self.spread, self.reward)
        loss: Loss = coma if self.training == "coma" else direct
        return TealNetwork(tensors, self.layers, loss, whitened=self.head.share > 0)
