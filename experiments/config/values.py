"""Take plain values from a config, and refuse those that cannot be used."""

import difflib
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from omegaconf import OmegaConf

from ssdo import InputError


def plain(config: Any) -> Any:
    return OmegaConf.to_container(config, resolve=True)


def listed(value: Any) -> list[Any]:
    """Return each of a list's values once, or a single value in a list. They may be unhashable."""
    values = value if isinstance(value, list) else [value] * (value is not None)
    return [each for at, each in enumerate(values) if each not in values[:at]]


def is_amount(value: Any) -> bool:
    return isinstance(value, int | float) and 0 <= value < float("inf")


def require(condition: bool, key: str, what: str) -> None:
    if not condition:
        raise InputError(f"{key} must be {what}")


def require_seed(value: Any, key: str) -> None:
    require(isinstance(value, int) and 0 <= value < 2**31, key, "a whole number")


def build(kind: Any, values: dict[str, Any], where: str) -> Any:
    known = [field.name for field in fields(kind)]
    if strange := [key for key in values if key not in known]:
        raise unknown(f"key of {where} called", strange[0], known)
    return kind(**values)


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    close = difflib.get_close_matches(name, names := list(known), n=1)
    cure = f"did you mean {close[0]!r}?" if close else f"known: {', '.join(names)}"
    return InputError(f"there is no {what} {name!r} ({cure})")
