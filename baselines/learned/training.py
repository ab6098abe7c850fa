"""The training loop: batches, early stopping on validation, and limits on steps and time."""

import itertools
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import torch
from torch import Tensor, nn

from baselines.learned.tensors import PathTensors
from baselines.method import Checkpoint
from ssdo import InputError

_MOST_STEPS_UNCHECKED = 100
# One pair's share of the MLU is tiny on a large network, and Adam's usual 1e-8 would drown it.
_EPSILON = 1e-12


@dataclass(frozen=True)
class Schedule:
    learning_rate: float
    batch: int
    seconds: float = 300
    epochs: int = 1000
    patience: int = 20  # validations in a row with no gain
    # A count, "auto" for one that suits the network, or None to train until `seconds` are up.
    # The repr is in the key of stored checkpoints, so this must stay out of it.
    steps: int | str | None = field(default="auto", repr=False)
    # Whether gradients are clipped, and the rate falls to nothing in the second half of the steps.
    is_damped: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        is_count = type(self.steps) is int and self.steps > 0
        if not (is_count or self.steps in (None, "auto")):
            raise InputError(f"steps is {self.steps!r}; give a whole number, auto or null")


class Trainee(nn.Module):
    """`forward` maps a batch of inputs to split ratios."""

    def __init__(self, tensors: PathTensors) -> None:
        super().__init__()
        self.tensors = tensors

    def demand(self, inputs: Tensor) -> Tensor:
        return inputs

    def loss(self, inputs: Tensor, step: int) -> Tensor:
        raise NotImplementedError


class Lesson(NamedTuple):
    """One network's inputs. The trainees of several lessons share their weights."""

    trainee: Trainee
    training: Tensor
    validation: Tensor
    batch: int

    def losses(self, first_step: int) -> Iterator[Tensor]:
        """Yield the loss of one batch after another, for ever."""
        epochs = (torch.randperm(len(self.training)).split(self.batch) for _ in itertools.count())
        for step, chosen in enumerate(itertools.chain.from_iterable(epochs), first_step + 1):
            yield self.trainee.loss(self.training[chosen].to(self.trainee.tensors.device), step)

    @torch.no_grad()
    def validation_cost(self) -> float:
        trainee, tensors = self.trainee, self.trainee.tensors
        parts = (part.to(tensors.device) for part in self.validation.split(self.batch))
        costs = [tensors.costs(trainee(part), trainee.demand(part)) for part in parts]
        return tensors.in_true_units(float(torch.cat(costs).mean()))


class Policy(Trainee):
    """A whole network. Its input is the demand, in units of its training mean."""

    def __init__(self, tensors: PathTensors) -> None:
        super().__init__(tensors)
        self.unit: Tensor
        self.register_buffer("unit", torch.ones((), dtype=torch.float64))

    def calibrate(self, training: Tensor) -> None:
        """Take the scale of the inputs from the training snapshots."""

    def head(self, lessons: Sequence[Lesson]) -> list[Lesson]:
        """Return the `lessons` for the output layer, to be trained on its own."""
        raise NotImplementedError

    def settle(self) -> None:
        """Work out what does not depend on the demand, now that the weights are final."""


def continued(curve: list[Checkpoint], further: list[Checkpoint]) -> list[Checkpoint]:
    """Return one curve for two trainings, of which the second began where the first ended."""
    if not curve:
        return further
    steps, seconds, _ = curve[-1]
    return curve + [Checkpoint(steps + at, seconds + spent, mlu) for at, spent, mlu in further[1:]]


def train(
    lessons: Sequence[Lesson],
    schedule: Schedule,
    first_step: int = 0,
    most_steps: int | None = None,
) -> list[Checkpoint]:
    """Leave the weights that did best on validation, and return the curve.

    A step takes a batch of every lesson. The curve has the geometric mean of their costs.
    """
    trainee, rate = lessons[0].trainee, schedule.learning_rate
    optimizer = torch.optim.Adam(trainee.parameters(), rate, eps=_EPSILON, fused=True)
    # The first optimiser of a process takes seconds of imports, which are no part of the budget.
    began = time.perf_counter()
    best = {name: value.clone() for name, value in trainee.state_dict().items()}
    curve: list[Checkpoint] = []

    def validate(step: int) -> int:
        """Return how many validations have passed since the best."""
        cost = math.prod(each.validation_cost() for each in lessons) ** (1 / len(lessons))
        curve.append(Checkpoint(step, time.perf_counter() - began, cost))
        leader = min(range(len(curve)), key=lambda place: curve[place].validation_mlu)
        if step and leader == len(curve) - 1:
            for name, value in trainee.state_dict().items():
                best[name].copy_(value)
        return len(curve) - 1 - leader

    validate(0)
    per_epoch = max(-(-len(each.training) // each.batch) for each in lessons)
    final_step = min(per_epoch * schedule.epochs, most_steps or per_epoch * schedule.epochs)
    for step, losses in enumerate(zip(*(x.losses(first_step) for x in lessons), strict=True), 1):
        optimizer.zero_grad()
        torch.stack(losses).mean().backward()
        if schedule.is_damped:
            nn.utils.clip_grad_norm_(trainee.parameters(), 1.0)
            optimizer.param_groups[0]["lr"] = rate * min(2 * (1 - (step - 1) / final_step), 1)
        optimizer.step()
        last = time.perf_counter() - began >= schedule.seconds or step == final_step
        due = last or step % min(max(per_epoch, 20), _MOST_STEPS_UNCHECKED) == 0
        if due and (validate(step) >= schedule.patience or last):
            break
    optimizer.zero_grad()
    trainee.load_state_dict(best)
    return curve
