"""The objectives, by name."""

from ssdo.errors import InputError
from ssdo.problems.base import Objective
from ssdo.problems.mlu import Mlu
from ssdo.problems.throughput import Throughput

OBJECTIVES: list[Objective] = [Mlu(), Throughput()]
DEFAULT = OBJECTIVES[0]


def objective_named(name: str) -> Objective:
    """Return the objective called `name`, or raise InputError with those that there are."""
    for objective in OBJECTIVES:
        if objective.name == name:
            return objective
    choices = " or ".join(repr(objective.name) for objective in OBJECTIVES)
    raise InputError(f"the objective is {name!r:.60}; choose {choices}")
