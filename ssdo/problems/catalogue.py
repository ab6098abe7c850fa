"""The objectives, by name."""

from pkgutil import resolve_name

from ssdo.errors import InputError
from ssdo.problems.base import Objective

_CLASSES = ["mlu:Mlu", "throughput:Throughput"]
OBJECTIVES: list[Objective] = [resolve_name(f"ssdo.problems.{each}")() for each in _CLASSES]
DEFAULT = OBJECTIVES[0]


def objective_named(name: str) -> Objective:
    """Return the objective called `name`, or raise InputError with those that there are."""
    for objective in OBJECTIVES:
        if objective.name == name:
            return objective
    choices = " or ".join(repr(objective.name) for objective in OBJECTIVES)
    raise InputError(f"the objective is {name!r:.60}; choose {choices}")
