"""The key of a method: all that its results depend on, besides the instance and the machine."""

import contextlib
from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import Any

from baselines.lp.backends import gurobi
from baselines.sources import reader, sources_of
from ssdo import SsdoError
from ssdo.runtime.storage import digest


class MethodKeys:
    """Reads each source and asks for Gurobi's licence once, so it serves one plan."""

    def __init__(self) -> None:
        self._sources = cache(partial(sources_of, read=reader()))
        self._licence = cache(gurobi.licence_kind)
        self._gpu = cache(_gpu_model)

    def gpu(self, settings: Mapping[str, Any]) -> str:
        """Return the model of the GPU that the settings name, or nothing."""
        devices = (str(each.get("device", "cpu")) for each in _objects(settings))
        return ", ".join(filter(None, map(self._gpu, sorted(set(devices) - {"cpu"}))))

    def of(self, settings: Mapping[str, Any]) -> str:
        parts = []
        for each in _objects(settings):
            sources, lp = self._sources((str(each["_target_"]),)), each.get("lp")
            parts.append(sources.key)
            backend = lp.get("backend", "auto") if isinstance(lp, Mapping) else "auto"
            if "gurobipy" in sources.libraries and backend == "auto":
                parts.append(self._licence())
        return digest(settings, *parts, *filter(None, [self.gpu(settings)]))


def _gpu_model(device: str) -> str:
    """A device that cannot be used is reported by the method that tries to."""
    with contextlib.suppress(SsdoError):
        from baselines.learned.devices import gpu_model  # PyTorch takes seconds to import

        return gpu_model(device)
    return ""


def _objects(value: Any) -> Iterator[Mapping[str, Any]]:
    """Yield the settings of every object that Hydra will build, such as a hot start's start."""
    if isinstance(value, Mapping):
        if "_target_" in value:
            yield value
        value = list(value.values())
    for each in value if isinstance(value, list) else ():
        yield from _objects(each)
