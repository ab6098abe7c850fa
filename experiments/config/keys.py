"""The key of a method: all that its results depend on, besides the instance and the machine."""

from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import Any

from baselines.lp.backends import gurobi
from baselines.sources import reader, sources_of
from ssdo.runtime.storage import digest


class MethodKeys:
    """Reads each source and asks for Gurobi's licence once, so it serves one plan."""

    def __init__(self) -> None:
        self._sources = cache(partial(sources_of, read=reader()))
        self._licence = cache(gurobi.licence_kind)

    def of(self, settings: Mapping[str, Any]) -> str:
        parts = []
        for each in _objects(settings):
            sources, lp = self._sources((str(each["_target_"]),)), each.get("lp")
            parts.append(sources.key)
            backend = lp.get("backend", "auto") if isinstance(lp, Mapping) else "auto"
            if "gurobipy" in sources.libraries and backend == "auto":
                parts.append(self._licence())
        return digest(settings, *parts)


def _objects(value: Any) -> Iterator[Mapping[str, Any]]:
    """Yield the settings of every object that Hydra will build, such as a hot start's start."""
    if isinstance(value, Mapping):
        if "_target_" in value:
            yield value
        value = list(value.values())
    for each in value if isinstance(value, list) else ():
        yield from _objects(each)
