"""A method with a PyTorch model, which trains once and from then on comes from the cache."""

import json
import pickle
import time
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, Self

import torch
from torch import nn

from baselines.learned import checkpoints
from baselines.learned.devices import device_named
from baselines.method import Method, Setting, adopt_training, training_of
from baselines.sources import OURS, sources_of
from ssdo.problems.catalogue import DEFAULT
from ssdo.runtime.storage import digest


class Learner(Method):
    """Write `build`, `train` and `route`. The cache keeps the `state_dict` of `model`.

    It trains again when the class's arguments or source change, or the seed, or the data.
    """

    transfers = False  # whether its weights suit any network, so that it can train elsewhere
    rehearses = True
    device: Any = "cpu"  # as a text, or a torch.device
    _arguments: object

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        method = super().__new__(cls)
        method._arguments = args, kwargs
        return method

    @abstractmethod
    def build(self, sources: Sequence[Setting]) -> nn.Module:
        """Return the untrained model. There is one source, unless the method `transfers`."""

    @abstractmethod
    def train(self, sources: Sequence[Setting]) -> None:
        """Fit `model` to the `training` matrices of each source, on its `paths`."""

    def prepare(self, setting: Setting) -> None:
        sources, self.device = setting.sources(self.transfers), device_named(self.device)
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(setting.seed)
            self.model = self.build(sources).to(self.device)
            key = self._key(sources) if all(each.data_key for each in sources) else None
            if key and self._load(key):
                return
            began = time.perf_counter()
            self.train(sources)
        if not self.curve:
            self.training_seconds = time.perf_counter() - began
        if key:
            checkpoints.save(key, self.device.type, self.model.state_dict(), training_of(self))

    def _settings(self) -> tuple[Sequence[object], Sequence[object]]:
        """Return what a checkpoint's key has of the settings, before the data and after it."""
        # An object's repr may say nothing of its state.
        return [json.dumps(self._arguments, sort_keys=True, default=_pickled)], []

    def _key(self, sources: Sequence[Setting]) -> str | None:
        # Ours are left out, so that checkpoints outlive an upgrade; a user's subclass counts.
        own = sources_of([type(self).__module__], without=OURS).modules
        data = ((x.paths.fingerprint, x.paths.network.capacity, x.data_key) for x in sources)
        (before, after), objective = self._settings(), sources[0].objective
        return digest(
            checkpoints.VERSION,
            type(self).__name__,
            *before,
            sources[0].seed,
            *(part for parts in data for part in parts),
            *sorted(own.items()),
            *after,
            *[objective] * (objective != DEFAULT.name),
        )

    def _load(self, key: str) -> bool:
        try:
            weights, training = checkpoints.load(key, self.device.type)
            self.model.load_state_dict(weights)
        except Exception:  # absent or damaged, in any of many ways: train again
            return False
        adopt_training(self, training)
        return True


def _pickled(argument: object) -> str:
    return pickle.dumps(argument).hex()
