"""The overrides that set runs apart, as columns of `metrics.csv`."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from experiments.folder.rows import COLUMNS

_IN_EVERY_ROW = ("seed", "topology")


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def override_columns(overrides: Iterable[str], keys: Collection[str]) -> dict[str, Any]:
    """Return a column for each of `keys`. One whose name is taken gets a prefix.

    >>> override_columns(["+size=8", "paths=all", "seed=1"], ["size", "paths"])
    {'size': 8, 'override.paths': 'all'}
    """
    return {
        f"override.{key}" if key.casefold() in COLUMNS else key: _value(override)
        for override in overrides
        if (key := key_of(override)) in keys and key not in _IN_EVERY_ROW
    }


def swept_columns(runs: Iterable[Mapping[str, Any]]) -> dict[str, bool]:
    """Return the further columns of the rows of `runs`, and whether each holds only numbers."""
    columns: dict[str, bool] = {}
    for run in runs:
        for name, value in run.get("swept", {}).items():
            columns[name] = columns.get(name, True) and not isinstance(value, str)
    return columns


def _value(override: str) -> float | str:
    text = override.partition("=")[2]
    try:
        value = OverridesParser.create().parse_overrides([f"key={text}"])[0].value()
    except HydraException:
        return text
    is_number = type(value) in (int, float) and math.isfinite(value)  # type: ignore[arg-type]
    return value if is_number or isinstance(value, str) else text  # type: ignore[return-value]
