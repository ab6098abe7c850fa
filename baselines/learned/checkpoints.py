"""Trained weights in the cache. A device has its own, since its arithmetic and speed differ."""

import contextlib
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import torch

from baselines.method import Checkpoint, Training
from ssdo.runtime.storage import atomic_write, cache_folder

VERSION = 1


def load(key: str, device: str) -> tuple[Mapping[str, Any], Training]:
    """Return what `save` was given. Raises if there is none, or it is damaged."""
    file = _file(key, device)
    # A file under the CPU's name may be another device's, and then moves to that device's name.
    file = file if file.exists() else _file(key, "cpu")
    stored, trained_on = _read(file)
    with contextlib.suppress(OSError):
        file.replace(_file(key, trained_on))
    if trained_on != device:
        raise FileNotFoundError(f"the checkpoint was trained on {trained_on}")
    curve = [Checkpoint(*point) for point in stored["curve"]]
    rest = {key: stored[key] for key in Training._fields[1:] if key in stored}
    return stored["weights"], Training(curve, **rest)


def save(key: str, device: str, weights: Mapping[str, Any], training: Training) -> None:
    stored = {"version": VERSION, "weights": weights, **training._asdict()}
    stored["curve"] = [(int(at), float(time), float(cost)) for at, time, cost in training.curve]
    # A checkpoint that cannot be written costs only time.
    with contextlib.suppress(OSError, RuntimeError), atomic_write(_file(key, device)) as stream:
        torch.save(stored, stream)


def _file(key: str, device: str) -> Path:
    return cache_folder("models") / (f"{key}.pt" if device == "cpu" else f"{key}-{device}.pt")


def _read(file: Path) -> tuple[Any, str]:
    """Return a file's contents, on the CPU, and the kind of device that they were saved from."""
    with zipfile.ZipFile(file) as archive:
        if archive.testzip():  # PyTorch writes checksums, and does not read them
            raise ValueError("the checkpoint is damaged")
    devices = set()

    def on_cpu(storage: Any, location: str) -> Any:
        devices.add(location.partition(":")[0])
        return storage

    stored = torch.load(file, on_cpu, weights_only=True)
    return stored, min(devices - {"cpu"}, default="cpu")
