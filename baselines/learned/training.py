"""The training loop: batches, early stopping on validation snapshots, and a time budget."""

import itertools
import time
from dataclasses import dataclass

import torch
from torch import Tensor, nn

from baselines.learned.tensors import PathTensors
from baselines.method import Checkpoint

_MOST_STEPS_UNCHECKED = 100


@dataclass(frozen=True)
class Schedule:
    learning_rate: float
    batch: int
    seconds: float = 60.0
    epochs: int = 1000
    patience: int = 20  # validations in a row with no gain


class Policy(nn.Module):
    """`forward` maps demand, in units of its training mean, to split ratios."""

    def __init__(self, tensors: PathTensors) -> None:
        super().__init__()
        self.tensors = tensors
        self.unit: Tensor
        self.register_buffer("unit", torch.ones((), dtype=torch.float64))

    def calibrate(self, training: Tensor) -> None:
        """Take the scale of the inputs from the training snapshots."""

    def loss(self, demand: Tensor) -> Tensor:
        raise NotImplementedError


def train(
    policy: Policy, training: Tensor, validation: Tensor, schedule: Schedule
) -> list[Checkpoint]:
    """Leave `policy` with the weights that did best on `validation`, and return the curve."""
    optimizer = torch.optim.Adam(policy.parameters(), schedule.learning_rate, fused=True)
    # The first optimiser of a process takes seconds of imports, which are no part of the budget.
    device, began = policy.tensors.device, time.perf_counter()
    best = {name: value.clone() for name, value in policy.state_dict().items()}
    curve: list[Checkpoint] = []

    def validate(step: int) -> int:
        """Return how many validations have passed since the best."""
        with torch.no_grad():
            parts = (part.to(device) for part in validation.split(schedule.batch))
            mlu = torch.cat([policy.tensors.mlu(policy(part), part) for part in parts]).mean()
        scale = float(policy.unit) / policy.tensors.paths.network.capacity_unit
        curve.append(Checkpoint(step, time.perf_counter() - began, float(mlu) * scale))
        leader = min(range(len(curve)), key=lambda place: curve[place].validation_mlu)
        if leader == len(curve) - 1:
            for name, value in policy.state_dict().items():
                best[name].copy_(value)
        return len(curve) - 1 - leader

    validate(0)
    epochs = (torch.randperm(len(training)).split(schedule.batch) for _ in range(schedule.epochs))
    per_epoch = -(-len(training) // schedule.batch)
    for step, chosen in enumerate(itertools.chain.from_iterable(epochs), 1):
        optimizer.zero_grad()
        policy.loss(training[chosen].to(device)).backward()
        optimizer.step()
        last = (
            time.perf_counter() - began >= schedule.seconds or step == per_epoch * schedule.epochs
        )
        due = last or step % min(max(per_epoch, 20), _MOST_STEPS_UNCHECKED) == 0
        if due and (validate(step) >= schedule.patience or last):
            break
    optimizer.zero_grad()
    policy.load_state_dict(best)
    return curve
