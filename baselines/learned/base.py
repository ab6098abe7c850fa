"""What our learned methods share: their inputs, their two stages and how they meet a change."""

import time
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from baselines.dropping import carry_ratios
from baselines.learned.devices import device_named, require_room
from baselines.learned.dropping import DroppingTensors
from baselines.learned.learner import Learner
from baselines.learned.tensors import PathTensors
from baselines.learned.training import Lesson, Policy, Schedule, continued, train
from baselines.method import NO_TRAINING, Checkpoint, Result, Setting, Unavailable
from ssdo import InputError, PathSet, carry_over
from ssdo.arrays import FloatArray
from ssdo.model.demand import in_node_order
from ssdo.problems.catalogue import objective_named

TRAINING_VALUES = 500_000_000  # of demand held in memory; a longer trace is thinned evenly
_VALIDATION_HOPS = 50_000_000
_VALIDATION_PATHS = 4_000_000
_HEAD_RATES = (1, 1 / 5, 1 / 25)  # of `head_rate`, in the phases of a head start
# A step costs time in proportion to the paths, so steps="auto" holds steps × paths to a budget for
# each stage. More would train further, and take over a minute or so on two cores.
_HEAD_BUDGET, _MOST_HEAD_STEPS = 800_000_000, 15_000
# Where demand may be dropped, every pair learns from every matrix, and a step costs more. Batches
# and the head start's budget are then this many times smaller.
_DROPPING = 8


class HeadStart(NamedTuple):
    """The output layer first trains alone, for at most a `share` of the training, at its `rate`.

    A step on it costs a small part of one on the whole network, and can be far longer.
    """

    share: float
    rate: float


NO_HEAD_START = HeadStart(0.0, 1.0)


class Learned(Learner):
    """`model` is the policy on the first network that it trains on, and `policy` that in use."""

    hops_per_batch: int  # a batch shrinks on large networks, to keep steps frequent
    head_steps: int | None = None  # the most in each phase of a head start
    fewest_head_steps = 150  # in all the phases, that steps="auto" allows however large the network
    whole_budget, whole_steps = 25_000_000, (1, 30_000)  # with the fewest steps and the most
    model: Policy

    def __init__(
        self, schedule: Schedule, head: HeadStart, device: str, trained: bool, *identity: Any
    ) -> None:
        if not (0 <= head.share < 1 and head.rate > 0):
            raise InputError("head_start must be 0 or more and below 1, and head_rate above 0")
        self.schedule, self.head, self.trained = schedule, head, trained
        # With no head start the key is the one under which such checkpoints are already stored.
        self._identity = (*identity, head) if head.share else identity
        self.device = device_named(device)

    @abstractmethod
    def memory(self, paths: PathSet) -> float:
        """Return the bytes that training takes at the least."""

    @abstractmethod
    def policy_on(self, tensors: PathTensors) -> Policy:
        """Return the untrained network."""

    def prepare(self, setting: Setting) -> None:
        sources = setting.sources(self.transfers) if setting.elsewhere else [setting]
        self._n_paths = sum(each.paths.n_paths for each in sources)
        size = sum(self.memory(each.paths) for each in sources)
        what = f"training on {self._n_paths:,} paths"
        require_room(size, what, self.device, setting.memory_limit)
        if not all(len(each.validation) for each in sources):
            raise Unavailable(NO_TRAINING)
        self._may_drop = objective_named(setting.objective).may_drop
        super().prepare(setting)
        self._use(self._scaled(self.model), sources[0].paths)
        self._rehearse(sources[0].validation[0])
        if setting.elsewhere:
            self._move_to(setting.paths)

    def build(self, sources: Sequence[Setting]) -> Policy:
        return self.policy_on(self._tensors_of(sources[0].paths))

    def _move_to(self, paths: PathSet) -> None:
        if paths is not self._paths:
            self._use(self._sharing(paths), paths)

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        return self._decide(
            paths, in_node_order(demand, paths.network).ravel()[self._tensors.pairs]
        )

    def _tensors_of(self, paths: PathSet, slots: int = 0) -> PathTensors:
        kind = DroppingTensors if self._may_drop else PathTensors
        return kind(paths.explicit(), self.device, slots)

    def _sharing(self, paths: PathSet) -> Policy:
        """Return a policy on `paths` that shares the weights of `model`."""
        policy = self.policy_on(self._tensors_of(paths))
        policy.load_state_dict(self.model.state_dict(keep_vars=True), assign=True)
        return self._scaled(policy)

    def _scaled(self, policy: Policy) -> Policy:
        policy.tensors.scale = float(policy.unit) / policy.tensors.paths.network.capacity_unit
        return policy

    def _use(self, policy: Policy, paths: PathSet) -> None:
        self.policy, self._tensors = policy, policy.tensors
        has_all = paths.n_paths == policy.tensors.paths.n_paths
        self._paths = paths if has_all else policy.tensors.paths
        policy.settle()

    def _rehearse(self, demand: FloatArray) -> None:
        self.route(self._paths, demand)

    def _decide(self, paths: PathSet, inputs: FloatArray) -> Result:
        """On other `paths` than the policy's, each pair's ratios are rescaled."""
        scaled = inputs / float(self.policy.unit)
        with torch.no_grad():
            ratios = self.policy(torch.from_numpy(scaled).float().to(self.device)[None])[0]
        flat = ratios.cpu().numpy()[self._tensors.filled]
        if paths is self._paths:
            return flat
        if self._may_drop:
            return carry_ratios(flat, self._paths, paths)
        return carry_over(self._paths.routing(flat), paths)

    def train(self, sources: Sequence[Setting]) -> None:
        means = [matrix.mean() for matrix in _thinned(sources[0].training, 16)]
        self.model.unit.fill_(float(np.mean(means)) or 1.0)
        policies = [self._scaled(self.model), *(self._sharing(x.paths) for x in sources[1:])]
        lessons = [*map(self._lesson, policies, sources)]
        self.model.calibrate(lessons[0].training)
        if not self.trained:
            return
        curve = self._train_head(lessons) if self.head.share else []
        taken, spent = curve[-1][:2] if curve else (0, 0.0)
        rest = replace(self.schedule, seconds=self.schedule.seconds - spent)
        whole = train(lessons, rest, 0, self._whole_steps(taken))
        self.training_cut_short |= whole[-1].seconds >= rest.seconds
        self.curve = continued(curve, whole)

    def _lesson(self, policy: Policy, source: Setting) -> Lesson:
        tensors, hops = policy.tensors, len(policy.tensors.paths.hops)
        most = min(_VALIDATION_HOPS // hops, _VALIDATION_PATHS // source.paths.n_paths, 512)
        batch = max(1, min(self.schedule.batch, self.hops_per_batch // self._thrift // hops))
        return Lesson(policy, *self._inputs(source, tensors, most), batch)

    @property
    def _thrift(self) -> int:
        return _DROPPING if self._may_drop else 1

    def _phase_steps(self) -> int | None:
        """Return the most steps in each phase of the head start."""
        steps = self.schedule.steps
        if steps is None:
            return self.head_steps
        if isinstance(steps, int):
            total = int(self.head.share * steps)
        else:
            affordable = _HEAD_BUDGET // self._thrift // self._n_paths
            total = min(max(affordable, self.fewest_head_steps), _MOST_HEAD_STEPS)
        return max(min(total // len(_HEAD_RATES), self.head_steps or total), 1)

    def _whole_steps(self, taken: int) -> int | None:
        """Return the most steps on the whole network, after a head start that has `taken` some."""
        steps = self.schedule.steps
        if isinstance(steps, str):
            return int(np.clip(self.whole_budget // self._n_paths, *self.whole_steps))
        return steps and max(steps - taken, 1)

    def _inputs(self, source: Setting, tensors: PathTensors, most: int) -> tuple[Tensor, Tensor]:
        """Return those for training, and at `most` so many for validation."""
        training = self._stack(source.training, tensors, TRAINING_VALUES // len(tensors.pairs))
        return training, self._stack(source.validation, tensors, most)

    def _train_head(self, whole: Sequence[Lesson]) -> list[Checkpoint]:
        """Each phase goes on from the best weights so far, so a rate too high costs only time."""
        began = time.perf_counter()
        lessons = self.model.head(whole)
        spent, curve = time.perf_counter() - began, list[Checkpoint]()
        budget = self.head.share * self.schedule.seconds
        seconds = max(budget - spent, budget / 2) / len(_HEAD_RATES)
        for factor in _HEAD_RATES:
            phase = replace(self.schedule, learning_rate=factor * self.head.rate, seconds=seconds)
            first_step = curve[-1].step if curve else 0
            further = train(lessons, phase, first_step, self._phase_steps())
            self.training_cut_short |= further[-1].seconds >= seconds
            curve = continued(curve, further)
        return [point._replace(seconds=spent + point.seconds) for point in curve]

    def _stack(self, trace: Sequence[FloatArray], tensors: PathTensors, most: int) -> Tensor:
        chosen = _thinned(trace, most)
        stack = np.empty((len(chosen), len(tensors.pairs)), np.float32)
        for row, matrix in zip(stack, chosen, strict=True):
            row[:] = matrix.ravel()[tensors.pairs] / float(self.model.unit)
        return torch.from_numpy(stack)

    def _settings(self) -> tuple[Sequence[object], Sequence[object]]:
        steps = self.schedule.steps
        return [self._identity, self.schedule], [steps] * (steps is not None)

    def _key(self, sources: Sequence[Setting]) -> str | None:
        return super()._key(sources) if self.trained else None


def _thinned(trace: Sequence[FloatArray], most: int) -> Sequence[FloatArray]:
    return trace[:: -(-len(trace) // max(most, 2))]
