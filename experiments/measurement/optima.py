"""Optima on disk, shared between runs. Each is kept with its certificate, and checked when read."""

import contextlib
import json
from pathlib import Path

import numpy as np

from experiments.instances.scenarios import Case
from experiments.measurement.evaluator import proven_bound
from ssdo.arrays import FloatArray
from ssdo.runtime.storage import cache_folder, write_text

VERSION = 2  # an entry of version 1 has no certificate, and is never read
_PROVEN = 1e-6  # the gap that an exact LP's tolerances leave


def is_optimum(score: float, bound: float | None) -> bool:
    """Say whether a checked bound shows `score` to be the optimum."""
    return abs(score - (bound or 0.0)) <= _PROVEN * (bound or 0.0)


def recall(key: str, case: Case) -> float | None:
    """Return the stored optimum of `case`, if there is one and its link prices prove it."""
    with contextlib.suppress(OSError, ValueError, TypeError, LookupError, OverflowError):
        stored, prices = json.loads(_file(key).read_text()), np.zeros(case.paths.network.n_links)
        prices[stored["links"]] = stored["prices"]
        optimum = float(stored["optimum"])
        if optimum > 0 and is_optimum(optimum, proven_bound(case, prices)):
            return optimum
    return None


def keep(key: str, optimum: float, link_prices: FloatArray) -> None:
    links = np.flatnonzero(link_prices)
    entry = {"optimum": optimum, "links": links.tolist(), "prices": link_prices[links].tolist()}
    with contextlib.suppress(OSError):  # a cache that cannot be written costs only time
        write_text(_file(key), json.dumps(entry))


def _file(key: str) -> Path:
    return cache_folder("optima") / f"{key}.json"
