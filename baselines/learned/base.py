"""What the learned methods share: their data, their training and how they meet failures."""

import time
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import torch

from baselines.dropping import carry_ratios
from baselines.learned import checkpoints
from baselines.learned.dropping import DroppingTensors
from baselines.learned.tensors import PathTensors
from baselines.learned.training import Policy, Schedule, continued, train
from baselines.method import NO_TRAINING, Checkpoint, Method, Result, Setting, Unavailable
from baselines.sources import OURS, sources_of
from ssdo import InputError, PathSet, carry_over
from ssdo.arrays import FloatArray
from ssdo.demand import in_node_order
from ssdo.objectives.catalogue import DEFAULT, objective_named
from ssdo.runtime.memory import require_memory
from ssdo.runtime.storage import digest

TRAINING_VALUES = 500_000_000  # of demand held in memory; a longer trace is thinned evenly
_VALIDATION_HOPS = 50_000_000
_VALIDATION_PATHS = 4_000_000
_HEAD_RATES = (1, 1 / 5, 1 / 25)  # of `head_rate`, in the phases of a head start
# A step costs time in proportion to the paths, so steps="auto" holds steps × paths to a budget for
# each stage. More would train further, and take over a minute or so on two cores.
_HEAD_BUDGET, _MOST_HEAD_STEPS = 800_000_000, 15_000
_WHOLE_BUDGET, _MOST_WHOLE_STEPS = 25_000_000, 30_000
# Where demand may be dropped, every pair learns from every matrix, and a step costs more. Batches
# and the head start's budget are then this many times smaller.
_DROPPING = 8


class HeadStart(NamedTuple):
    """The output layer first trains alone, for at most a `share` of the training, at its `rate`.

    A step on it costs a small part of one on the whole network, and can be far longer.
    """

    share: float
    rate: float


class Learned(Method):
    """Trains once for a network, paths, data and settings; after that, loads the checkpoint."""

    hops_per_batch: int  # a batch shrinks on large networks, to keep steps frequent
    head_steps: int | None = None  # the most in each phase of a head start
    fewest_head_steps = 150  # in all the phases, that steps="auto" allows however large the network
    rehearses = True

    def __init__(
        self, schedule: Schedule, head: HeadStart, device: str, trained: bool, *identity: Any
    ) -> None:
        if not (0 <= head.share < 1 and head.rate > 0):
            raise InputError("head_start must be 0 or more and below 1, and head_rate above 0")
        self.schedule, self.head, self.trained = schedule, head, trained
        # With no head start the key is the one under which such checkpoints are already stored.
        self._identity = (*identity, head) if head.share else identity
        self.device = torch.device(device)
        if self.device.type == "cuda" and not torch.cuda.is_available():
            raise Unavailable("device=cuda, but PyTorch finds no CUDA device; use device=cpu")

    @abstractmethod
    def memory(self, paths: PathSet) -> float:
        """Return the bytes that training takes at the least."""

    @abstractmethod
    def build(self, tensors: PathTensors) -> Policy:
        """Return the untrained network."""

    def prepare(self, setting: Setting) -> None:
        self._paths = paths = setting.paths
        what = f"training on {paths.n_paths:,} paths"
        require_memory(self.memory(paths), what, setting.memory_limit)
        if not (len(setting.training) and len(setting.validation)):
            raise Unavailable(NO_TRAINING)
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(setting.seed)
            kind = DroppingTensors if objective_named(setting.objective).may_drop else PathTensors
            self._tensors = kind(paths.explicit(), self.device)
            self.policy = self.build(self._tensors).to(self.device)
            key = self._checkpoint_key(setting)
            if not (key and self._load(key)):
                self._train(setting)
                if key:
                    weights, cut_short = self.policy.state_dict(), self.training_cut_short
                    checkpoints.save(key, self.device.type, weights, self.curve, cut_short)
        self._rehearse(setting.validation[0])

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        return self._decide(
            paths, in_node_order(demand, paths.network).ravel()[self._tensors.pairs]
        )

    def _rehearse(self, demand: FloatArray) -> None:
        self.route(self._paths, demand)

    def _decide(self, paths: PathSet, inputs: FloatArray) -> Result:
        scaled = inputs / float(self.policy.unit)
        with torch.no_grad():
            ratios = self.policy(torch.from_numpy(scaled).float().to(self.device)[None])[0]
        flat = ratios.cpu().numpy()[self._tensors.filled]
        if paths is self._paths:
            return flat
        if self._tensors.may_drop:
            return carry_ratios(flat, self._paths, paths)
        return carry_over(self._paths.routing(flat), paths)

    def _train(self, setting: Setting) -> None:
        hops = len(self._tensors.paths.hops)
        unit = float(np.mean([matrix.mean() for matrix in _thinned(setting.training, 16)])) or 1.0
        self.policy.unit.fill_(unit)
        self._set_scale()
        training = self._training_inputs(setting)
        self.policy.calibrate(training)
        if not self.trained:
            return
        most = min(_VALIDATION_HOPS // hops, _VALIDATION_PATHS // self._paths.n_paths, 512)
        validation = self._validation_inputs(setting, most)
        batch = max(1, min(self.schedule.batch, self.hops_per_batch // self._thrift // hops))
        schedule = replace(self.schedule, batch=batch)
        curve = self._train_head(training, validation, schedule) if self.head.share else []
        taken, spent = curve[-1][:2] if curve else (0, 0.0)
        rest = replace(schedule, seconds=schedule.seconds - spent)
        whole = train(self.policy, training, validation, rest, 0, self._whole_steps(taken))
        self.training_cut_short |= whole[-1].seconds >= rest.seconds
        curve = continued(curve, whole)
        true = self._tensors.in_true_units
        self.curve = [each._replace(validation_mlu=true(each.validation_mlu)) for each in curve]

    @property
    def _thrift(self) -> int:
        return _DROPPING if self._tensors.may_drop else 1

    def _set_scale(self) -> None:
        self._tensors.scale = float(self.policy.unit) / self._paths.network.capacity_unit

    def _phase_steps(self) -> int | None:
        """Return the most steps in each phase of the head start."""
        steps = self.schedule.steps
        if steps is None:
            return self.head_steps
        if isinstance(steps, int):
            total = int(self.head.share * steps)
        else:
            affordable = _HEAD_BUDGET // self._thrift // self._paths.n_paths
            total = min(max(affordable, self.fewest_head_steps), _MOST_HEAD_STEPS)
        return max(min(total // len(_HEAD_RATES), self.head_steps or total), 1)

    def _whole_steps(self, taken: int) -> int | None:
        """Return the most steps on the whole network, after a head start that has `taken` some."""
        steps = self.schedule.steps
        if isinstance(steps, str):
            return max(min(_WHOLE_BUDGET // self._paths.n_paths, _MOST_WHOLE_STEPS), 1)
        return steps and max(steps - taken, 1)

    def _training_inputs(self, setting: Setting) -> torch.Tensor:
        return self._stack(setting.training, TRAINING_VALUES // len(self._tensors.pairs))

    def _validation_inputs(self, setting: Setting, most: int) -> torch.Tensor:
        return self._stack(setting.validation, most)

    def _train_head(
        self, training: torch.Tensor, validation: torch.Tensor, whole: Schedule
    ) -> list[Checkpoint]:
        """Each phase goes on from the best weights so far, so a rate too high costs only time."""
        began = time.perf_counter()
        parts = self.policy.head(training, validation)
        spent, curve = time.perf_counter() - began, list[Checkpoint]()
        budget = self.head.share * whole.seconds
        seconds = max(budget - spent, budget / 2) / len(_HEAD_RATES)
        for factor in _HEAD_RATES:
            phase = replace(whole, learning_rate=factor * self.head.rate, seconds=seconds)
            first_step = curve[-1].step if curve else 0
            further = train(*parts, phase, first_step, self._phase_steps())
            self.training_cut_short |= further[-1].seconds >= seconds
            curve = continued(curve, further)
        return [point._replace(seconds=spent + point.seconds) for point in curve]

    def _stack(self, trace: Sequence[FloatArray], most: int) -> torch.Tensor:
        chosen, pairs = _thinned(trace, most), self._tensors.pairs
        stack = np.empty((len(chosen), len(pairs)), np.float32)
        for row, matrix in zip(stack, chosen, strict=True):
            row[:] = matrix.ravel()[pairs] / float(self.policy.unit)
        return torch.from_numpy(stack)

    def _checkpoint_key(self, setting: Setting) -> str | None:
        if not (setting.data_key and self.trained):
            return None
        # Ours are left out, so that checkpoints outlive an upgrade; a user's subclass counts.
        own = sources_of([type(self).__module__], without=OURS).modules
        return digest(
            checkpoints.VERSION,
            type(self).__name__,
            self._identity,
            self.schedule,
            setting.seed,
            setting.paths.fingerprint,
            setting.paths.network.capacity,
            setting.data_key,
            *sorted(own.items()),
            *([] if self.schedule.steps is None else [self.schedule.steps]),
            *([] if setting.objective == DEFAULT.name else [setting.objective]),
        )

    def _load(self, key: str) -> bool:
        try:
            weights, curve, cut_short = checkpoints.load(key, self.device.type)
            self.policy.load_state_dict(weights)
        except Exception:  # absent or damaged, in any of many ways: train again
            return False
        self.curve, self.training_cut_short = curve, cut_short
        self._set_scale()
        return True


def _thinned(trace: Sequence[FloatArray], most: int) -> Sequence[FloatArray]:
    return trace[:: -(-len(trace) // max(most, 2))]
