"""What the learned methods share: their data, their checkpoints and how they meet failures."""

import contextlib
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import torch

from baselines.learned.tensors import PathTensors
from baselines.learned.training import Policy, Schedule, train
from baselines.method import Checkpoint, Method, Result, Setting, Unavailable
from ssdo import PathSet, carry_over
from ssdo.arrays import FloatArray
from ssdo.limits import require_memory
from ssdo.storage import atomic_write, cache_folder, digest

CHECKPOINT_VERSION = 1
_TRAINING_VALUES = 500_000_000  # of demand held in memory; a longer trace is thinned evenly
_VALIDATION_HOPS = 50_000_000


class Learned(Method):
    """Trains once for a network, paths, data and settings; after that, loads the checkpoint."""

    hops_per_batch: int  # a batch shrinks on large networks, to keep steps frequent

    def __init__(self, schedule: Schedule, device: str, trained: bool, *identity: Any) -> None:
        self.schedule, self.trained, self._identity = schedule, trained, identity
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
            raise Unavailable("the trace has no snapshots to train on; give a longer one")
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(setting.seed)
            self._tensors = PathTensors(paths.explicit(), self.device)
            self.policy = self.build(self._tensors).to(self.device)
            file = self._checkpoint_file(setting)
            if not (file and self._load(file)):
                self._train(setting)
                if file:
                    self._save(file)
        self.route(paths, setting.validation[0])

    def adapt(self, paths: PathSet) -> None:
        if paths is not self._paths:
            carry_over(self._paths.shortest_routing(), paths)  # loads its kernels off the clock

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        scaled = demand.ravel()[self._tensors.pairs] / float(self.policy.unit)
        with torch.no_grad():
            ratios = self.policy(torch.from_numpy(scaled).float().to(self.device)[None])[0]
        flat = ratios.cpu().numpy()[self._tensors.filled]
        return flat if paths is self._paths else carry_over(self._paths.routing(flat), paths)

    def _train(self, setting: Setting) -> None:
        hops = len(self._tensors.paths.hops)
        unit = float(np.mean([matrix.mean() for matrix in _thinned(setting.training, 16)])) or 1.0
        self.policy.unit.fill_(unit)
        training = self._stack(setting.training, _TRAINING_VALUES // len(self._tensors.pairs))
        self.policy.calibrate(training)
        if self.trained:
            validation = self._stack(setting.validation, min(_VALIDATION_HOPS // hops, 512))
            batch = max(1, min(self.schedule.batch, self.hops_per_batch // hops))
            self.curve = train(
                self.policy, training, validation, replace(self.schedule, batch=batch)
            )

    def _stack(self, trace: Sequence[FloatArray], most: int) -> torch.Tensor:
        chosen, pairs = _thinned(trace, most), self._tensors.pairs
        stack = np.empty((len(chosen), len(pairs)), np.float32)
        for row, matrix in zip(stack, chosen, strict=True):
            row[:] = matrix.ravel()[pairs] / float(self.policy.unit)
        return torch.from_numpy(stack)

    def _checkpoint_file(self, setting: Setting) -> Path | None:
        if not (setting.data_key and self.trained):
            return None
        key = digest(
            CHECKPOINT_VERSION,
            type(self).__name__,
            self._identity,
            self.schedule,
            setting.seed,
            setting.paths.fingerprint,
            setting.paths.network.capacity,
            setting.data_key,
        )
        return cache_folder("models") / f"{key}.pt"

    def _load(self, file: Path) -> bool:
        try:
            stored = torch.load(file, self.device, weights_only=True)
            curve = [Checkpoint(*point) for point in stored["curve"]]
            self.policy.load_state_dict(stored["weights"])
        except Exception:  # absent or damaged, in any of many ways: train again
            return False
        self.curve = curve
        return True

    def _save(self, file: Path) -> None:
        curve = [tuple(point) for point in self.curve]
        stored = {
            "version": CHECKPOINT_VERSION,
            "weights": self.policy.state_dict(),
            "curve": curve,
        }
        # A checkpoint that cannot be written costs only time.
        with contextlib.suppress(OSError, RuntimeError), atomic_write(file) as stream:
            torch.save(stored, stream)


def _thinned(trace: Sequence[FloatArray], most: int) -> Sequence[FloatArray]:
    return trace[:: -(-len(trace) // max(most, 2))]
