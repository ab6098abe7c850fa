"""The benchmark: `python -m experiments.run +exp=...`. See docs/experiments.md."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

# `python -m` looks in the working folder first, where a user may well have a baselines.py.
if (_found := find_spec("baselines")) and not Path(str(_found.origin)).with_name(
    "method.py"
).exists():
    raise SystemExit(
        f"error: {_found.origin or 'a folder called baselines'} hides ssdo's package of that name; "
        "rename it, or start Python with -P, as in python -P -m experiments.run"
    )


def __getattr__(name: str) -> Any:
    """Load `experiments.load` on first use, so that a worker process does not wait for it."""
    if name != "load":
        raise AttributeError(f"module 'experiments' has no attribute {name!r}")
    return import_module("experiments.named").load
